//! What a modem's lines mean: final results, indications, and the fields of an answer.

use std::fmt;

use super::command::Storage;
use crate::pdu::{gsm, hex};

/// Why a command did not end in `OK`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AtError {
    /// `ERROR`, or words that we do not know.
    Unspecified,
    /// `+CME ERROR` (TS 27.007 9.2).
    Cme(u16),
    /// `+CMS ERROR` (TS 27.005 3.2.5).
    Cms(u16),
    /// The modem did not answer.
    Timeout,
}

/// The errors that we act on, in the words of a modem that ignores `+CMEE=1`.
const WORDS: [(&str, AtError); 13] = [
    ("busy", AtError::Cms(314)),
    ("please wait", AtError::Cms(515)),
    ("not supported", AtError::Cms(303)),
    ("not inserted", AtError::Cms(310)),
    ("sim pin required", AtError::Cms(311)),
    ("sim failure", AtError::Cms(313)),
    ("sim puk required", AtError::Cms(316)),
    ("invalid memory index", AtError::Cms(321)),
    ("invalid index", AtError::Cms(321)),
    ("memory full", AtError::Cms(322)),
    ("smsc address unknown", AtError::Cms(330)),
    ("no network", AtError::Cms(331)),
    ("network timeout", AtError::Cms(332)),
];

impl AtError {
    /// The error's number as `+CMS ERROR` has it. Modems give `+CME ERROR` for SMS commands too.
    pub fn cms(self) -> Option<u16> {
        match self {
            Self::Cms(code) => Some(code),
            Self::Cme(3) => Some(302),
            Self::Cme(4) => Some(303),
            Self::Cme(10) => Some(310),
            Self::Cme(11) => Some(311),
            Self::Cme(12) => Some(316),
            Self::Cme(13) => Some(313),
            Self::Cme(14) => Some(314),
            Self::Cme(15) => Some(315),
            Self::Cme(20) => Some(322),
            Self::Cme(21 | 22) => Some(321),
            Self::Cme(30) => Some(331),
            Self::Cme(31) => Some(332),
            Self::Cme(515) => Some(515),
            _ => None,
        }
    }

    /// Whether the modem or the SIM is only busy, and will take the command later.
    pub fn is_busy(self) -> bool {
        matches!(self.cms(), Some(314 | 515))
    }

    /// Whether there is no message at that index, or in that store.
    pub fn is_empty_index(self) -> bool {
        self.cms() == Some(321)
    }
}

impl fmt::Display for AtError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unspecified => f.write_str("ERROR"),
            Self::Cme(code) => write!(f, "+CME ERROR: {code}"),
            Self::Cms(code) => write!(f, "+CMS ERROR: {code}"),
            Self::Timeout => f.write_str("no answer"),
        }
    }
}

/// Reads the line that ends a command, if this is one.
pub(super) fn final_result(line: &str) -> Option<Result<(), AtError>> {
    let error = |cause: &str, numbered: fn(u16) -> AtError| {
        let words = cause.to_ascii_lowercase();
        let named = WORDS.iter().find(|(known, _)| words.contains(known)).map(|(_, error)| *error);
        Some(Err(cause.parse().ok().map(numbered).or(named).unwrap_or(AtError::Unspecified)))
    };
    match split_name(line) {
        ("OK", "") => Some(Ok(())),
        ("ERROR" | "TOO MANY PARAMETERS", "") => Some(Err(AtError::Unspecified)),
        ("COMMAND NOT SUPPORT", "") => Some(Err(AtError::Cms(303))),
        ("+CME ERROR", cause) => error(cause, AtError::Cme),
        ("+CMS ERROR", cause) => error(cause, AtError::Cms),
        _ => None,
    }
}

/// Something that the modem says unasked.
pub(super) enum Indication {
    /// `+CMT` or `+CDS`: the SMSC field and the TPDU, or `None` if no readable line followed.
    Pushed(Option<Vec<u8>>),
    /// `+CMTI` or `+CDSI`.
    Stored { storage: Storage, index: u16, is_status_report: bool },
    /// The registration has changed.
    Registration,
    /// The modem has restarted, or has lost its SIM.
    Reset,
    /// The SIM has become ready, a store is full, or the like: it is time to check on the modem.
    Check,
}

/// Reads an indication of one line, if this is one that matters to SMS.
pub(super) fn indication(line: &str) -> Option<Indication> {
    Some(match split_name(line) {
        (name @ ("+CMTI" | "+CDSI"), rest) => {
            let fields = Fields::of(rest);
            match (Storage::parse(fields.text(0)), fields.number(1)) {
                (Some(storage), Some(index)) => {
                    Indication::Stored { storage, index, is_status_report: name == "+CDSI" }
                }
                _ => Indication::Check,
            }
        }
        ("+CREG" | "+CEREG" | "+CGREG" | "+C5GREG", _) => Indication::Registration,
        ("RDY" | "START" | "^SYSSTART" | "+SYSSTART", _) => Indication::Reset,
        ("+CPIN", "READY") => Indication::Check,
        ("+CPIN", _) => Indication::Reset,
        ("SMS Ready" | "SMS DONE" | "+PBREADY" | "+CFUN" | "^SIMST" | "^SMMEMFULL", _) => {
            Indication::Check
        }
        ("+QIND" | "+CIEV", rest) if rest.to_ascii_lowercase().contains("sms") => Indication::Check,
        _ => return None,
    })
}

