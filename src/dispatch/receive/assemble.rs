//! Makes one message of the parts that have arrived.

use crate::dispatch::context::Context;
use crate::dispatch::{Body, InboundSmsTracker, Received};
use crate::ids::ReceivedId;
use crate::pdu::cdma::{self, Layout};
use crate::pdu::gsm::{self, Deliver};
use crate::pdu::{self, wap, Class, Format, Payload, Segment, Timestamp, Voicemail};

/// A stored part after decoding.
struct DecodedPart {
    segment: Segment,
    voicemail: Option<Voicemail>,
    replace: Option<u8>,
    type_zero: bool,
}

/// `trackers` are in order, and were each readable when they came.
pub(super) fn assemble(
    cx: &Context,
    id: ReceivedId,
    trackers: &[InboundSmsTracker],
) -> Option<Received> {
    let parts: Vec<DecodedPart> = trackers.iter().map(read).collect::<Option<_>>()?;
    let (tracker, first) = (trackers.first()?, parts.first()?);
    let total = first.segment.concat.map_or(1, |concat| concat.total);
    let mut places: Vec<Option<&Payload>> = vec![None; total.into()];
    for DecodedPart { segment, .. } in &parts {
        let index = segment.concat.map_or(0, |concat| concat.seq.saturating_sub(1));
        *places.get_mut(usize::from(index))? = Some(&segment.payload);
    }
    let missing = (1..=total).zip(&places).filter(|(_, place)| place.is_none()).map(|(n, _)| n);
    let voicemail = parts.iter().find_map(|part| part.voicemail);
    let port = parts.iter().find_map(|part| part.segment.ports).map(|ports| ports.destination);
    let body = match (pdu::join(places.iter().copied()), port) {
        _ if first.type_zero => Body::TypeZero,
        _ if voicemail.is_some_and(|notice| notice.discard) => Body::VoicemailOnly,
        (pdu::DecodedBody::Text(text), None) => Body::Text(text.to_string()),
        (pdu::DecodedBody::Text(text), port) => {
            Body::Data { port, bytes: text.to_string().into_bytes() }
        }
        (pdu::DecodedBody::Data(bytes), Some(wap::PUSH_PORT)) => Body::WapPush(bytes),
        (pdu::DecodedBody::Data(bytes), port) => Body::Data { port, bytes },
    };
    let arrived = || Timestamp::from_unix(cx.date(tracker.at), 0);
    Some(Received {
        id,
        // The last to arrive is the likeliest to know its subscription.
        sim: trackers.iter().max_by_key(|part| part.id)?.sim,
        format: tracker.format,
        pdus: trackers.iter().map(|part| part.pdu.clone()).collect(),
        missing: missing.collect(),
        from: first.segment.sender.clone(),
        timestamp: first.segment.timestamp.unwrap_or_else(arrived),
        class: first.segment.class.map(Class::number),
        replace: first.replace,
        voicemail: voicemail.map(|notice| notice.count.map_or(-1, i32::from)),
        body,
    })
}

fn read(tracker: &InboundSmsTracker) -> Option<DecodedPart> {
    if tracker.format == Format::Gsm {
        let deliver = Deliver::decode(gsm::split_smsc(&tracker.pdu).ok()?.1).ok()?;
        return Some(DecodedPart {
            segment: deliver.segment(),
            voicemail: deliver.voicemail().filter(|_| !deliver.is_type_zero()),
            replace: deliver.pid.replace_type(),
            type_zero: deliver.is_type_zero(),
        });
    }
    let message = cdma::Message::decode(&tracker.pdu, Layout::AndroidPdu).ok()?;
    let (segment, voicemail) = match message.receive().ok()? {
        cdma::Incoming::Segment(segment) => (segment, None),
        cdma::Incoming::Voicemail(notice) => (message.segment(&Default::default()), Some(notice)),
        _ => return None,
    };
    Some(DecodedPart { segment, voicemail, replace: None, type_zero: false })
}
