package com.android.ismsd;

import android.os.HandlerThread;
import android.os.Looper;
import android.util.Log;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * The thread on which stock's code delivers messages. That code may block for seconds, as it looks
 * for a one-time code, and it may throw. Neither must stop the phone process or the radio's work.
 */
final class InboxThread extends HandlerThread {
    /** Who is told if the event now being handled throws. Only this thread touches it. */
    private Consumer<Throwable> mOnThrow;

    InboxThread() {
        super("ismsd-inbox");
    }

    /** Names who is to be told of an exception from now on, or with null, nobody. */
    void setOnThrow(Consumer<Throwable> listener) {
        mOnThrow = listener;
    }

    @Override
    protected void onLooperPrepared() {
        while (true) {
            try {
                Looper.loop();
                return;
            } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
                // The exception's message might quote a text.
                Log.e(Shim.TAG, e.getClass() + " at " + Arrays.toString(e.getStackTrace()));
                Consumer<Throwable> listener = mOnThrow;
                mOnThrow = null;
                if (listener != null) {
                    Shim.attempt(() -> listener.accept(e));
                }
            }
        }
    }
}
