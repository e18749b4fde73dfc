import static org.junit.Assert.assertEquals;

import android.provider.Telephony.Sms.Intents;
import android.telephony.CarrierConfigManager;
import java.util.List;
import org.junit.Test;
import rig.Device;
import rig.Event;
import rig.Patience;

/** What goes wrong on a message's way to the apps neither loses it nor repeats it. */
public class HandOverTest {
    private final Device ismsd = Device.ismsd();
    private final long before = ismsd.counter("handed_over");

    private void awaitHandOver() {
        Patience.until("the hand-over to end", () -> ismsd.counter("handed_over") > before);
    }

    @Test
    public void aFailureAfterTheDefaultAppHasItEndsTheHandOver() {
        ismsd.run(phone -> phone.context.refusedAction = Intents.SMS_RECEIVED_ACTION);
        ismsd.receive(Pdus.text("Only once"));
        Checks.assertAcknowledged(ismsd);
        awaitHandOver();
        assertEquals(Intents.SMS_DELIVER_ACTION, ismsd.nextBroadcast().intent().getAction());
        assertEquals(List.of(), ismsd.events.drain(Event.Broadcast.class, any -> true));
    }

    @Test
    public void aFilterThatThrowsLetsTheTextPass() {
        // The missed-call filter compiles this for each text from that sender.
        ismsd.run(
                phone -> phone.telephony.changeCarrierConfig(config -> {
                    config.putStringArray(
                            CarrierConfigManager
                                    .KEY_MISSED_INCOMING_CALL_SMS_ORIGINATOR_STRING_ARRAY,
                            new String[] {Pdus.FRIEND});
                    config.putStringArray(
                            CarrierConfigManager.KEY_MISSED_INCOMING_CALL_SMS_PATTERN_STRING_ARRAY,
                            new String[] {null});
                }));
        Checks.assertReceives(ismsd, "Past a broken filter");
    }

    @Test
    public void aPushThatClaimsAHugeHeaderIsDropped() {
        ismsd.receive(Pdus.data(2948, "010687FFFFFF70BEAF84"));
        Checks.assertAcknowledged(ismsd);
        awaitHandOver();
        Checks.assertReceives(ismsd, "The phone process lives");
    }

    @Test
    public void aStuckReceiverHoldsNoOtherMessageUp() {
        ismsd.run(phone -> phone.context.receiversStuck = true);
        ismsd.receive(Pdus.text("Stuck"));
        Checks.assertAcknowledged(ismsd);
        assertEquals("Stuck", Checks.textOf(ismsd.nextBroadcast().intent()));
        ismsd.run(phone -> phone.context.receiversStuck = false);
        Checks.assertReceives(ismsd, "Not held up");
        Checks.assertUnstuck(ismsd, "Stuck");
    }
}
