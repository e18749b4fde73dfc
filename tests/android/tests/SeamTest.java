import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import android.os.IBinder;
import android.os.Parcel;
import android.os.RemoteException;
import android.os.ServiceManager;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.Test;
import rig.Device;
import rig.Device.Image;
import rig.Patience;
import rig.Shell;

/** The way from the shim's Java through its library to the daemon, when that way is at fault. */
public class SeamTest {
    @Test
    public void aFieldThatTheLibraryDoesNotKnowLeavesSmsToStock() throws IOException {
        Device device = Device.switchedOff();
        device.startDaemon();
        device.startPhone(Image.ISMSD_WITH_MISSPELT_FIELD);
        assertTrue(device.isServedByPhone());
        assertFalse(Checks.assertSends(device, "By stock Android").byShim());
        String log = Files.readString(Path.of("/out/ismsd-phone.log"), StandardCharsets.ISO_8859_1);
        assertTrue(log.contains("Admission has no field premiumChoice"));
    }

    @Test
    public void aDaemonWhoseBinderBufferWasFullStillHearsOfAHandOver() throws InterruptedException {
        Device device = Device.ismsd();
        long before = device.counter("handed_over");
        device.run(phone -> phone.context.receiversStuck = true);
        device.receive(Pdus.text("No room to say so"));
        Checks.assertAcknowledged(device);
        assertEquals("No room to say so", Checks.textOf(device.nextBroadcast().intent()));
        device.run(phone -> phone.context.receiversStuck = false);

        Shell.run("kill", "-STOP", "" + device.daemonPid());
        try {
            device.run(phone -> fillBuffer(ServiceManager.checkService("ismsd")));
            Checks.assertUnstuck(device, "No room to say so");
            // Nothing shows that the shim has tried. Too short a pause can only make this pass.
            Thread.sleep(1000);
        } finally {
            Shell.run("kill", "-CONT", "" + device.daemonPid());
        }
        // A dump needs room too.
        Patience.until("the daemon to make room", device::isServedByDaemon);
        Patience.until("the hand-over to end", () -> device.counter("handed_over") > before);
    }

    /** Leaves ever smaller calls waiting on a stopped process, until the driver refuses any. */
    private static void fillBuffer(IBinder stopped) throws InterruptedException {
        int words = 1 << 16;
        while (words >= 4) {
            Parcel data = Parcel.obtain();
            data.writeIntArray(new int[words]);
            Thread call = new Thread(() -> transact(stopped, data));
            call.start();
            call.join(200);
            words = call.isAlive() ? words : words / 2;
        }
    }

    private static void transact(IBinder binder, Parcel data) {
        try {
            binder.transact(IBinder.LAST_CALL_TRANSACTION, data, Parcel.obtain(), 0);
        } catch (RemoteException | RuntimeException e) {
            // There was no room or, once the daemon runs again, no such method.
        }
    }
}
