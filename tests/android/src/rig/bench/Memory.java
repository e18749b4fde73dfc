package rig.bench;

import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;

/** What a phone process holds, in KB. The JVM's own memory is left out: ART's would differ. */
record Memory(long javaHeap, long libraryMapped, long libraryWritable, long threads)
        implements Serializable {
    static Memory ofThisProcess() throws IOException {
        System.gc();
        long heap = Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
        return new Memory(
                heap / 1024,
                ofLibrary("...."),
                ofLibrary(".w.."),
                Counters.field(Path.of("/proc/self/status"), "Threads:"));
    }

    /** Sums the JNI library's mappings whose permissions match. At most that much is resident. */
    private static long ofLibrary(String permissions) throws IOException {
        long bytes = 0;
        for (String line : Files.readAllLines(Path.of("/proc/self/maps"))) {
            String[] fields = line.split("[- ]", 3);
            if (line.endsWith("isms_jni.so") && fields[2].matches(permissions + " .*")) {
                bytes += Long.parseLong(fields[1], 16) - Long.parseLong(fields[0], 16);
            }
        }
        return bytes / 1024;
    }
}
