import static org.junit.Assert.assertEquals;

import android.app.Activity;
import android.content.Intent;
import android.provider.Telephony.Sms.Intents;
import android.telephony.SmsMessage;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import rig.App;
import rig.Device;
import rig.Event.Ack;
import rig.Event.Fired;
import rig.Event.Submit;
import rig.Identity;
import rig.Token;

/** Steps that many tests take. */
final class Checks {
    private Checks() {}

    static void assertSent(Token part) {
        assertEquals(Activity.RESULT_OK, part.next().code());
    }

    static void assertAcknowledged(Device device) {
        assertEquals(new Ack(0, SmsMessage.FORMAT_3GPP, true, "0"), device.nextAck());
    }

    /** Messaging sends a text, which must be the next thing that the modem gets. */
    static Submit assertSends(Device device, String text) {
        App.Sending sending = device.app(Identity.MESSAGING).send(Pdus.FRIEND, text);
        Submit submit = device.acceptAll(sending, 200).get(0);
        assertEquals(text, Pdus.read(submit).getMessageBody());
        assertSent(sending.sent().get(0));
        return submit;
    }

    /** A text arrives, and must be the next thing that apps get. */
    static void assertReceives(Device device, String text) {
        device.receive(Pdus.text(text));
        assertAcknowledged(device);
        assertHandedOver(device, text);
    }

    /** The next two broadcasts carry this text: to the default app, then to all. */
    static void assertHandedOver(Device device, String text) {
        for (String action : List.of(Intents.SMS_DELIVER_ACTION, Intents.SMS_RECEIVED_ACTION)) {
            Intent intent = device.nextBroadcast().intent();
            assertEquals(action, intent.getAction());
            assertEquals(text, textOf(intent));
        }
    }

    /** The default app finishes with a text at last, which then goes to all, and only to them. */
    static void assertUnstuck(Device device, String text) {
        device.run(phone -> phone.context.finishStuck());
        Intent intent = device.nextBroadcast().intent();
        assertEquals(Intents.SMS_RECEIVED_ACTION, intent.getAction());
        assertEquals(text, textOf(intent));
    }

    static String textOf(Intent broadcast) {
        return Arrays.stream(Intents.getMessagesFromIntent(broadcast))
                .map(SmsMessage::getMessageBody)
                .collect(Collectors.joining());
    }

    /** The status report in a delivery intent, read as Messaging reads it. */
    static SmsMessage reportIn(Fired delivery) {
        Intent intent = delivery.fillIn().intent();
        return SmsMessage.createFromPdu(
                intent.getByteArrayExtra("pdu"), intent.getStringExtra("format"));
    }
}
