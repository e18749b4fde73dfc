//! SMS-STATUS-REPORT (TS 23.040 9.2.2.3).

use std::fmt;

use super::deliver::{LP, MMS};
use super::first_octet::{flag, read_first_octet, UDHI};
use super::time::{read_timestamp, write_timestamp};
use super::{Address, Dcs, Pid, UserData};
use crate::pdu::reader::PduReader;
use crate::pdu::{DecodeError, Delivery, Format, Timestamp};

const SRQ: u8 = 0x20;

/// The bits of TP-PI (9.2.3.27).
pub(super) const HAS_PID: u8 = 0x01;
pub(super) const HAS_DCS: u8 = 0x02;
pub(super) const HAS_UDL: u8 = 0x04;
const RESERVED: u8 = 0x78;
const EXTENDED: u8 = 0x80;

/// TP-ST (9.2.3.15).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Status(pub u8);

impl Status {
    /// Which of the standard's groups it is in. Reserved values count as failures.
    pub fn outcome(self) -> Delivery {
        Delivery::of(Format::Gsm, self.0.into())
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match self.0 {
            0x00 => "received by the recipient",
            0x01 => "forwarded, but delivery is unconfirmed",
            0x02 => "replaced by the centre",
            0x20 | 0x60 => "congestion",
            0x21 | 0x61 => "recipient busy",
            0x22 | 0x62 => "no response from the recipient",
            0x23 | 0x63 => "service rejected",
            0x24 | 0x44 | 0x64 => "quality of service not available",
            0x25 | 0x65 => "error in the recipient",
            0x40 => "remote procedure error",
            0x41 => "incompatible destination",
            0x42 => "connection rejected by the recipient",
            0x43 => "not obtainable",
            0x45 => "no interworking available",
            0x46 => "validity period expired",
            0x47 => "deleted by the sender",
            0x48 => "deleted by the centre",
            0x49 => "no such message",
            status if status & 0x90 == 0x10 => "specific to the centre",
            _ => "reserved",
        };
        write!(f, "{}: {reason}", self.outcome().name())
    }
}

/// The centre's word on a message that it took earlier.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StatusReport {
    /// TP-MMS: more messages wait at the centre.
    pub more_messages: bool,
    /// TP-LP.
    pub loop_prevention: bool,
    /// TP-SRQ: this answers an SMS-COMMAND, not an SMS-SUBMIT.
    pub answers_command: bool,
    /// TP-MR of the message.
    pub message_ref: u8,
    /// TP-RA.
    pub recipient: Address,
    /// TP-SCTS: when the centre took the message.
    pub timestamp: Timestamp,
    /// TP-DT: when the status came about.
    pub discharge_time: Timestamp,
    /// TP-ST.
    pub status: Status,
    /// TP-PID, if given.
    pub pid: Option<Pid>,
    /// TP-DCS and TP-UD, if either is given.
    pub user_data: Option<UserData>,
}

impl StatusReport {
    pub(super) const MTI: u8 = 2;

    /// A report with no flags or optional fields, and `time` for both of its times.
    pub fn new(message_ref: u8, recipient: Address, time: Timestamp, status: Status) -> Self {
        StatusReport {
            more_messages: false,
            loop_prevention: false,
            answers_command: false,
            message_ref,
            recipient,
            timestamp: time,
            discharge_time: time,
            status,
            pid: None,
            user_data: None,
        }
    }

    /// The TPDU, with no SMSC field.
    pub fn encode(&self) -> Vec<u8> {
        let first = StatusReport::MTI
            | flag(!self.more_messages, MMS)
            | flag(self.loop_prevention, LP)
            | flag(self.answers_command, SRQ)
            | flag(self.user_data.as_ref().is_some_and(UserData::has_header), UDHI);
        let mut out = vec![first, self.message_ref];
        self.recipient.write(&mut out);
        write_timestamp(&self.timestamp, &mut out);
        write_timestamp(&self.discharge_time, &mut out);
        out.push(self.status.0);
        let indicator =
            flag(self.pid.is_some(), HAS_PID) | flag(self.user_data.is_some(), HAS_DCS | HAS_UDL);
        out.extend((indicator != 0).then_some(indicator));
        out.extend(self.pid.map(|pid| pid.0));
        if let Some(user_data) = &self.user_data {
            out.push(user_data.dcs().0);
            user_data.write(&mut out);
        }
        out
    }

    pub(super) fn read(input: &mut PduReader) -> Result<StatusReport, DecodeError> {
        let flags = [
            (MMS, "TP-MMS: no more messages wait"),
            (LP, "TP-LP: loop prevention"),
            (SRQ, "TP-SRQ: answers an SMS-COMMAND"),
        ];
        let first = read_first_octet(input, "SMS-STATUS-REPORT", &flags)?;
        let mut report = StatusReport {
            more_messages: first & MMS == 0,
            loop_prevention: first & LP != 0,
            answers_command: first & SRQ != 0,
            message_ref: input.number("TP-MR")?,
            recipient: Address::read(input, "TP-RA")?,
            timestamp: read_timestamp(input, "TP-SCTS")?,
            discharge_time: read_timestamp(input, "TP-DT")?,
            status: Status(input.octet("TP-ST")?),
            pid: None,
            user_data: None,
        };
        input.noted(report.status);
        // What follows may be padding or broken; the report is good without it. 0xFF is the
        // padding of a SIM record.
        if input.rest().first().is_some_and(|&indicator| indicator != 0xFF) {
            if let Err(error) = report.read_optional(input, first & UDHI != 0) {
                input.note(|| format!("the rest is ignored: {error}"));
            }
        }
        Ok(report)
    }

    fn read_optional(
        &mut self,
        input: &mut PduReader,
        has_header: bool,
    ) -> Result<(), DecodeError> {
        let indicator = input.octet("TP-PI")?;
        input.note(|| "says which optional fields follow".to_owned());
        let mut last = indicator;
        while last & EXTENDED != 0 {
            last = input.octet("TP-PI")?;
        }
        if indicator & RESERVED != 0 {
            return Ok(());
        }
        if indicator & HAS_PID != 0 {
            self.pid = Some(Pid::read(input)?);
        }
        let dcs = (indicator & HAS_DCS != 0).then(|| Dcs::read(input)).transpose()?;
        self.user_data = match indicator & HAS_UDL {
            0 => dcs.map(|dcs| UserData::empty(dcs, 0, 0)),
            _ => Some(UserData::read(input, dcs.unwrap_or_default(), has_header)?),
        };
        Ok(())
    }
}
