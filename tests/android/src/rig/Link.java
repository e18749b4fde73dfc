package rig;

import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.function.Consumer;

/** A child JVM's end of its pipes to the test: tasks come in, results and events go out. */
public final class Link {
    /** Code for a child to run. It may capture only serializable values, so not the test itself. */
    public interface Task<T> extends Serializable {
        T run() throws Exception;
    }

    record Outcome(Object value, Throwable thrown) implements Serializable {}

    private static ObjectOutputStream out;
    private static volatile Consumer<Event> listener = Link::send;

    private Link() {}

    /** Takes over standard output. As on a device, an uncaught exception ends the process. */
    public static void open() throws IOException {
        out =
                new ObjectOutputStream(
                        new BufferedOutputStream(new FileOutputStream(FileDescriptor.out)));
        out.flush();
        System.setOut(System.err);
        Thread.setDefaultUncaughtExceptionHandler(
                (thread, thrown) -> {
                    thrown.printStackTrace();
                    Runtime.getRuntime().halt(1);
                });
    }

    /** Runs the test's tasks until it hangs up. */
    public static void serve() throws IOException, ClassNotFoundException {
        try (ObjectInputStream in = new ObjectInputStream(System.in)) {
            while (true) {
                send(run((Task<?>) in.readObject()));
            }
        } catch (EOFException e) {
            Runtime.getRuntime().halt(0);
        }
    }

    public static void report(Event event) {
        listener.accept(event);
    }

    /** Keeps this process's events from the test, and gives them to a listener here instead. */
    public static void divert(Consumer<Event> to) {
        listener = to;
    }

    private static Outcome run(Task<?> task) {
        try {
            return new Outcome(task.run(), null);
        } catch (Exception | AssertionError | LinkageError e) {
            return new Outcome(null, e);
        }
    }

    private static synchronized void send(Object message) {
        try {
            out.writeObject(message);
            out.reset();
            out.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
