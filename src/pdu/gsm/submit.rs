//! SMS-SUBMIT (TS 23.040 9.2.2.2).

use super::first_octet::{flag, read_first_octet, UDHI};
use super::{Address, Dcs, Pid, UserData, Validity};
use crate::pdu::reader::PduReader;
use crate::pdu::DecodeError;

const RD: u8 = 0x04;
const SRR: u8 = 0x20;
const RP: u8 = 0x80;

/// A message from the phone to the centre.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Submit {
    /// TP-RD: the centre is to refuse this if it still holds one with the same TP-MR and TP-DA.
    pub reject_duplicates: bool,
    /// TP-SRR.
    pub status_report_request: bool,
    /// TP-RP.
    pub reply_path: bool,
    /// TP-MR.
    pub message_ref: u8,
    /// TP-DA.
    pub destination: Address,
    /// TP-PID.
    pub pid: Pid,
    /// TP-VP.
    pub validity: Option<Validity>,
    /// TP-DCS, TP-UDL and TP-UD.
    pub user_data: UserData,
}

impl Submit {
    pub(super) const MTI: u8 = 1;

    /// An ordinary message with no flags and TP-MR 0.
    #[inline]
    pub fn new(destination: Address, user_data: UserData) -> Submit {
        Submit {
            reject_duplicates: false,
            status_report_request: false,
            reply_path: false,
            message_ref: 0,
            destination,
            pid: Pid::default(),
            validity: None,
            user_data,
        }
    }

    /// The TPDU, with no SMSC field.
    pub fn encode(&self) -> Vec<u8> {
        let first = Submit::MTI
            | flag(self.reject_duplicates, RD)
            | self.validity.as_ref().map_or(0, Validity::format)
            | flag(self.status_report_request, SRR)
            | flag(self.user_data.has_header(), UDHI)
            | flag(self.reply_path, RP);
        let mut out = Vec::with_capacity(24 + self.user_data.raw().1.len());
        out.extend_from_slice(&[first, self.message_ref]);
        self.destination.write(&mut out);
        out.extend_from_slice(&[self.pid.0, self.user_data.dcs().0]);
        if let Some(validity) = &self.validity {
            validity.write(&mut out);
        }
        self.user_data.write(&mut out);
        out
    }

    pub(super) fn read(input: &mut PduReader) -> Result<Submit, DecodeError> {
        let flags = [
            (RD, "TP-RD: reject duplicates"),
            (SRR, "TP-SRR: status report requested"),
            (RP, "TP-RP: reply path"),
        ];
        let first = read_first_octet(input, "SMS-SUBMIT", &flags)?;
        let message_ref = input.number("TP-MR")?;
        let destination = Address::read(input, "TP-DA")?;
        let pid = Pid::read(input)?;
        let dcs = Dcs::read(input)?;
        Ok(Submit {
            reject_duplicates: first & RD != 0,
            status_report_request: first & SRR != 0,
            reply_path: first & RP != 0,
            message_ref,
            destination,
            pid,
            validity: Validity::read(input, first)?,
            user_data: UserData::read(input, dcs, first & UDHI != 0)?,
        })
    }
}
