package rig.phone;

import android.os.Handler;
import android.telephony.SmsMessage;
import android.util.SparseArray;
import com.android.internal.telephony.RegistrantList;
import com.android.internal.telephony.uicc.AdnRecord;
import com.android.internal.telephony.uicc.AdnRecordCache;
import com.android.internal.telephony.uicc.IccConstants;
import com.android.internal.telephony.uicc.SIMRecords;
import com.android.internal.telephony.uicc.UiccCard;
import com.android.internal.telephony.uicc.UiccCardApplication;
import com.android.internal.telephony.uicc.UiccController;
import com.android.internal.telephony.uicc.UiccPort;
import com.android.internal.telephony.uicc.UiccProfile;
import com.android.internal.telephony.uicc.UiccSlot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import rig.Reflect;

/** A card in the first slot: the framework's own chain of objects, with only SMS's fields set. */
public final class FakeCard {
    private FakeCard() {}

    /** Inserts a card. Fixed dialling is on if any numbers are given. */
    public static void insert(PhoneProcess phone, String... fixedNumbers) {
        ArrayList<AdnRecord> entries = new ArrayList<>();
        for (String number : fixedNumbers) {
            entries.add(new AdnRecord("", number));
        }
        SparseArray<ArrayList<AdnRecord>> files = new SparseArray<>();
        files.put(IccConstants.EF_FDN, entries);
        AdnRecordCache cache = Reflect.blank(AdnRecordCache.class);
        Reflect.set(cache, "mAdnLikeFiles", files);

        SIMRecords records = Reflect.blank(SIMRecords.class);
        Reflect.set(records, "mAdnCache", cache);
        Reflect.set(records, "mNewSmsRegistrants", new RegistrantList());
        UiccCardApplication usim = holding(UiccCardApplication.class, "mIccRecords", records);
        Reflect.set(usim, "mIccFdnAvailable", true);
        Reflect.set(usim, "mIccFdnEnabled", !entries.isEmpty());
        UiccProfile profile =
                holding(UiccProfile.class, "mUiccApplications", new UiccCardApplication[] {usim});
        UiccPort port = holding(UiccPort.class, "mUiccProfile", profile);
        Map<Integer, UiccPort> ports = new LinkedHashMap<>(Map.of(0, port));
        UiccCard card = holding(UiccCard.class, "mUiccPorts", ports);
        Reflect.set(card, "mPhoneIdToPortIdx", new HashMap<>(Map.of(0, 0)));
        setSlots(phone, holding(UiccSlot.class, "mUiccCard", card));
    }

    public static void remove(PhoneProcess phone) {
        setSlots(phone);
    }

    /** SIMRecords has read a new message from EF_SMS: the PDU, filled up to a record's length. */
    public static void readNewMessage(String pdu) {
        Handler records =
                UiccController.getInstance().getIccRecords(0, UiccController.APP_FAM_3GPP);
        byte[] record = HexFormat.of().parseHex(pdu + "FF".repeat(175 - pdu.length() / 2));
        Reflect.<RegistrantList>get(records, "mNewSmsRegistrants")
                .notifyResult(SmsMessage.createFromPdu(record, SmsMessage.FORMAT_3GPP));
    }

    private static <T> T holding(Class<T> type, String field, Object value) {
        T holder = Reflect.blank(type);
        Reflect.set(holder, "mLock", new Object());
        Reflect.set(holder, field, value);
        return holder;
    }

    private static void setSlots(PhoneProcess phone, UiccSlot... slots) {
        UiccController uicc = UiccController.getInstance();
        Reflect.set(uicc, "mUiccSlots", slots);
        Reflect.set(uicc, "mPhoneIdToSlotId", new int[slots.length]);
        Reflect.<RegistrantList>get(uicc, "mIccChangedRegistrants").notifyRegistrants();
        phone.awaitIdle();
    }
}
