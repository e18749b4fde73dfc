import static org.junit.Assert.assertEquals;

import android.app.PendingIntent;
import android.net.Uri;
import android.os.Bundle;
import com.android.internal.telephony.ISms;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.RadioCall;
import rig.Identity;
import rig.Token;

/** An app without permissions calls all 35 methods, and gets just what stock Android gives it. */
public class JudgePermissionsTest {
    @Test
    public void underItsOwnName() {
        compareCallsAs(Identity.STRANGER.packageName);
    }

    @Test
    public void underTheDefaultAppsName() {
        compareCallsAs(Identity.MESSAGING.packageName);
    }

    @Test
    public void underNoName() {
        compareCallsAs(null);
    }

    private static void compareCallsAs(String name) {
        Judge.compare(run -> {
            Token token = new Token();
            Map<String, String> outcomes =
                    run.device.app(Identity.STRANGER).call(() -> callAll(name, token));
            assertEquals(35, outcomes.size());
            assertEquals("SecurityException", outcomes.get("sendTextForSubscriber"));
            outcomes.forEach(run::note);

            Checks.assertSends(run.device, "Nothing went before this");
            run.note("firings", token.drain().size());
            run.note("modem", run.device.events.drain(
                    RadioCall.class, it -> !it.call().equals("reportSmsMemoryStatus true")));
            run.rows();
        }, new Judge.Allowed(
                Difference.IMS_FORMAT, "getImsSmsFormatForSubscriber", "3gpp", "unknown"));
    }

    private static Map<String, String> callAll(String name, Token token) throws Exception {
        Map<String, String> outcomes = new LinkedHashMap<>();
        for (Method method : AidlTest.methods(ISms.class, ISms.Stub.class)) {
            String outcome;
            try {
                outcome = describe(method, method.invoke(App.isms(), arguments(method, name, token)));
            } catch (InvocationTargetException e) {
                outcome = e.getCause().getClass().getSimpleName();
            }
            outcomes.put(method.getName(), outcome);
        }
        return outcomes;
    }

    @SuppressWarnings("deprecation")
    private static String describe(Method method, Object result) {
        if (result instanceof Bundle values) {
            return values.keySet().stream().sorted().map(key -> key + "=" + values.get(key))
                    .toList().toString();
        }
        boolean random = result != null && method.getName().equals("createAppSpecificSmsToken");
        return random ? "a token" : String.valueOf(result);
    }

    /** The first int is the subscription, and the first string the package. The rest are valid. */
    private static Object[] arguments(Method method, String name, Token token) {
        List<Class<?>> types = Arrays.asList(method.getParameterTypes());
        Type[] generic = method.getGenericParameterTypes();
        boolean packageLast = method.getName().startsWith("setSmscAddress");
        int subscription = method.getName().equals("setPremiumSmsPermission")
                ? -1 : types.indexOf(int.class);
        int caller = packageLast ? types.lastIndexOf(String.class) : types.indexOf(String.class);
        Object[] arguments = new Object[generic.length];
        for (int i = 0; i < arguments.length; i++) {
            arguments[i] = i == subscription ? Device.SUB_IDS.get(0)
                    : i == caller ? name : example(generic[i], token);
        }
        return arguments;
    }

    private static Object example(Type type, Token token) {
        return switch (type.getTypeName().replaceAll("\\w+\\.", "")) {
            case "int" -> 1;
            case "long" -> 0L;
            case "boolean" -> true;
            case "String" -> Pdus.FRIEND;
            case "byte[]" -> Pdus.HEX.parseHex(Pdus.deliver(0, 0x11, "", "Forged"));
            case "Uri" -> Uri.parse("content://sms/1");
            case "PendingIntent" -> token.intent();
            case "List<String>" -> new ArrayList<>(List.of("one", "two"));
            case "List<PendingIntent>" -> List.<PendingIntent>of(token.intent(), token.intent());
            default -> throw new IllegalArgumentException(type.getTypeName());
        };
    }
}
