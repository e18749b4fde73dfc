//! `IControl`, the interface that the standalone platform serves beside ISms, and the JSON that it
//! carries. `aidl/ismsd/standalone` declares it. This folder uses only `binder`.

mod json;
mod listener;
mod messages;
mod queue;

pub(crate) use json::{read_json, with_json};
pub(crate) use listener::NoticeReceiver;
pub use listener::{Choice, IListener, Notice, Prompt, Topic};
pub use messages::{InboxMessage, Mms, SendFailure, SentEntry, SentMessage, SimDescription};
pub use queue::{Cancelled, Enqueued, NewMessage, QueueEntry};

use super::binder::Interface;

/// The name under which the service is found.
pub const SERVICE_NAME: &str = "isms.control";

/// The interface to the inbox, the queue, the status and the questions.
pub struct IControl;

impl Interface for IControl {
    const DESCRIPTOR: &'static str = "ismsd.standalone.IControl";
}

impl IControl {
    pub(crate) const GET_STATUS: u32 = 1;
    pub(crate) const DESCRIBE_SIM: u32 = 2;
    pub(crate) const READ_INBOX: u32 = 3;
    pub(crate) const DELETE_FROM_INBOX: u32 = 4;
    pub(crate) const READ_SENT: u32 = 5;
    pub(crate) const FOLLOW: u32 = 6;
    pub(crate) const ATTACH_PROMPT: u32 = 7;
    pub(crate) const ANSWER: u32 = 8;
    pub(crate) const ENQUEUE: u32 = 9;
    pub(crate) const READ_QUEUE: u32 = 10;
    pub(crate) const CANCEL: u32 = 11;
    pub(crate) const READ_OWN_SENT: u32 = 12;
}
