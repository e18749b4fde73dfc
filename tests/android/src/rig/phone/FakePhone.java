package rig.phone;

import android.content.Context;
import android.content.Intent;
import android.os.AsyncResult;
import android.os.Handler;
import android.os.Looper;
import android.telephony.AccessNetworkConstants;
import android.telephony.NetworkRegistrationInfo;
import android.telephony.ServiceState;
import android.telephony.TelephonyManager;
import android.telephony.emergency.EmergencyNumber;
import com.android.internal.telephony.AppSmsManager;
import com.android.internal.telephony.CarrierPrivilegesTracker;
import com.android.internal.telephony.GsmCdmaPhone;
import com.android.internal.telephony.IccSmsInterfaceManager;
import com.android.internal.telephony.InboundSmsHandler;
import com.android.internal.telephony.PhoneConstants;
import com.android.internal.telephony.RegistrantList;
import com.android.internal.telephony.TelephonyComponentFactory;
import com.android.internal.telephony.emergency.EmergencyNumberTracker;
import com.android.internal.telephony.flags.FeatureFlags;
import com.android.internal.telephony.flags.FeatureFlagsImpl;
import com.android.internal.telephony.uicc.IccFileHandler;
import com.android.internal.telephony.uicc.IccRecords;
import com.android.internal.telephony.uicc.UsimServiceTable;
import java.util.List;
import rig.Device;
import rig.Reflect;

/** A Phone without calls, data or SIM files: what SMS asks of it, and the real SMS helpers. */
public final class FakePhone extends GsmCdmaPhone {
    static final FeatureFlags FLAGS = new FeatureFlagsImpl();

    public volatile boolean emergencyCallbackMode;
    public volatile int voiceMessages;
    public volatile UsimServiceTable usimServices;

    volatile int subId;
    FakeRadio radio;

    private volatile int type;
    private volatile ServiceState serviceState;
    private RegistrantList serviceStateRegistrants;
    private IccSmsInterfaceManager smsManager;
    private AppSmsManager appSmsManager;

    /** Never run: it would bring up all of telephony. */
    private FakePhone() {
        super(null, null, null, 0, 0, null, null);
    }

    static FakePhone create(Context context, int slot) {
        FakePhone phone = Reflect.asOnly(FakePhone.class, Handler.class, Looper.getMainLooper());
        Reflect.set(phone, "mContext", context);
        Reflect.set(phone, "mFeatureFlags", FLAGS);
        phone.mPhoneId = slot;
        phone.subId = Device.SUB_IDS.get(slot);
        phone.radio = FakeRadio.create(context, slot);
        phone.mCi = phone.radio.ril();
        phone.serviceStateRegistrants = new RegistrantList();
        phone.setService(PhoneConstants.PHONE_TYPE_GSM, ServiceState.STATE_IN_SERVICE);
        phone.mSmsStats = Reflect.blank(NoStats.class);

        TelephonyComponentFactory factory = TelephonyComponentFactory.getInstance();
        phone.appSmsManager = factory.makeAppSmsManager(context);
        phone.mSmsStorageMonitor = Reflect.call(factory, "makeSmsStorageMonitor", phone, FLAGS);
        phone.mSmsUsageMonitor = Reflect.call(factory, "makeSmsUsageMonitor", context, FLAGS);
        phone.smsManager =
                factory.inject(IccSmsInterfaceManager.class.getName())
                        .makeIccSmsInterfaceManager(phone, FLAGS);
        return phone;
    }

    void reset() {
        emergencyCallbackMode = false;
        voiceMessages = 0;
        usimServices = null;
        radio.reset();
        if (type != PhoneConstants.PHONE_TYPE_GSM
                || serviceState.getState() != ServiceState.STATE_IN_SERVICE) {
            setService(PhoneConstants.PHONE_TYPE_GSM, ServiceState.STATE_IN_SERVICE);
        }
    }

