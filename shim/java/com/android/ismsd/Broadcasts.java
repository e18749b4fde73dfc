package com.android.ismsd;

import static android.os.PowerExemptionManager.EVENT_MMS;
import static android.os.PowerExemptionManager.EVENT_SMS;
import static android.os.PowerExemptionManager.REASON_EVENT_MMS;
import static android.os.PowerExemptionManager.REASON_EVENT_SMS;
import static android.os.PowerExemptionManager.TEMPORARY_ALLOW_LIST_TYPE_FOREGROUND_SERVICE_ALLOWED;

import android.Manifest;
import android.app.Activity;
import android.app.AppOpsManager;
import android.app.BroadcastOptions;
import android.content.BroadcastReceiver;
import android.content.ComponentName;
import android.content.Context;
import android.content.Intent;
import android.content.pm.PackageManager;
import android.os.Bundle;
import android.os.Handler;
import android.os.PowerExemptionManager;
import android.os.UserHandle;
import android.os.UserManager;
import android.provider.Telephony.Sms.Intents;
import android.telephony.SubscriptionManager;
import com.android.internal.telephony.InboundSmsHandler;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.WapPushOverSms;

/** The ordered broadcasts for a received message: to the default app first, then to all others. */
final class Broadcasts {
    private final Phone mPhone;
    private final Context mContext;
    private final Handler mWorker;

    Broadcasts(Phone phone, Handler worker) {
        mPhone = phone;
        mContext = phone.getContext();
        mWorker = worker;
    }

    /** Sends an intent and the one that follows it. It throws only if it has sent nothing. */
    void deliver(Intent first, Bundle options, UserHandle user, int subscription, Runnable done) {
        first.addFlags(Intent.FLAG_RECEIVER_NO_ABORT);
        SubscriptionManager.putPhoneIdAndSubIdExtra(first, mPhone.getPhoneId(), subscription);
        if (Intents.DATA_SMS_RECEIVED_ACTION.equals(first.getAction())) {
            send(first, options, user, done);
            return;
        }
        first.addFlags(Intent.FLAG_RECEIVER_FOREGROUND);
        Intent second = new Intent(first).setComponent(null);
        second.setAction(
                isPush(first) ? Intents.WAP_PUSH_RECEIVED_ACTION : Intents.SMS_RECEIVED_ACTION);
        // The default app has it by then. To fail now would be to give it the message again.
        send(first, options, user, () -> {
            if (!isPush(second)) {
                Shim.attempt(() -> sendToOtherUsers(second));
            }
            Runnable toSystem = () -> send(second, options(second, false), UserHandle.SYSTEM, done);
            if (!Shim.attempt(toSystem)) {
                done.run();
            }
        });
    }

    /** Lets the receiver run in the background for a while; for class 0, show itself too. */
    Bundle options(Intent intent, boolean classZero) {
        ComponentName app = intent.getComponent();
        String receiver = app == null ? mContext.getPackageName() : app.getPackageName();
        int reason = isPush(intent) ? REASON_EVENT_MMS : REASON_EVENT_SMS;
        int event = isPush(intent) ? EVENT_MMS : EVENT_SMS;
        long duration = mContext.getSystemService(PowerExemptionManager.class)
                .addToTemporaryAllowListForEvent(receiver, reason, Shim.TAG, event);
        BroadcastOptions options = BroadcastOptions.makeBasic();
        if (classZero) {
            options.setBackgroundActivityStartsAllowed(true);
        }
        options.setTemporaryAppAllowlist(
                duration, TEMPORARY_ALLOW_LIST_TYPE_FOREGROUND_SERVICE_ALLOWED, reason, "");
        return options.toBundle();
    }

    private void sendToOtherUsers(Intent intent) {
        UserManager users = (UserManager) mContext.getSystemService(Context.USER_SERVICE);
        for (UserHandle user : users.getUserHandles(false)) {
            if (!user.isSystem() && users.isUserRunning(user)
                    && !users.hasUserRestrictionForUser(UserManager.DISALLOW_SMS, user)
                    && !users.isManagedProfile(user.getIdentifier())) {
                Shim.attempt(() -> send(intent, options(intent, false), user, () -> {}));
            }
        }
    }

    /** Runs {@code next} once, when the receivers have finished or their time is up. */
    private void send(Intent intent, Bundle options, UserHandle user, Runnable next) {
        String permission = Manifest.permission.RECEIVE_SMS;
        String op = AppOpsManager.OPSTR_RECEIVE_SMS;
        if (isPush(intent)) {
            permission = WapPushOverSms.getPermissionForType(intent.getType());
            op = WapPushOverSms.getAppOpsStringPermissionForIntent(intent.getType());
        }
        Ending end = new Ending(next);
        try {
            Context self = mContext.createPackageContextAsUser(mContext.getPackageName(), 0, user);
            self.sendOrderedBroadcast(
                    intent, Activity.RESULT_OK, permission, op, end, mWorker, null, null, options);
        } catch (PackageManager.NameNotFoundException e) {
            throw new IllegalStateException("the phone is not installed for " + user, e);
        }
        mWorker.postDelayed(end, InboundSmsHandler.sTimeoutDurationMillis);
    }

    private static boolean isPush(Intent intent) {
        return intent.getType() != null;
    }

    private final class Ending extends BroadcastReceiver implements Runnable {
        private Runnable mNext;

        Ending(Runnable next) {
            mNext = next;
        }

        @Override
        public void onReceive(Context context, Intent intent) {
            mWorker.post(this);
        }

        @Override
        public void run() {
            mWorker.removeCallbacks(this);
            Runnable next = mNext;
            mNext = () -> {};
            next.run();
        }
    }
}
