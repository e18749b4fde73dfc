package rig;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** What has arrived from other processes and the test has not yet taken. */
public final class Mailbox {
    private final List<Object> items = new ArrayList<>();

    synchronized void add(Object item) {
        items.add(item);
        notifyAll();
    }

    /** Waits for the oldest item that fits, and takes it. */
    public synchronized <T> T next(Class<T> type, Predicate<T> wanted) {
        Patience patience =
                new Patience(type == Link.Outcome.class ? Patience.START : Patience.EVENT);
        while (true) {
            for (int i = 0; i < items.size(); i++) {
                if (type.isInstance(items.get(i)) && wanted.test(type.cast(items.get(i)))) {
                    return type.cast(items.remove(i));
                }
            }
            patience.check(() -> "a " + type.getSimpleName() + "; there is only " + items);
            patience.waitOn(this);
        }
    }

    /** Takes all that have arrived and fit. */
    public synchronized <T> List<T> drain(Class<T> type, Predicate<T> wanted) {
        List<T> taken =
                items.stream().filter(type::isInstance).map(type::cast).filter(wanted).toList();
        items.removeAll(taken);
        return taken;
    }

    synchronized void clear() {
        items.clear();
    }
}
