//! The SIM's message file and service centre address, reached through rild.
//!
//! Where Android returns false or null for a failure, this throws, so as to name the cause.

use crate::daemon::Handle;
use crate::ids::Slot;
use crate::pdu::cdma::{self, Layout};
use crate::pdu::Format;
use crate::ril::{ef_sms_size, GsmMessage, Reply, Request, SimIo, SimStatus};
use crate::service::binder::{Error, Parcel, Result};
use crate::service::isms::SimCall;

/// DF CDMA, where an R-UIM keeps its own EF SMS (C.S0023 3.4.27).
const CDMA_DIRECTORY: &str = "3F007F25";
/// The length of a 2G SIM's answer to GET RESPONSE (TS 51.011 9.2.1). Android asks a USIM for the
/// same length.
const FILE_DESCRIPTION_LENGTH: i32 = 15;
/// A type of address, twenty digits and the quotes that some modems want fit well within this.
const MAX_SMSC_LENGTH: usize = 64;

pub(super) struct SimFiles<'a> {
    handle: &'a Handle,
    slot: Slot,
    format: Format,
}

impl<'a> SimFiles<'a> {
    pub(super) fn open(handle: &'a Handle, slot: Slot) -> Result<Self> {
        Ok(Self { handle, slot, format: handle.route(slot)?.format })
    }

    /// The value that the method returns.
    pub(super) fn answer(&self, call: SimCall) -> Result<Parcel> {
        let mut value = Parcel::new();
        match call {
            SimCall::ReadMessages => {
                value.list(&self.read()?, |list, record| match record.first() {
                    // The lowest bit of the status says that the record is in use.
                    Some(status) if status & 1 == 1 => {
                        list.bool(true).length(Some(record.len())).bytes(Some(record))
                    }
                    _ => list.bool(false),
                })
            }
            SimCall::UpdateMessage { index, status, pdu } => {
                self.update(index, status, pdu).map(|()| value.bool(true))?
            }
            SimCall::CopyMessage { status, pdu, smsc } => {
                self.copy(status, pdu, smsc).map(|()| value.bool(true))?
            }
            SimCall::GetSmsc => match self.ask(Request::GetSmscAddress)? {
                Some(Reply::SmscAddress(address)) => value.str(&address),
                _ => value.string(None),
            },
            SimCall::SetSmsc(address) => {
                let address = address.filter(|address| is_plausible_smsc(address));
                let address = address.ok_or_else(|| {
                    Error::illegal_argument("that is not a service centre address")
                })?;
                self.ask(Request::SetSmscAddress(address)).map(|_| value.bool(true))?
            }
            SimCall::GetCapacity => value.i32(self.size()?.0.into()),
        };
        Ok(value)
    }

    fn read(&self) -> Result<Vec<Vec<u8>>> {
        let (records, length) = self.size()?;
        let read = |index: u8| {
            self.io(SimIo::on_ef_sms(
                SimIo::READ_RECORD,
                index.into(),
                SimIo::ABSOLUTE,
                length.into(),
            ))
        };
        (1..=records).map(read).collect()
    }

    fn update(&self, index: i32, status: i32, pdu: Option<Vec<u8>>) -> Result<()> {
        let (records, length) = self.size()?;
        if !(1..=records.into()).contains(&index) {
            let reason = format!("{} has records 1 to {records}, and no {index}", self.slot);
            return Err(Error::illegal_argument(reason));
        }
        if status & 1 == 0 {
            let request = match self.format {
                Format::Gsm => Request::DeleteSmsOnSim(index),
                Format::Cdma => Request::CdmaDeleteSmsOnRuim(index),
            };
            return self.ask(request).map(drop);
        }
        let mut record = vec![status.to_le_bytes()[0] & 0x07];
        record.extend(pdu.filter(|pdu| pdu.len() < length.into()).ok_or_else(unfit)?);
        record.resize(length.into(), 0xFF);
        let command = SimIo::on_ef_sms(SimIo::UPDATE_RECORD, index, SimIo::ABSOLUTE, length.into());
        self.io(SimIo { data: Some(record), ..command }).map(drop)
    }

    fn copy(&self, status: i32, pdu: Option<Vec<u8>>, smsc: Option<Vec<u8>>) -> Result<()> {
        // EF SMS's numbering (TS 51.011 10.5.3), into rild's.
        let status = match status {
            1 => SimStatus::Read,
            3 => SimStatus::Unread,
            5 => SimStatus::Sent,
            7 => SimStatus::Unsent,
            _ => return Err(Error::illegal_argument("a message's status is 1, 3, 5 or 7")),
        };
        let tpdu = pdu.filter(|pdu| !pdu.is_empty()).ok_or_else(unfit)?;
        let request = match self.format {
            Format::Gsm
                if smsc.as_ref().map_or(1, Vec::len) + tpdu.len() < SimIo::SMS_RECORD_LEN =>
            {
                Request::WriteSmsToSim(status, GsmMessage { smsc, tpdu })
            }
            Format::Gsm => return Err(unfit()),
            Format::Cdma => {
                let message =
                    cdma::Message::decode(&tpdu, Layout::AndroidSubmit).map_err(|_| unfit())?;
                Request::CdmaWriteSmsToRuim(status, message.into())
            }
        };
        self.ask(request).map(drop)
    }

    /// How many records the file has, and how long each is.
    fn size(&self) -> Result<(u8, u8)> {
        let file = self.io(SimIo::on_ef_sms(SimIo::GET_RESPONSE, 0, 0, FILE_DESCRIPTION_LENGTH))?;
        ef_sms_size(&file).ok_or_else(|| {
            Error::illegal_state(format!("{} did not describe its file of messages", self.slot))
        })
    }

    fn io(&self, mut command: SimIo) -> Result<Vec<u8>> {
        if self.format == Format::Cdma {
            command.path = Some(CDMA_DIRECTORY.into());
        }
        let reason = match self.ask(Request::SimIo(command))? {
            Some(Reply::SimIo(result)) if result.is_success() => return Ok(result.data),
            Some(Reply::SimIo(result)) => format!("status {:02X}{:02X}", result.sw1, result.sw2),
            _ => "no answer".into(),
        };
        Err(Error::illegal_state(format!("{} refused: {reason}", self.slot)))
    }

    fn ask(&self, request: Request) -> Result<Option<Reply>> {
        let reply = self.handle.ask_radio(self.slot, request)?;
        reply.map_err(|failure| Error::illegal_state(format!("{}: {failure}", self.slot)))
    }
}

fn unfit() -> Error {
    Error::illegal_argument("the PDU is null, malformed or too long for a record")
}

/// A number, or `"number",type` as in AT+CSCA. Nothing else may reach a modem's command line.
fn is_plausible_smsc(address: &str) -> bool {
    (1..=MAX_SMSC_LENGTH).contains(&address.len())
        && address.bytes().all(|byte| byte.is_ascii_digit() || b"+*#\",".contains(&byte))
}
