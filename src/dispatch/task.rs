//! What the dispatcher asks of the platform.

use std::sync::Arc;

use super::{InboundResult, Outgoing, Received, ResultCode};
use crate::ids::{MessageId, PartId, ReceivedId, Sim};
use crate::pdu::{Delivery, Format};

/// Something for the platform to do. The platform must take it without blocking.
///
/// A task that names an answering [`Event`](super::Event) is kept, on disk, until that event
/// comes, and is given again after a crash of either side. So doing it twice must be harmless.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Task {
    /// Fire a part's sent intent. Answer `ResultFired`, even if there was no intent.
    Result(PartResult),
    /// Fire a part's delivery intent, after its result. Answer `ReportFired`.
    Report(StatusReport),
    /// Nothing more will come for this message: drop its intents and close its dialog.
    Release(MessageId),
    /// The answer to `Attached`: every message that may still get a result or a report.
    Known(Vec<MessageId>),
    /// Ask the user whether the message may go. Answer `Answered`.
    Confirm(Arc<Outgoing>, Question),
    /// Let the carrier messaging service send the message. Answer `Carrier`. Never repeated.
    OfferToCarrier(Arc<Outgoing>),
    /// Give a message to the apps. Answer `HandedOver` or `HandOverFailed`.
    HandOver(Received),
    /// Announce that an incoming message was refused.
    Rejected(Sim, InboundResult),
    /// Announce that the SIM has no room for messages.
    SimFull(Sim),
    /// Pass a CDMA message, in Android's `pdus` layout, to the cell broadcast service.
    CdmaBroadcast {
        /// Where it arrived.
        sim: Sim,
        /// The message.
        pdu: Vec<u8>,
        /// It programs service categories (SCPT), and is not itself a broadcast.
        program: bool,
    },
    /// Keep the device awake, or stop doing so.
    WakeLock(bool),
}

/// How one part ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartResult {
    /// The message that the part belongs to.
    pub message: Arc<Outgoing>,
    /// The part's place in it, from 0.
    pub index: u8,
    /// The result code and extras.
    pub outcome: SentIntent,
    /// Set on the last part, with which the platform writes the message's row in the provider.
    pub finish: Option<MessageSummary>,
}

impl PartResult {
    /// The part's name.
    pub fn part(&self) -> PartId {
        self.message.part(self.index)
    }

    /// The `MessageId` extra.
    pub fn app_message_id(&self) -> Option<i64> {
        let id = self.message.options.app_message_id;
        (self.outcome.code != ResultCode::OK && id != 0).then_some(id)
    }

    /// Whether the intent carries `SendNextMsg`.
    pub fn send_next(&self) -> bool {
        self.finish.is_some() && matches!(self.message.content, super::Content::Parts(_))
    }
}

/// The result code and the extras with which a part's sent intent is fired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SentIntent {
    /// The result code.
    pub code: ResultCode,
    /// The `format` extra.
    pub format: Format,
    /// The `ims` extra: the ImsService was tried.
    pub ims: bool,
    /// The `errorCode` extra: the network's cause.
    pub error_code: Option<i32>,
    /// The `outcomeUnknown` extra: the modem had the part and never answered, so it may have gone.
    pub unknown: bool,
}

/// How a whole message ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MessageSummary {
    /// One failed part fails the message.
    pub any_part_failed: bool,
}

/// A status report for a part that was sent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StatusReport {
    /// The report's own name.
    pub id: ReceivedId,
    /// The part that it is about.
    pub part: PartId,
    /// The `format` extra.
    pub format: Format,
    /// The `pdu` extra, as `SmsMessage.createFromPdu` reads it.
    pub pdu: Vec<u8>,
    /// TP-ST; on CDMA, the error class times 256 plus the status code.
    pub status: u16,
    /// What the status means. Only a pending report is followed by another.
    pub delivery: Delivery,
}

/// Why the user is asked about a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// The destination may cost extra.
    PossiblyPremium,
    /// The destination costs extra.
    Premium,
    /// The app is sending a great many messages.
    RateLimit,
}
