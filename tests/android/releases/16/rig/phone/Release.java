package rig.phone;

import android.app.PendingIntent;
import android.os.UserHandle;
import com.android.internal.telephony.CarrierPrivilegesTracker;
import com.android.internal.telephony.SmsDispatchersController.PendingRequest;
import com.android.internal.telephony.satellite.DatagramDispatcher;
import java.util.List;
import rig.Framework;
import rig.Identity;
import rig.Link;
import rig.Reflect;

/** What the rig must write differently for Android 16 and 17. */
public final class Release {
    public static final int NUMBER = Framework.RELEASE;

    private Release() {}

    /** Sends a text as visual voicemail does, from inside the phone process. */
    public static void sendVoicemailText(
            PhoneProcess phone, int subId, String to, String text, PendingIntent sent) {
        String sender = Identity.PHONE.packageName;
        phone.smsController()
                .sendVisualVoicemailSmsForSubscriber(
                        sender, UserHandle.USER_SYSTEM, null, subId, to, 0, text, sent);
    }

    static void installDatagramDispatcher() {
        Reflect.set(DatagramDispatcher.class, "sInstance", Reflect.blank(Datagrams.class));
    }

    /** The base of a fake that is made without its constructor. */
    abstract static class PrivilegesTracker extends CarrierPrivilegesTracker {
        PrivilegesTracker() {
            super(null, null, null, null);
        }
    }

    /** The satellite is always in view, so each text goes back to the dispatcher at once. */
    private static final class Datagrams extends DatagramDispatcher {
        private Datagrams() {
            super(null, null, null, null);
        }

        @Override
        public void sendSms(PendingRequest request) {
            Link.report(new FakeSatellite.Queued(List.copyOf(request.texts)));
            PhoneProcess.instance()
                    .phone(0)
                    .getIccSmsInterfaceManager()
                    .mDispatchersController
                    .sendCarrierRoamingNbIotNtnText(request);
        }

        @Override
        public void onSendSmsDone(int subId, long messageId, boolean success) {
            Link.report(new FakeSatellite.Done(success));
        }
    }
}
