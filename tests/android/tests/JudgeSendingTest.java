import static rig.Identity.MESSAGING;
import static rig.Identity.SENDER;

import android.Manifest.permission;
import android.net.Uri;
import android.provider.Telephony.Sms;
import android.telephony.ServiceState;
import android.telephony.SmsManager;
import com.android.internal.telephony.PhoneConstants;
import com.android.internal.telephony.RILConstants;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Fired;
import rig.Event.Submit;
import rig.Identity;
import rig.Patience;
import rig.ReleaseLimit;
import rig.Token;
import rig.phone.FakeTelephony;

/** The same sends through Android's dispatcher and ours: PDUs, result codes, extras and rows. */
public class JudgeSendingTest {
    private static final int SUB = Device.SUB_IDS.get(0);
    private static final String TWO_PARTS = "a".repeat(153) + "b".repeat(20);

    private static App.Sending send(Transcript run, Identity app, String text) {
        return run.device.app(app).send(Pdus.FRIEND, text);
    }

    /** Sends parts as they are, which SmsManager would not do for a list of one. */
    private static List<Token> sendParts(Transcript run, Identity app, List<String> parts) {
        List<Token> sent = Token.several(parts.size());
        ArrayList<String> texts = new ArrayList<>(parts);
        run.device.app(app).run(() -> App.isms().sendMultipartTextForSubscriber(
                SUB, null, null, Pdus.FRIEND, null, texts, App.intents(sent), null, true, 77));
        return sent;
    }

    @Test
    public void texts() {
        Judge.compare(run -> {
            for (String text : List.of("Hello", "x".repeat(160), "€[]".repeat(30), "Привет",
                    "😀".repeat(40), "x".repeat(200) + "й", "1234567", "@\r")) {
                run.accept(send(run, MESSAGING, text));
            }
            run.rows();
        });
    }

    @Test
    public void whoseTextsGetARow() {
        Judge.compare(run -> {
            for (Identity app : List.of(MESSAGING, SENDER, Identity.BLUETOOTH, Identity.SHELL)) {
                run.accept(send(run, app, "From " + app));
            }
            run.rows();
        });
    }

    @Test
    public void whetherTheUserMustPickASim() {
        Judge.compare(run -> {
            askAboutPicking(run, "own");
            run.device.run(phone -> phone.telephony.giveSubscriptionsAway());
            askAboutPicking(run, "foreign");
        });
    }

    private static void askAboutPicking(Transcript run, String cards) {
        App app = run.device.app(SENDER);
        for (int sub : List.of(SUB, Device.SUB_IDS.get(1), 0, 8, -1, Integer.MAX_VALUE)) {
            run.note(cards + " " + sub, app.call(() -> App.isms().isSmsSimPickActivityNeeded(sub)));
        }
    }

    @Test
    public void numbers() {
        Judge.compare(run -> {
            for (String to : List.of("5555550100", "+1 (555) 555-0100", "*123#", "911")) {
                run.accept(run.device.app(MESSAGING).send(SUB, to, "To " + to, false));
            }
            run.accept(run.device.app(MESSAGING).send(Device.SUB_IDS.get(1), Pdus.FRIEND, "2", true));
        });
    }

    @Test
    public void optionsAndData() {
        Judge.compare(run -> {
            App app = run.device.app(MESSAGING);
            for (int minutes : List.of(5, 720, 1440, 43200, 635040)) {
                Token sent = new Token();
                app.run(() -> App.manager(SUB).sendTextMessage(Pdus.FRIEND, "+15555550001", "Valid",
                        sent.intent(), null, 2, minutes == 5, minutes));
                run.accept(List.of(sent), 1);
            }
            for (int size : List.of(1, 133)) {
                Token sent = new Token();
                app.run(() -> App.manager(SUB).sendDataMessage(Pdus.FRIEND, null, (short) 50000,
                        new byte[size], sent.intent(), new Token().intent()));
                run.accept(List.of(sent), 1);
            }
        });
    }

    @Test
    public void tooLongForOnePart() {
        Judge.compare(run -> {
            Token sent = new Token();
            run.device.app(MESSAGING).run(() -> App.manager(SUB).sendTextMessage(
                    Pdus.FRIEND, null, "x".repeat(161), sent.intent(), null));
            run.fired("sent", sent);
            sendParts(run, MESSAGING, List.of("fits", "x".repeat(161)))
                    .forEach(part -> run.fired("sent", part));
        });
    }

    @Test
    public void listOfOnePart() {
        Judge.compare(run -> run.accept(sendParts(run, MESSAGING, List.of("1")), 1),
                new Judge.Allowed(Difference.ONE_PART_LIST, "submit 1 PDU",
                        "41..0B915155550501F0000008050003(0)010162",
                        "01..0B915155550501F000000131"));
    }

