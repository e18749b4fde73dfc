import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import android.os.ConditionVariable;
import android.os.Handler;
import java.util.List;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Identity;
import rig.Patience;
import rig.Reflect;
import rig.phone.FakeTelephony;

/** A text that the stock dispatcher sent gets its status reports, though they come to the shim. */
public class StockSendsTest {
    private static final String EMERGENCY = FakeTelephony.EMERGENCY_NUMBER;
    private static final int DELIVERED = 0;
    private static final int STILL_TRYING = 0x20;

    /** In the phone process. */
    private static final ConditionVariable BUSY = new ConditionVariable();

    private final Device device = Device.ismsd();
    private final App messaging = device.app(Identity.MESSAGING);

    @Test
    public void anEmergencyTextGetsEachReport() {
        App.Sending emergency = sendWithoutTheDaemon(91);
        assertReported(emergency, 91, STILL_TRYING);
        restartDaemon();
        assertReported(emergency, 91, DELIVERED);
    }

    @Test
    public void aReferenceThatComesRoundAgainBelongsToTheNewerText() {
        App.Sending emergency = sendWithoutTheDaemon(92);
        restartDaemon();
        App.Sending later = messaging.send(Pdus.FRIEND, "The same reference");
        assertTrue(device.acceptAll(later, 92).get(0).byShim());
        Checks.assertSent(later.sent().get(0));
        assertReported(later, 92, DELIVERED);
        assertEquals(List.of(), emergency.delivered().drain());
    }

    @Test
    public void anEmergencyTextDoesNotWaitForTheShimsThread() {
        device.run(phone -> {
            Object controller = phone.phone(0).getIccSmsInterfaceManager().mDispatchersController;
            Handler worker = Reflect.get(Reflect.get(controller, "mShim"), "worker");
            ConditionVariable isBusy = new ConditionVariable();
            BUSY.close();
            worker.post(() -> {
                isBusy.open();
                BUSY.block();
            });
            isBusy.block();
        });
        try {
            sendWithoutTheDaemon(93);
        } finally {
            device.run(phone -> BUSY.open());
        }
        restartDaemon();
    }

    private App.Sending sendWithoutTheDaemon(int reference) {
        device.killDaemon();
        Patience.until("the phone to stand in", device::isServedByPhone);
        App.Sending sending = messaging.send(EMERGENCY, "help");
        assertFalse(device.acceptAll(sending, reference).get(0).byShim());
        Checks.assertSent(sending.sent().get(0));
        return sending;
    }

    private void restartDaemon() {
        device.startDaemon();
        device.awaitDaemonServing();
    }

    private void assertReported(App.Sending sending, int reference, int status) {
        device.receiveReport(Pdus.report(reference, Pdus.FRIEND, status));
        Checks.assertAcknowledged(device);
        assertEquals(status, Checks.reportIn(sending.delivered().next()).getStatus());
    }
}
