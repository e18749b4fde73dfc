package com.android.ismsd;

import android.os.IBinder;

/**
 * libisms_jni, which holds the link to the daemon, the intents in flight and the rild bridge.
 *
 * <p>A method that fails throws {@link IllegalStateException}. The {@code tell} methods do not
 * fail: the library repeats them while the daemon lives, and a daemon that restarts asks again.
 */
final class Native {
    /** The factory's class loader has no library path: it finds only a whole path. */
    private static final String LIBRARY = "/system_ext/lib64/libisms_jni.so";

    /** The library's own state. Only the library reads and writes this. */
    private long mLink;

    /**
     * Loads the library, which from then on may call {@code upcalls} on any thread. It throws if
     * the two sides disagree on the name or type of any class, field or method that they share.
     */
    Native(Upcalls upcalls) {
        System.load(LIBRARY);
        open(upcalls);
    }

    private native void open(Upcalls upcalls);

    /** Finds the daemon and attaches to it. Returns its ISms binder. */
    native IBinder attach();

    /** Attaches only to take what the daemon still holds, while stock Android has SMS. */
    native void attachForLeftovers();

    /** Gives the daemon the intents that an earlier one left here, and asks for its tasks. */
    native void resume();

    /** Gives up on the daemon, and fails the parts that it had. */
    native void handBack();

    /** The number that the daemon would send to, or null if it would refuse this one. */
    native String normalizeNumber(String typed);

    /** Sends a message that came from inside the phone process. */
    native void submit(Admission message);

    /** Gives the daemon a rild socket for this slot, unless it has one. */
    native void connectRadio(int slot);

    native void setService(int slot, Ril.Service service);

    native void arrive(int slot, Ril.Arrival arrival);

    native void reply(int slot, Ril.Reply reply);

    native void tellSubscription(int slot, int subscription);

    native void tellStorageFull(boolean full);

    native void tellAnswer(long id, Task.Answer answer);

    /** The status is a {@code CarrierMessagingService.SEND_STATUS_} constant. */
    native void tellCarrierResult(long id, int status, int[] references);

    native void tellHandedOver(long id);

    native void tellHandOverFailed(long id);
}
