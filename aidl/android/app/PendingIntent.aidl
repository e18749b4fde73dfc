package android.app;

/** One binder, an IIntentSender, with no size before it. */
parcelable PendingIntent rust_type "crate::parcelables::PendingIntent";
