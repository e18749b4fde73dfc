import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import rig.Device;
import rig.Event.Broadcast;
import rig.Event.Submit;
import rig.Mismatch;
import rig.phone.FakeRadio;

/** Runs one scenario on stock Android and on ismsd, and compares all that it noted. */
final class Judge {
    /** A fact that must differ, with exactly these values. */
    record Allowed(Difference why, String fact, Object stock, Object ours) {}

    private Judge() {}

    static void compare(Consumer<Transcript> scenario, Allowed... allowed) {
        CompletableFuture<Map<String, String>> stockRun =
                CompletableFuture.supplyAsync(
                        () -> run(Device::stock, scenario), task -> new Thread(task).start());
        Map<String, String> ours;
        try {
            ours = run(Device::ismsd, scenario);
        } finally {
            // If the scenario fails on stock Android too, that is the failure to report.
            stockRun.join();
        }
        Map<String, String> stock = stockRun.join();
        assertFalse("the scenario noted nothing", stock.isEmpty());

        Set<String> facts = new LinkedHashSet<>(stock.keySet());
        facts.addAll(ours.keySet());
        List<String> faults = new ArrayList<>();
        for (Allowed it : allowed) {
            assertDocumented(it.why);
            facts.remove(it.fact);
            if (!String.valueOf(it.stock).equals(stock.get(it.fact))
                    || !String.valueOf(it.ours).equals(ours.get(it.fact))) {
                faults.add(describe("not as allowed: " + it, stock.get(it.fact), ours.get(it.fact)));
            }
        }
        for (String fact : facts) {
            String theirs = stock.get(fact);
            String mine = ours.get(fact);
            if (!Objects.equals(theirs, mine) && !isAlwaysAllowed(fact, theirs, mine)) {
                faults.add(describe(fact, theirs, mine));
            }
        }
        if (!faults.isEmpty()) {
            throw new Mismatch("ismsd differs from Android" + String.join("", faults));
        }
    }

    private static Map<String, String> run(Supplier<Device> device, Consumer<Transcript> scenario) {
        Transcript transcript = new Transcript(device.get());
        scenario.accept(transcript);
        assertEquals(List.of(), transcript.device.events.drain(Submit.class, any -> true));
        assertEquals(List.of(), transcript.device.events.drain(Broadcast.class, any -> true));
        return transcript.facts;
    }

    private static boolean isAlwaysAllowed(String fact, String stock, String ours) {
        if (fact.matches("submit \\d+ TP-MR") && "00".equals(stock) && ours != null) {
            assertDocumented(Difference.MESSAGE_REFERENCE);
            return true;
        }
        if (fact.matches("submit \\d+ SMSC") && FakeRadio.SMSC_PDU.equals(stock)
                && "null".equals(ours)) {
            assertDocumented(Difference.SMSC);
            return true;
        }
        return false;
    }

    private static void assertDocumented(Difference difference) {
        try {
            assertTrue(
                    "docs/compatibility.md has no row " + difference.row,
                    Files.readString(Path.of("/repo/docs/compatibility.md"))
                            .contains(difference.row));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String describe(String fact, String stock, String ours) {
        return "%n%s%n  stock: %s%n  ismsd: %s".formatted(fact, stock, ours);
    }
}
