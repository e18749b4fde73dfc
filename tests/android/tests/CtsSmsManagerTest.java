import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNotEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;
import static rig.CuttlefishModem.OWN_NUMBER;

import android.Manifest.permission;
import android.content.Intent;
import android.os.ServiceManager;
import android.provider.Telephony.Sms.Intents;
import android.telephony.SmsManager;
import android.telephony.TelephonyManager;
import com.android.internal.telephony.ITelephony;
import java.lang.reflect.InvocationHandler;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.junit.After;
import org.junit.Before;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.junit.runners.Parameterized;
import rig.App;
import rig.CuttlefishModem;
import rig.Device;
import rig.Identity;
import rig.Reflect;
import rig.Token;
import rig.phone.FakeRadio;

/**
 * Our own scenarios for what CTS's SmsManagerTest requires of `isms`. Like CTS, they send to the
 * phone's own number. Stock Android takes them too, which shows that they ask nothing more.
 */
@RunWith(Parameterized.class)
public class CtsSmsManagerTest {
    private static final int SUB = Device.SUB_IDS.get(0);
    private static final short PORT = 19989;

    /** An ordinary app, and the default SMS app. */
    private static final List<Identity> SENDERS = List.of(Identity.SENDER, Identity.MESSAGING);

    private final Device device;
    private final App app;
    private final CuttlefishModem modem;

    public CtsSmsManagerTest(String name) {
        device = name.equals("stock") ? Device.stock() : Device.ismsd();
        app = device.app(Identity.SENDER);
        modem = new CuttlefishModem(device);
    }

    @Parameterized.Parameters(name = "{0}")
    public static List<String> devices() {
        return List.of("stock", "ismsd");
    }

    /** A received text gets a message id only on a phone that has an IMEI. */
    @Before
    public void giveThePhoneAnImei() {
        device.run(
                phone -> {
                    ITelephony usual = ITelephony.Stub.asInterface(ServiceManager.getService("phone"));
                    InvocationHandler withImei =
                            (self, method, args) ->
                                    method.getName().equals("getImeiForSlot")
                                            ? "001010000000008"
                                            : method.invoke(usual, args);
                    Reflect.set(
                            TelephonyManager.class,
                            "sITelephony",
                            Reflect.implement(ITelephony.class, withImei));
                });
    }

    /** The id holds the time of arrival, so the two phones of other tests would never agree. */
    @After
    public void takeTheImeiAway() {
        device.run(phone -> Reflect.set(TelephonyManager.class, "sITelephony", null));
    }

    /** In an app. */
    private static SmsManager sms() {
        return App.manager(SUB);
    }

    /** Sends a text to the phone itself. Each part must be sent and get its status report. */
    private void loop(App sender, String text, long messageId) {
        ArrayList<String> parts = sender.call(() -> sms().divideMessage(text));
        List<Token> sent = Token.several(parts.size());
        List<Token> delivered = Token.several(parts.size());
        sender.run(
                () -> {
                    var results = App.intents(sent);
                    var reports = App.intents(delivered);
                    if (parts.size() == 1) {
                        sms().sendTextMessage(
                                OWN_NUMBER, null, text, results.get(0), reports.get(0), messageId);
                    } else {
                        sms().sendMultipartTextMessage(
                                OWN_NUMBER, null, parts, results, reports, messageId);
                    }
                });
        modem.carry(parts.size());
        sent.forEach(Checks::assertSent);
        delivered.forEach(Checks::assertSent);
    }

    private void assertComesBack(String text) {
        Intent toDefaultApp = device.nextBroadcast().intent();
        assertEquals(Intents.SMS_DELIVER_ACTION, toDefaultApp.getAction());
        assertEquals(Identity.MESSAGING.packageName, toDefaultApp.getComponent().getPackageName());
        Intent toAll = device.nextBroadcast().intent();
        assertEquals(Intents.SMS_RECEIVED_ACTION, toAll.getAction());
        assertEquals(text, Checks.textOf(toAll));
        assertNotEquals(0, toAll.getLongExtra("messageId", 0));
    }

    private static String uniqueText(int times) {
        return (UUID.randomUUID() + " ").repeat(times);
    }

    @Test
    public void shortAndLongTextsComeBackWithAndWithoutAMessageId() {
        for (Identity sender : SENDERS) {
            for (long messageId : List.of(4711L, 0L)) {
                for (String text : List.of(uniqueText(1), uniqueText(10))) {
                    loop(device.app(sender), text, messageId);
                    assertComesBack(text);
                }
            }
        }
    }

