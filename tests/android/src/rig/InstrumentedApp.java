package rig;

import android.app.IActivityManager;
import android.content.BroadcastReceiver;
import android.content.ContentResolver;
import android.content.Context;
import android.content.ContextWrapper;
import android.content.IIntentReceiver;
import android.content.IIntentSender;
import android.content.Intent;
import android.content.IntentFilter;
import android.os.Bundle;
import android.os.IBinder;
import android.os.UserHandle;
import android.telephony.SmsManager;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import rig.binder.Services;

/**
 * In an app's process: the Context that an instrumented test would have. It keeps the receivers
 * that are registered, and plays the activity manager for the app's PendingIntents.
 */
public final class InstrumentedApp extends ContextWrapper {
    private static InstrumentedApp instance;

    private final Map<BroadcastReceiver, IntentFilter> receivers = new ConcurrentHashMap<>();

    private InstrumentedApp() {
        super(null);
        IActivityManager activities =
                Reflect.implement(
                        IActivityManager.class,
                        (self, method, args) -> {
                            if (!method.getName().equals("getIntentSenderWithFeature")) {
                                throw new UnsupportedOperationException(method.getName());
                            }
                            Object intents =
                                    Arrays.stream(args).filter(Intent[].class::isInstance).findAny().get();
                            return senderOf(((Intent[]) intents)[0]);
                        });
        Services.fake("activity", IActivityManager.class, activities);
    }

    public static synchronized InstrumentedApp instance() {
        if (instance == null) {
            instance = new InstrumentedApp();
        }
        return instance;
    }

    private IIntentSender senderOf(Intent intent) {
        return new IIntentSender.Stub() {
            @Override
            public void send(
                    int code,
                    Intent fillIn,
                    String type,
                    IBinder allowlistToken,
                    IIntentReceiver finished,
                    String permission,
                    Bundle options) {
                Intent filled = new Intent(intent);
                if (fillIn != null) {
                    filled.fillIn(fillIn, 0);
                }
                deliver(filled, code);
            }
        };
    }

    /** Gives a broadcast to each receiver whose filter it passes, unless it names a component. */
    public synchronized void deliver(Intent intent, int resultCode) {
        receivers.forEach(
                (receiver, filter) -> {
                    if (intent.getComponent() == null && filter.asPredicate().test(intent)) {
                        receiver.setPendingResult(
                                new BroadcastReceiver.PendingResult(
                                        resultCode,
                                        null,
                                        null,
                                        BroadcastReceiver.PendingResult.TYPE_REGISTERED,
                                        false,
                                        false,
                                        null,
                                        UserHandle.USER_SYSTEM,
                                        0));
                        receiver.onReceive(this, new Intent(intent));
                    }
                });
    }

    @Override
    public Intent registerReceiver(BroadcastReceiver receiver, IntentFilter filter, int flags) {
        receivers.put(receiver, filter);
        return null;
    }

    @Override
    public void unregisterReceiver(BroadcastReceiver receiver) {
        receivers.remove(receiver);
    }

    @Override
    public String getSystemServiceName(Class<?> type) {
        return type == SmsManager.class ? Context.SMS_SERVICE : null;
    }

    @Override
    public Object getSystemService(String name) {
        return name.equals(Context.SMS_SERVICE) ? App.manager(Device.SUB_IDS.get(0)) : null;
    }

    @Override
    public String getPackageName() {
        return Identity.SENDER.packageName;
    }

    @Override
    public String getAttributionTag() {
        return null;
    }

    @Override
    public ContentResolver getContentResolver() {
        return null;
    }

    @Override
    public UserHandle getUser() {
        return UserHandle.SYSTEM;
    }
}
