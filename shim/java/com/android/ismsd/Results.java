package com.android.ismsd;

import android.app.Activity;
import android.app.PendingIntent;
import android.content.ContentValues;
import android.content.Context;
import android.content.Intent;
import android.net.Uri;
import android.os.Build;
import android.os.IBinder;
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
    /** The API level of Android 17, which marks a stored message read once it has been sent. */
    private static final int MARKS_STORED_ROWS_READ = 37;

    private Results() {}

    /**
     * Writes the row if this part finishes its message, then fires the part's sent intent. Returns
     * the row's URI, or null.
     */
    static String fireResult(Phone phone, Task.PartResult task) {
        Context context = phone.getContext();
        int code = task.code;
        String row = task.row;
        if (task.write != null) {
            row = write(context, row, task.write);
        }
        Intent extras = extras(task.format, task.ims, task.unknown);
        if (row != null) {
            extras.putExtra("uri", row);
        }
        if (task.errorCode != null) {
            extras.putExtra("errorCode", task.errorCode.intValue());
        }
        if (task.sendNext) {
            extras.putExtra("SendNextMsg", true);
        }
        if (task.appMessageId != null) {
            extras.putExtra("MessageId", task.appMessageId.longValue());
        }
        fire(context, Task.intentOf(task.intent), code, extras);
        if (task.sentTo != null) {
            Shim.attempt(() -> phone.notifySmsSent(task.sentTo));
        }
        return row;
    }

    static void fireReport(Context context, Task.Report task) {
        if (task.row != null && task.rowStatus != null) {
            ContentValues values = new ContentValues();
            values.put(Sms.STATUS, task.rowStatus);
            update(context, task.row, values);
        }
        Intent extras = new Intent().putExtra("pdu", task.pdu).putExtra("format", task.format);
        fire(context, Task.intentOf(task.intent), Activity.RESULT_OK, extras);
    }

    static void fireAll(Phone phone, Task.Fire task) {
        for (IBinder binder : task.intents) {
            PendingIntent intent = Task.intentOf(binder);
            if (task.extras) {
                fail(phone, intent, task.code, task.unknown);
            } else {
                fire(phone.getContext(), intent, task.code, null);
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
    private static String write(Context context, String row, Task.Row message) {
        int type = message.failed ? Sms.MESSAGE_TYPE_FAILED : Sms.MESSAGE_TYPE_SENT;
        boolean hasError = message.errorCode != null;
        ContentValues values = new ContentValues();
        if (hasError || row != null) {
            values.put(Sms.ERROR_CODE, hasError ? message.errorCode : NO_ERROR_CODE);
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
        if (Build.VERSION.SDK_INT >= MARKS_STORED_ROWS_READ) {
            values.put(Sms.SEEN, 1);
            values.put(Sms.READ, 1);
        }
        update(context, row, values);
        return row;
    }

    private static String insert(Context context, ContentValues values, Task.Row message) {
        values.put(Sms.SUBSCRIPTION_ID, message.subscription);
        values.put(Sms.ADDRESS, message.address);
        values.put(Sms.BODY, String.join("", Task.textsOf(message.texts)));
        values.put(Sms.DATE, System.currentTimeMillis());
        values.put(Sms.SEEN, 1);
        values.put(Sms.READ, 1);
        values.put(Sms.CREATOR, message.creator);
        if (message.awaitsReport) {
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
