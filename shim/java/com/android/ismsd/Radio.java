package com.android.ismsd;

import static com.android.ismsd.SafeHandler.listener;

import android.content.BroadcastReceiver;
import android.content.Context;
import android.content.Intent;
import android.content.IntentFilter;
import android.os.AsyncResult;
import android.os.Message;
import android.telephony.ServiceState;
import android.telephony.SmsManager;
import android.telephony.SubscriptionManager;
import android.text.TextUtils;
import com.android.internal.R;
import com.android.internal.telephony.CommandException;
import com.android.internal.telephony.CommandsInterface;
import com.android.internal.telephony.ImsSmsDispatcher;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.PhoneConstants;
import com.android.internal.telephony.RILConstants;
import com.android.internal.telephony.SmsDispatchersController;
import com.android.internal.telephony.SmsResponse;
import com.android.internal.telephony.uicc.IccIoResult;
import com.android.internal.telephony.uicc.IccUtils;
import com.android.internal.telephony.uicc.UsimServiceTable;

/** The Java end of one SIM's bridge: it relays requests to the radio, and reports its state. */
final class Radio {
    /** The radio HAL's number for this, which RILConstants lacks, and its highest for SMS. */
    private static final int INVALID_RESPONSE = 66;
    private static final int LAST_ERROR = RILConstants.BLOCKED_DUE_TO_CALL;
    private static final int ROOM_REPORT_MS = 2000;
    private static final int RECONNECT_MS = 1000;

    final Arrivals arrivals;
    final Ims ims;

    private final Phone mPhone;
    private final CommandsInterface mCi;
    private final Shim mShim;
    private final DefaultSmsc mDefaultSmsc;
    /** The phone type whose format the modem's own IMS stack wants, while it is registered. */
    private volatile int mModemIms = PhoneConstants.PHONE_TYPE_NONE;
    /** What the stock storage monitor has just told the network, so the daemon need not. */
    private Boolean mRoomReported;

    Radio(Phone phone, Shim shim, Arrivals arrivals, ImsSmsDispatcher stockIms) {
        mPhone = phone;
        mCi = phone.mCi;
        mShim = shim;
        mDefaultSmsc = new DefaultSmsc(mCi, shim.worker);
        this.arrivals = arrivals;
        ims = new Ims(this, stockIms, shim);
    }

    /** Starts following the service state, the card and the device's storage. */
    @SuppressWarnings("deprecation") // The storage broadcasts are deprecated only for apps.
    void watch() {
        SafeHandler worker = mShim.worker;
        Context context = mPhone.getContext();
        SafeHandler.Listener askAboutIms = e -> mCi.getImsRegistrationState(worker.reply(answer -> {
            if (answer.exception == null) {
                int[] state = (int[]) answer.result;
                mModemIms = state[0] == 1 ? state[1] : PhoneConstants.PHONE_TYPE_NONE;
                describeService();
            }
        }));
        mCi.registerForOn(worker, 0, askAboutIms);
        mCi.registerForImsNetworkStateChanged(worker, 0, askAboutIms);
        mPhone.registerForServiceStateChanged(worker, 0, listener(event -> describeService()));
        IntentFilter storage = new IntentFilter(Intent.ACTION_DEVICE_STORAGE_FULL);
        storage.addAction(Intent.ACTION_DEVICE_STORAGE_NOT_FULL);
        context.registerReceiver(new BroadcastReceiver() {
            @Override
            public void onReceive(Context context, Intent intent) {
                boolean full = Intent.ACTION_DEVICE_STORAGE_FULL.equals(intent.getAction());
                worker.post(() -> {
                    mRoomReported = !full;
                    mShim.daemon().tellStorageFull(full);
                });
                worker.postDelayed(() -> mRoomReported = null, ROOM_REPORT_MS);
            }
        }, storage);
        context.getSystemService(SubscriptionManager.class).addOnSubscriptionsChangedListener(
                worker::post, new SubscriptionManager.OnSubscriptionsChangedListener() {
                    @Override
                    public void onSubscriptionsChanged() {
                        describeCard();
                    }
                });
    }

    void describeCard() {
        mDefaultSmsc.forget();
        mShim.daemon().tellSubscription(mPhone.getPhoneId(), mPhone.getSubId());
    }

    /** Gives the daemon a socket, unless it has one. */
    void connect() {
        describeService();
        mShim.daemon().tellStorageFull(!mPhone.mSmsStorageMonitor.isStorageAvailable());
        mShim.daemon().connectRadio(mPhone.getPhoneId());
    }

    void reconnectSoon() {
        mShim.worker.postDelayed(() -> {
            if (mShim.isAttached()) {
                connect();
            }
        }, RECONNECT_MS);
    }

    /** Any thread may call this. The lock keeps an older state from overtaking a newer. */
    synchronized void describeService() {
        ServiceState state = mPhone.getServiceState();
        Ril.Service service = new Ril.Service();
        service.cdma = mPhone.getPhoneType() == PhoneConstants.PHONE_TYPE_CDMA;
        // Android tries on 5G whatever the voice service says.
        service.inService = state.getState() == ServiceState.STATE_IN_SERVICE || !service.cdma
                && state.getRilDataRadioTechnology() == ServiceState.RIL_RADIO_TECHNOLOGY_NR;
        service.on = service.inService || state.getState() != ServiceState.STATE_POWER_OFF;
        service.modemIms = mModemIms;
        service.imsService = ims.usableFormat();
        mShim.daemon().setService(mPhone.getPhoneId(), service);
    }

