//! The arguments of the seven send methods, and the message that they ask for.

use std::ops::RangeInclusive;

use super::Method;
use crate::dispatch::{Content, Options, Refusal, ResultCode};
use crate::ids::SubscriptionId;
use crate::pdu::Text;
use crate::service::binder::{Binder, Error, Parcel, Reader, Result};

/// What SmsManager passes for a priority or validity that the app did not give.
const UNSPECIFIED: i32 = -1;
/// The validity periods that TP-VP can express, in minutes: up to 63 weeks.
pub(crate) const VALIDITY_MINUTES: RangeInclusive<u32> = 5..=635_040;
/// The kind of `Uri` that is written as one string.
const STRING_URI: i32 = 1;

/// A call to one of the send methods. The caller may have lied in any argument, or left it null.
#[derive(Clone, Debug, PartialEq)]
pub struct SendCall {
    /// Which method. Android's checks, and their order, depend on it.
    pub method: Method,
    /// The subscription named.
    pub subscription: SubscriptionId,
    /// The package that the caller claims. Null is usual.
    pub package: Option<String>,
    /// The caller's attribution tag.
    pub attribution_tag: Option<String>,
    /// The destination, as the app wrote it. A stored message has its own.
    pub destination: Option<String>,
    /// The service centre, if not the SIM's own.
    pub smsc: Option<String>,
    /// What is to be sent.
    pub payload: Payload,
    /// Where the results go.
    pub intents: Intents,
    /// `persistMessageForNonDefaultSmsApp`; true for the methods that lack the argument.
    pub persist: bool,
    /// The optional arguments. One that is out of range counts as not given.
    pub options: Options,
}

/// The body of a [`SendCall`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Payload {
    /// A text for one part.
    Text(Option<Text>),
    /// A text that the app has split.
    Parts(Option<Vec<Option<Text>>>),
    /// A port, and octets for it.
    Data(i32, Option<Vec<u8>>),
    /// The URI of a draft or failed message.
    Stored(Option<String>),
}

impl Payload {
    /// A text that has been split. As in SmsManager, a single part goes as a plain text.
    pub(crate) fn of_parts(mut parts: Vec<Text>) -> Self {
        match parts.len() {
            1 => Self::Text(parts.pop()),
            _ => Self::Parts(Some(parts.into_iter().map(Some).collect())),
        }
    }
}

/// The `IIntentSender` binders that came with a message, by part.
///
/// Either list may be shorter than the message, and any member may be null.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Intents {
    /// Fired once, with the part's result.
    pub sent: Vec<Option<Binder>>,
    /// Fired with each status report for the part.
    pub delivery: Vec<Option<Binder>>,
}

/// A message with nothing null in it. Its numbers are still as they were written.
#[derive(Clone, Debug, PartialEq)]
pub struct Draft {
    /// The destination.
    pub destination: String,
    /// The service centre; none, or an empty one, means the SIM's own.
    pub smsc: Option<String>,
    /// What it says.
    pub content: Content,
    /// What the sender asked for.
    pub options: Options,
    /// Where the results go.
    pub intents: Intents,
}

impl SendCall {
    /// A call with nothing optional set, by the plainest method that carries `payload`.
    pub fn new(subscription: SubscriptionId, destination: &str, payload: Payload) -> Self {
        let method = match payload {
            Payload::Text(_) => Method::SendText,
            Payload::Parts(_) => Method::SendMultipart,
            Payload::Data(..) => Method::SendData,
            Payload::Stored(_) => Method::SendStoredText,
        };
        Self {
            method,
            subscription,
            package: None,
            attribution_tag: None,
            destination: (method != Method::SendStoredText).then(|| destination.into()),
            smsc: None,
            payload,
            intents: Intents::default(),
            persist: true,
            options: Options::default(),
        }
    }

    /// Changes to the method that also carries the priority and the validity period, if there is one.
    pub(crate) fn use_method_with_options(&mut self) {
        self.method = match self.method {
            Method::SendText => Method::SendTextWithOptions,
            Method::SendMultipart => Method::SendMultipartWithOptions,
            other => other,
        };
    }

    pub(super) fn read(method: Method, data: &mut Reader<'_>) -> Result<Self> {
        let subscription = SubscriptionId(data.i32()?);
        let (package, attribution_tag) = (data.string()?, data.string()?);
        let (destination, smsc, payload) = match method {
            Method::SendStoredText | Method::SendStoredMultipart => {
                let uri = read_uri(data)?;
                (None, data.string()?, Payload::Stored(uri))
            }
            _ => (data.string()?, data.string()?, read_payload(method, data)?),
        };
        let mut read_intents = || match takes_lists(method) {
            true => Ok(data.list(Reader::pending_intent)?.unwrap_or_default()),
            false => data.pending_intent().map(|intent| vec![intent]),
        };
        let intents = Intents { sent: read_intents()?, delivery: read_intents()? };
        let (mut persist, mut options) = (true, Options::default());
        match method {
            Method::SendText | Method::SendMultipart => {
                persist = data.bool()?;
                options.app_message_id = data.i64()?;
            }
            Method::SendTextWithOptions | Method::SendMultipartWithOptions => {
                persist = data.bool()?;
                options.priority = data.i32()?.try_into().ok().filter(|priority| *priority <= 3);
                options.expect_more = data.bool()?;
                options.validity_minutes =
                    data.i32()?.try_into().ok().filter(|m| VALIDITY_MINUTES.contains(m));
            }
            _ => {}
        }
        Ok(Self {
            method,
            subscription,
            package,
            attribution_tag,
            destination,
            smsc,
            payload,
            intents,
            persist,
            options,
        })
    }

