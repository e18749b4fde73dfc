//! A message as the service hands it to the dispatcher.

use std::time::Duration;

use crate::ids::{MessageId, PartId, Sim, Uid};
use crate::pdu::{Format, Languages, Number, Text};

/// A message that the platform has let its sender send.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outgoing {
    /// The name under which the platform holds its intents.
    pub id: MessageId,
    /// The card that sends it. It never moves to another.
    pub sim: Sim,
    /// The sender, as binder saw it.
    pub uid: Uid,
    /// The sender's package.
    pub package: String,
    /// The recipient.
    pub destination: Number,
    /// The service centre, if not the SIM's own.
    pub smsc: Option<Number>,
    /// What it says.
    pub content: Content,
    /// For each part, whether it has a delivery intent. A short list means no for the rest.
    pub wants_report: Vec<bool>,
    /// What the sender asked for.
    pub options: Options,
    /// What the platform found out.
    pub terms: Terms,
}

impl Outgoing {
    /// How many results the message gets: one a part.
    pub fn part_count(&self) -> usize {
        match &self.content {
            Content::Parts(parts) => parts.len(),
            Content::Text(_) | Content::Data { .. } => 1,
        }
    }

    pub(crate) fn part(&self, index: u8) -> PartId {
        PartId { message: self.id, index }
    }

    pub(crate) fn reports_on(&self, index: u8) -> bool {
        self.wants_report.get(usize::from(index)).copied().unwrap_or(false)
    }
}

/// The body of a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// A text that must fit one part.
    Text(Text),
    /// A text that the sender has split. The parts are sent as given.
    Parts(Vec<Text>),
    /// Octets for an application port.
    Data {
        /// The destination port.
        port: u16,
        /// The octets.
        bytes: Vec<u8>,
    },
}

/// The optional arguments of the ISms send methods.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// CDMA priority, 0 to 3.
    pub priority: Option<u8>,
    /// How long the service centre should keep trying, in minutes.
    pub validity_minutes: Option<u32>,
    /// Another message follows, so the modem should keep the link up.
    pub expect_more: bool,
    /// The app's own id, returned with a failure; 0 for none.
    pub app_message_id: i64,
}

/// What the platform knows about one send. The dispatcher decides what follows from it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    /// The sender is the default SMS app, which the rate limit leaves alone.
    pub default_app: bool,
    /// The sender targets an API level below 33 and knows only the older result codes.
    pub legacy_results: bool,
    /// The destination is an emergency number: it goes first, and no premium check applies.
    pub emergency: bool,
    /// The ImsService will carry this emergency text though it is not registered.
    pub emergency_over_ims: bool,
    /// The phone is in emergency callback mode, in which CDMA sends nothing.
    pub emergency_callback_mode: bool,
    /// Whether the destination may cost extra, and what the user has said about that.
    pub premium: Premium,
    /// A carrier messaging service wants the first go at the message.
    pub carrier_service: bool,
    /// The row that the platform keeps for the message.
    pub record: Record,
    /// The national tables that may be used.
    pub languages: Languages,
    /// The carrier wants long CDMA texts in 7-bit ASCII.
    pub cdma_ascii: bool,
    /// The device's own setting in place of [`Limits::rate_parts`](super::Limits::rate_parts).
    pub rate_parts: Option<u32>,
    /// The same for [`Limits::rate_window`](super::Limits::rate_window).
    pub rate_window: Option<Duration>,
    /// The carrier's rule for the ImsService's retries, in place of the modem's.
    pub ims_retries: Option<ImsRetries>,
}

/// How a part is repeated when the ImsService asks for that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImsRetries {
    /// How many retries there may be.
    pub most: u8,
    /// How many of them go over IMS. The modem gets the rest.
    pub over_ims: u8,
    /// The pause before each that goes over IMS.
    pub pause: Duration,
}

/// Where a send stands with the premium short code rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Premium {
    /// Not a premium code, or the sender is exempt, or the user always allows it.
    #[default]
    Clear,
    /// It may be a premium code: ask.
    AskPossible,
    /// It is a premium code: ask.
    AskCertain,
    /// The user never allows it.
    Never,
}

/// What the platform writes to its message provider when the last part finishes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Record {
    /// Nothing: the sender keeps its own.
    #[default]
    None,
    /// A new row.
    Insert,
    /// The outcome, in the row with this URI.
    Update(String),
}

/// The way that a message goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The format of its PDUs.
    pub format: Format,
    /// Whether it goes over IMS.
    pub ims: bool,
    /// Whether that is Android's ImsService, and not the modem's own IMS.
    pub ims_service: bool,
}

impl Route {
    /// The way to try when nothing is known.
    pub(crate) const GSM: Self = Self { format: Format::Gsm, ims: false, ims_service: false };
}
