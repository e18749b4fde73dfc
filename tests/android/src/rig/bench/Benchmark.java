package rig.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import rig.Device;
import rig.Identity;
import rig.bench.Stopwatch.Times;
import rig.binder.Services;
import rig.phone.Outside;

/** Times ismsd and stock Android, which take turns, and prints the tables of docs/performance.md. */
public final class Benchmark {
    private static final int WARM_UP = 300;
    private static final int TURNS = 24;
    private static final int BATCH = 10;

    /** After each step, so that what it left to do is not charged to the next. */
    private static final int PAUSE_MILLIS = 20;

    private enum Span {
        TO_MODEM("`SmsManager`'s call to the modem"),
        TO_INTENT("The modem's answer to the sent intent"),
        TO_ACK("A new message to its acknowledgement"),
        TO_DELIVER("A new message to `SMS_DELIVER`");

        final String title;

        Span(String title) {
            this.title = title;
        }
    }

    /** What is made to cost nothing in a turn. */
    private enum Free {
        NOTHING,
        SYNCS,
        SYNCS_AND_OUTSIDE_CALLS
    }

    private static final class Cost {
        long binderCalls;
        long outsideCalls;
        long syncs;
    }

    /** All that is measured of one phone in one kind of turn. */
    private static final class Series {
        final Map<Span, List<Long>> nanos = new EnumMap<>(Span.class);
        final Cost sending = new Cost();
        final Cost receiving = new Cost();

        void add(Span span, long[] starts, long[] ends) {
            for (int i = 0; i < starts.length; i++) {
                nanos.computeIfAbsent(span, any -> new ArrayList<>()).add(ends[i] - starts[i]);
            }
        }

        double medianMillis(Span span) {
            List<Long> sorted = nanos.get(span).stream().sorted().toList();
            return sorted.get(sorted.size() / 2) / 1e6;
        }
    }

    private record Contender(Device device, Map<Free, Series> turns) {
        Contender(Device device) {
            this(device, new EnumMap<>(Free.class));
        }

        Series with(Free free) {
            return turns.computeIfAbsent(free, any -> new Series());
        }
    }

    private final Counters counters = new Counters();
    private final Contender ismsd = new Contender(Device.ismsd());
    private final Contender stock = new Contender(Device.stock());

    private Benchmark() throws IOException {}

    public static void main(String[] args) throws Exception {
        try {
            Services.start();
            Benchmark benchmark = new Benchmark();
            benchmark.measure();
            benchmark.printTimes();
            benchmark.printCosts();
            benchmark.printMemory();
            Runtime.getRuntime().halt(0);
        } catch (Exception | AssertionError e) {
            e.printStackTrace(System.out);
            Runtime.getRuntime().halt(1);
        }
    }

    private void measure() throws Exception {
        for (Contender it : List.of(ismsd, stock)) {
            it.device.run(phone -> Stopwatch.start());
            it.device.app(Identity.MESSAGING).run(Stopwatch::start);
            takeTurn(it.device, Free.SYNCS, new Series(), WARM_UP, 0);
        }
        for (int turn = 0; turn < TURNS; turn++) {
            for (Free free : Free.values()) {
                for (Contender it : turn % 2 == 0 ? List.of(ismsd, stock) : List.of(stock, ismsd)) {
                    takeTurn(it.device, free, it.with(free), BATCH, PAUSE_MILLIS);
                }
            }
        }
    }

    private void takeTurn(Device device, Free free, Series series, int count, int pause)
            throws Exception {
        boolean charged = free != Free.SYNCS_AND_OUTSIDE_CALLS;
        counters.skipSyncs(free != Free.NOTHING);
        device.run(phone -> Outside.charge(charged));
        device.run(Stopwatch::forgetReceived);
        // The app looks `isms` up when it turns to the other phone, which no real send does.
        send(device, new Series(), 1, PAUSE_MILLIS);
        counted(device, series.sending, () -> send(device, series, count, pause));
        counted(device, series.receiving, () -> receive(device, series, count, pause));
    }

