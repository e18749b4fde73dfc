package com.android.ismsd;

import android.os.IBinder;

/**
 * A send that has passed Android's checks, with the facts that the daemon decides on. The fields
 * are those of the Rust type in src/platform/shim/wire.rs, which describes them.
 */
final class Admission {
    static final int NOT_SET = -1;

    int slot;
    int subscription;
    int uid;
    String packageName;
    String destination;
    String smsc;
    Task.Body body;
    IBinder[] sent;
    IBinder[] delivery;
    int priority;
    int validity;
    boolean expectMore;
    long appMessageId;
    String row;
    boolean persist;
    boolean defaultApp;
    boolean legacyResults;
    boolean emergency;
    boolean emergencyOverIms;
    boolean emergencyCallbackMode;
    int shortCodeCategory;
    int premiumChoice;
    boolean carrierService;
    int[] lockingTables;
    int[] singleTables;
    boolean cdmaAscii;
    int rateParts;
    int rateWindowMs;
    int imsRetries;
    int imsRetriesOverIms;
    int imsRetryPauseMs;
}
