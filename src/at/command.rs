//! The commands that we give a modem.
//!
//! No command holds free text. Its arguments are numbers, hex, or types that admit only digits or
//! capital letters, so nothing that a user or a sender types can become a command.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::pdu::hex;
use crate::ril::SimStatus;

/// How long a modem may take over a command that only reads or changes a setting.
const QUICK: Duration = Duration::from_secs(5);
/// How long it may take over one that involves the SIM, its flash memory or its radio.
const SLOW: Duration = Duration::from_secs(20);

/// The name of a message store (TS 27.005 3.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Storage([u8; 2]);

impl Storage {
    pub const SIM: Self = Self(*b"SM");
    pub const MODEM: Self = Self(*b"ME");
    /// The two above, as one.
    pub const ANY: Self = Self(*b"MT");
    pub const STATUS_REPORTS: Self = Self(*b"SR");

    pub fn parse(name: &str) -> Option<Self> {
        let name: [u8; 2] = name.as_bytes().try_into().ok()?;
        name.iter().all(u8::is_ascii_uppercase).then_some(Self(name))
    }
}

impl fmt::Display for Storage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}{}\"", char::from(self.0[0]), char::from(self.0[1]))
    }
}

/// A SIM's PIN. It has no `Display`, and its `Debug` hides it.
#[derive(Clone, PartialEq, Eq)]
pub struct Pin(String);

impl Pin {
    /// Accepts four to eight digits.
    pub fn parse(text: &str) -> Option<Self> {
        ((4..=8).contains(&text.len()) && is_digits(text)).then(|| Self(text.into()))
    }

    /// One byte that tells this PIN from a mistyped one, and is too short to give it away. The
    /// modulus is prime, so one wrong digit or two swapped neighbours always change it.
    pub(super) fn check_byte(&self) -> u8 {
        self.0.bytes().fold(1, |sum, digit| (sum * 10 + u32::from(digit - b'0')) % 251) as u8
    }
}

impl fmt::Debug for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Pin(..)")
    }
}

/// A service centre's number.
#[derive(Clone)]
pub(super) struct SmscAddress(String);

