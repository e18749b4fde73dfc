package com.android.ismsd;

import static com.android.internal.telephony.InboundSmsHandler.NOTIFICATION_ID_NEW_MESSAGE;
import static com.android.internal.telephony.InboundSmsHandler.NOTIFICATION_TAG;
import static com.android.internal.telephony.util.NotificationChannelController.CHANNEL_ID_SMS;

import android.Manifest;
import android.app.Notification;
import android.app.NotificationManager;
import android.app.PendingIntent;
import android.content.BroadcastReceiver;
import android.content.Context;
import android.content.Intent;
import android.content.IntentFilter;
import android.net.Uri;
import android.os.Bundle;
import android.os.Message;
import android.os.UserHandle;
import android.os.UserManager;
import android.os.storage.StorageManager;
import android.provider.Telephony.Sms.Intents;
import android.service.carrier.CarrierMessagingService;
import android.telephony.SmsMessage;
import android.telephony.SubscriptionManager;
import android.telephony.TelephonyManager;
import android.util.Log;
import com.android.internal.R;
import com.android.internal.telephony.BlockChecker;
import com.android.internal.telephony.CarrierServicesSmsFilter;
import com.android.internal.telephony.InboundSmsHandler;
import com.android.internal.telephony.InboundSmsTracker;
import com.android.internal.telephony.LocalLog;
import com.android.internal.telephony.MissedIncomingCallSmsFilter;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.SmsApplication;
import com.android.internal.telephony.SmsHeader;
import com.android.internal.telephony.SmsMessageBase;
import com.android.internal.telephony.VisualVoicemailSmsFilter;
import com.android.internal.telephony.WapPushOverSms;
import com.android.internal.telephony.util.TelephonyUtils;
import java.util.ArrayList;
import java.util.List;

/** Takes received messages through Android's filters to the apps. None waits for another. */
final class Inbox {
    /** The parts that never came, counted from 1, on a message that is incomplete. */
    private static final String EXTRA_MISSING_PARTS = "missingParts";
    /** The stock handler listens for this, and takes the notification down at unlock. */
    private static final String OPEN_SMS_APP =
            "com.android.internal.telephony.OPEN_DEFAULT_SMS_APP";
    private static final int NO_PORT = -1;

    private final Phone mPhone;
    private final Context mContext;
    private final Shim mShim;
    private final UserManager mUsers;
    private final Broadcasts mBroadcasts;
    private final WapPushOverSms mWapPush;
    private final PushCatcher mPushCatcher;
    private final LocalLog mFilterLog = new LocalLog(8);
    private final List<HandOver> mUntilUnlock = new ArrayList<>();

    Inbox(Phone phone, Shim shim) {
        mPhone = phone;
        mContext = phone.getContext();
        mShim = shim;
        mUsers = (UserManager) mContext.getSystemService(Context.USER_SERVICE);
        mBroadcasts = new Broadcasts(phone, shim.worker);
        mWapPush = new WapPushOverSms(mContext);
        mPushCatcher = new PushCatcher(phone);
        mContext.registerReceiver(new BroadcastReceiver() {
            @Override
            public void onReceive(Context context, Intent intent) {
                shim.worker.post(Inbox.this::onUnlocked);
            }
        }, new IntentFilter(Intent.ACTION_USER_UNLOCKED));
    }

    void handOver(Task.Received task) {
        HandOver message = new HandOver(task);
        message.step(message::start);
    }

    void announceRejection(int result) {
        Intent intent = new Intent(Intents.SMS_REJECTED_ACTION)
                .putExtra("result", result).putExtra("subId", mPhone.getSubId());
        mContext.sendBroadcast(intent, Manifest.permission.RECEIVE_SMS);
    }

    private void onUnlocked() {
        List<HandOver> waiting = new ArrayList<>(mUntilUnlock);
        mUntilUnlock.clear();
        waiting.forEach(message -> message.step(message::filter));
    }

