package rig.phone;

import android.os.Binder;
import android.telephony.SmsManager;
import android.telephony.SmsMessage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.List;
import rig.App;
import rig.Device;
import rig.Event;
import rig.Identity;
import rig.Link;
import rig.Token;
import rig.binder.Services;

/** Sends and receives once on the host, only to list the classes that the tests will load. */
public final class Rehearsal {
    private static final String HELLO = "00040B915155550501F000006210210000000005E8329BFD06";
    /** A text with digits, which Android 17 searches for a one-time code. */
    private static final String ONE_TWO = "00040B915155550501F0000062102100000000023119";

    private Rehearsal() {}

    public static void main(String[] args) throws Exception {
        Link.open();
        Services.startAlone();
        PhoneProcess.start();
        Thread.setDefaultUncaughtExceptionHandler(
                (thread, thrown) -> {
                    thrown.printStackTrace();
                    Runtime.getRuntime().halt(1);
                });
        new Thread(Rehearsal::act).start();
        PhoneProcess.loop();
    }

    private static void act() {
        PhoneProcess phone = PhoneProcess.instance();
        phone.reset();
        SmsManager manager = App.manager(Device.SUB_IDS.get(0));
        List<Token> sent = Token.several(2);
        Binder.restoreCallingIdentity((long) Identity.SENDER.uid << 32 | 1);
        manager.sendMultipartTextMessage(
                "+15555550100", null, manager.divideMessage("й".repeat(99)), App.intents(sent), null);
        phone.radio(0).answer(0, 0, 1, -1);
        phone.radio(0).answer(1, 0, 2, -1);
        phone.radio(0).receive(SmsMessage.FORMAT_3GPP, HELLO);
        phone.radio(0).receive(SmsMessage.FORMAT_3GPP, ONE_TWO);
        phone.awaitIdle();
        phone.context.providers.messages();
        copy((Link.Task<?>) () -> sent);
        copy(new Event.RadioCall(0, "")).toString();
        Runtime.getRuntime().exit(0);
    }

    private static Object copy(Object value) {
        try {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            new ObjectOutputStream(bytes).writeObject(value);
            return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        } catch (IOException | ClassNotFoundException e) {
            throw new IllegalStateException(e);
        }
    }
}
