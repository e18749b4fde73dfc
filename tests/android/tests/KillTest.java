import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import android.telephony.SmsManager;
import java.util.List;
import java.util.function.BiConsumer;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Ack;
import rig.Event.Fired;
import rig.Event.Submit;
import rig.Identity;
import rig.Patience;

/** SIGKILL in the middle of messages: nothing is lost, sent twice or left without a result. */
public class KillTest {
    private final Device device = Device.ismsd();
    private final App messaging = device.app(Identity.MESSAGING);

    @Test
    public void daemonInTheMiddleOfEverything() {
        assertSurvives(
                71,
                () -> {
                    device.killDaemon();
                    device.startDaemon();
                },
                // The phone process is still handing it over, and does not start again.
                Checks::assertUnstuck);
    }

    @Test
    public void phoneInTheMiddleOfEverything() {
        assertSurvives(
                72,
                () -> {
                    device.killPhone();
                    device.startPhone(Device.Image.ISMSD);
                },
                Checks::assertHandedOver);
    }

    /** The number keeps one run's messages apart from another's. */
    private void assertSurvives(
            int number, Runnable killAndRestart, BiConsumer<Device, String> assertFinished) {
        // A report is awaited.
        App.Sending earlier = messaging.send(Pdus.FRIEND, "Earlier");
        device.acceptAll(earlier, number);
        Checks.assertSent(earlier.sent().get(0));
        // Half of a message is in.
        device.receive(Pdus.part(number, 1, 2, "Before, "));
        Checks.assertAcknowledged(device);
        // Of three parts, one is sent, one is with the modem and one waits.
        App.Sending sending = messaging.send(Pdus.FRIEND, "a".repeat(153) + "b".repeat(153) + "c");
        device.accept(device.nextSubmit(), 1);
        Checks.assertSent(sending.sent().get(0));
        assertEquals("b".repeat(153), Pdus.read(device.nextSubmit()).getMessageBody());
        // Another text is acknowledged, but its receiver has not finished. Tasks go in order, so the
        // daemon knows by then that the first part's intent was fired, and will not fire it again.
        String unfinished = "Unfinished " + number;
        device.run(phone -> phone.context.receiversStuck = true);
        device.receive(Pdus.text(unfinished));
        Checks.assertAcknowledged(device);
        assertEquals(unfinished, Checks.textOf(device.nextBroadcast().intent()));

        killAndRestart.run();
        device.awaitDaemonServing();

        Fired unknown = sending.sent().get(1).next();
        assertEquals(SmsManager.RESULT_ERROR_GENERIC_FAILURE, unknown.code());
        assertEquals("true", unknown.fillIn().extras().get("outcomeUnknown"));
        Submit third = device.nextSubmit();
        assertEquals("c", Pdus.read(third).getMessageBody());
        device.accept(third, 3);
        Checks.assertSent(sending.sent().get(2));

        assertFinished.accept(device, unfinished);
        device.receive(Pdus.part(number, 2, 2, "after"));
        Checks.assertAcknowledged(device);
        Checks.assertHandedOver(device, "Before, after");
        device.receiveReport(Pdus.report(number, Pdus.FRIEND, 0));
        Checks.assertAcknowledged(device);
        assertEquals(0, Checks.reportIn(earlier.delivered().next()).getStatus());

        // The network's repeat is acknowledged, and goes no further.
        device.receive(Pdus.text(unfinished));
        Checks.assertAcknowledged(device);
        Checks.assertReceives(device, "No repeat came before this " + number);
        Checks.assertSends(device, "No part went again before this");
        sending.sent().forEach(part -> assertEquals(List.of(), part.drain()));
    }

    @Test
    public void whileTheDaemonIsDown() {
        device.killDaemon();
        Patience.until("the phone to stand in", device::isServedByPhone);
        device.receive(Pdus.text("Held"));
        App.Sending sending = messaging.send(Pdus.FRIEND, "Waited");
        device.run(phone -> phone.awaitIdle());
        assertEquals(List.of(), device.events.drain(Ack.class, any -> true));

        device.startDaemon();
        Checks.assertAcknowledged(device);
        Checks.assertHandedOver(device, "Held");
        Submit submit = device.acceptAll(sending, 1).get(0);
        assertTrue(submit.byShim());
        assertEquals("Waited", Pdus.read(submit).getMessageBody());
        Checks.assertSent(sending.sent().get(0));
        device.awaitDaemonServing();
    }

    @Test
    public void appBeforeItsResult() {
        App sender = device.app(Identity.SENDER);
        App.Sending sending = sender.send(Pdus.FRIEND, "a".repeat(200));
        sender.kill();
        assertEquals(2, device.acceptAll(sending, 1).size());
        Checks.assertSends(device, "Others are still served");
    }
}
