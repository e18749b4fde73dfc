//! What the platform tells the dispatcher.

use crate::ids::{MessageId, PartId, ReceivedId, Sim, Slot};

/// News from the platform. An answer to a task that is no longer open is ignored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// The platform is ready, or is back after a restart: every open task is given again.
    /// No task is given before this.
    Attached,
    /// The platform has gone. Tasks wait for it.
    Detached,
    /// This card is now in this slot; an invalid subscription means that it is empty.
    Subscription(Sim),
    /// The platform's word on whether storage is full.
    StorageFull(bool),
    /// Forces a SIM's storage to count as available or not, or ends that.
    StorageOverride(Slot, Option<bool>),
    /// A sent intent was fired.
    ResultFired(PartId),
    /// A delivery intent was fired.
    ReportFired(ReceivedId),
    /// An earlier daemon died during the call that sent this message, so its sender has been told
    /// that it failed. What is left of it must not go. This comes before the radio is attached.
    Withdrawn(MessageId),
    /// The user answered a question.
    Answered(MessageId, Answer),
    /// The carrier messaging service answered.
    Carrier(MessageId, CarrierAnswer),
    /// A message is the apps' now, and the daemon forgets it.
    HandedOver(ReceivedId),
    /// A message could not be handed over. It is offered again later.
    HandOverFailed(ReceivedId),
}

/// The user's answer. Remembering it is the platform's job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Send it.
    Allow,
    /// Do not.
    Deny,
    /// Do not, now or ever.
    Never,
}

/// What the carrier messaging service did with a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CarrierAnswer {
    /// It sent every part, with these references.
    Sent(Vec<i32>),
    /// It tried and failed.
    Failed,
    /// It sent nothing, or could not be reached: use the radio.
    Declined,
}
