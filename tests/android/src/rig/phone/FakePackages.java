package rig.phone;

import android.Manifest.permission;
import android.app.ApplicationPackageManager;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.content.pm.ApplicationInfo;
import android.content.pm.ComponentInfo;
import android.content.pm.PackageInfo;
import android.content.pm.PackageManager;
import android.content.pm.ResolveInfo;
import android.content.pm.ServiceInfo;
import android.content.pm.Signature;
import android.os.Process;
import android.os.UserHandle;
import android.provider.Telephony.Sms.Intents;
import android.telephony.TelephonyManager;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import rig.Identity;

/**
 * The package manager: each {@link Identity}, and the components of an SMS app in Messaging. The
 * methods that make no {@link Outside#call} are those whose answers Android 15 caches.
 */
public final class FakePackages extends ApplicationPackageManager {
    /** The permission that guards Messaging's receiver for each action. */
    private static final Map<String, String> RECEIVERS =
            Map.of(
                    Intents.SMS_DELIVER_ACTION, permission.BROADCAST_SMS,
                    Intents.WAP_PUSH_DELIVER_ACTION, permission.BROADCAST_WAP_PUSH,
                    Intents.SIM_FULL_ACTION, permission.BROADCAST_SMS);

    private final Set<String> grants;
    private final int user;

    FakePackages() {
        this(ConcurrentHashMap.newKeySet(), UserHandle.USER_SYSTEM);
    }

    private FakePackages(Set<String> grants, int user) {
        super(null, null);
        this.grants = grants;
        this.user = user;
    }

    /** The package manager of another user's Context. */
    FakePackages forUser(int other) {
        return new FakePackages(grants, other);
    }

    void reset() {
        grants.clear();
    }

    /** Gives an app a permission beyond its usual ones. */
    public void grant(Identity app, String permission) {
        grants.add(app + " " + permission);
    }

    int check(String permission, int uid) {
        Identity app = Identity.of(uid).orElse(Identity.STRANGER);
        // Method 5 tests this one on the phone process, so holding it would end all confirmations.
        boolean exemption = permission.endsWith(".SEND_SMS_NO_CONFIRMATION");
        boolean held =
                uid == Process.ROOT_UID
                        || uid == Process.myUid() && !exemption
                        || app.permissions.contains(permission)
                        || grants.contains(app + " " + permission);
        return held ? PERMISSION_GRANTED : PERMISSION_DENIED;
    }

    static ApplicationInfo applicationInfo(Identity app) {
        ApplicationInfo info = new UndrawnLabel();
        info.packageName = app.packageName;
        info.nonLocalizedLabel = app.name();
        info.uid = app.uid;
        info.targetSdkVersion = app.targetSdk;
        return info;
    }

    @Override
    public int getUserId() {
        return user;
    }

    @Override
    public int checkPermission(String permission, String name) {
        return check(permission, Identity.of(name).orElse(Identity.STRANGER).uid);
    }

    @Override
    public int checkSignatures(String first, String second) {
        Outside.call();
        return SIGNATURE_NO_MATCH;
    }

    @Override
    public boolean hasSystemFeature(String name, int version) {
        return name.startsWith(FEATURE_TELEPHONY) && !name.equals(FEATURE_TELEPHONY_IMS);
    }

    @Override
    public String[] getPackagesForUid(int uid) {
        return Identity.of(uid).map(app -> new String[] {app.packageName}).orElse(null);
    }

    @Override
    public String getNameForUid(int uid) {
        Outside.call();
        return Identity.of(uid).map(app -> app.packageName).orElse(null);
    }

    @Override
    public ApplicationInfo getApplicationInfoAsUser(
            String name, ApplicationInfoFlags flags, int user) throws NameNotFoundException {
        Identity app =
                Identity.of(name)
                        .filter(it -> it.isInstalledFor(user))
                        .orElseThrow(() -> new NameNotFoundException(name));
        ApplicationInfo info = applicationInfo(app);
        info.uid = UserHandle.getUid(user, app.uid);
        return info;
    }

    @Override
    public int getPackageUidAsUser(String name, PackageInfoFlags flags, int user)
            throws NameNotFoundException {
        Outside.call();
        return getApplicationInfoAsUser(name, 0, user).uid;
    }

