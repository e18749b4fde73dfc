package android.content;

/** Android 15's own layout. Results are in its extras. */
parcelable Intent rust_type "crate::parcelables::Intent";
