package rig.binder;

import android.os.Binder;
import android.os.IBinder;
import android.os.Parcel;
import android.os.RemoteException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Objects;
import rig.Reflect;

/**
 * Carries binder calls between this JVM and the kernel driver, through AOSP's libbinder. Its native
 * half is tests/libbinder/carrier. A parcel crosses as a {@code long[]}, in which each item is a
 * 32-bit word or a binder's number.
 */
final class Carrier {
    private static final long BINDER = 1L << 32;
    private static final int FLAT_BINDER_SIZE = 24;

    /** The third word of a request names the sender's build: "SYST" on a device, "UNKN" here. */
    private static final int MARKER = 2;

    private static final long DEVICE_MARKER = 0x53595354;
    private static final long HOST_MARKER = 0x554e4b4e;

    private static final Map<IBinder, Integer> NUMBERS = new IdentityHashMap<>();
    private static final Map<Integer, IBinder> BINDERS = new HashMap<>();

    private Carrier() {}

    static void start() throws RemoteException {
        System.load(System.getProperty("rig.carrier"));
        open();
    }

    static synchronized int numberOf(IBinder binder) throws RemoteException {
        if (!NUMBERS.containsKey(binder)) {
            enter(export(Objects.toString(binder.getInterfaceDescriptor(), "")), binder);
        }
        return NUMBERS.get(binder);
    }

    static synchronized IBinder binderOf(int id) {
        if (!BINDERS.containsKey(id)) {
            enter(id, new RemoteBinder(id));
        }
        return BINDERS.get(id);
    }

    private static void enter(int id, IBinder binder) {
        NUMBERS.put(binder, id);
        BINDERS.put(id, binder);
    }

    /** Calls a binder of another process. False if it does not know the code. */
    static boolean call(int id, int code, Parcel data, Parcel reply, int flags)
            throws RemoteException {
        long[] request = read(data);
        if (request.length > MARKER && request[MARKER] == HOST_MARKER) {
            request[MARKER] = DEVICE_MARKER;
        }
        long[] answer = transact(id, code, request, flags);
        if (answer != null && reply != null) {
            write(answer, reply);
        }
        return answer != null;
    }

    /** A call from another process, which enters where libbinder's would. */
    private static long[] onTransact(int id, int code, long[] request, int flags, int uid, int pid)
            throws ReflectiveOperationException, RemoteException {
        if (request.length > MARKER && request[MARKER] == DEVICE_MARKER) {
            request[MARKER] = HOST_MARKER;
        }
        Method entry =
                Binder.class.getDeclaredMethod(
                        "execTransact", int.class, long.class, long.class, int.class);
        entry.setAccessible(true);
        Parcel data = Parcel.obtain();
        Parcel reply = Parcel.obtain();
        write(request, data);
        long outer = Binder.clearCallingIdentity();
        Binder.restoreCallingIdentity((long) uid << 32 | pid);
        try {
            Object known = entry.invoke(binderOf(id), code, pointer(data), pointer(reply), flags);
            return known.equals(true) ? read(reply) : null;
        } catch (InvocationTargetException e) {
            // As on a device: an exception without a code is logged, and the call is unknown.
            e.getCause().printStackTrace();
            return null;
        } finally {
            Binder.restoreCallingIdentity(outer);
            data.recycle();
            reply.recycle();
        }
    }

    private static void died(int id) {
        ((RemoteBinder) binderOf(id)).died();
    }

    private static long pointer(Parcel parcel) {
        return Reflect.<Long>get(parcel, "mNativePtr");
    }

    private static long[] read(Parcel parcel) throws RemoteException {
        long[] items = new long[parcel.dataSize() / 4];
        int count = 0;
        parcel.setDataPosition(0);
        while (parcel.dataAvail() > 0) {
            boolean binder =
                    parcel.dataAvail() > FLAT_BINDER_SIZE
                            && parcel.hasBinders(parcel.dataPosition(), FLAT_BINDER_SIZE);
            items[count++] =
                    binder
                            ? BINDER + numberOf(parcel.readStrongBinder())
                            : Integer.toUnsignedLong(parcel.readInt());
        }
        return Arrays.copyOf(items, count);
    }

    private static void write(long[] items, Parcel parcel) {
        for (long item : items) {
            if (item >= BINDER) {
                parcel.writeStrongBinder(binderOf((int) item));
            } else {
                parcel.writeInt((int) item);
            }
        }
        parcel.setDataPosition(0);
    }

    private static native void open() throws RemoteException;

    private static native int export(String descriptor) throws RemoteException;

    private static native long[] transact(int id, int code, long[] data, int flags)
            throws RemoteException;

    static native boolean watch(int id);

    static native int checkService(String name) throws RemoteException;

    static native void addService(String name, int id) throws RemoteException;
}
