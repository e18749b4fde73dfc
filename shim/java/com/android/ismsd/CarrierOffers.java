package com.android.ismsd;

import android.content.Intent;
import android.service.carrier.CarrierMessagingService;
import android.service.carrier.CarrierMessagingServiceWrapper;
import android.service.carrier.CarrierMessagingServiceWrapper.CarrierMessagingCallback;
import android.util.Log;
import com.android.internal.telephony.CarrierPrivilegesTracker;
import com.android.internal.telephony.CarrierSmsUtils;
import com.android.internal.telephony.Phone;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;

/** Gives the carrier's messaging service the first go at sending a message. */
final class CarrierOffers {
    private static final int DECLINED =
            CarrierMessagingService.SEND_STATUS_RETRY_ON_CARRIER_NETWORK;

    private final Shim mShim;
    private final Map<Long, CarrierMessagingServiceWrapper> mOpen = new HashMap<>();

    CarrierOffers(Shim shim) {
        mShim = shim;
    }

    /** The package of the one carrier app with such a service, else of the RCS app; or null. */
    static String serviceOf(Phone phone) {
        Intent service = new Intent(CarrierMessagingService.SERVICE_INTERFACE);
        CarrierPrivilegesTracker tracker = phone.getCarrierPrivilegesTracker();
        if (tracker == null) {
            return null;
        }
        List<String> apps = tracker.getCarrierPackageNamesForIntent(service);
        return apps != null && apps.size() == 1
                ? apps.get(0)
                : CarrierSmsUtils.getImsRcsPackageForIntent(phone.getContext(), phone, service);
    }

    void offer(Phone phone, Packet task) {
        long id = task.getLong("id");
        CarrierMessagingServiceWrapper service = new CarrierMessagingServiceWrapper();
        mOpen.put(id, service);
        boolean bound = false;
        try {
            String app = serviceOf(phone);
            boolean[] offered = {false};
            bound = app != null && service.bindToCarrierMessagingService(
                    phone.getContext(), app, mShim.worker::post, () -> {
                        // A service that crashes is connected again, and may have sent it already.
                        if (mOpen.containsKey(id) && !offered[0]) {
                            offered[0] = true;
                            send(service, task);
                        }
                    });
        } finally {
            if (!bound) {
                answer(id, DECLINED, null);
            }
        }
    }

    void withdraw(long id) {
        CarrierMessagingServiceWrapper service = mOpen.remove(id);
        if (service != null) {
            service.disconnect();
        }
    }

    private void send(CarrierMessagingServiceWrapper service, Packet task) {
        long id = task.getLong("id");
        int subscription = task.getInt("subscription");
        String to = task.getString("destination");
        int flags = task.is("report")
                ? CarrierMessagingService.SEND_FLAG_REQUEST_DELIVERY_STATUS : 0;
        Executor worker = mShim.worker::post;
        CarrierMessagingCallback done = new CarrierMessagingCallback() {
            @Override
            public void onSendSmsComplete(int status, int reference) {
                answer(id, status, new int[] {reference});
            }

            @Override
            public void onSendMultipartSmsComplete(int status, int[] references) {
                answer(id, status, references);
            }
        };
        List<String> texts = task.getTexts("texts");
        try {
            if (task.has("data")) {
                service.sendDataSms(task.getBytes("data"), subscription, to, task.getInt("port"),
                        flags, worker, done);
            } else if (task.is("split")) {
                service.sendMultipartTextSms(texts, subscription, to, flags, worker, done);
            } else {
                service.sendTextSms(texts.get(0), subscription, to, flags, worker, done);
            }
        } catch (RuntimeException e) {
            Log.w(Shim.TAG, "The carrier messaging service failed: " + e.getClass());
            answer(id, DECLINED, null);
        }
    }

    private void answer(long id, int status, int[] references) {
        if (mOpen.containsKey(id)) {
            mShim.tell(new Packet("carrier").put("id", id).put("status", status)
                    .put("references", references));
            withdraw(id);
        }
    }
}
