package rig;

import java.time.Duration;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** A wait for something that should happen. It ends early if a process has crashed. */
public final class Patience {
    /** For what takes a second or so. */
    static final Duration EVENT = Duration.ofSeconds(90);

    /** For what may include the start of a JVM, under emulation on a busy host. */
    static final Duration START = Duration.ofMinutes(5);

    private static final long STEP_MILLIS = 100;

    private final long start = System.nanoTime();
    private final Duration limit;

    Patience(Duration limit) {
        this.limit = limit;
    }

    /** Waits for a condition that nothing announces. */
    public static void until(String what, BooleanSupplier condition) {
        Patience patience = new Patience(START);
        while (!condition.getAsBoolean()) {
            patience.check(() -> what);
            synchronized (patience) {
                patience.waitOn(patience);
            }
        }
    }

    void check(Supplier<String> what) {
        Child.failIfAnyCrashed();
        if (System.nanoTime() - start > limit.toNanos()) {
            throw new AssertionError("waited in vain for " + what.get());
        }
    }

    void waitOn(Object monitor) {
        try {
            monitor.wait(STEP_MILLIS);
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }
}
