import static org.junit.Assert.assertEquals;

import android.content.DialogInterface;
import android.provider.Settings;
import android.telephony.SmsManager;
import java.util.List;
import org.junit.After;
import org.junit.Before;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event;
import rig.Identity;
import rig.Token;
import rig.phone.FakeScreen;
import rig.phone.FakeTelephony;

/** Premium short codes and the rate limit, with the user asked and the choice kept by Android. */
public class DialogTest {
    private static final String PREMIUM = FakeTelephony.PREMIUM_CODE;

    private static final String PACKAGE = Identity.SENDER.packageName;

    private final Device ismsd = Device.ismsd();
    private final App app = ismsd.app(Identity.SENDER);

    @Before
    @After
    public void forgetTheChoice() {
        choose(SmsManager.PREMIUM_SMS_CONSENT_ASK_USER);
    }

    /** As Settings does. */
    private void choose(int consent) {
        ismsd.run(phone -> phone.smsController().setPremiumSmsPermission(PACKAGE, consent));
    }

    private int choice() {
        return app.call(() -> App.isms().getPremiumSmsPermission(PACKAGE));
    }

    private App.Sending ask(String to, String text) {
        App.Sending sending = app.send(to, text);
        ismsd.events.next(FakeScreen.Asked.class, any -> true);
        assertEquals(List.of(), ismsd.events.drain(Event.Submit.class, any -> true));
        return sending;
    }

    private void press(int button, boolean remember) {
        ismsd.run(phone -> FakeScreen.press(phone, button, remember));
    }

    private void assertSent(App.Sending sending) {
        ismsd.acceptAll(sending, 1);
        sending.sent().forEach(part -> Checks.assertSent(part));
        assertEquals(List.of(), ismsd.events.drain(FakeScreen.Asked.class, any -> true));
    }

    @Test
    public void anAnswerThatIsNotRememberedCountsOnce() {
        App.Sending allowed = ask(PREMIUM, "yes");
        press(DialogInterface.BUTTON_POSITIVE, false);
        assertSent(allowed);
        App.Sending denied = ask(PREMIUM, "no");
        press(DialogInterface.BUTTON_NEGATIVE, false);
        assertEquals(
                SmsManager.RESULT_ERROR_SHORT_CODE_NOT_ALLOWED, denied.sent().get(0).next().code());
    }

    @Test
    public void neverIsRemembered() {
        App.Sending denied = ask(PREMIUM, "no");
        press(DialogInterface.BUTTON_NEGATIVE, true);
        assertEquals(
                SmsManager.RESULT_ERROR_SHORT_CODE_NEVER_ALLOWED,
                denied.sent().get(0).next().code());
        assertEquals(SmsManager.PREMIUM_SMS_CONSENT_NEVER_ALLOW, choice());
        assertEquals(
                SmsManager.RESULT_ERROR_SHORT_CODE_NEVER_ALLOWED,
                app.send(PREMIUM, "no").sent().get(0).next().code());
    }

    @Test
    public void anEmergencyNumberIsNoShortCode() {
        assertSent(app.send(FakeTelephony.EMERGENCY_NUMBER, "help"));
    }

    @Test
    public void aCodeInOtherDigitsIsStillPremium() {
        // 81234 in full-width digits, and in mathematical ones, each of which is two UTF-16 units.
        for (String code : List.of("\uff18\uff11\uff12 \uff13\uff14", "𝟖𝟏𝟐𝟑𝟒")) {
            App.Sending sending = ask(code, "no");
            press(DialogInterface.BUTTON_NEGATIVE, false);
            assertEquals(
                    SmsManager.RESULT_ERROR_SHORT_CODE_NOT_ALLOWED,
                    sending.sent().get(0).next().code());
        }
    }

    @Test
    public void aDialogOutlivesTheDaemon() {
        App.Sending sending = ask(PREMIUM, "yes");
        ismsd.killDaemon();
        press(DialogInterface.BUTTON_POSITIVE, false);
        ismsd.startDaemon();
        assertSent(sending);
        ismsd.awaitDaemonServing();
    }

    /** As `adb shell settings put global` would. Null deletes the setting. */
    private void setRateLimit(String parts) {
        String property = "settings." + Settings.Global.SMS_OUTGOING_CHECK_MAX_COUNT;
        ismsd.run(phone -> System.getProperties().compute(property, (name, before) -> parts));
    }

    @Test
    public void overTheDevicesRateLimitTheUserIsAsked() {
        setRateLimit("2");
        App.Sending sending = ask("+15555550100", "x".repeat(153 * 3));
        setRateLimit(null);
        press(DialogInterface.BUTTON_NEGATIVE, false);
        for (Token part : sending.sent()) {
            assertEquals(SmsManager.RESULT_ERROR_LIMIT_EXCEEDED, part.next().code());
        }
        assertSent(app.send("+15555550100", "x".repeat(153 * 3)));
    }
}
