package codec;

import android.telephony.PhoneNumberUtils;
import com.android.internal.telephony.GsmAlphabet;
import com.android.internal.telephony.GsmAlphabet.TextEncodingDetails;
import com.android.internal.telephony.SmsConstants;
import com.android.internal.telephony.SmsHeader;
import com.android.internal.telephony.SmsMessageBase;
import com.android.internal.telephony.cdma.sms.UserData;
import com.android.internal.telephony.gsm.SmsMessage;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.TimeZone;
import java.util.stream.IntStream;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** Answers each line of JSON with what Android's codec makes of it. Text is UTF-16 in hex. */
public final class Judge {
    private static final HexFormat HEX = HexFormat.of().withUpperCase();
    private static final int REFERENCE = 7;

    private Judge() {}

    public static void main(String[] args) throws IOException, JSONException {
        // A 3GPP2 time has no zone, and Android reads it in the phone's.
        TimeZone.setDefault(TimeZone.getTimeZone("UTC"));
        var in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        var out = new PrintWriter(
                new BufferedWriter(new OutputStreamWriter(System.out, StandardCharsets.UTF_8)));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            var request = new JSONObject(line);
            boolean cdma = request.getString("format").equals("3gpp2");
            var answer = request.has("text") ? send(request, cdma) : new JSONObject();
            var readings = new JSONArray();
            JSONArray pdus = request.getJSONArray("read");
            for (int i = 0; i < pdus.length(); i++) {
                readings.put(read(HEX.parseHex(pdus.getString(i)), cdma));
            }
            if (request.has("numbers")) {
                answer.put("numbers", dial(request.getJSONArray("numbers")));
            }
            out.println(answer.put("readings", readings));
        }
        out.flush();
    }

    /** For each typed number, its network portion and the address field that Android makes of it. */
    private static JSONArray dial(JSONArray numbers) throws JSONException {
        var results = new JSONArray();
        for (int i = 0; i < numbers.length(); i++) {
            String typed = numbers.getString(i);
            byte[] field = PhoneNumberUtils.networkPortionToCalledPartyBCDWithLength(typed);
            results.put(new JSONArray().put(PhoneNumberUtils.extractNetworkPortion(typed))
                    .put(field == null ? JSONObject.NULL : HEX.formatHex(field)));
        }
        return results;
    }

    /** Splits as SmsManager does, and encodes as SMSDispatcher does. */
    private static JSONObject send(JSONObject request, boolean cdma) throws JSONException {
        int languages = request.getInt("languages");
        GsmAlphabet.setEnabledSingleShiftTables(enabled(languages));
        GsmAlphabet.setEnabledLockingShiftTables(enabled(languages >> 16));
        // With no subscription, this property chooses the format.
        System.setProperty("gsm.current.phone-type", cdma ? "2" : "1");
        String text = ByteBuffer.wrap(HEX.parseHex(request.getString("text"))).asCharBuffer().toString();
        List<String> parts =
                text.isEmpty() ? List.of(text) : android.telephony.SmsMessage.fragmentText(text, -1);

        var details = new ArrayList<TextEncodingDetails>();
        for (String part : parts) {
            details.add(cdma
                    ? com.android.internal.telephony.cdma.SmsMessage.calculateLength(part, false, false)
                    : SmsMessage.calculateLength(part, false));
        }
        boolean septets = details.stream().allMatch(it -> it.codeUnitSize == SmsConstants.ENCODING_7BIT);
        var texts = new JSONArray();
        var pdus = new JSONArray();
        for (int i = 0; i < parts.size(); i++) {
            SmsHeader header = parts.size() == 1 ? null : header(i + 1, parts.size());
            byte[] pdu = cdma
                    ? cdmaSubmit(request, parts.get(i), header, septets)
                    : gsmSubmit(request, parts.get(i), header, septets ? details.get(i) : null);
            texts.put(hex(parts.get(i)));
            pdus.put(pdu == null ? JSONObject.NULL : HEX.formatHex(pdu));
        }
        return new JSONObject().put("parts", texts).put("pdus", pdus);
    }

    private static int[] enabled(int bits) {
        return IntStream.range(1, 14).filter(id -> (bits >> id & 1) == 1).toArray();
    }

    static SmsHeader header(int seq, int total) {
        var header = new SmsHeader();
        header.concatRef = new SmsHeader.ConcatRef();
        header.concatRef.refNumber = REFERENCE;
        header.concatRef.seqNumber = seq;
        header.concatRef.msgCount = total;
        header.concatRef.isEightBits = true;
        return header;
    }

    private static byte[] gsmSubmit(JSONObject request, String part, SmsHeader header,
            TextEncodingDetails septets) throws JSONException {
        String to = request.getString("to");
        boolean report = request.getBoolean("report");
        int validity = request.getInt("validity");
        if (header == null) {
            return bytes(SmsMessage.getSubmitPdu(null, to, part, report, validity));
        }
        if (septets != null) {
            header.languageTable = septets.languageTable;
            header.languageShiftTable = septets.languageShiftTable;
        }
        return bytes(SmsMessage.getSubmitPdu(null, to, part, report, SmsHeader.toByteArray(header),
                septets == null ? SmsConstants.ENCODING_16BIT : SmsConstants.ENCODING_7BIT,
                header.languageTable, header.languageShiftTable, validity));
    }

    private static byte[] cdmaSubmit(JSONObject request, String part, SmsHeader header,
            boolean septets) throws JSONException {
        var data = new UserData();
        data.payloadStr = part;
        data.userDataHeader = header;
        data.msgEncodingSet = header != null;
        data.msgEncoding = septets ? UserData.ENCODING_GSM_7BIT_ALPHABET : UserData.ENCODING_UNICODE_16;
        return bytes(com.android.internal.telephony.cdma.SmsMessage.getSubmitPdu(
                request.getString("to"), data, request.getBoolean("report"), request.getInt("priority")));
    }

    private static byte[] bytes(SmsMessageBase.SubmitPduBase pdu) {
        return pdu == null ? null : pdu.encodedMessage;
    }

    /** What an app sees of a PDU; empty if Android cannot read it. */
    private static JSONObject read(byte[] pdu, boolean cdma) throws JSONException {
        var seen = new JSONObject();
        SmsMessageBase sms = cdma
                ? com.android.internal.telephony.cdma.SmsMessage.createFromPdu(pdu)
                : SmsMessage.createFromPdu(pdu);
        if (sms == null) {
            return seen;
        }
        String sender = sms.getOriginatingAddress();
        seen.put("address", sender == null ? sms.getRecipientAddress() : sender);
        seen.put("smsc", sms.getServiceCenterAddress());
        seen.put("seconds", sms.getTimestampMillis() / 1000);
        seen.put("text", sms.getMessageBody() == null ? null : hex(sms.getMessageBody()));
        seen.put("data", sms.getUserData() == null ? null : HEX.formatHex(sms.getUserData()));
        if (sms.getMessageClass() != null && sms.getMessageClass() != SmsConstants.MessageClass.UNKNOWN) {
            seen.put("class", sms.getMessageClass().ordinal() - 1);
        }
        if (sms.isStatusReportMessage()) {
            seen.put("report", new JSONArray().put(sms.mMessageRef).put(sms.getStatus()));
        }
        if (sms instanceof SmsMessage gsm && sender != null) {
            seen.put("special", new JSONArray().put(gsm.isTypeZero()).put(gsm.isReplace()));
            if (gsm.isMWISetMessage() || gsm.isMWIClearMessage()) {
                seen.put("voicemail",
                        new JSONArray().put(gsm.getNumOfVoicemails()).put(gsm.isMwiDontStore()));
            }
        }
        SmsHeader header = sms.getUserDataHeader();
        if (header != null && header.concatRef != null) {
            SmsHeader.ConcatRef concat = header.concatRef;
            seen.put("concat",
                    new JSONArray().put(concat.refNumber).put(concat.msgCount).put(concat.seqNumber));
        }
        if (header != null && header.portAddrs != null) {
            seen.put("ports",
                    new JSONArray().put(header.portAddrs.destPort).put(header.portAddrs.origPort));
        }
        return seen;
    }

    private static String hex(String text) {
        var bytes = ByteBuffer.allocate(text.length() * 2);
        bytes.asCharBuffer().put(text);
        return HEX.formatHex(bytes.array());
    }
}
