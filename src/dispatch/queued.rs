//! The send queue as a user sees it: what waits in it, and what cancelling a message did.

use std::time::Duration;

use super::Content;
use crate::ids::{MessageId, Sim, Uid};
use crate::pdu::Number;

/// A message that has at least one part without a result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueuedMessage {
    /// The name by which it can be cancelled.
    pub id: MessageId,
    /// The user who sent it.
    pub uid: Uid,
    /// The app that sent it.
    pub package: String,
    /// The SIM that sends it.
    pub sim: Sim,
    /// The recipient.
    pub destination: Number,
    /// What it says.
    pub content: Content,
    /// How many parts it has.
    pub parts: usize,
    /// How many of them have been sent.
    pub parts_sent: usize,
    /// How many of them have no result yet. Those that are neither sent nor unsent have failed.
    pub parts_unsent: usize,
    /// How long ago it was accepted.
    pub age: Duration,
    /// What it waits for.
    pub state: QueueState,
}

/// What a queued message waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum QueueState {
    /// The carrier messaging service has the message, and may be sending it.
    WithCarrier,
    /// The user has been asked whether the message may go.
    AwaitingConfirmation,
    /// The message waits for its turn, or for its modem.
    Queued,
    /// The modem has one of its parts.
    Sending,
}

impl QueueState {
    /// The state as one word: `carrier`, `confirming`, `queued` or `sending`.
    pub fn name(self) -> &'static str {
        match self {
            Self::WithCarrier => "carrier",
            Self::AwaitingConfirmation => "confirming",
            Self::Queued => "queued",
            Self::Sending => "sending",
        }
    }
}

/// What cancelling a message did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cancellation {
    /// How many parts were withdrawn. Each gets [`CANCELLED`](super::ResultCode::CANCELLED).
    pub parts_cancelled: usize,
    /// How many parts the modem or the carrier's service already has. They cannot be called back,
    /// and get their own results. The daemon does not retry them.
    pub parts_in_flight: usize,
}

/// No such message is in the queue, or it is another user's. A caller cannot tell which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no such message is in the queue")]
#[non_exhaustive]
pub struct NotQueued;
