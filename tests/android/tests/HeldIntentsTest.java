import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertThrows;

import android.os.RemoteException;
import android.telephony.SmsManager;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Identity;
import rig.Patience;
import rig.Token;
import rig.phone.PhoneProcess;

/**
 * The shim keeps a send's intents as it checks the call, and a hand-back fails all that it still has.
 * So it must have none that has been fired, or that belongs to no part.
 */
public class HeldIntentsTest {
    private static final int SUB = Device.SUB_IDS.get(0);

    private final Device device = Device.ismsd();
    private final App messaging = device.app(Identity.MESSAGING);

    @Test
    public void theDaemonDiesWhileAndroidChecksTheCall() {
        device.run(phone -> System.setProperty(PhoneProcess.GRACE_MS, "3000"));
        device.run(phone -> phone.system.appOpsGate.lock());
        Token sent = new Token();
        App.Action send =
                () -> App.isms().sendTextForSubscriber(
                        SUB, null, null, Pdus.FRIEND, null, "Hi", sent.intent(), null, true, 0);
        CompletableFuture<Void> call =
                CompletableFuture.runAsync(
                        () -> messaging.run(() -> assertThrows(RemoteException.class, send::run)),
                        task -> new Thread(task).start());
        Patience.until(
                "the check to begin",
                () -> device.query(phone -> phone.system.appOpsGate.hasQueuedThreads()));
        device.killDaemon();
        Patience.until("the phone to stand in", device::isServedByPhone);
        device.run(phone -> phone.system.appOpsGate.unlock());

        // On that exception SmsManager fires the intents itself.
        call.join();
        awaitHandBack();
        assertEquals(List.of(), sent.drain());
    }

    @Test
    public void anAppGivesMoreIntentsThanParts() {
        List<Token> sent = Token.several(3);
        ArrayList<String> parts = new ArrayList<>(List.of("One", "Two"));
        messaging.run(
                () ->
                        App.manager(SUB)
                                .sendMultipartTextMessage(
                                        Pdus.FRIEND, null, parts, App.intents(sent), null));
        device.nextSubmit();
        device.run(phone -> System.setProperty(PhoneProcess.GRACE_MS, "0"));
        device.killDaemon();
        for (Token part : sent.subList(0, 2)) {
            assertEquals(SmsManager.RESULT_ERROR_GENERIC_FAILURE, part.next().code());
        }
        awaitHandBack();
        assertEquals(List.of(), sent.get(2).drain());
    }

    /** A text waits until SMS has an owner, and goes after the held intents have been failed. */
    private void awaitHandBack() {
        assertFalse(Checks.assertSends(device, "By stock Android").byShim());
    }
}
