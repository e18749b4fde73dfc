package com.android.ismsd;

/**
 * What crosses JNI between a {@link Radio} and its rild bridge. The fields are those of the Rust
 * types in shim/jni/src/bridge/relay.rs, which describes them.
 */
final class Ril {
    private Ril() {}

    enum Way { CIRCUIT, MODEM_IMS, IMS_SERVICE }

    /** A radio's state, as Android's dispatcher would judge it. */
    static final class Service {
        boolean on;
        boolean inService;
        boolean cdma;
        int modemIms;
        String imsService;
    }

    /** A message or a status report that awaits its acknowledgement. */
    static final class Arrival {
        long id;
        String format;
        byte[] pdu;
        boolean report;
    }

    static final class Acknowledgement {
        long arrival;
        boolean success;
        int cause;
        byte[] pdu;
    }

    /** One part to send. */
    static final class Submission {
        Way way;
        boolean cdma;
        byte[] smsc;
        byte[] pdu;
        boolean expectMore;
        boolean retry;
        int reference;
    }

    /** The radio's answer to the request that came with this ticket. */
    static final class Reply {
        final long ticket;
        final int error;
        Integer reference;
        Integer errorCode;
        byte[] statusWords;
        byte[] data;

        Reply(long ticket, int error) {
            this.ticket = ticket;
            this.error = error;
        }
    }

    /** The fields of a CDMA message for the cell broadcast service. */
    static final class CdmaBroadcast {
        boolean broadcast;
        int teleservice;
        int category;
        byte[] address;
        byte[] bearerData;
    }
}
