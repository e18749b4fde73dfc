package rig.phone;

/** What the rig must write differently for Android 15. */
public final class Release {
    public static final int NUMBER = 15;

    private Release() {}
}
