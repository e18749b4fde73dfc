import static org.junit.Assert.assertEquals;

import android.app.Activity;
import android.os.RemoteException;
import android.provider.Telephony.Sms.Intents;
import android.telephony.CarrierConfigManager;
import android.telephony.CarrierConfigManager.ImsSms;
import android.telephony.SmsManager;
import android.telephony.SmsMessage;
import android.telephony.ims.stub.ImsSmsImplBase;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.After;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event;
import rig.Identity;
import rig.Patience;
import rig.phone.FakeIms;
import rig.phone.FakeTelephony;

/** SMS through the ImsService, in both directions, with stock Android beside it. */
public class ImsServiceTest {
    private static final String TO = "+15555550142";
    private static final String REPORT = Pdus.report(0x2A, TO, 0);

    private final Device ismsd = connected(Device.ismsd(), SmsMessage.FORMAT_3GPP);
    private final App app = ismsd.app(Identity.MESSAGING);
    private final List<Device> devices = new ArrayList<>(List.of(ismsd));

    static Device connected(Device device, String format) {
        device.run(phone -> FakeIms.connect(phone, format));
        awaitFormat(device, format);
        return device;
    }

    static void awaitFormat(Device device, String format) {
        App app = device.app(Identity.MESSAGING);
        Patience.until(
                "IMS to take " + format, () -> format.equals(app.call(ImsServiceTest::imsFormat)));
    }

    /** In an app. */
    private static String imsFormat() throws RemoteException {
        int subId = Device.SUB_IDS.get(0);
        return App.isms().isImsSmsSupportedForSubscriber(subId)
                ? App.isms().getImsSmsFormatForSubscriber(subId)
                : "none";
    }

    @After
    public void disconnect() {
        devices.forEach(device -> device.run(FakeIms::disconnect));
        awaitFormat(ismsd, "none");
    }

    private static FakeIms.Send answerNext(Device device, int status, int result, int cause) {
        FakeIms.Send send = device.events.next(FakeIms.Send.class, any -> true);
        device.run(phone -> FakeIms.answer(send, status, 0x2A, result, cause));
        return send;
    }

    private FakeIms.Ack nextAck() {
        return ismsd.events.next(FakeIms.Ack.class, any -> true);
    }

    @Test
    public void aTextAndItsReportGoThroughTheService() {
        App.Sending sending = app.send(TO, "hello");
        FakeIms.Send send = answerNext(ismsd, ImsSmsImplBase.SEND_STATUS_OK, 0, -1);
        assertEquals("0B915155550541F2000005E8329BFD06", send.pdu().substring(4));
        Event.Fired sent = sending.sent().get(0).next();
        assertEquals(Activity.RESULT_OK, sent.code());
        assertEquals(Map.of("format", "'3gpp'", "ims", "true"), sent.fillIn().extras());

        ismsd.run(phone -> FakeIms.receiveReport(71, SmsMessage.FORMAT_3GPP, REPORT));
        assertEquals(REPORT, sending.delivered().next().fillIn().extras().get("pdu"));
        assertEquals(new FakeIms.Ack(71, true, ImsSmsImplBase.STATUS_REPORT_STATUS_OK), nextAck());
        assertEquals(List.of(), ismsd.events.drain(Event.Submit.class, any -> true));
        assertEquals(List.of(), ismsd.events.drain(Event.Ack.class, any -> true));
    }

    @Test
    public void aRetryThenAnErrorEndAsOnStockAndroid() {
        devices.add(connected(Device.stock(), SmsMessage.FORMAT_3GPP));
        assertEquals(retryThenFail(devices.get(1)), retryThenFail(ismsd));
    }

    private static List<Object> retryThenFail(Device device) {
        App.Sending sending = device.app(Identity.MESSAGING).send(TO, "hello");
        answerNext(
                device,
                ImsSmsImplBase.SEND_STATUS_ERROR_RETRY,
                SmsManager.RESULT_NETWORK_ERROR,
                41);
        FakeIms.Send again =
                answerNext(
                        device,
                        ImsSmsImplBase.SEND_STATUS_ERROR,
                        SmsManager.RESULT_NETWORK_REJECT,
                        21);
        Event.Fired sent = sending.sent().get(0).next();
        assertEquals(SmsManager.RESULT_NETWORK_REJECT, sent.code());
        return List.of(
                again.retry(),
                again.reference(),
                again.smsc(),
                again.pdu(),
                sent.fillIn().extras());
    }

    @Test
    public void theCarriersRetryRuleHoldsAsOnStockAndroid() {
        devices.add(connected(Device.stock(), SmsMessage.FORMAT_3GPP));
        for (Device device : devices) {
            App.Sending exhausted = retried(device, 1, 1);
            Event.Fired failed = exhausted.sent().get(0).next();
            assertEquals(device + "", SmsManager.RESULT_NETWORK_ERROR, failed.code());
            assertEquals(device + "", "41", failed.fillIn().extras().get("errorCode"));

            App.Sending fallen = retried(device, 3, 1);
            assertEquals(device + "", "sendSMS", device.acceptAll(fallen, 1).get(0).method());
            Checks.assertSent(fallen.sent().get(0));
        }
    }

