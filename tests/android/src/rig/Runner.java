package rig;

import java.util.Arrays;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.junit.runner.Description;
import org.junit.runner.JUnitCore;
import org.junit.runner.Request;
import org.junit.runner.Result;
import org.junit.runner.manipulation.Filter;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;
import rig.binder.Services;

/** Runs JUnit tests in the virtual machine, with a line for each. */
public final class Runner extends RunListener {
    private long started;
    private boolean failed;

    /** Takes a pattern to find in {@code Class.method}, then the test classes. */
    public static void main(String[] args) throws Exception {
        Services.start();
        Class<?>[] classes = new Class<?>[args.length - 1];
        for (int i = 0; i < classes.length; i++) {
            classes[i] = Class.forName(args[i + 1]);
        }
        Request request = Request.classes(classes).filterWith(matching(args[0]));
        nameThoseLeftOut(request.getRunner().getDescription());
        JUnitCore junit = new JUnitCore();
        junit.addListener(new Runner());
        Result result = junit.run(request.filterWith(filter(Runner::fitsRelease)));
        int failures = result.getFailureCount();
        System.out.printf("%d passed, %d failed%n", result.getRunCount() - failures, failures);
        Runtime.getRuntime().halt(result.wasSuccessful() ? 0 : 1);
    }

    private static Filter matching(String regex) {
        Pattern pattern = Pattern.compile(regex);
        return filter(test -> pattern.matcher(name(test)).find());
    }

    private static boolean fitsRelease(Description test) {
        ReleaseLimit limit = test.getAnnotation(ReleaseLimit.class);
        return limit == null
                || Framework.RELEASE <= limit.last() && Framework.RELEASE != limit.except();
    }

    private static void nameThoseLeftOut(Description test) {
        test.getChildren().forEach(Runner::nameThoseLeftOut);
        if (!fitsRelease(test)) {
            String why = test.getAnnotation(ReleaseLimit.class).why();
            System.out.printf("not on Android %d: %s: %s%n", Framework.RELEASE, name(test), why);
        }
    }

    private static Filter filter(Predicate<Description> wanted) {
        return new Filter() {
            @Override
            public boolean shouldRun(Description test) {
                return test.isTest()
                        ? wanted.test(test)
                        : test.getChildren().stream().anyMatch(this::shouldRun);
            }

            @Override
            public String describe() {
                return "the pattern and the release";
            }
        };
    }

    private static String name(Description test) {
        return test.getClassName() + "." + test.getMethodName();
    }

    @Override
    public void testStarted(Description test) {
        started = System.nanoTime();
        failed = false;
    }

    @Override
    public void testFailure(Failure failure) {
        failed = true;
        if (!(failure.getException() instanceof Mismatch)) {
            Device.distrustAll();
        }
        System.out.println("FAILED " + name(failure.getDescription()));
        Arrays.stream(failure.getTrimmedTrace().split("\n"))
                .forEach(line -> System.out.println("    " + line));
    }

    @Override
    public void testFinished(Description test) {
        if (!failed) {
            System.out.printf("ok %s (%.1f s)%n", name(test), (System.nanoTime() - started) / 1e9);
        }
    }
}
