//! The 3GPP codec: TS 23.040 and TS 23.038.

mod address;
mod dcs;
mod deliver;
mod pid;
mod sim;
mod status_report;
mod submit;
mod time;
mod user_data;

pub use address::{Address, NumberType};
pub use dcs::{Alphabet, Dcs};
pub use deliver::Deliver;
pub use pid::Pid;
pub use sim::{deliver_report, download_envelope, SimRecord, SimStatus};
pub use status_report::{Status, StatusReport};
pub use submit::Submit;
pub use time::Validity;
pub(super) use time::{from_digits, to_digits};
pub use user_data::UserData;

use super::reader::Reader;
use super::{Error, Field, Problem};

/// Bits of the first octet that every TPDU has in the same place.
const MTI: u8 = 0x03;
const UDHI: u8 = 0x40;

/// A message of the transfer layer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Tpdu {
    /// SMS-DELIVER.
    Deliver(Deliver),
    /// SMS-SUBMIT.
    Submit(Submit),
    /// SMS-STATUS-REPORT.
    StatusReport(StatusReport),
}

impl Tpdu {
    /// Reads a TPDU that has no SMSC field before it. Octets after its end are ignored.
    #[inline]
    pub fn decode(tpdu: &[u8]) -> Result<Tpdu, Error> {
        Tpdu::read(&mut Reader::new(tpdu))
    }

    /// The TPDU, with no SMSC field.
    pub fn encode(&self) -> Vec<u8> {
        match self {
            Tpdu::Deliver(deliver) => deliver.encode(),
            Tpdu::Submit(submit) => submit.encode(),
            Tpdu::StatusReport(report) => report.encode(),
        }
    }

    #[inline]
    fn read(input: &mut Reader) -> Result<Tpdu, Error> {
        match input.peek("first octet", 1)?[0] & MTI {
            Submit::MTI => Submit::read(input).map(Tpdu::Submit),
            StatusReport::MTI => StatusReport::read(input).map(Tpdu::StatusReport),
            // The reserved value is handled as SMS-DELIVER (9.2.3.1).
            _ => Deliver::read(input).map(Tpdu::Deliver),
        }
    }
}

/// A TPDU behind the SMSC field, as modems and Android's `pdus` have it (TS 27.005 3.1).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pdu {
    /// The service centre, unless the field is empty.
    pub smsc: Option<Address>,
    /// The message.
    pub tpdu: Tpdu,
}

impl Pdu {
    /// Reads the SMSC field and the TPDU.
    #[inline]
    pub fn decode(pdu: &[u8]) -> Result<Pdu, Error> {
        Pdu::read(&mut Reader::new(pdu))
    }

    /// Decodes, and appends each field to `fields` as far as it gets.
    pub fn explain(bytes: &[u8], has_smsc: bool, fields: &mut Vec<Field>) -> Result<Pdu, Error> {
        let mut input = Reader::explaining(bytes, fields);
        let smsc = if has_smsc { Address::read_smsc(&mut input)? } else { None };
        let tpdu = Tpdu::read(&mut input)?;
        input.ignore_rest();
        Ok(Pdu { smsc, tpdu })
    }

    /// The SMSC field and the TPDU.
    pub fn encode(&self) -> Vec<u8> {
        [smsc_field(self.smsc.as_ref()), self.tpdu.encode()].concat()
    }

    #[inline]
    fn read(input: &mut Reader) -> Result<Pdu, Error> {
        Ok(Pdu { smsc: Address::read_smsc(input)?, tpdu: Tpdu::read(input)? })
    }
}

/// The length-prefixed SMSC field; a single zero for none.
pub fn smsc_field(smsc: Option<&Address>) -> Vec<u8> {
    smsc.map_or_else(|| vec![0], Address::to_smsc_field)
}

/// Reads the SMSC field at the front of `pdu`, and gives it with the TPDU that follows.
pub fn split_smsc(pdu: &[u8]) -> Result<(Option<Address>, &[u8]), Error> {
    let mut input = Reader::new(pdu);
    Ok((Address::read_smsc(&mut input)?, input.rest()))
}

/// The error for a well-formed TPDU that is not of the kind `wanted`.
fn wrong_kind(tpdu: &[u8], wanted: &'static str) -> Error {
    let value = tpdu.first().map_or(0, |first| first & MTI).into();
    Error { field: "TP-MTI", offset: 0, problem: Problem::Invalid { value, why: wanted } }
}

/// Reads the first octet, and explains it with the names of those `flags` that are set.
#[inline]
fn read_first_octet(input: &mut Reader, kind: &str, flags: &[(u8, &str)]) -> Result<u8, Error> {
    let first = input.octet("first octet")?;
    if input.is_explaining() {
        input.note(|| format!("TP-MTI: {kind}"));
        for &(bit, meaning) in flags.iter().chain(&[(UDHI, "TP-UDHI: the user data has a header")])
        {
            if first & bit != 0 {
                input.note(|| meaning.to_owned());
            }
        }
    }
    Ok(first)
}

#[inline]
fn flag(set: bool, bit: u8) -> u8 {
    u8::from(set) * bit
}
