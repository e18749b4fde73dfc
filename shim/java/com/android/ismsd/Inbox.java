package com.android.ismsd;

import android.content.BroadcastReceiver;
import android.content.Context;
import android.content.Intent;
import android.content.IntentFilter;
import android.telephony.SmsMessage;
import android.telephony.SubscriptionManager;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.SmsHeader;
import com.android.internal.telephony.VisualVoicemailSmsFilter;
import java.util.ArrayList;
import java.util.List;

/**
 * Hands one SIM's received messages to Android, and tells the daemon when it may forget each.
 *
 * <p>Every message in flight has an {@link InboxHandler} of its own, so that a stuck receiver holds
 * up only its own message.
 */
final class Inbox {
    private static final int NO_PORT = -1;

    private final Phone mPhone;
    private final Shim mShim;
    private final InboxGate mGate;
    private final InboxThread mThread = new InboxThread();
    private final SafeHandler mJobs;

    // Only the inbox's thread touches these three.
    private final List<Task.Received> mUntilUnlock = new ArrayList<>();
    private int mUnlocks;
    /** An idle handler for the next message, or null. */
    private InboxHandler mSpare;

    Inbox(Phone phone, Shim shim) {
        mPhone = phone;
        mShim = shim;
        mGate = new InboxGate(phone);
        mThread.start();
        mJobs = new SafeHandler(mThread.getLooper());
        // Which user's unlocking counts is Android's to say, so each is a reason to try again.
        phone.getContext().registerReceiverForAllUsers(new BroadcastReceiver() {
            @Override
            public void onReceive(Context context, Intent intent) {
                mJobs.post(Inbox.this::onUserUnlocked);
            }
        }, new IntentFilter(Intent.ACTION_USER_UNLOCKED), null, null);
    }

    /** Whether Android would acknowledge a new message and then discard it. In doubt, no. */
    boolean discards(SmsMessage message) {
        return Shim.test(() -> mGate.discards(message));
    }

    void announceRejection(int result) {
        mGate.announceRejection(result);
    }

    void handOver(Task.Received message) {
        if (message.voicemail != null) {
            Shim.attempt(() -> mPhone.setVoiceMessageCount(message.voicemail));
        }
        if (message.typeZero) {
            Shim.attempt(() -> showToVisualVoicemail(message));
        }
        if (message.forApps) {
            mJobs.post(() -> deliver(message));
        } else {
            mShim.daemon().tellHandedOver(message.id);
        }
    }

    /** TS 23.040 9.2.3.9 hides a type 0 message from the user, but some voicemail uses them. */
    private void showToVisualVoicemail(Task.Received message) {
        SmsMessage parsed = SmsMessage.createFromPdu(message.pdus[0], message.format);
        SmsHeader header = parsed == null ? null : parsed.mWrappedSmsMessage.getUserDataHeader();
        int port = header == null || header.portAddrs == null ? NO_PORT : header.portAddrs.destPort;
        VisualVoicemailSmsFilter.filter(
                mPhone.getContext(), message.pdus, message.format, port, subscriptionOf(message));
    }

    private int subscriptionOf(Task.Received message) {
        return SubscriptionManager.isValidSubscriptionId(message.subscription)
                ? message.subscription : mPhone.getSubId();
    }

    private void deliver(Task.Received message) {
        int unlocksBefore = mUnlocks;
        boolean begun = Shim.attempt(() -> {
            InboxHandler handler = takeHandler();
            handler.deliver(message, subscriptionOf(message), outcome -> {
                putBack(handler);
                onEnd(message, outcome, unlocksBefore);
            });
        });
        if (!begun) {
            onEnd(message, InboxHandler.Outcome.FAILED, unlocksBefore);
        }
    }

    private void onEnd(Task.Received message, InboxHandler.Outcome outcome, int unlocksBefore) {
        if (outcome == InboxHandler.Outcome.DONE) {
            mShim.worker.post(() -> mShim.daemon().tellHandedOver(message.id));
        } else if (outcome == InboxHandler.Outcome.FAILED) {
            // The daemon keeps the message, and offers it again.
            mShim.worker.post(() -> mShim.daemon().tellHandOverFailed(message.id));
        } else if (mUnlocks == unlocksBefore) {
            mUntilUnlock.add(message);
        } else {
            // The user unlocked while a carrier's filter had the message.
            mJobs.post(() -> deliver(message));
        }
    }

    private void onUserUnlocked() {
        mUnlocks++;
        List<Task.Received> waiting = new ArrayList<>(mUntilUnlock);
        mUntilUnlock.clear();
        waiting.forEach(this::deliver);
    }

    private InboxHandler takeHandler() {
        InboxHandler spare = mSpare;
        mSpare = null;
        return spare != null ? spare : new InboxHandler(mPhone, mThread, mGate.wapPush());
    }

    private void putBack(InboxHandler handler) {
        if (mSpare == null && handler.isReusable()) {
            mSpare = handler;
        } else {
            handler.dispose();
        }
    }
}
