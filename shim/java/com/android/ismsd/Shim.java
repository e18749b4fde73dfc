package com.android.ismsd;

import android.content.Context;
import android.os.ConditionVariable;
import android.os.HandlerThread;
import android.os.IBinder;
import android.os.ServiceManager;
import android.os.SystemClock;
import android.os.SystemProperties;
import android.util.Log;
import com.android.internal.telephony.Phone;
import com.android.internal.telephony.PhoneFactory;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;

/** Decides who has SMS, the daemon or stock Android. */
final class Shim {
    static final String TAG = "IsmsShim";

    private static final String ENABLED = "persist.radio.ismsd.enabled";
    private static final String GRACE_MS = "persist.radio.ismsd.grace_ms";
    /** init restarts a service within five seconds. */
    private static final int DEFAULT_GRACE_MS = 30_000;
    private static final int RETRY_MS = 100;
    private static final int ATTACH_TIMEOUT_MS = 10_000;
    /**
     * A daemon that dies this often in a row, each time this soon, counts as staying dead. So does
     * one that sticks as it starts, and is ended by its watchdog a minute later.
     */
    private static final int MAX_SHORT_LIVES = 10;
    private static final int SHORT_LIFE_MS = 90_000;

    /** The shim's own thread. Whatever is not said to run elsewhere runs here. */
    final SafeHandler worker;
    /** The phone process's main thread. */
    final SafeHandler main;
    /** Held while the daemon has work under way. */
    final TimedWakeLock wakeLock;

    private final Context mContext;
    private final Dialogs mDialogs = new Dialogs(this);
    private final Leftovers mLeftovers = new Leftovers(this);
    private final Object mRetries = new Object();
    private final ConditionVariable mBooted = new ConditionVariable();
    private final Map<Integer, Controller> mControllers = new ConcurrentHashMap<>();
    private final Map<Integer, Inbox> mInboxes = new ConcurrentHashMap<>();
    /** Sends that were made in this process while the daemon was away. */
    private final Queue<Runnable> mDeferred = new ArrayDeque<>();

    private volatile Native mNative;
    private volatile boolean mHandedBack;
    private volatile boolean mAttached;
    private long mAttachedAt;
    private int mShortLives;

    private Shim(Phone phone) {
        main = new SafeHandler(phone.getLooper());
        mContext = phone.getContext();
        wakeLock = new TimedWakeLock(mContext, "ismsd");
        HandlerThread thread = new HandlerThread("ismsd");
        thread.start();
        worker = new SafeHandler(thread.getLooper());
    }

    /** Takes SMS for the daemon, or returns null. The main thread calls this as it makes phones. */
    static Shim start(Phone phone) {
        Shim shim = null;
        try {
            shim = new Shim(phone);
            if (!SystemProperties.getBoolean(ENABLED, true)) {
                throw new IllegalStateException(ENABLED + " is off");
            }
            Hidden.checkImage();
            FutureTask<IBinder> attach = new FutureTask<>(shim::attach);
            shim.worker.post(attach);
            // SmsController, which is built later, leaves the name alone if it is taken.
            publish(attach.get(ATTACH_TIMEOUT_MS, TimeUnit.MILLISECONDS));
            // The phones are half built until the main thread is back in its loop.
            shim.worker.post(shim.mBooted::block);
            shim.worker.post(shim::connect);
            shim.main.post(shim.mBooted::open);
            return shim;
        } catch (ReflectiveOperationException | ExecutionException | InterruptedException
                | TimeoutException | RuntimeException | LinkageError e) {
            Log.e(TAG, "SMS stays with stock Android", e);
            if (shim != null) {
                shim.mHandedBack = true;
                shim.main.post(shim::stayOut);
            }
            return null;
        }
    }

    /** An earlier phone process may have left the daemon under the name, and with messages. */
    private void stayOut() {
        mBooted.open();
        attempt(() -> publish(StockCalls.controller()));
        attempt(Leftovers::retireDaemon);
        worker.post(mLeftovers::collectSoon);
    }

    private static void publish(IBinder isms) {
        ServiceManager.addService("isms", isms);
    }

    private IBinder attach() {
        IBinder isms = load().attach();
        mAttachedAt = SystemClock.elapsedRealtime();
        return isms;
    }

    /** A shim that stays out loads the library only if the daemon has something left to give. */
    void attachForLeftovers() {
        load().attachForLeftovers();
        mNative.resume();
    }

    private Native load() {
        if (mNative == null) {
            mNative = new Native(new Upcalls(this, mContext, mDialogs));
        }
        return mNative;
    }

    private void connect() {
        worker.removeCallbacksAndMessages(mRetries);
        int grace = SystemProperties.getInt(GRACE_MS, DEFAULT_GRACE_MS);
        connectBy(SystemClock.elapsedRealtime() + grace);
    }

