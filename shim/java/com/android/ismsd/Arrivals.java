package com.android.ismsd;

import static com.android.ismsd.SafeHandler.listener;

import android.os.AsyncResult;
import android.os.Handler;
import android.provider.Telephony.Sms.Intents;
import android.telephony.SmsMessage;
import android.util.Pair;
import com.android.internal.telephony.CommandsInterface;
import com.android.internal.telephony.InboundSmsHandler;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.SMSDispatcher;
import com.android.internal.telephony.cdma.sms.CdmaSmsAddress;
import com.android.internal.telephony.cdma.sms.CdmaSmsSubaddress;
import com.android.internal.telephony.cdma.sms.SmsEnvelope;
import com.android.internal.telephony.uicc.IccRecords;
import com.android.internal.telephony.uicc.IccUtils;
import com.android.internal.telephony.uicc.UiccController;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Messages on their way to the daemon, from the modem, the SIM or the ImsService. Each is kept
 * until the daemon has answered it, so that stock Android can have it if the daemon never does.
 */
final class Arrivals {
    /** Takes the daemon's answer back to where a message came from. */
    interface Ack {
        void send(boolean success, int cause, byte[] report);
    }

    static final Ack NO_ACK = (success, cause, report) -> {};
    /** Covers the moment between the daemon's answer and its taking its own wake lock. */
    private static final int LINGER_MS = 500;

    final ReportsForStock reportsForStock = new ReportsForStock();

    private final Controller mController;
    private final Phone mPhone;
    private final CommandsInterface mCi;
    private final SMSDispatcher mStockDispatcher;
    private final int mStatusReportEvent = (int) Hidden.STATUS_REPORT_EVENT.of(null);
    private final Shim mShim;
    /** Not the shim's: UiccController keeps one registrant a handler, and each SIM needs one. */
    private final SafeHandler mMain;
    private final TimedWakeLock mWakeLock;
    private final Runnable mLetSleep = this::letSleep;
    /** How to answer each message, and how to give it to stock Android. */
    private final Map<Long, Pair<Ack, Runnable>> mHeld = new LinkedHashMap<>();
    private long mNextId;

    Arrivals(Controller controller, SMSDispatcher stockDispatcher, Shim shim) {
        mController = controller;
        mPhone = controller.phone;
        mCi = mPhone.mCi;
        mStockDispatcher = stockDispatcher;
        mShim = shim;
        mMain = new SafeHandler(mPhone.getLooper());
        mWakeLock = new TimedWakeLock(mPhone.getContext(), "ismsd-arrival");
    }

    /** Each of the three has room for one registrant, which a change of phone type leaves alone. */
    void takeOver() {
        mCi.setOnNewGsmSms(mShim.worker, 0, listener(event -> onGsm(event, this::ackGsm)));
        mCi.setOnNewCdmaSms(mMain, 0, afterStock(this::onCdma));
        mCi.setOnSmsStatus(mMain, 0, afterStock(event -> report(
                SmsMessage.FORMAT_3GPP, (byte[]) event.result, this::ackGsm,
                () -> mStockDispatcher.obtainMessage(mStatusReportEvent, event).sendToTarget())));
        // On the stock dispatcher's thread and after it, for it signs up with each new card.
        UiccController.getInstance().registerForIccChanged(mMain, 0, listener(e -> watchSim()));
    }

    /** Goes by the stock dispatcher's thread, so that no report overtakes its send's answer. */
    private SafeHandler.Listener afterStock(SafeHandler.Listener listener) {
        return event -> mShim.worker.post(() -> listener.on(event));
    }

    void handBack() {
        mCi.setOnNewGsmSms(stockHandler(false), InboundSmsHandler.EVENT_NEW_SMS, null);
        if (hasStockCdma()) {
            mCi.setOnNewCdmaSms(stockHandler(true), InboundSmsHandler.EVENT_NEW_SMS, null);
        } else {
            mCi.unSetOnNewCdmaSms(mMain);
        }
        mCi.setOnSmsStatus(mStockDispatcher, mStatusReportEvent, null);
        mMain.post(this::watchSim);
        mHeld.values().forEach(held -> held.second.run());
        mHeld.clear();
        letSleepSoon();
    }

    private void watchSim() {
        IccRecords records = UiccController.getInstance()
                .getIccRecords(mPhone.getPhoneId(), UiccController.APP_FAM_3GPP);
        if (records == null) {
            return;
        }
        records.unregisterForNewSms(mStockDispatcher);
        records.unregisterForNewSms(mShim.worker);
        if (mShim.isHandedBack()) {
            int event = (int) Hidden.SMS_ON_SIM_EVENT.of(null);
            records.registerForNewSms(mStockDispatcher, event, null);
        } else {
            // The modem has acknowledged these itself, and would take an ack for another message's.
            records.registerForNewSms(mShim.worker, 0, listener(event -> onGsm(event, NO_ACK)));
        }
    }

    private void onGsm(AsyncResult event, Ack ack) {
        message(SmsMessage.FORMAT_3GPP, (SmsMessage) event.result, ack,
                () -> giveToStock(false, event));
    }

