import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import android.os.Bundle;
import android.telephony.SmsManager;
import java.util.Map;
import org.junit.BeforeClass;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Fired;
import rig.Identity;
import rig.Token;

/** With no phone process, the daemon writes intents and bundles itself. Android must read them. */
public class StandaloneTest {
    private static final int SIM = 1;
    private static Device device;

    private final App app = device.app(Identity.MESSAGING);

    @BeforeClass
    public static void start() {
        device = Device.switchedOff();
        device.startStandalone(Identity.MESSAGING);
    }

    @Test
    public void sentAndDeliveryIntents() {
        App.Sending sending = app.send(SIM, Pdus.FRIEND, "é😀".repeat(30), true);
        Fired first = sending.sent().get(0).next();
        assertEquals(-1, first.code());
        assertEquals(Map.of("format", "'3gpp'", "ims", "false"), first.fillIn().extras());
        assertEquals("true", sending.sent().get(1).next().fillIn().extras().get("SendNextMsg"));
        assertEquals(0, Checks.reportIn(sending.delivered().next()).getStatus());
    }

    @Test
    public void failureWithALongExtra() {
        Token sent = new Token();
        String tooLong = "x".repeat(161);
        app.run(
                () ->
                        App.manager(SIM)
                                .sendTextMessage(
                                        Pdus.FRIEND, null, tooLong, sent.intent(), null, 1L << 40));
        Fired failure = sent.next();
        assertEquals(SmsManager.RESULT_ERROR_GENERIC_FAILURE, failure.code());
        assertEquals(1L << 40, failure.fillIn().intent().getLongExtra("MessageId", 0));
    }

    @Test
    public void carrierConfigValues() {
        assertTrue(
                app.call(
                        () -> {
                            Bundle values = App.manager(SIM).getCarrierConfigValues();
                            return values.getBoolean(SmsManager.MMS_CONFIG_MULTIPART_SMS_ENABLED);
                        }));
    }

    @Test
    public void anotherUidIsRefused() {
        App stranger = device.app(Identity.STRANGER);
        assertThrows(SecurityException.class, () -> stranger.send(SIM, Pdus.FRIEND, "No", false));
    }
}
