//! What the daemon and the shim's library say to each other. The library copies most of it into
//! the Java classes of `Task.java` and `Admission.java`, field by field.
//!
//! Texts are UTF-16 units, so that a lone surrogate survives. Nothing here is `Debug`, so that no
//! text or number can reach a log.

use serde::{Deserialize, Serialize};

use super::interface::BinderIndex;
use crate::service::binder::Binder;

/// Something for the shim to do.
#[derive(Serialize, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum ShimTask {
    /// Replay an app's call on the stock SmsController. The answer is a [`Replayed`].
    Call(Call),
    /// Check a permission. The answer is a [`Verdict`].
    Permission(PermissionCheck),
    /// Keep a message's intents.
    Hold(HeldIntents),
    /// The message is on disk and its sender's call is about to return. Take the wake lock too.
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
    /// Ask the user, then tell [`ShimEvent::Answered`].
    Confirm(Question),
    /// Offer a message to the carrier messaging service, then tell [`ShimEvent::Carrier`].
    Offer(Offer),
    /// Give a message to the apps. The answer is a [`Progress`]; if that is not the end,
    /// [`ShimEvent::HandedOver`] or [`ShimEvent::HandOverFailed`] follows.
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
pub enum ShimEvent {
    /// The shim has kept these intents from an earlier daemon.
    Hold(HeldIntents),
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
#[non_exhaustive]
pub struct Call {
    /// The caller's user id, as binder gave it.
    pub uid: u32,
    /// The caller's process id.
    pub pid: i32,
    /// The transaction code.
    pub code: u32,
    /// What follows the interface token.
    pub pieces: Vec<ParcelChunk>,
    /// If the call sends, the shim keeps its first message's intents under this `MessageId`. That
    /// spares a [`ShimTask::Hold`].
    pub hold_as: Option<i64>,
}

/// A run of a parcel's words, or else one binder.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct ParcelChunk {
    /// The words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub words: Option<Vec<i32>>,
    /// The binder, if there are no words and it is not null.
    pub binder: Option<BinderIndex>,
}

/// What came of a [`Call`]. With neither a reply nor an exception, there is no such method.
#[derive(Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Replayed {
    /// The words of the stock SmsController's reply.
    pub reply: Option<Vec<i32>>,
    /// The parcel code of the exception that it threw.
    pub exception: Option<i32>,
    /// That exception's message.
    pub message: Option<String>,
    /// The sends that passed Android's checks. A call that throws has none.
    pub admitted: Vec<Admission>,
}

/// A send that has passed Android's checks, with the facts from which its terms follow.
#[derive(Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Admission {
    /// The slot, from 0.
    pub slot: u8,
    /// The card in that slot.
    pub subscription: i32,
    /// The uid of the sending package.
    pub uid: u32,
    /// The sending package.
    pub package: String,
    /// The recipient, as the app wrote it.
    pub destination: String,
    /// The service centre that the app named.
    pub smsc: Option<String>,
    /// What the message says.
    #[serde(flatten)]
    pub body: Body,
    /// The sent intent of each part.
    pub sent: Vec<Option<BinderIndex>>,
    /// The delivery intent of each part.
    pub delivery: Vec<Option<BinderIndex>>,
    /// The CDMA priority; negative if not given.
    pub priority: i32,
    /// The validity period in minutes; negative if not given.
    pub validity: i32,
    /// The app has more to send, so the modem should keep the link open.
    pub expect_more: bool,
    /// The app's own id for the message, or 0.
    pub app_message_id: i64,
    /// The URI of a stored message.
    pub row: Option<String>,
    /// The app wants the message recorded in the provider.
    pub persist: bool,
    /// The sender is the default SMS app, which writes its own rows.
    pub default_app: bool,
    /// The app is too old for the result codes from 125 up.
    pub legacy_results: bool,
    /// The recipient is an emergency number.
    pub emergency: bool,
    /// The ImsService takes emergency texts even while it is not registered.
    pub emergency_over_ims: bool,
    /// The phone is in emergency callback mode.
    pub emergency_callback_mode: bool,
    /// A `SmsManager.SMS_CATEGORY_` constant.
    pub short_code_category: i32,
    /// A `SmsManager.PREMIUM_SMS_CONSENT_` constant.
    pub premium_choice: i32,
    /// The carrier has a messaging service.
    pub carrier_service: bool,
    /// The national locking shift tables that may be used.
    pub locking_tables: Vec<i32>,
    /// The national single shift tables that may be used.
    pub single_tables: Vec<i32>,
    /// The carrier wants long CDMA texts in 7-bit ASCII.
    pub cdma_ascii: bool,
    /// The rate limit of `Settings.Global`; negative if not set.
    pub rate_parts: i32,
    /// That limit's window; negative if not set.
    pub rate_window_ms: i32,
    /// How many retries the carrier allows in all; negative if not set.
    pub ims_retries: i32,
    /// How many of those go over IMS; negative if not set.
    pub ims_retries_over_ims: i32,
    /// The pause before each; negative if not set.
    pub ims_retry_pause_ms: i32,
}

