//! The dispatcher: the state machines that send and receive SMS.
//!
//! It does what Android's `SMSDispatcher` and `InboundSmsHandler` do. It does no I/O, and its caller
//! tells it the time, so a test can crash it between any two steps. [`Dispatcher`] is the way in,
//! and has an example.
//!
//! `send/` takes a message to the modem, `receive/` takes one to the apps, and `status_reports.rs`
//! matches reports to sent parts. This module may use `pdu`, the types of `ril`, `ids` and `time`.

mod bookkeeping;
mod context;
mod dispatcher;
mod event;
mod io;
mod journal;
mod limits;
mod outgoing;
mod purpose;
mod queued;
mod radio;
mod receive;
mod received;
mod record;
mod result;
mod send;
mod status;
mod status_reports;
mod task;
mod tracker;

pub use crate::pdu::Delivery;
pub use bookkeeping::Bookkeeping;
pub(crate) use bookkeeping::JoinedPart;
pub use dispatcher::Dispatcher;
pub use event::{Answer, CarrierAnswer, Event};
pub use io::{Input, Output, RadioFailure, Ticket};
pub use limits::Limits;
pub use outgoing::{Content, ImsRetries, Options, Outgoing, Premium, Record, Route, Terms};
pub use queued::{Cancellation, NotQueued, QueueState, QueuedMessage};
pub use received::{Body, InboundResult, Received};
pub use record::{
    Accepted, AwaitedReport, Change, Commit, Fingerprint, Holder, InboundSmsTracker, References,
    Saved, Stored,
};
pub use result::{Refusal, ResultCode};
pub use status::{Counters, SimStatus, Status};
pub use task::{MessageSummary, PartResult, Question, SentIntent, StatusReport, Task};
pub use tracker::{PartState, SendResult, SmsTracker};

// Names of release 0.1.0.
#[doc(hidden)]
pub use crate::aliases::dispatch::*;
