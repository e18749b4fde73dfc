package com.android.ismsd;

import android.app.AppOpsManager;
import android.content.Context;
import com.android.internal.telephony.IccSmsInterfaceManager;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.SmsPermissions;
import com.android.internal.telephony.TelephonyComponentFactory;
import com.android.internal.telephony.flags.FeatureFlags;

/**
 * The way in: the overlay names this class, and the phone process has it make each phone's SMS
 * stack. Anything thrown from here would kill that process at every start.
 */
public final class IsmsComponentFactory extends TelephonyComponentFactory {
    private boolean mStarted;
    /** Null if SMS stays with stock Android. */
    private Shim mShim;

    @Override
    public IccSmsInterfaceManager makeIccSmsInterfaceManager(Phone phone, FeatureFlags flags) {
        if (!mStarted) {
            mStarted = true;
            mShim = Shim.start(phone);
        }
        if (mShim == null) {
            return super.makeIccSmsInterfaceManager(phone, flags);
        }
        Context context = phone.getContext();
        AppOpsManager appOps = (AppOpsManager) context.getSystemService(Context.APP_OPS_SERVICE);
        Controller controller = new Controller(phone, flags, mShim);
        controller.takeOver();
        return new IccSmsInterfaceManager(
                phone, context, appOps, controller, new SmsPermissions(phone, context, appOps));
    }
}
