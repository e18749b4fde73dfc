package codec;

import com.android.internal.telephony.GsmAlphabet;
import com.android.internal.telephony.GsmAlphabet.TextEncodingDetails;
import com.android.internal.telephony.SmsConstants;
import com.android.internal.telephony.SmsHeader;
import com.android.internal.telephony.gsm.SmsMessage;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.function.IntSupplier;

/**
 * Android's codec as a peer; main.rs has the protocol. It is given its best chance: the text is
 * measured once, and the service look-ups of SmsManager.divideMessage are left out.
 */
public final class Bench {
    private static final long BATCH_NANOS = 200_000;
    private static final long EFFORT_NANOS = 2_000_000_000L;

    /** Keeps results from being optimised away. */
    static Object sink;

    private Bench() {}

    public static void main(String[] args) throws IOException {
        // Spares Android a look into its resources for each text.
        GsmAlphabet.setEnabledSingleShiftTables(new int[0]);
        GsmAlphabet.setEnabledLockingShiftTables(new int[0]);
        var in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            String[] words = line.split(" ");
            var text = new String(HexFormat.of().parseHex(words[1]), StandardCharsets.UTF_16BE);
            byte[][] pdus =
                    Arrays.stream(words).skip(2).map(HexFormat.of()::parseHex).toArray(byte[][]::new);
            System.out.println(measure(() -> encode(words[0], text)) + " " + measure(() -> decode(pdus)));
        }
    }

    private static int encode(String to, String text) {
        TextEncodingDetails details = SmsMessage.calculateLength(text, false);
        if (details.msgCount == 1) {
            sink = SmsMessage.getSubmitPdu(null, to, text, false, null, details.codeUnitSize, 0, 0);
            return 1;
        }
        var header = new SmsHeader();
        header.concatRef = new SmsHeader.ConcatRef();
        header.concatRef.isEightBits = true;
        header.concatRef.msgCount = details.msgCount;
        for (int start = 0; start < text.length(); ) {
            int end = GsmAlphabet.findGsmSeptetLimitIndex(
                    text, start, SmsConstants.MAX_USER_DATA_SEPTETS_WITH_HEADER, 0, 0);
            header.concatRef.seqNumber++;
            sink = SmsMessage.getSubmitPdu(null, to, text.substring(start, end), false,
                    SmsHeader.toByteArray(header), details.codeUnitSize, 0, 0);
            start = end;
        }
        return header.concatRef.seqNumber;
    }

    private static int decode(byte[][] pdus) {
        int units = 0;
        for (byte[] pdu : pdus) {
            SmsMessage message = SmsMessage.createFromPdu(pdu);
            sink = message;
            units += message.getMessageBody().length();
        }
        return units;
    }

    /** The fastest batch, in twice the others' time, since the first half goes on warming up. */
    private static String measure(IntSupplier work) {
        double best = Double.MAX_VALUE;
        long calls = 1;
        for (long start = System.nanoTime(); System.nanoTime() - start < 2 * EFFORT_NANOS; ) {
            long batch = System.nanoTime();
            for (long call = 0; call < calls; call++) {
                work.getAsInt();
            }
            best = Math.min(best, (double) (System.nanoTime() - batch) / calls);
            calls = (long) (BATCH_NANOS / best) + 1;
        }
        return best + " " + work.getAsInt();
    }
}
