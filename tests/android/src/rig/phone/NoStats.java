package rig.phone;

import com.android.internal.telephony.metrics.SmsStats;

/** Drops the metrics, which would need the rest of telephony. */
final class NoStats extends SmsStats {
    private NoStats() {
        super(null);
    }

    @Override
    public void onDroppedIncomingMultipartSms(boolean a, int b, int c, boolean d) {}

    @Override
    public void onIncomingSmsVoicemail(boolean a, int b) {}

    @Override
    public void onIncomingSmsTypeZero(int a) {}

    @Override
    public void onIncomingSmsPP(int a, boolean b) {}

    @Override
    public void onIncomingSmsSuccess(boolean a, int b, int c, boolean d, long e, boolean f) {}

    @Override
    public void onIncomingSmsError(boolean a, int b, int c, boolean d) {}

    @Override
    public void onIncomingSmsWapPush(int a, int b, int c, long d, boolean e) {}

    @Override
    public void onOutgoingSms(
            boolean a, boolean b, boolean c, int d, int e, long f, boolean g, long h, boolean i) {}

    @Override
    public void onOutgoingShortCodeSms(int a, int b) {}
}
