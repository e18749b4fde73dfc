//! SMS-DELIVER (TS 23.040 9.2.2.1).

use super::first_octet::{flag, read_first_octet, UDHI};
use super::time::{read_timestamp, write_timestamp};
use super::{Address, Dcs, Pid, UserData};
use crate::pdu::reader::PduReader;
use crate::pdu::{Class, DecodeError, DecodedBody, Format, Segment, Timestamp, Voicemail};

/// Set when no more messages wait.
pub(super) const MMS: u8 = 0x04;
pub(super) const LP: u8 = 0x08;
const SRI: u8 = 0x20;
const RP: u8 = 0x80;

/// A message from the centre to the phone.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Deliver {
    /// TP-MMS: more messages wait at the centre.
    pub more_messages: bool,
    /// TP-LP: this was forwarded or generated, and must not cause another message.
    pub loop_prevention: bool,
    /// TP-SRI: the sender will get a status report.
    pub status_report_indication: bool,
    /// TP-RP.
    pub reply_path: bool,
    /// TP-OA.
    pub sender: Address,
    /// TP-PID.
    pub pid: Pid,
    /// TP-SCTS.
    pub timestamp: Timestamp,
    /// TP-DCS, TP-UDL and TP-UD.
    pub user_data: UserData,
}

impl Deliver {
    /// An ordinary message with no flags.
    pub fn new(sender: Address, timestamp: Timestamp, user_data: UserData) -> Deliver {
        Deliver {
            more_messages: false,
            loop_prevention: false,
            status_report_indication: false,
            reply_path: false,
            sender,
            pid: Pid::default(),
            timestamp,
            user_data,
        }
    }

    /// The TPDU, with no SMSC field.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = vec![
            flag(!self.more_messages, MMS)
                | flag(self.loop_prevention, LP)
                | flag(self.status_report_indication, SRI)
                | flag(self.user_data.has_header(), UDHI)
                | flag(self.reply_path, RP),
        ];
        self.sender.write(&mut out);
        out.extend([self.pid.0, self.user_data.dcs().0]);
        write_timestamp(&self.timestamp, &mut out);
        self.user_data.write(&mut out);
        out
    }

    /// The message class, if any.
    pub fn class(&self) -> Option<Class> {
        self.user_data.dcs().class()
    }

    /// Whether this is to be acknowledged and never shown.
    pub fn is_type_zero(&self) -> bool {
        self.pid == Pid::TYPE_ZERO
    }

    /// Whether this goes to the SIM in an ENVELOPE (TS 31.111 7.1.1).
    pub fn is_sim_download(&self) -> bool {
        self.class() == Some(Class::Sim) && matches!(self.pid, Pid::SIM_DOWNLOAD | Pid::ANSI_136)
    }

    /// What the header, the coding scheme or a CPHS address says of voicemail.
    pub fn voicemail(&self) -> Option<Voicemail> {
        let by_cphs = self.sender.cphs_voicemail().map(|waiting| Voicemail {
            count: (!waiting).then_some(0),
            discard: self.user_data.body() == DecodedBody::Text(" ".into()),
        });
        match (self.user_data.header().voicemail, self.user_data.dcs().voicemail()) {
            // The header's count wins, and either can ask for storing (9.2.3.24.2).
            (Some(header), Some(dcs)) => {
                Some(Voicemail { discard: header.discard && dcs.discard, ..header })
            }
            (header, dcs) => header.or(dcs).or(by_cphs),
        }
    }

    /// This part, as reassembly sees it.
    pub fn segment(&self) -> Segment {
        let header = self.user_data.header();
        Segment {
            format: Format::Gsm,
            sender: self.sender.text(),
            timestamp: Some(self.timestamp).filter(Timestamp::is_valid),
            class: self.class(),
            concat: header.concat,
            wdp: false,
            ports: header.ports,
            payload: self.user_data.payload(),
        }
    }

    #[inline]
    pub(super) fn read(input: &mut PduReader) -> Result<Deliver, DecodeError> {
        let flags = [
            (MMS, "TP-MMS: no more messages wait"),
            (LP, "TP-LP: loop prevention"),
            (SRI, "TP-SRI: the sender gets a status report"),
            (RP, "TP-RP: reply path"),
        ];
        let first = read_first_octet(input, "SMS-DELIVER", &flags)?;
        let sender = Address::read(input, "TP-OA")?;
        let pid = Pid::read(input)?;
        let dcs = Dcs::read(input)?;
        Ok(Deliver {
            more_messages: first & MMS == 0,
            loop_prevention: first & LP != 0,
            status_report_indication: first & SRI != 0,
            reply_path: first & RP != 0,
            sender,
            pid,
            timestamp: read_timestamp(input, "TP-SCTS")?,
            user_data: UserData::read(input, dcs, first & UDHI != 0)?,
        })
    }
}
