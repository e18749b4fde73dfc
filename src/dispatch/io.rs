//! What goes into the dispatcher, and what comes out.

use super::{Event, InboundResult, Outgoing, Refusal, Task};
use crate::ids::{Sim, Slot};
use crate::pdu::Format;
use crate::ril::{self, RadioError, Reply, Request, Serial};

/// The caller's name for an input that has an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ticket(pub u64);

/// Something that has happened.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    /// An app sends a message. The answer is `Accepted`.
    Send(Ticket, Box<Outgoing>),
    /// A privileged app passes a PDU in. The answer is `Injected`.
    Inject(Ticket, Sim, Format, Vec<u8>),
    /// The service has a request of its own for a modem. The answer is `RadioAnswer`.
    AskRadio(Ticket, Slot, Request),
    /// A modem spoke, came or went.
    Radio(Slot, ril::Event),
    /// An `Output::Radio` could not be written: no byte of it has left.
    NotWritten(Slot, Serial),
    /// The platform spoke.
    Platform(Event),
    /// Whether the state's file system is nearly full.
    LowOnSpace(bool),
}

/// Something to be done.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    /// Write this request to a modem.
    Radio(Slot, Serial, Request),
    /// That request has timed out. If it is still unwritten, it must stay so.
    Forget(Slot, Serial),
    /// Give this to the platform.
    Task(Task),
    /// The answer to `Send`.
    Accepted(Ticket, Result<(), Refusal>),
    /// The answer to `Inject`.
    Injected(Ticket, InboundResult),
    /// The answer to `AskRadio`.
    RadioAnswer(Ticket, Result<Option<Reply>, RadioFailure>),
}

/// Why a request to a modem did not succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RadioFailure {
    /// The request never left.
    #[error("the modem is not connected")]
    NotConnected,
    /// It left, and nothing came back.
    #[error("the modem did not answer in time")]
    TimedOut,
    /// It left, and then the connection was lost.
    #[error("the modem hung up before it answered")]
    HungUp,
    /// The modem said no.
    #[error("the modem answered {0}")]
    Error(RadioError),
}
