//! What the daemon and the shim say to each other. Java reads most of it by these field names.
//!
//! Texts are UTF-16 units, so that a lone surrogate survives. Nothing here is `Debug`, so that no
//! text or number can reach a log.

use serde::{Deserialize, Serialize};

use super::interface::BinderIndex;

/// Something for the shim to do.
#[derive(Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum Job {
    /// Replay an app's call on the stock SmsController. The answer is a [`Replayed`].
    Call(Call),
    /// Check a permission. The answer is a [`Verdict`].
    Permission(PermissionCheck),
    /// Keep a message's intents.
    Hold(Held),
    /// The message is on disk and its sender's call is about to return.
    Accept(Message),
    /// Forget a message, close its dialog and withdraw its offer.
    Release(Message),
    /// The daemon has lost this message: fail its parts as "outcome unknown", and forget it.
    Abandon(Message),
    /// Fire intents that are not held.
    Fire(Fire),
    /// Fire a part's sent intent, unless that has been done. The answer is a [`Fired`].
    FireResult(PartResult),
    /// Fire a part's delivery intent, unless that has been done for this report.
    FireReport(Report),
    /// Ask the user, then tell [`News::Answered`].
    Confirm(Question),
    /// Offer a message to the carrier messaging service, then tell [`News::Carrier`].
    Offer(Offer),
    /// Give a message to the apps. The answer is a [`Progress`]; if that is not the end,
    /// [`News::HandedOver`] or [`News::HandOverFailed`] follows.
    HandOver(Received),
    /// Broadcast SMS_REJECTED.
    Rejected {
        /// Where the message arrived.
        slot: u8,
        /// Why it was refused.
        result: i32,
    },
    /// Pass a CDMA message to the cell broadcast service.
    CdmaBroadcast {
        /// Where it arrived.
        slot: u8,
        /// The message, in the layout of the `pdus` extra.
        pdu: Vec<u8>,
    },
    /// Take or drop the wake lock.
    WakeLock {
        /// Whether to hold it.
        held: bool,
    },
}

/// Something for the daemon to know.
#[derive(Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum News {
    /// The shim has kept these intents from an earlier daemon.
    Hold(Held),
    /// An earlier daemon died during the call that sent this message, which must now not go.
    Withdrawn(Message),
    /// The shim has given back all that it kept, and is ready for tasks.
    Resume,
    /// A card is in a slot.
    Subscription {
        /// The slot.
        slot: u8,
        /// The card, or -1 for none.
        subscription: i32,
    },
    /// The device's storage has filled, or has room again.
    Storage {
        /// Which.
        full: bool,
    },
    /// Send a message that came from inside the phone process.
    Submit {
        /// The message.
        message: Box<Admission>,
    },
    /// The user has answered.
    Answered {
        /// The message asked about.
        id: i64,
        /// The answer.
        answer: Answer,
    },
    /// The carrier messaging service has answered.
    Carrier {
        /// The message offered.
        id: i64,
        /// A `CarrierMessagingService.SEND_STATUS_` constant.
        status: i32,
        /// The reference of each part that it sent.
        #[serde(default)]
        references: Vec<i32>,
    },
    /// The apps have a received message.
    HandedOver(Message),
    /// They could not be given it.
    HandOverFailed(Message),
}

/// Names a message, sent or received.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Message {
    /// Its `MessageId` or `ReceivedId`.
    pub id: i64,
}

/// An app's call on ISms.
#[derive(Serialize, Deserialize)]
pub struct Call {
    pub(super) uid: u32,
    pub(super) pid: i32,
    pub(super) code: u32,
    /// What follows the interface token.
    pub(super) pieces: Vec<Piece>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Piece {
    Words(Vec<i32>),
    Binder(Option<BinderIndex>),
}

/// What came of a [`Call`]. With neither a reply nor an exception, there is no such method.
#[derive(Deserialize)]
pub struct Replayed {
    pub(super) reply: Option<Vec<i32>>,
    pub(super) exception: Option<i32>,
    pub(super) message: Option<String>,
    /// The sends that passed Android's checks.
    pub(super) admitted: Vec<Admission>,
}

/// A send that has passed Android's checks, with the facts from which its terms follow.
#[derive(Default, Serialize, Deserialize)]
pub struct Admission {
    pub(super) slot: u8,
    pub(super) subscription: i32,
    pub(super) uid: u32,
    pub(super) package: String,
    pub(super) destination: String,
    pub(super) smsc: Option<String>,
    /// What the modem says its service centre is, if the sender named none.
    pub(super) default_smsc: Option<String>,
    #[serde(flatten)]
    pub(super) body: Body,
    pub(super) sent: Vec<Option<BinderIndex>>,
    pub(super) delivery: Vec<Option<BinderIndex>>,
    pub(super) priority: i32,
    pub(super) validity: i32,
    pub(super) expect_more: bool,
    pub(super) app_message_id: i64,
    /// The URI of a stored message.
    pub(super) row: Option<String>,
    pub(super) persist: bool,
    pub(super) default_app: bool,
    pub(super) legacy_results: bool,
    pub(super) emergency: bool,
    pub(super) emergency_over_ims: bool,
    pub(super) emergency_callback_mode: bool,
    /// A `SmsManager.SMS_CATEGORY_` constant.
    pub(super) short_code_category: i32,
    /// A `SmsManager.PREMIUM_SMS_CONSENT_` constant.
    pub(super) premium_choice: i32,
    pub(super) carrier_service: bool,
    pub(super) locking_tables: Vec<i32>,
    pub(super) single_tables: Vec<i32>,
    pub(super) cdma_ascii: bool,
    /// From `Settings.Global`; negative if not set.
    pub(super) rate_parts: i32,
    pub(super) rate_window_ms: i32,
    /// From the carrier's configuration; negative if not set.
    pub(super) ims_retries: i32,
    pub(super) ims_retries_over_ims: i32,
    pub(super) ims_retry_pause_ms: i32,
}

/// What a message says: its data if it has any, else its texts.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Body {
    pub texts: Vec<Vec<u16>>,
    /// It came by a multipart method, if only with one part.
    pub split: bool,
    pub port: u16,
    pub data: Option<Vec<u8>>,
}

