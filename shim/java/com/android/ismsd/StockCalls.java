package com.android.ismsd;

import android.app.AppOpsManager;
import android.os.Binder;
import android.os.Parcel;
import android.os.RemoteException;
import android.util.Log;
import com.android.internal.telephony.ProxyController;
import com.android.internal.telephony.SmsController;
import java.util.ArrayList;
import java.util.List;

/**
 * Replays an app's ISms call on the stock SmsController, under that app's identity.
 *
 * <p>A send goes this way too, so every check on it is Android's own, in Android's order. One that
 * passes ends in {@link Controller}, which hands it to {@link #current} and not to the radio.
 */
final class StockCalls {
    private static final ThreadLocal<StockCalls> sCurrent = new ThreadLocal<>();

    final int uid;
    final int pid;
    /** The sends that Android let through. */
    final List<Admission> admitted = new ArrayList<>();

    private StockCalls(int uid, int pid) {
        this.uid = uid;
        this.pid = pid;
    }

    /** The call that this thread is replaying, or null. */
    static StockCalls current() {
        return sCurrent.get();
    }

    /** Null until the phone process has built it. */
    static SmsController controller() {
        ProxyController proxy = ProxyController.getInstance();
        return proxy == null ? null : proxy.getSmsController();
    }

    static Task.Replayed replay(Task.Call request) {
        Task.Replayed answer = new Task.Replayed();
        StockCalls call = new StockCalls(request.uid, request.pid);
        SmsController controller = controller();
        if (controller == null) {
            throw new IllegalStateException("the phone process is still starting");
        }
        Parcel data = Parcel.obtain();
        Parcel reply = Parcel.obtain();
        StockCalls outer = sCurrent.get();
        long self = Binder.clearCallingIdentity();
        try {
            data.writeInterfaceToken(controller.getInterfaceDescriptor());
            write(request, data);
            sCurrent.set(call);
            call.assumeIdentity();
            // The reply then tells the app of the app ops noted for it. Android does that for an app
            // that asks, but the NDK hides the request from the daemon, so every app is told.
            AppOpsManager.startNotedAppOpsCollection(request.uid);
            if (controller.transact(request.code, data, reply, 0)) {
                answer.reply = words(reply);
            }
        } catch (RemoteException | RuntimeException e) {
            // As on stock Android, an exception that a parcel cannot carry leaves no reply.
            int code = Parcel.getExceptionCode(e);
            if (code == 0) {
                Log.w(Shim.TAG, "ISms method " + request.code + " threw " + e.getClass());
            } else {
                answer.exception = code;
                answer.message = e.getMessage();
                reply.setDataSize(0);
                reply.writeException(e);
                answer.reply = words(reply);
            }
        } finally {
            AppOpsManager.finishNotedAppOpsCollection();
            Binder.restoreCallingIdentity(self);
            sCurrent.set(outer);
            data.recycle();
            reply.recycle();
        }
        answer.admitted = call.admitted.toArray(new Admission[0]);
        return answer;
    }

    /** libbinder's identity token is the uid above the pid. Should that change, nothing passes. */
    private void assumeIdentity() {
        Binder.restoreCallingIdentity((long) uid << 32 | pid);
        if (Binder.getCallingUid() != uid || Binder.getCallingPid() != pid) {
            throw new SecurityException("cannot act for uid " + uid);
        }
    }

    private static void write(Task.Call request, Parcel data) {
        for (Task.ParcelChunk piece : request.pieces) {
            if (piece.words != null) {
                for (int word : piece.words) {
                    data.writeInt(word);
                }
            } else {
                data.writeStrongBinder(piece.binder);
            }
        }
    }

    private static int[] words(Parcel reply) {
        int[] words = new int[reply.dataSize() / Integer.BYTES];
        reply.setDataPosition(0);
        for (int i = 0; i < words.length; i++) {
            words[i] = reply.readInt();
        }
        return words;
    }
}
