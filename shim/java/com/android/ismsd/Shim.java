package com.android.ismsd;

import android.content.Context;
import android.content.pm.PackageManager;
import android.os.Binder;
import android.os.ConditionVariable;
import android.os.HandlerThread;
import android.os.IBinder;
import android.os.Parcel;
import android.os.PowerManager;
import android.os.RemoteException;
import android.os.ServiceManager;
import android.os.SystemClock;
import android.os.SystemProperties;
import android.util.Log;
import com.android.internal.telephony.Phone;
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

/** Decides who has SMS, the daemon or stock Android, and deals out the daemon's tasks. */
final class Shim {
    static final String TAG = "IsmsShim";

    private static final String ENABLED = "persist.radio.ismsd.enabled";
    private static final String GRACE_MS = "persist.radio.ismsd.grace_ms";
    /** init restarts a service within five seconds. */
    private static final int DEFAULT_GRACE_MS = 30_000;
    /** The code of IDaemon.retire, which must work without the library. */
    private static final int RETIRE = 4;
    private static final int RETRY_MS = 100;
    private static final int RECONNECT_MS = 1000;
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

    private final Context mContext;
    private final Native mNative;
    private final PowerManager.WakeLock mWakeLock;
    private final Dialogs mDialogs = new Dialogs(this);
    private final CarrierOffers mOffers = new CarrierOffers(this);
    private final Object mRetries = new Object();
    private final ConditionVariable mBooted = new ConditionVariable();
    private final Map<Integer, Controller> mControllers = new ConcurrentHashMap<>();
    /** Sends that were made in this process while the daemon was away. */
    private final Queue<Runnable> mDeferred = new ArrayDeque<>();

    private volatile boolean mHandedBack;
    private volatile boolean mAttached;
    private long mAttachedAt;
    private int mShortLives;

    private Shim(Phone phone, SafeHandler main) {
        this.main = main;
        mContext = phone.getContext();
        mNative = new Native(this);
        mWakeLock = newWakeLock("ismsd");
        mWakeLock.setReferenceCounted(false);
        HandlerThread thread = new HandlerThread("ismsd");
        thread.start();
        worker = new SafeHandler(thread.getLooper());
    }

    /** Takes SMS for the daemon, or returns null. The main thread calls this as it makes phones. */
    static Shim start(Phone phone) {
        SafeHandler main = new SafeHandler(phone.getLooper());
        Shim shim = null;
        try {
            if (!SystemProperties.getBoolean(ENABLED, true)) {
                throw new IllegalStateException(ENABLED + " is off");
            }
            Hidden.checkImage();
            shim = new Shim(phone, main);
            FutureTask<IBinder> attach = new FutureTask<>(shim::attach);
            shim.worker.post(attach);
            // SmsController, which is built later, leaves the name alone if it is taken.
            publish(attach.get(ATTACH_TIMEOUT_MS, TimeUnit.MILLISECONDS));
            // The phones are half built until the main thread is back in its loop.
            shim.worker.post(shim.mBooted::block);
            shim.worker.post(shim::connect);
            main.post(shim.mBooted::open);
            return shim;
        } catch (ReflectiveOperationException | ExecutionException | InterruptedException
                | TimeoutException | RuntimeException | LinkageError e) {
            Log.w(TAG, "SMS stays with stock Android", e);
            if (shim != null) {
                shim.mHandedBack = true;
                shim.worker.getLooper().quitSafely();
            }
            main.post(Shim::stayOut);
            return null;
        }
    }

    /** An earlier phone process may have left the daemon under the name, and in apps' caches. */
    private static void stayOut() {
        publish(StockCalls.controller());
        IBinder daemon = ServiceManager.checkService("ismsd");
        Parcel call = Parcel.obtain();
        try {
            call.writeInterfaceToken("ismsd.shim.IDaemon");
            if (daemon != null) {
                daemon.transact(RETIRE, call, null, IBinder.FLAG_ONEWAY);
            }
        } catch (RemoteException e) {
            Log.i(TAG, "The daemon has gone already");
        } finally {
            call.recycle();
        }
    }

