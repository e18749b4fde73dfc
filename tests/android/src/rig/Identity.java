package rig;

import android.Manifest.permission;
import android.os.UserHandle;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;

/** The packages installed on the test device. */
public enum Identity {
    /** The phone process, which holds nearly every permission. */
    PHONE(1001, "com.android.phone", 35),
    /** It sends for a car's head unit, and Android treats it as a default SMS app. */
    BLUETOOTH(1002, "com.android.bluetooth", 35, permission.SEND_SMS),
    /** What `adb shell` runs as. Root has no package. */
    SHELL(2000, "com.android.shell", 35, permission.SEND_SMS, permission.DUMP),
    /** The default SMS app, with the stock app's target SDK. */
    MESSAGING(
            10123,
            "com.android.messaging",
            29,
            permission.SEND_SMS,
            permission.RECEIVE_SMS,
            permission.READ_PHONE_STATE),
    /** Another app that may send. */
    SENDER(10124, "com.example.sender", 35, permission.SEND_SMS),
    /** An app without any permission. */
    STRANGER(10125, "com.example.stranger", 35),
    /** An ordinary app that may read texts as they arrive. */
    READER(10126, "com.example.reader", 37, permission.RECEIVE_SMS),
    /** Another such app, which Android also trusts with one-time codes. */
    TRUSTED(
            10127,
            "com.example.trusted",
            37,
            permission.RECEIVE_SMS,
            permission.RECEIVE_SENSITIVE_NOTIFICATIONS),
    /** An app that may send, which only user 10 has installed. */
    SECOND_USERS(1010128, "com.example.second", 35, permission.SEND_SMS);

    public final int uid;
    public final String packageName;
    public final int targetSdk;
    public final Set<String> permissions;

    Identity(int uid, String packageName, int targetSdk, String... permissions) {
        this.uid = uid;
        this.packageName = packageName;
        this.targetSdk = targetSdk;
        this.permissions = Set.of(permissions);
    }

    /** The system user's apps are installed for every user. */
    public boolean isInstalledFor(int user) {
        int owner = UserHandle.getUserId(uid);
        return owner == UserHandle.USER_SYSTEM || owner == user;
    }

    public static Optional<Identity> of(int uid) {
        return Arrays.stream(values()).filter(identity -> identity.uid == uid).findAny();
    }

    public static Optional<Identity> of(String packageName) {
        return Arrays.stream(values()).filter(it -> it.packageName.equals(packageName)).findAny();
    }
}
