package com.android.ismsd;

import android.content.ContentResolver;
import android.content.Context;
import android.net.Uri;
import android.os.AsyncResult;
import android.os.Message;
import com.android.internal.telephony.InboundSmsHandler;
import com.android.internal.telephony.SMSDispatcher;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;

/** The framework's methods that the shim must call by name, as {@link Hidden} lists its fields. */
enum HiddenMethod {
    /** These two are private, and every release has them. */
    HANDLE_NEW_SMS(InboundSmsHandler.class.getName(), "handleNewSms", AsyncResult.class),
    NOTIFY_AND_ACKNOWLEDGE(InboundSmsHandler.class.getName(), "notifyAndAcknowledgeLastIncomingSms",
            boolean.class, int.class, Message.class),

    /** New in Android 16, whose folder also serves Android 15's quarterly releases. */
    BLOCKS_PREMIUM_ON_SATELLITE(
            SMSDispatcher.class.getName(), "shouldBlockPremiumSmsInSatelliteMode"),
    /** These two are new in Android 17, whose folder also serves Android 16 QPR2. */
    IS_UPGRADE_SUPPORTED("android.telephony.MessageUpgradeController",
            "isMessageUpgradeSupportedForPackage",
            Context.class, int.class, String.class, boolean.class),
    UNRESTRICT_MESSAGE("android.provider.Telephony$ReadRestriction", "unrestrictMessage",
            ContentResolver.class, Uri.class);

    /** Null if this image lacks it. */
    private final Method mMethod;

    HiddenMethod(String owner, String name, Class<?>... parameters) {
        mMethod = find(owner, name, parameters);
    }

    private static Method find(String owner, String name, Class<?>[] parameters) {
        try {
            Method method = Class.forName(owner).getDeclaredMethod(name, parameters);
            method.setAccessible(true);
            return method;
        } catch (ReflectiveOperationException e) {
            return null;
        }
    }

    /** Throws unless this image has the methods that every release has. */
    static void checkImage() {
        for (HiddenMethod method : new HiddenMethod[] {HANDLE_NEW_SMS, NOTIFY_AND_ACKNOWLEDGE}) {
            if (method.mMethod == null) {
                throw new IllegalStateException("this image has no method for " + method);
            }
        }
    }

    /** Calls the method, or does nothing and returns null if this image lacks it. */
    Object call(Object owner, Object... arguments) {
        try {
            return mMethod == null ? null : mMethod.invoke(owner, arguments);
        } catch (IllegalAccessException | InvocationTargetException e) {
            throw new IllegalStateException(this + " failed", e);
        }
    }

    /** Asks a question. An image that lacks the method lacks the rule too, so its answer is no. */
    boolean test(Object owner, Object... arguments) {
        return Boolean.TRUE.equals(call(owner, arguments));
    }
}
