import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import android.content.Intent;
import android.hardware.radio.messaging.CdmaSmsAddress;
import android.hardware.radio.messaging.CdmaSmsMessage;
import android.hardware.radio.messaging.CdmaSmsSubaddress;
import android.os.Handler;
import android.os.Looper;
import android.provider.Telephony.Sms.Intents;
import android.telephony.ServiceState;
import android.telephony.SmsMessage;
import com.android.internal.telephony.PhoneConstants;
import com.android.internal.telephony.RILUtils;
import com.android.internal.telephony.cdma.sms.BearerData;
import com.android.internal.telephony.cdma.sms.SmsEnvelope;
import com.android.internal.telephony.cdma.sms.UserData;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event;
import rig.Identity;
import rig.Link;
import rig.Patience;
import rig.Reflect;
import rig.ReleaseLimit;
import rig.Token;

/** A phone that has switched to CDMA. Android's own codec reads and writes the other end. */
public class CdmaTest {
    private static final String TO = "5555550100";
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private final Device ismsd = onCdma(Device.ismsd());
    private final App app = ismsd.app(Identity.MESSAGING);

    private static Device onCdma(Device device) {
        device.run(
                phone ->
                        phone.phone(0)
                                .setService(
                                        PhoneConstants.PHONE_TYPE_CDMA,
                                        ServiceState.STATE_IN_SERVICE));
        return device;
    }

    /** Reads a PDU as RIL does on its way to the modem. */
    static BearerData bearerOf(String submit) {
        return BearerData.decode(
                RILUtils.convertToHalCdmaSmsMessageAidl(HEX.parseHex(submit)).bearerData);
    }

    private static BearerData bearer(int type, int id, String text) {
        BearerData bearer = new BearerData();
        bearer.messageType = type;
        bearer.messageId = id;
        bearer.userData = new UserData();
        bearer.userData.payloadStr = text;
        return bearer;
    }

    /** Has the modem report a message from {@link #TO}. */
    private static void receive(Device device, int teleservice, int category, byte[] bearer) {
        device.run(
                phone -> {
                    CdmaSmsMessage hal = new CdmaSmsMessage();
                    hal.teleserviceId = teleservice;
                    hal.isServicePresent = category != 0;
                    hal.serviceCategory = category;
                    hal.address = new CdmaSmsAddress();
                    hal.address.digits = new byte[] {5, 5, 5, 5, 5, 5, 10, 1, 10, 10};
                    hal.subAddress = new CdmaSmsSubaddress();
                    hal.subAddress.digits = new byte[0];
                    hal.bearerData = bearer;
                    phone.radio(0).receive(hal);
                });
    }

    @Test
    @ReleaseLimit(last = 15, why = "RIL no longer sends on CDMA")
    public void aLongTextIsSentAndReported() {
        String text = "0123456789".repeat(20);
        App.Sending sending = app.send(TO, text);
        List<Event.Submit> parts = new ArrayList<>();
        for (Token sent : sending.sent()) {
            Event.Submit part = ismsd.nextSubmit();
            ismsd.accept(part, bearerOf(part.pdu()).messageId);
            assertEquals("'3gpp2'", sent.next().fillIn().extras().get("format"));
            parts.add(part);
        }
        assertEquals(
                List.of("sendCdmaSMSExpectMore", "sendCdmaSms"),
                parts.stream().map(Event.Submit::method).toList());
        assertEquals(
                text,
                parts.stream()
                        .map(part -> bearerOf(part.pdu()).userData.payloadStr)
                        .collect(Collectors.joining()));

        BearerData ack =
                bearer(
                        BearerData.MESSAGE_TYPE_DELIVERY_ACK,
                        bearerOf(parts.get(1).pdu()).messageId,
                        "ok");
        ack.messageStatusSet = true;
        ack.messageStatus = BearerData.STATUS_DELIVERED;
        receive(ismsd, SmsEnvelope.TELESERVICE_WMT, 0, BearerData.encode(ack));
        Intent report = sending.delivered().next().fillIn().intent();
        assertTrue(
                SmsMessage.createFromPdu(
                                report.getByteArrayExtra("pdu"), report.getStringExtra("format"))
                        .isStatusReportMessage());
        assertEquals(new Event.Ack(0, "3gpp2", true, "0"), ismsd.nextAck());
    }

