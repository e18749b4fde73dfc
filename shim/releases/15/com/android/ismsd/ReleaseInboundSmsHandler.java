package com.android.ismsd;

import android.os.Looper;
import com.android.internal.telephony.InboundSmsHandler;
import com.android.internal.telephony.Phone;

/** The inbound handler's constructor as Android 15.0 declares it. */
abstract class ReleaseInboundSmsHandler extends InboundSmsHandler {
    ReleaseInboundSmsHandler(String name, Phone phone, Looper looper) {
        super(name, phone.getContext(), phone.mSmsStorageMonitor, phone, looper);
    }
}
