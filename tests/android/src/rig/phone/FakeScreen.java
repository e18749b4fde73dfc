package rig.phone;

import android.content.DialogInterface;
import android.os.Handler;
import android.os.Looper;
import android.os.Message;
import com.android.internal.telephony.SMSDispatcher;
import java.util.Map;
import rig.Event;
import rig.Link;
import rig.Reflect;

/**
 * The user in front of the dialogs. A JVM cannot draw them, so each is stopped as it measures the
 * app's label, and its buttons are pressed behind the screen.
 */
public final class FakeScreen implements Looper.Observer {
    /** A dialog is being built, about the app with this label as this user has it installed. */
    public record Asked(String label, int user) implements Event {}

    /** Stops one of stock's dialogs. The main thread catches it and carries on. */
    static final class Undrawn extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    /** The message that made stock's dispatcher begin its newest dialog. */
    private static volatile Message stockQuestion;

    FakeScreen() {}

    /** Stops one of the shim's dialogs. The shim logs this error, and goes on waiting. */
    static LinkageError noGraphics() {
        return new LinkageError("the rig has no graphics");
    }

    static void reportDialog(String label, int user) {
        Link.report(new Asked(label, user));
    }

    /** Allows the text that the newest dialog is about, be it stock's dialog or the shim's. */
    public static void allow(PhoneProcess phone) {
        // The test hears of a dialog before the main thread has left it.
        phone.awaitIdle();
        Message question = stockQuestion;
        stockQuestion = null;
        if (question == null) {
            press(phone, DialogInterface.BUTTON_POSITIVE, false);
        } else {
            question.what = Reflect.get(SMSDispatcher.class, "EVENT_SEND_CONFIRMED_SMS");
            question.sendToTarget();
        }
    }

    /** Presses a DialogInterface.BUTTON_* of the shim's newest dialog, its box ticked or not. */
    public static void press(PhoneProcess phone, int button, boolean remember) {
        Object controller = phone.phone(0).getIccSmsInterfaceManager().mDispatchersController;
        Object shim = Reflect.get(controller, "mShim");
        Object dialogs = Reflect.get(shim, "mDialogs");
        Map<Long, DialogInterface.OnClickListener> open = Reflect.get(dialogs, "mQuestions");
        Runnable press =
                () -> {
                    var newest = open.get(open.keySet().stream().max(Long::compare).orElseThrow());
                    Reflect.set(newest, "mRemember", remember);
                    newest.onClick(null, button);
                };
        new Handler(Looper.getMainLooper()).post(press);
    }

    @Override
    public Object messageDispatchStarting() {
        return null;
    }

    @Override
    public void messageDispatched(Object token, Message message) {}

    @Override
    public void dispatchingThrewException(Object token, Message message, Exception thrown) {
        if (thrown instanceof Undrawn) {
            stockQuestion = Message.obtain(message);
        }
    }
}