    private void notifyWhileLocked() {
        if (!StorageManager.isFileEncrypted()) {
            return;
        }
        PendingIntent open = PendingIntent.getBroadcast(mContext, 0, new Intent(OPEN_SMS_APP),
                PendingIntent.FLAG_ONE_SHOT | PendingIntent.FLAG_IMMUTABLE);
        Notification notice = new Notification.Builder(mContext, CHANNEL_ID_SMS)
                .setSmallIcon(R.drawable.sym_action_chat)
                .setContentTitle(mContext.getString(R.string.new_sms_notification_title))
                .setContentText(mContext.getString(R.string.new_sms_notification_content))
                .setContentIntent(open).setAutoCancel(true)
                .setVisibility(Notification.VISIBILITY_PUBLIC).build();
        mContext.getSystemService(NotificationManager.class)
                .notify(NOTIFICATION_TAG, NOTIFICATION_ID_NEW_MESSAGE, notice);
    }

    /** One message on its way. The daemon keeps it until {@link #finish}. */
    private final class HandOver {
        private final Task.Received mTask;
        private final byte[][] mPdus;
        private final String mFormat;
        private final int mPort;
        private int mSub;
        private long mMessageId;

        HandOver(Task.Received task) {
            mTask = task;
            mPdus = task.pdus;
            mFormat = task.format;
            mPort = task.port != null ? task.port : NO_PORT;
            mSub = task.subscription;
        }

        /** A step that fails leaves the message with the daemon, which offers it again. */
        void step(Runnable step) {
            if (!Shim.attempt(step)) {
                mShim.daemon().tellHandOverFailed(mTask.id);
            }
        }

        void start() {
            if (!SubscriptionManager.isValidSubscriptionId(mSub)) {
                mSub = mPhone.getSubId();
            }
            boolean capable = mContext.getResources().getBoolean(R.bool.config_sms_capable);
            if (!TelephonyManager.from(mContext)
                    .getSmsReceiveCapableForPhone(mPhone.getPhoneId(), capable)) {
                finish();
                return;
            }
            if (mTask.voicemail != null) {
                Shim.attempt(() -> mPhone.setVoiceMessageCount(mTask.voicemail));
            }
            if (mTask.typeZero) {
                Shim.test(() -> isVoicemail(portInHeader()));
            }
            if (mTask.forApps) {
                // The stock tracker is the only public way to the id that it makes of the time.
                long time = mTask.timestamp;
                Shim.attempt(() -> mMessageId = new InboundSmsTracker(mContext, null, time, mPort,
                        false, false, null, null, null, false, mSub, 0).getMessageId());
                filter();
            } else {
                finish();
            }
        }

        /**
         * As on stock Android, filters see a text while the user is locked, and again after. One
         * that throws lets it pass, or it would be kept from the user for ever.
         */
        void filter() {
            boolean locked = !mUsers.isUserUnlocked();
            if (mTask.wapPush != null) {
                push(mTask.wapPush, locked);
            } else if (locked && mPort != NO_PORT) {
                waitForUnlock(false);
            } else if (!Shim.test(() -> new CarrierServicesSmsFilter(
                    mContext, mPhone, mPdus, mPort, mFormat,
                    verdict -> mShim.worker.post(() -> step(() -> afterCarrier(verdict, locked))),
                    Shim.TAG, mFilterLog, mMessageId).filter())) {
                afterCarrier(CarrierMessagingService.RECEIVE_OPTIONS_DEFAULT, locked);
            }
        }

        private void afterCarrier(int verdict, boolean locked) {
            int quiet = CarrierMessagingService
                    .RECEIVE_OPTIONS_SKIP_NOTIFY_WHEN_CREDENTIAL_PROTECTED_STORAGE_UNAVAILABLE;
            if ((verdict & CarrierMessagingService.RECEIVE_OPTIONS_DROP) != 0
                    || Shim.test(() -> isVoicemail(mPort))
                    || Shim.test(this::isMissedCall) || Shim.test(this::isBlocked)) {
                finish();
            } else if (locked) {
                waitForUnlock((verdict & quiet) == 0);
            } else {
                deliver();
            }
        }

        private void waitForUnlock(boolean notify) {
            if (mUsers.isUserUnlocked()) {
                filter();
                return;
            }
            mUntilUnlock.add(this);
            if (notify) {
                mShim.worker.post(Inbox.this::notifyWhileLocked);
            }
        }

