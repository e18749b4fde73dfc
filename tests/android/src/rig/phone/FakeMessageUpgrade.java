package rig.phone;

import android.os.Binder;
import android.os.IInterface;
import android.util.SparseArray;
import rig.Event;
import rig.Link;
import rig.Reflect;

/**
 * From Android 17 the default SMS app may offer to carry other apps' texts another way, such as by
 * RCS. This is that service in Messaging. It declines each text, which then goes as SMS.
 */
public final class FakeMessageUpgrade {
    /** The service was offered the text in this row of the provider. */
    public record Offer(String row) implements Event {}

    static final String ACTION = "android.service.messaging.AlternativeMessageTransportService";
    static final String PERMISSION = "android.permission.BIND_ALTERNATIVE_MESSAGE_TRANSPORT_SERVICE";

    private static final String SERVICE =
            "android.service.messaging.IAlternativeMessageTransportService";
    private static final int REJECTED = 2;

    private FakeMessageUpgrade() {}

    /** Installs it until the next reset. The older releases lack its interface, hence the names. */
    public static void install(PhoneProcess phone) {
        Object service =
                Reflect.implement(
                        Reflect.type(SERVICE),
                        (self, method, args) -> {
                            Link.report(new Offer(args[0].toString()));
                            return Reflect.call(args[1], "onUpgradeStatusAvailable", REJECTED);
                        });
        Binder binder = new Binder();
        binder.attachInterface((IInterface) service, SERVICE);
        phone.context.boundServices.put(ACTION, binder);
        forget();
    }

    /** Makes the framework look for the service again, as it does when the default app changes. */
    static void forget() {
        Class<?> controller = Reflect.type("android.telephony.MessageUpgradeController");
        Reflect.<SparseArray<?>>get(controller, "sUpgradeWorkers").clear();
    }
}
