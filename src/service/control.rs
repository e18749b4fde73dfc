//! The standalone platform's own interface, `aidl/ismsd/standalone`, and the JSON that it carries.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::binder::{Binder, Caller, Error, Interface, Parcel, Reader, Result, Service};

/// The name under which the service is found.
pub const SERVICE_NAME: &str = "isms.control";

/// The inbox, the status and the questions.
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
}

/// What a sender needs to know about a SIM.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SimDescription {
    /// Whether its modem is connected.
    pub connected: bool,
    /// The format that a message would be sent in now: `3gpp` or `3gpp2`.
    pub format: String,
    /// The national tables that may be used, as `Languages::bits` gives them.
    pub languages: u32,
}

/// A received message, as `smsctl inbox --json` prints it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InboxMessage {
    /// Its place in the inbox. A class 0 message has none.
    pub id: Option<i64>,
    /// The sender: a number or a name.
    pub from: String,
    /// The SIM that it came to, from 1.
    pub sim: u16,
    /// When the service centre took it, in ISO 8601 with an offset.
    pub timestamp: String,
    /// How many parts it was sent in.
    pub parts: usize,
    /// Its class, 0 to 3.
    pub class: Option<u8>,
    /// What a text says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The port of a data message, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub port: Option<u16>,
    /// The octets of a data message.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_hex: Option<String>,
    /// Whether it was given up on before all its parts had come.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub incomplete: bool,
    /// The parts that never came, counted from 1.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<u8>,
    /// The content type of a WAP push.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content_type: Option<String>,
    /// What an MMS notification announces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mms: Option<Mms>,
}

/// A multimedia message that waits to be fetched.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mms {
    /// Its sender.
    pub from: Option<String>,
    /// Its subject.
    pub subject: Option<String>,
    /// Its size in bytes.
    pub size: Option<u64>,
    /// When it expires, in ISO 8601 with an offset.
    pub expiry: Option<String>,
    /// The URL to fetch it from.
    pub location: Option<String>,
}

/// A text that a user other than the daemon's own has sent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SentMessage {
    /// Its row: its URI is `content://sms/` and this.
    pub id: i64,
    /// Its sender.
    pub package: String,
    /// The SIM that sent it, from 1.
    pub sim: u16,
    /// Its recipient.
    pub to: String,
    /// When its last part finished, in ISO 8601 with an offset.
    pub timestamp: String,
    /// What it says.
    pub text: String,
    /// Whether any part failed.
    pub failed: bool,
}

/// A message that waits for the user's word.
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

/// The user's word. The two that last are remembered only for premium short codes.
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
    /// A class 0 message, which is not kept.
    Flash(Box<InboxMessage>),
    /// A message waits for the user's word.
    Question(Prompt),
}

/// The way back to a client of [`IControl`].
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

/// An [`IListener`] that hands each notice to a function.
pub(super) struct Listener<F>(pub(super) F);

impl<F: Fn(Notice) + Send + Sync + 'static> Service for Listener<F> {
    fn transact(&self, _: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        (self.0)(match code {
            IListener::ON_INBOX_CHANGED => Notice::InboxChanged,
            IListener::ON_FLASH => Notice::Flash(read_json(data)?),
            IListener::ON_QUESTION => Notice::Question(read_json(data)?),
            _ => return Err(Error::UnknownMethod),
        });
        Ok(Parcel::reply())
    }
}

pub(crate) fn with_json(parcel: Parcel, value: &impl Serialize) -> Result<Parcel> {
    let json = serde_json::to_string(value).map_err(Error::illegal_state)?;
    Ok(parcel.with(|parcel| parcel.str(&json)))
}

pub(super) fn read_json<T: DeserializeOwned>(data: &mut Reader<'_>) -> Result<T> {
    let json = data.string()?.unwrap_or_default();
    serde_json::from_str(&json).map_err(|_| Error::Malformed("its JSON is not as expected"))
}
