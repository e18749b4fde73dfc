import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNotEquals;

import android.app.Activity;
import android.telephony.SmsManager;
import android.telephony.SmsMessage;
import android.telephony.ims.stub.ImsSmsImplBase;
import java.time.Duration;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.junit.After;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;
import rig.App;
import rig.Device;
import rig.Event.Fired;
import rig.Identity;
import rig.Patience;
import rig.Token;
import rig.phone.FakeIms;

/**
 * Our own scenarios for what the SMS tests of CTS's ImsServiceTest require. Stock Android takes
 * them too, which shows that they ask nothing more.
 */
@RunWith(Parameterized.class)
public class CtsImsServiceTest {
    private static final int SUB = Device.SUB_IDS.get(0);
    private static final String TO = "5555550142";
    private static final String SERVICE_CENTRE = "5555550000";

    /** An SMS-SUBMIT of "Hey" to that number, from after its TP-MR. */
    private static final String SUBMIT = "0A815555551024000003C8721E";

    private final Device device;

    public CtsImsServiceTest(String name) {
        device = name.equals("stock") ? Device.stock() : Device.ismsd();
        ImsServiceTest.connected(device, SmsMessage.FORMAT_3GPP);
    }

    @Parameterized.Parameters(name = "{0}")
    public static List<String> devices() {
        return List.of("stock", "ismsd");
    }

    @After
    public void disconnect() {
        device.run(FakeIms::disconnect);
        ImsServiceTest.awaitFormat(device, "none");
    }

    /** Sends with one intent or the other. The service must get exactly the expected PDU. */
    private FakeIms.Send send(Token sent, Token delivered) {
        device.app(Identity.SENDER)
                .run(
                        () ->
                                App.manager(SUB)
                                        .sendTextMessage(
                                                TO,
                                                SERVICE_CENTRE,
                                                "Hey",
                                                sent == null ? null : sent.intent(),
                                                delivered == null ? null : delivered.intent()));
        FakeIms.Send send = device.events.next(FakeIms.Send.class, any -> true);
        int firstOctet = delivered == null ? 0x01 : 0x21;
        assertEquals("%02X%02X".formatted(firstOctet, send.reference()) + SUBMIT, send.pdu());
        return send;
    }

    private void answer(FakeIms.Send send, int status, int result, int cause) {
        device.run(phone -> FakeIms.answer(send, status, send.reference(), result, cause));
    }

    @Test
    public void aTextIsSent() {
        Token sent = new Token();
        answer(send(sent, null), ImsSmsImplBase.SEND_STATUS_OK, SmsManager.RESULT_ERROR_NONE, -1);
        Checks.assertSent(sent);
    }

    @Test
    public void aFailureCarriesTheNetworksCause() {
        Token sent = new Token();
        answer(
                send(sent, null),
                ImsSmsImplBase.SEND_STATUS_ERROR,
                SmsManager.RESULT_ERROR_GENERIC_FAILURE,
                41);
        Fired result = sent.next();
        assertNotEquals(Activity.RESULT_OK, result.code());
        assertEquals(41, result.fillIn().intent().getIntExtra("errorCode", 0));
    }

    /** Before Android 11, a service gave the message reference as the report's token. */
    @Test
    public void aReportForAnotherNumberCountsWithTheReferenceAsItsToken() {
        assertReported(reference -> reference);
    }

    @Test
    public void aReportForAnotherNumberCountsWithATokenOfItsOwn() {
        assertReported(reference -> 987654321);
    }

    private void assertReported(IntUnaryOperator tokenFor) {
        Token delivered = new Token();
        FakeIms.Send send = send(null, delivered);
        answer(send, ImsSmsImplBase.SEND_STATUS_OK, SmsManager.RESULT_ERROR_NONE, -1);
        // Only the reference is right. The recipient is 246810, and it is 00:00 on 45 December.
        String impossibleDate = "62215400000000";
        String report =
                "0006%02X".formatted(send.reference()) + "0681428601" + impossibleDate.repeat(2) + "00";
        int token = tokenFor.applyAsInt(send.reference());
        device.run(phone -> FakeIms.receiveReport(token, SmsMessage.FORMAT_3GPP, report));
        assertEquals(new FakeIms.Ack(token, true, ImsSmsImplBase.STATUS_REPORT_STATUS_OK), nextAck());
        assertEquals(Activity.RESULT_OK, delivered.next().code());
    }

    /** ismsd takes the same PDU within five minutes for a repeat after a lost acknowledgement. */
    @Test
    public void theSameOldTextIsDeliveredOnALaterRun() {
        receiveOldText();
        // Once a later text is out, the phone has finished with the old one.
        Checks.assertReceives(device, "Between two runs");
        if (device.isServedByDaemon()) {
            Patience.until("the daemon to be idle", () -> !isAwake());
            device.skipAhead(Duration.ofMinutes(6));
        }
        receiveOldText();
    }

    private void receiveOldText() {
        // "Old", sent on 1 February 2014.
        String pdu = "07915155550500F0040B915155550501F00000" + "41201021000000" + "034F3619";
        device.run(phone -> FakeIms.receive(7, SmsMessage.FORMAT_3GPP, pdu));
        assertEquals(new FakeIms.Ack(7, false, ImsSmsImplBase.DELIVER_STATUS_OK), nextAck());
        Checks.assertHandedOver(device, "Old");
    }

    private boolean isAwake() {
        return device.query(phone -> phone.system.wakeLocks.containsValue("ismsd"));
    }

    private FakeIms.Ack nextAck() {
        return device.events.next(FakeIms.Ack.class, any -> true);
    }
}