    /** Sends under a carrier's rule, and asks for a retry of each attempt that it lets IMS have. */
    private static App.Sending retried(Device device, int most, int overIms) {
        device.run(phone -> phone.telephony.changeCarrierConfig(config -> {
            config.putInt(ImsSms.KEY_SMS_MAX_RETRY_COUNT_INT, most);
            config.putInt(ImsSms.KEY_SMS_MAX_RETRY_OVER_IMS_COUNT_INT, overIms);
            config.putInt(ImsSms.KEY_SMS_OVER_IMS_SEND_RETRY_DELAY_MILLIS_INT, 10);
        }));
        App.Sending sending = device.app(Identity.MESSAGING).send(TO, "hello");
        for (int attempt = 0; attempt <= overIms; attempt++) {
            answerNext(device, ImsSmsImplBase.SEND_STATUS_ERROR_RETRY,
                    SmsManager.RESULT_NETWORK_ERROR, 41);
        }
        return sending;
    }

    @Test
    public void anEmergencyTextNeedsNoRegistrationAsOnStockAndroid() {
        devices.add(Device.stock());
        for (Device device : devices) {
            device.run(phone -> {
                FakeIms.disconnect(phone);
                FakeIms.connectUnregistered(phone, SmsMessage.FORMAT_3GPP);
                phone.phone(0).setEmergencyOnlyOnLte();
                phone.telephony.changeCarrierConfig(config -> config.putBoolean(
                        CarrierConfigManager.KEY_SUPPORT_EMERGENCY_SMS_OVER_IMS_BOOL, true));
            });
            awaitFormat(device, "none");
            App messaging = device.app(Identity.MESSAGING);
            assertEquals(device + "", SmsManager.RESULT_ERROR_NO_SERVICE,
                    messaging.send(TO, "hello").sent().get(0).next().code());

            App.Sending sending = messaging.send(FakeTelephony.EMERGENCY_NUMBER, "help");
            FakeIms.Send send = answerNext(device, ImsSmsImplBase.SEND_STATUS_OK, 0, -1);
            assertEquals(device + "", "038119F1000004E8321B0E", send.pdu().substring(4));
            Checks.assertSent(sending.sent().get(0));
        }
    }

    @Test
    public void aFallbackGoesToTheModem() {
        App.Sending sending = app.send(TO, "hello");
        answerNext(ismsd, ImsSmsImplBase.SEND_STATUS_ERROR_FALLBACK, 0, -1);
        assertEquals("sendSMS", ismsd.acceptAll(sending, 1).get(0).method());
        Event.Fired sent = sending.sent().get(0).next();
        assertEquals(Activity.RESULT_OK, sent.code());
        assertEquals("true", sent.fillIn().extras().get("ims"));
    }

    @Test
    public void theServiceChoosesTheFormat() {
        connected(ismsd, SmsMessage.FORMAT_3GPP2);
        App.Sending sending = app.send("5555550100", "hello");
        FakeIms.Send send = answerNext(ismsd, ImsSmsImplBase.SEND_STATUS_OK, 0, -1);
        assertEquals(SmsMessage.FORMAT_3GPP2, send.format());
        assertEquals("hello", CdmaTest.bearerOf(send.pdu()).userData.payloadStr);
        assertEquals("'3gpp2'", sending.sent().get(0).next().fillIn().extras().get("format"));
    }

    @Test
    public void eachAcknowledgementGoesBackToItsSource() {
        String overIms = Pdus.text("Over IMS");
        String fromModem = Pdus.text("From the modem");
        ismsd.run(
                phone -> {
                    FakeIms.receive(72, SmsMessage.FORMAT_3GPP, overIms);
                    phone.radio(0).receive(SmsMessage.FORMAT_3GPP, fromModem);
                });
        assertEquals(new FakeIms.Ack(72, false, ImsSmsImplBase.DELIVER_STATUS_OK), nextAck());
        Checks.assertAcknowledged(ismsd);
        List<String> delivered = new ArrayList<>();
        for (int i = 0; i < 4; i++) {
            Event.Broadcast broadcast = ismsd.nextBroadcast();
            if (broadcast.intent().getAction().equals(Intents.SMS_DELIVER_ACTION)) {
                delivered.add(broadcast.parcelled().extras().get("pdus"));
            }
        }
        assertEquals(List.of("[" + overIms + "]", "[" + fromModem + "]"), delivered);
        assertEquals(List.of(), ismsd.events.drain(Event.Ack.class, any -> true));
    }

    @Test
    public void theModemsOwnImsIsUsedWhenTheServiceGoes() {
        ismsd.run(FakeIms::disconnect);
        awaitFormat(ismsd, "none");
        ismsd.run(phone -> phone.radio(0).setImsRegistered(true));
        awaitFormat(ismsd, SmsMessage.FORMAT_3GPP);
        App.Sending sending = app.send(TO, "hello");
        assertEquals("sendImsGsmSms", ismsd.acceptAll(sending, 1).get(0).method());
        assertEquals("false", sending.sent().get(0).next().fillIn().extras().get("ims"));
        ismsd.run(phone -> phone.radio(0).setImsRegistered(false));
    }
}