/// What a message says: its data if it has any, else its texts.
#[derive(Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Body {
    /// The text of each part.
    pub texts: Vec<Vec<u16>>,
    /// It came by a multipart method, if only with one part.
    pub split: bool,
    /// The port that the data goes to.
    pub port: u16,
    /// The data.
    pub data: Option<Vec<u8>>,
}

/// Asks whether a process has a permission.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct PermissionCheck {
    /// The process's user id.
    pub uid: u32,
    /// The process.
    pub pid: i32,
    /// The permission's full name.
    pub name: String,
}

/// The answer to a [`PermissionCheck`].
#[derive(Serialize, Deserialize)]
pub struct Verdict {
    pub(super) held: bool,
}

impl From<bool> for Verdict {
    fn from(held: bool) -> Self {
        Self { held }
    }
}

/// The intents of one message, as one side gives them to the other.
#[derive(Serialize, Deserialize)]
pub struct HeldIntents {
    pub(super) id: i64,
    /// Whether its sender's call has returned.
    pub accepted: bool,
    pub(super) parts: Vec<PartIntents<BinderIndex>>,
}

/// What is kept for one part. `B` is a binder, or its index in a packet.
#[derive(Clone, Serialize, Deserialize)]
pub struct PartIntents<B = Binder> {
    /// The sent intent, until it is fired.
    pub sent: Option<B>,
    /// The delivery intent.
    pub delivery: Option<B>,
    /// The part has had its result, and any row has been written.
    pub done: bool,
    /// The URI of the row that its report updates.
    pub row: Option<String>,
    /// The latest report that was fired. Their ids rise.
    pub last_report: i64,
}

impl<B> Default for PartIntents<B> {
    fn default() -> Self {
        Self { sent: None, delivery: None, done: false, row: None, last_report: 0 }
    }
}

impl<B> PartIntents<B> {
    /// Notes that the part has had its result.
    pub fn finish(&mut self, row: Option<String>) {
        (self.sent, self.done, self.row) = (None, true, row);
    }

