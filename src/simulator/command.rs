//! What the modem can be told to do, and the words for it.

use std::str::FromStr;
use std::time::Duration;

use super::service_centre::{raw_3gpp, raw_3gpp2, Reports};
use crate::pdu::{hex, EncodeError};
use crate::ril::{Family, RadioError, RadioState, SimIoResult, Unsolicited};

/// The commands that [`Command::from_str`] reads, one a line.
pub const COMMANDS: &str = "  \
  deliver FROM TEXT          A text comes in, in as many parts as it needs
  mms FROM URL               An MMS notification comes in
  pdu HEX                    A 3GPP PDU comes in as it is, SMSC field first
  cdma-pdu HEX               A 3GPP2 transport-layer message comes in
  store FROM TEXT            A text arrives on the SIM
  fail ERROR [TIMES [AFTER]] Sends fail with this RIL error (10 asks for a retry)
  stall [TIMES [AFTER]]      Sends are never answered
  hang-up [TIMES [AFTER]]    The socket is closed in answer to a send
  ok                         Sends succeed again
  delay MILLISECONDS         Sends take this long
  disconnect                 The socket is closed now
  radio on|off|unavailable
  service on|off
  technology gsm|cdma
  ims on|off
  reports delivered|pending|failed|none
  envelope HEX               The SIM's answer to envelopes: any data, then two status words";

/// A way for a send to go wrong. In none of them does the message reach the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It is answered with this error.
    Fail(RadioError),
    /// It is never answered.
    Stall,
    /// The socket is closed.
    HangUp,
}

/// Which of the coming sends meet a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FaultPlan {
    /// What happens to them.
    pub fault: Fault,
    /// How many; `None` for all.
    pub times: Option<u32>,
    /// How many are let through first.
    pub after: u32,
}

impl FaultPlan {
    /// The fault for one more send, if it is to have one.
    pub(super) fn next(&mut self) -> Option<Fault> {
        if self.after > 0 {
            self.after -= 1;
            return None;
        }
        if let Some(times) = &mut self.times {
            *times = times.checked_sub(1)?;
        }
        Some(self.fault)
    }
}

/// Something that happens to the modem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// A text comes in, in the format of the technology in use.
    Deliver {
        /// The sender.
        from: String,
        /// The text, of any length up to 255 parts.
        text: String,
    },
    /// An MMS notification comes in.
    Mms {
        /// The sender.
        from: String,
        /// Where the message is said to be.
        location: String,
    },
    /// A text arrives on the SIM, as class 2 messages do.
    Store {
        /// The sender.
        from: String,
        /// The text.
        text: String,
    },
    /// Any indication. A message or a status report takes its turn and awaits its acknowledgement;
    /// the others go to the client at once, if there is one.
    Inject(Unsolicited),
    /// Sends go wrong, or with `None` stop doing so.
    Fault(Option<FaultPlan>),
    /// Sends take this long.
    Delay(Duration),
    /// The client is cut off.
    Disconnect,
    /// The radio changes state.
    Radio(RadioState),
    /// The network is found or lost.
    Service(bool),
    /// The radio moves to LTE or to 1xRTT.
    Technology(Family),
    /// IMS registers or lapses.
    Ims(bool),
    /// The network changes its status reports.
    Reports(Reports),
    /// The SIM changes its answer to envelopes, which at first is 90 00.
    Envelope(SimIoResult),
}

