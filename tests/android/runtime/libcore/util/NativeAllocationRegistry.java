package libcore.util;

import java.lang.ref.Cleaner;

/** Stands in for ART's, which needs {@code sun.misc.Cleaner}. */
public class NativeAllocationRegistry {
    private static final Cleaner CLEANER = Cleaner.create();
    private final long freeFunction;

    public NativeAllocationRegistry(ClassLoader loader, long freeFunction, long size) {
        this.freeFunction = freeFunction;
    }

    public static NativeAllocationRegistry createMalloced(ClassLoader loader, long freeFunction) {
        return new NativeAllocationRegistry(loader, freeFunction, 0);
    }

    public static NativeAllocationRegistry createMalloced(Class<?> type, long freeFunction) {
        return new NativeAllocationRegistry(null, freeFunction, 0);
    }

    public Runnable registerNativeAllocation(Object owner, long pointer) {
        if (freeFunction == 0) {
            // The agent has switched this class's native methods off.
            return () -> {};
        }
        return CLEANER.register(owner, () -> applyFreeFunction(freeFunction, pointer))::clean;
    }

    public static native void applyFreeFunction(long freeFunction, long pointer);
}
