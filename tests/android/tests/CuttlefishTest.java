import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import android.hardware.radio.RadioError;
import android.provider.Telephony.Sms;
import android.telephony.SmsManager;
import android.telephony.SmsMessage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.json.JSONException;
import org.json.JSONObject;
import org.junit.Test;
import rig.App;
import rig.CuttlefishModem;
import rig.Device;
import rig.Event.Submit;
import rig.Identity;
import rig.Token;

/** The modem answers with what Cuttlefish's own was recorded answering to the same PDUs. */
public class CuttlefishTest {
    private static final int SUB = Device.SUB_IDS.get(0);

    /** One part in the recording. The PDUs are hex, SMSC first, and null where there was none. */
    private record Exchange(
            String name,
            String to,
            String text,
            String submit,
            int reference,
            String deliver,
            String report) {
        static Exchange parse(String line) throws JSONException {
            JSONObject row = new JSONObject(line);
            return new Exchange(
                    row.getString("name"),
                    row.optString("to"),
                    row.getString("text"),
                    hex(row, "submit"),
                    row.optInt("reference"),
                    hex(row, "deliver"),
                    hex(row, "report"));
        }

        private static String hex(JSONObject row, String key) {
            return row.isNull(key) ? null : row.optString(key).toUpperCase(Locale.ROOT);
        }

        String tpdu() {
            return submit.substring(2 + 2 * Integer.parseInt(submit, 0, 2, 16));
        }
    }

    private final Device device = Device.ismsd();
    private final App app = device.app(Identity.MESSAGING);

    public CuttlefishTest() {
        // Cuttlefish's modem starts without a service centre.
        device.run(phone -> phone.radio(0).smsc = "");
    }

    private static List<Exchange> recorded(String name) throws IOException, JSONException {
        List<Exchange> parts = new ArrayList<>();
        for (String line : Files.readAllLines(Path.of("/repo/tests/data/cuttlefish-modem.jsonl"))) {
            parts.add(Exchange.parse(line));
        }
        parts.removeIf(part -> !part.name.matches(name));
        assertTrue("nothing is recorded as " + name, !parts.isEmpty());
        return parts;
    }

    /** Checks that the part is the recorded one, and gives the recorded answers in their order. */
    private void replay(Exchange part, Token sent, Token delivered) {
        Submit submit = device.nextSubmit();
        String smsc = submit.smsc() == null ? "00" : submit.smsc();
        assertEquals(part.name, part.submit.replace(part.tpdu(), ""), smsc);
        assertEquals(part.name, withoutReferences(part.tpdu()), withoutReferences(submit.pdu()));
        device.accept(submit, part.reference);
        Checks.assertSent(sent);
        if (part.deliver != null) {
            device.receive(part.deliver);
            Checks.assertAcknowledged(device);
        }
        if (part.report != null) {
            device.receiveReport(part.report);
            Checks.assertAcknowledged(device);
            SmsMessage report = Checks.reportIn(delivered.next());
            assertEquals(part.name, Sms.STATUS_COMPLETE, report.getStatus());
            assertEquals(part.name, part.report, Pdus.HEX.formatHex(report.getPdu()));
        }
    }

    /** Blanks TP-MR and the reference of a long message, which each phone counts for itself. */
    private static String withoutReferences(String tpdu) {
        return tpdu.replaceFirst("^(..)..", "$1..").replaceFirst("^(6.{25}050003)..", "$1..");
    }

    @Test
    public void textsAreSentReportedAndReceived() throws Exception {
        for (String name :
                List.of("gsm7", "gsm7 without report", "ucs2", "gsm7 long", "ucs2 long",
                        "explicit smsc", "other number")) {
            List<Exchange> parts = recorded(name);
            String to = parts.get(0).to;
            String text = parts.get(0).text;
            String smsc = name.equals("explicit smsc") ? "+15550009999" : null;
            List<Token> sent = Token.several(parts.size());
            List<Token> delivered = Token.several(parts.size());
            boolean reports = parts.get(0).report != null;
            app.run(
                    () ->
                            App.manager(SUB)
                                    .sendMultipartTextMessage(
                                            to,
                                            smsc,
                                            App.manager(SUB).divideMessage(text),
                                            App.intents(sent),
                                            reports ? App.intents(delivered) : null));
            for (int i = 0; i < parts.size(); i++) {
                replay(parts.get(i), sent.get(i), delivered.get(i));
            }
            if (parts.get(0).deliver != null) {
                Checks.assertHandedOver(device, text);
            }
        }
    }

    @Test
    public void dataComesBackToItsPort() throws Exception {
        Exchange part = recorded("data to port 19989").get(0);
        String to = part.to;
        byte[] data = part.text.getBytes(StandardCharsets.UTF_8);
        Token sent = new Token();
        Token delivered = new Token();
        app.run(
                () ->
                        App.manager(SUB)
                                .sendDataMessage(
                                        to, null, (short) 19989, data, sent.intent(), delivered.intent()));
        replay(part, sent, delivered);
        var intent = device.nextBroadcast().intent();
        assertEquals("sms://localhost:19989", intent.getDataString());
        assertArrayEquals(data, Sms.Intents.getMessagesFromIntent(intent)[0].getUserData());
    }

    @Test
    public void aTextFromTheHostArrives() throws Exception {
        Exchange text = recorded("cvd_send_sms").get(0);
        device.receive(text.deliver);
        Checks.assertAcknowledged(device);
        Checks.assertHandedOver(device, text.text);
    }

    /** The modem's references do not wrap. Its report for 256 is malformed, and the HAL drops it. */
    @Test
    public void aReferenceAbove255IsStillASuccess() throws Exception {
        Exchange part = recorded("reference 256.*").get(0);
        App.Sending sending = app.send(part.to, part.text);
        device.accept(device.nextSubmit(), part.reference);
        Checks.assertSent(sending.sent().get(0));
    }

    /** The modem refuses a validity period, which the HAL reports as error 2 with reference -2. */
    @Test
    public void aRefusalIsAFailureAndIsNotRepeated() throws Exception {
        Exchange part = recorded("validity period").get(0);
        String to = part.to;
        String text = part.text;
        Token sent = new Token();
        app.run(
                () ->
                        App.manager(SUB)
                                .sendTextMessage(to, null, text, sent.intent(), null, -1, false, 60));
        Submit submit = device.nextSubmit();
        assertEquals(withoutReferences(part.tpdu()), withoutReferences(submit.pdu()));
        device.answer(submit, RadioError.GENERIC_FAILURE, -2, -1);
        assertEquals(SmsManager.RESULT_RIL_GENERIC_ERROR, sent.next().code());
        Checks.assertSends(device, "The next part is a new one");
    }

    @Test
    public void theRigsLoopbackGivesWhatWasRecorded() throws Exception {
        for (Exchange part : recorded("(?!cvd_send_sms|reference 256|validity).*")) {
            // Only the modem's clock is taken from the recording.
            String time = part.deliver == null ? "" : part.deliver.substring(24, 38);
            assertEquals(
                    part.name,
                    Optional.ofNullable(part.deliver),
                    CuttlefishModem.deliveryOf(part.tpdu(), time));
            String received = part.report == null ? "" : part.report.substring(22, 36);
            String delivered = part.report == null ? "" : part.report.substring(36, 50);
            assertEquals(
                    part.name,
                    Optional.ofNullable(part.report),
                    CuttlefishModem.reportOf(part.tpdu(), part.reference, received, delivered));
        }
    }
}
