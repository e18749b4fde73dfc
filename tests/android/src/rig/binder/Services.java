package rig.binder;

import android.app.AppOpsManager;
import android.os.Binder;
import android.os.IBinder;
import android.os.IInterface;
import android.os.IServiceManager;
import android.os.Parcel;
import android.os.RemoteException;
import android.os.ServiceManager;
import com.android.internal.app.MessageSamplingConfig;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import rig.Framework;
import rig.Reflect;

/** What {@link ServiceManager} asks: this process's fakes first, then the machine's own manager. */
public final class Services extends IServiceManager.Default {
    private static final Map<String, IBinder> FAKES = new ConcurrentHashMap<>();
    private static final int DEBUG_PID_TRANSACTION = '_' << 24 | 'P' << 16 | 'I' << 8 | 'D';

    /** The machine's name for what this process calls "isms", so that two phones can run in it. */
    public static volatile String isms = "isms";

    private Services() {}

    /** Connects this process to the binder driver. */
    public static void start() throws RemoteException {
        Carrier.start();
        // Until the system server says otherwise, a process reports samples of its app ops to it.
        Reflect.set(
                AppOpsManager.class,
                "sConfig",
                new MessageSamplingConfig(AppOpsManager.OP_NONE, 0, Long.MAX_VALUE));
        Framework.setServiceManager(new Services());
    }

    /** For a process with no driver: there are only the fakes, and this one `isms`. */
    public static void startAlone() {
        IServiceManager alone =
                new IServiceManager.Default() {
                    @Override
                    public IBinder getService(String name) {
                        return FAKES.get(name);
                    }

                    @Override
                    public boolean isDeclared(String name) {
                        return FAKES.containsKey(name);
                    }

                    @Override
                    public void addService(String name, IBinder service, boolean any, int dump) {
                        FAKES.put(name, service);
                    }
                };
        Framework.setServiceManager(alone);
    }

    /** Offers an implementation of an AIDL interface to this process alone. */
    public static <T extends IInterface> T fake(String name, Class<T> type, T service) {
        Binder binder = new Binder();
        binder.attachInterface(service, type.getName());
        fake(name, binder);
        return service;
    }

    /** Offers a binder to this process alone. */
    public static void fake(String name, IBinder service) {
        FAKES.put(name, service);
    }

    /** The process that serves a name of the machine's, or 0. */
    public static int pidOf(String name) {
        Parcel data = Parcel.obtain();
        Parcel reply = Parcel.obtain();
        try {
            int id = Carrier.checkService(name);
            return id >= 0 && Carrier.call(id, DEBUG_PID_TRANSACTION, data, reply, 0)
                    ? reply.readInt()
                    : 0;
        } catch (RemoteException e) {
            return 0;
        } finally {
            data.recycle();
            reply.recycle();
        }
    }

    @Override
    public IBinder getService(String name) throws RemoteException {
        return checkService(name);
    }

    @Override
    public IBinder checkService(String name) throws RemoteException {
        if (FAKES.containsKey(name)) {
            return FAKES.get(name);
        }
        int id = Carrier.checkService(machineName(name));
        return id < 0 ? null : Carrier.binderOf(id);
    }

    /** RIL asks this of each HAL that the device's manifest may list. */
    @Override
    public boolean isDeclared(String name) {
        return FAKES.containsKey(name);
    }

    @Override
    public void addService(String name, IBinder service, boolean isolated, int dumpPriority)
            throws RemoteException {
        Carrier.addService(machineName(name), Carrier.numberOf(service));
    }

    private static String machineName(String name) {
        return name.equals("isms") ? isms : name;
    }
}
