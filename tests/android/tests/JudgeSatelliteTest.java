import static org.junit.Assert.assertEquals;
import static rig.Identity.MESSAGING;
import static rig.Identity.SENDER;

import android.telephony.SmsManager;
import java.util.List;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Fired;
import rig.phone.FakeSatellite;
import rig.phone.FakeSatellite.Session;
import rig.phone.FakeTelephony;
import rig.phone.PhoneProcess;
import rig.phone.Release;

/** Texts during a satellite session. Android 15.0 takes no notice of one, and nor must ismsd. */
public class JudgeSatelliteTest {
    private static final boolean KNOWS_SATELLITES = Release.NUMBER >= 16;

    private static void enter(Transcript run, Session session) {
        run.device.run(phone -> phone.satellite.session = session);
    }

    private static <T> void assertSeen(Transcript run, Class<T> type, T expected) {
        if (KNOWS_SATELLITES) {
            assertEquals(expected, run.device.events.next(type, any -> true));
        }
        assertEquals(List.of(), run.device.events.drain(type, any -> true));
    }

    @Test
    public void aTextWaitsItsTurnAsADatagram() {
        Judge.compare(run -> {
            enter(run, Session.WITH_SMS);
            App.Sending sending = run.device.app(SENDER).send(Pdus.FRIEND, "From orbit");
            assertSeen(run, FakeSatellite.Queued.class,
                    new FakeSatellite.Queued(List.of("From orbit")));
            run.accept(sending.sent(), 61);
            assertSeen(run, FakeSatellite.Done.class, new FakeSatellite.Done(true));
            run.device.receiveReport(Pdus.report(61, Pdus.FRIEND, 0));
            run.ack();
            run.fired("delivery", sending.delivered());
            run.rows();
        });
    }

    @Test
    public void aReceivedTextKeepsTheSessionAlive() {
        Judge.compare(run -> {
            enter(run, Session.WITH_SMS);
            run.receive(Pdus.text("To orbit"));
            run.broadcasts(2);
            assertSeen(run, FakeSatellite.Received.class,
                    new FakeSatellite.Received(Device.SUB_IDS.get(0)));
        });
    }

    @Test
    public void aSessionWithoutSmsBlocksBothWays() {
        Judge.compare(run -> {
            enter(run, Session.WITHOUT_SMS);
            App.Sending sending = run.device.app(MESSAGING).send(Pdus.FRIEND, "x".repeat(200));
            run.receive(Pdus.text("Dropped"));
            if (KNOWS_SATELLITES) {
                run.refused(sending);
            } else {
                run.broadcasts(2);
                run.accept(sending);
            }
            enter(run, Session.NONE);
            Checks.assertReceives(run.device, "Back on the ground");
        });
    }

    @Test
    public void noPremiumTextGoesWhileASessionStarts() {
        Judge.Allowed[] allowed = !KNOWS_SATELLITES ? new Judge.Allowed[0] : new Judge.Allowed[] {
            new Judge.Allowed(Difference.BARRED_PREMIUM, "results",
                    List.of(), List.of(SmsManager.RESULT_ERROR_SHORT_CODE_NOT_ALLOWED))
        };
        Judge.compare(run -> {
            enter(run, Session.STARTING);
            run.choosePremium(SENDER, SmsManager.PREMIUM_SMS_CONSENT_ALWAYS_ALLOW);
            App.Sending premium =
                    run.device.app(SENDER).send(FakeTelephony.PREMIUM_CODE, "Premium");
            if (!KNOWS_SATELLITES) {
                run.accept(premium);
            }
            // The same app's next result comes after any that the premium text has.
            run.accept(run.device.app(SENDER).send(Pdus.FRIEND, "Ordinary"));
            run.device.run(PhoneProcess::awaitIdle);
            run.note("results", premium.sent().get(0).drain().stream().map(Fired::code).toList());
        }, allowed);
    }
}
