//! Received and sent messages, and the SIM, as `IControl` describes them.

use serde::{Deserialize, Serialize};

/// What a sender needs to know about a SIM.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SimDescription {
    /// Whether its modem is connected.
    pub connected: bool,
    /// The format that a message would be sent in now: `3gpp` or `3gpp2`.
    pub format: String,
    /// The national tables that may be used, as `Languages::bits` gives them.
    pub languages: u32,
}

/// A received message, as `smsctl inbox --json` prints it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InboxMessage {
    /// Its place in the inbox. A class 0 message that went to a follower instead has none.
    pub id: Option<i64>,
    /// The sender: a number or a name.
    pub from: String,
    /// The SIM that it came to, from 1.
    pub sim: u16,
    /// When the service centre took it, in ISO 8601 with an offset.
    pub timestamp: String,
    /// How many parts it was sent in.
    pub parts: usize,
    /// Its class, 0 to 3.
    pub class: Option<u8>,
    /// What a text says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The port of a data message, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub port: Option<u16>,
    /// The octets of a data message.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_hex: Option<String>,
    /// Whether it was given up on before all its parts had come.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub incomplete: bool,
    /// The parts that never came, counted from 1.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<u8>,
    /// The content type of a WAP push.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content_type: Option<String>,
    /// What an MMS notification announces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mms: Option<Mms>,
}

/// A multimedia message that waits to be fetched.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mms {
    /// Its sender.
    pub from: Option<String>,
    /// Its subject.
    pub subject: Option<String>,
    /// Its size in bytes.
    pub size: Option<u64>,
    /// When it expires, in ISO 8601 with an offset.
    pub expiry: Option<String>,
    /// The URL to fetch it from.
    pub location: Option<String>,
}

/// A text that the daemon has finished sending, and of which its sender keeps no record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SentMessage {
    /// Its row: its URI is `content://sms/` and this.
    pub id: i64,
    /// Its sender.
    pub package: String,
    /// The SIM that sent it, from 1.
    pub sim: u16,
    /// Its recipient.
    pub to: String,
    /// When its last part finished, in ISO 8601 with an offset.
    pub timestamp: String,
    /// What it says.
    pub text: String,
    /// Whether any part failed.
    pub failed: bool,
}

/// A [`SentMessage`], with the id that it had in the queue.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SentEntry {
    /// The message.
    #[serde(flatten)]
    pub message: SentMessage,
    /// What [`Enqueued::Queued`](super::Enqueued::Queued) called it.
    pub queue_id: Option<i64>,
    /// Why it failed, if it did and that is on record.
    pub failure: Option<SendFailure>,
}

/// The first part of a text that failed. The parts before it were sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SendFailure {
    /// The part, from 1.
    pub part: u16,
    /// SmsManager's result code.
    pub result: i32,
    /// The modem had the part and never answered, so the recipient may have it.
    pub outcome_unknown: bool,
}
