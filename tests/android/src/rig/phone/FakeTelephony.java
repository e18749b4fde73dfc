package rig.phone;

import android.content.Context;
import android.os.Binder;
import android.os.Handler;
import android.os.Looper;
import android.os.PersistableBundle;
import android.os.RemoteException;
import android.os.SystemProperties;
import android.os.UserHandle;
import android.telephony.CarrierConfigManager;
import android.telephony.SubscriptionInfo;
import android.telephony.SubscriptionManager;
import android.telephony.TelephonyManager;
import android.telephony.TelephonyRegistryManager;
import com.android.internal.telephony.ICarrierConfigChangeListener;
import com.android.internal.telephony.ICarrierConfigLoader;
import com.android.internal.telephony.IOnSubscriptionsChangedListener;
import com.android.internal.telephony.ISub;
import com.android.internal.telephony.ITelephony;
import com.android.internal.telephony.ITelephonyRegistry;
import com.android.internal.telephony.PhoneConstants;
import com.android.internal.telephony.RegistrantList;
import com.android.internal.telephony.subscription.SubscriptionInfoInternal;
import com.android.internal.telephony.subscription.SubscriptionManagerService;
import com.android.internal.telephony.uicc.UiccController;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import rig.Device;
import rig.Reflect;
import rig.binder.Services;

/** The rest of telephony, behind its real managers: subscriptions, carrier config, the SIM. */
public final class FakeTelephony {
    public static final String EMERGENCY_NUMBER = "911";

    /** Premium by Android's own table for the SIM's country. Android 17's has none for the US. */
    public static final String PREMIUM_CODE = "81234";

    /** What the carrier sets on top of Android's defaults. */
    private final PersistableBundle carrierConfig = new PersistableBundle();

    private final List<IOnSubscriptionsChangedListener> subscriptionListeners =
            new CopyOnWriteArrayList<>();

    private final List<ICarrierConfigChangeListener> configListeners = new CopyOnWriteArrayList<>();

    private final Subscriptions subscriptions = Reflect.blank(Subscriptions.class);

    FakeTelephony(FakeContext context) {
        SystemProperties.set("persist.radio.multisim.config", "dsds");
        SystemProperties.set("gsm.sim.operator.iso-country", "gb,gb");

        Reflect.set(SubscriptionManagerService.class, "sInstance", subscriptions);
        Services.fake("isub", ISub.class, subscriptions);
        Services.fake("phone", ITelephony.class, new PhoneService());
        Services.fake("carrier_config", ICarrierConfigLoader.class, new CarrierConfig());
        Services.fake(
                "telephony.registry", ITelephonyRegistry.class, new Registry());

        context.offer(
                Context.TELEPHONY_SERVICE,
                TelephonyManager.class,
                () -> new TelephonyManager(context));
        context.offer(
                Context.TELEPHONY_SUBSCRIPTION_SERVICE,
                SubscriptionManager.class,
                () -> new SubscriptionManager(context));
        context.offer(
                Context.CARRIER_CONFIG_SERVICE,
                CarrierConfigManager.class,
                () -> new CarrierConfigManager(context));
        context.offer(
                Context.TELEPHONY_REGISTRY_SERVICE,
                TelephonyRegistryManager.class,
                () -> new TelephonyRegistryManager(context));
        makeUiccWithoutCards(context);
    }

    void reset() {
        if (!carrierConfig.isEmpty()) {
            changeCarrierConfig(PersistableBundle::clear);
        }
        subscriptions.foreign = false;
    }

