import android.content.ContentValues;
import android.content.Intent;
import android.provider.Telephony.Sms;
import com.android.internal.telephony.SmsHeader;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import rig.App;
import rig.Device;
import rig.Event.Broadcast;
import rig.Event.Fired;
import rig.Event.Submit;
import rig.Identity;
import rig.Token;

/** A scenario's run on one device: each step notes what was seen, under a name. */
final class Transcript {
    final Device device;
    final Map<String, String> facts = new LinkedHashMap<>();

    private final Map<String, Integer> counts = new LinkedHashMap<>();
    private final List<Integer> concatenationReferences = new ArrayList<>();

    Transcript(Device device) {
        this.device = device;
    }

    void note(String name, Object value) {
        if (facts.put(name, String.valueOf(value)) != null) {
            throw new IllegalArgumentException(name + " was noted twice");
        }
    }

    private String next(String kind) {
        return kind + " " + counts.merge(kind, 1, Integer::sum);
    }

    /** Notes the next part that the modem gets. */
    Submit submit() {
        Submit submit = device.nextSubmit();
        String name = next("submit");
        note(name + " call", submit.method() + " " + submit.imsRetry() + " slot " + submit.slot());
        note(name + " SMSC", submit.smsc());
        if (submit.method().contains("Cdma")) {
            noteCdma(name, submit.pdu());
        } else {
            noteGsm(name, submit);
        }
        return submit;
    }

    private void noteGsm(String name, Submit submit) {
        String pdu = submit.pdu();
        boolean retry = (Pdus.HEX.parseHex(pdu)[0] & 0x04) != 0;
        note(name + (retry ? " repeated TP-MR" : " TP-MR"), pdu.substring(2, 4));
        pdu = pdu.substring(0, 2) + ".." + pdu.substring(4);

        // Android starts these at random, so all that counts is which parts share one.
        SmsHeader header = Pdus.read(submit).mWrappedSmsMessage.getUserDataHeader();
        if (header != null && header.concatRef != null) {
            int reference = header.concatRef.refNumber;
            if (!concatenationReferences.contains(reference)) {
                concatenationReferences.add(reference);
            }
            String rest = "%02X%02X".formatted(header.concatRef.msgCount, header.concatRef.seqNumber);
            pdu =
                    pdu.replaceFirst(
                            "0003%02X".formatted(reference) + rest,
                            "0003(" + concatenationReferences.indexOf(reference) + ")" + rest);
        }
        note(name + " PDU", pdu);
    }

    /** The message id, which each side counts for itself, follows the bearer data's type SUBMIT. */
    private void noteCdma(String name, String pdu) {
        note(name + " PDU", pdu.replaceFirst("(000000..00032)....", "$1...."));
    }

    /** Notes the next firing of an intent. */
    Fired fired(String kind, Token token) {
        Fired fired = token.next();
        String name = next(kind);
        note(name + " code", fired.code());
        note(name + " extras", fired.fillIn().extras());
        return fired;
    }

    /** The modem accepts each part; notes the parts and their results. */
    void accept(List<Token> sent, int firstReference) {
        for (int i = 0; i < sent.size(); i++) {
            device.accept(submit(), firstReference + i);
            fired("sent", sent.get(i));
        }
    }

    void accept(App.Sending sending) {
        accept(sending.sent(), 1);
    }

    /** Notes the results of a message that does not reach the modem. */
    void refused(App.Sending sending) {
        sending.sent().forEach(part -> fired("sent", part));
    }

    /** A message arrives; notes its acknowledgement. */
    void receive(String pdu) {
        device.receive(pdu);
        ack();
    }

    void ack() {
        note(next("ack"), device.nextAck());
    }

    /** Notes the next broadcasts. */
    List<Broadcast> broadcasts(int count) {
        List<Broadcast> seen = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            Broadcast broadcast = device.nextBroadcast();
            Intent intent = broadcast.intent();
            String name = next("broadcast");
            note(name + " intent", intent + " " + intent.getDataString());
            note(name + " extras", broadcast.parcelled().extras());
            note(
                    name + " guard",
                    broadcast.permission() + " " + broadcast.appOp() + " " + broadcast.ordered());
            note(name + " audience", broadcast.audience());
            seen.add(broadcast);
        }
        return seen;
    }

    /** Notes the rows of the SMS provider. */
    List<Map<String, Object>> rows() {
        List<Map<String, Object>> rows = device.query(phone -> phone.context.providers.messages());
        note(next("rows"), rows);
        return rows;
    }

    /** Puts a text of some Sms.MESSAGE_TYPE_* in the provider, and returns its row's URI. */
    String store(int type, String text) {
        return device.query(phone -> {
            ContentValues values = new ContentValues();
            values.put(Sms.TYPE, type);
            values.put(Sms.ADDRESS, Pdus.FRIEND);
            values.put(Sms.BODY, text);
            return phone.context.providers.insert(Sms.CONTENT_URI, values).toString();
        });
    }

    /** Records the user's choice about an app's premium texts, as Settings does. */
    void choosePremium(Identity app, int consent) {
        device.run(phone -> App.isms().setPremiumSmsPermission(app.packageName, consent));
    }
}
