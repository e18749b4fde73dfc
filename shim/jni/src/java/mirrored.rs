//! Every struct and enum that crosses the seam, with its Java class.

use ismsd::platform::shim::wire;
use jni::objects::{JObject, JValue, JValueOwned};
use jni::signature::ReturnType;
use jni::JNIEnv;

use super::classes::{mismatch, Class};
use super::convert::present;
use super::{camel_case, mirror, Classes, Crossing, FromJava, JavaType, Result, ToJava};
use crate::bridge::relay;
use crate::cdma;

// An app's call.

java_class!(wire::Call = "Task$Call": ToJava { uid, pid, code, pieces });
java_class!(wire::ParcelChunk = "Task$ParcelChunk": ToJava { words, binder });
java_class!(wire::Replayed = "Task$Replayed": FromJava { reply, exception, message, admitted });
java_class!(wire::Body = "Task$Body": ToJava, FromJava { texts, split, port, data });
java_class!(wire::Admission = "Admission": FromJava {
    slot, subscription, uid, package as package_name, destination, smsc, body, sent, delivery,
    priority, validity, expect_more, app_message_id, row, persist, default_app, legacy_results,
    emergency, emergency_over_ims, emergency_callback_mode, short_code_category, premium_choice,
    carrier_service, locking_tables, single_tables, cdma_ascii, rate_parts, rate_window_ms,
    ims_retries, ims_retries_over_ims, ims_retry_pause_ms,
});

// Sending.

java_class!(wire::Question = "Task$Question": ToJava {
    id, slot, reason, uid, package as package_name, destination,
});
java_enum!(wire::Reason = "Task$Reason" {
    RateLimit = RATE_LIMIT, PossiblyPremium = POSSIBLY_PREMIUM, Premium = PREMIUM,
});
java_enum!(wire::Answer = "Task$Answer" { Allow = ALLOW, Deny = DENY, Never = NEVER });
java_class!(wire::Offer = "Task$Offer": ToJava {
    id, slot, subscription, destination, report, body,
});
java_class!(wire::Fire = "Task$Fire": ToJava { intents, code, extras, unknown });
java_class!(wire::PartResult = "Task$PartResult": ToJava {
    id, intent, slot, code, format, ims, unknown, error_code, send_next, app_message_id, sent_to,
    row, write,
});
java_class!(wire::Row = "Task$Row": ToJava {
    failed, error_code, subscription, address, texts, creator, awaits_report,
});
java_class!(wire::Report = "Task$Report": ToJava { intent, row, row_status, format, pdu });

// Receiving.

java_class!(wire::Received = "Task$Received": ToJava {
    id, slot, subscription, format, pdus, missing, from, timestamp, class_zero, type_zero,
    for_apps, voicemail, port, wap_push,
});
java_class!(cdma::Broadcast = "Ril$CdmaBroadcast": ToJava {
    broadcast, teleservice, category, address, bearer_data,
});

// The radio.

java_class!(relay::Service = "Ril$Service": FromJava {
    on, in_service, cdma, modem_ims, ims_service,
});
java_class!(relay::Arrival = "Ril$Arrival": FromJava { id, format, pdu, report });
java_class!(relay::Acknowledgement = "Ril$Acknowledgement": ToJava {
    arrival, success, cause, pdu,
});
java_class!(relay::Submission = "Ril$Submission": ToJava {
    way, cdma, smsc, pdu, expect_more, retry, reference,
});
java_enum!(relay::Way = "Ril$Way" {
    Circuit = CIRCUIT, ModemIms = MODEM_IMS, ImsService = IMS_SERVICE,
});
java_class!(relay::RadioReply = "Ril$Reply": FromJava {
    ticket, error, reference, error_code, status_words, data,
});
