package rig;

import android.app.PendingIntent;
import android.os.ServiceManager;
import android.telephony.SmsManager;
import android.telephony.TelephonyManager;
import com.android.internal.telephony.ISms;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import rig.binder.Services;

/** An app in a process of its own, under its true uid. The phones share these processes. */
public final class App {
    /** Code for an app to run: see {@link Link.Task}. */
    public interface Action extends Serializable {
        void run() throws Exception;
    }

    /** A message under way: an intent for each part, and one for the last part's reports. */
    public record Sending(List<Token> sent, Token delivered) {}

    private static final Map<Identity, Child> PROCESSES = new ConcurrentHashMap<>();

    private final Identity identity;
    private final String service;

    App(Identity identity, String service) {
        this.identity = identity;
        this.service = service;
    }

    /** The app's process. */
    public static void main(String[] args) throws Exception {
        Link.open();
        Services.start();
        Link.serve();
    }

    /** In an app: the real proxy, for the methods that SmsManager does not offer. */
    public static ISms isms() {
        return ISms.Stub.asInterface(ServiceManager.getService("isms"));
    }

    /** In an app: the manager for a subscription, got as Messaging gets it. */
    @SuppressWarnings("deprecation")
    public static SmsManager manager(int subId) {
        return SmsManager.getSmsManagerForSubscriptionId(subId);
    }

    /** In an app: the intents for some tokens. */
    public static ArrayList<PendingIntent> intents(List<Token> tokens) {
        ArrayList<PendingIntent> intents = new ArrayList<>();
        tokens.forEach(token -> intents.add(token == null ? null : token.intent()));
        return intents;
    }

    public <T> T call(Link.Task<T> task) {
        String name = service;
        return process()
                .call(
                        () -> {
                            if (!Services.isms.equals(name)) {
                                Services.isms = name;
                                Reflect.set(TelephonyManager.class, "sISms", null);
                            }
                            return task.run();
                        });
    }

    public void run(Action action) {
        call(
                () -> {
                    action.run();
                    return null;
                });
    }

    /** Sends on the first SIM, and asks for a report. */
    public Sending send(String to, String text) {
        return send(Device.SUB_IDS.get(0), to, text, true);
    }

    /** Makes the calls of Messaging's SmsSender. */
    public Sending send(int subId, String to, String text, boolean report) {
        ArrayList<String> parts = call(() -> manager(subId).divideMessage(text));
        List<Token> sent = Token.several(parts.size());
        Token delivered = new Token();
        List<Token> reports = new ArrayList<>(Collections.nCopies(parts.size(), null));
        reports.set(parts.size() - 1, report ? delivered : null);
        run(
                () ->
                        manager(subId)
                                .sendMultipartTextMessage(
                                        to, null, parts, intents(sent), intents(reports)));
        return new Sending(sent, delivered);
    }

    /** Kills the app's process. Its next call starts another. */
    public void kill() {
        process().kill();
    }

    private Child process() {
        return PROCESSES.compute(identity, (key, old) -> old != null && old.isAlive() ? old : start());
    }

    private Child start() {
        List<String> jvm = Child.jvm(List.of(), App.class, identity.name());
        return new Child(identity.packageName, Child.as(identity.uid, jvm)).linked(Token.FIRINGS);
    }
}
