//! `IListener`: how the standalone platform tells a client of new messages, and asks it questions.

use serde::{Deserialize, Serialize};

use super::json::{read_json, with_json};
use super::messages::InboxMessage;
use crate::service::binder::{Binder, Caller, Error, Interface, Parcel, Reader, Result, Service};

/// A question to the user: may this message be sent?
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Prompt {
    /// What to name in the answer.
    pub id: i64,
    /// Why the user is asked.
    pub question: Topic,
    /// The sender.
    pub package: String,
    /// The recipient.
    pub to: String,
    /// How many parts the message has.
    pub parts: usize,
}

/// Why the user is asked about a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Topic {
    /// The destination may cost extra.
    PossiblyPremium,
    /// The destination costs extra.
    Premium,
    /// The sender is over the rate limit.
    RateLimit,
}

/// The user's answer. `Never` and `Always` are remembered only for premium short codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Not this message.
    Deny = 0,
    /// This message.
    Allow = 1,
    /// No premium message of this sender's.
    Never = 2,
    /// Every premium message of this sender's.
    Always = 3,
}

impl TryFrom<i32> for Choice {
    type Error = Error;

    fn try_from(value: i32) -> Result<Self> {
        let all = [Self::Deny, Self::Allow, Self::Never, Self::Always];
        let choice = all.into_iter().find(|choice| *choice as i32 == value);
        choice.ok_or_else(|| Error::illegal_argument(format!("{value} is not a choice")))
    }
}

/// What the standalone platform tells its listeners.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The inbox has a new message.
    InboxChanged,
    /// A class 0 message. Once a follower has taken it, it is not kept in the inbox.
    Flash(Box<InboxMessage>),
    /// A message waits for the user's answer.
    Question(Prompt),
}

/// The way back to a client of [`IControl`](super::IControl).
pub struct IListener;

impl Interface for IListener {
    const DESCRIPTOR: &'static str = "ismsd.standalone.IListener";
}

impl IListener {
    const ON_INBOX_CHANGED: u32 = 1;
    const ON_FLASH: u32 = 2;
    const ON_QUESTION: u32 = 3;
}

impl Notice {
    /// Tells `listener`, one way.
    pub(crate) fn send(&self, listener: &Binder) -> Result<()> {
        let (code, data) = match self {
            Self::InboxChanged => (IListener::ON_INBOX_CHANGED, Parcel::new()),
            Self::Flash(message) => (IListener::ON_FLASH, with_json(Parcel::new(), message)?),
            Self::Question(prompt) => (IListener::ON_QUESTION, with_json(Parcel::new(), prompt)?),
        };
        listener.notify::<IListener>(code, &data)
    }
}

/// An [`IListener`] that hands each notice to a function, which says whether it has taken it.
pub(crate) struct NoticeReceiver<F>(pub(crate) F);

impl<F: Fn(Notice) -> bool + Send + Sync + 'static> Service for NoticeReceiver<F> {
    fn transact(&self, _: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        let is_taken = (self.0)(match code {
            IListener::ON_INBOX_CHANGED => Notice::InboxChanged,
            IListener::ON_FLASH => Notice::Flash(read_json(data)?),
            IListener::ON_QUESTION => Notice::Question(read_json(data)?),
            _ => return Err(Error::UnknownMethod),
        });
        // The call is one-way, so only a failure of the call itself can reach the daemon.
        is_taken.then(Parcel::reply).ok_or(Error::Dead)
    }
}
