package rig;

import android.content.res.ApkAssets;
import android.content.res.AssetManager;
import android.os.IServiceManager;
import android.os.ServiceManager;
import android.os.TelephonyServiceManager;
import android.system.ErrnoException;
import android.system.Os;
import android.system.OsConstants;
import android.system.StructStatVfs;
import android.telephony.TelephonyFrameworkInitializer;
import android.util.ArraySet;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import libcore.io.Libcore;

/** Brings Android's framework up on this JVM, as the zygote would, and runs a main class. */
public final class Framework {
    /** Where {@code prepare} put the jar and what it unpacked. */
    public static final Path HOME = Path.of(System.getProperty("rig.home")).toAbsolutePath();

    /** The release of Android that runs: 15, 16 or 17. */
    public static final int RELEASE = Integer.getInteger("rig.release");

    /** The classes whose native methods are bound. The order matters. */
    private static final String[] NATIVE_CLASSES = {
        "android.util.Log",
        "android.os.SystemClock",
        "android.util.EventLog",
        "libcore.util.NativeAllocationRegistry",
        "android.os.MessageQueue",
        "android.os.Parcel",
        "android.os.Binder",
        "android.content.res.ApkAssets",
        "android.content.res.AssetManager",
        "android.content.res.StringBlock",
        "android.content.res.XmlBlock",
        "android.database.CursorWindow",
        "android.database.sqlite.SQLiteConnection",
        "android.database.sqlite.SQLiteGlobal",
    };

    private Framework() {}

    /** Takes the name of the main class, then its arguments. */
    public static void main(String[] args) throws Throwable {
        loadNativeRuntime();
        answerSystemCalls();
        loadSystemResources();
        setServiceManager(new IServiceManager.Default());
        TelephonyFrameworkInitializer.setTelephonyServiceManager(new TelephonyServiceManager());
        try {
            Class.forName(args[0])
                    .getMethod("main", String[].class)
                    .invoke(null, (Object) Arrays.copyOfRange(args, 1, args.length));
        } catch (InvocationTargetException e) {
            throw e.getCause();
        }
    }

    /**
     * Sets what {@link ServiceManager} asks. From Android 16 it calls getService2 and checkService2,
     * which are answered here from the manager's getService and checkService.
     */
    public static void setServiceManager(IServiceManager manager) {
        InvocationHandler adapter =
                (self, method, args) -> {
                    if (!method.getName().endsWith("Service2")) {
                        try {
                            return method.invoke(manager, args);
                        } catch (InvocationTargetException e) {
                            throw e.getCause();
                        }
                    }
                    Object found = Reflect.blank(Reflect.type("android.os.ServiceWithMetadata"));
                    String older = method.getName().replace("2", "");
                    Reflect.set(found, "service", Reflect.call(manager, older, args));
                    return Reflect.call(method.getReturnType(), "serviceWithMetadata", found);
                };
        Object adapted = RELEASE == 15 ? manager : Reflect.implement(IServiceManager.class, adapter);
        Reflect.set(ServiceManager.class, "sServiceManager", adapted);
    }

    private static void loadNativeRuntime() throws IOException {
        System.setProperty("use_base_native_hostruntime", "true");
        System.setProperty("icu.data.path", icuData().toString());
        System.setProperty("graphics_native_classes", "");
        System.setProperty("keyboard_paths", "");
        System.setProperty("core_native_classes", String.join(",", NATIVE_CLASSES));
        System.load(HOME.resolve("libandroid_runtime.so").toString());
    }

    /** The file's name holds ICU's version, which differs by release. */
    private static Path icuData() throws IOException {
        try (DirectoryStream<Path> files = Files.newDirectoryStream(HOME, "icudt*.dat")) {
            return files.iterator().next();
        }
    }

    /** Gives {@link Os} true answers to the few calls that are needed; ART's libcore has the rest. */
    private static void answerSystemCalls() throws Exception {
        Path self = Path.of("/proc/self");
        Object uid = Files.getAttribute(self, "unix:uid");
        Object pid = Integer.valueOf(Files.readSymbolicLink(self).toString());
        Libcore.os =
                Reflect.implement(
                        libcore.io.Os.class,
                        (os, method, args) ->
                                switch (method.getName()) {
                                    case "getuid", "geteuid" -> uid;
                                    case "getpid", "gettid" -> pid;
                                    case "strerror" -> "errno " + args[0];
                                    case "statvfs" -> statvfs(Path.of((String) args[0]));
                                    default ->
                                            throw new UnsupportedOperationException(
                                                    method.getName());
                                });
    }

    private static StructStatVfs statvfs(Path path) throws ErrnoException {
        try {
            long flags = Files.getFileStore(path).isReadOnly() ? OsConstants.ST_RDONLY : 0;
            return new StructStatVfs(0, 0, 0, 0, 0, 0, 0, 0, 0, flags, 0);
        } catch (IOException e) {
            throw new ErrnoException("statvfs", OsConstants.ENOENT, e);
        }
    }

    /** The jar is also framework-res.apk: it has the resource table and the short-code patterns. */
    private static void loadSystemResources() throws Exception {
        ApkAssets[] apks = {
            ApkAssets.loadFromPath(
                    HOME.resolve("framework-res.apk").toString(), ApkAssets.PROPERTY_SYSTEM)
        };
        var constructor = AssetManager.class.getDeclaredConstructor(boolean.class);
        constructor.setAccessible(true);
        AssetManager assets = constructor.newInstance(true);
        Reflect.set(AssetManager.class, "sSystemApkAssets", apks);
        Reflect.set(AssetManager.class, "sSystemApkAssetsSet", new ArraySet<>(apks));
        Reflect.set(AssetManager.class, "sSystem", assets);
        assets.setApkAssets(apks, false);
    }
}
