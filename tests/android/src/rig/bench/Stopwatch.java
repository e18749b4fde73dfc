package rig.bench;

import static com.android.internal.telephony.gsm.SmsMessage.getSubmitPdu;
import static rig.CuttlefishModem.OWN_NUMBER;

import android.app.Activity;
import android.app.PendingIntent;
import android.net.Uri;
import android.provider.Telephony.Sms.Intents;
import android.telephony.SmsManager;
import android.telephony.SmsMessage;
import java.io.Serializable;
import java.time.Instant;
import java.util.HexFormat;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import rig.App;
import rig.CuttlefishModem;
import rig.Device;
import rig.Event;
import rig.Link;
import rig.Token;
import rig.phone.PhoneProcess;

/**
 * The parts of the benchmark that run in the app and in the phone process. Each handles a batch of
 * messages and returns the times, so that the rig's own pipes are silent while the clock runs. All
 * processes read one clock, the kernel's.
 */
final class Stopwatch {
    /** When each message of a batch passed two or three points, in nanoseconds. */
    record Times(long[] first, long[] second, long[] third) implements Serializable {
        Times(int count) {
            this(new long[count], new long[count], new long[count]);
        }
    }

    private record Stamped(long time, Event event) {}

    private static final BlockingQueue<Stamped> EVENTS = new LinkedBlockingQueue<>();

    private Stopwatch() {}

    /** From now on this process keeps its events here. */
    static void start() {
        Link.divert(event -> EVENTS.add(new Stamped(System.nanoTime(), event)));
    }

    private static Stamped next() throws InterruptedException {
        Stamped next = EVENTS.poll(1, TimeUnit.MINUTES);
        if (next == null) {
            throw new AssertionError("nothing has happened for a minute");
        }
        return next.event instanceof Event.RadioCall ? next() : next;
    }

    private static String text() {
        return "The same length every time: " + UUID.randomUUID();
    }

    /** In the app: the times of each call of SmsManager, and of its sent intent. */
    static Times send(int count, int pauseMillis) throws InterruptedException {
        SmsManager manager = App.manager(Device.SUB_IDS.get(0));
        Times times = new Times(count);
        for (int i = 0; i < count; i++) {
            String text = text();
            PendingIntent sent = new Token().intent();
            times.first[i] = System.nanoTime();
            manager.sendTextMessage(OWN_NUMBER, null, text, sent, null);
            Stamped result = next();
            if (((Event.Fired) result.event).code() != Activity.RESULT_OK) {
                throw new AssertionError("a send failed: " + result.event);
            }
            times.second[i] = result.time;
            Thread.sleep(pauseMillis);
        }
        return times;
    }

    /** In the phone process: the times at which the modem got each part, and answered. */
    static Times answer(PhoneProcess phone, int count, int pauseMillis) throws InterruptedException {
        Times times = new Times(count);
        for (int i = 0; i < count; i++) {
            Stamped submit = next();
            times.first[i] = submit.time;
            Thread.sleep(pauseMillis);
            times.second[i] = System.nanoTime();
            phone.radio(0).answer(((Event.Submit) submit.event).id(), 0, i % 256, -1);
        }
        return times;
    }

    /** In the phone process: the times of each arrival, its acknowledgement and its SMS_DELIVER. */
    static Times receive(PhoneProcess phone, int count, int pauseMillis) throws InterruptedException {
        Times times = new Times(count);
        for (int i = 0; i < count; i++) {
            // The public class would ask `isms` for the format, and those calls would be counted.
            byte[] submit = getSubmitPdu(null, OWN_NUMBER, text(), false).encodedMessage;
            String hex = HexFormat.of().withUpperCase().formatHex(submit);
            String now = CuttlefishModem.timestamp(Instant.now());
            String pdu = CuttlefishModem.deliveryOf(hex, now).orElseThrow();
            times.first[i] = System.nanoTime();
            phone.radio(0).receive(SmsMessage.FORMAT_3GPP, pdu);
            // The acknowledgement, SMS_DELIVER and SMS_RECEIVED.
            for (int seen = 0; seen < 3; seen++) {
                Stamped next = next();
                if (next.event instanceof Event.Ack ack && ack.success()) {
                    times.second[i] = next.time;
                } else if (((Event.Broadcast) next.event)
                        .intent()
                        .getAction()
                        .equals(Intents.SMS_DELIVER_ACTION)) {
                    times.third[i] = next.time;
                }
            }
            Thread.sleep(pauseMillis);
        }
        return times;
    }

    /** Stock Android scans its last hour's messages for a repeat. A real phone has few of them. */
    static void forgetReceived(PhoneProcess phone) {
        phone.context.providers.delete(Uri.parse("content://sms/raw/permanentDelete"), null, null);
    }
}