/// Asks whether a process has a permission.
#[derive(Serialize, Deserialize)]
pub struct PermissionCheck {
    pub(super) uid: u32,
    pub(super) pid: i32,
    pub(super) name: String,
}

/// The answer to a [`PermissionCheck`].
#[derive(Deserialize)]
pub struct Verdict {
    pub(super) held: bool,
}

/// A message's entry in a [`Ledger`](super::Ledger), as one side gives it to the other.
#[derive(Serialize, Deserialize)]
pub struct Held {
    pub(super) id: i64,
    /// Whether its sender's call has returned.
    pub accepted: bool,
    pub(super) parts: Vec<super::ledger::Part<BinderIndex>>,
}

/// Intents to fire with one code.
#[derive(Serialize, Deserialize)]
pub struct Fire {
    /// The intents.
    pub intents: Vec<BinderIndex>,
    /// The result code.
    pub code: i32,
    /// Whether they get the extras that every part with a tracker has.
    pub extras: bool,
    /// Whether the parts may have gone out.
    pub unknown: bool,
}

/// How a part ended.
#[derive(Serialize, Deserialize)]
pub struct PartResult {
    /// The message.
    pub id: i64,
    /// The part, from 0.
    pub index: u8,
    /// The sent intent. The shim's ledger fills this in.
    pub intent: Option<BinderIndex>,
    pub(super) slot: u8,
    pub(super) code: i32,
    pub(super) format: String,
    pub(super) ims: bool,
    pub(super) unknown: bool,
    pub(super) error_code: Option<i32>,
    pub(super) send_next: bool,
    pub(super) app_message_id: Option<i64>,
    /// The recipient, if the part went.
    pub(super) sent_to: Option<String>,
    /// The URI of the message's row, if it has one already.
    pub(super) row: Option<String>,
    /// What to put in that row, or in a new one.
    pub(super) write: Option<Row>,
}

/// A finished message, for the provider.
#[derive(Serialize, Deserialize)]
pub(super) struct Row {
    pub failed: bool,
    pub error_code: Option<i32>,
    pub subscription: i32,
    pub address: String,
    pub texts: Vec<Vec<u16>>,
    pub creator: String,
    pub awaits_report: bool,
}

/// The answer to a [`PartResult`].
#[derive(Serialize, Deserialize)]
pub struct Fired {
    /// The URI of the row that this part's report is to update.
    pub row: Option<String>,
}

/// A status report.
#[derive(Serialize, Deserialize)]
pub struct Report {
    /// The message.
    pub id: i64,
    /// The part, from 0.
    pub index: u8,
    /// The report's own name.
    pub report: i64,
    /// The delivery intent. The shim's ledger fills this in.
    pub intent: Option<BinderIndex>,
    /// The URI of the part's row. The shim's ledger fills this in.
    pub row: Option<String>,
    /// The row's new `status`, if the report is final.
    pub(super) row_status: Option<u16>,
    pub(super) format: String,
    pub(super) pdu: Vec<u8>,
}

/// A message that the user must allow.
#[derive(Serialize, Deserialize)]
pub struct Question {
    pub(super) id: i64,
    pub(super) slot: u8,
    /// `rate_limit`, `premium` or `possibly_premium`.
    pub(super) question: String,
    pub(super) uid: u32,
    pub(super) package: String,
    pub(super) destination: String,
}

/// The user's answer.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    /// Send it.
    Allow,
    /// Do not.
    Deny,
    /// Do not, now or ever.
    Never,
}

/// A message for the carrier messaging service.
#[derive(Serialize, Deserialize)]
pub struct Offer {
    pub(super) id: i64,
    pub(super) slot: u8,
    pub(super) subscription: i32,
    pub(super) destination: String,
    pub(super) report: bool,
    #[serde(flatten)]
    pub(super) body: Body,
}

/// A message for the apps.
#[derive(Serialize, Deserialize)]
pub struct Received {
    /// Its `ReceivedId`.
    pub id: i64,
    pub(super) slot: u8,
    pub(super) subscription: i32,
    pub(super) format: String,
    pub(super) pdus: Vec<Vec<u8>>,
    pub(super) missing: Vec<u8>,
    pub(super) from: String,
    /// In milliseconds since 1970.
    pub(super) timestamp: i64,
    pub(super) class_zero: bool,
    pub(super) type_zero: bool,
    pub(super) for_apps: bool,
    pub(super) voicemail: Option<i32>,
    pub(super) port: Option<u16>,
    pub(super) wap_push: Option<Vec<u8>>,
}

/// The answer to a [`Received`].
#[derive(Serialize, Deserialize)]
pub struct Progress {
    /// The apps had it from an earlier daemon.
    pub finished: bool,
}
