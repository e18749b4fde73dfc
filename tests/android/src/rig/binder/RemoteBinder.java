package rig.binder;

import android.app.AppOpsManager;
import android.os.Binder;
import android.os.Parcel;
import android.os.RemoteException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A binder of another process. With no interface attached, it gets the real generated proxy. */
final class RemoteBinder extends Binder {
    private final int id;
    private final List<DeathRecipient> recipients = new CopyOnWriteArrayList<>();
    private boolean watched;

    RemoteBinder(int id) {
        this.id = id;
    }

    @Override
    protected boolean onTransact(int code, Parcel data, Parcel reply, int flags)
            throws RemoteException {
        // As BinderProxy does, for an app that has an OnOpNotedCallback.
        boolean collects = (flags & FLAG_ONEWAY) == 0 && AppOpsManager.isListeningForOpNoted();
        return Carrier.call(
                id, code, data, reply, collects ? flags | FLAG_COLLECT_NOTED_APP_OPS : flags);
    }

    @Override
    public boolean pingBinder() {
        Parcel data = Parcel.obtain();
        try {
            return transact(PING_TRANSACTION, data, null, 0);
        } catch (RemoteException e) {
            return false;
        } finally {
            data.recycle();
        }
    }

    @Override
    public boolean isBinderAlive() {
        return pingBinder();
    }

    @Override
    public synchronized void linkToDeath(DeathRecipient recipient, int flags) {
        recipients.add(recipient);
        if (!watched && !Carrier.watch(id)) {
            // Binder's signature leaves no way to throw, as a proxy would.
            new Thread(this::died).start();
            return;
        }
        watched = true;
    }

    @Override
    public boolean unlinkToDeath(DeathRecipient recipient, int flags) {
        return recipients.remove(recipient);
    }

    void died() {
        synchronized (this) {
            watched = false;
        }
        for (DeathRecipient recipient : recipients) {
            if (recipients.remove(recipient)) {
                recipient.binderDied(this);
            }
        }
    }
}