impl SmscAddress {
    /// Accepts a number, or `"number",type` as `+CSCA` has it.
    pub fn parse(text: &str) -> Option<Self> {
        let (number, kind) = text.split_once(',').unwrap_or((text, ""));
        let number = number.trim_matches('"');
        let digits = number.strip_prefix('+').unwrap_or(number);
        let plus = if digits != number || kind.trim() == "145" { "+" } else { "" };
        ((1..=20).contains(&digits.len()) && is_digits(digits))
            .then(|| Self(format!("{plus}{digits}")))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The values of `+CNMI`, which say how the modem is to pass on what arrives (TS 27.005 3.4.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Routing {
    pub(super) mode: u8,
    /// Messages: 0 stores them silently, 1 stores and announces them, 2 pushes them.
    pub(super) mt: u8,
    pub(super) bm: u8,
    /// Status reports: 0 withholds them, 1 pushes them, 2 stores and announces them.
    pub(super) ds: u8,
    pub(super) bfr: u8,
}

impl FromStr for Routing {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let values: Result<Vec<u8>, _> = text.split(',').map(|v| v.trim().parse()).collect();
        match values.as_deref() {
            Ok(&[mode @ ..=3, mt @ ..=3, bm @ ..=3, ds @ ..=2, bfr @ ..=1]) => {
                Ok(Self { mode, mt, bm, ds, bfr })
            }
            _ => Err("give the five values of +CNMI, such as 2,1,0,1,0"),
        }
    }
}

/// One way to spell `+CNMA` (TS 27.005 4.6). Each is the only one that some modem takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AckSpelling {
    Bare,
    Numbered,
    AsInTextMode,
    WithPdu,
}

/// A PDU that follows the modem's prompt.
#[derive(Clone)]
pub(super) struct PromptedPdu {
    octets: Vec<u8>,
    /// The length that the command states, which leaves out the SMSC field.
    tpdu_len: usize,
}

impl PromptedPdu {
    /// With no `smsc` field, the modem uses the SIM's service centre.
    pub fn new(smsc: Option<&[u8]>, tpdu: &[u8]) -> Self {
        let smsc = smsc.filter(|smsc| !smsc.is_empty()).unwrap_or(&[0]);
        Self { octets: [smsc, tpdu].concat(), tpdu_len: tpdu.len() }
    }
}

/// A command. It has no `Debug`, since some hold a message or a PIN.
#[derive(Clone)]
pub(super) enum AtCommand {
    /// Text that is fixed in our source: what follows `AT`.
    Fixed(&'static str),
    EnterPin(Pin),
    Route(Routing),
    /// Chooses the store for reading, listing and deleting.
    Select(Storage),
    /// Chooses the store for writing as well.
    SelectForWriting(Storage),
    /// Chooses the store for new messages as well.
    SelectForReceiving(Storage),
    Read(u16),
    Delete(u16),
    Send(PromptedPdu),
    Write(PromptedPdu, SimStatus),
    Acknowledge {
        success: bool,
        spelling: AckSpelling,
    },
    SetSmsc {
        address: SmscAddress,
        ucs2: bool,
    },
}

impl AtCommand {
    /// The command line, without its CR.
    pub fn line(&self) -> String {
        match self {
            Self::Fixed(text) => format!("AT{text}"),
            Self::EnterPin(Pin(pin)) => format!("AT+CPIN=\"{pin}\""),
            Self::Route(Routing { mode, mt, bm, ds, bfr }) => {
                format!("AT+CNMI={mode},{mt},{bm},{ds},{bfr}")
            }
            Self::Select(store) => format!("AT+CPMS={store}"),
            Self::SelectForWriting(store) => format!("AT+CPMS={store},{store}"),
            Self::SelectForReceiving(store) => format!("AT+CPMS={store},{store},{store}"),
            Self::Read(index) => format!("AT+CMGR={index}"),
            Self::Delete(index) => format!("AT+CMGD={index}"),
            Self::Send(pdu) => format!("AT+CMGS={}", pdu.tpdu_len),
            Self::Write(pdu, status) => format!("AT+CMGW={},{}", pdu.tpdu_len, *status as u8),
            Self::Acknowledge { success, spelling } => match (success, spelling) {
                (true, AckSpelling::Bare) => "AT+CNMA",
                (true, AckSpelling::Numbered) => "AT+CNMA=1",
                (true, AckSpelling::AsInTextMode) => "AT+CNMA=0",
                (true, AckSpelling::WithPdu) => "AT+CNMA=1,2",
                (false, AckSpelling::WithPdu) => "AT+CNMA=2,3",
                (false, _) => "AT+CNMA=2",
            }
            .into(),
            Self::SetSmsc { address: SmscAddress(number), ucs2 } => {
                let kind = if number.starts_with('+') { 145 } else { 129 };
                let wide: Vec<u8> = number.bytes().flat_map(|byte| [0, byte]).collect();
                let number = if *ucs2 { hex::encode(&wide) } else { number.clone() };
                format!("AT+CSCA=\"{number}\",{kind}")
            }
        }
    }

    /// What to write when the modem prompts, if it is going to.
    pub fn pdu(&self) -> Option<&[u8]> {
        match self {
            Self::Send(pdu) | Self::Write(pdu, _) => Some(&pdu.octets),
            // The shortest SMS-DELIVER-REPORTs (TS 23.040 9.2.2.1a).
            Self::Acknowledge { success, spelling: AckSpelling::WithPdu } => {
                Some(if *success { &[0x00, 0x00] } else { &[0x00, 0xFF, 0x00] })
            }
            _ => None,
        }
    }

    /// The command's name, such as `+CMGS`. The lines of its answer start with this.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Fixed(text) => text.split(['=', '?']).next().unwrap_or(text),
            Self::EnterPin(_) => "+CPIN=",
            Self::Route(_) => "+CNMI",
            Self::Select(_) | Self::SelectForWriting(_) | Self::SelectForReceiving(_) => "+CPMS",
            Self::Read(_) => "+CMGR",
            Self::Delete(_) => "+CMGD",
            Self::Send(_) => "+CMGS",
            Self::Write(..) => "+CMGW",
            Self::Acknowledge { .. } => "+CNMA",
            Self::SetSmsc { .. } => "+CSCA",
        }
    }

    /// Whether the answer is text with no name in front.
    pub fn has_bare_answer(&self) -> bool {
        matches!(self.name(), "+CGMI" | "+CGMM" | "+CIMI")
    }

    /// How long the modem may stay silent. A send has a limit of its own.
    pub fn timeout(&self) -> Duration {
        match self.name() {
            "+CPIN=" | "+CFUN" | "+CPMS" | "+CMGL" | "+CMGR" | "+CMGD" | "+CMGW" => SLOW,
            _ => QUICK,
        }
    }
}
