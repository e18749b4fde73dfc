package rig.phone;

import android.os.RemoteException;
import android.telephony.ims.ImsMmTelManager.CapabilityCallback;
import android.telephony.ims.ImsReasonInfo;
import android.telephony.ims.ImsRegistrationAttributes;
import android.telephony.ims.RegistrationManager.RegistrationCallback;
import android.telephony.ims.aidl.IImsSmsListener;
import android.telephony.ims.feature.MmTelFeature.MmTelCapabilities;
import android.telephony.ims.stub.ImsRegistrationImplBase;
import com.android.ims.FeatureConnector;
import com.android.ims.ImsManager;
import java.util.HexFormat;
import java.util.concurrent.Executor;
import rig.Event;
import rig.Link;
import rig.Reflect;

/** The first SIM's ImsService, as a rule registered and able to send, behind the stock IMS dispatcher. */
@SuppressWarnings("deprecation")
public final class FakeIms extends ImsManager {
    /** The service was asked to send a part, and awaits the test's answer. */
    public record Send(
            int token, int reference, String format, String smsc, boolean retry, String pdu)
            implements Event {}

    /** The service was given an acknowledgement: of a message, or of a report. */
    public record Ack(int token, boolean report, int status) implements Event {}

    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private static volatile IImsSmsListener listener;

    private String format;
    private boolean registered;

    private FakeIms() {
        super(null, 0, null, null, null, null);
    }

    /** Connects as FeatureConnector does. */
    public static void connect(PhoneProcess phone, String format) throws Exception {
        connect(phone, format, true);
    }

    /** The service is up, but the network does not know the subscriber. */
    public static void connectUnregistered(PhoneProcess phone, String format) throws Exception {
        connect(phone, format, false);
    }

    private static void connect(PhoneProcess phone, String format, boolean registered)
            throws Exception {
        FakeIms manager = Reflect.blank(FakeIms.class);
        manager.format = format;
        manager.registered = registered;
        connector(phone).connectionReady(manager, phone.phone(0).getSubId());
    }

    public static void disconnect(PhoneProcess phone) {
        connector(phone).connectionUnavailable(FeatureConnector.UNAVAILABLE_REASON_DISCONNECTED);
    }

    private static FeatureConnector.Listener<ImsManager> connector(PhoneProcess phone) {
        Object controller = phone.phone(0).getIccSmsInterfaceManager().mDispatchersController;
        Object dispatcher = Reflect.get(controller, "mImsSmsDispatcher");
        Object connector = Reflect.get(dispatcher, "mImsManagerConnector");
        return Reflect.get(connector, "mListener");
    }

    /** Takes a SEND_STATUS_*, the TP-MR, an SmsManager result and the network's cause. */
    public static void answer(Send send, int status, int reference, int result, int cause)
            throws RemoteException {
        listener.onSendSmsResult(send.token(), reference, status, result, cause);
    }

    public static void receive(int token, String format, String pdu) throws RemoteException {
        listener.onSmsReceived(token, format, HEX.parseHex(pdu));
    }

    public static void receiveReport(int token, String format, String pdu) throws RemoteException {
        listener.onSmsStatusReportReceived(token, format, HEX.parseHex(pdu));
    }

    @Override
    public void addRegistrationCallback(RegistrationCallback callback, Executor executor) {
        int lte = ImsRegistrationImplBase.REGISTRATION_TECH_LTE;
        if (registered) {
            executor.execute(
                    () -> callback.onRegistered(new ImsRegistrationAttributes.Builder(lte).build()));
        } else {
            executor.execute(() -> callback.onUnregistered(new ImsReasonInfo()));
        }
    }

    @Override
    public void addCapabilitiesCallback(CapabilityCallback callback, Executor executor) {
        MmTelCapabilities sms = new MmTelCapabilities(MmTelCapabilities.CAPABILITY_TYPE_SMS);
        executor.execute(() -> callback.onCapabilitiesStatusChanged(sms));
    }

    @Override
    public void setSmsListener(IImsSmsListener next) {
        listener = next;
    }

    @Override
    public void onSmsReady() {}

    @Override
    public String getSmsFormat() {
        return format;
    }

    @Override
    public void sendSms(
            int token, int reference, String format, String smsc, boolean retry, byte[] pdu) {
        Link.report(new Send(token, reference, format, smsc, retry, HEX.formatHex(pdu)));
    }

    @Override
    public void acknowledgeSms(int token, int reference, int status) {
        Link.report(new Ack(token, false, status));
    }

    @Override
    public void acknowledgeSmsReport(int token, int reference, int status) {
        Link.report(new Ack(token, true, status));
    }
}
