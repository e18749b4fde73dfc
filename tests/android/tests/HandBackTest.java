import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import android.content.Intent;
import android.provider.Telephony.Sms.Intents;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.junit.Test;
import rig.Device;
import rig.Device.Image;
import rig.Event.Broadcast;
import rig.Patience;
import rig.Shell;
import rig.phone.PhoneProcess;

/** When SMS goes back to stock Android, the daemon keeps neither the name `isms` nor any text. */
public class HandBackTest {
    private static final int REFERENCE = 81;

    @Test
    public void turningItOffStrandsNoText() {
        Device device = deviceWithLeftovers();
        device.killPhone();
        device.expectDaemonToStop(
                () -> device.startPhone(Image.ISMSD, "-Dpersist.radio.ismsd.enabled=false"));
        device.startDaemon();
        assertLeftoversArrive(device, Set.of("Unfinished", "Before, "));
    }

    @Test
    public void aDaemonThatReturnsTooLateStillGivesUpItsTexts() {
        Device device = deviceWithLeftovers();
        device.run(phone -> System.setProperty(PhoneProcess.GRACE_MS, "0"));
        device.killDaemon();
        Patience.until("the phone to stand in", device::isServedByPhone);
        assertFalse(Checks.assertSends(device, "After the hand-back").byShim());
        Checks.assertUnstuck(device, "Unfinished");
        device.startDaemon();
        // The apps have had the whole text already, and do not get it again.
        assertLeftoversArrive(device, Set.of("Before, "));
    }

    @Test
    public void afterARemountTheNextPhoneProcessFindsTheNameFree() {
        String partition = "/run/partition";
        Shell.run("sh", "-ec", "mkdir -p $0; mount -t tmpfs -o mode=755 none $0; : >$0/jar", partition);
        Shell.run("mount", "-o", "remount,ro", partition);
        Device device = Device.switchedOff();
        device.startDaemon("--shim-jar", partition + "/jar");
        device.startPhone(Image.ISMSD);
        device.awaitDaemonServing();
        // While the partition is read-only, the daemon stays for the next phone process.
        device.killPhone();
        device.startPhone(Image.ISMSD);
        assertTrue(Checks.assertSends(device, "The app holds the daemon's binder").byShim());

        Shell.run("mount", "-o", "remount,rw", partition);
        device.expectDaemonToStop(device::killPhone);
        device.startDaemon();
        device.startPhone(Image.ISMSD_REMOUNTED);
        assertTrue(device.isServedByPhone());
        assertFalse(Checks.assertSends(device, "By stock Android").byShim());
    }

    @Test
    public void aDaemonThatNoShimReturnsToGivesUpTheName() {
        Device device = Device.switchedOff();
        device.startDaemon("--shim-wait", "1");
        device.startPhone(Image.ISMSD);
        device.awaitDaemonServing();
        device.expectDaemonToStop(device::killPhone);
        assertFalse(device.isServedByDaemon());
    }

    /** The daemon has acknowledged half of one text, and another that the apps have not finished. */
    private static Device deviceWithLeftovers() {
        Device device = Device.ismsd();
        device.receive(Pdus.part(REFERENCE, 1, 2, "Before, "));
        Checks.assertAcknowledged(device);
        device.run(phone -> phone.context.receiversStuck = true);
        device.receive(Pdus.text("Unfinished"));
        Checks.assertAcknowledged(device);
        assertEquals("Unfinished", Checks.textOf(device.nextBroadcast().intent()));
        device.run(phone -> phone.context.receiversStuck = false);
        return device;
    }

    private static void assertLeftoversArrive(Device device, Set<String> texts) {
        Map<String, Intent> delivered = new TreeMap<>();
        for (int i = 0; i < texts.size(); i++) {
            Intent intent = nextWithAction(device, Intents.SMS_DELIVER_ACTION);
            delivered.put(Checks.textOf(intent), intent);
            nextWithAction(device, Intents.SMS_RECEIVED_ACTION);
        }
        assertEquals(texts, delivered.keySet());
        assertArrayEquals(new int[] {2}, delivered.get("Before, ").getIntArrayExtra("missingParts"));
        assertTrue(device.isServedByPhone());

        // The other half comes to stock Android, which can still join the two.
        device.receive(Pdus.part(REFERENCE, 2, 2, "after"));
        Checks.assertAcknowledged(device);
        Checks.assertHandedOver(device, "Before, after");
    }

    private static Intent nextWithAction(Device device, String action) {
        return device.events.next(Broadcast.class, it -> action.equals(it.intent().getAction()))
                .intent();
    }
}
