import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNull;

import android.Manifest.permission;
import android.content.Intent;
import android.provider.Telephony.Sms.Intents;
import android.telephony.SmsMessage;
import java.util.List;
import java.util.Map;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Broadcast;
import rig.Identity;
import rig.Patience;
import rig.Reflect;
import rig.phone.FakeContext;
import rig.phone.PhoneProcess;

/** From the modem, through the shim and the daemon, to broadcasts that Android's readers read. */
public class ReceiveTest {
    private final Device device = Device.ismsd();

    @Test
    public void plainText() {
        device.receive(Pdus.text("Plain"));
        Checks.assertAcknowledged(device);

        Broadcast deliver = device.nextBroadcast();
        assertEquals(Intents.SMS_DELIVER_ACTION, deliver.intent().getAction());
        assertEquals(permission.RECEIVE_SMS, deliver.permission());
        assertEquals(
                Identity.MESSAGING.packageName, deliver.intent().getComponent().getPackageName());
        SmsMessage message = Intents.getMessagesFromIntent(deliver.intent())[0];
        assertEquals("Plain", message.getMessageBody());
        assertEquals(Pdus.FRIEND, message.getOriginatingAddress());
        assertEquals((int) Device.SUB_IDS.get(0), deliver.intent().getIntExtra("subscription", -1));

        Intent received = device.nextBroadcast().intent();
        assertEquals(Intents.SMS_RECEIVED_ACTION, received.getAction());
        assertNull(received.getComponent());
        assertEquals("Plain", Checks.textOf(received));
    }

    @Test
    public void longTextOutOfOrder() {
        List<String> parts = List.of("One, ", "two, ", "three");
        for (int index : List.of(3, 1, 2)) {
            device.receive(Pdus.part(1, index, 3, parts.get(index - 1)));
            Checks.assertAcknowledged(device);
        }
        Checks.assertHandedOver(device, "One, two, three");
    }

    @Test
    public void dataForAPort() {
        device.receive(Pdus.data(16001, "00FF7F"));
        Checks.assertAcknowledged(device);
        Intent intent = device.nextBroadcast().intent();
        assertEquals(Intents.DATA_SMS_RECEIVED_ACTION, intent.getAction());
        assertEquals("sms://localhost:16001", intent.getDataString());
        assertEquals(
                "00FF7F",
                Pdus.HEX.formatHex(Intents.getMessagesFromIntent(intent)[0].getUserData()));
    }

    @Test
    public void mmsNotification() {
        device.receive(Pdus.mmsPush("receive"));
        Checks.assertAcknowledged(device);
        for (String action :
                List.of(Intents.WAP_PUSH_DELIVER_ACTION, Intents.WAP_PUSH_RECEIVED_ACTION)) {
            Broadcast push = device.nextBroadcast();
            assertEquals(action, push.intent().getAction());
            assertEquals(permission.RECEIVE_MMS, push.permission());
            assertEquals("application/vnd.wap.mms-message", push.intent().getType());
            assertEquals(Pdus.mmsNotification("receive"), push.parcelled().extras().get("data"));
        }
        App messaging = device.app(Identity.MESSAGING);
        long size = messaging.call(() -> App.isms().getWapMessageSize(Pdus.MMS_LOCATION));
        assertEquals(4096, size);
    }

    @Test
    public void heldUntilTheUserUnlocks() {
        device.run(phone -> phone.setUserUnlocked(false));
        device.receive(Pdus.text("Locked"));
        Checks.assertAcknowledged(device);
        Checks.assertSends(device, "Time enough for a broadcast");
        assertEquals(List.of(), device.events.drain(Broadcast.class, any -> true));
        device.run(phone -> phone.setUserUnlocked(true));
        Checks.assertHandedOver(device, "Locked");
    }

    /** Each of them gets a new inbound handler of its own. */
    @Test
    public void textsThatWaitedForTheUserKeepTheirOrder() {
        List<String> texts = List.of("First in line", "Second in line", "Third in line");
        device.run(phone -> phone.setUserUnlocked(false));
        for (String text : texts) {
            device.receive(Pdus.text(text));
            Checks.assertAcknowledged(device);
        }
        // One that is still on its way as the user unlocks overtakes the others, as on stock Android.
        Patience.until("all to wait", () -> device.query(ReceiveTest::waitingForUnlock) == 3);
        device.run(phone -> phone.setUserUnlocked(true));
        for (String action : List.of(Intents.SMS_DELIVER_ACTION, Intents.SMS_RECEIVED_ACTION)) {
            for (String text : texts) {
                Broadcast next = device.events.next(
                        Broadcast.class, it -> it.intent().getAction().equals(action));
                assertEquals(text, Checks.textOf(next.intent()));
            }
        }
    }

    private static int waitingForUnlock(PhoneProcess phone) {
        Object controller = phone.phone(0).getIccSmsInterfaceManager().mDispatchersController;
        Object shim = Reflect.get(controller, "mShim");
        Object inbox = Reflect.<Map<?, ?>>get(shim, "mInboxes").get(0);
        return Reflect.<List<?>>get(inbox, "mUntilUnlock").size();
    }

    @Test
    public void aTextThatNoAppGotIsOfferedAgain() {
        device.run(phone -> phone.context.refusedAction = Intents.SMS_DELIVER_ACTION);
        device.receive(Pdus.text("At the second try"));
        Checks.assertAcknowledged(device);
        device.events.next(FakeContext.Refused.class, any -> true);
        device.run(phone -> phone.context.refusedAction = null);
        Checks.assertHandedOver(device, "At the second try");
    }
}
