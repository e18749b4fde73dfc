package rig.phone;

import android.app.ActivityManager;
import android.app.AppOpsManager;
import android.app.IActivityManager;
import android.app.IApplicationThread;
import android.app.INotificationManager;
import android.app.NotificationManager;
import android.app.SyncNotedAppOp;
import android.app.role.IRoleManager;
import android.app.role.RoleManager;
import android.content.Context;
import android.content.IContentService;
import android.content.IIntentReceiver;
import android.content.IIntentSender;
import android.content.Intent;
import android.os.Bundle;
import android.os.DeviceIdleManager;
import android.os.IBinder;
import android.os.IDeviceIdleController;
import android.os.IInterface;
import android.os.IPowerManager;
import android.os.IUserManager;
import android.os.IWakeLockCallback;
import android.os.PowerExemptionManager;
import android.os.PowerManager;
import android.os.RemoteException;
import android.os.UserManager;
import android.os.WorkSource;
import android.service.textclassifier.ITextClassifierService;
import android.view.textclassifier.TextClassificationManager;
import com.android.internal.app.IAppOpsService;
import com.android.internal.compat.IPlatformCompat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import rig.Device;
import rig.Identity;
import rig.Reflect;
import rig.binder.Services;

/** The services of system_server, behind the framework's real managers. */
public final class FakeSystem {
    /** The apps whose operations are set to "ignore". */
    public final Set<Identity> ignoredByAppOps = ConcurrentHashMap.newKeySet();

    /** The tags of the wake locks that are held. */
    public final Map<IBinder, String> wakeLocks = new ConcurrentHashMap<>();

    /** While a test holds this, noting an operation waits. */
    public final ReentrantLock appOpsGate = new ReentrantLock();

    public final FakeUsers users;

    FakeSystem(FakeContext context) {
        users = new FakeUsers(context);
        System.setProperty("settings.device_provisioned", "1");
        System.setProperty("settings.sms_outgoing_check_max_count", "" + Device.RATE_PARTS);

        publish("activity", IActivityManager.class, new Activities());
        publish("content", IContentService.class, new IContentService.Default());
        publish("platform_compat", IPlatformCompat.class, new Compatibility());
        publish("notification", INotificationManager.class, new INotificationManager.Default());
        publish("textclassification", ITextClassifierService.class, new FakeOtpClassifier());
        IAppOpsService appOps = publish("appops", IAppOpsService.class, new AppOps());
        IUserManager userService = Outside.service(IUserManager.class, users);
        IRoleManager roles = Outside.service(IRoleManager.class, new Roles());
        IPowerManager power = Outside.service(IPowerManager.class, new Power());
        IDeviceIdleController idling = Outside.service(IDeviceIdleController.class, new Idling());

        context.offer(
                Context.ACTIVITY_SERVICE,
                ActivityManager.class,
                () -> Reflect.construct(ActivityManager.class, context, null));
        context.offer(
                Context.APP_OPS_SERVICE,
                AppOpsManager.class,
                () -> Reflect.construct(AppOpsManager.class, context, appOps));
        context.offer(
                Context.NOTIFICATION_SERVICE,
                NotificationManager.class,
                () -> notificationManager(context));
        context.offer(
                Context.USER_SERVICE,
                UserManager.class,
                () -> new UserManager(context, userService));
        context.offer(
                Context.ROLE_SERVICE,
                RoleManager.class,
                () -> new RoleManager(context, roles));
        context.offer(
                Context.POWER_SERVICE,
                PowerManager.class,
                () -> new PowerManager(context, power, null, context.getMainThreadHandler()));
        context.offer(
                Context.DEVICE_IDLE_CONTROLLER,
                DeviceIdleManager.class,
                () -> new DeviceIdleManager(context, idling));
        context.offer(
                Context.POWER_EXEMPTION_SERVICE,
                PowerExemptionManager.class,
                () -> new PowerExemptionManager(context));
        context.offer(
                Context.TEXT_CLASSIFICATION_SERVICE,
                TextClassificationManager.class,
                () -> new TextClassificationManager(context));
        offerWhitelist(context);
    }

    private static <T extends IInterface> T publish(String name, Class<T> type, T fake) {
        return Services.fake(name, type, Outside.service(type, fake));
    }

    private static NotificationManager notificationManager(FakeContext context) {
        return Release.NUMBER == 15
                ? Reflect.construct(NotificationManager.class, context, null)
                : Reflect.construct(NotificationManager.class, context);
    }

