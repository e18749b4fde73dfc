package rig;

/** The failure of a test that ran to its end, after which the devices need no restart. */
public final class Mismatch extends AssertionError {
    private static final long serialVersionUID = 1;

    public Mismatch(String message) {
        super(message);
    }
}