        private void deliver() {
            Intent intent = new Intent().putExtra("pdus", mPdus).putExtra("format", mFormat);
            if (mMessageId != 0) {
                intent.putExtra("messageId", mMessageId);
            }
            if (mTask.missing.length > 0) {
                intent.putExtra(EXTRA_MISSING_PARTS, mTask.missingParts());
            }
            UserHandle user = null;
            if (mPort == NO_PORT) {
                user = TelephonyUtils.getSubscriptionUserHandle(mContext, mSub);
                intent.setAction(Intents.SMS_DELIVER_ACTION);
                intent.setComponent(
                        SmsApplication.getDefaultSmsApplicationAsUser(mContext, true, user));
                if (Shim.test(() -> mPhone.getAppSmsManager().handleSmsReceivedIntent(intent))) {
                    finish();
                    return;
                }
            } else {
                intent.setAction(Intents.DATA_SMS_RECEIVED_ACTION);
                intent.setData(Uri.parse("sms://localhost:" + mPort));
            }
            mBroadcasts.deliver(intent, mBroadcasts.options(intent, mTask.classZero),
                    user == null ? UserHandle.SYSTEM : user, mSub, this::finish);
        }

        private void push(byte[] pdu, boolean locked) {
            mPushCatcher.mIntent = null;
            try {
                if (locked) {
                    waitForUnlock(mWapPush.isWapPushForMms(pdu, mPushCatcher));
                    return;
                }
                mWapPush.dispatchWapPdu(
                        pdu, null, mPushCatcher, mTask.from, mSub, mMessageId);
            } catch (NegativeArraySizeException | IndexOutOfBoundsException | OutOfMemoryError e) {
                // The framework sizes arrays by the lengths in a push, whatever they are.
                Log.w(Shim.TAG, "A malformed WAP push is dropped: " + e.getClass());
            }
            if (mPushCatcher.mIntent == null) {
                finish();
            } else {
                mBroadcasts.deliver(mPushCatcher.mIntent, mPushCatcher.mOptions, mPushCatcher.mUser,
                        mSub, this::finish);
            }
        }

        private boolean isVoicemail(int port) {
            return VisualVoicemailSmsFilter.filter(mContext, mPdus, mFormat, port, mSub);
        }

        private boolean isMissedCall() {
            return new MissedIncomingCallSmsFilter(mPhone).filter(mPdus, mFormat);
        }

        private boolean isBlocked() {
            for (byte[] pdu : mPdus) {
                SmsMessage part = SmsMessage.createFromPdu(pdu, mFormat);
                String sender = part == null
                        ? mTask.from : part.getDisplayOriginatingAddress();
                if (BlockChecker.isBlocked(mContext, sender, null)) {
                    return true;
                }
            }
            return false;
        }

        private int portInHeader() {
            SmsMessage message = SmsMessage.createFromPdu(mPdus[0], mFormat);
            SmsHeader header = message == null
                    ? null : message.mWrappedSmsMessage.getUserDataHeader();
            return header == null || header.portAddrs == null ? NO_PORT : header.portAddrs.destPort;
        }

        private void finish() {
            mShim.daemon().tellHandedOver(mTask.id);
        }
    }

    /**
     * WapPushOverSms blocks senders, notes MMS sizes and consults the push manager, then gives its
     * intent to a handler. This one is never started, and only catches the intent.
     */
    private static final class PushCatcher extends InboundSmsHandler {
        Intent mIntent;
        Bundle mOptions;
        UserHandle mUser;

        PushCatcher(Phone phone) {
            super(Shim.TAG, phone.getContext(), phone.mSmsStorageMonitor, phone, phone.getLooper());
            getWakeLock().release();
        }

        @Override
        public void dispatchIntent(Intent intent, String permission, String appOp, Bundle options,
                SmsBroadcastReceiver receiver, UserHandle user, int subscription) {
            mIntent = intent;
            mOptions = options;
            mUser = user;
        }

        @Override
        protected int dispatchMessageRadioSpecific(SmsMessageBase message, int source, int token) {
            return Intents.RESULT_SMS_UNSUPPORTED;
        }

        @Override
        protected void acknowledgeLastIncomingSms(boolean success, int result, Message reply) {}

        @Override
        protected boolean is3gpp2() {
            return false;
        }
    }
}
