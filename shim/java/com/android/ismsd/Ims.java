package com.android.ismsd;

import android.os.RemoteException;
import android.telephony.SmsMessage;
import android.telephony.ims.ImsMmTelManager;
import android.telephony.ims.ImsReasonInfo;
import android.telephony.ims.ImsRegistrationAttributes;
import android.telephony.ims.RegistrationManager;
import android.telephony.ims.aidl.IImsSmsListener;
import android.telephony.ims.feature.MmTelFeature.MmTelCapabilities;
import android.telephony.ims.stub.ImsSmsImplBase;
import android.util.Log;
import com.android.ims.ImsException;
import com.android.ims.ImsManager;
import com.android.internal.telephony.ImsSmsDispatcher;
import com.android.internal.telephony.RILConstants;
import com.android.internal.telephony.uicc.IccUtils;
import java.util.HashMap;
import java.util.Map;

/** SMS through the ImsService, over the connection that the stock IMS dispatcher keeps. */
@SuppressWarnings("deprecation") // ImsManager still throws the old ImsException.
final class Ims {
    /** The bridge's own radio errors; see RadioError in src/ril. */
    private static final int FALL_BACK = 0x20000;
    private static final int RESULT_BASE = 0x10000;
    private static final int RETRY_BASE = 0x30000;

    private interface Call {
        void run() throws ImsException, RemoteException;
    }

    private final Radio mRadio;
    private final ImsSmsDispatcher mStock;
    private final Shim mShim;
    /** The tickets of the parts that await a result, by token. */
    private final Map<Integer, Long> mSending = new HashMap<>();
    private ImsManager mManager;
    private boolean mRegistered;
    private boolean mCapable;
    private volatile String mUsableFormat;

    private final RegistrationManager.RegistrationCallback mRegistration =
            new RegistrationManager.RegistrationCallback() {
        @Override
        public void onRegistered(ImsRegistrationAttributes attributes) {
            update(true, mCapable);
        }

        @Override
        public void onRegistering(ImsRegistrationAttributes attributes) {
            update(false, mCapable);
        }

        @Override
        public void onUnregistered(ImsReasonInfo reason) {
            update(false, mCapable);
        }
    };

    private final ImsMmTelManager.CapabilityCallback mCapabilities =
            new ImsMmTelManager.CapabilityCallback() {
        @Override
        public void onCapabilitiesStatusChanged(MmTelCapabilities capabilities) {
            update(mRegistered, capabilities.isCapable(MmTelCapabilities.CAPABILITY_TYPE_SMS));
        }
    };

    private final IImsSmsListener mListener = new IImsSmsListener.Stub() {
        @Override
        public void onSendSmsResult(int token, int reference, int status, int result, int cause) {
            mShim.worker.post(() -> onResult(token, reference, status, result, cause));
        }

        @Override
        public void onSmsStatusReportReceived(int token, String format, byte[] pdu) {
            mShim.worker.post(() -> onReport(token, format, pdu));
        }

        /** The stock listener injects it, which brings it to {@link Controller}. */
        @Override
        public void onSmsReceived(int token, String format, byte[] pdu) throws RemoteException {
            mStock.getSmsListener().onSmsReceived(token, format, pdu);
        }

        @Override
        public void onMemoryAvailableResult(int token, int status, int cause)
                throws RemoteException {
            mStock.getSmsListener().onMemoryAvailableResult(token, status, cause);
        }
    };

    Ims(Radio radio, ImsSmsDispatcher stock, Shim shim) {
        mRadio = radio;
        mStock = stock;
        mShim = shim;
    }

    /** The stock dispatcher has connected and set its listener, or with null, lost the service. */
    void setManager(ImsManager manager) {
        mManager = manager;
        if (!mShim.isHandedBack()) {
            attempt(() -> {
                manager.setSmsListener(mListener);
                manager.addRegistrationCallback(mRegistration, mShim.worker::post);
                manager.addCapabilitiesCallback(mCapabilities, mShim.worker::post);
            });
        }
        update(mRegistered && manager != null, mCapable && manager != null);
    }

    void handBack() {
        attempt(() -> mManager.setSmsListener(mStock.getSmsListener()));
    }

    /** The format that the ImsService wants, or null while it cannot send. */
    String usableFormat() {
        return mUsableFormat;
    }

    boolean carriesEmergency(String number) {
        return mStock.isEmergencySmsSupport(number);
    }

    private void update(boolean registered, boolean capable) {
        mRegistered = registered;
        mCapable = capable;
        if (!registered || !capable || !attempt(() -> mUsableFormat = mManager.getSmsFormat())) {
            mUsableFormat = null;
        }
        mRadio.describeService();
    }

    void send(long ticket, Ril.Submission part) {
        int token = mStock.mNextToken.incrementAndGet();
        String format = part.cdma ? SmsMessage.FORMAT_3GPP2 : SmsMessage.FORMAT_3GPP;
        String smsc = IccUtils.bytesToHexString(part.smsc);
        if (attempt(() -> mManager.sendSms(
                token, part.reference, format, smsc, part.retry, part.pdu))) {
            mSending.put(token, ticket);
        } else {
            mRadio.reply(new Ril.Reply(ticket, FALL_BACK));
        }
    }

    private void onResult(int token, int reference, int status, int result, int cause) {
        Long ticket = mSending.remove(token);
        if (ticket == null) {
            attempt(() -> mStock.getSmsListener()
                    .onSendSmsResult(token, reference, status, result, cause));
            return;
        }
        int error = switch (status) {
            case ImsSmsImplBase.SEND_STATUS_OK -> RILConstants.SUCCESS;
            case ImsSmsImplBase.SEND_STATUS_ERROR_RETRY -> RETRY_BASE + (result & 0xFFFF);
            case ImsSmsImplBase.SEND_STATUS_ERROR_FALLBACK -> FALL_BACK;
            default -> RESULT_BASE + (result & 0xFFFF);
        };
        Ril.Reply reply = new Ril.Reply(ticket, error);
        reply.reference = reference;
        reply.errorCode = cause;
        mRadio.reply(reply);
    }

    private void onReport(int token, String format, byte[] pdu) {
        SmsMessage report = SmsMessage.createFromPdu(pdu, format);
        Arrivals.Ack ack = (success, cause, unused) -> attempt(() -> mManager.acknowledgeSmsReport(
                token, referenceOf(report), success
                        ? ImsSmsImplBase.STATUS_REPORT_STATUS_OK
                        : ImsSmsImplBase.STATUS_REPORT_STATUS_ERROR));
        mRadio.arrivals.report(format, pdu, ack, () -> attempt(
                () -> mStock.getSmsListener().onSmsStatusReportReceived(token, format, pdu)));
    }

    /** Answers a message for the SIM with what the SIM said. */
    void acknowledge(int token, SmsMessage message, boolean success, byte[] report) {
        int status = success
                ? ImsSmsImplBase.DELIVER_STATUS_OK : ImsSmsImplBase.DELIVER_STATUS_ERROR_GENERIC;
        attempt(() -> mManager.acknowledgeSms(token, referenceOf(message), status, report));
    }

    private static int referenceOf(SmsMessage message) {
        return message == null || message.mWrappedSmsMessage == null
                ? 0 : message.mWrappedSmsMessage.mMessageRef;
    }

    /** Makes a call, unless the service has gone, and says whether that went well. */
    private boolean attempt(Call call) {
        try {
            if (mManager != null) {
                call.run();
            }
            return mManager != null;
        } catch (ImsException | RemoteException e) {
            Log.w(Shim.TAG, "The ImsService failed", e);
            return false;
        }
    }
}
