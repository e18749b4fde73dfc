//! The values of bearer data subparameters that have some structure (C.S0015 4.5).

use std::fmt;

use super::bits::{BitReader, BitWriter};
use super::{Encoding, UserData};
use crate::pdu::{Delivery, Format};

/// MESSAGE_TYPE (4.5.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum MessageType {
    /// To the phone.
    #[default]
    Deliver,
    /// From the phone.
    Submit,
    /// Withdraws a submitted message.
    Cancellation,
    /// The status of a submitted message.
    DeliveryAck,
    /// The user's answer.
    UserAck,
    /// The message was opened.
    ReadAck,
    /// Answers a deliver, for GSM interworking.
    DeliverReport,
    /// Answers a submit, for GSM interworking.
    SubmitReport,
    /// A reserved value.
    Reserved(u8),
}

impl MessageType {
    const KNOWN: [(MessageType, &'static str); 8] = [
        (MessageType::Deliver, "deliver"),
        (MessageType::Submit, "submit"),
        (MessageType::Cancellation, "cancellation"),
        (MessageType::DeliveryAck, "delivery_ack"),
        (MessageType::UserAck, "user_ack"),
        (MessageType::ReadAck, "read_ack"),
        (MessageType::DeliverReport, "deliver_report"),
        (MessageType::SubmitReport, "submit_report"),
    ];

    /// A short name, such as `delivery_ack`.
    pub fn name(self) -> &'static str {
        Self::KNOWN.iter().find(|known| known.0 == self).map_or("reserved", |known| known.1)
    }

    pub(super) fn from_code(code: u8) -> MessageType {
        let known = code.checked_sub(1).and_then(|index| Self::KNOWN.get(usize::from(index)));
        known.map_or(MessageType::Reserved(code), |known| known.0)
    }

    pub(super) fn code(self) -> u8 {
        match self {
            MessageType::Reserved(code) => code,
            _ => Self::KNOWN.iter().take_while(|known| known.0 != self).count() as u8 + 1,
        }
    }
}

/// Which answers the sender asks for (4.5.11).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ReplyOption {
    /// USER_ACK_REQ.
    pub user_ack: bool,
    /// DAK_REQ: a delivery acknowledgement.
    pub delivery_ack: bool,
    /// READ_ACK_REQ.
    pub read_ack: bool,
    /// REPORT_REQ.
    pub report: bool,
}

impl ReplyOption {
    pub(super) fn from_octet(octet: u8) -> ReplyOption {
        let [user_ack, delivery_ack, read_ack, report] =
            [7, 6, 5, 4].map(|at| octet >> at & 1 == 1);
        ReplyOption { user_ack, delivery_ack, read_ack, report }
    }

    pub(super) fn octet(self) -> u8 {
        self.flags().iter().fold(0, |bits, &(set, _)| bits << 1 | u8::from(set)) << 4
    }

    fn flags(self) -> [(bool, &'static str); 4] {
        [
            (self.user_ack, "user acknowledgement"),
            (self.delivery_ack, "delivery acknowledgement"),
            (self.read_ack, "read acknowledgement"),
            (self.report, "report"),
        ]
    }
}

impl fmt::Display for ReplyOption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let asked: Vec<_> = self.flags().iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
        write!(f, "asks for {}", if asked.is_empty() { "nothing".into() } else { asked.join(", ") })
    }
}

/// Message Status (4.5.21): two bits of ERROR_CLASS, then six of MSG_STATUS_CODE.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Status(pub u8);

impl Status {
    /// No error: the message was delivered.
    pub const DELIVERED: Status = Status(0x02);

    /// 0 for none, 2 for a temporary error, 3 for a permanent one.
    pub fn error_class(self) -> u8 {
        self.0 >> 6
    }

    /// What the status means for the sender.
    pub fn outcome(self) -> Delivery {
        Delivery::of(Format::Cdma, self.code())
    }

    /// The error class times 256 plus MSG_STATUS_CODE, as Android's `SmsMessage` pairs them.
    pub fn code(self) -> u16 {
        u16::from_be_bytes([self.error_class(), self.0 & 0x3F])
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match (self.error_class(), self.0 & 0x3F) {
            (0, 0) => "accepted",
            (0, 1) => "deposited to the Internet",
            (0, 2) => "received by the recipient",
            (0, 3) => "cancelled",
            (2 | 3, 4) => "network congestion",
            (2 | 3, 5) => "network error",
            (3, 6) => "cancellation failed",
            (3, 7) => "blocked destination",
            (3, 8) => "text too long",
            (3, 9) => "duplicate message",
            (3, 10) => "invalid destination",
            (3, 13) => "expired",
            (2 | 3, 31) => "unknown error",
            _ => "reserved",
        };
        write!(f, "{}: {reason}", self.outcome().name())
    }
}

/// One change to the broadcast categories that the phone listens to (4.5.19).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CategoryProgram {
    /// 0 deletes the category, 1 adds it, 2 clears all.
    pub operation: u8,
    /// The service category.
    pub category: u16,
    /// The language indicator.
    pub language: u8,
    /// How many of its messages to keep.
    pub max_messages: u8,
    /// How to alert the user.
    pub alert: u8,
    /// The category's name. All names in one message have the encoding of the first.
    pub name: UserData,
}

impl CategoryProgram {
    pub(super) fn read_all(bits: &mut BitReader) -> Option<Vec<CategoryProgram>> {
        let encoding = Encoding::read(bits)?;
        let one = |bits: &mut BitReader| {
            Some(CategoryProgram {
                operation: bits.read(4)?,
                category: bits.word()?,
                language: bits.read(8)?,
                max_messages: bits.read(8)?,
                alert: bits.read(4)?,
                name: UserData::read(bits, encoding)?,
            })
        };
        Some(std::iter::from_fn(|| one(bits)).collect())
    }

    pub(super) fn encode_all(programs: &[CategoryProgram]) -> Option<Vec<u8>> {
        let mut bits = BitWriter::default();
        programs.first()?.name.encoding().write(&mut bits);
        for program in programs {
            bits.write(4, program.operation).word(program.category).write(8, program.language);
            program.name.write(bits.write(8, program.max_messages).write(4, program.alert));
        }
        Some(bits.finish())
    }
}

/// The phone's answer to a [`CategoryProgram`] (4.5.20).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CategoryResult {
    /// The service category.
    pub category: u16,
    /// 0 for success, else the cause.
    pub result: u8,
}

impl CategoryResult {
    pub(super) fn read(bits: &mut BitReader) -> Option<CategoryResult> {
        Some(CategoryResult { category: bits.word()?, result: bits.read(8)? >> 4 })
    }

    pub(super) fn octets(&self) -> [u8; 3] {
        let [high, low] = self.category.to_be_bytes();
        [high, low, self.result << 4]
    }
}
