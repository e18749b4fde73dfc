package rig.phone;

import android.content.Context;
import android.hardware.radio.RadioTechnologyFamily;
import android.hardware.radio.messaging.CdmaSmsAck;
import android.hardware.radio.messaging.CdmaSmsMessage;
import android.hardware.radio.messaging.GsmSmsMessage;
import android.hardware.radio.messaging.IRadioMessaging;
import android.hardware.radio.messaging.ImsSmsMessage;
import android.hardware.radio.messaging.SendSmsResult;
import android.hardware.radio.messaging.SmsWriteArgs;
import android.hardware.radio.modem.IRadioModem;
import android.hardware.radio.modem.RadioState;
import android.hardware.radio.network.IRadioNetwork;
import android.hardware.radio.sim.IRadioSim;
import android.hardware.radio.sim.IccIoResult;
import android.telephony.SmsMessage;
import com.android.internal.telephony.RIL;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import rig.Event;
import rig.Link;
import rig.Reflect;
import rig.phone.FakeHal.Request;

/**
 * One SIM's modem, as the radio HAL behind Android's real RIL class. A send waits for the test's
 * answer, and every other request succeeds at once.
 */
public final class FakeRadio {
    public static final String SMSC = "+15555550000";
    public static final String SMSC_PDU = "07915155550500F0";
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    /** What the modem gives as its service centre. While this is null it does not answer. */
    public volatile String smsc = SMSC;

    /** How often it has been asked for that. */
    public final AtomicInteger smscQuestions = new AtomicInteger();

    private final int slot;
    private final List<Request> sends = new ArrayList<>();
    private volatile FakeHal messaging;
    private volatile FakeHal modem;
    private volatile FakeHal network;
    private volatile FakeHal sim;
    private volatile boolean imsRegistered;
    private RIL ril;

    private FakeRadio(int slot) {
        this.slot = slot;
    }

    static FakeRadio create(Context context, int slot) {
        if (slot == 0 && Release.NUMBER < 17) {
            String name = "com.android.internal.telephony.TelephonyDevController";
            Reflect.call(Reflect.type(name), "create");
        }
        FakeRadio radio = new FakeRadio(slot);
        radio.startHals();
        // Android 17 dropped the argument for the CDMA subscription.
        radio.ril =
                Release.NUMBER < 17
                        ? Reflect.construct(RIL.class, context, 0, 0, slot, FakePhone.FLAGS)
                        : Reflect.construct(RIL.class, context, 0, slot, FakePhone.FLAGS);
        return radio;
    }

    private void startHals() {
        messaging = FakeHal.start(IRadioMessaging.class, slot, this::serve);
        modem = FakeHal.start(IRadioModem.class, slot, this::serve);
        network = FakeHal.start(IRadioNetwork.class, slot, this::serve);
        sim = FakeHal.start(IRadioSim.class, slot, this::serve);
    }

    RIL ril() {
        return ril;
    }

    void reset() {
        smsc = SMSC;
        if (imsRegistered) {
            setImsRegistered(false);
        }
    }

    void setPower(boolean on) {
        modem.indicate("radioStateChanged", on ? RadioState.ON : RadioState.OFF);
    }

    /** The HAL's process dies with its requests unanswered, and init starts another. */
    public void restartHal() {
        List<FakeHal> old = List.of(messaging, modem, network, sim);
        startHals();
        old.forEach(FakeHal::die);
    }

    /** The modem's own IMS registration, for the 3GPP format. */
    public void setImsRegistered(boolean registered) {
        imsRegistered = registered;
        network.indicate("imsNetworkStateChanged");
    }

    /** Answers a {@link Event.Submit} with a RadioError, the TP-MR and the network's cause. */
    public void answer(int id, int error, int reference, int cause) {
        SendSmsResult result = new SendSmsResult();
        result.messageRef = reference;
        result.ackPDU = "";
        result.errorCode = cause;
        Request send;
        synchronized (sends) {
            send = sends.set(id, null);
        }
        send.respond(error, result);
    }

    /** A new 3GPP message, with the address of its service centre in front. */
    public void receive(String format, String pdu) {
        if (!format.equals(SmsMessage.FORMAT_3GPP)) {
            throw new IllegalArgumentException("the HAL gives a CDMA message as its fields");
        }
        messaging.indicate("newSms", (Object) HEX.parseHex(pdu));
    }

    public void receive(CdmaSmsMessage message) {
        messaging.indicate("cdmaNewSms", message);
    }

    public void receiveReport(String pdu) {
        messaging.indicate("newSmsStatusReport", (Object) HEX.parseHex(pdu));
    }

    public void simIsFull() {
        messaging.indicate("simSmsStorageFull");
    }

