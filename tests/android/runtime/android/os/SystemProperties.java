package android.os;

import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.Properties;
import rig.Framework;

/** Stands in for init's property service: Java's system properties, then the jar's build.prop. */
public class SystemProperties {
    private static final Properties BUILD = new Properties();

    static {
        try (Reader file = Files.newBufferedReader(Framework.HOME.resolve("build.prop"))) {
            BUILD.load(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static String get(String key) {
        return get(key, "");
    }

    public static String get(String key, String fallback) {
        String value = System.getProperty(key, BUILD.getProperty(key, ""));
        return value.isEmpty() ? fallback : value;
    }

    public static int getInt(String key, int fallback) {
        return (int) getLong(key, fallback);
    }

    public static long getLong(String key, long fallback) {
        try {
            return Long.decode(get(key));
        } catch (NumberFormatException e) {
            return fallback;
        }
    }

    public static boolean getBoolean(String key, boolean fallback) {
        return switch (get(key)) {
            case "1", "y", "yes", "on", "true" -> true;
            case "0", "n", "no", "off", "false" -> false;
            default -> fallback;
        };
    }

    public static void set(String key, String value) {
        System.setProperty(key, value == null ? "" : value);
    }

    public static void addChangeCallback(Runnable callback) {}

    /** With no handle, the framework's caches stay off. */
    public static Handle find(String key) {
        return null;
    }

    /** Never made. */
    public static final class Handle {
        private Handle() {}
    }
}
