package rig;

import android.telephony.SmsMessage;
import java.io.File;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.json.JSONException;
import org.json.JSONObject;
import rig.Event.Ack;
import rig.Event.Broadcast;
import rig.Event.Submit;
import rig.binder.Services;
import rig.phone.PhoneProcess;

/**
 * A phone with two SIMs as a test drives it: stock Android, or Android with ismsd. The test plays
 * the modem. Processes are kept from test to test, since each takes seconds to start.
 */
public final class Device {
    /** The subscription in each slot. They differ from the slots' numbers, to show any mix-up. */
    public static final List<Integer> SUB_IDS = List.of(7, 9);

    /** The daemon's rate limit, which is above what the tests send in a minute. */
    public static final int RATE_PARTS = 150;

    /** Code for the phone process to run, off its main thread: see {@link Link.Task}. */
    public interface Query<T> extends Serializable {
        T run(PhoneProcess phone) throws Exception;
    }

    /** A {@link Query} without a result. */
    public interface Action extends Serializable {
        void run(PhoneProcess phone) throws Exception;
    }

    /** What is installed in /system_ext: see tests/android/guest. */
    public enum Image {
        STOCK,
        ISMSD,
        ISMSD_WITHOUT_LIBRARY,
        /** The partition is writable, as it is after `adb remount`. */
        ISMSD_REMOUNTED,
        /** The jar names a field differently from the JNI library. */
        ISMSD_WITH_MISSPELT_FIELD
    }

    private static final String LIBFAKETIME = "/usr/lib/x86_64-linux-gnu/faketime/libfaketime.so.1";
    private static final Device STOCK = new Device("stock", "stock.isms");
    private static final Device ISMSD = new Device("ismsd", "isms");

    /** What the phone process has reported. It outlives the process. */
    public final Mailbox events = new Mailbox();

    private final String name;
    private final String service;
    private Child phone;
    private Child daemon;
    private Child modem;
    private List<String> environment = List.of();
    private boolean usual;
    private boolean unbootable;

    private Device(String name, String service) {
        this.name = name;
        this.service = service;
    }

    /** Stock Android, running and with every fake at its default. */
    public static Device stock() {
        if (!STOCK.isUsual()) {
            STOCK.boot(() -> STOCK.startPhone(Image.STOCK));
        }
        return STOCK.reset();
    }

    /** Android with ismsd serving `isms`, and with every fake at its default. */
    public static Device ismsd() {
        if (!ISMSD.isUsual() || !ISMSD.isServedByDaemon()) {
            ISMSD.boot(
                    () -> {
                        ISMSD.startDaemon();
                        ISMSD.startPhone(Image.ISMSD);
                        ISMSD.awaitDaemonServing();
                    });
        }
        return ISMSD.reset();
    }

    /** A device that does not start is tried only once, rather than for every test. */
    private void boot(Runnable steps) {
        if (unbootable) {
            throw new AssertionError(name + " did not start: see the first failure");
        }
        unbootable = true;
        wipe();
        steps.run();
        unbootable = false;
    }

    /** The ismsd device with nothing running and no data, for a test to start its own way. */
    public static Device switchedOff() {
        return ISMSD.wipe();
    }

    /** After a failed test, whatever it left under way must not reach the next. */
    static void distrustAll() {
        STOCK.usual = false;
        ISMSD.usual = false;
    }

    private boolean isUsual() {
        return usual && phone.isAlive();
    }

    private Device wipe() {
        usual = false;
        killPhone();
        killDaemon();
        if (modem != null) {
            modem.kill();
        }
        events.clear();
        Shell.run("sh", "/repo/tests/android/guest", "wipe", name);
        return this;
    }

    private Device reset() {
        run(PhoneProcess::reset);
        events.clear();
        usual = true;
        return this;
    }

    /** Starts the phone process, with JVM options such as system properties, and waits for it. */
    public void startPhone(Image image, String... options) {
        usual &= image == Image.ISMSD && options.length == 0;
        Patience.until("the old `isms` to go", () -> phone == null || servingPid() != phone.pid());
        List<String> mounts =
                List.of("sh", "/repo/tests/android/guest", "phone", name, image.name());
        List<String> jvm = Child.jvm(List.of(options), PhoneProcess.class, service);
        phone = new Child(name + "-phone", Child.join(mounts, Child.as(Identity.PHONE.uid, jvm)));
        phone.linked(events);
        run(PhoneProcess::awaitIdle);
    }

    /** SIGKILL. */
    public void killPhone() {
        if (phone != null) {
            phone.kill();
        }
    }

    /** Starts the daemon on the state that the last one left, and waits until it is registered. */
    public void startDaemon(String... extraOptions) {
        usual &= extraOptions.length == 0;
        // However slow the machine, the daemon must wait for a phone process that is restarting.
        List<String> options =
                List.of("--platform", "shim", "--shim-wait", "600", "--rate-parts", "" + RATE_PARTS);
        launchDaemon(Child.join(options, List.of(extraOptions)).toArray(String[]::new));
        Patience.until("`ismsd` to be registered", () -> Services.pidOf("ismsd") == daemon.pid());
    }

