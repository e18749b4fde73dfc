import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import android.service.carrier.CarrierMessagingService;
import java.util.ArrayList;
import java.util.List;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event;
import rig.Identity;
import rig.Patience;
import rig.Token;
import rig.phone.FakeCarrierApp;

/** The carrier's messaging service has the first go at each message, in both directions. */
public class CarrierServiceTest {
    /** Not the usual recipient, whose reports the waits left here could take. */
    private static final String TO = "+15555550140";

    private static final int SUB_ID = Device.SUB_IDS.get(0);
    private static final int KEEP = CarrierMessagingService.RECEIVE_OPTIONS_DEFAULT;

    private final Device ismsd = Device.ismsd();
    private final App app = ismsd.app(Identity.MESSAGING);

    private static FakeCarrierApp.Offer nextOffer(Device device) {
        return device.events.next(FakeCarrierApp.Offer.class, any -> true);
    }

    @Test
    public void whatItSendsOrFailsEndsAsOnStockAndroid() {
        for (int status :
                List.of(
                        CarrierMessagingService.SEND_STATUS_OK,
                        CarrierMessagingService.SEND_STATUS_ERROR)) {
            for (String text : List.of("hello", "x".repeat(200))) {
                assertEquals(offer(Device.stock(), status, text), offer(ismsd, status, text));
            }
        }
        assertEquals(List.of(), ismsd.events.drain(Event.Submit.class, any -> true));
    }

    private static List<Object> offer(Device device, int status, String text) {
        device.run(phone -> FakeCarrierApp.install(phone, status, KEEP));
        App.Sending sending = device.app(Identity.MESSAGING).send(TO, text);
        List<Object> seen = new ArrayList<>(List.of(nextOffer(device)));
        for (Token part : sending.sent()) {
            Event.Fired sent = part.next();
            seen.addAll(List.of(sent.code(), sent.fillIn().extras()));
        }
        return seen;
    }

    @Test
    public void aReportMatchesTheReferenceThatItGave() {
        ismsd.run(
                phone ->
                        FakeCarrierApp.install(
                                phone, CarrierMessagingService.SEND_STATUS_OK, KEEP));
        String to = "+15555550141";
        App.Sending sending = app.send(to, "hello");
        Checks.assertSent(sending.sent().get(0));
        String report = Pdus.report(FakeCarrierApp.REFERENCE, to, 0);
        ismsd.receiveReport(report);
        assertEquals(report, sending.delivered().next().fillIn().extras().get("pdu"));
        assertTrue(ismsd.nextAck().success());
    }

    @Test
    public void whatItDeclinesGoesToTheModem() {
        ismsd.run(
                phone ->
                        FakeCarrierApp.install(
                                phone,
                                CarrierMessagingService.SEND_STATUS_RETRY_ON_CARRIER_NETWORK,
                                KEEP));
        Token sent = new Token();
        app.run(
                () ->
                        App.manager(SUB_ID)
                                .sendDataMessage(
                                        TO,
                                        null,
                                        (short) 5499,
                                        new byte[] {1, 2},
                                        sent.intent(),
                                        null));
        assertEquals(
                new FakeCarrierApp.Offer(List.of("5499:0102"), SUB_ID, TO, 0), nextOffer(ismsd));
        ismsd.accept(ismsd.nextSubmit(), 1);
        Checks.assertSent(sent);
    }

    @Test
    public void whatItDropsIsAcknowledgedAndNotBroadcast() {
        ismsd.run(
                phone ->
                        FakeCarrierApp.install(
                                phone, 0, CarrierMessagingService.RECEIVE_OPTIONS_DROP));
        long before = ismsd.counter("handed_over");
        ismsd.receive(Pdus.text("Dropped by the carrier"));
        assertTrue(ismsd.nextAck().success());
        Patience.until("the filter's verdict", () -> ismsd.counter("handed_over") > before);

        ismsd.run(phone -> FakeCarrierApp.install(phone, 0, KEEP));
        Checks.assertReceives(ismsd, "Kept by the carrier");
    }
}