    private void serve(Request request) {
        switch (request.method()) {
            case "sendSms" -> submit(request, "sendSMS", request.<GsmSmsMessage>argument(0), "");
            case "sendSmsExpectMore" ->
                    submit(request, "sendSMSExpectMore", request.<GsmSmsMessage>argument(0), "");
            case "sendCdmaSms" ->
                    submit(request, "sendCdmaSms", request.<CdmaSmsMessage>argument(0), "");
            case "sendCdmaSmsExpectMore" ->
                    submit(request, "sendCdmaSMSExpectMore", request.<CdmaSmsMessage>argument(0), "");
            case "sendImsSms" -> submitOverIms(request, request.argument(0));
            case "acknowledgeLastIncomingGsmSms", "acknowledgeIncomingGsmSmsWithPdu" ->
                    acknowledge(
                            request,
                            SmsMessage.FORMAT_3GPP,
                            request.argument(0),
                            request.argument(1));
            case "acknowledgeLastIncomingCdmaSms" -> {
                // Despite the field's name, RIL sets it for success.
                CdmaSmsAck ack = request.argument(0);
                acknowledge(request, SmsMessage.FORMAT_3GPP2, ack.errorClass, ack.smsCauseCode);
            }
            case "getImsRegistrationState" ->
                    request.succeed(imsRegistered, RadioTechnologyFamily.THREE_GPP);
            case "getSmscAddress" -> {
                smscQuestions.incrementAndGet();
                Optional.ofNullable(smsc).ifPresent(request::succeed);
            }
            case "writeSmsToSim" -> {
                SmsWriteArgs sms = request.argument(0);
                report(request, sms.status + " " + upper(sms.smsc) + " " + upper(sms.pdu));
                request.succeed(1);
            }
            case "sendEnvelopeWithStatus" -> {
                report(request, upper(request.argument(0)));
                IccIoResult done = new IccIoResult();
                done.sw1 = 0x90;
                done.simResponse = "";
                request.succeed(done);
            }
            default -> {
                Object first = request.argument(0);
                report(request, first instanceof Object[] all ? Arrays.toString(all) : "" + first);
                request.succeed();
            }
        }
    }

    private void report(Request request, String arguments) {
        Link.report(new Event.RadioCall(slot, request.method() + " " + arguments));
    }

    private void acknowledge(Request request, String format, Boolean success, Object detail) {
        Link.report(new Event.Ack(slot, format, success, upper(detail.toString())));
        request.succeed();
    }

    private void submitOverIms(Request request, ImsSmsMessage message) {
        String retry = (message.retry ? 1 : 0) + "/" + message.messageRef;
        if (message.tech == RadioTechnologyFamily.THREE_GPP) {
            submit(request, "sendImsGsmSms", message.gsmMessage[0], retry);
        } else {
            submit(request, "sendImsCdmaSms", message.cdmaMessage[0], retry);
        }
    }

    private void submit(Request request, String method, GsmSmsMessage message, String imsRetry) {
        String centre = message.smscPdu.isEmpty() ? null : upper(message.smscPdu);
        submit(request, method, centre, upper(message.pdu), imsRetry);
    }

    private void submit(Request request, String method, CdmaSmsMessage message, String imsRetry) {
        submit(request, method, null, HEX.formatHex(flatten(message)), imsRetry);
    }

    /** The event names the method of RIL, which is what the shim and the dispatchers call. */
    private void submit(Request request, String method, String centre, String pdu, String retry) {
        synchronized (sends) {
            sends.add(request);
            Link.report(
                    new Event.Submit(sends.size() - 1, slot, method, centre, pdu, retry, byShim()));
        }
    }

    /** Whether the caller of RIL, further up this thread's stack, is a class of the shim's. */
    private static boolean byShim() {
        String ril = RIL.class.getName();
        return StackWalker.getInstance()
                .walk(
                        frames ->
                                frames.map(StackWalker.StackFrame::getClassName)
                                        .dropWhile(name -> !name.startsWith(ril))
                                        .dropWhile(name -> name.startsWith(ril))
                                        .findFirst())
                .orElseThrow()
                .startsWith("com.android.ismsd.");
    }

    /** A CDMA message in the layout that RIL was given, and read its fields from. */
    private static byte[] flatten(CdmaSmsMessage message) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.writeBytes(
                ByteBuffer.allocate(3 * Integer.BYTES)
                        .putInt(message.teleserviceId)
                        .putInt(message.isServicePresent ? 1 : 0)
                        .putInt(message.serviceCategory)
                        .array());
        out.write(message.address.digitMode);
        out.write(message.address.isNumberModeDataNetwork ? 1 : 0);
        out.write(message.address.numberType);
        out.write(message.address.numberPlan);
        writeCounted(out, message.address.digits);
        out.write(message.subAddress.subaddressType);
        out.write(message.subAddress.odd ? 1 : 0);
        writeCounted(out, message.subAddress.digits);
        writeCounted(out, message.bearerData);
        return out.toByteArray();
    }

    private static void writeCounted(ByteArrayOutputStream out, byte[] bytes) {
        out.write(bytes.length);
        out.writeBytes(bytes);
    }

    private static String upper(String hex) {
        return hex.toUpperCase(Locale.ROOT);
    }
}
