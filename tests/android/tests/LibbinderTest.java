import static org.junit.Assert.assertEquals;

import org.junit.Test;
import rig.Shell;

/**
 * What the device's binder back end assumes of AOSP's libbinder. The checks are in
 * tests/libbinder/probe.rs.
 */
public final class LibbinderTest {
    @Test
    public void aDroppedDeathLinkIsFreed() {
        probe("dropped-link");
    }

    @Test
    public void onlyAKeptLinkHearsOfADeath() {
        probe("death");
    }

    @Test
    public void aForwardedCallKeepsItsBindersAndLogsNoError() {
        assertEquals("", probe("forwarding"));
    }

    /** Fails if the check does. Returns what libbinder logged. */
    private static String probe(String check) {
        return Shell.run("env", "ANDROID_LOG_TAGS=*:w", "probe", check);
    }
}
