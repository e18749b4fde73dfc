//! What a simulated modem has seen its client do.

use super::Fault;
use crate::ril::{ImsMessage, Request, Unsolicited};

/// One thing that passed between a modem and its client. It is noted before its answer is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClientEvent {
    /// A client was greeted.
    Connected,
    /// The client left, or was cut off.
    Disconnected,
    /// The client gave the modem a message to send.
    Submit(Submission),
    /// The client was offered a message or a status report.
    Offered(Unsolicited),
    /// The client answered one.
    Ack(Ack),
    /// The client made any other request.
    Request(Request),
}

/// A message that the client asked to send.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Submission {
    /// The message, in either format.
    pub message: ImsMessage,
    /// Whether it came by `IMS_SEND_SMS`.
    pub over_ims: bool,
    /// Whether the client said that another would follow.
    pub expect_more: bool,
    /// The recipient, if the message can be read.
    pub to: Option<String>,
    /// This part's text, if it has any.
    pub text: Option<String>,
    /// What came of it.
    pub outcome: Outcome,
}

/// What came of a [`Submission`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The network took it.
    Sent {
        /// TP-MR, or the 3GPP2 message identifier.
        reference: u16,
    },
    /// It went no further, by order or because the radio could not send it.
    Fault(Fault),
}

/// The client's answer to a message or a status report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ack {
    /// What it answers; `None` if nothing of that format was waiting.
    pub message: Option<Unsolicited>,
    /// Whether the client took it.
    pub success: bool,
    /// Why not.
    pub cause: u8,
    /// The SMS-DELIVER-REPORT, if the client made its own.
    pub report: Option<Vec<u8>>,
}
