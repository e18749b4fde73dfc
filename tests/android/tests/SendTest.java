import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import android.os.IBinder;
import android.os.Parcel;
import android.os.ServiceManager;
import android.telephony.SmsManager;
import android.telephony.SmsMessage;
import com.android.internal.telephony.RILConstants;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Fired;
import rig.Event.Submit;
import rig.Identity;
import rig.Patience;
import rig.Token;
import rig.phone.Release;

/** From the real SmsManager, through the daemon and the shim, to the modem and back. */
public class SendTest {
    private static final int SUB = Device.SUB_IDS.get(0);

    private final Device device = Device.ismsd();
    private final App messaging = device.app(Identity.MESSAGING);

    @Test
    public void shortTextAndItsReport() {
        App.Sending sending = messaging.send(Pdus.FRIEND, "Hello");
        Submit submit = device.acceptAll(sending, 41).get(0);
        assertTrue(submit.byShim());
        assertEquals("Hello", Pdus.read(submit).getMessageBody());
        assertEquals(Pdus.FRIEND, Pdus.read(submit).getRecipientAddress());
        Fired sent = sending.sent().get(0).next();
        assertEquals(-1, sent.code());
        assertEquals(Map.of("format", "'3gpp'", "ims", "false"), sent.fillIn().extras());

        device.receiveReport(Pdus.report(41, Pdus.FRIEND, 0));
        Checks.assertAcknowledged(device);
        SmsMessage report = Checks.reportIn(sending.delivered().next());
        assertTrue(report.isStatusReportMessage());
        assertEquals(0, report.getStatus());
        assertEquals(Pdus.FRIEND, report.getRecipientAddress());
    }

    @Test
    public void longText() {
        assertGoesInParts("A long text, with {braces} and a € sign. ".repeat(9), 3);
    }

    @Test
    public void emoji() {
        assertGoesInParts("Grüße 👋🏽 🇪🇪 ".repeat(6), 2);
    }

    private void assertGoesInParts(String text, int count) {
        App.Sending sending = messaging.send(Pdus.FRIEND, text);
        List<Submit> parts = device.acceptAll(sending, 50);
        assertEquals(count, parts.size());
        assertEquals(
                text,
                parts.stream()
                        .map(part -> Pdus.read(part).getMessageBody())
                        .collect(Collectors.joining()));
        for (int i = 0; i < count; i++) {
            boolean last = i == count - 1;
            assertEquals(last ? "sendSMS" : "sendSMSExpectMore", parts.get(i).method());
            Fired sent = sending.sent().get(i).next();
            assertEquals(-1, sent.code());
            assertEquals(last, sent.fillIn().intent().getBooleanExtra("SendNextMsg", false));
        }
    }

    @Test
    public void data() {
        Token sent = new Token();
        byte[] data = {0, 1, -2, -1};
        messaging.run(
                () ->
                        App.manager(SUB)
                                .sendDataMessage(
                                        Pdus.FRIEND, null, (short) 16001, data, sent.intent(), null));
        Submit submit = device.nextSubmit();
        SmsMessage message = Pdus.read(submit);
        assertArrayEquals(data, message.getUserData());
        assertEquals(16001, message.mWrappedSmsMessage.getUserDataHeader().portAddrs.destPort);
        device.accept(submit, 1);
        Checks.assertSent(sent);
    }

    @Test
    public void failureCarriesTheNetworksCause() {
        App.Sending sending = messaging.send(Pdus.FRIEND, "Refused");
        device.answer(device.nextSubmit(), RILConstants.NETWORK_REJECT, 1, 21);
        Fired sent = sending.sent().get(0).next();
        assertEquals(SmsManager.RESULT_RIL_NETWORK_REJECT, sent.code());
        assertEquals(21, sent.fillIn().intent().getIntExtra("errorCode", -1));
    }

    @Test
    public void stalledModemDoesNotHoldUpTheOtherSim() {
        App.Sending first = messaging.send(Pdus.FRIEND, "Stalled");
        Submit stalled = device.nextSubmit();
        App.Sending second = messaging.send(Device.SUB_IDS.get(1), Pdus.FRIEND, "Other", false);
        assertEquals(1, device.acceptAll(second, 1).get(0).slot());
        Checks.assertSent(second.sent().get(0));
        device.accept(stalled, 1);
        Checks.assertSent(first.sent().get(0));
    }

    @Test
    public void visualVoicemailGoesThroughTheDaemon() {
        Token sent = new Token();
        device.run(
                phone -> Release.sendVoicemailText(phone, SUB, Pdus.FRIEND, "STATUS", sent.intent()));
        Submit submit = device.nextSubmit();
        assertTrue(submit.byShim());
        assertEquals("STATUS", Pdus.read(submit).getMessageBody());
        device.accept(submit, 1);
        Checks.assertSent(sent);
    }

    @Test
    public void wakeLockIsHeldOnlyInFlight() {
        Patience.until("the wake lock to be free", () -> !isAwake());
        App.Sending sending = messaging.send(Pdus.FRIEND, "Awake");
        Submit submit = device.nextSubmit();
        Patience.until("the wake lock to be held", this::isAwake);
        device.accept(submit, 1);
        Checks.assertSent(sending.sent().get(0));
        Patience.until("the wake lock to be released", () -> !isAwake());
    }

    private boolean isAwake() {
        return device.query(phone -> phone.system.wakeLocks.containsValue("ismsd"));
    }

    @Test
    public void appWithoutPermissionIsRefused() {
        App stranger = device.app(Identity.STRANGER);
        SecurityException refusal =
                assertThrows(SecurityException.class, () -> stranger.send(Pdus.FRIEND, "No"));
        assertTrue(refusal.getMessage(), refusal.getMessage().contains("SEND_SMS"));
        Checks.assertSends(device, "Nothing went before this");
    }

    @Test
    public void appsCannotUseThePrivateInterface() {
        for (Identity app : List.of(Identity.STRANGER, Identity.MESSAGING)) {
            // attach, attachRadio and tell.
            for (int code : List.of(1, 2, 3)) {
                assertThrows(
                        SecurityException.class,
                        () -> device.app(app).run(() -> callPrivateInterface(code)));
            }
        }
        assertTrue(Checks.assertSends(device, "The shim is still attached").byShim());
    }

    private static void callPrivateInterface(int code) throws Exception {
        IBinder daemon = ServiceManager.getService("ismsd");
        Parcel data = Parcel.obtain();
        Parcel reply = Parcel.obtain();
        data.writeInterfaceToken("ismsd.shim.IDaemon");
        data.writeInt(1);
        data.writeStrongBinder(new android.os.Binder());
        daemon.transact(code, data, reply, 0);
        reply.readException();
    }
}