    private void counted(Device device, Cost cost, Runnable batch) throws IOException {
        cost.outsideCalls -= device.query(phone -> Outside.calls());
        cost.binderCalls -= counters.binderCalls();
        cost.syncs -= counters.syncs();
        batch.run();
        cost.syncs += counters.syncs();
        cost.binderCalls += counters.binderCalls();
        cost.outsideCalls += device.query(phone -> Outside.calls());
    }

    private static void send(Device device, Series series, int count, int pause) {
        CompletableFuture<Times> answering =
                CompletableFuture.supplyAsync(
                        () -> device.query(phone -> Stopwatch.answer(phone, count, pause)),
                        task -> new Thread(task).start());
        Times app = device.app(Identity.MESSAGING).call(() -> Stopwatch.send(count, pause));
        Times modem = answering.join();
        series.add(Span.TO_MODEM, app.first(), modem.first());
        series.add(Span.TO_INTENT, modem.second(), app.second());
    }

    private static void receive(Device device, Series series, int count, int pause) {
        Times times = device.query(phone -> Stopwatch.receive(phone, count, pause));
        series.add(Span.TO_ACK, times.first(), times.second());
        series.add(Span.TO_DELIVER, times.first(), times.third());
    }

    private void printTimes() {
        System.out.printf(
                "| Median of %d, in ms | ismsd | Stock | Ratio | ismsd, no syncs | Stock, no syncs"
                        + " | Ratio |%n|---|--:|--:|--:|--:|--:|--:|%n",
                TURNS * BATCH);
        for (Span span : Span.values()) {
            System.out.printf(
                    "| %s | %s | %s |%n",
                    span.title, compare(span, Free.NOTHING), compare(span, Free.SYNCS));
        }
        System.out.printf(
                "%n| With no syncs and free outside calls, in ms | ismsd | Stock | Ratio |%n"
                        + "|---|--:|--:|--:|%n");
        for (Span span : Span.values()) {
            System.out.printf(
                    "| %s | %s |%n", span.title, compare(span, Free.SYNCS_AND_OUTSIDE_CALLS));
        }
    }

    private String compare(Span span, Free free) {
        double ours = ismsd.with(free).medianMillis(span);
        double theirs = stock.with(free).medianMillis(span);
        return "%.2f | %.2f | %.2f".formatted(ours, theirs, ours / theirs);
    }

    private void printCosts() {
        System.out.printf("%n| For each text | ismsd | Stock |%n|---|--:|--:|%n");
        Series ours = ismsd.with(Free.NOTHING);
        Series theirs = stock.with(Free.NOTHING);
        printCosts("send", ours.sending, theirs.sending);
        printCosts("receive", ours.receiving, theirs.receiving);
    }

    private static void printCosts(String verb, Cost ours, Cost theirs) {
        printCost("Binder calls to " + verb, ours.binderCalls, theirs.binderCalls);
        printCost("Of those, outside calls", ours.outsideCalls, theirs.outsideCalls);
        printCost("Syncs to " + verb, ours.syncs, theirs.syncs);
    }

    private static void printCost(String title, double ours, double theirs) {
        int texts = TURNS * BATCH;
        System.out.printf("| %s | %.1f | %.1f |%n", title, ours / texts, theirs / texts);
    }

    private void printMemory() throws IOException {
        Memory ours = ismsd.device.query(phone -> Memory.ofThisProcess());
        Memory theirs = stock.device.query(phone -> Memory.ofThisProcess());
        Path daemon = Path.of("/proc/" + ismsd.device.daemonPid() + "/status");
        System.out.printf("%n| Memory | ismsd | Stock |%n|---|--:|--:|%n");
        String row = "| %s | %,d | %,d |%n";
        System.out.printf(row, "Phone process: Java heap in use, KB", ours.javaHeap(), theirs.javaHeap());
        System.out.printf(
                row, "Phone process: `libisms_jni.so` mapped, KB", ours.libraryMapped(),
                theirs.libraryMapped());
        System.out.printf(row, "Of that, writable, KB", ours.libraryWritable(), theirs.libraryWritable());
        System.out.printf(row, "Phone process: threads", ours.threads(), theirs.threads());
        System.out.printf(row, "Daemon: resident, KB", Counters.field(daemon, "VmRSS:"), 0);
    }
}
