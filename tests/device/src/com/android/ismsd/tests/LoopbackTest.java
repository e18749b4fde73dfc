package com.android.ismsd.tests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNotNull;
import static org.junit.Assert.assertTrue;

import android.app.Activity;
import android.app.ActivityThread;
import android.app.Instrumentation;
import android.app.PendingIntent;
import android.content.BroadcastReceiver;
import android.content.Context;
import android.content.Intent;
import android.content.IntentFilter;
import android.net.Uri;
import android.os.ParcelFileDescriptor;
import android.provider.Telephony.Sms;
import android.telephony.SmsManager;
import android.telephony.SmsMessage;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.json.JSONException;
import org.json.JSONObject;
import org.junit.After;
import org.junit.Before;
import org.junit.Test;

/**
 * Sends through a real SmsManager to the number that Cuttlefish's modem loops back. The rig in
 * tests/android runs these tests too, by overriding the two protected methods.
 */
public class LoopbackTest {
    private static final String OWN_NUMBER = "+15551234567";
    private static final int PORT = 19989;
    private static final int PATIENCE_SECONDS = 60;
    private static final String RESULT_CODE = "resultCode";

    private final List<Mailbox> mMailboxes = new ArrayList<>();
    private Context mContext;
    private SmsManager mSms;
    private JSONObject mCountersBefore;

    /** The test app's context. */
    protected Context context() {
        return instrumentation().getTargetContext();
    }

    /** What `dumpsys isms --json` prints for the shell. */
    protected String dump() throws IOException {
        ParcelFileDescriptor pipe =
                instrumentation().getUiAutomation().executeShellCommand("dumpsys isms --json");
        try (InputStream output = new ParcelFileDescriptor.AutoCloseInputStream(pipe)) {
            return new String(output.readAllBytes(), UTF_8);
        }
    }

    private static Instrumentation instrumentation() {
        return ActivityThread.currentActivityThread().getInstrumentation();
    }

    @Before
    public void setUp() throws Exception {
        mContext = context();
        mSms = mContext.getSystemService(SmsManager.class);
        mCountersBefore = counters();
    }

    @After
    public void stopListening() {
        mMailboxes.forEach(mContext::unregisterReceiver);
    }

    @Test
    public void textIsSentReportedAndReceived() throws Exception {
        String text = "Hello " + UUID.randomUUID();
        Mailbox received = new Mailbox(Sms.Intents.SMS_RECEIVED_ACTION);
        Mailbox sent = new Mailbox();
        Mailbox delivered = new Mailbox();
        mSms.sendTextMessage(OWN_NUMBER, null, text, sent.intent(), delivered.intent());

        Intent result = sent.next();
        assertEquals(Activity.RESULT_OK, result.getIntExtra(RESULT_CODE, 0));
        assertEquals(SmsMessage.FORMAT_3GPP, result.getStringExtra("format"));
        assertNotNull("this app is not the default, so it has a row", result.getStringExtra("uri"));
        Intent report = delivered.next();
        SmsMessage status = SmsMessage.createFromPdu(
                report.getByteArrayExtra("pdu"), report.getStringExtra("format"));
        assertEquals(Sms.STATUS_COMPLETE, status.getStatus());
        assertEquals(text, textOf(received.next()));
        assertCarriedByIsmsd(1);
    }

    @Test
    public void longUnicodeTextComesBackWhole() throws Exception {
        String text =
                UUID.randomUUID() + " \u041f\u0440\u0438\u0432\u0435\u0442 \ud83d\ude00".repeat(15);
        ArrayList<String> parts = mSms.divideMessage(text);
        assertTrue(parts.size() > 1);
        Mailbox received = new Mailbox(Sms.Intents.SMS_RECEIVED_ACTION);
        Mailbox sent = new Mailbox();
        ArrayList<PendingIntent> intents = new ArrayList<>();
        parts.forEach(part -> intents.add(sent.intent()));
        mSms.sendMultipartTextMessage(OWN_NUMBER, null, parts, intents, null);

        for (int part = 1; part <= parts.size(); part++) {
            Intent result = sent.next();
            assertEquals(Activity.RESULT_OK, result.getIntExtra(RESULT_CODE, 0));
            assertEquals(part == parts.size(), result.getBooleanExtra("SendNextMsg", false));
        }
        assertEquals(text, textOf(received.next()));
        assertCarriedByIsmsd(parts.size());
    }

    @Test
    public void dataReachesItsPort() throws Exception {
        byte[] data = UUID.randomUUID().toString().getBytes(UTF_8);
        IntentFilter port = new IntentFilter(Sms.Intents.DATA_SMS_RECEIVED_ACTION);
        port.addDataScheme("sms");
        port.addDataAuthority("localhost", Integer.toString(PORT));
        Mailbox received = new Mailbox(port);
        Mailbox sent = new Mailbox();
        mSms.sendDataMessage(OWN_NUMBER, null, (short) PORT, data, sent.intent(), null);

        assertEquals(Activity.RESULT_OK, sent.next().getIntExtra(RESULT_CODE, 0));
        Intent message = received.next();
        assertEquals(Uri.parse("sms://localhost:" + PORT), message.getData());
        assertArrayEquals(data, Sms.Intents.getMessagesFromIntent(message)[0].getUserData());
        assertCarriedByIsmsd(1);
    }

    @Test
    public void otherMethodsReachTheStockService() {
        assertTrue(mSms.getCarrierConfigValues().containsKey(SmsManager.MMS_CONFIG_MMS_ENABLED));
    }

    private void assertCarriedByIsmsd(int parts) throws Exception {
        JSONObject now = counters();
        for (String counter : List.of("parts_sent", "parts_received")) {
            assertEquals(counter, parts, now.getLong(counter) - mCountersBefore.getLong(counter));
        }
    }

    private JSONObject counters() throws IOException, JSONException {
        String dump = dump();
        assertTrue("isms is not ismsd: see logcat -s IsmsShim", dump.startsWith("{"));
        return new JSONObject(dump).getJSONObject("counters");
    }

    private static String textOf(Intent broadcast) {
        StringBuilder text = new StringBuilder();
        for (SmsMessage part : Sms.Intents.getMessagesFromIntent(broadcast)) {
            text.append(part.getMessageBody());
        }
        return text.toString();
    }

    /** Collects broadcasts, each with its result code added as an extra. */
    private final class Mailbox extends BroadcastReceiver {
        private final BlockingQueue<Intent> mArrived = new LinkedBlockingQueue<>();
        private final String mAction;

        Mailbox() {
            this("com.android.ismsd.tests." + UUID.randomUUID());
        }

        Mailbox(String action) {
            this(new IntentFilter(action));
        }

        Mailbox(IntentFilter filter) {
            mAction = filter.getAction(0);
            mContext.registerReceiver(this, filter, Context.RECEIVER_EXPORTED);
            mMailboxes.add(this);
        }

        @Override
        public void onReceive(Context context, Intent intent) {
            mArrived.add(intent.putExtra(RESULT_CODE, getResultCode()));
        }

        PendingIntent intent() {
            Intent intent = new Intent(mAction).setPackage(mContext.getPackageName());
            return PendingIntent.getBroadcast(mContext, 0, intent, PendingIntent.FLAG_MUTABLE);
        }

        Intent next() throws InterruptedException {
            Intent intent = mArrived.poll(PATIENCE_SECONDS, TimeUnit.SECONDS);
            assertNotNull("no " + mAction + " came", intent);
            return intent;
        }
    }
}
