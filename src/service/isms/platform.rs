//! What the `isms` service needs from the system around it: who may send, and where results and
//! received messages go. `crate::platform` has the two implementations.

use super::send_call::{Draft, Intents, SendCall};
use crate::dispatch::{Refusal, Task, Terms};
use crate::ids::{MessageId, Sim, SubscriptionId};
use crate::service::binder::{Binder, Caller, Parcel, Reader, Result};

/// The system around the daemon.
///
/// All but [`perform`](Self::perform) are called on a binder thread, during an app's call, and
/// may block. An error reaches the app as an exception.
pub trait Platform: Send + Sync + 'static {
    /// Checks a send call, and returns the messages that may go: as a rule, one.
    ///
    /// An empty list means that the platform has refused the call and has fired its sent intents.
    fn admit(&self, caller: Caller, call: SendCall) -> Result<Vec<Admitted>>;

    /// Does what [`admit`](Self::admit) does. A platform in another process can spare itself a
    /// call by also doing [`hold`](Self::hold) for the first message.
    fn admit_and_hold(&self, caller: Caller, call: SendCall) -> Result<CheckedCall> {
        Ok(CheckedCall { admitted: self.admit(caller, call)?, held: None, reply: Parcel::reply() })
    }

    /// Keeps a message's intents for the tasks that will name it, until [`Task::Release`].
    ///
    /// This comes before the dispatcher hears of the message.
    fn hold(&self, caller: Caller, message: MessageId, intents: &Intents) -> Result<()>;

    /// Notes that a held message is on disk, just before its sender's call returns.
    fn accept(&self, _message: MessageId) {}

    /// Fires every sent intent of a message that will not go. If it was `held`, forgets it.
    fn refuse(&self, caller: Caller, held: Option<MessageId>, intents: &Intents, why: &Refusal);

    /// Fires an intent with a result code and no extras.
    fn fire(&self, caller: Caller, intent: &Binder, code: i32);

    /// Takes a task from the event loop. It must not block, nor call a `Handle` method that waits;
    /// its answer goes back as an event.
    fn perform(&self, task: Task);

    /// Fails with a SecurityException unless the caller has the permission.
    fn require(&self, caller: Caller, permission: Permission) -> Result<()>;

    /// The SIM that a call about this subscription is for, if there is one.
    fn sim(&self, subscription: SubscriptionId) -> Option<Sim>;

    /// Answers an ISms call that is not the dispatcher's work, or whose code is unknown.
    ///
    /// `data` stands just after the interface token. The parcel returned is the whole reply.
    fn forward(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel>;
}

/// What the platform made of a send call.
#[non_exhaustive]
pub struct CheckedCall {
    /// The messages that may go.
    pub admitted: Vec<Admitted>,
    /// The name under which the first one's intents are already held.
    pub held: Option<MessageId>,
    /// The whole reply for the app. Android's lists the app ops that it noted for the call.
    pub reply: Parcel,
}

/// A message that may go, and the terms on which it does.
#[derive(Clone, Debug)]
pub struct Admitted {
    /// The SIM that sends it.
    pub sim: Sim,
    /// The sender's true package.
    pub package: String,
    /// The message.
    pub draft: Draft,
    /// What the dispatcher needs to know, the national tables in use among it.
    pub terms: Terms,
}

/// What a method that is not a send asks of its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permission {
    /// `android.permission.DUMP`.
    Dump,
    /// `android.permission.MODIFY_PHONE_STATE`.
    ModifyPhoneState,
    /// To inject a PDU: MODIFY_PHONE_STATE, or being the carrier's or the IMS RCS app.
    Inject(SubscriptionId),
}
