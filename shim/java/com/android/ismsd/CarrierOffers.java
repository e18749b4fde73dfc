package com.android.ismsd;

import android.content.Intent;
import android.service.carrier.CarrierMessagingService;
import android.service.carrier.CarrierMessagingServiceWrapper;
import android.service.carrier.CarrierMessagingServiceWrapper.CarrierMessagingCallback;
import com.android.internal.telephony.CarrierPrivilegesTracker;
import com.android.internal.telephony.CarrierSmsUtils;
import com.android.internal.telephony.Phone;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;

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

    void offer(Phone phone, Task.Offer task) {
        long id = task.id;
        CarrierMessagingServiceWrapper service = new CarrierMessagingServiceWrapper();
        mOpen.put(id, service);
        AtomicBoolean offered = new AtomicBoolean();
        Runnable onConnected = () -> {
            // A service that crashes is connected again, and may have sent it already.
            if (mOpen.containsKey(id) && !offered.getAndSet(true)
                    && !Shim.attempt(() -> send(service, task))) {
                answer(id, DECLINED, null);
            }
        };
        // After a hand-back the sender has been told that the message failed.
        if (mShim.isHandedBack() || !Shim.test(() -> service.bindToCarrierMessagingService(
                phone.getContext(), Objects.requireNonNull(serviceOf(phone)), mShim.worker::post,
                onConnected))) {
            answer(id, DECLINED, null);
        }
    }

    void withdraw(long id) {
        CarrierMessagingServiceWrapper service = mOpen.remove(id);
        if (service != null) {
            service.disconnect();
        }
    }

    private void send(CarrierMessagingServiceWrapper service, Task.Offer task) {
        long id = task.id;
        int subscription = task.subscription;
        String to = task.destination;
        int flags = task.report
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
        List<String> texts = Task.textsOf(task.body.texts);
        if (task.body.data != null) {
            int port = task.body.port;
            service.sendDataSms(task.body.data, subscription, to, port, flags, worker, done);
        } else if (task.body.split) {
            service.sendMultipartTextSms(texts, subscription, to, flags, worker, done);
        } else {
            service.sendTextSms(texts.get(0), subscription, to, flags, worker, done);
        }
    }

    private void answer(long id, int status, int[] references) {
        if (mOpen.containsKey(id)) {
            mShim.daemon().tellCarrierResult(
                    id, status, references == null ? new int[0] : references);
            withdraw(id);
        }
    }
}
