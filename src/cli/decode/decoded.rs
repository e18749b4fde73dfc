//! One decoded PDU, in either format.

use serde_json::Value;

use crate::pdu::{self, Concat, Payload, Ports};

/// What joining needs from one PDU, and its own fields as a JSON object.
pub(super) struct DecodedPdu {
    pub fields: Value,
    pub address: Option<String>,
    pub concat: Option<Concat>,
    pub ports: Option<Ports>,
    pub payload: Option<Payload>,
}

/// Adds the keys of the object `more` to the object `fields`.
pub(super) fn extend(fields: &mut Value, more: Value) {
    if let (Value::Object(fields), Value::Object(more)) = (fields, more) {
        fields.extend(more);
    }
}

/// The date and time without the zone.
pub(super) fn local(time: pdu::Timestamp) -> String {
    pdu::Timestamp { zone: None, ..time }.to_string()
}
