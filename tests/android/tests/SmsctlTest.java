import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import android.Manifest.permission;
import android.os.Process;
import android.telephony.SmsMessage;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;
import rig.Device;
import rig.Event.Submit;
import rig.Identity;
import rig.Patience;
import rig.phone.FakeRadio;

/** smsctl as `adb shell` runs it, before and after `adb root`. Android has no package for root. */
@RunWith(Parameterized.class)
public class SmsctlTest {
    private final Device device = Device.ismsd();
    private final int uid;

    public SmsctlTest(String user) {
        uid = user.equals("root") ? Process.ROOT_UID : Identity.SHELL.uid;
    }

    @Parameterized.Parameters(name = "{0}")
    public static List<String> users() {
        return List.of("root", "shell");
    }

    /** Runs `smsctl send`, which must succeed, and accepts the parts that it gives the modem. */
    private List<Submit> send(int parts, String... arguments) {
        List<String> command = new ArrayList<>(List.of("send", Pdus.FRIEND));
        command.addAll(List.of(arguments));
        CompletableFuture<String> run =
                CompletableFuture.supplyAsync(
                        () -> device.smsctl(uid, command.toArray(String[]::new)),
                        task -> new Thread(task).start());
        List<Submit> accepted = new ArrayList<>();
        Patience.until(
                parts + " parts from smsctl",
                () -> {
                    for (Submit part : device.events.drain(Submit.class, any -> true)) {
                        accepted.add(part);
                        device.accept(part, accepted.size());
                    }
                    return run.isCompletedExceptionally() || accepted.size() >= parts;
                });
        run.join();
        assertEquals(parts, accepted.size());
        return accepted;
    }

    @Test
    public void sendsAShortText() {
        assertEquals("Hello", Pdus.read(send(1, "Hello").get(0)).getMessageBody());
    }

    @Test
    public void sendsALongText() {
        String text = "0123456789".repeat(20);
        List<Submit> parts = send(2, text);
        assertEquals(
                text,
                Pdus.read(parts.get(0)).getMessageBody() + Pdus.read(parts.get(1)).getMessageBody());
    }

    @Test
    public void sendsData() {
        SmsMessage data = Pdus.read(send(1, "Hello", "--port", "9200").get(0));
        assertEquals(9200, data.mWrappedSmsMessage.getUserDataHeader().portAddrs.destPort);
    }

    @Test
    public void sendsWithAValidityPeriodAndDoesNotWait() {
        // TP-VPF says "relative", and TP-VP 0x0B is one hour.
        String pdu = send(1, "Hi", "--validity", "1h", "--no-wait").get(0).pdu();
        assertEquals("11" + "0B915155550501F000000B02C834", pdu.substring(0, 2) + pdu.substring(4));
    }

    @Test
    public void readsTheServiceCentre() {
        // The real shell has this permission.
        device.run(
                phone ->
                        phone.context.packages.grant(
                                Identity.SHELL, permission.READ_PRIVILEGED_PHONE_STATE));
        assertTrue(device.smsctl(uid, "sim", "smsc").contains(FakeRadio.SMSC));
    }

    @Test
    public void showsTheStatus() {
        assertTrue(device.status(uid).has("sims"));
    }
}
