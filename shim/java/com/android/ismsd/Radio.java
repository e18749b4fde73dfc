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
import android.telephony.SmsMessage;
import android.telephony.SubscriptionManager;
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
import com.android.internal.telephony.uicc.UsimServiceTable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** The Java end of one SIM's bridge: it relays requests to the radio, and reports its state. */
final class Radio {
    /** The radio HAL's number for this, which RILConstants lacks, and its highest for SMS. */
    private static final int INVALID_RESPONSE = 66;
    private static final int LAST_ERROR = RILConstants.BLOCKED_DUE_TO_CALL;
    private static final int SMSC_TIMEOUT_MS = 2000;
    private static final int ROOM_REPORT_MS = 2000;

    final Arrivals arrivals;
    final Ims ims;

    private final Phone mPhone;
    private final CommandsInterface mCi;
    private final Shim mShim;
    /** The phone type whose format the modem's own IMS stack wants, while it is registered. */
    private volatile int mModemIms = PhoneConstants.PHONE_TYPE_NONE;
    /** What the stock storage monitor has just told the network, so the daemon need not. */
    private Boolean mRoomReported;

    Radio(Phone phone, Shim shim, Arrivals arrivals, ImsSmsDispatcher stockIms) {
        mPhone = phone;
        mCi = phone.mCi;
        mShim = shim;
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
                    mShim.tell(new Packet("storage").put("full", full));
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
        mShim.tell(order("subscription").put("subscription", mPhone.getSubId()));
    }

    /** Gives the daemon a socket, unless it has one. */
    void connect() {
        describeService();
        boolean room = mPhone.mSmsStorageMonitor.isStorageAvailable();
        mShim.call(new Packet("storage").put("full", !room));
        mShim.call(order("connect"));
    }

    /** Any thread may call this. The lock keeps an older state from overtaking a newer. */
    synchronized void describeService() {
        ServiceState service = mPhone.getServiceState();
        boolean cdma = mPhone.getPhoneType() == PhoneConstants.PHONE_TYPE_CDMA;
        // Android tries on 5G whatever the voice service says.
        boolean inService = service.getState() == ServiceState.STATE_IN_SERVICE || !cdma
                && service.getRilDataRadioTechnology() == ServiceState.RIL_RADIO_TECHNOLOGY_NR;
        mShim.call(order("service")
                .put("on", inService || service.getState() != ServiceState.STATE_POWER_OFF)
                .put("in_service", inService).put("cdma", cdma)
                .put("modem_ims", mModemIms).put("ims_service", ims.usableFormat()));
    }

    /** Asks the modem, as Android does before each send. Null leaves the choice to the modem. */
    String defaultSmsc() {
        CompletableFuture<String> smsc = new CompletableFuture<>();
        mCi.getSmscAddress(mShim.worker.reply(answer ->
                smsc.complete(answer.exception == null ? (String) answer.result : null)));
        return smsc.completeOnTimeout(null, SMSC_TIMEOUT_MS, TimeUnit.MILLISECONDS).join();
    }

    void request(Packet request) {
        Message reply = mShim.worker.reply(answer -> answer(request, answer));
        String smsc = request.getHex("smsc");
        String hex = request.getHex("pdu");
        switch (request.getString("request")) {
            case "acknowledge" -> arrivals.acknowledge(request);
            case "send" -> send(request, reply);
            case "write_to_sim" ->
                    mCi.writeSmsToSim(SmsManager.STATUS_ON_ICC_UNREAD, smsc, hex, reply);
            case "envelope" -> {
                UsimServiceTable table = mPhone.getUsimServiceTable();
                if (table != null
                        && table.isAvailable(UsimServiceTable.UsimService.DATA_DL_VIA_SMS_PP)) {
                    mCi.sendEnvelopeWithStatus(hex, reply);
                } else {
                    mShim.call(reply(request, RILConstants.REQUEST_NOT_SUPPORTED));
                }
            }
            case "memory" -> reportRoom(request, reply);
            default -> throw new IllegalArgumentException(
                    "no request " + request.getString("request"));
        }
    }

    private void send(Packet request, Message reply) {
        String smsc = request.getHex("smsc");
        byte[] pdu = request.getBytes("pdu");
        boolean cdma = SmsMessage.FORMAT_3GPP2.equals(request.getString("format"));
        boolean more = request.is("expect_more");
        int retry = request.is("retry") ? 1 : 0;
        String way = request.getString("way");
        if (way.equals("ims_service")) {
            ims.send(request);
        } else if (way.equals("modem_ims") && cdma) {
            mCi.sendImsCdmaSms(pdu, retry, request.getInt("reference"), reply);
        } else if (way.equals("modem_ims")) {
            mCi.sendImsGsmSms(smsc, request.getHex("pdu"), retry, request.getInt("reference"),
                    reply);
        } else if (cdma && more) {
            mCi.sendCdmaSMSExpectMore(pdu, reply);
        } else if (cdma) {
            mCi.sendCdmaSms(pdu, reply);
        } else if (more) {
            mCi.sendSMSExpectMore(smsc, request.getHex("pdu"), reply);
        } else {
            mCi.sendSMS(smsc, request.getHex("pdu"), reply);
        }
    }

    private void reportRoom(Packet request, Message reply) {
        boolean room = request.is("room");
        boolean known = Boolean.valueOf(room).equals(mRoomReported);
        mRoomReported = null;
        SmsDispatchersController stock = mPhone.getIccSmsInterfaceManager().mDispatchersController;
        if (known) {
            mShim.call(reply(request, RILConstants.SUCCESS));
        } else if (room && stock.isIms() && mPhone.getContext().getResources()
                .getBoolean(R.bool.config_smma_notification_supported_over_ims)) {
            stock.reportSmsMemoryStatus(reply);
        } else {
            mCi.reportSmsMemoryStatus(room, reply);
        }
    }

    private void answer(Packet request, AsyncResult answer) {
        Packet reply = reply(request, errorOf(answer.exception));
        if (answer.result instanceof SmsResponse) {
            reply.put("reference", Hidden.MESSAGE_REFERENCE.of(answer.result));
            reply.put("error_code", Hidden.ERROR_CODE.of(answer.result));
        } else if (answer.result instanceof IccIoResult) {
            IccIoResult card = (IccIoResult) answer.result;
            reply.put("status_words", new byte[] {(byte) card.sw1, (byte) card.sw2});
            reply.put("data", card.payload);
        }
        mShim.call(reply);
    }

    Packet reply(Packet request, int error) {
        return order("reply").put("ticket", request.getLong("ticket")).put("error", error);
    }

    private Packet order(String op) {
        return new Packet(op).put("slot", mPhone.getPhoneId());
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