    /** Takes a PhoneConstants.PHONE_TYPE_* and a ServiceState.STATE_*, and tells the listeners. */
    public void setService(int phoneType, int state) {
        boolean cdma = phoneType == PhoneConstants.PHONE_TYPE_CDMA;
        setService(
                phoneType,
                state,
                cdma ? TelephonyManager.NETWORK_TYPE_1xRTT : TelephonyManager.NETWORK_TYPE_UMTS);
    }

    /** The phone is camped on an LTE cell that will carry nothing but emergencies. */
    public void setEmergencyOnlyOnLte() {
        setService(
                PhoneConstants.PHONE_TYPE_GSM,
                ServiceState.STATE_EMERGENCY_ONLY,
                TelephonyManager.NETWORK_TYPE_LTE);
    }

    private void setService(int phoneType, int state, int network) {
        ServiceState next = new ServiceState();
        next.setVoiceRegState(state);
        next.setEmergencyOnly(state == ServiceState.STATE_EMERGENCY_ONLY);
        next.addNetworkRegistrationInfo(
                new NetworkRegistrationInfo.Builder()
                        .setDomain(NetworkRegistrationInfo.DOMAIN_CS)
                        .setTransportType(AccessNetworkConstants.TRANSPORT_TYPE_WWAN)
                        .setAccessNetworkTechnology(network)
                        .build());
        type = phoneType;
        serviceState = next;
        radio.setPower(state != ServiceState.STATE_POWER_OFF);
        serviceStateRegistrants.notifyRegistrants(new AsyncResult(null, next, null));
    }

    @Override
    public int getSubId() {
        return subId;
    }

    @Override
    public int getPhoneType() {
        return type;
    }

    @Override
    public ServiceState getServiceState() {
        return serviceState;
    }

    @Override
    public void registerForServiceStateChanged(Handler handler, int what, Object object) {
        serviceStateRegistrants.add(handler, what, object);
    }

    @Override
    public void unregisterForServiceStateChanged(Handler handler) {
        serviceStateRegistrants.remove(handler);
    }

    @Override
    public boolean isInEcm() {
        return emergencyCallbackMode;
    }

    @Override
    public void setVoiceMessageCount(int count) {
        voiceMessages = count;
    }

    @Override
    public IccSmsInterfaceManager getIccSmsInterfaceManager() {
        return smsManager;
    }

    @Override
    public InboundSmsHandler getInboundSmsHandler(boolean cdma) {
        return smsManager.getInboundSmsHandler(cdma);
    }

    @Override
    public AppSmsManager getAppSmsManager() {
        return appSmsManager;
    }

    @Override
    public UsimServiceTable getUsimServiceTable() {
        return usimServices;
    }

    @Override
    public IccRecords getIccRecords() {
        return null;
    }

    @Override
    public boolean getIccRecordsLoaded() {
        return false;
    }

    @Override
    public IccFileHandler getIccFileHandler() {
        return null;
    }

    @Override
    public int getCarrierId() {
        return TelephonyManager.UNKNOWN_CARRIER_ID;
    }

    @Override
    public void notifySmsSent(String destination) {}

    @Override
    public CarrierPrivilegesTracker getCarrierPrivilegesTracker() {
        return Reflect.blank(CarrierApps.class);
    }

    @Override
    public EmergencyNumberTracker getEmergencyNumberTracker() {
        return Reflect.blank(NoEmergencyList.class);
    }

    private static final class CarrierApps extends Release.PrivilegesTracker {
        @Override
        public List<String> getCarrierPackageNamesForIntent(Intent intent) {
            boolean installed =
                    PhoneProcess.instance().context.boundServices.containsKey(intent.getAction());
            return installed ? List.of("com.example.carrier") : List.of();
        }
    }

    private static final class NoEmergencyList extends EmergencyNumberTracker {
        private NoEmergencyList() {
            super(null, null, null);
        }

        @Override
        public EmergencyNumber getEmergencyNumber(String number) {
            return null;
        }
    }
}