    /** Attaches, brings the daemon up to date and sets it going; or tries again, for a while. */
    private void connectBy(long deadline) {
        if (mHandedBack || mAttached) {
            return;
        }
        try {
            IBinder isms = attach();
            mControllers.values().forEach(controller -> controller.radio().describeCard());
            mNative.resume();
            mControllers.values().forEach(controller -> controller.radio().connect());
            publish(isms);
        } catch (RuntimeException e) {
            if (SystemClock.elapsedRealtime() < deadline) {
                worker.postDelayed(() -> connectBy(deadline), mRetries, RETRY_MS);
            } else {
                handBack("the daemon stays away", e);
            }
            return;
        }
        Log.i(TAG, "ismsd carries SMS");
        mAttached = true;
        runDeferred();
    }

    /** The library calls this on a binder thread. */
    void onDaemonDied() {
        // At once, as the worker may be busy. An emergency text must not wait for the next daemon,
        // and SmsManager throws while there is no isms.
        mAttached = false;
        attempt(() -> publish(StockCalls.controller()));
        worker.postAtFrontOfQueue(this::replaceDaemon);
    }

    private void replaceDaemon() {
        mBooted.block();
        if (mHandedBack) {
            wakeLock.set(false);
            mLeftovers.collectSoon();
            return;
        }
        // Both again, in case this thread was publishing the daemon as it died.
        mAttached = false;
        attempt(() -> publish(StockCalls.controller()));
        boolean soon = SystemClock.elapsedRealtime() - mAttachedAt < SHORT_LIFE_MS;
        mShortLives = soon ? mShortLives + 1 : 0;
        if (mShortLives == MAX_SHORT_LIVES) {
            handBack("the daemon keeps dying", null);
        }
        connect();
    }

    /** Gives SMS to stock Android for the rest of this process's life. */
    void handBack(String reason, Throwable cause) {
        Log.e(TAG, "Handing SMS back to stock Android: " + reason, cause);
        mHandedBack = true;
        mAttached = false;
        // Each is a job of its own, so that one's failure does not stop the others.
        worker.post(() -> publish(StockCalls.controller()));
        mControllers.values().forEach(controller -> worker.post(controller::handBack));
        worker.post(mNative::handBack);
        worker.post(this::runDeferred);
        worker.post(() -> wakeLock.set(false));
        worker.post(mLeftovers::collectSoon);
    }

    /** Runs a job once SMS has an owner: the daemon, or stock Android. Any thread may ask. */
    void whenSettled(Runnable job) {
        worker.post(() -> {
            mDeferred.add(job);
            runDeferred();
        });
    }

    private void runDeferred() {
        while ((mAttached || mHandedBack) && !mDeferred.isEmpty()) {
            attempt(mDeferred.remove());
        }
    }

    /** Asks a question, and takes an exception for no. Its message might quote a text. */
    static boolean test(BooleanSupplier question) {
        try {
            return question.getAsBoolean();
        } catch (RuntimeException e) {
            Log.e(TAG, e.getClass() + " at " + Arrays.toString(e.getStackTrace()));
            return false;
        }
    }

    /** Takes a step whose failure must not stop the next, and says whether it went well. */
    static boolean attempt(Runnable step) {
        return test(() -> {
            step.run();
            return true;
        });
    }

    boolean isAttached() {
        return mAttached;
    }

    boolean isHandedBack() {
        return mHandedBack;
    }

    /** Adds a phone. One that is made later, as a second SIM is switched on, connects at once. */
    void add(int slot, Controller controller, Inbox inbox) {
        mInboxes.put(slot, inbox);
        mControllers.put(slot, controller);
        main.post(() -> worker.post(() -> {
            controller.radio().watch();
            if (mAttached) {
                controller.radio().describeCard();
                controller.radio().connect();
            }
        }));
    }

    /** The way to the daemon. */
    Native daemon() {
        return mNative;
    }

    /** A message may outlive its slot, when the device goes back to one SIM. */
    Controller controller(int slot) {
        return mControllers.getOrDefault(slot, mControllers.get(0));
    }

    /** A shim that has stayed out has no controllers, but its leftovers need a phone. */
    Phone phone(int slot) {
        Controller controller = controller(slot);
        Phone phone = controller == null ? PhoneFactory.getPhone(slot) : controller.phone;
        return phone == null ? PhoneFactory.getDefaultPhone() : phone;
    }

    Inbox inbox(int slot) {
        Phone phone = phone(slot);
        return mInboxes.computeIfAbsent(phone.getPhoneId(), absent -> new Inbox(phone, this));
    }
}