    private static void publish(IBinder isms) {
        ServiceManager.addService("isms", isms);
    }

    private IBinder attach() {
        IBinder isms = call(new Packet("attach")).getBinder("isms");
        mAttachedAt = SystemClock.elapsedRealtime();
        return isms;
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
            call(new Packet("resume"));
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

    private void onDaemonDied() {
        mBooted.block();
        mAttached = false;
        // Again, in case this thread was publishing the daemon as it died.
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
        worker.post(() -> call(new Packet("hand_back")));
        worker.post(this::runDeferred);
        worker.post(mWakeLock::release);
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
    void add(int slot, Controller controller) {
        mControllers.put(slot, controller);
        main.post(() -> worker.post(() -> {
            controller.radio().watch();
            if (mAttached) {
                controller.radio().describeCard();
                controller.radio().connect();
            }
        }));
    }

    PowerManager.WakeLock newWakeLock(String name) {
        PowerManager power = (PowerManager) mContext.getSystemService(Context.POWER_SERVICE);
        return power.newWakeLock(PowerManager.PARTIAL_WAKE_LOCK, name);
    }

    Packet call(Packet order) {
        return mNative.call(order);
    }

    /** Tells the daemon something, if it is there. One that comes back asks again. */
    void tell(Packet news) {
        try {
            call(news);
        } catch (IllegalStateException e) {
            Log.i(TAG, "The daemon missed " + news.getString("op") + ": " + e.getMessage());
        }
    }

    /** The library's one way up. It calls on any thread, and takes an exception as a failure. */
    Object[] onCall(Object[] packed) {
        return Binder.withCleanCallingIdentity(() -> answer(Packet.unpack(packed))).pack();
    }

    private Packet answer(Packet task) {
        switch (task.getString("op")) {
            case "call":
                return StockCalls.replay(task);
            case "permission":
                int held = mContext.checkPermission(
                        task.getString("name"), task.getInt("pid"), task.getInt("uid"));
                return new Packet().put("held", held == PackageManager.PERMISSION_GRANTED);
            case "fire_result":
                return Results.fireResult(controllerFor(task).phone, task);
            case "fire":
                Results.fireAll(controllerFor(task).phone, task);
                break;
            case "fire_report":
                Results.fireReport(mContext, task);
                break;
            case "daemon_died":
                // Here, as the worker may be busy, and SmsManager throws while there is no isms.
                attempt(() -> publish(StockCalls.controller()));
                worker.postAtFrontOfQueue(this::onDaemonDied);
                break;
            default:
                worker.post(() -> perform(task));
        }
        return new Packet();
    }

    private void perform(Packet task) {
        Controller controller = controllerFor(task);
        switch (task.getString("op")) {
            case "radio" -> controller.radio().request(task);
            case "hung_up" -> worker.postDelayed(() -> {
                if (mAttached) {
                    controller.radio().connect();
                }
            }, RECONNECT_MS);
            case "hand_over" -> controller.inbox().handOver(task);
            case "rejected" -> controller.inbox().announceRejection(task);
            case "cdma_broadcast" -> controller.passToCellBroadcast(task);
            case "confirm" -> main.post(() -> mDialogs.ask(controller.phone, task));
            case "offer" -> mOffers.offer(controller.phone, task);
            case "release" -> {
                mOffers.withdraw(task.getLong("id"));
                main.post(() -> mDialogs.close(task.getLong("id")));
            }
            case "wake_lock" -> {
                if (task.is("held") && !mHandedBack) {
                    mWakeLock.acquire();
                } else {
                    mWakeLock.release();
                }
            }
            default -> throw new IllegalArgumentException("no task " + task.getString("op"));
        }
    }

    /** A message may outlive its slot, when the device goes back to one SIM. */
    private Controller controllerFor(Packet task) {
        int slot = task.has("slot") ? task.getInt("slot") : 0;
        return mControllers.getOrDefault(slot, mControllers.get(0));
    }
}
