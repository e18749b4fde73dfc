package com.android.internal.telephony;

/** An int length, then a byte[] of that length: one record of EF SMS. */
parcelable SmsRawData rust_type "crate::parcelables::SmsRawData";
