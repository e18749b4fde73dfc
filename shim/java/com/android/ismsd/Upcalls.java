package com.android.ismsd;

import android.content.Context;
import android.content.pm.PackageManager;
import android.os.Binder;

/**
 * Everything that libisms_jni calls, on any thread. The library takes an exception as a failure.
 * Most methods that have no answer to give move their work to the shim's own thread.
 */
final class Upcalls {
    private final Shim mShim;
    private final Context mContext;
    private final Dialogs mDialogs;
    private final CarrierOffers mOffers;

    Upcalls(Shim shim, Context context, Dialogs dialogs) {
        mShim = shim;
        mContext = context;
        mDialogs = dialogs;
        mOffers = new CarrierOffers(shim);
    }

    void onDaemonDied() {
        mShim.onDaemonDied();
    }

    void setWakeLock(boolean held) {
        mShim.wakeLock.set(held);
    }

    // An app's call.

    Task.Replayed replay(Task.Call call) {
        return StockCalls.replay(call);
    }

    boolean hasPermission(String name, int pid, int uid) {
        return Binder.withCleanCallingIdentity(() -> mContext.checkPermission(name, pid, uid))
                == PackageManager.PERMISSION_GRANTED;
    }

    // Sending.

    void confirm(Task.Question question) {
        // After a hand-back the message has no radio to go by, whatever the answer.
        if (!mShim.isHandedBack()) {
            mShim.main.post(() -> mDialogs.ask(mShim.phone(question.slot), question));
        }
    }

    void offer(Task.Offer offer) {
        work(() -> mOffers.offer(mShim.phone(offer.slot), offer));
    }

    /** The daemon has finished with a message, so its offer and its dialog end. */
    void release(long id) {
        mShim.worker.post(() -> mOffers.withdraw(id));
        mShim.main.post(() -> mDialogs.close(id));
    }

    /** Returns the URI of the message's row, or null. */
    String fireResult(Task.PartResult result) {
        return Binder.withCleanCallingIdentity(
                () -> Results.fireResult(mShim.phone(result.slot), mOffers.withReason(result)));
    }

    void fireReport(Task.Report report) {
        Binder.withCleanCallingIdentity(() -> Results.fireReport(mContext, report));
    }

    void fire(Task.Fire intents) {
        Binder.withCleanCallingIdentity(() -> Results.fireAll(mShim.phone(0), intents));
    }

    // Receiving.

    void handOver(Task.Received message) {
        work(() -> {
            if (mShim.isHandedBack()) {
                Shim.attempt(() -> Leftovers.shareParts(mShim.phone(message.slot), message));
            }
            mShim.inbox(message.slot).handOver(message);
        });
    }

    void announceRejection(int slot, int result) {
        work(() -> mShim.inbox(slot).announceRejection(result));
    }

    void passToCellBroadcast(int slot, Ril.CdmaBroadcast message) {
        work(() -> mShim.controller(slot).passToCellBroadcast(message));
    }

    // The radio. A ticket goes back with the reply.

    void send(int slot, long ticket, Ril.Submission part) {
        radio(slot).send(ticket, part);
        mShim.wakeLock.renew();
    }

    void acknowledge(int slot, Ril.Acknowledgement ack) {
        work(() -> radio(slot).arrivals.acknowledge(ack));
    }

    void reportMemory(int slot, long ticket, boolean available) {
        work(() -> radio(slot).reportMemory(ticket, available));
    }

    void writeToSim(int slot, long ticket, byte[] smsc, byte[] pdu) {
        work(() -> radio(slot).writeToSim(ticket, smsc, pdu));
    }

    void sendEnvelope(int slot, long ticket, byte[] envelope) {
        work(() -> radio(slot).sendEnvelope(ticket, envelope));
    }

    /** The daemon has closed this slot's socket. */
    void onHungUp(int slot) {
        mShim.worker.post(() -> radio(slot).reconnectSoon());
    }

    private Radio radio(int slot) {
        return mShim.controller(slot).radio();
    }

    /** Each job shows that the daemon still has a use for its wake lock. */
    private void work(Runnable job) {
        mShim.worker.post(() -> {
            job.run();
            mShim.wakeLock.renew();
        });
    }
}