    /** Only the system's own packages are asked for, and none of them reads texts. */
    @Override
    public List<PackageInfo> getInstalledPackages(int flags) {
        Outside.call();
        return List.of();
    }

    @Override
    public List<PackageInfo> getPackagesHoldingPermissions(String[] permissions, int flags) {
        Outside.call();
        List<PackageInfo> holders = new ArrayList<>();
        for (Identity app : Identity.values()) {
            if (Arrays.stream(permissions).anyMatch(app.permissions::contains)) {
                PackageInfo holder = new PackageInfo();
                holder.packageName = app.packageName;
                holders.add(holder);
            }
        }
        return holders;
    }

    @Override
    @SuppressWarnings("deprecation")
    public PackageInfo getPackageInfoAsUser(String name, PackageInfoFlags flags, int user)
            throws NameNotFoundException {
        PackageInfo info = new PackageInfo();
        info.packageName = name;
        info.applicationInfo = getApplicationInfoAsUser(name, 0, user);
        info.signatures = new Signature[] {new Signature(name.getBytes(StandardCharsets.UTF_8))};
        return info;
    }

    @Override
    public ResolveInfo resolveActivity(Intent intent, int flags) {
        Outside.call();
        return null;
    }

    @Override
    public ResolveInfo resolveActivityAsUser(Intent intent, ResolveInfoFlags flags, int user) {
        Outside.call();
        return null;
    }

    @Override
    public List<ResolveInfo> queryBroadcastReceiversAsUser(
            Intent intent, ResolveInfoFlags flags, int user) {
        Outside.call();
        String guard = RECEIVERS.get(intent.getAction());
        return guard == null ? List.of() : activityOrReceiver(intent, guard);
    }

    @Override
    public List<ResolveInfo> queryIntentActivitiesAsUser(
            Intent intent, ResolveInfoFlags flags, int user) {
        Outside.call();
        return Intent.ACTION_SENDTO.equals(intent.getAction())
                ? activityOrReceiver(intent, null)
                : List.of();
    }

    @Override
    public List<ResolveInfo> queryIntentServicesAsUser(
            Intent intent, ResolveInfoFlags flags, int user) {
        Outside.call();
        if (TelephonyManager.ACTION_RESPOND_VIA_MESSAGE.equals(intent.getAction())) {
            return service(intent, permission.SEND_RESPOND_VIA_MESSAGE);
        }
        boolean upgrades =
                FakeMessageUpgrade.ACTION.equals(intent.getAction())
                        && PhoneProcess.instance().context.boundServices.containsKey(intent.getAction());
        return upgrades ? service(intent, FakeMessageUpgrade.PERMISSION) : List.of();
    }

    private static List<ResolveInfo> service(Intent intent, String guard) {
        ResolveInfo found = new ResolveInfo();
        found.serviceInfo = inMessaging(new ServiceInfo(), intent);
        found.serviceInfo.permission = guard;
        return List.of(found);
    }

    private static List<ResolveInfo> activityOrReceiver(Intent intent, String guard) {
        ResolveInfo found = new ResolveInfo();
        found.activityInfo = inMessaging(new ActivityInfo(), intent);
        found.activityInfo.permission = guard;
        return List.of(found);
    }

    /** A component is named after the last word of its action. */
    private static <T extends ComponentInfo> T inMessaging(T component, Intent intent) {
        component.applicationInfo = applicationInfo(Identity.MESSAGING);
        component.packageName = Identity.MESSAGING.packageName;
        component.name = intent.getAction().replaceAll(".*\\.", "");
        return component;
    }

    /** Each dialog begins by measuring the app's label, which takes graphics. */
    @SuppressWarnings("deprecation")
    private static final class UndrawnLabel extends ApplicationInfo {
        /** The form that stock's dialogs use. */
        @Override
        public CharSequence loadSafeLabel(PackageManager packages) {
            FakeScreen.reportDialog(nonLocalizedLabel.toString(), UserHandle.getUserId(uid));
            throw new FakeScreen.Undrawn();
        }

        @Override
        public CharSequence loadSafeLabel(PackageManager packages, float width, int flags) {
            FakeScreen.reportDialog(nonLocalizedLabel.toString(), UserHandle.getUserId(uid));
            throw FakeScreen.noGraphics();
        }
    }
}
