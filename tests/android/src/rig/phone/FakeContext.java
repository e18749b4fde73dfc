package rig.phone;

import android.app.Activity;
import android.content.AttributionSource;
import android.content.BroadcastReceiver;
import android.content.ComponentName;
import android.content.ContentResolver;
import android.content.Context;
import android.content.ContextWrapper;
import android.content.Intent;
import android.content.IntentFilter;
import android.content.ServiceConnection;
import android.content.pm.ApplicationInfo;
import android.content.pm.PackageManager;
import android.content.res.Resources;
import android.os.Binder;
import android.os.Bundle;
import android.os.Handler;
import android.os.IBinder;
import android.os.Looper;
import android.os.Process;
import android.os.UserHandle;
import android.view.Display;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import rig.Event;
import rig.Identity;
import rig.Link;

/** The phone process's Context, for the system user. It reports each broadcast. */
public final class FakeContext extends ContextWrapper {
    /** The system refused a broadcast: see {@link #refusedAction}. */
    public record Refused() implements Event {}

    private record Registration(
            BroadcastReceiver receiver, IntentFilter filter, Handler handler, UserHandle user) {}

    public final FakePackages packages = new FakePackages();
    public final FakeProviders providers;

    /** While set, ordered broadcasts do not finish, as with a receiver that is stuck. */
    public volatile boolean receiversStuck;

    /** An action whose ordered broadcast the system refuses. */
    public volatile String refusedAction;

    /** The services that can be bound, by action. */
    public final Map<String, IBinder> boundServices = new ConcurrentHashMap<>();

    private final List<Runnable> stuckBroadcasts = new CopyOnWriteArrayList<>();
    private final Handler main = new Handler(Looper.getMainLooper());
    private final List<Registration> registrations = new CopyOnWriteArrayList<>();
    private final Map<Class<?>, String> serviceNames = new ConcurrentHashMap<>();
    private final Map<String, Supplier<?>> serviceMakers = new ConcurrentHashMap<>();
    private final Map<String, Object> services = new ConcurrentHashMap<>();

    FakeContext() {
        super(null);
        providers = new FakeProviders(this);
    }

    void reset() {
        receiversStuck = false;
        refusedAction = null;
        if (boundServices.remove(FakeMessageUpgrade.ACTION) != null) {
            FakeMessageUpgrade.forget();
        }
        boundServices.clear();
        packages.reset();
        providers.reset();
    }

    /** Offers one of the framework's real managers. */
    public <T> void offer(String name, Class<T> type, Supplier<T> maker) {
        serviceNames.put(type, name);
        serviceMakers.put(name, maker);
    }

    /** Hands a broadcast from the system to the receivers in this process. */
    public void deliver(Intent intent) {
        deliver(intent, UserHandle.USER_SYSTEM);
    }

    /** The same, for the receivers that listen as this user, or as all users. */
    void deliver(Intent intent, int user) {
        for (Registration it : registrations) {
            boolean listens = it.user.equals(UserHandle.ALL) || it.user.getIdentifier() == user;
            if (listens && it.filter.hasAction(intent.getAction())) {
                it.handler.post(() -> it.receiver.onReceive(this, intent));
            }
        }
    }

    @Override
    public Object getSystemService(String name) {
        if (serviceMakers.containsKey(name) && !services.containsKey(name)) {
            services.putIfAbsent(name, serviceMakers.get(name).get());
        }
        return services.get(name);
    }

    @Override
    public String getSystemServiceName(Class<?> type) {
        return serviceNames.get(type);
    }

    @Override
    public Resources getResources() {
        return Resources.getSystem();
    }

    @Override
    public PackageManager getPackageManager() {
        return packages;
    }

    @Override
    public ContentResolver getContentResolver() {
        return providers;
    }

    @Override
    public Looper getMainLooper() {
        return main.getLooper();
    }

    @Override
    public Handler getMainThreadHandler() {
        return main;
    }

