//! A TPDU of any kind, and the SMSC field that modems put before it.

use super::first_octet::MTI;
use super::{Address, Deliver, StatusReport, Submit};
use crate::pdu::reader::PduReader;
use crate::pdu::{DecodeError, Field, Problem};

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
    pub fn decode(tpdu: &[u8]) -> Result<Tpdu, DecodeError> {
        Tpdu::read(&mut PduReader::new(tpdu))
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
    fn read(input: &mut PduReader) -> Result<Tpdu, DecodeError> {
        match input.peek("first octet", 1)?[0] & MTI {
            Submit::MTI => Submit::read(input).map(Tpdu::Submit),
            StatusReport::MTI => StatusReport::read(input).map(Tpdu::StatusReport),
            // The reserved value is handled as SMS-DELIVER (9.2.3.1).
            _ => Deliver::read(input).map(Tpdu::Deliver),
        }
    }
}

impl Deliver {
    /// Reads a TPDU that has no SMSC field before it.
    pub fn decode(tpdu: &[u8]) -> Result<Deliver, DecodeError> {
        match Tpdu::decode(tpdu)? {
            Tpdu::Deliver(deliver) => Ok(deliver),
            _ => Err(wrong_kind(tpdu, "not SMS-DELIVER")),
        }
    }
}

impl Submit {
    /// Reads a TPDU that has no SMSC field before it.
    pub fn decode(tpdu: &[u8]) -> Result<Submit, DecodeError> {
        match Tpdu::decode(tpdu)? {
            Tpdu::Submit(submit) => Ok(submit),
            _ => Err(wrong_kind(tpdu, "not SMS-SUBMIT")),
        }
    }
}

impl StatusReport {
    /// Reads a TPDU that has no SMSC field before it.
    pub fn decode(tpdu: &[u8]) -> Result<StatusReport, DecodeError> {
        match Tpdu::decode(tpdu)? {
            Tpdu::StatusReport(report) => Ok(report),
            _ => Err(wrong_kind(tpdu, "not SMS-STATUS-REPORT")),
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
    pub fn decode(pdu: &[u8]) -> Result<Pdu, DecodeError> {
        Pdu::read(&mut PduReader::new(pdu))
    }

    /// Decodes, and appends each field to `fields` as far as it gets.
    pub fn explain(
        bytes: &[u8],
        has_smsc: bool,
        fields: &mut Vec<Field>,
    ) -> Result<Pdu, DecodeError> {
        let mut input = PduReader::explaining(bytes, fields);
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
    pub(super) fn read(input: &mut PduReader) -> Result<Pdu, DecodeError> {
        Ok(Pdu { smsc: Address::read_smsc(input)?, tpdu: Tpdu::read(input)? })
    }
}

/// The length-prefixed SMSC field; a single zero for none.
pub fn smsc_field(smsc: Option<&Address>) -> Vec<u8> {
    smsc.map_or_else(|| vec![0], Address::to_smsc_field)
}

/// Reads the SMSC field at the front of `pdu`, and gives it with the TPDU that follows.
pub fn split_smsc(pdu: &[u8]) -> Result<(Option<Address>, &[u8]), DecodeError> {
    let mut input = PduReader::new(pdu);
    Ok((Address::read_smsc(&mut input)?, input.rest()))
}

/// The error for a well-formed TPDU that is not of the kind `wanted`.
fn wrong_kind(tpdu: &[u8], wanted: &'static str) -> DecodeError {
    let value = tpdu.first().map_or(0, |first| first & MTI).into();
    DecodeError { field: "TP-MTI", offset: 0, problem: Problem::Invalid { value, why: wanted } }
}
