import static org.junit.Assert.assertEquals;

import android.Manifest.permission;
import android.app.Activity;
import android.content.Context;
import com.android.ismsd.tests.LoopbackTest;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.Test;
import org.junit.runner.JUnitCore;
import org.junit.runner.Request;
import org.junit.runner.Result;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;
import rig.App;
import rig.CuttlefishModem;
import rig.Device;
import rig.Event.Broadcast;
import rig.Identity;
import rig.InstrumentedApp;
import rig.Patience;
import rig.Shell;

/**
 * Runs each test of IsmsDeviceTests, from its own source in tests/device, in an app's process.
 * Meanwhile this process plays Cuttlefish's modem, and passes the phone's broadcasts to the app.
 */
@RunWith(Parameterized.class)
public class DeviceScenariosTest {
    /** The device's tests, with the rig in place of Android's instrumentation. */
    public static final class InRig extends LoopbackTest {
        @Override
        protected Context context() {
            return InstrumentedApp.instance();
        }

        @Override
        protected String dump() {
            return Shell.run("smsctl", "--socket", "binder:", "status", "--json");
        }
    }

    /** In the app: the test that is running. */
    private static CompletableFuture<Result> running;

    private final String scenario;

    public DeviceScenariosTest(String scenario) {
        this.scenario = scenario;
    }

    @Parameterized.Parameters(name = "{0}")
    public static List<String> scenarios() {
        return Arrays.stream(LoopbackTest.class.getMethods())
                .filter(method -> method.isAnnotationPresent(Test.class))
                .map(Method::getName)
                .sorted()
                .toList();
    }

    @Test
    public void passes() throws Throwable {
        Device device = Device.ismsd();
        App app = device.app(Identity.SENDER);
        CuttlefishModem modem = new CuttlefishModem(device);
        device.run(phone -> phone.context.packages.grant(Identity.SENDER, permission.DUMP));
        String method = scenario;
        app.run(() -> start(method));
        Patience.until(
                scenario + " to end",
                () -> {
                    modem.carryWaiting();
                    for (Broadcast it : device.events.drain(Broadcast.class, any -> true)) {
                        app.run(() -> InstrumentedApp.instance().deliver(it.intent(), Activity.RESULT_OK));
                    }
                    return app.call(() -> running.isDone());
                });
        Result result = app.call(() -> running.join());
        if (!result.wasSuccessful()) {
            throw result.getFailures().get(0).getException();
        }
        assertEquals(1, result.getRunCount());
    }

    /** In the app. */
    private static void start(String method) {
        running =
                CompletableFuture.supplyAsync(
                        () -> new JUnitCore().run(Request.method(InRig.class, method)),
                        task -> new Thread(task).start());
    }
}
