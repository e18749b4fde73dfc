package com.android.internal.telephony;

import android.app.PendingIntent;
import android.net.Uri;
import android.os.Bundle;
import com.android.internal.telephony.SmsRawData;

/**
 * The service `isms`, as Android 15 has it on the wire.
 *
 * A method's transaction code is its place in this file, so the order must not change. Every
 * object may be null, and so may every member of a list.
 */
interface ISms {
    /** 1. The records of EF SMS; a free one is null. */
    @nullable List<SmsRawData> getAllMessagesFromIccEfForSubscriber(int subId,
            @nullable String callingPkg);

    /** 2. Rewrites a record, counted from 1. Status 0 frees it. */
    boolean updateMessageOnIccEfForSubscriber(int subId, @nullable String callingPkg,
            int messageIndex, int newStatus, in @nullable byte[] pdu);

    /** 3. Writes a message to a free record. */
    boolean copyMessageToIccEfForSubscriber(int subId, @nullable String callingPkg, int status,
            in @nullable byte[] pdu, in @nullable byte[] smsc);

    /** 4. Sends one part of octets to a port. */
    void sendDataForSubscriber(int subId, @nullable String callingPkg,
            @nullable String attributionTag, @nullable String destAddr, @nullable String scAddr,
            int destPort, in @nullable byte[] data, in @nullable PendingIntent sentIntent,
            in @nullable PendingIntent deliveryIntent);

    /** 5. Sends a text that fits one part. */
    void sendTextForSubscriber(int subId, @nullable String callingPkg,
            @nullable String attributionTag, @nullable String destAddr, @nullable String scAddr,
            @nullable String text, in @nullable PendingIntent sentIntent,
            in @nullable PendingIntent deliveryIntent, boolean persist, long messageId);

    /** 6. As 5, with a CDMA priority and a validity in minutes; -1 leaves either out. */
    void sendTextForSubscriberWithOptions(int subId, @nullable String callingPkg,
            @nullable String attributionTag, @nullable String destAddr, @nullable String scAddr,
            @nullable String text, in @nullable PendingIntent sentIntent,
            in @nullable PendingIntent deliveryIntent, boolean persist, int priority,
            boolean expectMore, int validityPeriod);

    /** 7. Takes a class 1 PDU as if the network had sent it. */
    void injectSmsPduForSubscriber(int subId, in @nullable byte[] pdu, @nullable String format,
            in @nullable PendingIntent receivedIntent);

    /** 8. Sends a text that the caller has split. */
    void sendMultipartTextForSubscriber(int subId, @nullable String callingPkg,
            @nullable String attributionTag, @nullable String destAddr, @nullable String scAddr,
            in @nullable List<String> parts, in @nullable List<PendingIntent> sentIntents,
            in @nullable List<PendingIntent> deliveryIntents, boolean persist, long messageId);

    /** 9. As 8, with the options of 6. */
    void sendMultipartTextForSubscriberWithOptions(int subId, @nullable String callingPkg,
            @nullable String attributionTag, @nullable String destAddr, @nullable String scAddr,
            in @nullable List<String> parts, in @nullable List<PendingIntent> sentIntents,
            in @nullable List<PendingIntent> deliveryIntents, boolean persist, int priority,
            boolean expectMore, int validityPeriod);

    /** 10. Starts hearing one cell broadcast channel. */
    boolean enableCellBroadcastForSubscriber(int subId, int messageIdentifier, int ranType);

    /** 11. Stops hearing it. */
    boolean disableCellBroadcastForSubscriber(int subId, int messageIdentifier, int ranType);

    /** 12. Starts hearing a range of channels. */
    boolean enableCellBroadcastRangeForSubscriber(int subId, int firstId, int lastId, int ranType);

    /** 13. Stops hearing them. */
    boolean disableCellBroadcastRangeForSubscriber(int subId, int firstId, int lastId, int ranType);

    /** 14. A package's standing with premium codes: 0 not set, 1 ask, 2 never, 3 always. */
    int getPremiumSmsPermission(@nullable String packageName);

    /** 15. As 14. */
    int getPremiumSmsPermissionForSubscriber(int subId, @nullable String packageName);

    /** 16. Sets that standing. */
    void setPremiumSmsPermission(@nullable String packageName, int permission);

    /** 17. As 16. */
    void setPremiumSmsPermissionForSubscriber(int subId, @nullable String packageName,
            int permission);

    /** 18. Whether messages go over IMS. */
    boolean isImsSmsSupportedForSubscriber(int subId);

    /** 19. Whether the user must choose a SIM first. */
    boolean isSmsSimPickActivityNeeded(int subId);

    /** 20. The default subscription for SMS, or -1. */
    int getPreferredSmsSubscription();

    /** 21. `3gpp`, `3gpp2` or `unknown`. */
    String getImsSmsFormatForSubscriber(int subId);

    /** 22. Whether the user is asked for a SIM at every send. */
    boolean isSMSPromptEnabled();

    /** 23. Sends a draft or failed message that fits one part. */
    void sendStoredText(int subId, @nullable String callingPkg, @nullable String attributionTag,
            in @nullable Uri messageUri, @nullable String scAddr,
            in @nullable PendingIntent sentIntent, in @nullable PendingIntent deliveryIntent);

    /** 24. Splits a draft or failed message and sends it. */
    void sendStoredMultipartText(int subId, @nullable String callingPkg,
            @nullable String attributionTag, in @nullable Uri messageUri, @nullable String scAddr,
            in @nullable List<PendingIntent> sentIntents,
            in @nullable List<PendingIntent> deliveryIntents);

    /** 25. The carrier's MMS settings. */
    @nullable Bundle getCarrierConfigValuesForSubscriber(int subId);

    /** 26. A token. The next text that holds it goes to the intent, and nowhere else. */
    @nullable String createAppSpecificSmsToken(int subId, @nullable String callingPkg,
            in @nullable PendingIntent intent);

    /** 27. As 26, for five minutes, and only for a text with one of these prefixes. */
    @nullable String createAppSpecificSmsTokenWithPackageInfo(int subId,
            @nullable String callingPkg, @nullable String prefixes,
            in @nullable PendingIntent intent);

    /** 28. Makes storage count as available, or as full. */
    void setStorageMonitorMemoryStatusOverride(int subId, boolean isStorageAvailable);

    /** 29. Ends that. */
    void clearStorageMonitorMemoryStatusOverride(int subId);

    /** 30. 0 not a short code, 1 free, 2 standard, 3 possibly premium, 4 premium. */
    int checkSmsShortCodeDestination(int subId, @nullable String callingPkg,
            @nullable String featureId, @nullable String destAddr, @nullable String countryIso);

    /** 31. The SIM's service centre address. */
    @nullable String getSmscAddressFromIccEfForSubscriber(int subId, @nullable String callingPkg);

    /** 32. Sets it. */
    boolean setSmscAddressOnIccEfForSubscriber(@nullable String smsc, int subId,
            @nullable String callingPkg);

    /** 33. The number of records in EF SMS. */
    int getSmsCapacityOnIccForSubscriber(int subId);

    /** 34. Stops hearing every cell broadcast channel. */
    boolean resetAllCellBroadcastRanges(int subId);

    /** 35. The size that a notification gave for the MMS at this location. */
    long getWapMessageSize(@nullable String locationUrl);
}
