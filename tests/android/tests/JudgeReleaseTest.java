import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;
import static rig.Identity.MESSAGING;
import static rig.Identity.READER;
import static rig.Identity.SENDER;
import static rig.Identity.TRUSTED;

import android.app.Activity;
import android.net.Uri;
import android.provider.Telephony.Sms;
import android.service.carrier.CarrierMessagingService;
import android.telephony.SmsManager;
import java.util.List;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Broadcast;
import rig.Event.Submit;
import rig.Identity;
import rig.Reflect;
import rig.Token;
import rig.phone.FakeCarrierApp;
import rig.phone.FakeMessageUpgrade;
import rig.phone.Release;

/** A whole conversation on this release, and what Android 16 and 17 add to the dispatcher. */
public class JudgeReleaseTest {
    private static final int SUB = Device.SUB_IDS.get(0);

    @Test
    public void aLongTextItsReportAndAReply() {
        Judge.compare(run -> {
            App.Sending sending = run.device.app(MESSAGING).send(Pdus.FRIEND, "Long. ".repeat(60));
            assertEquals(3, sending.sent().size());
            for (int i = 0; i < 3; i++) {
                Submit part = run.submit();
                assertEquals(run.device.isServedByDaemon(), part.byShim());
                run.device.accept(part, 70 + i);
                assertEquals(Activity.RESULT_OK, run.fired("sent", sending.sent().get(i)).code());
            }
            run.device.receiveReport(Pdus.report(72, Pdus.FRIEND, 0));
            run.ack();
            assertEquals(0, Checks.reportIn(run.fired("delivery", sending.delivered())).getStatus());

            run.receive(Pdus.text("Got it"));
            List<Broadcast> reply = run.broadcasts(2);
            assertEquals(List.of(MESSAGING), reply.get(0).audience().apps());
            assertEquals(List.of(MESSAGING, READER, TRUSTED), reply.get(1).audience().apps());
        });
    }

    /** From Android 16 these statuses are refusals with a reason. Before, the radio was next. */
    @Test
    public void theCarriersServiceRefuses() {
        Judge.compare(run -> {
            for (int status = 199; status <= 219; status++) {
                int answer = status;
                run.device.run(phone -> FakeCarrierApp.install(
                        phone, answer, CarrierMessagingService.RECEIVE_OPTIONS_DEFAULT));
                App.Sending sending = run.device.app(SENDER).send(Pdus.FRIEND, "Status " + status);
                if (Release.NUMBER >= 16 && status >= 200 && status <= 218) {
                    run.refused(sending);
                } else {
                    run.accept(sending);
                }
            }
            run.rows();
        });
    }

    /** Android 17 also sends a text from the outbox, marks it read, and lets all apps see it. */
    @Test
    public void storedTexts() {
        Judge.compare(run -> {
            for (int type : List.of(Sms.MESSAGE_TYPE_DRAFT, Sms.MESSAGE_TYPE_OUTBOX)) {
                Token sent = sendStored(run, MESSAGING, run.store(type, "Stored as " + type));
                if (type == Sms.MESSAGE_TYPE_DRAFT || Release.NUMBER >= 17) {
                    run.accept(List.of(sent), 1);
                } else {
                    run.fired("sent", sent);
                }
            }
            assertEquals(Release.NUMBER >= 17 ? "0" : null, run.rows().get(0).get("restricted"));
        });
    }

    /** Android 17 checks whose subscription it is for a stored text too. */
    @Test
    public void aStoredTextOnAnotherUsersSubscription() {
        Judge.compare(run -> {
            run.device.run(phone -> phone.telephony.giveSubscriptionsAway());
            Token sent = sendStored(run, SENDER, run.store(Sms.MESSAGE_TYPE_DRAFT, "Not mine"));
            if (Release.NUMBER >= 17) {
                assertEquals(SmsManager.RESULT_USER_NOT_ALLOWED, run.fired("sent", sent).code());
            } else {
                run.accept(List.of(sent), 1);
            }
            run.rows();
        });
    }

    private static Token sendStored(Transcript run, Identity app, String row) {
        Token sent = new Token();
        run.device.app(app).run(() -> App.isms().sendStoredText(
                SUB, app.packageName, null, Uri.parse(row), null, sent.intent(), null));
        return sent;
    }

    /** Android 17 first offers another app's text to the default app, which here declines. */
    @Test
    public void theDefaultAppIsOfferedOtherAppsTexts() {
        Judge.compare(run -> {
            if (Release.NUMBER >= 17) {
                run.device.run(FakeMessageUpgrade::install);
            }
            for (Identity app : List.of(SENDER, MESSAGING)) {
                for (String text : List.of("One part", "x".repeat(200))) {
                    run.accept(run.device.app(app).send(Pdus.FRIEND, text));
                    int offers = run.device.events
                            .drain(FakeMessageUpgrade.Offer.class, any -> true).size();
                    assertEquals(Release.NUMBER >= 17 && app == SENDER ? 1 : 0, offers);
                }
            }
            run.rows();
        });
    }

    /** On Android 17 the SIM toolkit gives a finished PDU. Before, it gave a text. */
    @Test
    public void theSimToolkitSends() {
        Judge.compare(run -> {
            Token sent = new Token();
            String pdu = "01000B915155550501F0000002C834";
            String sender = Identity.PHONE.packageName;
            run.device.run(phone -> {
                if (Release.NUMBER >= 17) {
                    Reflect.call(phone.smsController(), "sendRawPduForSubscriber", SUB, sender,
                            Pdus.FRIEND, null, Pdus.HEX.parseHex(pdu), sent.intent(), null);
                } else {
                    phone.smsController().sendTextForSubscriber(SUB, sender, null, Pdus.FRIEND,
                            null, "Hi", sent.intent(), null, false, 0, true, true);
                }
            });
            Submit part = run.submit();
            assertTrue(part.pdu(), part.pdu().endsWith(pdu.substring(4)));
            run.device.accept(part, 1);
            run.fired("sent", sent);
            run.rows();
        });
    }
}
