package com.android.ismsd;

import android.app.PendingIntent;
import android.content.IIntentSender;
import android.os.IBinder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What the daemon asks of the shim, and the answers. The fields are those of the Rust types in
 * src/platform/shim/wire.rs, which describes them.
 */
final class Task {
    private Task() {}

    /** An app's call on ISms. */
    static final class Call {
        int uid;
        int pid;
        int code;
        ParcelChunk[] pieces;
    }

    /** A run of a parcel's words or, if that is null, one binder. */
    static final class ParcelChunk {
        int[] words;
        IBinder binder;
    }

    /** What came of a {@link Call}. */
    static final class Replayed {
        int[] reply;
        Integer exception;
        String message;
        Admission[] admitted;
    }

    /** What a message says: its data if it has any, else its texts. */
    static final class Body {
        char[][] texts = {};
        boolean split;
        int port;
        byte[] data;
    }

    /** Intents to fire with one result code. */
    static final class Fire {
        IBinder[] intents;
        int code;
        boolean extras;
        boolean unknown;
    }

    /** How one part of a sent message ended. */
    static final class PartResult {
        long id;
        IBinder intent;
        int slot;
        int code;
        String format;
        boolean ims;
        boolean unknown;
        Integer errorCode;
        boolean sendNext;
        Long appMessageId;
        String sentTo;
        String row;
        Row write;
    }

    /** A finished message, for the provider. */
    static final class Row {
        boolean failed;
        Integer errorCode;
        int subscription;
        String address;
        char[][] texts;
        String creator;
        boolean awaitsReport;
    }

    /** A status report. */
    static final class Report {
        IBinder intent;
        String row;
        Integer rowStatus;
        String format;
        byte[] pdu;
    }

    enum Reason { RATE_LIMIT, POSSIBLY_PREMIUM, PREMIUM }

    /** A message that the user must allow. */
    static final class Question {
        long id;
        int slot;
        Reason reason;
        int uid;
        String packageName;
        String destination;
    }

    enum Answer { ALLOW, DENY, NEVER }

    /** A message for the carrier's messaging service. */
    static final class Offer {
        long id;
        int slot;
        int subscription;
        String destination;
        boolean report;
        Body body;
    }

    /** A received message, for the apps. */
    static final class Received {
        long id;
        int slot;
        int subscription;
        String format;
        byte[][] pdus;
        byte[] missing;
        String from;
        long timestamp;
        boolean classZero;
        boolean typeZero;
        boolean forApps;
        Integer voicemail;
        Integer port;
        byte[] wapPush;

        /** The parts that never came, counted from 1. */
        int[] missingParts() {
            return IntStream.range(0, missing.length).map(i -> missing[i] & 0xFF).toArray();
        }
    }

    /** An intent crosses JNI as the binder behind it. */
    static PendingIntent intentOf(IBinder binder) {
        return binder == null ? null : new PendingIntent(IIntentSender.Stub.asInterface(binder));
    }

    static IBinder[] bindersOf(List<PendingIntent> intents) {
        return intents.stream().map(intent -> intent == null ? null : intent.getTarget().asBinder())
                .toArray(IBinder[]::new);
    }

    /** A text crosses JNI as its UTF-16 units, so that a lone surrogate survives. */
    static List<String> textsOf(char[][] units) {
        return Arrays.asList(Arrays.stream(units).map(String::new).toArray(String[]::new));
    }

    static char[][] unitsOf(List<String> texts) {
        return texts.stream().map(String::toCharArray).toArray(char[][]::new);
    }
}