    /** Changes what the carrier sets, and tells the listeners. */
    public void changeCarrierConfig(Consumer<PersistableBundle> change) {
        change.accept(carrierConfig);
        int carrier = TelephonyManager.UNKNOWN_CARRIER_ID;
        try {
            for (ICarrierConfigChangeListener listener : configListeners) {
                listener.onCarrierConfigChanged(0, Device.SUB_IDS.get(0), carrier, carrier);
            }
        } catch (RemoteException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Makes the subscriptions another user's, as a work profile's are. */
    public void giveSubscriptionsAway() {
        subscriptions.foreign = true;
    }

    void announceSubscriptions() {
        try {
            for (IOnSubscriptionsChangedListener listener : subscriptionListeners) {
                listener.onSubscriptionsChanged();
            }
        } catch (RemoteException e) {
            throw new IllegalStateException(e);
        }
    }

    private static void makeUiccWithoutCards(Context context) {
        UiccController uicc =
                Reflect.asOnly(UiccController.class, Handler.class, Looper.getMainLooper());
        Reflect.set(uicc, "mIccChangedRegistrants", new RegistrantList());
        Reflect.set(uicc, "mPhoneIdToSlotId", new int[0]);
        if (Release.NUMBER >= 16) {
            Reflect.set(uicc, "mTelephonyManager", context.getSystemService(TelephonyManager.class));
        }
        Reflect.set(UiccController.class, "mInstance", uicc);
    }

    private final class Registry extends ITelephonyRegistry.Default {
        @Override
        public void addOnSubscriptionsChangedListener(
                String app, String tag, IOnSubscriptionsChangedListener listener) {
            subscriptionListeners.add(listener);
        }

        @Override
        public void addCarrierConfigChangeListener(
                ICarrierConfigChangeListener listener, String app, String tag) {
            configListeners.add(listener);
        }
    }

    private final class CarrierConfig extends ICarrierConfigLoader.Default {
        @Override
        public PersistableBundle getConfigForSubIdWithFeature(int subId, String app, String tag) {
            PersistableBundle config = CarrierConfigManager.getDefaultConfig();
            config.putAll(carrierConfig);
            return config;
        }

        @Override
        public PersistableBundle getConfigSubsetForSubIdWithFeature(
                int subId, String app, String tag, String[] keys) {
            return getConfigForSubIdWithFeature(subId, app, tag);
        }
    }

    private static final class PhoneService extends ITelephony.Default {
        @Override
        public Binder asBinder() {
            return new Binder();
        }

        @Override
        public boolean isEmergencyNumber(String number, boolean exact) {
            return EMERGENCY_NUMBER.equals(number);
        }

        @Override
        public String getNetworkCountryIsoForPhone(int slot) {
            return "us";
        }

        @Override
        public List<String> getPackagesWithCarrierPrivileges(int slot) {
            return List.of();
        }

        /** Gone in Android 17. */
        public int getActivePhoneTypeForSlot(int slot) {
            FakePhone phone = PhoneProcess.instance().phone(slot == 1 ? 1 : 0);
            return phone == null ? PhoneConstants.PHONE_TYPE_GSM : phone.getPhoneType();
        }
    }

    @SuppressWarnings("deprecation")
    private static final class Subscriptions extends SubscriptionManagerService {
        volatile boolean foreign;

        /** Never run: it would open the subscription database. */
        private Subscriptions() {
            super(null, null, null);
        }

        @Override
        public Binder asBinder() {
            return new Binder();
        }

        @Override
        public int getSlotIndex(int subId) {
            return subId == SubscriptionManager.DEFAULT_SUBSCRIPTION_ID
                    ? 0
                    : Device.SUB_IDS.indexOf(subId);
        }

        @Override
        public int getPhoneId(int subId) {
            int slot = getSlotIndex(subId);
            return slot < 0 ? SubscriptionManager.DEFAULT_PHONE_INDEX : slot;
        }

        @Override
        public int getSubId(int slot) {
            return Device.SUB_IDS.get(slot == 1 ? 1 : 0);
        }

        @Override
        public int getDefaultSubId() {
            return getSubId(0);
        }

        @Override
        public int getDefaultSubIdAsUser(int user) {
            return getSubId(0);
        }

        @Override
        public int getDefaultSmsSubId() {
            return getSubId(0);
        }

        @Override
        public int getDefaultSmsSubIdAsUser(int user) {
            return getSubId(0);
        }

        @Override
        public int[] getActiveSubIdList(boolean visibleOnly) {
            return Device.SUB_IDS.stream().mapToInt(subId -> subId).toArray();
        }

        @Override
        public boolean isActiveSubId(int subId, String app, String tag) {
            return getSubscriptionInfoInternal(subId) != null;
        }

        @Override
        public SubscriptionInfoInternal getSubscriptionInfoInternal(int subId) {
            int slot = Device.SUB_IDS.indexOf(subId);
            return slot < 0
                    ? null
                    : new SubscriptionInfoInternal.Builder()
                            .setId(subId)
                            .setSimSlotIndex(slot)
                            .build();
        }

        @Override
        public SubscriptionInfo getActiveSubscriptionInfo(int subId, String app, String tag) {
            int slot = Device.SUB_IDS.indexOf(subId);
            return slot < 0
                    ? null
                    : new SubscriptionInfo.Builder().setId(subId).setSimSlotIndex(slot).build();
        }

        @Override
        public List<SubscriptionInfo> getActiveSubscriptionInfoList(
                String app, String tag, boolean allProfiles) {
            return Device.SUB_IDS.stream()
                    .map(subId -> getActiveSubscriptionInfo(subId, app, tag))
                    .toList();
        }

        @Override
        public UserHandle getSubscriptionUserHandle(int subId) {
            return null;
        }

        @Override
        public boolean isSubscriptionAssociatedWithUser(int subId, UserHandle user) {
            if (!Device.SUB_IDS.contains(subId)) {
                throw new IllegalArgumentException("no subscription " + subId);
            }
            return !foreign;
        }

        @Override
        public void setLastUsedTPMessageReference(int subId, int reference) {}
    }
}