    @Override
    public Executor getMainExecutor() {
        return main::post;
    }

    @Override
    public Context getApplicationContext() {
        return this;
    }

    @Override
    public Context createContextAsUser(UserHandle user, int flags) {
        return user.isSystem() ? this : new AsUser(user);
    }

    @Override
    public Context createPackageContextAsUser(String name, int flags, UserHandle user) {
        return createContextAsUser(user, flags);
    }

    @Override
    public String getPackageName() {
        return Identity.PHONE.packageName;
    }

    @Override
    public String getOpPackageName() {
        return getPackageName();
    }

    @Override
    public String getAttributionTag() {
        return null;
    }

    @Override
    public AttributionSource getAttributionSource() {
        return new AttributionSource(Identity.PHONE.uid, getPackageName(), null);
    }

    @Override
    public ApplicationInfo getApplicationInfo() {
        return FakePackages.applicationInfo(Identity.PHONE);
    }

    @Override
    public UserHandle getUser() {
        return UserHandle.SYSTEM;
    }

    @Override
    public int getUserId() {
        return UserHandle.USER_SYSTEM;
    }

    @Override
    public int getDisplayId() {
        return Display.DEFAULT_DISPLAY;
    }

    @Override
    public int getDeviceId() {
        return DEVICE_ID_DEFAULT;
    }

    @Override
    public int checkPermission(String permission, int pid, int uid) {
        return packages.check(permission, uid);
    }

    @Override
    public int checkCallingOrSelfPermission(String permission) {
        return packages.check(permission, Binder.getCallingUid());
    }

    @Override
    public int checkCallingPermission(String permission) {
        return Binder.getCallingPid() == Process.myPid()
                ? PackageManager.PERMISSION_DENIED
                : checkCallingOrSelfPermission(permission);
    }

    @Override
    public void enforcePermission(String permission, int pid, int uid, String message) {
        enforce(checkPermission(permission, pid, uid), permission, message);
    }

    @Override
    public void enforceCallingOrSelfPermission(String permission, String message) {
        enforce(checkCallingOrSelfPermission(permission), permission, message);
    }

    @Override
    public void enforceCallingPermission(String permission, String message) {
        enforce(checkCallingPermission(permission), permission, message);
    }

    private static void enforce(int verdict, String permission, String message) {
        if (verdict != PackageManager.PERMISSION_GRANTED) {
            throw new SecurityException(
                    message + ": uid " + Binder.getCallingUid() + " does not have " + permission);
        }
    }

    @Override
    public boolean bindService(Intent service, ServiceConnection connection, int flags) {
        IBinder binder = boundServices.get(service.getAction());
        ComponentName name = new ComponentName("", "");
        return binder != null && main.post(() -> connection.onServiceConnected(name, binder));
    }

    @Override
    public boolean bindServiceAsUser(
            Intent service, ServiceConnection connection, int flags, UserHandle user) {
        return bindService(service, connection, flags);
    }

    @Override
    public void unbindService(ServiceConnection connection) {}

    @Override
    public Resources.Theme getTheme() {
        FakeScreen.reportDialog(null, getUserId());
        throw FakeScreen.noGraphics();
    }

    @Override
    public Intent registerReceiver(BroadcastReceiver receiver, IntentFilter filter) {
        return registerReceiver(receiver, filter, null, null, 0);
    }

    @Override
    public Intent registerReceiver(BroadcastReceiver receiver, IntentFilter filter, int flags) {
        return registerReceiver(receiver, filter, null, null, flags);
    }

    @Override
    public Intent registerReceiver(
            BroadcastReceiver receiver, IntentFilter filter, String permission, Handler handler) {
        return registerReceiver(receiver, filter, permission, handler, 0);
    }

    @Override
    public Intent registerReceiver(
            BroadcastReceiver receiver,
            IntentFilter filter,
            String permission,
            Handler handler,
            int flags) {
        return registerReceiverAsUser(receiver, getUser(), filter, permission, handler);
    }

