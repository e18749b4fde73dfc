package rig.phone;

import android.telephony.NetworkRegistrationInfo;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.satellite.SatelliteController;
import java.util.List;
import rig.Device;
import rig.Event;
import rig.Link;
import rig.Reflect;

/**
 * A satellite session on the first SIM, or none. Android 15.0 lacks most of these methods, so they
 * are not marked as overrides.
 */
public final class FakeSatellite extends SatelliteController {
    /** What the phone is doing with the satellite. */
    public enum Session {
        NONE,
        STARTING,
        WITH_SMS,
        WITHOUT_SMS
    }

    /** A text was given to the datagram dispatcher, to wait for the satellite. */
    public record Queued(List<String> parts) implements Event {}

    /** The datagram dispatcher was told that the text has gone, or has failed. */
    public record Done(boolean success) implements Event {}

    /** The controller was told of a received text, which keeps the session alive. */
    public record Received(int subId) implements Event {}

    public volatile Session session;

    /** Never run: it would look for the satellite modem. */
    private FakeSatellite() {
        super(null, null, null);
    }

    static FakeSatellite install() {
        FakeSatellite satellite = Reflect.blank(FakeSatellite.class);
        satellite.reset();
        Reflect.set(SatelliteController.class, "sInstance", satellite);
        Release.installDatagramDispatcher();
        return satellite;
    }

    void reset() {
        session = Session.NONE;
    }

    public boolean isSatelliteBeingEnabled() {
        return session == Session.STARTING;
    }

    public boolean isSatelliteBeingDisabled() {
        return false;
    }

    public boolean isSatelliteEnabled() {
        return session == Session.WITH_SMS || session == Session.WITHOUT_SMS;
    }

    public boolean isInCarrierRoamingNbIotNtn() {
        return isSatelliteEnabled();
    }

    public boolean shouldSendSmsToDatagramDispatcher(Phone phone) {
        return session == Session.WITH_SMS && phone.getPhoneId() == 0;
    }

    public boolean shouldDropSms(Phone phone) {
        return session == Session.WITHOUT_SMS && phone.getPhoneId() == 0;
    }

    public int getSelectedSatelliteSubId() {
        return Device.SUB_IDS.get(0);
    }

    public int[] getSupportedServicesOnCarrierRoamingNtn(int subId) {
        return session == Session.WITH_SMS
                ? new int[] {NetworkRegistrationInfo.SERVICE_TYPE_SMS}
                : new int[0];
    }

    public void onSmsReceived(int subId) {
        Link.report(new Received(subId));
    }
}
