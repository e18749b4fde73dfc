package rig.phone;

import android.content.Intent;
import android.content.pm.UserInfo;
import android.os.IUserManager;
import android.os.UserHandle;
import android.os.UserManager;
import com.android.internal.telephony.SmsBroadcastUndelivered;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import rig.Reflect;

/** The device's users: the system user alone, until a test starts a second. */
public final class FakeUsers extends IUserManager.Default {
    public static final int SECOND = 10;

    private final FakeContext context;
    private final Set<Integer> locked = ConcurrentHashMap.newKeySet();
    private volatile List<Integer> running = List.of(UserHandle.USER_SYSTEM);
    private volatile int mainUser = UserHandle.USER_SYSTEM;

    /** A phone process starts locked under -Drig.locked=true. */
    FakeUsers(FakeContext context) {
        this.context = context;
        if (Boolean.getBoolean("rig.locked")) {
            locked.add(UserHandle.USER_SYSTEM);
        }
    }

    void reset() {
        running = List.of(UserHandle.USER_SYSTEM);
        mainUser = UserHandle.USER_SYSTEM;
        List.copyOf(locked).forEach(this::unlock);
    }

    /** Starts user 10. As the main user, it leaves the system user headless. */
    public void startSecond(boolean asMainUser) {
        running = List.of(UserHandle.USER_SYSTEM, SECOND);
        mainUser = asMainUser ? SECOND : UserHandle.USER_SYSTEM;
    }

    public void lock(int user) {
        locked.add(user);
    }

    /** Also restarts stock's replay of stored texts, which waits only for a user found locked. */
    public void lockAsAtBoot(int user) {
        lock(user);
        Object before = Reflect.get(SmsBroadcastUndelivered.class, "instance");
        context.unregisterReceiver(Reflect.get(before, "mBroadcastReceiver"));
        Reflect.set(SmsBroadcastUndelivered.class, "instance", null);
        Reflect.call(
                SmsBroadcastUndelivered.class, "initialize", context, null, null, FakePhone.FLAGS);
    }

    public void unlock(int user) {
        if (locked.remove(user)) {
            Intent news = new Intent(Intent.ACTION_USER_UNLOCKED);
            context.deliver(news.putExtra(Intent.EXTRA_USER_HANDLE, user), user);
        }
    }

    /** Android 17's form of the method. */
    public List<UserInfo> getUsers(boolean noDying) {
        return running.stream().map(this::getUserInfo).toList();
    }

    /** Android 15's and 16's form. */
    public List<UserInfo> getUsers(boolean noPartial, boolean noDying, boolean noPrecreated) {
        return getUsers(noDying);
    }

    @Override
    public UserInfo getUserInfo(int user) {
        String type =
                user == SECOND
                        ? UserManager.USER_TYPE_FULL_SECONDARY
                        : UserManager.USER_TYPE_FULL_SYSTEM;
        return new UserInfo(user, "user " + user, null, UserInfo.FLAG_FULL, type);
    }

    @Override
    public int getMainUserId() {
        return mainUser;
    }

    @Override
    public String getProfileType(int user) {
        return "";
    }

    @Override
    public boolean isUserRunning(int user) {
        return running.contains(user);
    }

    @Override
    public boolean isUserUnlocked(int user) {
        return !locked.contains(user);
    }
}
