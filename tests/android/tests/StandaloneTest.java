import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import android.telephony.SmsManager;
import java.util.Map;
import org.junit.BeforeClass;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Fired;
import rig.Identity;
import rig.ReleaseLimit;
import rig.Token;

/** With no phone process, the daemon writes intents and bundles itself. Android must read them. */
public class StandaloneTest {
    private static final int SIM = 1;
    private static Device device;

    private final App app = device.app(Identity.MESSAGING);

    @BeforeClass
    public static void start() {
        device = Device.switchedOff();
        device.startStandalone(Identity.MESSAGING, "--fail", "53", "--times", "1");
    }

    @Test
    @ReleaseLimit(last = 15, why = "standalone, the daemon writes Android 15's layout of an Intent")
    public void intentsWithEachTypeOfExtra() {
        // The modem fails its first send.
        Token sent = new Token();
        app.run(() -> App.manager(SIM).sendTextMessage(
                Pdus.FRIEND, null, "Fails", sent.intent(), null, 1L << 40));
        Fired failure = sent.next();
        assertEquals(SmsManager.RESULT_RIL_NETWORK_REJECT, failure.code());
        assertEquals(1L << 40, failure.fillIn().intent().getLongExtra("MessageId", 0));

        App.Sending sending = app.send(SIM, Pdus.FRIEND, "é😀".repeat(30), true);
        Fired first = sending.sent().get(0).next();
        assertEquals(-1, first.code());
        assertEquals(Map.of("format", "'3gpp'", "ims", "false"), first.fillIn().extras());
        assertEquals("true", sending.sent().get(1).next().fillIn().extras().get("SendNextMsg"));
        assertEquals(0, Checks.reportIn(sending.delivered().next()).getStatus());
    }

    @Test
    public void carrierConfigValues() {
        assertTrue(app.call(() -> App.isms().getCarrierConfigValuesForSubscriber(SIM).isEmpty()));
    }

    @Test
    public void anotherUidIsRefused() {
        App stranger = device.app(Identity.STRANGER);
        assertThrows(SecurityException.class, () -> stranger.send(SIM, Pdus.FRIEND, "No", false));
    }
}
