package rig.bench;

import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;

/** What a phone process holds, in KB. The JVM's own memory is left out: ART's would differ. */
record Memory(long javaHeap, long libraryResident, long libraryDirty, long threads)
        implements Serializable {
    static Memory ofThisProcess() throws IOException {
        System.gc();
        long heap = Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
        return new Memory(
                heap / 1024,
                ofLibrary("Rss:"),
                ofLibrary("Anonymous:"),
                Counters.field(Path.of("/proc/self/status"), "Threads:"));
    }

    /** Sums a line of smaps over the JNI library's mappings. */
    private static long ofLibrary(String label) throws IOException {
        long total = 0;
        boolean inLibrary = false;
        for (String line : Files.readAllLines(Path.of("/proc/self/smaps"))) {
            if (line.matches("[0-9a-f]+-.*")) {
                inLibrary = line.endsWith("isms_jni.so");
            } else if (inLibrary && line.startsWith(label)) {
                total += Long.parseLong(line.replaceAll("\\D", ""));
            }
        }
        return total;
    }
}
