//! A received message as its reader sees it.

use crate::dispatch::{Body, Received};
use crate::pdu::wap::{ContentType, Expiry, MmsNotification, Push, PUSH_PORT};
use crate::pdu::{hex, Timestamp};
use crate::service::control::{InboxMessage, Mms};

/// The last second of the year 9999, beyond which ISO 8601 has no plain form.
const END_OF_TIME: u64 = 253_402_300_799;

pub(super) struct PresentedMessage {
    pub(super) message: InboxMessage,
    /// What it announces, if it is an MMS notification.
    pub(super) notification: Option<MmsNotification>,
}

/// What to show for `received`, unless it is of a kind that is never shown.
pub(super) fn present(received: &Received) -> Option<PresentedMessage> {
    // A 3GPP2 time has no zone.
    let timestamp = Timestamp { zone: received.timestamp.zone.or(Some(0)), ..received.timestamp };
    let mut message = InboxMessage {
        id: None,
        from: received.from.clone(),
        sim: received.sim.slot.number(),
        timestamp: timestamp.to_string(),
        parts: received.part_count(),
        class: received.class,
        text: None,
        port: None,
        data_hex: None,
        incomplete: !received.missing.is_empty(),
        missing: received.missing.clone(),
        content_type: None,
        mms: None,
    };
    let mut notification = None;
    match &received.body {
        Body::Text(text) => message.text = Some(text.clone()),
        Body::Data { port, bytes } => {
            (message.port, message.data_hex) = (*port, Some(hex::encode(bytes)))
        }
        Body::WapPush(pdu) => {
            (message.port, message.data_hex) = (Some(PUSH_PORT), Some(hex::encode(pdu)));
            // A push that cannot be read is still kept, as plain data.
            if let Ok(push) = Push::decode(pdu) {
                let body = pdu.get(push.body).filter(|_| push.content_type.is(ContentType::MMS));
                notification = body.and_then(|body| MmsNotification::decode(body).ok());
                message.mms = notification.as_ref().map(|mms| announce(mms, timestamp));
                message.content_type = push.content_type.name;
            }
        }
        Body::TypeZero | Body::VoicemailOnly => return None,
    }
    Some(PresentedMessage { message, notification })
}

fn announce(notification: &MmsNotification, arrived: Timestamp) -> Mms {
    let expiry = notification.expiry.map(|expiry| match expiry {
        Expiry::At(seconds) => seconds,
        Expiry::After(seconds) => seconds.saturating_add_signed(arrived.unix_seconds()),
    });
    let expiry = expiry.filter(|at| *at <= END_OF_TIME).and_then(|at| i64::try_from(at).ok());
    Mms {
        from: notification.from.clone(),
        subject: notification.subject.clone(),
        size: notification.size,
        expiry: expiry.map(|at| Timestamp::from_unix(at, 0).to_string()),
        location: Some(notification.location.clone()),
    }
}
