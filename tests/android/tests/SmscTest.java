import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNull;

import android.telephony.SmsMessage;
import android.telephony.ims.stub.ImsSmsImplBase;
import java.util.Locale;
import org.junit.After;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Submit;
import rig.Identity;
import rig.Token;
import rig.phone.FakeIms;
import rig.phone.FakeRadio;

/** Which service centre a part names. The modem knows its own, but an ImsService must be told. */
public class SmscTest {
    private static final String OTHER = "+15555550001";
    private static final String OTHER_PDU = "07915155550500F1";

    private final Device device = Device.ismsd();
    private final App messaging = device.app(Identity.MESSAGING);

    @After
    public void disconnect() {
        device.run(FakeIms::disconnect);
        ImsServiceTest.awaitFormat(device, "none");
    }

    @Test
    public void theModemIsNotAskedForItsOwn() {
        int before = questions();
        assertNull(Checks.assertSends(device, "By the modem").smsc());
        assertEquals(before, questions());
    }

    @Test
    public void theImsServiceIsToldTheLatest() {
        connect();
        assertEquals(FakeRadio.SMSC_PDU, smscOfAText());
        device.run(phone -> phone.radio(0).smsc = OTHER);
        assertEquals(OTHER_PDU, smscOfAText());
    }

    @Test
    public void aLongTextAsksOnce() {
        connect();
        int before = questions();
        for (Token part : messaging.send(Pdus.FRIEND, "a".repeat(400)).sent()) {
            assertEquals(FakeRadio.SMSC_PDU, accept(part));
        }
        assertEquals(before + 1, questions());
    }

    @Test
    public void theSendersOwnComesFirst() {
        connect();
        Token sent = new Token();
        int sub = Device.SUB_IDS.get(0);
        messaging.run(
                () -> App.manager(sub).sendTextMessage(Pdus.FRIEND, OTHER, "Hi", sent.intent(), null));
        assertEquals(OTHER_PDU, accept(sent));
    }

    @Test
    public void aTextThatWasQueuedBeforeImsRegisteredHasOneToo() {
        App.Sending first = messaging.send(Pdus.FRIEND, "First");
        Submit stalled = device.nextSubmit();
        App.Sending second = messaging.send(Pdus.FRIEND, "Second");
        connect();
        device.accept(stalled, 1);
        Checks.assertSent(first.sent().get(0));
        assertEquals(FakeRadio.SMSC_PDU, accept(second.sent().get(0)));
    }

    @Test
    public void anAnswerInTheFormOfAtIsRead() {
        connect();
        device.run(phone -> phone.radio(0).smsc = "\"" + OTHER + "\",145");
        assertEquals(OTHER_PDU, smscOfAText());
    }

    @Test
    public void aModemThatNamesNoneHoldsNothingUp() {
        connect();
        // Null is no answer at all.
        for (String answer : new String[] {"", "\"\",129", "None", "1".repeat(30), null}) {
            device.run(phone -> phone.radio(0).smsc = answer);
            assertNull(answer, smscOfAText());
        }
    }

    private void connect() {
        ImsServiceTest.connected(device, SmsMessage.FORMAT_3GPP);
    }

    private int questions() {
        return device.query(phone -> phone.radio(0).smscQuestions.get());
    }

    private String smscOfAText() {
        return accept(messaging.send(Pdus.FRIEND, "Hello").sent().get(0));
    }

    /** The ImsService sends the next part. Returns the service centre that it was given. */
    private String accept(Token part) {
        FakeIms.Send send = device.events.next(FakeIms.Send.class, any -> true);
        device.run(phone -> FakeIms.answer(send, ImsSmsImplBase.SEND_STATUS_OK, 1, 0, -1));
        Checks.assertSent(part);
        return send.smsc() == null ? null : send.smsc().toUpperCase(Locale.ROOT);
    }
}
