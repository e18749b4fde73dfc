import android.telephony.PhoneNumberUtils;
import android.telephony.SmsMessage;
import com.android.internal.telephony.EncodeException;
import com.android.internal.telephony.GsmAlphabet;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.HexFormat;
import rig.CuttlefishModem;
import rig.Event.Submit;
import rig.phone.FakeRadio;

/** What the network sends (TS 23.040), in hex with the SMSC's address in front. */
final class Pdus {
    static final String FRIEND = "+15555550100";
    static final String MMS_LOCATION = "http://mms.example/1";
    static final HexFormat HEX = HexFormat.of().withUpperCase();

    private static final String SMSC = FakeRadio.SMSC_PDU;

    /** The start of the run, in every process. Under an old date a repeat is soon forgotten. */
    private static final String TIME =
            CuttlefishModem.timestamp(
                    Instant.ofEpochSecond(Long.parseLong(System.getenv("ISMSD_RUN_STARTED"))));

    private Pdus() {}

    static String text(String text) {
        return deliver(0, 0, "", text);
    }

    static String part(int reference, int index, int count, String text) {
        return deliver(0, 0, "0003%02X%02X%02X".formatted(reference, count, index), text);
    }

    /** An SMS-DELIVER in the default alphabet. The header comes without its length. */
    static String deliver(int protocol, int coding, String header, String text) {
        try {
            byte[] elements = header.isEmpty() ? null : HEX.parseHex(header);
            byte[] data = GsmAlphabet.stringToGsm7BitPackedWithHeader(text, elements, 0, 0);
            return envelope(elements != null, protocol, coding) + HEX.formatHex(data);
        } catch (EncodeException e) {
            throw new IllegalArgumentException(e);
        }
    }

    static String data(int port, String hex) {
        return envelope(true, 0, 4) + "%02X060504%04X23F0".formatted(7 + hex.length() / 2, port) + hex;
    }

    /** A WSP push that holds {@link #mmsNotification}. */
    static String mmsPush(String transaction) {
        return data(2948, "010603BEAF84" + mmsNotification(transaction));
    }

    /** An M-Notification.ind for a message of 4,096 bytes. */
    static String mmsNotification(String transaction) {
        String from = string(FRIEND + "/TYPE=PLMN");
        return "8C8298" + string(transaction) + "8D92" + "89%02X80".formatted(from.length() / 2 + 1)
                + from + "8A80" + "8E021000" + "8805810303F480" + "83" + string(MMS_LOCATION);
    }

    static String report(int reference, String recipient, int status) {
        return SMSC + "06%02X".formatted(reference) + address(recipient) + TIME + TIME
                + "%02X".formatted(status);
    }

    /** What Android's own codec reads in a part that was given to the modem. */
    static SmsMessage read(Submit submit) {
        return SmsMessage.createFromPdu(HEX.parseHex("00" + submit.pdu()), SmsMessage.FORMAT_3GPP);
    }

    private static String envelope(boolean header, int protocol, int coding) {
        return SMSC + (header ? "44" : "04") + address(FRIEND)
                + "%02X%02X".formatted(protocol, coding) + TIME;
    }

    private static String address(String number) {
        return "%02X".formatted(number.replace("+", "").length())
                + HEX.formatHex(PhoneNumberUtils.networkPortionToCalledPartyBCD(number));
    }

    private static String string(String text) {
        return HEX.formatHex(text.getBytes(StandardCharsets.US_ASCII)) + "00";
    }
}
