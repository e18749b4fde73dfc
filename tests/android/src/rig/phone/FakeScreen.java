package rig.phone;

import android.content.DialogInterface;
import android.os.Handler;
import android.os.Looper;
import java.util.Map;
import rig.Event;
import rig.Link;
import rig.Reflect;

/**
 * The user in front of the shim's dialogs. A JVM cannot draw them, so each is stopped as its
 * building starts, and its buttons are pressed through its listener.
 */
public final class FakeScreen {
    /** The shim has begun to build a dialog. */
    public record Asked() implements Event {}

    private FakeScreen() {}

    /** A dialog's first need is a theme. The shim logs this error, and goes on waiting. */
    static LinkageError noGraphics() {
        Link.report(new Asked());
        return new LinkageError("the rig has no graphics");
    }

    /** Presses a DialogInterface.BUTTON_* of the newest dialog, with its box ticked or not. */
    public static void press(PhoneProcess phone, int button, boolean remember) {
        Object controller = phone.phone(0).getIccSmsInterfaceManager().mDispatchersController;
        Object shim = Reflect.get(controller, "mShim");
        Object dialogs = Reflect.get(shim, "mDialogs");
        Map<Long, DialogInterface.OnClickListener> open = Reflect.get(dialogs, "mQuestions");
        new Handler(Looper.getMainLooper())
                .post(
                        () -> {
                            var newest =
                                    open.get(
                                            open.keySet().stream()
                                                    .max(Long::compare)
                                                    .orElseThrow());
                            Reflect.set(newest, "mRemember", remember);
                            newest.onClick(null, button);
                        });
    }
}
