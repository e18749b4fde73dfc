package android.util;

/** Stands in for the way to statsd, which a host lacks. */
public final class StatsLog {
    private StatsLog() {}

    public static void write(StatsEvent event) {
        event.release();
    }
}
