//! What passes between a message and the SIM: its records, and data download.

use super::status_report::{HAS_DCS, HAS_PID, HAS_UDL};
use super::{Alphabet, Deliver, Pdu};
use crate::pdu::reader::PduReader;
use crate::pdu::{DecodeError, EncodeError, Problem};

/// The size of a record of EF_SMS (TS 31.102 4.2.25).
const RECORD_OCTETS: usize = 176;

/// The state of a record that is in use. The values are also Android's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SimStatus {
    /// Received and read.
    Read = 1,
    /// Received and not yet read.
    Unread = 3,
    /// Sent.
    Sent = 5,
    /// To be sent.
    Unsent = 7,
}

impl SimStatus {
    /// Reads a record's first octet; `None` is a free record.
    pub fn from_octet(octet: u8) -> Option<SimStatus> {
        match octet & 7 {
            1 => Some(SimStatus::Read),
            3 => Some(SimStatus::Unread),
            5 => Some(SimStatus::Sent),
            7 => Some(SimStatus::Unsent),
            _ => None,
        }
    }
}

/// A record of EF_SMS that is in use.
#[derive(Clone, PartialEq, Eq)]
pub struct SimRecord {
    /// Its state.
    pub status: SimStatus,
    /// The SMSC field and the TPDU, without the record's padding.
    pub pdu: Vec<u8>,
}

impl SimRecord {
    /// Reads a record; `None` if it is free, or was never written.
    pub fn decode(record: &[u8]) -> Result<Option<SimRecord>, DecodeError> {
        let mut input = PduReader::new(record);
        let status = SimStatus::from_octet(input.octet("record status")?);
        let Some(status) = status.filter(|_| record.iter().any(|&octet| octet != 0xFF)) else {
            return Ok(None);
        };
        Pdu::read(&mut input)?;
        Ok(Some(SimRecord { status, pdu: record[1..input.offset()].to_vec() }))
    }

    /// The 176 octets of the record.
    pub fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        EncodeError::check("a SIM record's PDU", self.pdu.len(), RECORD_OCTETS - 1)?;
        let mut record = [&[self.status as u8], self.pdu.as_slice()].concat();
        record.resize(RECORD_OCTETS, 0xFF);
        Ok(record)
    }
}

impl std::fmt::Debug for SimRecord {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "SimRecord({:?}, {} octets)", self.status, self.pdu.len())
    }
}

/// The ENVELOPE (SMS-PP DOWNLOAD) of TS 31.111 7.1.1.2 for a PDU that starts with its SMSC field.
pub fn download_envelope(pdu: &[u8]) -> Result<Vec<u8>, DecodeError> {
    const DOWNLOAD: u8 = 0xD1;
    const NETWORK_TO_UICC: [u8; 4] = [0x82, 2, 0x83, 0x81];
    const ADDRESS: u8 = 0x06;
    const TPDU: u8 = 0x8B;

    let (smsc, tpdu) = super::split_smsc(pdu)?;
    let mut body = NETWORK_TO_UICC.to_vec();
    if let Some(smsc) = smsc {
        body.push(ADDRESS);
        body.extend(smsc.to_smsc_field());
    }
    body.extend(tagged(TPDU, tpdu)?);
    tagged(DOWNLOAD, &body)
}

/// A BER-TLV object, whose length takes a second octet from 128 on.
fn tagged(tag: u8, value: &[u8]) -> Result<Vec<u8>, DecodeError> {
    match u8::try_from(value.len()) {
        Ok(length @ 0..=127) => Ok([&[tag, length], value].concat()),
        Ok(length) => Ok([&[tag, 0x81, length], value].concat()),
        Err(_) => {
            let problem = Problem::TooLong { length: value.len(), limit: u8::MAX.into() };
            Err(DecodeError { field: "ENVELOPE", offset: 0, problem })
        }
    }
}

/// The SMS-DELIVER-REPORT (TS 23.040 9.2.2.1a) that carries the SIM's `response` to a download,
/// with TP-FCS if it failed. A response longer than TP-UDL can count is cut.
pub fn deliver_report(deliver: &Deliver, failure_cause: Option<u8>, response: &[u8]) -> Vec<u8> {
    let dcs = deliver.user_data.dcs();
    let bits = if dcs.alphabet() == Alphabet::Gsm7 { 7 } else { 8 };
    let response = &response[..response.len().min(255 * bits / 8)];
    let mut out = vec![0];
    out.extend(failure_cause);
    out.extend([HAS_PID | HAS_DCS | HAS_UDL, deliver.pid.0, dcs.0]);
    out.push((response.len() * 8 / bits) as u8);
    out.extend(response);
    out
}
