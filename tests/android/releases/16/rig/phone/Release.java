package rig.phone;

/** What the rig must write differently for Android 16. */
public final class Release {
    public static final int NUMBER = 16;

    private Release() {}
}
