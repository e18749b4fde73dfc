package com.android.ismsd;

import android.os.PersistableBundle;
import android.telephony.CarrierConfigManager;
import android.telephony.CarrierConfigManager.ImsSms;
import com.android.internal.telephony.Phone;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** What the carrier says about every send. Reading it copies its whole configuration. */
final class CarrierRules {
    private static final String ASCII =
            CarrierConfigManager.KEY_ASCII_7_BIT_SUPPORT_FOR_LONG_MESSAGE_BOOL;
    private static final String RETRIES = ImsSms.KEY_SMS_MAX_RETRY_COUNT_INT;
    private static final String OVER_IMS = ImsSms.KEY_SMS_MAX_RETRY_OVER_IMS_COUNT_INT;
    private static final String PAUSE = ImsSms.KEY_SMS_OVER_IMS_SEND_RETRY_DELAY_MILLIS_INT;

    private final CarrierConfigManager mConfigs;
    /** By subscription. A change replaces the map, so that a read under way cannot outlast it. */
    private volatile Map<Integer, PersistableBundle> mKnown = new ConcurrentHashMap<>();

    CarrierRules(Phone phone) {
        mConfigs = phone.getContext().getSystemService(CarrierConfigManager.class);
        mConfigs.registerCarrierConfigChangeListener(Runnable::run,
                (slot, subscription, carrier, specificCarrier) ->
                        mKnown = new ConcurrentHashMap<>());
    }

    void describe(Admission out) {
        int subscription = out.subscription;
        Map<Integer, PersistableBundle> known = mKnown;
        PersistableBundle rules = known.get(subscription);
        if (rules == null) {
            rules = mConfigs.getConfigForSubId(subscription, ASCII, RETRIES, OVER_IMS, PAUSE);
            // It is empty until the phone process has started the service.
            if (!rules.isEmpty()) {
                known.put(subscription, rules);
            }
        }
        out.cdmaAscii = rules.getBoolean(ASCII);
        out.imsRetries = rules.getInt(RETRIES, Admission.NOT_SET);
        out.imsRetriesOverIms = rules.getInt(OVER_IMS, Admission.NOT_SET);
        out.imsRetryPauseMs = rules.getInt(PAUSE, Admission.NOT_SET);
    }
}