    @SuppressWarnings("deprecation")
    private static void offerWhitelist(FakeContext context) {
        context.offer(
                Context.POWER_WHITELIST_MANAGER,
                android.os.PowerWhitelistManager.class,
                () -> new android.os.PowerWhitelistManager(context));
    }

    void reset() {
        ignoredByAppOps.clear();
        users.reset();
    }

    private static final class Activities extends IActivityManager.Default {
        @Override
        public int getUidProcessState(int uid, String caller) {
            return ActivityManager.PROCESS_STATE_TOP;
        }

        @Override
        public ActivityManager.PendingIntentInfo getInfoForIntentSender(IIntentSender sender) {
            return new ActivityManager.PendingIntentInfo(
                    null, -1, false, ActivityManager.INTENT_SENDER_BROADCAST);
        }

        /** What the real one does with a sender that it did not make itself. */
        @Override
        public int sendIntentSender(
                IApplicationThread caller,
                IIntentSender target,
                IBinder allowlistToken,
                int code,
                Intent fillIn,
                String type,
                IIntentReceiver finished,
                String permission,
                Bundle options) {
            try {
                target.send(code, fillIn, type, null, null, permission, null);
                return ActivityManager.START_SUCCESS;
            } catch (RemoteException e) {
                return ActivityManager.START_CANCELED;
            }
        }
    }

    private final class AppOps extends IAppOpsService.Default {
        /** New in Android 17. */
        public List<String> getPackagesWithNonDefaultUidMode(int op, int mode, int user) {
            return List.of();
        }

        @Override
        public int checkPackage(int uid, String name) {
            // Root may name any package.
            return uid == 0 || Identity.of(name).filter(app -> app.uid == uid).isPresent()
                    ? AppOpsManager.MODE_ALLOWED
                    : AppOpsManager.MODE_ERRORED;
        }

        @Override
        public SyncNotedAppOp noteOperation(
                int op,
                int uid,
                String name,
                String tag,
                boolean collect,
                String message,
                boolean collectMessage) {
            appOpsGate.lock();
            appOpsGate.unlock();
            // The phone process notes operations under the names of the apps that it acts for.
            int mode =
                    uid == Identity.PHONE.uid
                            ? AppOpsManager.MODE_ALLOWED
                            : checkPackage(uid, name);
            if (Identity.of(uid).filter(ignoredByAppOps::contains).isPresent()) {
                mode = AppOpsManager.MODE_IGNORED;
            }
            return new SyncNotedAppOp(mode, op, tag, name);
        }
    }

    /** The changes that the SMS classes ask about all began after Messaging's target SDK. */
    private static final class Compatibility extends IPlatformCompat.Default {
        @Override
        public boolean isChangeEnabledByPackageName(long change, String name, int user) {
            return !Identity.MESSAGING.packageName.equals(name);
        }

        @Override
        public boolean isChangeEnabledByUid(long change, int uid) {
            return uid != Identity.MESSAGING.uid;
        }
    }

    private static final class Roles extends IRoleManager.Default {
        @Override
        public boolean isRoleAvailableAsUser(String role, int user) {
            return role.equals(RoleManager.ROLE_SMS);
        }

        @Override
        public List<String> getRoleHoldersAsUser(String role, int user) {
            return isRoleAvailableAsUser(role, user) ? List.of(getSmsRoleHolder(user)) : List.of();
        }

        @Override
        public String getSmsRoleHolder(int user) {
            return Identity.MESSAGING.packageName;
        }
    }

    private final class Power extends IPowerManager.Default {
        @Override
        public void acquireWakeLock(
                IBinder lock,
                int flags,
                String tag,
                String name,
                WorkSource source,
                String historyTag,
                int display,
                IWakeLockCallback callback) {
            wakeLocks.put(lock, tag);
        }

        @Override
        public void releaseWakeLock(IBinder lock, int flags) {
            wakeLocks.remove(lock);
        }
    }

    private static final class Idling extends IDeviceIdleController.Default {
        private static final long ALLOWANCE_MILLIS = 20_000;

        @Override
        public long addPowerSaveTempWhitelistAppForSms(String app, int user, int why, String note) {
            return ALLOWANCE_MILLIS;
        }

        @Override
        public long addPowerSaveTempWhitelistAppForMms(String app, int user, int why, String note) {
            return ALLOWANCE_MILLIS;
        }
    }
}