    @Override
    public Intent registerReceiverForAllUsers(
            BroadcastReceiver receiver, IntentFilter filter, String permission, Handler handler) {
        return registerReceiverAsUser(receiver, UserHandle.ALL, filter, permission, handler);
    }

    @Override
    public Intent registerReceiverAsUser(
            BroadcastReceiver receiver,
            UserHandle user,
            IntentFilter filter,
            String permission,
            Handler handler) {
        registrations.add(
                new Registration(receiver, filter, handler == null ? main : handler, user));
        return null;
    }

    @Override
    public void unregisterReceiver(BroadcastReceiver receiver) {
        registrations.removeIf(it -> it.receiver == receiver);
    }

    @Override
    public void sendBroadcast(Intent intent) {
        sendBroadcast(intent, null);
    }

    @Override
    public void sendBroadcast(Intent intent, String permission) {
        sendBroadcastAsUser(intent, getUser(), permission);
    }

    @Override
    public void sendBroadcastAsUser(Intent intent, UserHandle user, String permission) {
        Outside.call();
        Audience audience = Audience.of(packages, intent, permission, user.getIdentifier(), null);
        Link.report(
                new Event.Broadcast(Event.Parcelled.of(intent), permission, null, false, audience));
    }

    @Override
    public void sendOrderedBroadcast(
            Intent intent,
            int code,
            String permission,
            String appOp,
            BroadcastReceiver last,
            Handler handler,
            String data,
            Bundle extras,
            Bundle options) {
        sendOrdered(getUserId(), intent, permission, appOp, last, handler, options);
    }

    private void sendOrdered(
            int user,
            Intent intent,
            String permission,
            String appOp,
            BroadcastReceiver last,
            Handler handler,
            Bundle options) {
        Outside.call();
        if (intent.getAction().equals(refusedAction)) {
            Link.report(new Refused());
            throw new IllegalStateException("refused");
        }
        // Read first: the test may change it as soon as it hears of the broadcast.
        boolean stuck = receiversStuck;
        Intent copy = new Intent(intent);
        Runnable end = () -> (handler == null ? main : handler).post(() -> finish(last, copy));
        if (last != null && stuck) {
            stuckBroadcasts.add(end);
        }
        Audience audience = Audience.of(packages, intent, permission, user, options);
        Link.report(
                new Event.Broadcast(Event.Parcelled.of(intent), permission, appOp, true, audience));
        if (last != null && !stuck) {
            end.run();
        }
    }

    /** Lets the receivers that were stuck finish. */
    public void finishStuck() {
        receiversStuck = false;
        stuckBroadcasts.forEach(Runnable::run);
        stuckBroadcasts.clear();
    }

    private void finish(BroadcastReceiver last, Intent intent) {
        last.setPendingResult(
                new BroadcastReceiver.PendingResult(
                        Activity.RESULT_OK,
                        null,
                        null,
                        BroadcastReceiver.PendingResult.TYPE_UNREGISTERED,
                        false,
                        false,
                        null,
                        getUserId(),
                        0));
        last.onReceive(this, intent);
    }

    /** The phone process's Context for another user. */
    private final class AsUser extends ContextWrapper {
        private final UserHandle user;

        AsUser(UserHandle user) {
            super(FakeContext.this);
            this.user = user;
        }

        @Override
        public UserHandle getUser() {
            return user;
        }

        @Override
        public int getUserId() {
            return user.getIdentifier();
        }

        @Override
        public PackageManager getPackageManager() {
            return packages.forUser(getUserId());
        }

        @Override
        public void sendOrderedBroadcast(
                Intent intent,
                int code,
                String permission,
                String appOp,
                BroadcastReceiver last,
                Handler handler,
                String data,
                Bundle extras,
                Bundle options) {
            sendOrdered(getUserId(), intent, permission, appOp, last, handler, options);
        }
    }
}
