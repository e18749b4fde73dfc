import java.io.BufferedOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.util.Collections;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/** Copies a jar's classes, marked as Java 17's, so that Debian's javac compiles against them. */
public final class Relabel {
    /** Where a class file has the low byte of its major version. */
    private static final int VERSION_OFFSET = 7;

    private static final byte JAVA_17 = 61;

    private Relabel() {}

    /** Takes the jar to read and the jar to write. */
    public static void main(String[] args) throws IOException {
        try (ZipFile in = new ZipFile(args[0]);
                ZipOutputStream out =
                        new ZipOutputStream(
                                new BufferedOutputStream(new FileOutputStream(args[1])))) {
            out.setMethod(ZipOutputStream.STORED);
            for (ZipEntry entry : Collections.list(in.entries())) {
                if (entry.getName().endsWith(".class")) {
                    byte[] bytes = in.getInputStream(entry).readAllBytes();
                    bytes[VERSION_OFFSET] = (byte) Math.min(bytes[VERSION_OFFSET], JAVA_17);
                    store(out, entry.getName(), bytes);
                }
            }
        }
    }

    private static void store(ZipOutputStream out, String name, byte[] bytes) throws IOException {
        CRC32 checksum = new CRC32();
        checksum.update(bytes);
        ZipEntry entry = new ZipEntry(name);
        entry.setSize(bytes.length);
        entry.setCrc(checksum.getValue());
        out.putNextEntry(entry);
        out.write(bytes);
    }
}
