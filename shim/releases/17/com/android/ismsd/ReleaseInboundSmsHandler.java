package com.android.ismsd;

import android.os.Looper;
import com.android.internal.telephony.InboundSmsHandler;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.flags.FeatureFlagsImpl;

/** The inbound handler's constructor as Android 16 QPR2 and 17 declare it. */
abstract class ReleaseInboundSmsHandler extends InboundSmsHandler {
    ReleaseInboundSmsHandler(String name, Phone phone, Looper looper) {
        super(name, phone.getContext(), phone.mSmsStorageMonitor, phone, looper,
                new FeatureFlagsImpl());
    }
}
