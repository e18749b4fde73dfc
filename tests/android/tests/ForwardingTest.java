import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import android.Manifest;
import android.provider.Telephony.Sms.Intents;
import android.telephony.SmsCbMessage;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event;
import rig.Identity;
import rig.Link;
import rig.Patience;
import rig.Token;
import rig.phone.FakeTelephony;
import rig.phone.FakeRadio;
import rig.phone.FakeTelephony;

/** The ways into the daemon and past it that an ordinary send does not take. */
public class ForwardingTest {
    private static final int SUB_ID = Device.SUB_IDS.get(0);

    private final Device ismsd = Device.ismsd();

    @Test
    public void aForwardedCallHasItsCallersIdentity() {
        String own = Identity.MESSAGING.packageName;
        Link.Task<String> ask = () -> App.isms().getSmscAddressFromIccEfForSubscriber(SUB_ID, own);
        assertEquals(FakeRadio.SMSC, ismsd.app(Identity.MESSAGING).call(ask));
        assertThrows(SecurityException.class, () -> ismsd.app(Identity.SENDER).call(ask));
    }

    @Test
    public void cellBroadcastIsStillConfigured() {
        ismsd.run(
                phone ->
                        phone.context.packages.grant(
                                Identity.SENDER, Manifest.permission.RECEIVE_EMERGENCY_BROADCAST));
        assertTrue(
                ismsd.app(Identity.SENDER)
                        .call(
                                () ->
                                        App.isms()
                                                .enableCellBroadcastForSubscriber(
                                                        SUB_ID,
                                                        4370,
                                                        SmsCbMessage.MESSAGE_FORMAT_3GPP)));
        ismsd.events.next(
                Event.RadioCall.class, it -> it.call().equals("setGsmBroadcastActivation true"));
    }

    @Test
    public void theStorageOverrideReachesTheDaemon() {
        ismsd.run(
                phone ->
                        phone.context.packages.grant(
                                Identity.SENDER, Manifest.permission.MODIFY_PHONE_STATE));
        App app = ismsd.app(Identity.SENDER);
        app.run(() -> App.isms().setStorageMonitorMemoryStatusOverride(SUB_ID, false));
        ismsd.events.next(
                Event.RadioCall.class, it -> it.call().equals("reportSmsMemoryStatus false"));
        ismsd.receive(Pdus.text("Overridden"));
        assertEquals(new Event.Ack(0, "3gpp", false, "211"), ismsd.nextAck());
        assertEquals(Intents.SMS_REJECTED_ACTION, ismsd.nextBroadcast().intent().getAction());

        app.run(() -> App.isms().clearStorageMonitorMemoryStatusOverride(SUB_ID));
        ismsd.events.next(
                Event.RadioCall.class, it -> it.call().equals("reportSmsMemoryStatus true"));
        Checks.assertReceives(ismsd, "Overridden");
    }

    @Test
    public void theSimToolkitSendsThroughTheDaemonUnasked() {
        Token sent = new Token();
        // CatService's call, here to a premium code.
        ismsd.run(
                phone ->
                        phone.smsController()
                                .sendTextForSubscriber(
                                        SUB_ID,
                                        Identity.PHONE.packageName,
                                        null,
                                        FakeTelephony.PREMIUM_CODE,
                                        null,
                                        "From the SIM",
                                        sent.intent(),
                                        null,
                                        false,
                                        0,
                                        true,
                                        true));
        Event.Submit submit = ismsd.nextSubmit();
        assertTrue(submit.byShim());
        ismsd.accept(submit, 1);
        Checks.assertSent(sent);
    }

    @Test
    public void theDumpNeedsItsPermission() {
        AssertionError denial =
                assertThrows(AssertionError.class, () -> ismsd.status(Identity.SENDER.uid));
        assertTrue(denial.getMessage(), denial.getMessage().contains("android.permission.DUMP"));
        ismsd.run(phone -> phone.context.packages.grant(Identity.SENDER, Manifest.permission.DUMP));
        assertEquals(2, ismsd.status(Identity.SENDER.uid).optJSONArray("sims").length());
    }

    @Test
    public void anEmergencyTextDoesNotWaitForTheDaemon() {
        ismsd.killDaemon();
        Patience.until("the phone to stand in", ismsd::isServedByPhone);
        App.Sending sending =
                ismsd.app(Identity.MESSAGING).send(FakeTelephony.EMERGENCY_NUMBER, "help");
        assertFalse(ismsd.acceptAll(sending, 1).get(0).byShim());
        Checks.assertSent(sending.sent().get(0));
        ismsd.startDaemon();
        ismsd.awaitDaemonServing();
    }
}
