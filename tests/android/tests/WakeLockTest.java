import static org.junit.Assert.assertEquals;

import android.content.DialogInterface;
import android.telephony.ServiceState;
import android.telephony.SmsManager;
import com.android.internal.telephony.PhoneConstants;
import org.junit.After;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Submit;
import rig.Identity;
import rig.Patience;
import rig.Shell;
import rig.Token;
import rig.phone.FakeScreen;
import rig.phone.FakeTelephony;

/** No fault keeps the device awake for long. */
public class WakeLockTest {
    private static final String LIMIT_MS = "persist.radio.ismsd.wake_lock_ms";

    private final Device device = Device.ismsd();
    private final App messaging = device.app(Identity.MESSAGING);

    @After
    public void restoreTheLimit() {
        device.run(phone -> System.clearProperty(LIMIT_MS));
    }

    @Test
    public void aDaemonWithNothingToDoFreesTheLockOfTheLast() {
        App.Sending sending = messaging.send(Pdus.FRIEND, "Forgotten");
        device.nextSubmit();
        awaitLock("ismsd", true);
        device.killDaemon();
        Shell.run("sh", "-c", "rm /run/ismsd/daemon/*");
        device.startDaemon();
        assertEquals(SmsManager.RESULT_ERROR_GENERIC_FAILURE, sending.sent().get(0).next().code());
        awaitLock("ismsd", false);
    }

    @Test
    public void aTextThatFailsAtOnceLeavesTheLockFree() {
        device.run(phone -> phone.phone(0).setService(
                PhoneConstants.PHONE_TYPE_GSM, ServiceState.STATE_OUT_OF_SERVICE));
        // Its end races with its acceptance, which takes the lock.
        for (int i = 0; i < 20; i++) {
            Token sent = messaging.send(Pdus.FRIEND, "No service").sent().get(0);
            assertEquals(SmsManager.RESULT_ERROR_NO_SERVICE, sent.next().code());
            awaitLock("ismsd", false);
        }
    }

    @Test
    public void aTextThatAwaitsTheUserLeavesTheLockFree() {
        App.Sending sending = device.app(Identity.SENDER).send(FakeTelephony.PREMIUM_CODE, "Buy");
        device.events.next(FakeScreen.Asked.class, any -> true);
        awaitLock("ismsd", false);
        device.run(phone -> FakeScreen.press(phone, DialogInterface.BUTTON_POSITIVE, false));
        Submit submit = device.nextSubmit();
        awaitLock("ismsd", true);
        device.accept(submit, 1);
        Checks.assertSent(sending.sent().get(0));
        awaitLock("ismsd", false);
    }

    @Test
    public void aRefusedTextDoesNotKeepTheLockFromTheNextTask() {
        Token refused = messaging.send("555-0100 x12", "Nowhere").sent().get(0);
        assertEquals(SmsManager.RESULT_ERROR_NULL_PDU, refused.next().code());
        awaitLock("ismsd", false);
        device.run(phone -> phone.context.receiversStuck = true);
        device.receive(Pdus.text("Unfinished after a refusal"));
        Checks.assertAcknowledged(device);
        device.nextBroadcast();
        awaitLock("ismsd", true);
        Checks.assertUnstuck(device, "Unfinished after a refusal");
        awaitLock("ismsd", false);
    }

    @Test
    public void bothLocksLapseWhileTheDaemonIsStuck() {
        awaitLock("ismsd", false);
        awaitLock("ismsd-arrival", false);
        device.run(phone -> System.setProperty(LIMIT_MS, "5000"));
        App.Sending sending = messaging.send(Pdus.FRIEND, "Unanswered");
        Submit submit = device.nextSubmit();
        awaitLock("ismsd", true);
        Shell.run("kill", "-STOP", "" + device.daemonPid());
        try {
            device.receive(Pdus.text("Unacknowledged"));
            awaitLock("ismsd-arrival", true);
            awaitLock("ismsd-arrival", false);
            awaitLock("ismsd", false);
        } finally {
            Shell.run("kill", "-CONT", "" + device.daemonPid());
        }
        device.accept(submit, 1);
        Checks.assertSent(sending.sent().get(0));
        Checks.assertAcknowledged(device);
        Checks.assertHandedOver(device, "Unacknowledged");
    }

    private void awaitLock(String name, boolean held) {
        Patience.until(
                name + (held ? " to be held" : " to be free"),
                () -> held == device.query(phone -> phone.system.wakeLocks.containsValue(name)));
    }
}
