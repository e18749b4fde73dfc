import static org.junit.Assert.assertEquals;
import static rig.Identity.MESSAGING;
import static rig.Identity.READER;
import static rig.Identity.TRUSTED;

import android.provider.Telephony.Sms.Intents;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.Test;
import rig.Event.Broadcast;
import rig.Identity;
import rig.phone.FakeOtpClassifier;
import rig.phone.Release;

/**
 * Who may read a text with a one-time code. Android's own rule runs on both devices: only the text
 * classifier's service and the package manager behind it are fakes.
 */
public class JudgeCodesTest {
    private static final Set<Identity> EVERY_READER = Set.of(MESSAGING, TRUSTED, READER);
    private static final boolean GUARDS_CODES = Release.NUMBER >= 17;
    private static final Set<Identity> READERS_OF_CODES =
            GUARDS_CODES ? Set.of(MESSAGING, TRUSTED) : EVERY_READER;

    private static void assertReadBy(Set<Identity> readers, List<Broadcast> broadcasts) {
        assertEquals(Set.of(MESSAGING), reached(broadcasts, Intents.SMS_DELIVER_ACTION));
        assertEquals(readers, reached(broadcasts, Intents.SMS_RECEIVED_ACTION));
    }

    private static Set<Identity> reached(List<Broadcast> broadcasts, String action) {
        return broadcasts.stream()
                .filter(broadcast -> broadcast.intent().getAction().equals(action))
                .flatMap(broadcast -> broadcast.audience().apps().stream())
                .collect(Collectors.toSet());
    }

    @Test
    public void textsWithoutACode() {
        Judge.compare(run -> {
            for (String text : List.of("No digits at all", "Dinner at 7")) {
                run.receive(Pdus.text(text));
                assertReadBy(EVERY_READER, run.broadcasts(2));
            }
        });
    }

    @Test
    public void aCodeForOneApp() {
        Judge.compare(run -> {
            run.receive(Pdus.text(FakeOtpClassifier.FOR_AN_APP));
            assertReadBy(READERS_OF_CODES, run.broadcasts(2));
        });
    }

    @Test
    public void aCodeThatIsSplitBetweenTwoParts() {
        Judge.compare(run -> {
            run.receive(Pdus.part(31, 1, 2, FakeOtpClassifier.FOR_AN_APP.substring(0, 20)));
            run.receive(Pdus.part(31, 2, 2, FakeOtpClassifier.FOR_AN_APP.substring(20)));
            assertReadBy(READERS_OF_CODES, run.broadcasts(2));
        });
    }

    /** Android 17 sends SMS_RECEIVED twice: to all older apps, and to the trusted newer ones. */
    @Test
    public void aCodeInNoParticularForm() {
        Judge.compare(run -> {
            run.receive(Pdus.text(FakeOtpClassifier.GENERIC));
            assertReadBy(READERS_OF_CODES, run.broadcasts(GUARDS_CODES ? 3 : 2));
        });
    }
}
