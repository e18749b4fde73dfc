package com.android.ismsd;

import android.os.IBinder;
import android.os.Parcel;
import android.os.RemoteException;
import android.os.ServiceManager;
import android.telephony.SmsMessage;
import android.util.Log;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.SmsDispatchersController;

/**
 * Collects what the daemon still holds once stock Android has SMS. The daemon has acknowledged
 * those messages, so the network will not send them again.
 */
final class Leftovers {
    /** The codes of IDaemon.retire and IDaemon.countLeftovers, which work without the library. */
    private static final int RETIRE = 4;
    private static final int COUNT_LEFTOVERS = 5;
    private static final String SERVICE = "ismsd";
    private static final String DESCRIPTOR = "ismsd.shim.IDaemon";
    private static final int FIRST_RETRY_MS = 250;
    private static final int LAST_RETRY_MS = 60_000;

    private final Shim mShim;
    private final Runnable mCollect = this::collect;
    /** It never shrinks, so that a daemon that dies of its leftovers is seldom given the chance. */
    private int mRetryMs = FIRST_RETRY_MS;

    Leftovers(Shim shim) {
        mShim = shim;
    }

    /** Has a daemon that has served as isms restart: only that takes it out of apps' caches. */
    static void retireDaemon() {
        try {
            call(RETIRE, null);
        } catch (RemoteException e) {
            Log.i(Shim.TAG, "There is no daemon to retire");
        }
    }

    /** Looks for the daemon, again and again, until one has been emptied or has nothing. */
    void collectSoon() {
        mShim.worker.removeCallbacks(mCollect);
        mShim.worker.postDelayed(mCollect, mRetryMs);
        mRetryMs = Math.min(2 * mRetryMs, LAST_RETRY_MS);
    }

    private void collect() {
        int count = 0;
        try {
            count = count();
            if (count > 0) {
                mShim.attachForLeftovers();
                Log.i(Shim.TAG, "Collecting the daemon's leftovers: " + count);
            }
        } catch (RemoteException | RuntimeException e) {
            if (mRetryMs < LAST_RETRY_MS) {
                Log.w(Shim.TAG, "Any texts that ismsd has acknowledged wait until it runs: " + e);
            }
            collectSoon();
        } catch (LinkageError e) {
            Log.e(Shim.TAG, "Without its library the shim cannot collect ismsd's leftovers ("
                    + count + "). They stay in /data/misc/ismsd until it can", e);
        }
    }

    /**
     * Gives the stock handler the parts of an incomplete message too. The other parts will arrive
     * there, and it would never show them without these.
     */
    static void shareParts(Phone phone, Task.Received message) {
        if (message.missing.length == 0) {
            return;
        }
        SmsDispatchersController stock = phone.getIccSmsInterfaceManager().mDispatchersController;
        for (byte[] pdu : message.pdus) {
            SmsMessage part = SmsMessage.createFromPdu(pdu, message.format);
            stock.injectSmsPdu(part, message.format, result -> {}, true, false, 0);
        }
    }

    private static int count() throws RemoteException {
        Parcel reply = Parcel.obtain();
        try {
            call(COUNT_LEFTOVERS, reply);
            reply.readException();
            return reply.readInt();
        } finally {
            reply.recycle();
        }
    }

    /** With no reply, the call is one-way. */
    private static void call(int code, Parcel reply) throws RemoteException {
        IBinder daemon = ServiceManager.checkService(SERVICE);
        if (daemon == null) {
            throw new RemoteException("the daemon is not running");
        }
        Parcel data = Parcel.obtain();
        try {
            data.writeInterfaceToken(DESCRIPTOR);
            daemon.transact(code, data, reply, reply == null ? IBinder.FLAG_ONEWAY : 0);
        } finally {
            data.recycle();
        }
    }
}
