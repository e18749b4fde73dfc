//! The JSON keys of a 3GPP2 message.

use serde_json::{json, Value};

use super::decoded::{extend, local, DecodedPdu};
use crate::pdu::cdma::{
    self, BearerData, Encoding, Incoming, Message, Teleservice, TransportType, UserData,
};
use crate::pdu::{hex, Class, DecodeError, Field};

/// The forms that a 3GPP2 message is found in.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
pub(super) enum LayoutOption {
    /// The transport layer, as on the air
    Transport,
    /// Only the bearer data's subparameters
    BearerData,
    /// A status octet and a length, then the transport layer
    RuimRecord,
    /// Android's form of an outgoing message
    AndroidSubmit,
    /// Android's form of an incoming message, as in the `pdus` extra
    AndroidPdu,
}

pub(super) fn explain(
    bytes: &[u8],
    layout: LayoutOption,
    fields: &mut Vec<Field>,
) -> Result<DecodedPdu, DecodeError> {
    let message = match layout {
        LayoutOption::Transport => Message::explain(bytes, cdma::Layout::Transport, fields)?,
        LayoutOption::RuimRecord => Message::explain(bytes, cdma::Layout::RuimRecord, fields)?,
        LayoutOption::AndroidSubmit => {
            Message::explain(bytes, cdma::Layout::AndroidSubmit, fields)?
        }
        LayoutOption::AndroidPdu => Message::explain(bytes, cdma::Layout::AndroidPdu, fields)?,
        LayoutOption::BearerData => {
            BearerData::explain(bytes, fields)?;
            Message { bearer: bytes.to_vec(), ..Message::default() }
        }
    };
    let mut part = DecodedPdu {
        fields: transport(&message),
        address: Some(message.address.text()).filter(|address| !address.is_empty()),
        concat: None,
        ports: None,
        payload: None,
    };
    if message.bearer.is_empty() || message.teleservice == Teleservice::MWI {
        return Ok(part);
    }
    let bearer = message.bearer_data()?;
    extend(&mut part.fields, subparameters(&bearer));
    let segment = match message.receive()? {
        Incoming::Segment(segment) => segment,
        _ => message.segment(&bearer),
    };
    let has_data = bearer.user_data.is_some() || !bearer.multiple_encoding.is_empty();
    (part.concat, part.ports) = (segment.concat, segment.ports);
    part.payload = has_data.then_some(segment.payload);
    Ok(part)
}

fn transport(message: &Message) -> Value {
    json!({
        "format": "3gpp2",
        "kind": (message.kind == TransportType::Acknowledge).then_some("acknowledge"),
        "teleservice": Some(message.teleservice.0).filter(|&teleservice| teleservice != 0),
        "category": (message.kind == TransportType::Broadcast).then_some(message.category),
    })
}

fn subparameters(bearer: &BearerData) -> Value {
    let (data, reply) = (bearer.user_data.as_ref(), bearer.reply_option);
    // Nothing says whether these are text, so the bytes are given as well.
    let octets = data.filter(|data| data.encoding() == Encoding::Octet);
    json!({
        "kind": bearer.message_type.name(),
        "message_id": bearer.message_id,
        "encoding": data.map(|data| data.encoding().name()),
        "num_fields": data.map(UserData::num_fields),
        "data_hex": octets.map(|data| hex::encode(data.after_header())),
        "class": bearer.class().map(Class::number),
        "response_code": bearer.response_code,
        "timestamp_local": bearer.timestamp.map(local),
        "validity_absolute": bearer.validity_absolute.map(local),
        "validity_relative": bearer.validity_relative,
        "deferred_absolute": bearer.deferred_absolute.map(local),
        "deferred_relative": bearer.deferred_relative,
        "priority": bearer.priority,
        "privacy": bearer.privacy,
        "user_ack": reply.map(|it| it.user_ack),
        "delivery_ack": reply.map(|it| it.delivery_ack),
        "read_ack": reply.map(|it| it.read_ack),
        "report_req": reply.map(|it| it.report),
        "message_count": bearer.voicemail_count(),
        "alert": bearer.alert,
        "language": bearer.language,
        "callback": bearer.callback_number().map(|it| String::from_utf8_lossy(&it.characters()).into_owned()),
        "display_mode": bearer.display_mode,
        "deposit_index": bearer.deposit_index,
        "status": bearer.status.map(|status| status.0),
        "outcome": bearer.delivery_status().map(|status| status.outcome().name()),
    })
}
