package com.android.ismsd;

import com.android.internal.telephony.ISms;
import com.android.internal.telephony.InboundSmsHandler;
import com.android.internal.telephony.SMSDispatcher;
import com.android.internal.telephony.SmsDispatchersController;
import com.android.internal.telephony.SmsResponse;
import java.lang.reflect.Field;

/** The framework's fields that the shim must reach by name, which the compiler cannot check. */
enum Hidden {
    /** Only the stock dispatchers can be given their registrants back. */
    GSM_DISPATCHER(SmsDispatchersController.class, "mGsmDispatcher"),
    IMS_DISPATCHER(SmsDispatchersController.class, "mImsSmsDispatcher"),
    /** These are protected, and no one subclass of SMSDispatcher compiles on every release. */
    STATUS_REPORT_EVENT(SMSDispatcher.class, "EVENT_NEW_SMS_STATUS_REPORT"),
    SMS_ON_SIM_EVENT(SMSDispatcher.class, "EVENT_NEW_ICC_SMS"),
    /** With these, stock's inbound handler delivers a message that the daemon has stored. */
    RAW_TABLE(InboundSmsHandler.class, "mResolver"),
    WAP_PUSH(InboundSmsHandler.class, "mWapPush"),
    FILTERS(InboundSmsHandler.class, "mSmsFilters"),
    /** These are package-private, and the shim has a class loader of its own. */
    MESSAGE_REFERENCE(SmsResponse.class, "mMessageRef"),
    ERROR_CODE(SmsResponse.class, "mErrorCode");

    /** The methods that the daemon serves itself, each after its transaction code. */
    private static final String[] SERVED = {
        "4 sendDataForSubscriber", "5 sendTextForSubscriber", "6 sendTextForSubscriberWithOptions",
        "7 injectSmsPduForSubscriber", "8 sendMultipartTextForSubscriber",
        "9 sendMultipartTextForSubscriberWithOptions", "18 isImsSmsSupportedForSubscriber",
        "21 getImsSmsFormatForSubscriber", "23 sendStoredText", "24 sendStoredMultipartText",
        "28 setStorageMonitorMemoryStatusOverride", "29 clearStorageMonitorMemoryStatusOverride",
    };

    private final Class<?> mOwner;
    private final String mName;

    Hidden(Class<?> owner, String name) {
        mOwner = owner;
        mName = name;
    }

    /** Throws unless this image has every field and method, and numbers ISms as the daemon does. */
    static void checkImage() throws NoSuchFieldException {
        for (Hidden field : values()) {
            field.mOwner.getDeclaredField(field.mName);
        }
        HiddenMethod.checkImage();
        for (String method : SERVED) {
            String[] codeAndName = method.split(" ");
            Object code = read(ISms.Stub.class, "TRANSACTION_" + codeAndName[1], null);
            if (!code.toString().equals(codeAndName[0])) {
                throw new IllegalStateException("this image's ISms does not have " + method);
            }
        }
    }

    Object of(Object owner) {
        return read(mOwner, mName, owner);
    }

    void set(Object owner, Object value) {
        try {
            find(mOwner, mName).set(owner, value);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("this image's " + mName + " cannot be set", e);
        }
    }

    private static Object read(Class<?> type, String name, Object owner) {
        try {
            return find(type, name).get(owner);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("this image has no " + name, e);
        }
    }

    private static Field find(Class<?> type, String name) throws NoSuchFieldException {
        Field field = type.getDeclaredField(name);
        field.setAccessible(true);
        return field;
    }
}
