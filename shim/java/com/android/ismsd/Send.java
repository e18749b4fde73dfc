package com.android.ismsd;

import static android.content.pm.PackageManager.PERMISSION_GRANTED;
import static com.android.ismsd.Admission.NOT_SET;

import android.Manifest;
import android.app.PendingIntent;
import android.app.compat.CompatChanges;
import android.app.role.RoleManager;
import android.content.Context;
import android.content.pm.PackageManager;
import android.net.Uri;
import android.os.Binder;
import android.os.Process;
import android.os.UserHandle;
import android.provider.Settings.Global;
import android.telephony.PhoneNumberUtils;
import android.telephony.SmsManager;
import android.telephony.TelephonyManager;
import android.text.TextUtils;
import com.android.internal.telephony.AsyncEmergencyContactNotifier;
import com.android.internal.telephony.GsmAlphabet;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.SmsApplication;
import com.android.internal.telephony.SmsUsageMonitor;
import com.android.internal.telephony.util.TelephonyUtils;
import java.util.Collections;
import java.util.List;
import java.util.Objects;

/** A send that has passed Android's checks, and what the daemon needs to know to decide on it. */
final class Send {
    /** The compat change, on from API 33, that brings the result codes from 125 up. */
    private static final long MORE_RESULT_CODES = 250017070L;
    /** Settings.Global.SMS_SHORT_CODE_RULE: whose country decides what is a premium code. */
    private static final int RULE_SIM = 1;
    private static final int RULE_NETWORK = 2;

    final String destination;

    private final int mUid;
    private final int mPid;
    private final String mPackage;
    private final int mUser;
    private final String mSmsc;
    private List<PendingIntent> mSent;
    private List<PendingIntent> mDelivery;
    private List<String> mTexts;
    private boolean mSplit;
    private Uri mRow;
    private boolean mPersist;
    private int mPort;
    private byte[] mData;
    private int mPriority = NOT_SET;
    private int mValidity = NOT_SET;
    private boolean mExpectMore;
    private long mAppId;
    private boolean mExempt;

    /** The sender is a package, which is looked up as the given user has it installed. */
    Send(String sender, int user, String destination, String smsc) {
        StockCalls call = StockCalls.current();
        mUid = callingUid();
        mPid = call == null ? Binder.getCallingPid() : call.pid;
        mPackage = sender;
        mUser = user;
        this.destination = destination;
        mSmsc = smsc;
    }

    /** Stock Android has cleared the identity by now for some methods, but not for others. */
    private static int callingUid() {
        StockCalls call = StockCalls.current();
        return call == null ? Binder.getCallingUid() : call.uid;
    }

    /** For Android 15.0, which does not name the user to the dispatcher. */
    static int callingUser() {
        return UserHandle.getUserId(callingUid());
    }

    Send text(String text, PendingIntent sent, PendingIntent delivery) {
        mTexts = Collections.singletonList(text);
        return intents(Collections.singletonList(sent), Collections.singletonList(delivery));
    }

    /** A text that the app has split. */
    Send parts(List<String> parts, List<PendingIntent> sent, List<PendingIntent> delivery) {
        mTexts = parts;
        mSplit = true;
        return intents(sent, delivery);
    }

    Send data(int port, byte[] data, PendingIntent sent, PendingIntent delivery) {
        mPort = port & 0xFFFF;
        mData = data;
        return intents(Collections.singletonList(sent), Collections.singletonList(delivery));
    }

    private Send intents(List<PendingIntent> sent, List<PendingIntent> delivery) {
        mSent = sent == null ? List.of() : sent;
        mDelivery = delivery == null ? List.of() : delivery;
        return this;
    }

    /** What only a text can have. The row is that of a message stored in the provider, or null. */
    Send options(Uri row, boolean persist, int priority, boolean expectMore, int validity,
            long appId) {
        mRow = row;
        mPersist = persist;
        mPriority = priority;
        mExpectMore = expectMore;
        mValidity = validity;
        mAppId = appId;
        return this;
    }

    /** Says that no premium check applies, as to the SIM toolkit and visual voicemail. */
    Send exempt(boolean exempt) {
        mExempt = exempt;
        return this;
    }

    /** Whether Android 17 would first offer this text to the default SMS app. */
    boolean mayBeUpgraded(Context context) {
        return mPersist && !TextUtils.isEmpty(mPackage) && Shim.test(() ->
                HiddenMethod.IS_UPGRADE_SUPPORTED.test(null, context, mUser, mPackage, false));
    }

    /** A device may have messaging without calling, and then has no emergency numbers. */
    static boolean isEmergencyNumber(Phone phone, String number) {
        try {
            return phone.getContext().getSystemService(TelephonyManager.class)
                    .isEmergencyNumber(number);
        } catch (UnsupportedOperationException e) {
            return false;
        }
    }

