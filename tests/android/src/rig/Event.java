package rig;

import android.content.Intent;
import android.os.Bundle;
import android.os.Parcel;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import rig.phone.Audience;

/** Something that a process under test saw, on its way to the test. PDUs are upper-case hex. */
public interface Event extends Serializable {
    /** An app's PendingIntent was sent, with this result code and fill-in. */
    record Fired(int token, int code, Parcelled fillIn) implements Event {}

    /**
     * One of CommandsInterface's send methods was called, and awaits the test's answer.
     *
     * @param imsRetry the retry and reference arguments of the IMS methods, else empty
     * @param byShim whether the shim, rather than a stock dispatcher, made the call
     */
    record Submit(
            int id,
            int slot,
            String method,
            String smsc,
            String pdu,
            String imsRetry,
            boolean byShim)
            implements Event {}

    /** An incoming message was acknowledged; {@code detail} is the cause, or the reply's PDU. */
    record Ack(int slot, String format, boolean success, String detail) implements Event {}

    /** Any other request that changes something in the modem or on the SIM. */
    record RadioCall(int slot, String call) implements Event {}

    /** The phone process sent a broadcast. */
    record Broadcast(
            Parcelled parcelled, String permission, String appOp, boolean ordered, Audience audience)
            implements Event {
        public Intent intent() {
            return parcelled.intent();
        }
    }

    /** An intent, or null, as its parcel. */
    record Parcelled(byte[] bytes) implements Serializable {
        public static Parcelled of(Intent intent) {
            Parcel parcel = Parcel.obtain();
            parcel.writeTypedObject(intent, 0);
            byte[] bytes = parcel.marshall();
            // Without this use, its finalizer could free it while marshall is reading it.
            parcel.recycle();
            return new Parcelled(bytes);
        }

        public Intent intent() {
            Parcel parcel = Parcel.obtain();
            parcel.unmarshall(bytes, 0, bytes.length);
            parcel.setDataPosition(0);
            Intent intent = parcel.readTypedObject(Intent.CREATOR);
            parcel.recycle();
            return intent;
        }

        /** The extras by name, each written so that its type shows. */
        @SuppressWarnings("deprecation")
        public Map<String, String> extras() {
            Intent intent = intent();
            Bundle extras = intent == null ? null : intent.getExtras();
            Map<String, String> described = new TreeMap<>();
            if (extras != null) {
                extras.keySet().forEach(key -> described.put(key, describe(extras.get(key))));
            }
            return described;
        }

        private static String describe(Object value) {
            if (value instanceof byte[] bytes) {
                return HexFormat.of().withUpperCase().formatHex(bytes);
            } else if (value instanceof Object[] items) {
                return Arrays.stream(items)
                        .map(Parcelled::describe)
                        .collect(Collectors.joining(" ", "[", "]"));
            } else if (value instanceof String) {
                return "'" + value + "'";
            }
            return value + (value instanceof Long ? "L" : "");
        }

        @Override
        public String toString() {
            return intent() + " " + extras();
        }
    }
}