/// Splits `+CMGS: 5` into `+CMGS` and `5`.
pub(super) fn split_name(line: &str) -> (&str, &str) {
    line.split_once(':').map_or((line, ""), |(name, rest)| (name.trim_end(), rest.trim()))
}

/// Reads a line that is nothing but pairs of hex digits.
pub(super) fn hex_line(line: &str) -> Option<Vec<u8>> {
    line.bytes().all(|byte| byte.is_ascii_hexdigit()).then(|| hex::decode(line).ok())?
}

/// Puts an empty SMSC field in front of a PDU from a modem that leaves the field out. The length
/// in the header is only a hint, since some modems give 0 and some count the SMSC field.
pub(super) fn with_smsc_field(header: &str, pdu: Vec<u8>) -> Vec<u8> {
    let is_bare = Fields::of(header).last_number().map(usize::from) == Some(pdu.len())
        && gsm::Pdu::decode(&pdu).is_err()
        && gsm::Tpdu::decode(&pdu).is_ok();
    if is_bare {
        [&[0], &pdu[..]].concat()
    } else {
        pdu
    }
}

/// Whether a line of hex is noise, or a PDU that has lost octets: it cannot be decoded, and it is
/// shorter than its header says.
pub(super) fn is_cut_short(header: &str, pdu: &[u8]) -> bool {
    let stated = Fields::of(header).last_number().map_or(0, usize::from);
    let tpdu_len = pdu.len().saturating_sub(1 + pdu.first().map_or(0, |&len| usize::from(len)));
    pdu.len() != stated && tpdu_len < stated.max(1) && gsm::Pdu::decode(pdu).is_err()
}

/// Reads a string from a modem whose character set is UCS-2. `None` if it is not such a string.
pub(super) fn from_ucs2(text: &str) -> Option<String> {
    let octets = hex_line(text).filter(|octets| !octets.is_empty() && octets.len() % 2 == 0)?;
    let latin = |pair: &[u8]| (pair[0] == 0 && pair[1] >= b' ').then(|| char::from(pair[1]));
    octets.chunks_exact(2).map(latin).collect()
}

/// The comma-separated values of a line. One that is missing reads as empty.
pub(super) struct Fields<'a>(Vec<&'a str>);

impl<'a> Fields<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut quoted = false;
        let is_separator = |character| {
            quoted ^= character == '"';
            character == ',' && !quoted
        };
        Self(text.split(is_separator).map(str::trim).collect())
    }

    /// A value as it was written, with any quotes.
    pub fn raw(&self, index: usize) -> &'a str {
        self.0.get(index).copied().unwrap_or_default()
    }

    pub fn text(&self, index: usize) -> &'a str {
        self.raw(index).trim_matches('"')
    }

    pub fn number(&self, index: usize) -> Option<u16> {
        self.raw(index).parse().ok()
    }

    pub fn last_number(&self) -> Option<u16> {
        self.0.last()?.parse().ok()
    }

    /// The values that are numbers, in order.
    pub fn numbers(&self) -> impl Iterator<Item = u16> + '_ {
        self.0.iter().filter_map(|field| field.parse().ok())
    }
}

/// One line of an answer, without the command's name.
pub(super) struct AnswerLine {
    pub text: String,
    /// For `+CMGR` and `+CMGL`, the PDU on the line after it.
    pub pdu: Option<Vec<u8>>,
}

/// All that a command brought.
pub(super) struct Answer {
    pub result: Result<(), AtError>,
    pub lines: Vec<AnswerLine>,
    /// Whether the modem repeated the command.
    pub echoed: bool,
    /// Whether a PDU and its Ctrl-Z were written.
    pub pdu_written: bool,
}

impl Answer {
    /// The answer of a modem that has said nothing.
    pub fn silence() -> Self {
        Self { result: Err(AtError::Timeout), lines: Vec::new(), echoed: false, pdu_written: false }
    }

    /// The last line; empty if there is none.
    pub fn text(&self) -> &str {
        self.lines.last().map_or("", |line| &line.text)
    }

    /// The values of the last line.
    pub fn fields(&self) -> Fields<'_> {
        Fields::of(self.text())
    }

    /// Reads the answer to `+CPMS=`: how many messages the first store holds, and how many it can.
    pub fn usage(&self) -> (u16, u16) {
        let fields = self.fields();
        let mut numbers = fields.numbers();
        (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0))
    }

    /// Reads the answer to `+CMGR`. A free index brings error 321, a bare OK, or a header alone.
    pub fn into_stored(self) -> Result<Option<AnswerLine>, AtError> {
        let has_pdu = |line: &AnswerLine| line.pdu.as_ref().is_some_and(|pdu| pdu.len() > 1);
        match self.result {
            Err(error) if !error.is_empty_index() => Err(error),
            _ => Ok(self.lines.into_iter().find(has_pdu)),
        }
    }

    pub fn is_ok(&self) -> bool {
        self.result.is_ok()
    }

    pub fn is_busy(&self) -> bool {
        self.result.is_err_and(AtError::is_busy)
    }
}
