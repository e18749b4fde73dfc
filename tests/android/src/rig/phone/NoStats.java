package rig.phone;

import android.os.Handler;
import android.os.Looper;
import android.os.Message;
import com.android.internal.telephony.PhoneFactory;
import com.android.internal.telephony.metrics.MetricsCollector;
import com.android.internal.telephony.metrics.PersistAtomsStorage;
import com.android.internal.telephony.metrics.SmsStats;
import com.android.internal.telephony.nano.PersistAtomsProto.PersistAtoms;
import java.lang.reflect.Field;
import rig.Reflect;

/**
 * Drops the metrics, which would need the rest of telephony. Each release adds parameters, so here
 * is each release's form of each method, and none is marked as an override.
 */
final class NoStats extends SmsStats {
    private NoStats() {
        super(null);
    }

    /** Android 17's inbound handler counts one-time codes in this storage, which is never saved. */
    static void installCollector() {
        PersistAtomsStorage storage = Reflect.blank(PersistAtomsStorage.class);
        Reflect.set(storage, "mAtoms", new PersistAtoms());
        Reflect.set(storage, "mHandler", new Unsaved());
        for (Field field : PersistAtomsStorage.class.getDeclaredFields()) {
            if (field.getName().matches("mMaxNum.*Otp.*")) {
                Reflect.set(storage, field.getName(), 1);
            }
        }
        MetricsCollector collector = Reflect.blank(MetricsCollector.class);
        Reflect.set(collector, "mStorage", storage);
        Reflect.set(PhoneFactory.class, "sMetricsCollector", collector);
    }

    private static final class Unsaved extends Handler {
        Unsaved() {
            super(Looper.getMainLooper());
        }

        @Override
        public boolean sendMessageAtTime(Message message, long when) {
            return true;
        }
    }

    public void onDroppedIncomingMultipartSms(boolean a, int b, int c, boolean d) {}

    public void onDroppedIncomingMultipartSms(boolean a, int b, int c, boolean d, int e) {}

    public void onIncomingSmsVoicemail(boolean a, int b) {}

    public void onIncomingSmsVoicemail(boolean a, int b, int c) {}

    public void onIncomingSmsTypeZero(int a) {}

    public void onIncomingSmsTypeZero(int a, int b) {}

    public void onIncomingSmsPP(int a, boolean b) {}

    public void onIncomingSmsPP(int a, boolean b, int c) {}

    public void onIncomingSmsSuccess(boolean a, int b, int c, boolean d, long e, boolean f) {}

    public void onIncomingSmsSuccess(boolean a, int b, int c, boolean d, long e, boolean f, int g) {}

    public void onIncomingSmsError(boolean a, int b, int c, boolean d) {}

    public void onIncomingSmsError(boolean a, int b, int c, boolean d, int e) {}

    public void onIncomingSmsWapPush(int a, int b, int c, long d, boolean e) {}

    public void onIncomingSmsWapPush(int a, int b, int c, long d, boolean e, int f) {}

    public void onOutgoingSms(
            boolean a, boolean b, boolean c, int d, int e, long f, boolean g, long h, boolean i) {}

    public void onOutgoingSms(
            boolean a, boolean b, boolean c, int d, int e, long f, boolean g, long h, boolean i,
            boolean j) {}

    public void onOutgoingSms(
            boolean a, boolean b, boolean c, int d, int e, long f, boolean g, long h, boolean i,
            boolean j, int k, String l, int m) {}

    public void onOutgoingShortCodeSms(int a, int b) {}
}
