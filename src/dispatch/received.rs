//! A message as the dispatcher hands it to the platform.

use crate::ids::{ReceivedId, Sim};
use crate::pdu::{Format, Timestamp};

/// A message that has arrived, put together from its parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Received {
    /// Its name.
    pub id: ReceivedId,
    /// Where it arrived.
    pub sim: Sim,
    /// The `format` extra.
    pub format: Format,
    /// The `pdus` extra: the parts that arrived, in order, as `SmsMessage` reads them.
    pub pdus: Vec<Vec<u8>>,
    /// The parts that never came, counted from 1. Empty unless the message is incomplete.
    pub missing: Vec<u8>,
    /// The sender: a number or a name.
    pub from: String,
    /// When the service centre took the first part; failing that, when it arrived.
    pub timestamp: Timestamp,
    /// The message class, 0 to 3.
    pub class: Option<u8>,
    /// The replace type, 1 to 7 (TS 23.040 9.2.3.9).
    pub replace: Option<u8>,
    /// The new number of voicemails: 0 for none, -1 for some.
    pub voicemail: Option<i32>,
    /// What it says.
    pub body: Body,
}

impl Received {
    /// How many parts it was sent in.
    pub fn part_count(&self) -> usize {
        self.pdus.len() + self.missing.len()
    }
}

/// The content of a received message, which decides where it goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// A text for the user.
    Text(String),
    /// Octets for the app that listens on the port, or for the user if there is none.
    Data {
        /// The destination port.
        port: Option<u16>,
        /// The octets; of a text sent to a port, its UTF-8.
        bytes: Vec<u8>,
    },
    /// A whole WSP PDU that came to the push port; `pdu::wap` reads it.
    WapPush(Vec<u8>),
    /// A type 0 message. Only the visual voicemail filter sees it.
    TypeZero,
    /// Nothing but the voicemail count.
    VoicemailOnly,
}

/// How an incoming message was taken, by the codes of Android's `Telephony.Sms.Intents`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InboundResult {
    /// It is stored, or was a repeat.
    Handled = 1,
    /// It could not be read, or may not come that way.
    GenericError = 2,
    /// There is no room for it.
    OutOfMemory = 3,
    /// It is of a kind that the phone does not take.
    Unsupported = 4,
}