    /** Each part of one long message meets another error, for an old app and for a new one. */
    @Test
    public void everyModemError() {
        List<Integer> errors = IntStream.concat(IntStream.rangeClosed(1, 72), IntStream.of(501))
                .filter(error -> error != RILConstants.SMS_SEND_FAIL_RETRY)
                .filter(error -> error != RILConstants.RADIO_NOT_AVAILABLE)
                .boxed()
                .toList();
        Judge.compare(run -> {
            for (Identity app : List.of(MESSAGING, SENDER)) {
                List<Token> sent = sendParts(run, app, Collections.nCopies(errors.size(), "x"));
                for (int i = 0; i < errors.size(); i++) {
                    int error = errors.get(i);
                    run.device.answer(run.device.nextSubmit(), error, 0, i % 2 == 0 ? -1 : error);
                    run.fired(app + " error " + error + " sent", sent.get(i));
                }
            }
            run.rows();
        });
    }

    @Test
    public void modemDiesUnderAPart() {
        Judge.compare(run -> {
            dieUnderAPart(run, "old app", MESSAGING, ServiceState.STATE_IN_SERVICE);
            dieUnderAPart(run, "new app", SENDER, ServiceState.STATE_IN_SERVICE);
            dieUnderAPart(run, "no service", MESSAGING, ServiceState.STATE_OUT_OF_SERVICE);
            run.rows();
        }, new Judge.Allowed(Difference.MODEM_DEATH, "old app", "100 null", "100 true"),
                new Judge.Allowed(Difference.MODEM_DEATH, "new app", "100 null", "100 true"),
                new Judge.Allowed(Difference.MODEM_DEATH, "no service", "4 null", "100 true"));
    }

    /** Notes the code and outcomeUnknown, which differ, apart from the extras that must not. */
    private static void dieUnderAPart(Transcript run, String name, Identity app, int state) {
        App.Sending sending = send(run, app, "Did it go?");
        Submit part = run.submit();
        run.device.run(phone -> phone.phone(0).setService(PhoneConstants.PHONE_TYPE_GSM, state));
        run.device.answer(part, RILConstants.RADIO_NOT_AVAILABLE, 0, -1);
        Fired sent = sending.sent().get(0).next();
        Map<String, String> extras = new TreeMap<>(sent.fillIn().extras());
        run.note(name, sent.code() + " " + extras.remove("outcomeUnknown"));
        run.note(name + " extras", extras);
    }

    @Test
    public void retries() {
        Judge.compare(run -> {
            App.Sending hopeless = send(run, SENDER, "Hopeless");
            for (int attempt = 0; attempt < 4; attempt++) {
                run.device.answer(run.submit(), RILConstants.SMS_SEND_FAIL_RETRY, 30 + attempt, 41);
            }
            run.refused(hopeless);
            App.Sending lucky = send(run, SENDER, "Second time lucky");
            run.device.answer(run.submit(), RILConstants.SMS_SEND_FAIL_RETRY, 40, -1);
            run.accept(lucky);
            run.rows();
        });
    }

    @Test
    public void retryOfTheFirstOfTwoParts() {
        Judge.compare(run -> {
            App.Sending sending = send(run, MESSAGING, TWO_PARTS);
            run.device.answer(run.submit(), RILConstants.SMS_SEND_FAIL_RETRY, 1, -1);
            StringBuilder order = new StringBuilder();
            for (int i = 0; i < 2; i++) {
                Submit part = run.device.nextSubmit();
                order.append(Pdus.read(part).getMessageBody().charAt(0));
                run.device.accept(part, 1 + i);
            }
            run.note("order", order);
            sending.sent().forEach(Checks::assertSent);
        }, new Judge.Allowed(Difference.PART_ORDER, "order", "ba", "ab"));
    }

    @Test
    public void everyKindOfReport() {
        Judge.compare(run -> {
            // TS 23.040 9.2.3.15: completed, still trying, permanent error, no longer trying.
            for (List<Integer> statuses : List.of(List.of(0x00), List.of(0x02), List.of(0x1F),
                    List.of(0x20, 0x3F, 0x00), List.of(0x40), List.of(0x21, 0x46), List.of(0x60))) {
                App.Sending sending = send(run, SENDER, "Report " + statuses);
                run.accept(sending.sent(), 90);
                for (int status : statuses) {
                    run.device.receiveReport(Pdus.report(90, Pdus.FRIEND, status));
                    run.ack();
                    run.fired("delivery", sending.delivered());
                }
            }
            run.rows();
        });
    }