    /// The arguments, as Android's proxy writes them after the interface token.
    pub fn to_parcel(&self) -> Parcel {
        let mut data = Parcel::new();
        data.i32(self.subscription.0);
        data.string(self.package.as_deref()).string(self.attribution_tag.as_deref());
        match &self.payload {
            Payload::Stored(Some(uri)) => data.bool(true).i32(STRING_URI).string8(Some(uri)),
            Payload::Stored(None) => data.bool(false),
            _ => data.string(self.destination.as_deref()),
        };
        data.string(self.smsc.as_deref());
        match &self.payload {
            Payload::Text(text) => write_text(&mut data, text),
            Payload::Parts(Some(parts)) => data.list(parts, write_text),
            Payload::Parts(None) => data.length(None),
            Payload::Data(port, bytes) => data.i32(*port).bytes(bytes.as_deref()),
            Payload::Stored(_) => &mut data,
        };
        for intents in [&self.intents.sent, &self.intents.delivery] {
            match takes_lists(self.method) {
                true => data.list(intents, |data, intent| data.pending_intent(intent.as_ref())),
                false => data.pending_intent(intents.first().and_then(Option::as_ref)),
            };
        }
        let Options { priority, validity_minutes, expect_more, app_message_id } = self.options;
        match self.method {
            Method::SendText | Method::SendMultipart => data.bool(self.persist).i64(app_message_id),
            Method::SendTextWithOptions | Method::SendMultipartWithOptions => data
                .bool(self.persist)
                .i32(priority.map_or(UNSPECIFIED, i32::from))
                .bool(expect_more)
                .i32(validity_minutes.and_then(|m| m.try_into().ok()).unwrap_or(UNSPECIFIED)),
            _ => &mut data,
        };
        data
    }

    /// The message that the call spells out. A stored one must be looked up instead.
    pub fn draft(&self) -> std::result::Result<Draft, Refusal> {
        let refuse =
            |reason: &str| Refusal { code: ResultCode::GENERIC_FAILURE, reason: reason.into() };
        let content = match self.payload.clone() {
            Payload::Text(text) => Content::Text(text.ok_or_else(|| refuse("the text is null"))?),
            Payload::Parts(parts) => Content::Parts(
                parts
                    .filter(|parts| !parts.is_empty())
                    .ok_or_else(|| refuse("the message has no parts"))?
                    .into_iter()
                    .collect::<Option<_>>()
                    .ok_or_else(|| refuse("a part is null"))?,
            ),
            Payload::Data(port, bytes) => Content::Data {
                port: port.try_into().map_err(|_| refuse("the port is not from 0 to 65535"))?,
                bytes: bytes.ok_or_else(|| refuse("the data is null"))?,
            },
            Payload::Stored(_) => return Err(refuse("no draft or failed message has that URI")),
        };
        Ok(Draft {
            destination: self
                .destination
                .clone()
                .ok_or_else(|| refuse("the destination is null"))?,
            smsc: self.smsc.clone(),
            content,
            options: self.options,
            intents: self.intents.clone(),
        })
    }
}

fn takes_lists(method: Method) -> bool {
    use Method::{SendMultipart, SendMultipartWithOptions, SendStoredMultipart};
    matches!(method, SendMultipart | SendMultipartWithOptions | SendStoredMultipart)
}

fn read_payload(method: Method, data: &mut Reader<'_>) -> Result<Payload> {
    let read_text = |data: &mut Reader<'_>| Ok(data.utf16()?.map(Text::from));
    Ok(match method {
        Method::SendData => Payload::Data(data.i32()?, data.bytes()?),
        _ if takes_lists(method) => Payload::Parts(data.list(read_text)?),
        _ => Payload::Text(read_text(data)?),
    })
}

fn write_text<'p>(data: &'p mut Parcel, text: &Option<Text>) -> &'p mut Parcel {
    data.utf16(text.as_ref().map(Text::units))
}

/// Android 15 writes string, opaque and hierarchical URIs alike, as their whole text.
fn read_uri(data: &mut Reader<'_>) -> Result<Option<String>> {
    if !data.bool()? {
        return Ok(None);
    }
    match data.i32()? {
        0 => Ok(None),
        1..=3 => data.string8(),
        _ => Err(Error::Malformed("a URI is of no known kind")),
    }
}
