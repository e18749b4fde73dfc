package rig;

import java.io.File;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A process that the test started. Its standard error goes to /out/NAME.log. */
final class Child {
    private static final List<Child> RUNNING = new CopyOnWriteArrayList<>();
    private static final int LOG_TAIL = 40;

    private final File log;
    private final Process process;
    private final Mailbox outcomes = new Mailbox();
    private ObjectOutputStream tasks;
    private Thread reader;

    Child(String name, List<String> command) {
        log = new File("/out", name + ".log");
        try {
            process = new ProcessBuilder(command).redirectError(Redirect.appendTo(log)).start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        RUNNING.add(this);
    }

    /** The command that runs another one under a uid. */
    static List<String> as(int uid, List<String> command) {
        String id = String.valueOf(uid);
        List<String> setpriv =
                List.of("/usr/bin/setpriv", "--reuid", id, "--regid", id, "--clear-groups");
        if (System.getenv("ISMSD_PROVIDER_FILE") != null) {
            // The benchmark's files are on the host, where they all belong to one user.
            String ownFiles = "+dac_override,+fowner";
            setpriv = join(setpriv, List.of("--inh-caps", ownFiles, "--ambient-caps", ownFiles));
        }
        return join(setpriv, command);
    }

    /** The command for a JVM like this one. */
    static List<String> jvm(List<String> options, Class<?> main, String argument) {
        return join(
                join(List.of("sh", "/repo/tests/android/guest", "jvm"), options),
                List.of(main.getName(), argument));
    }

    static List<String> join(List<String> first, List<String> second) {
        List<String> both = new ArrayList<>(first);
        both.addAll(second);
        return both;
    }

    /** Listens to a child that runs {@link Link}, and sorts its events into a mailbox. */
    Child linked(Mailbox events) {
        reader = new Thread(() -> read(events));
        reader.setDaemon(true);
        reader.start();
        return this;
    }

    private void read(Mailbox events) {
        try (ObjectInputStream in = new ObjectInputStream(process.getInputStream())) {
            while (true) {
                Object message = in.readObject();
                if (message instanceof Event.Fired) {
                    Token.FIRINGS.add(message);
                } else {
                    (message instanceof Event ? events : outcomes).add(message);
                }
            }
        } catch (IOException | ClassNotFoundException e) {
            // The child has gone. If it was not meant to, the next wait says so.
        }
    }

    /** Runs a task in the child. What it throws is thrown here. */
    @SuppressWarnings("unchecked")
    synchronized <T> T call(Link.Task<T> task) {
        try {
            if (tasks == null) {
                tasks = new ObjectOutputStream(process.getOutputStream());
            }
            tasks.writeObject(task);
            tasks.reset();
            tasks.flush();
        } catch (IOException e) {
            failIfAnyCrashed();
            throw new UncheckedIOException(e);
        }
        Link.Outcome outcome;
        try {
            outcome = outcomes.next(Link.Outcome.class, any -> true);
        } catch (AssertionError e) {
            // Its answer would be taken for the next task's.
            kill();
            throw e;
        }
        if (outcome.thrown() instanceof RuntimeException e) {
            throw e;
        } else if (outcome.thrown() != null) {
            throw new AssertionError(outcome.thrown());
        }
        return (T) outcome.value();
    }

    int pid() {
        return (int) process.pid();
    }

    boolean isAlive() {
        return process.isAlive();
    }

    /** Sends SIGKILL, and returns when the process has gone and its last events are in. */
    void kill() {
        RUNNING.remove(this);
        process.toHandle().destroyForcibly();
        try {
            process.waitFor();
            if (reader != null) {
                reader.join();
            }
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    void expectEnd(Runnable cause) {
        RUNNING.remove(this);
        cause.run();
        Patience.until(log.getName() + "'s process to end", () -> !isAlive());
        if (process.exitValue() != 0) {
            throw new AssertionError(obituary());
        }
    }

    static void failIfAnyCrashed() {
        for (Child child : RUNNING) {
            if (!child.isAlive() && RUNNING.remove(child)) {
                throw new AssertionError(child.obituary());
            }
        }
    }

    private String obituary() {
        try {
            List<String> lines = new String(Files.readAllBytes(log.toPath())).lines().toList();
            List<String> tail = lines.subList(Math.max(0, lines.size() - LOG_TAIL), lines.size());
            return "a process ended with status %d; %s ends:%n%s"
                    .formatted(process.exitValue(), log.getName(), String.join("\n", tail));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
