package com.android.ismsd;

import android.provider.Telephony.Sms;
import android.telephony.SmsMessage;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The status reports that the stock dispatcher awaits. It still sends some texts, such as those to
 * an emergency number, while every report comes to the shim.
 */
final class ReportsForStock {
    /** 3GPP2 C.S0015 4.5.21: the error class, which SmsMessage puts in the status's top byte. */
    private static final int CDMA_CLASS_SHIFT = 24;
    private static final int CDMA_CLASS_TEMPORARY = 2;

    /** By TP-MR or CDMA message id alone, as the stock dispatcher matches them. */
    private final Set<Integer> mReferences = ConcurrentHashMap.newKeySet();

    void onSentByStock(int reference) {
        mReferences.add(reference);
    }

    /** References come round again, and then belong to the newer part. */
    void onSentByDaemon(int reference) {
        mReferences.remove(reference);
    }

    /** Whether this is one of those reports. A final one ends the wait. */
    boolean claims(Ril.Arrival arrival) {
        boolean cdma = SmsMessage.FORMAT_3GPP2.equals(arrival.format);
        // A CDMA report arrives as a message.
        if (mReferences.isEmpty() || arrival.pdu == null || !(arrival.report || cdma)) {
            return false;
        }
        SmsMessage report = SmsMessage.createFromPdu(arrival.pdu, arrival.format);
        if (report == null || report.mWrappedSmsMessage == null
                || !report.isStatusReportMessage()) {
            return false;
        }
        int reference = report.mWrappedSmsMessage.mMessageRef;
        int status = report.getStatus();
        boolean pending = cdma
                ? status >> CDMA_CLASS_SHIFT == CDMA_CLASS_TEMPORARY
                : status >= Sms.STATUS_PENDING && status < Sms.STATUS_FAILED;
        return pending ? mReferences.contains(reference) : mReferences.remove(reference);
    }
}
