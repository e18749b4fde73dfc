package rig.phone;

import android.app.PendingIntent;
import com.android.internal.telephony.CarrierPrivilegesTracker;
import rig.Framework;
import rig.Identity;

/** What the rig must write differently for Android 15.0. */
public final class Release {
    public static final int NUMBER = Framework.RELEASE;

    private Release() {}

    /** Sends a text as visual voicemail does, from inside the phone process. */
    public static void sendVoicemailText(
            PhoneProcess phone, int subId, String to, String text, PendingIntent sent) {
        phone.smsController()
                .sendVisualVoicemailSmsForSubscriber(
                        Identity.PHONE.packageName, null, subId, to, 0, text, sent);
    }

    /** This release sends no text as a satellite datagram. */
    static void installDatagramDispatcher() {}

    /** The base of a fake that is made without its constructor. */
    abstract static class PrivilegesTracker extends CarrierPrivilegesTracker {
        PrivilegesTracker() {
            super(null, null, null);
        }
    }
}
