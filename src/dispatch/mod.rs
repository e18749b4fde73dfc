//! The send and receive state machines. They do no I/O, and time is an argument.

mod context;
mod dispatcher;
mod event;
mod io;
mod journal;
mod limits;
mod outgoing;
mod queued;
mod radio;
mod receive;
mod received;
mod record;
mod reports;
mod result;
mod send;
mod status;
mod task;
mod tracker;

pub use crate::pdu::Delivery;
pub use dispatcher::Dispatcher;
pub use event::{Answer, CarrierAnswer, Event};
pub use io::{Input, Output, RadioFailure, Ticket};
pub use limits::Limits;
pub use outgoing::{Content, ImsRetries, Options, Outgoing, Premium, Record, Route, Terms};
pub use queued::{Cancellation, NotQueued, QueueState, QueuedMessage};
pub use received::{Body, InboundResult, Received};
pub use record::{Accepted, Arrival, Change, Commit, Phase, References, Saved, Seen, Stored, Wait};
pub use result::{Refusal, ResultCode};
pub use status::{Counters, SimStatus, Status};
pub use task::{Finish, Outcome, PartResult, Question, Report, Task};
pub use tracker::{Ending, SmsTracker, Stage};
