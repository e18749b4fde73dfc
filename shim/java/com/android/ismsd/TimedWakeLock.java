package com.android.ismsd;

import android.content.Context;
import android.os.PowerManager;
import android.os.SystemClock;
import android.os.SystemProperties;

/** A wake lock that lapses by itself, so that no fault of ours can keep the device awake. */
final class TimedWakeLock {
    private static final String LIMIT_MS = "persist.radio.ismsd.wake_lock_ms";
    /** Above the longest that the daemon waits for one answer: five minutes, for the carrier. */
    private static final int DEFAULT_LIMIT_MS = 6 * 60_000;
    /** Each renewal is a call to the power manager, so a busy phone makes few. */
    private static final int RENEWALS_PER_LIMIT = 12;

    private final PowerManager.WakeLock mLock;
    private boolean mWanted;
    private long mRenewAfter;

    TimedWakeLock(Context context, String name) {
        PowerManager power = (PowerManager) context.getSystemService(Context.POWER_SERVICE);
        mLock = power.newWakeLock(PowerManager.PARTIAL_WAKE_LOCK, name);
        mLock.setReferenceCounted(false);
    }

    synchronized void set(boolean held) {
        mWanted = held;
        if (held) {
            renew();
        } else {
            mRenewAfter = 0;
            mLock.release();
        }
    }

    /** Starts the time limit afresh, if the lock is still wanted. */
    synchronized void renew() {
        long now = SystemClock.elapsedRealtime();
        if (mWanted && now >= mRenewAfter) {
            int limit = SystemProperties.getInt(LIMIT_MS, DEFAULT_LIMIT_MS);
            mRenewAfter = now + limit / RENEWALS_PER_LIMIT;
            mLock.acquire(limit);
        }
    }
}