/// Why a command was not understood, or not carried out.
#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    /// There is no such command.
    #[error("{0:?} is not a command")]
    Unknown(String),
    /// An argument is missing, wrong or one too many.
    #[error("expected {expected}, found {found:?}")]
    Argument {
        /// What belongs there.
        expected: &'static str,
        /// What is there.
        found: String,
    },
    /// A PDU is not hex.
    #[error(transparent)]
    Hex(#[from] hex::HexError),
    /// A message cannot be made.
    #[error(transparent)]
    Encode(#[from] EncodeError),
    /// A 3GPP2 message cannot be taken apart for the radio interface.
    #[error(transparent)]
    Decode(#[from] crate::pdu::DecodeError),
    /// A message does not fit the rild protocol.
    #[error(transparent)]
    Wire(#[from] crate::ril::WireError),
}

impl FromStr for Command {
    type Err = CommandError;

    fn from_str(line: &str) -> Result<Self, CommandError> {
        use RadioState::{Off, On, Unavailable};
        let mut words = Words(line);
        let command = match words.next() {
            "deliver" => Self::Deliver { from: words.sender()?, text: words.rest().into() },
            "store" => Self::Store { from: words.sender()?, text: words.rest().into() },
            "mms" => Self::Mms { from: words.sender()?, location: words.parse("a URL")? },
            "pdu" => Self::Inject(raw_3gpp(hex::decode(words.rest())?)),
            "cdma-pdu" => Self::Inject(raw_3gpp2(&hex::decode(words.rest())?)?),
            "fail" => {
                let error = RadioError(words.parse("a RIL error number")?);
                words.plan(Fault::Fail(error))?
            }
            "stall" => words.plan(Fault::Stall)?,
            "hang-up" => words.plan(Fault::HangUp)?,
            "ok" => Self::Fault(None),
            "delay" => {
                Self::Delay(Duration::from_millis(words.parse::<u32>("milliseconds")?.into()))
            }
            "disconnect" => Self::Disconnect,
            "radio" => Self::Radio(words.choose(
                "on, off or unavailable",
                &[("on", On), ("off", Off), ("unavailable", Unavailable)],
            )?),
            "service" => Self::Service(words.switch()?),
            "technology" => Self::Technology(
                words.choose("gsm or cdma", &[("gsm", Family::Gsm), ("cdma", Family::Cdma)])?,
            ),
            "ims" => Self::Ims(words.switch()?),
            "reports" => {
                Self::Reports(words.expect("delivered, pending, failed or none", |word| {
                    clap::ValueEnum::from_str(word, false).ok()
                })?)
            }
            "envelope" => {
                Self::Envelope(words.expect("hex that ends in two status words", |word| {
                    let answer = hex::decode(word).ok().filter(|answer| answer.len() <= 258)?;
                    let (data, &[sw1, sw2]) = answer.split_last_chunk()?;
                    Some(SimIoResult { sw1, sw2, data: data.to_vec() })
                })?)
            }
            other => return Err(CommandError::Unknown(other.into())),
        };
        words.end().map(|()| command)
    }
}

/// What is left of a line.
pub(super) struct Words<'a>(pub &'a str);

impl<'a> Words<'a> {
    /// The next word; empty if there is none.
    pub fn next(&mut self) -> &'a str {
        let line = self.0.trim_start();
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        self.0 = rest;
        word
    }

    /// Checks that no word is left.
    pub fn end(&mut self) -> Result<(), CommandError> {
        match self.next() {
            "" => Ok(()),
            extra => Err(CommandError::Argument { expected: "no more", found: extra.into() }),
        }
    }

    pub fn rest(&mut self) -> &'a str {
        std::mem::take(&mut self.0)
    }

    fn expect<T>(
        &mut self,
        expected: &'static str,
        read: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, CommandError> {
        let word = self.next();
        let value = Some(word).filter(|word| !word.is_empty()).and_then(read);
        value.ok_or_else(|| CommandError::Argument { expected, found: word.into() })
    }

    pub fn parse<T: FromStr>(&mut self, expected: &'static str) -> Result<T, CommandError> {
        self.expect(expected, |word| word.parse().ok())
    }

    fn choose<T: Copy>(
        &mut self,
        expected: &'static str,
        choices: &[(&str, T)],
    ) -> Result<T, CommandError> {
        self.expect(expected, |word| Some(choices.iter().find(|(name, _)| *name == word)?.1))
    }

    pub fn switch(&mut self) -> Result<bool, CommandError> {
        self.choose("on or off", &[("on", true), ("off", false)])
    }

    fn sender(&mut self) -> Result<String, CommandError> {
        self.parse("a sender")
    }

    fn plan(&mut self, fault: Fault) -> Result<Command, CommandError> {
        let mut count = || (!self.0.trim().is_empty()).then(|| self.parse("a count")).transpose();
        let (times, after) = (count()?, count()?.unwrap_or(0));
        Ok(Command::Fault(Some(FaultPlan { fault, times, after })))
    }
}
