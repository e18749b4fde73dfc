import static org.junit.Assert.assertEquals;

import android.app.AppOpsManager;
import android.app.AsyncNotedAppOp;
import android.app.SyncNotedAppOp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.After;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Identity;
import rig.Reflect;
import rig.Token;

/**
 * An app with an OnOpNotedCallback hears of each app op that is noted for it during its call,
 * from a header in the reply. It must hear the same when the shim has replayed the call.
 */
public class NotedAppOpsTest {
    private static final int SUB = Device.SUB_IDS.get(0);

    /** The value of AppOpsManager's private SHOULD_COLLECT_NOTE_OP. */
    private static final byte COLLECT = 2;

    private final List<Device> devices = List.of(Device.stock(), Device.ismsd());

    private static final class Listener extends AppOpsManager.OnOpNotedCallback {
        final ArrayList<String> ops = new ArrayList<>();

        @Override
        public void onNoted(SyncNotedAppOp op) {
            ops.add(op.getOp());
        }

        @Override
        public void onSelfNoted(SyncNotedAppOp op) {}

        @Override
        public void onAsyncNoted(AsyncNotedAppOp op) {}
    }

    /** Makes a call as Messaging, and returns what its listener had heard when the call returned. */
    private static List<String> notedDuring(Device device, int op, App.Action call) {
        // As the system server would say of any op behind a dangerous permission.
        device.run(phone -> opsToNote()[op] = COLLECT);
        return device.app(Identity.MESSAGING)
                .call(
                        () -> {
                            Listener listener = new Listener();
                            Reflect.set(AppOpsManager.class, "sOnOpNotedCallback", listener);
                            try {
                                call.run();
                            } finally {
                                Reflect.set(AppOpsManager.class, "sOnOpNotedCallback", null);
                            }
                            return listener.ops;
                        });
    }

    @After
    public void stopCollecting() {
        for (Device device : devices) {
            device.run(phone -> Arrays.fill(opsToNote(), (byte) 0));
        }
    }

    /** In the phone process: AppOpsManager's cache of what the system server has said of each op. */
    private static byte[] opsToNote() {
        return Reflect.get(AppOpsManager.class, "sAppOpsToNote");
    }

    @Test
    public void aSendIsNoted() {
        for (Device device : devices) {
            Token sent = new Token();
            App.Action send =
                    () -> App.manager(SUB).sendTextMessage(Pdus.FRIEND, null, "Hi", sent.intent(), null);
            List<String> noted = notedDuring(device, AppOpsManager.OP_SEND_SMS, send);
            device.accept(device.nextSubmit(), 1);
            Checks.assertSent(sent);
            assertEquals(device.toString(), List.of(AppOpsManager.OPSTR_SEND_SMS), noted);
        }
    }

    @Test
    public void aForwardedCallIsNoted() {
        for (Device device : devices) {
            App.Action ask = () -> App.isms().getSmsCapacityOnIccForSubscriber(SUB);
            assertEquals(
                    device.toString(),
                    List.of(AppOpsManager.OPSTR_READ_PHONE_STATE),
                    notedDuring(device, AppOpsManager.OP_READ_PHONE_STATE, ask));
        }
    }
}
