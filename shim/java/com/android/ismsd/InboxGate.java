package com.android.ismsd;

import android.os.AsyncResult;
import android.os.Message;
import android.provider.Telephony.Sms.Intents;
import android.telephony.SmsMessage;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.SmsMessageBase;
import com.android.internal.telephony.WapPushOverSms;

/**
 * The part of stock's inbound handler that comes before a message is stored. Its state machine is
 * never started: the shim's worker calls into it.
 */
final class InboxGate extends ReleaseInboundSmsHandler {
    /** Set if the message under test has come through all of stock's checks. */
    private boolean mPassed;
    private boolean mAcknowledged;

    InboxGate(Phone phone) {
        super(Shim.TAG, phone, phone.getLooper());
        getWakeLock().release();
    }

    /**
     * Whether Android acknowledges this message and shows it to nobody: when receiving is disabled,
     * in a satellite session without SMS, or for the phone's own satellite polling text.
     */
    boolean discards(SmsMessage message) {
        mPassed = false;
        mAcknowledged = false;
        HiddenMethod.HANDLE_NEW_SMS.call(this, new AsyncResult(null, message, null));
        return mAcknowledged && !mPassed;
    }

    /** Sends SMS_REJECTED, to the users that this release sends it to. */
    void announceRejection(int result) {
        HiddenMethod.NOTIFY_AND_ACKNOWLEDGE.call(this, false, result, null);
    }

    /** This has been bound to the push manager since the phone process started. */
    WapPushOverSms wapPush() {
        return (WapPushOverSms) Hidden.WAP_PUSH.of(this);
    }

    @Override
    protected int dispatchMessageRadioSpecific(SmsMessageBase message, int source, int token) {
        mPassed = true;
        return Intents.RESULT_SMS_HANDLED;
    }

    /** The modem gets its answer from {@link Arrivals}. */
    @Override
    protected void acknowledgeLastIncomingSms(boolean success, int result, Message reply) {
        mAcknowledged = success;
    }

    @Override
    protected boolean is3gpp2() {
        return false;
    }
}
