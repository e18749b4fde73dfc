package android.net;

/** An int kind from 1 to 3, then the whole URI as a String8. */
parcelable Uri rust_type "crate::parcelables::Uri";