    /** CTS sends the same bytes each time, so only the modem's clock tells them apart. */
    @Test
    public void theSameDataComesBackEachTime() throws InterruptedException {
        byte[] data = "The same each time".getBytes(StandardCharsets.UTF_8);
        for (Identity sender : SENDERS) {
            Token sent = new Token();
            Token delivered = new Token();
            device.app(sender)
                    .run(
                            () ->
                                    sms().sendDataMessage(
                                            OWN_NUMBER, null, PORT, data, sent.intent(),
                                            delivered.intent()));
            modem.carry(1);
            Checks.assertSent(sent);
            Checks.assertSent(delivered);
            Intent intent = device.nextBroadcast().intent();
            assertEquals(Intents.DATA_SMS_RECEIVED_ACTION, intent.getAction());
            assertEquals("sms://localhost:" + PORT, intent.getDataString());
            assertArrayEquals(data, Intents.getMessagesFromIntent(intent)[0].getUserData());
            // Cuttlefish's modem takes a second to give a message back.
            Thread.sleep(1000);
        }
    }

    @Test
    public void aBlockedNumberIsSentToButNotHeardFrom() {
        device.run(phone -> phone.context.providers.blockedNumbers.add(OWN_NUMBER));
        loop(app, uniqueText(1), 0);
        loop(app, uniqueText(10), 0);
        Checks.assertReceives(device, "Nothing reached the apps before " + uniqueText(1));
    }

    @Test
    public void aTextWithAnAppsTokenGoesToThatApp() {
        Token retrieved = new Token();
        String token = app.call(() -> sms().createAppSpecificSmsToken(retrieved.intent()));
        String text = "For one app: " + token;
        app.run(() -> sms().sendTextMessage(OWN_NUMBER, null, text, null, null));
        modem.carry(1);
        assertEquals(text, Checks.textOf(retrieved.next().fillIn().intent()));
    }

    @Test
    public void aTextWithAPackagesTokenGoesToThatAppOnlyUnderItsPrefix() {
        Token retrieved = new Token();
        String token =
                app.call(
                        () -> sms().createAppSpecificSmsTokenWithPackageInfo(
                                "First,Second", retrieved.intent()));
        String stray = uniqueText(1) + " " + token;
        loop(app, stray, 0);
        assertComesBack(stray);

        String text = "Second " + stray;
        loop(app, text, 0);
        Intent intent = retrieved.next().fillIn().intent();
        assertEquals(
                SmsManager.RESULT_STATUS_SUCCESS, intent.getIntExtra(SmsManager.EXTRA_STATUS, -1));
        assertEquals(text, intent.getStringExtra(SmsManager.EXTRA_SMS_MESSAGE));
    }

    @Test
    public void sendingWithoutARowNeedsPrivileges() {
        assertRefused(() -> sms().sendTextMessageWithoutPersisting(OWN_NUMBER, null, "No", null, null));
    }

    @Test
    public void theServiceCentreNeedsItsPermissions() {
        assertRefused(() -> sms().getSmscAddress());
        assertRefused(() -> sms().setSmscAddress(FakeRadio.SMSC));
        grant(permission.READ_PRIVILEGED_PHONE_STATE);
        assertEquals(FakeRadio.SMSC, app.call(() -> sms().getSmscAddress()));
        grant(permission.MODIFY_PHONE_STATE);
        assertTrue(app.call(() -> sms().setSmscAddress(FakeRadio.SMSC)));
    }

    @Test
    public void noPermissionOpensThePremiumConsentToAnApp() {
        grant(permission.READ_PRIVILEGED_PHONE_STATE);
        grant(permission.MODIFY_PHONE_STATE);
        assertRefused(() -> sms().getPremiumSmsConsent("com.example.other"));
        assertRefused(() -> sms().setPremiumSmsConsent("com.example.other", 0));
    }

    @Test
    public void anAppThatReadsThePhonesStateMayAskTheSimsCapacity() {
        assertEquals(0, (int) device.app(Identity.MESSAGING).call(() -> sms().getSmsCapacityOnIcc()));
    }

    private void grant(String name) {
        device.run(phone -> phone.context.packages.grant(Identity.SENDER, name));
    }

    private void assertRefused(App.Action call) {
        assertThrows(SecurityException.class, () -> app.run(call));
    }
}
