package rig.phone;

/** What the rig must write differently for Android 17. */
public final class Release {
    public static final int NUMBER = 17;

    private Release() {}
}
