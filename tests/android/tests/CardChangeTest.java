import static org.junit.Assert.assertEquals;

import android.provider.Telephony.Sms.Intents;
import android.telephony.SmsManager;
import android.telephony.SmsMessage;
import java.util.List;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event;
import rig.Identity;
import rig.Patience;

/** As cards come and go, a message stays with its own. */
public class CardChangeTest {
    private final Device ismsd = Device.ismsd();
    private final App app = ismsd.app(Identity.MESSAGING);

    @Test
    public void aQueuedPartIsNotSentByTheCardThatReplacesItsOwn() {
        String text = Pdus.text("For the new card");
        App.Sending sending = app.send(Device.SUB_IDS.get(1), Pdus.FRIEND, "x".repeat(200), false);
        Event.Submit first = ismsd.nextSubmit();
        ismsd.run(phone -> phone.changeCard(1, 11));
        Patience.until(
                "the daemon to hear of the card",
                () -> ismsd.status(0).toString().contains("\"subscription\":11"));
        ismsd.accept(first, 1);
        Checks.assertSent(sending.sent().get(0));
        assertEquals(SmsManager.RESULT_RIL_SIM_ABSENT, sending.sent().get(1).next().code());
        assertEquals(List.of(), ismsd.events.drain(Event.Submit.class, any -> true));

        ismsd.run(phone -> phone.radio(1).receive(SmsMessage.FORMAT_3GPP, text));
        assertEquals(new Event.Ack(1, "3gpp", true, "0"), ismsd.nextAck());
        assertEquals("11", ismsd.nextBroadcast().parcelled().extras().get("subscription"));
        assertEquals(Intents.SMS_RECEIVED_ACTION, ismsd.nextBroadcast().intent().getAction());
    }
}
