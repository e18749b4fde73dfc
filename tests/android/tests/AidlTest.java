import static org.junit.Assert.assertEquals;

import android.content.IIntentSender;
import com.android.internal.telephony.ISms;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.Test;
import rig.Reflect;

/** The files in aidl/ against the framework: each method's code, name and types. */
public class AidlTest {
    private static final Pattern DECLARATION = Pattern.compile("(\\S+) (\\w+)\\(([^)]*)\\);");

    @Test
    public void isms() throws IOException {
        assertEquals(35, methods(ISms.class, ISms.Stub.class).size());
        assertEquals(compiled(ISms.class, ISms.Stub.class), declared(ISms.class));
    }

    @Test
    public void intentSender() throws IOException {
        // An interface travels as a binder, and ismsd has no use for this one.
        assertEquals(
                compiled(IIntentSender.class, IIntentSender.Stub.class)
                        .replace("IIntentReceiver", "IBinder"),
                declared(IIntentSender.class));
    }

    /** An interface's methods, in the order of their codes. */
    static List<Method> methods(Class<?> type, Class<?> stub) {
        return Arrays.stream(type.getDeclaredMethods())
                .sorted(Comparator.comparing(method -> code(stub, method)))
                .toList();
    }

    private static int code(Class<?> stub, Method method) {
        return Reflect.<Integer>get(stub, "TRANSACTION_" + method.getName());
    }

    private static String compiled(Class<?> type, Class<?> stub) {
        List<String> lines = new ArrayList<>();
        for (Method method : methods(type, stub)) {
            String parameters =
                    Arrays.stream(method.getGenericParameterTypes())
                            .map(parameter -> parameter.getTypeName())
                            .collect(Collectors.joining(", "));
            String result = method.getGenericReturnType().getTypeName();
            lines.add(line(code(stub, method), result, method.getName(), parameters));
        }
        return String.join("\n", lines).replaceAll("\\w+\\.", "");
    }

    private static String declared(Class<?> type) throws IOException {
        String source =
                Files.readString(Path.of("/repo/aidl", type.getName().replace('.', '/') + ".aidl"))
                        .replaceAll("(?s)/\\*.*?\\*/|//[^\\n]*|@\\w+|\\bin\\b", "")
                        .replaceAll("\\s+", " ");
        List<String> lines = new ArrayList<>();
        for (Matcher it = DECLARATION.matcher(source); it.find(); ) {
            String parameters = it.group(3).trim().replaceAll(" \\w+(,|$)", "$1");
            lines.add(line(lines.size() + 1, it.group(1), it.group(2), parameters));
        }
        return String.join("\n", lines);
    }

    private static String line(int code, String result, String name, String parameters) {
        return code + " " + result + " " + name + "(" + parameters + ")";
    }
}
