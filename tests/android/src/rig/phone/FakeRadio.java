package rig.phone;

import android.content.Context;
import android.os.AsyncResult;
import android.os.Message;
import android.telephony.SmsMessage;
import android.telephony.TelephonyManager;
import com.android.internal.telephony.BaseCommands;
import com.android.internal.telephony.CommandException;
import com.android.internal.telephony.RIL;
import com.android.internal.telephony.RILConstants;
import com.android.internal.telephony.SmsResponse;
import com.android.internal.telephony.cdma.CdmaSmsBroadcastConfigInfo;
import com.android.internal.telephony.gsm.SmsBroadcastConfigInfo;
import com.android.internal.telephony.uicc.IccIoResult;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import rig.Event;
import rig.Link;
import rig.Reflect;

/** CommandsInterface with the real registrant lists. Sends await the test; the rest succeed. */
public final class FakeRadio extends RIL {
    public static final String SMSC = "+15555550000";
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private int slot;
    private List<Message> sends;
    private volatile boolean imsRegistered;

    /** Never run: it would look for the radio HAL. */
    private FakeRadio() {
        super(null, 0, 0, null, null);
    }

    static FakeRadio create(Context context, int slot) {
        FakeRadio radio = Reflect.asOnly(FakeRadio.class, BaseCommands.class, context);
        radio.slot = slot;
        radio.sends = new ArrayList<>();
        return radio;
    }

    RIL ril() {
        return this;
    }

    void reset() {
        if (imsRegistered) {
            setImsRegistered(false);
        }
    }

    void setPower(boolean on) {
        setRadioState(on ? TelephonyManager.RADIO_POWER_ON : TelephonyManager.RADIO_POWER_OFF, false);
    }

    /** The modem's own IMS registration, for the 3GPP format. */
    public void setImsRegistered(boolean registered) {
        imsRegistered = registered;
        mImsNetworkStateChangedRegistrants.notifyRegistrants();
    }

    /** Answers a {@link Event.Submit}. */
    public synchronized void answer(int id, int error, int reference, int cause) {
        Message reply = sends.set(id, null);
        AsyncResult.forMessage(
                reply,
                new SmsResponse(reference, null, cause),
                CommandException.fromRilErrno(error));
        reply.sendToTarget();
    }

    /** A new message, parsed as RIL's indication handlers do. */
    public void receive(String format, String pdu) {
        SmsMessage message = SmsMessage.createFromPdu(HEX.parseHex(pdu), format);
        (format.equals(SmsMessage.FORMAT_3GPP) ? mGsmSmsRegistrant : mCdmaSmsRegistrant)
                .notifyResult(message);
    }

    public void receiveReport(String pdu) {
        mSmsStatusRegistrant.notifyResult(HEX.parseHex(pdu));
    }

    public void simIsFull() {
        mIccSmsFullRegistrant.notifyRegistrant();
    }

    private synchronized void submit(
            String method, String smsc, String pdu, String imsRetry, Message reply) {
        boolean byShim =
                StackWalker.getInstance()
                        .walk(frames -> frames.skip(2).findFirst())
                        .orElseThrow()
                        .getClassName()
                        .startsWith("com.android.ismsd.");
        Link.report(
                new Event.Submit(
                        sends.size(), slot, method, upper(smsc), upper(pdu), imsRetry, byShim));
        sends.add(reply);
    }

    private static String upper(String hex) {
        return hex == null ? null : hex.toUpperCase(Locale.ROOT);
    }

    private static void succeed(Message reply, Object result) {
        if (reply != null) {
            AsyncResult.forMessage(reply, result, null);
            reply.sendToTarget();
        }
    }

    private void obey(String call, Message reply, Object result) {
        Link.report(new Event.RadioCall(slot, call));
        succeed(reply, result);
    }

    private void acknowledge(String format, boolean success, Object detail, Message reply) {
        Link.report(new Event.Ack(slot, format, success, String.valueOf(detail)));
        succeed(reply, null);
    }

    @Override
    public void sendSMS(String smsc, String pdu, Message reply) {
        submit("sendSMS", smsc, pdu, "", reply);
    }

    @Override
    public void sendSMSExpectMore(String smsc, String pdu, Message reply) {
        submit("sendSMSExpectMore", smsc, pdu, "", reply);
    }

    @Override
    public void sendCdmaSms(byte[] pdu, Message reply) {
        submit("sendCdmaSms", null, HEX.formatHex(pdu), "", reply);
    }

    @Override
    public void sendCdmaSMSExpectMore(byte[] pdu, Message reply) {
        submit("sendCdmaSMSExpectMore", null, HEX.formatHex(pdu), "", reply);
    }

    @Override
    public void sendImsGsmSms(String smsc, String pdu, int retry, int reference, Message reply) {
        submit("sendImsGsmSms", smsc, pdu, retry + "/" + reference, reply);
    }

    @Override
    public void sendImsCdmaSms(byte[] pdu, int retry, int reference, Message reply) {
        submit("sendImsCdmaSms", null, HEX.formatHex(pdu), retry + "/" + reference, reply);
    }

    @Override
    public void acknowledgeLastIncomingGsmSms(boolean success, int cause, Message reply) {
        acknowledge(SmsMessage.FORMAT_3GPP, success, cause, reply);
    }

    @Override
    public void acknowledgeIncomingGsmSmsWithPdu(boolean success, String pdu, Message reply) {
        acknowledge(SmsMessage.FORMAT_3GPP, success, upper(pdu), reply);
    }

    @Override
    public void acknowledgeLastIncomingCdmaSms(boolean success, int cause, Message reply) {
        acknowledge(SmsMessage.FORMAT_3GPP2, success, cause, reply);
    }

    @Override
    public void getImsRegistrationState(Message reply) {
        succeed(reply, new int[] {imsRegistered ? 1 : 0, RILConstants.GSM_PHONE});
    }

    @Override
    public void getSmscAddress(Message reply) {
        succeed(reply, SMSC);
    }

    @Override
    public void setSmscAddress(String address, Message reply) {
        obey("setSmscAddress " + address, reply, null);
    }

    @Override
    public void reportSmsMemoryStatus(boolean available, Message reply) {
        obey("reportSmsMemoryStatus " + available, reply, null);
    }

    @Override
    public void writeSmsToSim(int status, String smsc, String pdu, Message reply) {
        obey("writeSmsToSim " + status + " " + upper(smsc) + " " + upper(pdu), reply, new int[] {1});
    }

    @Override
    public void deleteSmsOnSim(int index, Message reply) {
        obey("deleteSmsOnSim " + index, reply, null);
    }

    @Override
    public void sendEnvelopeWithStatus(String envelope, Message reply) {
        obey("sendEnvelopeWithStatus " + upper(envelope), reply, new IccIoResult(0x90, 0, ""));
    }

    @Override
    public void setGsmBroadcastConfig(SmsBroadcastConfigInfo[] config, Message reply) {
        obey("setGsmBroadcastConfig " + List.of(config), reply, null);
    }

    @Override
    public void setGsmBroadcastActivation(boolean active, Message reply) {
        obey("setGsmBroadcastActivation " + active, reply, null);
    }

    @Override
    public void setCdmaBroadcastConfig(CdmaSmsBroadcastConfigInfo[] config, Message reply) {
        obey("setCdmaBroadcastConfig " + List.of(config), reply, null);
    }

    @Override
    public void setCdmaBroadcastActivation(boolean active, Message reply) {
        obey("setCdmaBroadcastActivation " + active, reply, null);
    }
}