    pub(super) fn map<C>(
        &self,
        mut convert: impl FnMut(Option<&B>) -> Option<C>,
    ) -> PartIntents<C> {
        PartIntents {
            sent: convert(self.sent.as_ref()),
            delivery: convert(self.delivery.as_ref()),
            done: self.done,
            row: self.row.clone(),
            last_report: self.last_report,
        }
    }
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
#[non_exhaustive]
pub struct PartResult {
    /// The message.
    pub id: i64,
    /// The part, from 0.
    pub index: u8,
    /// The sent intent. The shim's library fills this in.
    pub intent: Option<BinderIndex>,
    /// The slot, from 0.
    pub slot: u8,
    /// The sent intent's result code.
    pub code: i32,
    /// `3gpp` or `3gpp2`.
    pub format: String,
    /// It went over IMS.
    pub ims: bool,
    /// It failed, but may have gone out.
    pub unknown: bool,
    /// The network's cause of a failure.
    pub error_code: Option<i32>,
    /// The `SendNextMsg` extra, which marks the last result of a message.
    pub send_next: bool,
    /// The app's own id for the message.
    pub app_message_id: Option<i64>,
    /// The recipient, if the part went.
    pub sent_to: Option<String>,
    /// The URI of the message's row, if it has one already.
    pub row: Option<String>,
    /// What to put in that row, or in a new one.
    pub write: Option<Row>,
}

/// A finished message, for the provider.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// One of its parts failed.
    pub failed: bool,
    /// The network's cause of a failure.
    pub error_code: Option<i32>,
    /// The card that sent it.
    pub subscription: i32,
    /// The recipient.
    pub address: String,
    /// The text of each part.
    pub texts: Vec<Vec<u16>>,
    /// The sending package.
    pub creator: String,
    /// A status report will set its `status`.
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
#[non_exhaustive]
pub struct Report {
    /// The message.
    pub id: i64,
    /// The part, from 0.
    pub index: u8,
    /// The report's own name.
    pub report: i64,
    /// The delivery intent. The shim's library fills this in.
    pub intent: Option<BinderIndex>,
    /// The URI of the part's row. The shim's library fills this in.
    pub row: Option<String>,
    /// The row's new `status`, if the report is final.
    pub row_status: Option<u16>,
    /// `3gpp` or `3gpp2`.
    pub format: String,
    /// The report, in the layout of the `pdu` extra.
    pub pdu: Vec<u8>,
}

/// A message that the user must allow.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Question {
    /// The message.
    pub id: i64,
    /// The slot, from 0.
    pub slot: u8,
    /// Why the user is asked.
    #[serde(rename = "question")]
    pub reason: Reason,
    /// The sender's uid.
    pub uid: u32,
    /// The sending package.
    pub package: String,
    /// The recipient.
    pub destination: String,
}

/// Why a message needs the user's consent.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// Its app has sent too many.
    RateLimit,
    /// Its short code may cost extra.
    PossiblyPremium,
    /// Its short code does cost extra.
    Premium,
}

/// The user's answer.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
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
#[non_exhaustive]
pub struct Offer {
    /// The message.
    pub id: i64,
    /// The slot, from 0.
    pub slot: u8,
    /// The card in that slot.
    pub subscription: i32,
    /// The recipient.
    pub destination: String,
    /// The sender wants a status report.
    pub report: bool,
    /// What the message says.
    #[serde(flatten)]
    pub body: Body,
}

/// A message for the apps.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Received {
    /// Its `ReceivedId`.
    pub id: i64,
    /// The slot, from 0.
    pub slot: u8,
    /// The card in that slot.
    pub subscription: i32,
    /// `3gpp` or `3gpp2`.
    pub format: String,
    /// The parts, as in the `pdus` extra.
    pub pdus: Vec<Vec<u8>>,
    /// The parts that never came, counted from 1.
    pub missing: Vec<u8>,
    /// The sender.
    pub from: String,
    /// In milliseconds since 1970.
    pub timestamp: i64,
    /// It is to be shown at once.
    pub class_zero: bool,
    /// It is never to be shown (TS 23.040 9.2.3.9).
    pub type_zero: bool,
    /// Apps are to have it.
    pub for_apps: bool,
    /// The number of waiting voicemails that it announces.
    pub voicemail: Option<i32>,
    /// The port that it is addressed to.
    pub port: Option<u16>,
    /// The WSP PDU, if it is a WAP push.
    pub wap_push: Option<Vec<u8>>,
}

/// The answer to a [`Received`].
#[derive(Serialize, Deserialize)]
pub struct Progress {
    /// The apps had it from an earlier daemon.
    pub finished: bool,
}

// Names of release 0.1.0.
#[doc(hidden)]
pub use crate::aliases::platform_shim_wire::*;