    /** Fills in the daemon's description, or fires the sent intents and returns false. */
    boolean describe(Phone phone, Radio radio, Native library, Admission out) {
        Context context = phone.getContext();
        TelephonyManager telephony = context.getSystemService(TelephonyManager.class);
        boolean hasBody = mTexts == null
                ? mData != null : !mTexts.isEmpty() && mTexts.stream().allMatch(Objects::nonNull);
        int uid = uidOfPackage(context);
        if (destination == null || !hasBody || uid < 0) {
            return fail(phone, SmsManager.RESULT_ERROR_GENERIC_FAILURE, false);
        }
        boolean capable = telephony.isDeviceSmsCapable();
        if (!telephony.getSmsSendCapableForPhone(phone.getPhoneId(), capable)) {
            return fail(phone, SmsManager.RESULT_ERROR_NO_SERVICE, false);
        }
        // The number that is judged must be the one that is sent to, however it is spelt.
        String number = Objects.requireNonNullElse(library.normalizeNumber(destination),
                PhoneNumberUtils.extractNetworkPortion(destination));
        int category = shortCodeCategory(phone, telephony, number);
        if (category >= SmsManager.SMS_CATEGORY_POSSIBLE_PREMIUM_SHORT_CODE && barsPremium(phone)) {
            return fail(phone, SmsManager.RESULT_ERROR_SHORT_CODE_NOT_ALLOWED, false);
        }
        boolean emergency = isEmergencyNumber(phone, number);
        if (emergency) {
            new AsyncEmergencyContactNotifier(context).execute();
        }
        if (mRow != null && mPersist && !mSplit) {
            // Android 17 hides a stored text from most apps until it knows that it goes as SMS.
            Shim.attempt(() ->
                    HiddenMethod.UNRESTRICT_MESSAGE.call(null, context.getContentResolver(), mRow));
        }
        out.slot = phone.getPhoneId();
        out.subscription = phone.getSubId();
        out.uid = uid;
        out.packageName = mPackage;
        out.destination = destination;
        out.smsc = PhoneNumberUtils.extractNetworkPortion(mSmsc);
        out.body = body();
        out.sent = Task.bindersOf(mSent);
        out.delivery = Task.bindersOf(mDelivery);
        out.priority = mPriority;
        out.validity = mValidity;
        out.expectMore = mExpectMore;
        out.appMessageId = mAppId;
        out.row = mRow == null ? null : mRow.toString();
        out.persist = mPersist;
        out.defaultApp = isDefaultApp(phone, uid);
        out.legacyResults = !CompatChanges.isChangeEnabled(MORE_RESULT_CODES, uid);
        out.emergency = emergency;
        out.emergencyOverIms = emergency && radio.ims.carriesEmergency(number);
        out.emergencyCallbackMode = phone.isInEcm();
        out.shortCodeCategory = category;
        out.premiumChoice = phone.mSmsUsageMonitor.getPremiumSmsPermission(mPackage);
        out.carrierService = CarrierOffers.serviceOf(phone) != null;
        out.lockingTables = GsmAlphabet.getEnabledLockingShiftTables();
        out.singleTables = GsmAlphabet.getEnabledSingleShiftTables();
        out.rateParts = global(context, Global.SMS_OUTGOING_CHECK_MAX_COUNT, NOT_SET);
        out.rateWindowMs = global(context, Global.SMS_OUTGOING_CHECK_INTERVAL_MS, NOT_SET);
        return true;
    }

    private Task.Body body() {
        Task.Body body = new Task.Body();
        if (mTexts != null) {
            body.texts = Task.unitsOf(mTexts);
        }
        body.split = mSplit;
        body.port = mPort;
        body.data = mData;
        return body;
    }

    /** Fires every sent intent, and returns false. */
    boolean fail(Phone phone, int code, boolean unknown) {
        mSent.forEach(intent -> Results.fail(phone, intent, code, unknown));
        return false;
    }

    /**
     * Android's own test makes eight calls to the system server. Only two kinds of app can pass it:
     * the one that holds the SMS role, and a part of the system such as Bluetooth.
     */
    private boolean isDefaultApp(Phone phone, int uid) {
        Context context = phone.getContext();
        UserHandle user = Objects.requireNonNullElse(
                TelephonyUtils.getSubscriptionUserHandle(context, phone.getSubId()),
                Process.myUserHandle());
        return UserHandle.isCore(uid)
                ? SmsApplication.isDefaultSmsApplicationAsUser(context, mPackage, user)
                : mPackage.equals(context.getSystemService(RoleManager.class)
                        .getSmsRoleHolder(user.getIdentifier()));
    }

    private int uidOfPackage(Context context) {
        try {
            return context.createContextAsUser(UserHandle.of(mUser), 0)
                    .getPackageManager().getPackageInfo(mPackage, 0).applicationInfo.uid;
        } catch (PackageManager.NameNotFoundException e) {
            return -1;
        }
    }

    private int shortCodeCategory(Phone phone, TelephonyManager telephony, String number) {
        Context context = phone.getContext();
        String permission = Manifest.permission.SEND_SMS_NO_CONFIRMATION;
        int category = SmsManager.SMS_CATEGORY_NOT_SHORT_CODE;
        if (mExempt || context.checkPermission(permission, mPid, mUid) == PERMISSION_GRANTED) {
            return category;
        }
        SmsUsageMonitor monitor = phone.mSmsUsageMonitor;
        String sim = TelephonyManager.getSimCountryIsoForPhone(phone.getPhoneId());
        String network = telephony.getNetworkCountryIso(phone.getPhoneId());
        int rule = global(context, Global.SMS_SHORT_CODE_RULE, RULE_SIM);
        if ((rule & RULE_SIM) != 0) {
            category = monitor.checkDestination(number, isCountry(sim) ? sim : network);
        }
        if ((rule & RULE_NETWORK) != 0) {
            category = SmsUsageMonitor.mergeShortCodeCategories(
                    category, monitor.checkDestination(number, isCountry(network) ? network : sim));
        }
        return category;
    }

    /** Android sends no premium text during setup, nor while a satellite cannot carry it. */
    private static boolean barsPremium(Phone phone) {
        Object dispatcher =
                Hidden.GSM_DISPATCHER.of(phone.getIccSmsInterfaceManager().mDispatchersController);
        return global(phone.getContext(), Global.DEVICE_PROVISIONED, 0) == 0
                || HiddenMethod.BLOCKS_PREMIUM_ON_SATELLITE.test(dispatcher);
    }

    private static boolean isCountry(String code) {
        return code != null && code.length() == 2;
    }

    private static int global(Context context, String name, int otherwise) {
        return Global.getInt(context.getContentResolver(), name, otherwise);
    }
}
