package rig.phone;

import android.os.IBinder;
import android.os.ServiceManager;
import java.lang.reflect.InvocationTargetException;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import rig.Reflect;

/**
 * The calls that leave the phone process on a device: to the system server, the radio HAL or another
 * app's provider. Their fakes are inside the process, so here such a call would cost nothing. The
 * benchmark has each one make an empty binder call, which is the least that it costs on a device.
 */
public final class Outside {
    /** Android 15 answers these from a PropertyInvalidatedCache, which is off in the rig. */
    private static final Set<String> CACHED =
            Set.of(
                    "getProfileType",
                    "getUserPropertiesCopy",
                    "isChangeEnabledByPackageName",
                    "isChangeEnabledByUid",
                    "isUserUnlocked",
                    "isUserUnlockingOrUnlocked");

    private static final AtomicLong CALLS = new AtomicLong();
    private static volatile IBinder otherProcess;

    private Outside() {}

    /** Says whether such calls really leave the process. At first they do not. */
    public static void charge(boolean charged) {
        otherProcess = charged ? ServiceManager.getService("manager") : null;
    }

    /** How many calls have left the process. */
    public static long calls() {
        return CALLS.get();
    }

    /** A fake calls this where a device would call another process. */
    static void call() {
        IBinder binder = otherProcess;
        if (binder == null) {
            return;
        }
        CALLS.incrementAndGet();
        if (!binder.pingBinder()) {
            throw new IllegalStateException("the service manager has died");
        }
    }

    /** The same fake, with a {@link #call} before each method that Android does not cache. */
    static <T> T service(Class<T> type, T fake) {
        return Reflect.implement(
                type,
                (self, method, arguments) -> {
                    if (method.getDeclaringClass() == type && !CACHED.contains(method.getName())) {
                        call();
                    }
                    try {
                        return method.invoke(fake, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
    }
}
