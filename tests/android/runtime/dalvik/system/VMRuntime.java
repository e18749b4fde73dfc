package dalvik.system;

import java.lang.reflect.Array;

/** Stands in for ART's, whose methods are native to ART. */
public final class VMRuntime {
    public static final int SDK_VERSION_CUR_DEVELOPMENT = 10000;
    private static final VMRuntime INSTANCE = new VMRuntime();

    public static VMRuntime getRuntime() {
        return INSTANCE;
    }

    public boolean is64Bit() {
        return true;
    }

    public int getTargetSdkVersion() {
        return android.os.Build.VERSION.SDK_INT;
    }

    /** Android 17's HandlerThread calls this. Priorities do not matter here. */
    public boolean setThreadNiceness(Thread thread, int niceness) {
        return true;
    }

    /** libandroid_runtime asks for this after every thousand binders. */
    public void requestConcurrentGC() {}

    public Object newUnpaddedArray(Class<?> type, int length) {
        return Array.newInstance(type, length);
    }
}
