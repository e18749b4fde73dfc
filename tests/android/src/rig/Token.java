package rig;

import android.app.PendingIntent;
import android.content.IIntentReceiver;
import android.content.IIntentSender;
import android.content.Intent;
import android.os.Bundle;
import android.os.IBinder;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import rig.Event.Fired;

/** Names a PendingIntent: a process under test makes it, and the test awaits its firings. */
public record Token(int id) implements Serializable {
    static final Mailbox FIRINGS = new Mailbox();
    private static final AtomicInteger LAST = new AtomicInteger();

    public Token() {
        this(LAST.incrementAndGet());
    }

    public static List<Token> several(int count) {
        return Stream.generate(Token::new).limit(count).toList();
    }

    /** In an app: the real PendingIntent, around a sender that Android's own stub decodes for. */
    public PendingIntent intent() {
        return new PendingIntent(
                new IIntentSender.Stub() {
                    @Override
                    public void send(
                            int code,
                            Intent fillIn,
                            String type,
                            IBinder allowlistToken,
                            IIntentReceiver finished,
                            String permission,
                            Bundle options) {
                        Link.report(new Fired(id, code, Event.Parcelled.of(fillIn)));
                    }
                });
    }

    /** In the test: waits for the next firing. */
    public Fired next() {
        return FIRINGS.next(Fired.class, fired -> fired.token() == id);
    }

    /** In the test: the firings that have arrived and were not yet taken. */
    public List<Fired> drain() {
        return FIRINGS.drain(Fired.class, fired -> fired.token() == id);
    }
}
