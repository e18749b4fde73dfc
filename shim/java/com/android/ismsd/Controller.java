package com.android.ismsd;

import android.os.Binder;
import android.telephony.SmsManager;
import android.telephony.SmsMessage;
import com.android.ims.ImsManager;
import com.android.internal.telephony.ImsSmsDispatcher;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.SMSDispatcher;
import com.android.internal.telephony.domainselection.DomainSelectionResolver;
import com.android.internal.telephony.flags.FeatureFlags;
import java.util.concurrent.Semaphore;

/**
 * One phone's dispatcher. Every send in the phone process ends here, and so does whatever is
 * injected. The stock dispatcher underneath stays whole, so that it can have SMS back.
 */
final class Controller extends ReleaseController {
    /** How many sends may wait in this process for the daemon. */
    private static final int MAX_WAITING = 1000;

    final Phone phone;

    private final Shim mShim;
    private final Semaphore mRoomToWait = new Semaphore(MAX_WAITING);
    private Radio mRadio;
    private CarrierRules mCarrierRules;

    Controller(Phone phone, FeatureFlags flags, Shim shim) {
        super(phone, flags);
        this.phone = phone;
        mShim = shim;
    }

    /** Takes the radio's messages from the stock handlers, which have just asked for them. */
    void takeOver() {
        if (mShim.isHandedBack()) {
            return;
        }
        try {
            SMSDispatcher gsm = (SMSDispatcher) Hidden.GSM_DISPATCHER.of(this);
            ImsSmsDispatcher ims = (ImsSmsDispatcher) Hidden.IMS_DISPATCHER.of(this);
            mRadio = new Radio(phone, mShim, new Arrivals(this, gsm, mShim), ims);
            mCarrierRules = new CarrierRules(phone);
            mShim.add(phone.getPhoneId(), this, new Inbox(phone, mShim));
            mRadio.arrivals.takeOver();
        } catch (RuntimeException | LinkageError e) {
            mShim.handBack("this image's dispatcher is not the one that the shim knows", e);
        }
    }

    void handBack() {
        mRadio.arrivals.handBack();
        mRadio.ims.handBack();
    }

    Radio radio() {
        return mRadio;
    }

    @Override
    void dispatch(Send send, Runnable stock) {
        if (mShim.isHandedBack() || Binder.withCleanCallingIdentity(() -> isForStock(send))) {
            stock.run();
            return;
        }
        StockCalls call = StockCalls.current();
        Admission message = new Admission();
        long identity = Binder.clearCallingIdentity();
        try {
            mRadio.describeService();
            if (!send.describe(phone, mRadio, mShim.daemon(), message)) {
                return;
            }
            mCarrierRules.describe(message);
            mRadio.prepareFor(message);
        } finally {
            Binder.restoreCallingIdentity(identity);
        }
        if (call != null) {
            call.admitted.add(message);
        } else {
            // The SIM toolkit, visual voicemail, or an app that found the stock service.
            submit(send, message, stock);
        }
    }

    private void submit(Send send, Admission message, Runnable stock) {
        if (!mRoomToWait.tryAcquire()) {
            send.fail(phone, SmsManager.RESULT_ERROR_LIMIT_EXCEEDED, false);
            return;
        }
        mShim.whenSettled(() -> {
            mRoomToWait.release();
            try {
                if (mShim.isHandedBack()) {
                    stock.run();
                } else {
                    mShim.daemon().submit(message);
                }
            } catch (RuntimeException e) {
                // A daemon that died as it was given the message may have stored it.
                send.fail(phone, SmsManager.RESULT_ERROR_GENERIC_FAILURE, true);
            }
        });
    }

    /**
     * Whether a message needs something that only the stock dispatcher has: the satellite's queue,
     * or from Android 17 the default app's offer to carry a text another way, such as by RCS.
     */
    private boolean isForStock(Send send) {
        return isOnSatellite() || isEmergencyForStock(send.destination)
                || send.mayBeUpgraded(phone.getContext());
    }

    /**
     * An emergency text does not wait for the daemon. And where the device selects a domain for it,
     * only the stock dispatcher can put the modem in emergency mode.
     */
    private boolean isEmergencyForStock(String destination) {
        boolean selects = DomainSelectionResolver.getInstance().isDomainSelectionSupported();
        return (selects || !mShim.isAttached()) && Send.isEmergencyNumber(phone, destination);
    }

    /** The stock dispatcher has sent a part itself, and awaits its status report. */
    @Override
    public void putDeliveryPendingTracker(SMSDispatcher.SmsTracker tracker) {
        super.putDeliveryPendingTracker(tracker);
        if (mRadio != null) {
            mRadio.arrivals.reportsForStock.onSentByStock(tracker.mMessageRef);
        }
    }

    void giveReportToStock(String format, byte[] pdu) {
        super.handleSmsStatusReport(format, pdu);
    }

    /** A report that the ImsService gave the stock listener, before the shim had set its own. */
    @Override
    public void handleSmsStatusReport(String format, byte[] pdu) {
        Runnable stock = () -> giveReportToStock(format, pdu);
        if (mShim.isHandedBack()) {
            stock.run();
        } else {
            mShim.worker.post(() -> mRadio.arrivals.report(format, pdu, Arrivals.NO_ACK, stock));
        }
    }

    @Override
    public boolean setImsManager(ImsManager manager) {
        mShim.worker.post(() -> mRadio.ims.setManager(manager));
        return super.setImsManager(manager);
    }

    @Override
    public void injectSmsPdu(SmsMessage message, String format, SmsInjectionCallback callback,
            boolean anyClass, boolean overIms, int token) {
        Runnable stock = () ->
                super.injectSmsPdu(message, format, callback, anyClass, overIms, token);
        if (mShim.isHandedBack() || message == null || message.mWrappedSmsMessage == null
                || !anyClass && message.getMessageClass() != SmsMessage.MessageClass.CLASS_1) {
            stock.run();
            return;
        }
        Arrivals.Ack ack = (success, cause, report) -> {
            if (overIms && report != null) {
                mRadio.ims.acknowledge(token, message, success, report);
            } else {
                callback.onSmsInjectedResult(Arrivals.resultOf(success, cause));
            }
        };
        mShim.worker.post(() -> mRadio.arrivals.message(format, message, ack, stock));
    }

    /** Has the stock handler, which owns the link to the cell broadcast service, pass one on. */
    void passToCellBroadcast(Ril.CdmaBroadcast fields) {
        SmsMessage message = Arrivals.unparsedCdma(fields);
        super.injectSmsPdu(message, SmsMessage.FORMAT_3GPP2, result -> {}, true, false, 0);
    }
}
