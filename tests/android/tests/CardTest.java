import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import android.hardware.radio.messaging.SmsWriteArgs;
import android.telephony.SmsManager;
import com.android.internal.telephony.uicc.UsimServiceTable;
import java.util.List;
import org.junit.After;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event;
import rig.Identity;
import rig.phone.FakeCard;
import rig.phone.FakeRadio;

/** What the SIM has to do with SMS: fixed dialling, stored arrivals and data download. */
public class CardTest {
    /** Class 2, with the protocol identifier of a USIM data download. */
    private static final String FOR_THE_SIM =
            "07915155550500F0040B915155550501F07FF662102100000000020102";

    private final Device ismsd = Device.ismsd();

    @After
    public void removeCard() {
        ismsd.run(FakeCard::remove);
    }

    @Test
    public void fixedDiallingBarsOtherNumbers() {
        App app = ismsd.app(Identity.MESSAGING);
        ismsd.run(phone -> FakeCard.insert(phone, Pdus.FRIEND, FakeRadio.SMSC));
        assertEquals(
                SmsManager.RESULT_ERROR_FDN_CHECK_FAILURE,
                app.send("+15555550177", "no").sent().get(0).next().code());
        App.Sending listed = app.send(Pdus.FRIEND, "yes");
        assertTrue(ismsd.acceptAll(listed, 1).get(0).pdu().contains("5155550501F0"));
        Checks.assertSent(listed.sent().get(0));
    }

    @Test
    public void aMessageThatArrivesOnTheSimGoesThroughTheDaemonUnacknowledged() {
        long before = ismsd.counter("parts_received");
        String pdu = Pdus.text("On the SIM");
        ismsd.run(
                phone -> {
                    FakeCard.insert(phone);
                    FakeCard.readNewMessage(pdu);
                });
        Checks.assertHandedOver(ismsd, "On the SIM");
        assertEquals(before + 1, ismsd.counter("parts_received"));
        assertEquals(List.of(), ismsd.events.drain(Event.Ack.class, any -> true));
    }

    @Test
    public void aDataDownloadIsTheEnvelopeThatStockAndroidMakes() {
        assertEquals(download(Device.stock(), (byte) 0xFF), download(ismsd, (byte) 0xFF));
    }

    @Test
    public void withoutTheDownloadServiceItIsWrittenToTheSim() {
        String write =
                "writeSmsToSim %d %s %s"
                        .formatted(
                                SmsWriteArgs.STATUS_REC_UNREAD,
                                FOR_THE_SIM.substring(0, 16),
                                FOR_THE_SIM.substring(16));
        assertEquals(write, download(ismsd, (byte) 0));
    }

    private static String download(Device device, byte services) {
        device.run(
                phone ->
                        phone.phone(0).usimServices =
                                new UsimServiceTable(
                                        new byte[] {services, services, services, services}));
        device.receive(FOR_THE_SIM);
        Checks.assertAcknowledged(device);
        return device.events
                .next(Event.RadioCall.class, call -> !call.call().startsWith("report"))
                .call();
    }
}
