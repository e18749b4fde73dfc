package com.android.ismsd;

import android.app.Activity;
import android.app.PendingIntent;
import android.content.ContentValues;
import android.content.Context;
import android.content.Intent;
import android.net.Uri;
import android.provider.Telephony.Sms;
import android.telephony.SmsMessage;
import android.util.Log;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.PhoneConstants;

/** Tells senders what became of their messages: by their intents, and in the provider's rows. */
final class Results {
    /** Set on a failure when the part may have gone out all the same. */
    private static final String EXTRA_OUTCOME_UNKNOWN = "outcomeUnknown";
    private static final int NO_ERROR_CODE = -1;

    private Results() {}

    /** Writes the row if this part finishes its message, then fires the part's sent intent. */
    static Packet fireResult(Phone phone, Packet task) {
        Context context = phone.getContext();
        int code = task.getInt("code");
        String row = task.getString("row");
        if (task.has("write")) {
            row = write(context, row, task.getChild("write"));
        }
        Intent extras = extras(task.getString("format"), task.is("ims"), task.is("unknown"));
        if (row != null) {
            extras.putExtra("uri", row);
        }
        if (task.has("error_code")) {
            extras.putExtra("errorCode", task.getInt("error_code"));
        }
        if (task.is("send_next")) {
            extras.putExtra("SendNextMsg", true);
        }
        if (task.has("app_message_id")) {
            extras.putExtra("MessageId", task.getLong("app_message_id"));
        }
        fire(context, task.getIntent("intent"), code, extras);
        if (task.has("sent_to")) {
            Shim.attempt(() -> phone.notifySmsSent(task.getString("sent_to")));
        }
        return new Packet().put("row", row);
    }

    static void fireReport(Context context, Packet task) {
        if (task.has("row") && task.has("row_status")) {
            ContentValues values = new ContentValues();
            values.put(Sms.STATUS, task.getInt("row_status"));
            update(context, task.getString("row"), values);
        }
        Intent extras = new Intent()
                .putExtra("pdu", task.getBytes("pdu")).putExtra("format", task.getString("format"));
        fire(context, task.getIntent("intent"), Activity.RESULT_OK, extras);
    }

    static void fireAll(Phone phone, Packet task) {
        for (PendingIntent intent : task.getIntents("intents")) {
            if (task.is("extras")) {
                fail(phone, intent, task.getInt("code"), task.is("unknown"));
            } else {
                fire(phone.getContext(), intent, task.getInt("code"), null);
            }
        }
    }

    /** Fails a part that the daemon does not have. */
    static void fail(Phone phone, PendingIntent sent, int code, boolean unknown) {
        boolean cdma = phone.getPhoneType() == PhoneConstants.PHONE_TYPE_CDMA;
        String format = cdma ? SmsMessage.FORMAT_3GPP2 : SmsMessage.FORMAT_3GPP;
        fire(phone.getContext(), sent, code, extras(format, false, unknown));
    }

    private static Intent extras(String format, boolean ims, boolean unknown) {
        Intent extras = new Intent().putExtra("format", format).putExtra("ims", ims);
        return unknown ? extras.putExtra(EXTRA_OUTCOME_UNKNOWN, true) : extras;
    }

    private static void fire(Context context, PendingIntent intent, int code, Intent extras) {
        try {
            if (intent != null) {
                intent.send(context, code, extras);
            }
        } catch (PendingIntent.CanceledException | RuntimeException e) {
            Log.i(Shim.TAG, "An intent could not be fired: " + e.getClass());
        }
    }

    /** Returns the row's URI, or null if it could not be written. */
    private static String write(Context context, String row, Packet message) {
        int type = message.is("failed") ? Sms.MESSAGE_TYPE_FAILED : Sms.MESSAGE_TYPE_SENT;
        boolean hasError = message.has("error_code");
        ContentValues values = new ContentValues();
        if (hasError || row != null) {
            values.put(Sms.ERROR_CODE, hasError ? message.getInt("error_code") : NO_ERROR_CODE);
        }
        if (row == null) {
            row = insert(context, values, message);
            if (row == null || type == Sms.MESSAGE_TYPE_SENT) {
                return row;
            }
            // The provider takes the type of a new row from its URI, and has none for failures.
            values = new ContentValues();
        }
        values.put(Sms.TYPE, type);
        update(context, row, values);
        return row;
    }

    private static String insert(Context context, ContentValues values, Packet message) {
        values.put(Sms.SUBSCRIPTION_ID, message.getInt("subscription"));
        values.put(Sms.ADDRESS, message.getString("address"));
        values.put(Sms.BODY, String.join("", message.getTexts("texts")));
        values.put(Sms.DATE, System.currentTimeMillis());
        values.put(Sms.SEEN, 1);
        values.put(Sms.READ, 1);
        values.put(Sms.CREATOR, message.getString("creator"));
        if (message.is("awaits_report")) {
            values.put(Sms.STATUS, Sms.STATUS_PENDING);
        }
        try {
            Uri row = context.getContentResolver().insert(Sms.Sent.CONTENT_URI, values);
            return row == null ? null : row.toString();
        } catch (RuntimeException e) {
            Log.e(Shim.TAG, "A sent message got no row: " + e.getClass());
            return null;
        }
    }

    private static void update(Context context, String row, ContentValues values) {
        Shim.attempt(() -> context.getContentResolver().update(Uri.parse(row), values, null, null));
    }
}
