package rig.phone;

import android.hardware.radio.RadioError;
import android.hardware.radio.RadioIndicationType;
import android.hardware.radio.RadioResponseInfo;
import android.os.Binder;
import android.os.DeadObjectException;
import android.os.IInterface;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;
import rig.Reflect;
import rig.binder.Services;

/** One AIDL service of the radio HAL, such as IRadioMessaging/slot1, inside the phone process. */
final class FakeHal extends Binder {
    /** The version of the interfaces in Android 15. */
    private static final int VERSION = 3;

    /** A call from RIL. The arguments are those after the serial number. */
    record Request(FakeHal hal, String method, int serial, Object[] arguments) {
        @SuppressWarnings("unchecked")
        <T> T argument(int index) {
            return (T) arguments[index];
        }

        void succeed(Object... results) {
            respond(RadioError.NONE, results);
        }

        void respond(int error, Object... results) {
            RadioResponseInfo info = new RadioResponseInfo();
            info.serial = serial;
            info.error = error;
            Reflect.call(hal.responses, method + "Response", prepend(info, results));
        }
    }

    private final Consumer<Request> modem;
    private final List<DeathRecipient> recipients = new CopyOnWriteArrayList<>();
    private volatile Object responses;
    private volatile Object indications;
    private volatile boolean dead;

    private FakeHal(Consumer<Request> modem) {
        this.modem = modem;
    }

    /** Declares the service to this process, in place of any earlier one. */
    static FakeHal start(Class<? extends IInterface> type, int slot, Consumer<Request> modem) {
        FakeHal hal = new FakeHal(modem);
        hal.attachInterface(
                Reflect.implement(type, (self, method, args) -> hal.serve(method.getName(), args)),
                type.getName());
        Services.fake(type.getName() + "/slot" + (slot + 1), hal);
        return hal;
    }

    private Object serve(String method, Object[] args) throws DeadObjectException {
        if (method.equals("asBinder")) {
            return this;
        } else if (dead) {
            throw new DeadObjectException();
        } else if (method.equals("getInterfaceVersion")) {
            return VERSION;
        } else if (method.equals("setResponseFunctions")) {
            responses = args[0];
            indications = args[1];
        } else {
            Outside.call();
            Object[] rest = Arrays.copyOfRange(args, 1, args.length);
            modem.accept(new Request(this, method, (Integer) args[0], rest));
        }
        return null;
    }

    /** Calls a method of the indication interface, such as "newSms". */
    void indicate(String method, Object... args) {
        Reflect.call(indications, method, prepend(RadioIndicationType.UNSOLICITED, args));
    }

    void die() {
        dead = true;
        recipients.forEach(DeathRecipient::binderDied);
    }

    @Override
    public void linkToDeath(DeathRecipient recipient, int flags) {
        recipients.add(recipient);
    }

    @Override
    public boolean unlinkToDeath(DeathRecipient recipient, int flags) {
        return recipients.remove(recipient);
    }

    private static Object[] prepend(Object first, Object[] rest) {
        return Stream.concat(Stream.of(first), Stream.of(rest)).toArray();
    }
}
