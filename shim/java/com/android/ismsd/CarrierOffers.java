package com.android.ismsd;

import android.content.Intent;
import android.os.Build;
import android.service.carrier.CarrierMessagingService;
import android.service.carrier.CarrierMessagingServiceWrapper;
import android.service.carrier.CarrierMessagingServiceWrapper.CarrierMessagingCallback;
import android.telephony.SmsManager;
import com.android.internal.telephony.CarrierPrivilegesTracker;
import com.android.internal.telephony.CarrierSmsUtils;
import com.android.internal.telephony.Phone;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;

/** Gives the carrier's messaging service the first go at sending a message. */
final class CarrierOffers {
    private static final int DECLINED =
            CarrierMessagingService.SEND_STATUS_RETRY_ON_CARRIER_NETWORK;
    /** From Android 16, which is API level 36, the service may refuse a message and say why. */
    private static final int HAS_REFUSALS = 36;
    /** SEND_STATUS_RESULT_ERROR_GENERIC_FAILURE. The other statuses follow it, in this order. */
    private static final int FIRST_REFUSAL = 200;
    private static final int[] RESULTS_OF_REFUSALS = {
        SmsManager.RESULT_ERROR_GENERIC_FAILURE, SmsManager.RESULT_ERROR_NULL_PDU,
        SmsManager.RESULT_ERROR_NO_SERVICE, SmsManager.RESULT_ERROR_LIMIT_EXCEEDED,
        SmsManager.RESULT_ERROR_FDN_CHECK_FAILURE, SmsManager.RESULT_ERROR_SHORT_CODE_NOT_ALLOWED,
        SmsManager.RESULT_ERROR_SHORT_CODE_NEVER_ALLOWED, SmsManager.RESULT_NETWORK_REJECT,
        SmsManager.RESULT_INVALID_ARGUMENTS, SmsManager.RESULT_INVALID_STATE,
        SmsManager.RESULT_INVALID_SMS_FORMAT, SmsManager.RESULT_NETWORK_ERROR,
        SmsManager.RESULT_ENCODING_ERROR, SmsManager.RESULT_INVALID_SMSC_ADDRESS,
        SmsManager.RESULT_OPERATION_NOT_ALLOWED, SmsManager.RESULT_CANCELLED,
        SmsManager.RESULT_REQUEST_NOT_SUPPORTED, SmsManager.RESULT_SMS_BLOCKED_DURING_EMERGENCY,
        SmsManager.RESULT_SMS_SEND_RETRY_FAILED,
    };

    private final Shim mShim;
    private final Map<Long, CarrierMessagingServiceWrapper> mOpen = new HashMap<>();
    /** The result code of each refused message, until the daemon releases that message. */
    private final Map<Long, Integer> mRefusals = new ConcurrentHashMap<>();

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

    /** To the daemon a refusal is a plain failure, so the sender gets its reason from here. */
    Task.PartResult withReason(Task.PartResult result) {
        result.code = mRefusals.getOrDefault(result.id, result.code);
        return result;
    }

    void withdraw(long id) {
        mRefusals.remove(id);
        disconnect(id);
    }

    private void disconnect(long id) {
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
        if (!mOpen.containsKey(id)) {
            return;
        }
        int refusal = status - FIRST_REFUSAL;
        if (Build.VERSION.SDK_INT >= HAS_REFUSALS && refusal >= 0
                && refusal < RESULTS_OF_REFUSALS.length) {
            mRefusals.put(id, RESULTS_OF_REFUSALS[refusal]);
            status = CarrierMessagingService.SEND_STATUS_ERROR;
        }
        mShim.daemon().tellCarrierResult(id, status, references == null ? new int[0] : references);
        disconnect(id);
    }
}
