package com.android.ismsd;

import android.os.AsyncResult;
import android.os.Handler;
import android.os.Looper;
import android.os.Message;
import android.util.Log;

/** A handler whose jobs cannot take the phone process down, and whose events are lambdas. */
final class SafeHandler extends Handler {
    /** What to do with an event. It is registered in the place of the user object. */
    interface Listener {
        void on(AsyncResult event);
    }

    SafeHandler(Looper looper) {
        super(looper);
    }

    /** Gives a lambda its type, where the framework asks for an Object. */
    static Listener listener(Listener listener) {
        return listener;
    }

    /** The message for a radio request to answer with. */
    Message reply(Listener listener) {
        return obtainMessage(0, listener);
    }

    @Override
    public void handleMessage(Message message) {
        AsyncResult event = (AsyncResult) message.obj;
        ((Listener) event.userObj).on(event);
    }

    @Override
    public void dispatchMessage(Message message) {
        try {
            super.dispatchMessage(message);
        } catch (RuntimeException | LinkageError e) {
            Log.e(Shim.TAG, "A job failed", e);
        }
    }
}
