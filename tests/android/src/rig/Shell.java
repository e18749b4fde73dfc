package rig;

import java.io.IOException;
import java.util.List;

/** Runs a command of the machine's to its end. */
public final class Shell {
    private Shell() {}

    /** Returns the command's output, or fails with it. */
    public static String run(String... command) {
        try {
            Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
            String output = new String(process.getInputStream().readAllBytes());
            if (process.waitFor() != 0) {
                throw new AssertionError(List.of(command) + " failed: " + output);
            }
            return output;
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(e);
        }
    }
}