    @Test
    @ReleaseLimit(except = 16, why = "this RIL does not acknowledge CDMA messages")
    public void aTextReachesAppsAsOnStockAndroid() {
        List<Map<String, String>> extras = new ArrayList<>();
        for (Device device : List.of(onCdma(Device.stock()), ismsd)) {
            receive(
                    device,
                    SmsEnvelope.TELESERVICE_WMT,
                    0,
                    BearerData.encode(bearer(BearerData.MESSAGE_TYPE_DELIVER, 7, "hello")));
            assertEquals(new Event.Ack(0, "3gpp2", true, "0"), device.nextAck());
            Event.Broadcast broadcast = device.nextBroadcast();
            SmsMessage message = Intents.getMessagesFromIntent(broadcast.intent())[0];
            assertEquals(
                    List.of(TO, "hello"),
                    List.of(message.getOriginatingAddress(), message.getMessageBody()));
            extras.add(broadcast.parcelled().extras());
            assertEquals(Intents.SMS_RECEIVED_ACTION, device.nextBroadcast().intent().getAction());
        }
        assertEquals(extras.get(0), extras.get(1));
    }

    @Test
    @ReleaseLimit(except = 16, why = "this RIL does not acknowledge CDMA messages")
    public void aVoicemailNoticeSetsTheCount() {
        BearerData notice = bearer(BearerData.MESSAGE_TYPE_DELIVER, 8, "3 new");
        notice.numberOfMessages = 3;
        receive(ismsd, SmsEnvelope.TELESERVICE_VMN, 0, BearerData.encode(notice));
        assertTrue(ismsd.nextAck().success());
        Patience.until(
                "three voicemails", () -> ismsd.query(phone -> phone.phone(0).voiceMessages) == 3);
    }

    @Test
    @ReleaseLimit(except = 16, why = "this RIL does not acknowledge CDMA messages")
    public void anUnknownTeleserviceIsRefused() {
        receive(
                ismsd,
                0x1234,
                0,
                BearerData.encode(bearer(BearerData.MESSAGE_TYPE_DELIVER, 9, "?")));
        assertEquals(new Event.Ack(0, "3gpp2", false, "4"), ismsd.nextAck());
        assertEquals(
                Intents.RESULT_SMS_UNSUPPORTED,
                ismsd.nextBroadcast().intent().getIntExtra("result", 0));
    }

    /** What the stock handler would give the cell broadcast service. */
    private record Alert(int category, String bearer) implements Event {}

    @Test
    @ReleaseLimit(except = 16, why = "this RIL does not acknowledge CDMA messages")
    public void anAlertGoesToTheCellBroadcastServiceWithOrWithoutTheDaemon() {
        ismsd.run(
                phone ->
                        Reflect.set(
                                Reflect.get(
                                        phone.phone(0)
                                                .getIccSmsInterfaceManager()
                                                .getInboundSmsHandler(true),
                                        "mCellBroadcastServiceManager"),
                                "mModuleCellBroadcastHandler",
                                new Handler(
                                        Looper.getMainLooper(),
                                        message -> {
                                            var alert =
                                                    (com.android.internal.telephony.cdma.SmsMessage)
                                                            message.obj;
                                            Link.report(
                                                    new Alert(
                                                            alert.getEnvelopeServiceCategory(),
                                                            HEX.formatHex(
                                                                    alert
                                                                            .getEnvelopeBearerData())));
                                            return true;
                                        })));
        alert("flood");
        ismsd.killDaemon();
        Patience.until("the stock service", ismsd::isServedByPhone);
        alert("fire");
        ismsd.startDaemon();
        ismsd.awaitDaemonServing();
    }

    private void alert(String text) {
        int category = SmsEnvelope.SERVICE_CATEGORY_CMAS_EXTREME_THREAT;
        byte[] bearer = BearerData.encode(bearer(BearerData.MESSAGE_TYPE_DELIVER, 10, text));
        receive(ismsd, 0, category, bearer);
        assertEquals(
                new Alert(category, HEX.formatHex(bearer)),
                ismsd.events.next(Alert.class, any -> true));
        assertEquals(new Event.Ack(0, "3gpp2", true, "0"), ismsd.nextAck());
    }
}
