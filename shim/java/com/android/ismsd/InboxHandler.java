package com.android.ismsd;

import android.content.ContentResolver;
import android.content.Intent;
import android.os.Bundle;
import android.os.Handler;
import android.os.Message;
import android.os.UserHandle;
import android.provider.Telephony.Sms.Intents;
import android.telephony.SmsMessage;
import com.android.internal.telephony.InboundSmsTracker;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.SmsHeader;
import com.android.internal.telephony.SmsMessageBase;
import com.android.internal.telephony.WapPushOverSms;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/**
 * Stock's own inbound handler, entered where it has just stored a message's last part. So Android
 * decides all that follows: blocked numbers, the locked user, filters, app tokens, WAP push, and
 * which apps of which users get each broadcast. One handler delivers one message at a time.
 */
final class InboxHandler extends ReleaseInboundSmsHandler {
    /** How a delivery ended. */
    enum Outcome {
        /** The apps have had the message, or Android has decided that they shall not. */
        DONE,
        /** Android has left the message stored, as it does until the user unlocks. */
        KEPT,
        /** Something threw before any app had the message. */
        FAILED
    }

    /** The parts that never came, counted from 1, on a message that is incomplete. */
    private static final String EXTRA_MISSING_PARTS = "missingParts";
    private static final int NO_PORT = -1;

    private final InboxThread mThread;
    private final InboxRawTable mRawTable = new InboxRawTable();
    private final AtomicInteger mBroadcasts = new AtomicInteger();
    private volatile Task.Received mMessage;
    /** Null between deliveries. */
    private Consumer<Outcome> mOnEnd;
    private boolean mBegun;
    private boolean mBroken;

    InboxHandler(Phone phone, InboxThread thread, WapPushOverSms wapPush) {
        super(thread.getName(), phone, thread.getLooper());
        mThread = thread;
        Hidden.RAW_TABLE.set(this, ContentResolver.wrap(mRawTable));
        borrow(wapPush);
        setSmsFiltersForTesting(forgivingFilters());
        start();
        sendMessage(EVENT_START_ACCEPTING_SMS);
    }

    /** A new handler's own link to the push manager would come too late for its first push. */
    private void borrow(WapPushOverSms wapPush) {
        try {
            mContext.unbindService((WapPushOverSms) Hidden.WAP_PUSH.of(this));
        } catch (IllegalArgumentException e) {
            // Most devices have no push manager, so nothing was bound.
        }
        Hidden.WAP_PUSH.set(this, wapPush);
    }

    /** A filter that throws lets the text pass, or it would keep it from the user for ever. */
    private List<SmsFilter> forgivingFilters() {
        List<SmsFilter> filters = new ArrayList<>();
        for (Object stock : (List<?>) Hidden.FILTERS.of(this)) {
            filters.add((pdus, port, tracker, receiver, unlocked, blocked, rest) -> Shim.test(
                    () -> ((SmsFilter) stock)
                            .filterSms(pdus, port, tracker, receiver, unlocked, blocked, rest)));
        }
        return filters;
    }

    /** Begins a delivery. This runs on the inbox's thread, and so will {@code onEnd}. */
    void deliver(Task.Received message, int subscription, Consumer<Outcome> onEnd) {
        mMessage = message;
        mOnEnd = onEnd;
        mBegun = false;
        mBroadcasts.set(0);
        if (!Shim.attempt(() -> sendMessage(EVENT_BROADCAST_SMS, store(message, subscription)))) {
            abandon(Outcome.FAILED);
        }
    }

    /** Whether this handler can take another message, once it has ended a delivery. */
    boolean isReusable() {
        return !mBroken;
    }

