//! The send queue, as `IControl` adds to it, lists it and withdraws from it.

use serde::{Deserialize, Serialize};

/// A message for the daemon to split and send, without the sender waiting for its results.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NewMessage {
    /// The recipient.
    pub to: String,
    /// What a text says. A message has either this, or `port` and `data_hex`.
    pub text: Option<String>,
    /// The port of a data message.
    pub port: Option<u16>,
    /// The octets of a data message.
    pub data_hex: Option<String>,
    /// The SIM that sends it, from 1, if not the preferred one.
    pub sim: Option<u8>,
    /// The service centre, if not the SIM's own.
    pub smsc: Option<String>,
    /// How long the service centre keeps trying to deliver it: from 5 minutes to 63 weeks.
    pub validity_minutes: Option<u32>,
}

impl NewMessage {
    /// A text with nothing optional set.
    pub fn text(to: &str, text: &str) -> Self {
        Self { to: to.into(), text: Some(text.into()), ..Self::default() }
    }
}

/// Whether the daemon took a [`NewMessage`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Enqueued {
    /// The message is on the daemon's disk.
    #[non_exhaustive]
    Queued {
        /// Its id in the queue.
        id: i64,
        /// How many parts it has.
        parts: usize,
    },
    /// Nothing of the message will be sent.
    #[non_exhaustive]
    Refused {
        /// SmsManager's result code.
        result: i32,
        /// The cause, for people.
        reason: String,
        /// Whether the queue was full. If so, the same message can be offered again later.
        queue_full: bool,
    },
}

/// A message in the queue, as `smsctl queue --json` prints it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct QueueEntry {
    /// The id by which it is cancelled.
    pub id: i64,
    /// Its sender.
    pub package: String,
    /// The SIM that sends it, from 1.
    pub sim: u16,
    /// Its recipient.
    pub to: String,
    /// What it waits for: `queued`, `sending` or `confirming`.
    pub state: String,
    /// How long ago the daemon took it.
    pub age_seconds: u64,
    /// How many parts it has.
    pub parts: usize,
    /// How many of them have been sent.
    pub parts_sent: usize,
    /// How many of them have no result yet.
    pub parts_unsent: usize,
    /// What a text says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The port of a data message.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub port: Option<u16>,
}

/// What cancelling a message did, as `smsctl cancel --json` prints it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cancelled {
    /// The message's id.
    pub id: i64,
    /// How many parts were withdrawn. Each gets result 23.
    pub parts_cancelled: usize,
    /// How many parts the modem already had. They cannot be called back.
    pub parts_in_flight: usize,
}