    @Test
    public void reportsForOtherMessages() {
        Judge.compare(run -> {
            App.Sending sending = send(run, MESSAGING, "Whose report?");
            run.accept(sending.sent(), 91);
            for (String report : List.of(Pdus.report(92, Pdus.FRIEND, 0x20),
                    Pdus.report(91, "+15555550199", 0x21), Pdus.report(91, "5555550100", 0x22),
                    Pdus.report(91, Pdus.FRIEND, 0))) {
                run.device.receiveReport(report);
                run.ack();
            }
            List<Integer> statuses = new ArrayList<>();
            while (!statuses.contains(0)) {
                statuses.add(Checks.reportIn(sending.delivered().next()).getStatus());
            }
            run.note("statuses", statuses);
        });
    }

    @Test
    public void withoutService() {
        Judge.compare(run -> {
            for (int state : List.of(ServiceState.STATE_OUT_OF_SERVICE, ServiceState.STATE_POWER_OFF)) {
                run.device.run(phone -> phone.phone(0).setService(PhoneConstants.PHONE_TYPE_GSM, state));
                run.refused(send(run, SENDER, TWO_PARTS));
            }
            run.rows();
        });
    }

    @Test
    public void refusals() {
        Judge.compare(run -> {
            run.device.run(phone -> phone.system.ignoredByAppOps.add(SENDER));
            run.refused(send(run, SENDER, TWO_PARTS));
            run.device.run(phone -> phone.telephony.giveSubscriptionsAway());
            run.refused(send(run, MESSAGING, TWO_PARTS));
            run.rows();
        });
    }

    @Test
    public void premiumChoicesThatAreRemembered() {
        Judge.compare(run -> {
            String premium = FakeTelephony.PREMIUM_CODE;
            run.choosePremium(SENDER, SmsManager.PREMIUM_SMS_CONSENT_NEVER_ALLOW);
            run.refused(run.device.app(SENDER).send(premium, "Never"));
            run.choosePremium(SENDER, SmsManager.PREMIUM_SMS_CONSENT_ALWAYS_ALLOW);
            run.accept(run.device.app(SENDER).send(premium, "Always"));
            run.rows();
        });
    }

    @Test
    public void withoutPersisting() {
        Judge.compare(run -> {
            run.device.run(phone -> phone.context.packages.grant(SENDER, permission.MODIFY_PHONE_STATE));
            Token sent = new Token();
            run.device.app(SENDER).run(() -> App.manager(SUB).sendTextMessageWithoutPersisting(
                    Pdus.FRIEND, null, "No row", sent.intent(), null));
            run.accept(List.of(sent), 1);
            run.rows();
        });
    }

    @Test
    public void storedMessage() {
        Judge.compare(run -> {
            String row = run.store(Sms.MESSAGE_TYPE_DRAFT, TWO_PARTS);
            List<Token> sent = Token.several(2);
            run.device.app(SENDER).run(() -> App.isms().sendStoredMultipartText(
                    SUB, SENDER.packageName, null, Uri.parse(row), null, App.intents(sent), null));
            run.accept(sent, 1);
            run.rows();
        });
    }

    @Test
    public void overTheModemsIms() {
        Judge.compare(run -> {
            run.device.run(phone -> phone.radio(0).setImsRegistered(true));
            awaitIms(run, true);
            run.note("format", run.device.app(MESSAGING).call(() -> App.manager(SUB).getImsSmsFormat()));
            App.Sending sending = send(run, MESSAGING, "Over IMS");
            run.device.answer(run.submit(), RILConstants.SMS_SEND_FAIL_RETRY, 12, -1);
            run.accept(sending);
            run.device.run(phone -> phone.radio(0).setImsRegistered(false));
            awaitIms(run, false);
        });
    }

    private static void awaitIms(Transcript run, boolean registered) {
        App app = run.device.app(MESSAGING);
        Patience.until("IMS to be " + registered,
                () -> app.call(() -> App.manager(SUB).isImsSmsSupported()) == registered);
    }

    @Test
    @ReleaseLimit(last = 15, why = "RIL no longer sends on CDMA")
    public void cdma() {
        Judge.compare(run -> {
            run.device.run(phone -> phone.phone(0).setService(
                    PhoneConstants.PHONE_TYPE_CDMA, ServiceState.STATE_IN_SERVICE));
            for (String text : List.of("Hello", "Привет")) {
                run.accept(run.device.app(MESSAGING).send("5555550100", text));
            }
            run.device.run(phone -> phone.phone(0).emergencyCallbackMode = true);
            run.refused(run.device.app(MESSAGING).send("5555550100", "In callback mode"));
        });
    }
}