    /** Puts the message in the raw table, and returns the tracker of its last part. */
    private InboundSmsTracker store(Task.Received message, int subscription) {
        if (message.wapPush != null) {
            // The daemon has joined it, and stock takes the bytes as given only in a 3GPP2 push.
            mRawTable.fill(new byte[][] {message.wapPush}, new String[] {message.from});
            return new InboundSmsTracker(mContext, message.wapPush, message.timestamp,
                    SmsHeader.PORT_WAP_PUSH, true, true, message.from, message.from, null, false,
                    subscription, SOURCE_NOT_INJECTED);
        }
        String[] senders = Arrays.stream(message.pdus).map(this::senderIn).toArray(String[]::new);
        mRawTable.fill(message.pdus, senders);
        int count = message.pdus.length;
        return new InboundSmsTracker(mContext, message.pdus[count - 1], message.timestamp,
                message.port == null ? NO_PORT : message.port, is3gpp2(), message.from,
                senders[count - 1], 0, count, count, false, null, message.classZero, subscription,
                SOURCE_NOT_INJECTED);
    }

    /** The sender as the user sees it: for a text from an e-mail gateway, the e-mail address. */
    private String senderIn(byte[] pdu) {
        SmsMessage part = SmsMessage.createFromPdu(pdu, mMessage.format);
        return part == null ? mMessage.from : part.getDisplayOriginatingAddress();
    }

    /** Stock calls this for each broadcast, and after a carrier's filter, on a binder thread. */
    @Override
    public void dispatchIntent(Intent intent, String permission, String appOp, Bundle options,
            SmsBroadcastReceiver receiver, UserHandle user, int subscription) {
        boolean first = mBroadcasts.getAndIncrement() == 0;
        if (mMessage.missing.length > 0) {
            intent.putExtra(EXTRA_MISSING_PARTS, mMessage.missingParts());
        }
        if (!Shim.attempt(() -> super.dispatchIntent(
                intent, permission, appOp, options, receiver, user, subscription))) {
            // After the first, the default app has the message, and must not get it again.
            new Handler(mThread.getLooper())
                    .postAtFrontOfQueue(() -> abandon(first ? Outcome.FAILED : Outcome.DONE));
        }
    }

    @Override
    protected void onPreHandleMessage(Message event) {
        mThread.setOnThrow(this::onThrow);
    }

    /** The delivery has ended when the state machine is idle again. */
    @Override
    protected void onPostHandleMessage(Message event) {
        mThread.setOnThrow(null);
        mBegun |= event.what == EVENT_BROADCAST_SMS;
        if (mBegun && !mBroken && getCurrentState().getName().equals("IdleState")) {
            end(mRawTable.isDeleted() ? Outcome.DONE : Outcome.KEPT);
        }
    }

    private void onThrow(Throwable thrown) {
        // The framework sizes arrays by the lengths in a push, whatever they are.
        boolean malformedPush = isPush(mMessage)
                && (thrown instanceof NegativeArraySizeException
                        || thrown instanceof IndexOutOfBoundsException
                        || thrown instanceof OutOfMemoryError);
        abandon(malformedPush || mBroadcasts.get() > 0 ? Outcome.DONE : Outcome.FAILED);
    }

    private static boolean isPush(Task.Received message) {
        return message.wapPush != null || Objects.equals(message.port, SmsHeader.PORT_WAP_PUSH);
    }

    /** Ends a delivery that has left the state machine half way. */
    private void abandon(Outcome outcome) {
        mBroken = true;
        end(outcome);
    }

    private void end(Outcome outcome) {
        Consumer<Outcome> onEnd = mOnEnd;
        mOnEnd = null;
        if (onEnd != null) {
            onEnd.accept(outcome);
        }
    }

    /** Unlike stock's, this leaves the push manager bound, as the connection is borrowed. */
    @Override
    protected void onQuitting() {
        while (getWakeLock().isHeld()) {
            getWakeLock().release();
        }
    }

    @Override
    protected boolean is3gpp2() {
        return SmsMessage.FORMAT_3GPP2.equals(mMessage.format);
    }

    /** No message reaches this handler from the radio. */
    @Override
    protected int dispatchMessageRadioSpecific(SmsMessageBase message, int source, int token) {
        return Intents.RESULT_SMS_UNSUPPORTED;
    }

    @Override
    protected void acknowledgeLastIncomingSms(boolean success, int result, Message reply) {}
}