    /** A message is on its way to the daemon, and its parts will soon come back to be sent. */
    void prepareFor(Admission message) {
        mDefaultSmsc.forget();
        boolean overIms = message.emergencyOverIms || ims.usableFormat() != null;
        if (overIms && TextUtils.isEmpty(message.smsc)) {
            mDefaultSmsc.ask();
        }
    }

    /** The bridge's thread calls this. RIL takes requests from any thread, but Ims does not. */
    void send(long ticket, Ril.Submission part) {
        if (part.way != Ril.Way.IMS_SERVICE) {
            sendByModem(ticket, part);
        } else if (part.smsc != null || part.cdma) {
            mShim.worker.post(() -> ims.send(ticket, part));
        } else {
            mDefaultSmsc.whenKnown(smsc -> {
                part.smsc = smsc;
                ims.send(ticket, part);
            });
        }
    }

    private void sendByModem(long ticket, Ril.Submission part) {
        String smsc = IccUtils.bytesToHexString(part.smsc);
        String hex = IccUtils.bytesToHexString(part.pdu);
        int retry = part.retry ? 1 : 0;
        if (part.way == Ril.Way.MODEM_IMS && part.cdma) {
            mCi.sendImsCdmaSms(part.pdu, retry, part.reference, replyTo(ticket));
        } else if (part.way == Ril.Way.MODEM_IMS) {
            mCi.sendImsGsmSms(smsc, hex, retry, part.reference, replyTo(ticket));
        } else if (part.cdma && part.expectMore) {
            mCi.sendCdmaSMSExpectMore(part.pdu, replyTo(ticket));
        } else if (part.cdma) {
            mCi.sendCdmaSms(part.pdu, replyTo(ticket));
        } else if (part.expectMore) {
            mCi.sendSMSExpectMore(smsc, hex, replyTo(ticket));
        } else {
            mCi.sendSMS(smsc, hex, replyTo(ticket));
        }
    }

    void writeToSim(long ticket, byte[] smsc, byte[] pdu) {
        mCi.writeSmsToSim(SmsManager.STATUS_ON_ICC_UNREAD, IccUtils.bytesToHexString(smsc),
                IccUtils.bytesToHexString(pdu), replyTo(ticket));
    }

    void sendEnvelope(long ticket, byte[] envelope) {
        UsimServiceTable table = mPhone.getUsimServiceTable();
        if (table != null && table.isAvailable(UsimServiceTable.UsimService.DATA_DL_VIA_SMS_PP)) {
            mCi.sendEnvelopeWithStatus(IccUtils.bytesToHexString(envelope), replyTo(ticket));
        } else {
            reply(new Ril.Reply(ticket, RILConstants.REQUEST_NOT_SUPPORTED));
        }
    }

    void reportMemory(long ticket, boolean available) {
        boolean known = Boolean.valueOf(available).equals(mRoomReported);
        mRoomReported = null;
        SmsDispatchersController stock = mPhone.getIccSmsInterfaceManager().mDispatchersController;
        if (known) {
            reply(new Ril.Reply(ticket, RILConstants.SUCCESS));
        } else if (available && stock.isIms() && mPhone.getContext().getResources()
                .getBoolean(R.bool.config_smma_notification_supported_over_ims)) {
            stock.reportSmsMemoryStatus(replyTo(ticket));
        } else {
            mCi.reportSmsMemoryStatus(available, replyTo(ticket));
        }
    }

    private Message replyTo(long ticket) {
        return mShim.worker.reply(answer -> relay(ticket, answer));
    }

    private void relay(long ticket, AsyncResult answer) {
        Ril.Reply reply = new Ril.Reply(ticket, errorOf(answer.exception));
        if (answer.result instanceof SmsResponse) {
            reply.reference = (Integer) Hidden.MESSAGE_REFERENCE.of(answer.result);
            reply.errorCode = (Integer) Hidden.ERROR_CODE.of(answer.result);
        } else if (answer.result instanceof IccIoResult) {
            IccIoResult card = (IccIoResult) answer.result;
            reply.statusWords = new byte[] {(byte) card.sw1, (byte) card.sw2};
            reply.data = card.payload;
        }
        reply(reply);
    }

    void reply(Ril.Reply reply) {
        if (reply.error == RILConstants.SUCCESS && reply.reference != null) {
            arrivals.reportsForStock.onSentByDaemon(reply.reference);
        }
        mShim.daemon().reply(mPhone.getPhoneId(), reply);
    }

    /** The framework maps numbers to errors, and not back. */
    private static int errorOf(Throwable failure) {
        if (!(failure instanceof CommandException)) {
            return failure == null ? RILConstants.SUCCESS : RILConstants.GENERIC_FAILURE;
        }
        CommandException.Error error = ((CommandException) failure).getCommandError();
        if (error == CommandException.Error.INVALID_RESPONSE) {
            return INVALID_RESPONSE;
        }
        for (int number = 1; number <= LAST_ERROR; number++) {
            if (CommandException.fromRilErrno(number).getCommandError() == error) {
                return number;
            }
        }
        return RILConstants.GENERIC_FAILURE;
    }
}