    /** Replaces the daemon with one whose clocks are so much later. Only the daemon's move. */
    public void skipAhead(Duration time) {
        usual = false;
        killDaemon();
        environment = List.of("LD_PRELOAD=" + LIBFAKETIME, "FAKETIME=+" + time.toSeconds());
        try {
            startDaemon();
        } finally {
            environment = List.of();
        }
        awaitDaemonServing();
    }

    /** Starts the daemon as on Linux, with the simulated modem and no phone process. */
    public void startStandalone(Identity allowed, String... modemOptions) {
        String rild = "/run/" + name + "/rild";
        List<String> command =
                Child.join(List.of("smsctl", "modem", "--socket", rild), List.of(modemOptions));
        modem = new Child("modem", Child.as(Identity.PHONE.uid, command));
        Patience.until("the modem's socket", new File(rild)::exists);
        launchDaemon("--rild", rild, "--listen", "binder:", "--allow-uid", "" + allowed.uid);
        awaitDaemonServing();
    }

    private void launchDaemon(String... options) {
        List<String> command = Child.join(List.of("env"), environment);
        command.addAll(List.of("ismsd", "--state", "/run/" + name + "/daemon"));
        if (!"release".equals(System.getenv("ISMSD_PROFILE"))) {
            command.add("-v");
        }
        daemon =
                new Child(
                        "ismsd",
                        Child.as(Identity.PHONE.uid, Child.join(command, List.of(options))));
    }

    /** SIGKILL. */
    public void killDaemon() {
        if (daemon != null) {
            daemon.kill();
        }
    }

    /** Takes a step in the course of which the daemon must stop by itself, with status 0. */
    public void expectDaemonToStop(Runnable step) {
        daemon.expectEnd(step);
    }

    public int daemonPid() {
        return daemon.pid();
    }

    public boolean isServedByDaemon() {
        return daemon != null && servingPid() == daemon.pid();
    }

    public boolean isServedByPhone() {
        return servingPid() == phone.pid();
    }

    public void awaitDaemonServing() {
        Patience.until("the daemon to serve `isms`", this::isServedByDaemon);
    }

    private int servingPid() {
        return Services.pidOf(service);
    }

    /** Runs smsctl as a user, and returns its output. A failure is an AssertionError. */
    public String smsctl(int uid, String... arguments) {
        List<String> command = Child.join(List.of("smsctl", "--socket", "binder:"), List.of(arguments));
        return Shell.run(Child.as(uid, command).toArray(String[]::new));
    }

    /** The daemon's dump, as a user sees it. A refusal is an AssertionError. */
    public JSONObject status(int uid) {
        try {
            return new JSONObject(smsctl(uid, "status", "--json"));
        } catch (JSONException e) {
            throw new AssertionError(e);
        }
    }

    /** One of the daemon's totals. */
    public long counter(String name) {
        return status(0).optJSONObject("counters").optLong(name);
    }

    public App app(Identity identity) {
        return new App(identity, service);
    }

    public <T> T query(Query<T> query) {
        return phone.call(() -> query.run(PhoneProcess.instance()));
    }

    public void run(Action action) {
        query(
                phone -> {
                    action.run(phone);
                    return null;
                });
    }

    /** The next part that the modem is asked to send. */
    public Submit nextSubmit() {
        return events.next(Submit.class, any -> true);
    }

    /** The modem has sent a part, under this TP-MR. */
    public void accept(Submit submit, int reference) {
        answer(submit, 0, reference, -1);
    }

    /** The modem's answer: a RadioError, the TP-MR, and the network's cause or -1. */
    public void answer(Submit submit, int error, int reference, int cause) {
        run(phone -> phone.radio(submit.slot()).answer(submit.id(), error, reference, cause));
    }

    /** Accepts each part of a message, under references counting up, and returns them. */
    public List<Submit> acceptAll(App.Sending sending, int firstReference) {
        List<Submit> parts = new ArrayList<>();
        while (parts.size() < sending.sent().size()) {
            Submit part = nextSubmit();
            accept(part, firstReference + parts.size());
            parts.add(part);
        }
        return parts;
    }

    /** A 3GPP message, with its SMSC address, arrives on the first SIM. */
    public void receive(String pdu) {
        run(phone -> phone.radio(0).receive(SmsMessage.FORMAT_3GPP, pdu));
    }

    /** A status report arrives on the first SIM. */
    public void receiveReport(String pdu) {
        run(phone -> phone.radio(0).receiveReport(pdu));
    }

    public Ack nextAck() {
        return events.next(Ack.class, any -> true);
    }

    public Broadcast nextBroadcast() {
        return events.next(Broadcast.class, any -> true);
    }

    @Override
    public String toString() {
        return name;
    }
}
