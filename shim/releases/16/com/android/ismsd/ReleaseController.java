package com.android.ismsd;

import android.app.PendingIntent;
import android.net.Uri;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.SmsDispatchersController;
import com.android.internal.telephony.flags.FeatureFlags;
import com.android.internal.telephony.satellite.SatelliteController;
import java.util.ArrayList;

/** The three sends as Android 15's quarterly releases and 16.0 declare them. */
abstract class ReleaseController extends SmsDispatchersController {
    ReleaseController(Phone phone, FeatureFlags flags) {
        super(phone, phone.mSmsStorageMonitor, phone.mSmsUsageMonitor, flags);
    }

    /** Gives a message to the daemon, or has the stock dispatcher send it. */
    abstract void dispatch(Send send, Runnable stock);

    /** Whether the stock dispatcher would hold a text for the satellite, or block it. */
    static boolean isOnSatellite() {
        SatelliteController satellite = SatelliteController.getInstance();
        return satellite != null && satellite.isInCarrierRoamingNbIotNtn();
    }

    @Override
    public void sendText(String to, String smsc, String text, PendingIntent sent,
            PendingIntent delivery, Uri row, String sender, int user, boolean persist, int priority,
            boolean expectMore, int validity, boolean voicemail, long appId, boolean exempt) {
        Send send = new Send(sender, user, to, smsc).text(text, sent, delivery)
                .options(row, persist, priority, expectMore, validity, appId);
        dispatch(send.exempt(voicemail || exempt), () -> super.sendText(to, smsc, text, sent,
                delivery, row, sender, user, persist, priority, expectMore, validity, voicemail,
                appId, exempt));
    }

    @Override
    protected void sendMultipartText(String to, String smsc, ArrayList<String> parts,
            ArrayList<PendingIntent> sent, ArrayList<PendingIntent> delivery, Uri row,
            String sender, int user, boolean persist, int priority, boolean expectMore,
            int validity, long appId) {
        Send send = new Send(sender, user, to, smsc).parts(parts, sent, delivery)
                .options(row, persist, priority, expectMore, validity, appId);
        dispatch(send, () -> super.sendMultipartText(to, smsc, parts, sent, delivery, row, sender,
                user, persist, priority, expectMore, validity, appId));
    }

    @Override
    protected void sendData(String sender, int user, String to, String smsc, int port, byte[] data,
            PendingIntent sent, PendingIntent delivery, boolean voicemail) {
        Send send = new Send(sender, user, to, smsc).data(port, data, sent, delivery);
        dispatch(send.exempt(voicemail), () -> super.sendData(sender, user, to, smsc, port, data,
                sent, delivery, voicemail));
    }
}
