import android.Manifest.permission;
import android.content.Intent;
import android.telephony.SmsMessage;
import java.util.ArrayList;
import java.util.List;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.RadioCall;
import rig.Identity;
import rig.Patience;
import rig.Token;
import rig.phone.PhoneProcess;

/** The same arrivals through Android's handlers and ours: acknowledgements and broadcasts. */
public class JudgeReceivingTest {
    private static final int SUB = Device.SUB_IDS.get(0);

    /** Ends a scenario with a text, ahead of which any stray broadcast would show. */
    private static void nothingElse(Transcript run, String text) {
        run.receive(Pdus.text(text));
        run.broadcasts(2);
    }

    @Test
    public void everyKindOfMessage() {
        Judge.compare(run -> {
            for (String pdu : List.of(Pdus.text("Judged"), Pdus.mmsPush("judged"),
                    Pdus.deliver(0, 0x10, "", "Class 0"), Pdus.deliver(0x41, 0, "", "Replace"))) {
                run.receive(pdu);
                run.broadcasts(2);
            }
            run.receive(Pdus.part(9, 2, 2, "parts"));
            run.receive(Pdus.part(9, 1, 2, "Two "));
            run.broadcasts(2);
            run.receive(Pdus.data(16002, "C0FFEE"));
            run.broadcasts(1);
        });
    }

    @Test
    public void secondSim() {
        Judge.compare(run -> {
            String pdu = Pdus.text("On the second SIM");
            run.device.run(phone -> phone.radio(1).receive(SmsMessage.FORMAT_3GPP, pdu));
            run.ack();
            run.broadcasts(2);
        });
    }

    @Test
    public void messagesThatAppsDoNotSee() {
        Judge.compare(run -> {
            run.receive(Pdus.deliver(0x40, 0, "", "Type 0"));
            run.receive(Pdus.deliver(0, 0xC8, "", "Voicemail"));
            Patience.until("the voicemail count",
                    () -> run.device.query(phone -> phone.phone(0).voiceMessages) != 0);
            run.note("voicemail", run.device.query(phone -> phone.phone(0).voiceMessages));
            nothingElse(run, "After the unseen");
        });
    }

    @Test
    public void blockedSender() {
        Judge.compare(run -> {
            run.device.run(phone -> phone.context.providers.blockedNumbers.add("+15555550101"));
            // The same PDU from a number that ends in 1.
            run.receive(Pdus.text("Blocked").replace("5155550501F0", "5155550501F1"));
            nothingElse(run, "After the blocked");
        });
    }

    @Test
    public void repeats() {
        Judge.compare(run -> {
            nothingElse(run, "Said twice");
            run.receive(Pdus.data(16003, "01"));
            run.broadcasts(1);
            run.receive(Pdus.text("Said twice"));
            run.receive(Pdus.data(16003, "01"));
            run.receive(Pdus.data(16004, "02"));
            List<Integer> ports = new ArrayList<>();
            while (!ports.contains(16004)) {
                ports.add(run.device.nextBroadcast().intent().getData().getPort());
            }
            run.note("ports", ports);
        }, new Judge.Allowed(Difference.REPEATS, "ports", List.of(16003, 16004), List.of(16004)));
    }

    @Test
    @SuppressWarnings("deprecation") // For apps. The phone process still gets these broadcasts.
    public void storageFull() {
        Judge.compare(run -> {
            storage(run, Intent.ACTION_DEVICE_STORAGE_FULL, false);
            run.receive(Pdus.text("No room"));
            run.broadcasts(1);
            run.receive(Pdus.deliver(0, 0x10, "", "Class 0 needs no room"));
            run.broadcasts(2);
            storage(run, Intent.ACTION_DEVICE_STORAGE_NOT_FULL, true);
            nothingElse(run, "No room");
        });
    }

    private static void storage(Transcript run, String action, boolean available) {
        run.device.events.drain(RadioCall.class, any -> true);
        run.device.run(phone -> phone.context.deliver(new Intent(action)));
        run.device.events.next(
                RadioCall.class, new RadioCall(0, "reportSmsMemoryStatus " + available)::equals);
        // The stock monitor has told the modem, but the shim's receiver may not have run yet.
        run.device.run(PhoneProcess::awaitIdle);
    }

    @Test
    public void simFull() {
        Judge.compare(run -> {
            run.device.run(phone -> phone.radio(0).simIsFull());
            run.broadcasts(1);
        });
    }

    @Test
    public void injection() {
        Judge.compare(run -> {
            run.device.run(phone ->
                    phone.context.packages.grant(Identity.SENDER, permission.MODIFY_PHONE_STATE));
            for (String pdu : List.of(Pdus.text("No class"), Pdus.deliver(0, 0x11, "", "Class 1"))) {
                Token received = new Token();
                run.device.app(Identity.SENDER).run(() -> App.manager(SUB).injectSmsPdu(
                        Pdus.HEX.parseHex(pdu), SmsMessage.FORMAT_3GPP, received.intent()));
                run.fired("received", received);
            }
            run.broadcasts(2);
        });
    }

    @Test
    public void appToken() {
        Judge.compare(run -> {
            Token matched = new Token();
            String token = run.device.app(Identity.STRANGER)
                    .call(() -> App.manager(SUB).createAppSpecificSmsToken(matched.intent()));
            run.receive(Pdus.text("Code " + token));
            Intent intent = matched.next().fillIn().intent();
            run.note("text", Checks.textOf(intent).replace(token, "TOKEN"));
            run.note("extras", new java.util.TreeSet<>(intent.getExtras().keySet()));
            nothingElse(run, "After the token");
        });
    }
}
