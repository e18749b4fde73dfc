package rig;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Optional;
import rig.Event.Submit;

/**
 * Answers sends as Cuttlefish's modem does: it accepts each part, reports it delivered if asked,
 * and gives back what is sent to its own number. CuttlefishTest holds it to a recording.
 */
public final class CuttlefishModem {
    public static final String OWN_NUMBER = "+15551234567";

    /** That number as a TP-DA. */
    private static final String OWN_ADDRESS = "0B915155214365F7";

    private static final int STATUS_REPORT_REQUEST = 0x20;
    private static final int HEADER_INDICATOR = 0x40;

    private final Device device;
    private int lastReference = 1;

    public CuttlefishModem(Device device) {
        this.device = device;
    }

    /** Waits for so many parts, and answers each. */
    public void carry(int parts) {
        for (int i = 0; i < parts; i++) {
            carry(device.nextSubmit());
        }
    }

    /** Answers the parts that are waiting now. */
    public void carryWaiting() {
        device.events.drain(Submit.class, any -> true).forEach(this::carry);
    }

    private void carry(Submit submit) {
        String now = timestamp(Instant.now());
        device.accept(submit, ++lastReference);
        // RIL allows one unacknowledged message at a time.
        deliveryOf(submit.pdu(), now).ifPresent(pdu -> awaitAck(() -> device.receive(pdu)));
        reportOf(submit.pdu(), lastReference, now, now)
                .ifPresent(pdu -> awaitAck(() -> device.receiveReport(pdu)));
    }

    private void awaitAck(Runnable arrival) {
        arrival.run();
        if (!device.nextAck().success()) {
            throw new AssertionError("the phone refused what Cuttlefish's modem gave it");
        }
    }

    /** The SMS-DELIVER that comes back for an SMS-SUBMIT without a validity period. */
    public static Optional<String> deliveryOf(String submit, String time) {
        if (!address(submit).equals(OWN_ADDRESS)) {
            return Optional.empty();
        }
        String rest = submit.substring(4 + OWN_ADDRESS.length());
        int first = 0x24 | octet(submit, 0) & HEADER_INDICATOR;
        return Optional.of(
                "00%02X".formatted(first) + OWN_ADDRESS + rest.substring(0, 4) + time
                        + rest.substring(4));
    }

    /** The SMS-STATUS-REPORT for an SMS-SUBMIT that asks for one. */
    public static Optional<String> reportOf(
            String submit, int reference, String received, String delivered) {
        return (octet(submit, 0) & STATUS_REPORT_REQUEST) == 0
                ? Optional.empty()
                : Optional.of(
                        "0006%02X".formatted(reference) + address(submit) + received + delivered
                                + "00");
    }

    private static String address(String submit) {
        int digits = octet(submit, 2);
        return submit.substring(4, 8 + digits + digits % 2);
    }

    private static int octet(String hex, int index) {
        return Integer.parseInt(hex, 2 * index, 2 * index + 2, 16);
    }

    /** A TP-SCTS, in which each pair of digits is swapped. */
    public static String timestamp(Instant time) {
        return DateTimeFormatter.ofPattern("yyMMddHHmmss'00'")
                .format(time.atOffset(ZoneOffset.UTC))
                .replaceAll("(.)(.)", "$2$1");
    }
}
