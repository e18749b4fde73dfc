package rig.bench;

import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** The machine's totals of binder calls, from the driver, and of syncs, from tests/android/syncs.c. */
final class Counters {
    private final LongBuffer shared;

    Counters() throws IOException {
        try (FileChannel file =
                FileChannel.open(
                        Path.of("/tmp/syncs"), StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            shared =
                    file.map(FileChannel.MapMode.READ_WRITE, 0, 2 * Long.BYTES)
                            .order(ByteOrder.nativeOrder())
                            .asLongBuffer();
        }
    }

    long syncs() {
        return shared.get(0);
    }

    /** While this is set, fsync and fdatasync return at once in every process. */
    void skipSyncs(boolean skip) {
        shared.put(1, skip ? 1 : 0);
    }

    long binderCalls() throws IOException {
        return field(Path.of("/sys/kernel/debug/binder/stats"), "BC_TRANSACTION:");
    }

    /** The number on the first line of a kernel's file that starts with the label. */
    static long field(Path file, String label) throws IOException {
        return Files.readAllLines(file).stream()
                .filter(line -> line.startsWith(label))
                .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                .findFirst()
                .orElseThrow();
    }
}
