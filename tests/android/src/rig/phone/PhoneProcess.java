package rig.phone;

import android.app.ActivityThread;
import android.app.Application;
import android.content.res.XmlResourceParser;
import android.os.Handler;
import android.os.Looper;
import android.os.SystemProperties;
import android.os.UserHandle;
import android.util.Xml;
import com.android.internal.telephony.ISms;
import com.android.internal.telephony.PhoneFactory;
import com.android.internal.telephony.ProxyController;
import com.android.internal.telephony.SmsController;
import com.android.internal.telephony.TelephonyComponentFactory;
import com.android.internal.telephony.domainselection.DomainSelectionResolver;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.xmlpull.v1.XmlPullParser;
import org.xmlpull.v1.XmlPullParserException;
import rig.Device;
import rig.Link;
import rig.Reflect;
import rig.binder.Services;

/** com.android.phone: the framework's own SMS classes, started in PhoneFactory's order, on fakes. */
public final class PhoneProcess {
    /** The property that says how long the shim waits for a dead daemon. */
    public static final String GRACE_MS = "persist.radio.ismsd.grace_ms";

    /** The overlay's resource, where the image has one. */
    private static final Path INJECTION = Path.of("/system_ext/telephony_injection.xml");

    private static PhoneProcess instance;

    public final FakeContext context = new FakeContext();
    public final FakeSystem system = new FakeSystem(context);
    public final FakeTelephony telephony = new FakeTelephony(context);
    public final FakeSatellite satellite = FakeSatellite.install();
    private final FakePhone[] phones = new FakePhone[Device.SUB_IDS.size()];

    private PhoneProcess() {}

    /** Takes the machine's name for this phone's `isms`. */
    public static void main(String[] args) throws Exception {
        Link.open();
        Services.isms = args[0];
        Services.start();
        start();
        new Thread(PhoneProcess::serve, "test").start();
        loop();
    }

    /** Runs the main thread, which outlives the dialogs that stock Android cannot draw here. */
    static void loop() {
        Looper.setObserver(new FakeScreen());
        while (true) {
            try {
                Looper.loop();
            } catch (FakeScreen.Undrawn expected) {
                // The test answers the dialog through FakeScreen.
            }
        }
    }

    @SuppressWarnings("deprecation")
    static void start() throws Exception {
        Looper.prepareMainLooper();
        ActivityThread thread = Reflect.blank(ActivityThread.class);
        Reflect.set(ActivityThread.class, "sCurrentActivityThread", thread);
        if (Boolean.getBoolean("rig.renumbered")) {
            // Only reflection sees this, so stock Android goes on working.
            Reflect.setConstant(ISms.Stub.class, "TRANSACTION_sendStoredText", 36);
        }
        instance = new PhoneProcess();
        Application application = new Application();
        Reflect.set(application, "mBase", instance.context);
        Reflect.set(thread, "mInitialApplication", application);
        // Other threads that ask for a phone wait for this lock, as they do on a device.
        synchronized (Reflect.<Object>get(PhoneFactory.class, "sLockProxyPhones")) {
            instance.makePhones();
        }
    }

    private static void serve() {
        try {
            Link.serve();
        } catch (IOException | ClassNotFoundException e) {
            throw new IllegalStateException(e);
        }
    }

    public static PhoneProcess instance() {
        return instance;
    }

    private void makePhones() throws IOException, XmlPullParserException {
        if (Files.exists(INJECTION)) {
            TelephonyComponentFactory.getInstance().injectTheComponentFactory(resource(INJECTION));
        }
        NoStats.installCollector();
        DomainSelectionResolver.make(context, "");
        Reflect.set(PhoneFactory.class, "sContext", context);
        for (int slot = 0; slot < phones.length; slot++) {
            phones[slot] = FakePhone.create(context, slot);
        }
        Reflect.set(PhoneFactory.class, "sPhones", phones);
        Reflect.set(PhoneFactory.class, "sPhone", phones[0]);
        Reflect.set(PhoneFactory.class, "sMadeDefaults", true);

        ProxyController proxy = Reflect.blank(ProxyController.class);
        // From Android 17 it is a factory method, and not the constructor, that takes the name.
        SmsController controller =
                Release.NUMBER < 17
                        ? new SmsController(context, FakePhone.FLAGS)
                        : Reflect.call(SmsController.class, "init", context, FakePhone.FLAGS);
        Reflect.set(proxy, "mSmsController", controller);
        Reflect.set(ProxyController.class, "sProxyController", proxy);
    }

    /** A text file, read as the resource that aapt would make of it. */
    private static XmlResourceParser resource(Path file)
            throws IOException, XmlPullParserException {
        XmlPullParser parser = Xml.newPullParser();
        parser.setInput(Files.newBufferedReader(file));
        return Reflect.implement(
                XmlResourceParser.class, (self, method, args) -> method.invoke(parser, args));
    }

    public FakePhone phone(int slot) {
        return phones[slot];
    }

    public FakeRadio radio(int slot) {
        return phones[slot].radio;
    }

    /** The object that the SIM toolkit and visual voicemail call directly. */
    public SmsController smsController() {
        return ProxyController.getInstance().getSmsController();
    }

    /** Puts another card in a slot. */
    public void changeCard(int slot, int subId) {
        phones[slot].subId = subId;
        telephony.announceSubscriptions();
    }

    public void setUserUnlocked(boolean unlocked) {
        if (unlocked) {
            system.users.unlock(UserHandle.USER_SYSTEM);
        } else {
            system.users.lock(UserHandle.USER_SYSTEM);
        }
    }

    /** Returns once the main thread has nothing left to do for now. */
    public void awaitIdle() {
        CompletableFuture<Void> idle = new CompletableFuture<>();
        new Handler(Looper.getMainLooper())
                .post(() -> Looper.myQueue().addIdleHandler(() -> !idle.complete(null)));
        idle.join();
    }

    /** Puts every fake back to its default. */
    public void reset() {
        // However slow the machine, a restart of the daemon must not count as staying dead.
        SystemProperties.set(GRACE_MS, "600000");
        context.reset();
        system.reset();
        telephony.reset();
        satellite.reset();
        for (FakePhone phone : phones) {
            phone.reset();
            changeCard(phone.getPhoneId(), Device.SUB_IDS.get(phone.getPhoneId()));
        }
        awaitIdle();
    }
}
