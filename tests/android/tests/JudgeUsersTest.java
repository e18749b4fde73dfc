import static org.junit.Assert.assertEquals;
import static rig.Identity.SECOND_USERS;

import android.app.Activity;
import android.os.UserHandle;
import android.provider.Telephony.Sms;
import android.telephony.SmsManager;
import java.util.List;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Broadcast;
import rig.Token;
import rig.phone.FakeScreen;
import rig.phone.FakeTelephony;
import rig.phone.FakeUsers;
import rig.phone.Release;

/** A device with a second user, who may also be its main user. */
public class JudgeUsersTest {
    private static final int SYSTEM = UserHandle.USER_SYSTEM;
    /** Android 15.0 delivers to the system user, whoever the main user is. */
    private static final int RECIPIENT = Release.NUMBER == 15 ? SYSTEM : FakeUsers.SECOND;
    private static final int BYSTANDER = Release.NUMBER == 15 ? FakeUsers.SECOND : SYSTEM;

    private static List<Integer> usersOf(List<Broadcast> broadcasts) {
        return broadcasts.stream().map(broadcast -> broadcast.audience().user()).toList();
    }

    @Test
    public void aSecondUserGetsTextsToo() {
        Judge.compare(run -> {
            run.device.run(phone -> phone.system.users.startSecond(false));
            run.receive(Pdus.text("For both users"));
            assertEquals(List.of(SYSTEM, FakeUsers.SECOND, SYSTEM), usersOf(run.broadcasts(3)));
        });
    }

    @Test
    public void theMainUserIsNotTheSystemUser() {
        Judge.compare(run -> {
            run.device.run(phone -> phone.system.users.startSecond(true));
            run.receive(Pdus.text("For the main user"));
            assertEquals(List.of(RECIPIENT, FakeUsers.SECOND, SYSTEM), usersOf(run.broadcasts(3)));
            run.receive(Pdus.mmsPush("main user"));
            assertEquals(List.of(RECIPIENT, RECIPIENT), usersOf(run.broadcasts(2)));
            run.receive(Pdus.data(16010, "0A"));
            assertEquals(List.of(RECIPIENT), usersOf(run.broadcasts(1)));
        });
    }

    @Test
    public void thatMainUserIsLocked() {
        Judge.compare(run -> {
            run.device.run(phone -> {
                phone.system.users.startSecond(true);
                phone.system.users.lock(BYSTANDER);
                phone.system.users.lockAsAtBoot(RECIPIENT);
            });
            run.receive(Pdus.text("Until the main user unlocks"));
            run.device.run(phone -> phone.system.users.unlock(BYSTANDER));
            Checks.assertSends(run.device, "Time enough for a broadcast");
            assertEquals(List.of(), run.device.events.drain(Broadcast.class, any -> true));
            run.device.run(phone -> phone.system.users.unlock(RECIPIENT));
            assertEquals(List.of(RECIPIENT, FakeUsers.SECOND, SYSTEM), usersOf(run.broadcasts(3)));
        });
    }

    @Test
    public void aSecondUsersAppSends() {
        Judge.compare(run -> {
            run.device.run(phone -> phone.system.users.startSecond(false));
            App app = run.device.app(SECOND_USERS);
            run.accept(app.send(Pdus.FRIEND, "x".repeat(200)));

            App.Sending premium = app.send(FakeTelephony.PREMIUM_CODE, "y".repeat(200));
            assertEquals(new FakeScreen.Asked(SECOND_USERS.name(), FakeUsers.SECOND),
                    run.device.events.next(FakeScreen.Asked.class, any -> true));
            run.device.run(FakeScreen::allow);
            run.accept(premium);
            assertEquals(List.of(SECOND_USERS.packageName, SECOND_USERS.packageName),
                    run.rows().stream().map(row -> row.get(Sms.CREATOR)).toList());
        });
    }

    /** For a text of one part, Android 15.0 looks the app up among the system user's. */
    @Test
    public void aSecondUsersAppSendsOnePart() {
        Judge.Allowed[] allowed = Release.NUMBER > 15 ? new Judge.Allowed[0] : new Judge.Allowed[] {
            new Judge.Allowed(Difference.SECOND_USER, "result",
                    SmsManager.RESULT_ERROR_GENERIC_FAILURE, Activity.RESULT_OK)
        };
        Judge.compare(run -> {
            run.device.run(phone -> phone.system.users.startSecond(false));
            Token sent = new Token();
            run.device.app(SECOND_USERS).run(() -> App.manager(Device.SUB_IDS.get(0))
                    .sendTextMessage(Pdus.FRIEND, null, "Short", sent.intent(), null));
            if (Release.NUMBER > 15 || run.device.isServedByDaemon()) {
                run.device.accept(run.device.nextSubmit(), 1);
            }
            run.note("result", sent.next().code());
        }, allowed);
    }
}