    private void onCdma(AsyncResult event) {
        if (!mShim.isAttached() && mHeld.isEmpty() && isBroadcast((SmsMessage) event.result)) {
            // An emergency alert does not wait for the daemon.
            giveToStock(true, event);
            return;
        }
        Ack ack = (success, cause, report) ->
                mCi.acknowledgeLastIncomingCdmaSms(success, cause, null);
        message(SmsMessage.FORMAT_3GPP2, (SmsMessage) event.result, ack,
                () -> giveToStock(true, event));
    }

    private void ackGsm(boolean success, int cause, byte[] report) {
        if (report == null) {
            mCi.acknowledgeLastIncomingGsmSms(success, cause, null);
        } else {
            mCi.acknowledgeIncomingGsmSmsWithPdu(success, IccUtils.bytesToHexString(report), null);
        }
    }

    /** A message that the framework could not read has no PDU. It too needs its refusal. */
    void message(String format, SmsMessage message, Ack ack, Runnable giveToStock) {
        boolean readable = message != null && message.mWrappedSmsMessage != null;
        if (readable && !mShim.isHandedBack()
                && mShim.inbox(mPhone.getPhoneId()).discards(message)) {
            ack.send(true, 0, null);
        } else {
            hold(false, format, readable ? message.getPdu() : null, ack, giveToStock);
        }
    }

    void report(String format, byte[] pdu, Ack ack, Runnable giveToStock) {
        hold(true, format, pdu, ack, giveToStock);
    }

    private void hold(boolean report, String format, byte[] pdu, Ack ack, Runnable giveToStock) {
        Ril.Arrival arrival = new Ril.Arrival();
        arrival.id = ++mNextId;
        arrival.format = format;
        arrival.pdu = pdu;
        arrival.report = report;
        if (mShim.isHandedBack()) {
            giveToStock.run();
        } else if (Shim.test(() -> reportsForStock.claims(arrival))) {
            mMain.post(() -> mController.giveReportToStock(format, pdu));
            ack.send(true, 0, null);
        } else {
            mHeld.put(arrival.id, Pair.create(ack, giveToStock));
            mWakeLock.set(true);
            mShim.daemon().arrive(mPhone.getPhoneId(), arrival);
        }
    }

    void acknowledge(Ril.Acknowledgement ack) {
        Pair<Ack, Runnable> held = mHeld.remove(ack.arrival);
        if (held != null) {
            letSleepSoon();
            held.first.send(ack.success, ack.cause, ack.pdu);
        }
    }

    private void letSleepSoon() {
        mShim.worker.removeCallbacks(mLetSleep);
        mShim.worker.postDelayed(mLetSleep, LINGER_MS);
    }

    private void letSleep() {
        if (mHeld.isEmpty()) {
            mWakeLock.set(false);
        }
    }

    /** From Android 15 QPR2 an image may be built without CDMA. */
    private boolean hasStockCdma() {
        return mController.getInboundSmsHandler(true) != null;
    }

    private Handler stockHandler(boolean cdma) {
        return mController.getInboundSmsHandler(cdma).getHandler();
    }

    private void giveToStock(boolean cdma, AsyncResult event) {
        stockHandler(cdma).obtainMessage(InboundSmsHandler.EVENT_NEW_SMS, event).sendToTarget();
    }

    private static boolean isBroadcast(SmsMessage message) {
        return ((com.android.internal.telephony.cdma.SmsMessage) message.mWrappedSmsMessage)
                .getMessageType() == SmsEnvelope.MESSAGE_TYPE_BROADCAST;
    }

    /** The result that an injected message gets for a cause of either format. */
    static int resultOf(boolean success, int cause) {
        return success ? Intents.RESULT_SMS_HANDLED : switch (cause) {
            case CommandsInterface.GSM_SMS_FAIL_CAUSE_MEMORY_CAPACITY_EXCEEDED,
                    CommandsInterface.CDMA_SMS_FAIL_CAUSE_RESOURCE_SHORTAGE
                    -> Intents.RESULT_SMS_OUT_OF_MEMORY;
            case CommandsInterface.CDMA_SMS_FAIL_CAUSE_INVALID_TELESERVICE_ID
                    -> Intents.RESULT_SMS_UNSUPPORTED;
            default -> Intents.RESULT_SMS_GENERIC_ERROR;
        };
    }

    /** A CDMA message as the radio gives it. createFromPdu would refuse an alert's bearer data. */
    static SmsMessage unparsedCdma(Ril.CdmaBroadcast fields) {
        CdmaSmsAddress address = new CdmaSmsAddress();
        address.digitMode = CdmaSmsAddress.DIGIT_MODE_8BIT_CHAR;
        address.origBytes = fields.address;
        address.numberOfDigits = address.origBytes.length;
        SmsEnvelope envelope = new SmsEnvelope();
        envelope.messageType = fields.broadcast
                ? SmsEnvelope.MESSAGE_TYPE_BROADCAST : SmsEnvelope.MESSAGE_TYPE_POINT_TO_POINT;
        envelope.teleService = fields.teleservice;
        envelope.serviceCategory = fields.category;
        envelope.bearerData = fields.bearerData;
        envelope.origAddress = address;
        envelope.origSubaddress = new CdmaSmsSubaddress();
        return new SmsMessage(
                new com.android.internal.telephony.cdma.SmsMessage(address, envelope));
    }
}
