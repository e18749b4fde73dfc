package com.android.ismsd;

/** libisms_jni, which holds the link to the daemon, the intents in flight and the rild bridge. */
final class Native {
    /** The factory's class loader has no library path: it finds only a whole path. */
    private static final String LIBRARY = "/system_ext/lib64/libisms_jni.so";

    private final long mLink;

    /** Loads the library, which from then on may call {@link Shim#onCall} on any thread. */
    Native(Shim shim) {
        System.load(LIBRARY);
        mLink = open(shim);
    }

    /** Gives the library an order. A failure is an {@link IllegalStateException}. */
    Packet call(Packet order) {
        return Packet.unpack(call(mLink, order.pack()));
    }

    private static native long open(Shim shim);

    private static native Object[] call(long link, Object[] order);
}
