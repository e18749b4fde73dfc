import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Device.Image;
import rig.Identity;
import rig.Patience;
import rig.phone.PhoneProcess;

/** Whenever ismsd cannot have SMS, the phone process lives and stock Android carries it. */
public class FailSafeTest {
    @Test
    public void noDaemon() {
        Device device = Device.switchedOff();
        device.startPhone(Image.ISMSD);
        assertStockCarriesSms(device);
    }

    /** The harder case: an earlier phone process has left the daemon under the name `isms`. */
    @Test
    public void noLibrary() {
        Device device = Device.ismsd();
        Checks.assertSends(device, "The app now holds the daemon's binder");
        device.killPhone();
        device.expectDaemonToStop(() -> device.startPhone(Image.ISMSD_WITHOUT_LIBRARY));
        assertStockCarriesSms(device);
    }

    @Test
    public void otherTransactionCodes() {
        assertStaysOut("-Drig.renumbered=true");
    }

    @Test
    public void turnedOff() {
        assertStaysOut("-Dpersist.radio.ismsd.enabled=false");
    }

    @Test
    public void daemonStaysDead() {
        Device device = Device.ismsd();
        device.run(phone -> System.setProperty(PhoneProcess.GRACE_MS, "3000"));
        App.Sending lost = device.app(Identity.MESSAGING).send(Pdus.FRIEND, "With the modem");
        device.nextSubmit();
        device.killDaemon();
        Patience.until("the phone to stand in", device::isServedByPhone);
        // Neither of these may be lost in the hand-back.
        device.receive(Pdus.text("Held"));
        App.Sending sending = device.app(Identity.MESSAGING).send(Pdus.FRIEND, "Waited");

        assertEquals("true", lost.sent().get(0).next().fillIn().extras().get("outcomeUnknown"));
        assertFalse(device.acceptAll(sending, 5).get(0).byShim());
        Checks.assertSent(sending.sent().get(0));
        Checks.assertAcknowledged(device);
        Checks.assertHandedOver(device, "Held");
        device.receiveReport(Pdus.report(5, Pdus.FRIEND, 0));
        Checks.assertAcknowledged(device);
        assertTrue(Checks.reportIn(sending.delivered().next()).isStatusReportMessage());
        assertStockCarriesSms(device);
    }

    @Test
    public void daemonKeepsDying() {
        Device device = Device.switchedOff();
        device.startDaemon();
        device.startPhone(Image.ISMSD, "-D" + PhoneProcess.GRACE_MS + "=600000");
        for (int deaths = 0; deaths < 10; deaths++) {
            device.awaitDaemonServing();
            device.killDaemon();
            Patience.until("the phone to stand in", device::isServedByPhone);
            device.startDaemon();
        }
        assertStockCarriesSms(device);
    }

    private static void assertStaysOut(String option) {
        Device device = Device.switchedOff();
        device.startDaemon();
        device.startPhone(Image.ISMSD, option);
        assertStockCarriesSms(device);
    }

    private static void assertStockCarriesSms(Device device) {
        assertTrue(device.isServedByPhone());
        assertFalse(Checks.assertSends(device, "By stock Android").byShim());
        Checks.assertReceives(device, "To stock Android");
    }
}
