package android.os;

/** Android's own layout: a size, a magic number, a count, then keys and typed values. */
parcelable Bundle rust_type "crate::parcelables::Bundle";
