//! The jobs behind `smsctl sim`: the SIM's messages and its service centre.
//!
//! The daemon asks for records of EF_SMS, as it would ask rild. We make them up from `+CPMS` and
//! `+CMGR`, which every modem has, and never use `+CRSM`. Records count from 1. On a modem whose
//! indexes count from 0, index 0 is shown as the last record, and the others keep their numbers.

use serde::{Deserialize, Serialize};

use super::{Output, Session};
use crate::at::command::{AtCommand, PromptedPdu, SmscAddress, Storage};
use crate::at::response::{from_ucs2, AnswerLine, AtError, Fields};
use crate::pdu::gsm;
use crate::ril::{describe_ef_sms, GsmMessage, RadioError, Reply, Request};
use crate::ril::{SimIo, SimIoResult, SimStatus};

/// The status byte of a record (TS 51.011 10.5.3), by `<stat>` (TS 27.005 3.1).
const RECORD_STATUS: [u8; 4] = [0x03, 0x01, 0x07, 0x05];
const FREE: u8 = 0x00;
const FILLER: u8 = 0xFF;

/// A message that the daemon put on the SIM. The sweep leaves it there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct KeptMessage {
    index: u16,
    /// The `<stat>` that it was written with. The sweep's listing marks it as read on the SIM.
    status: u16,
    /// A hash of its TPDU.
    digest: u64,
}

impl Session {
    pub(super) fn serve_sim(&mut self, request: Request) {
        match request {
            Request::GetSmscAddress => self.ask_smsc(|s, address| {
                s.finish_request(address.map(|a| Some(Reply::SmscAddress(a))).map_err(radio_error));
            }),
            Request::SetSmscAddress(address) => self.set_smsc(&address),
            Request::WriteSmsToSim(status, message) => self.write_to_sim(status, message),
            Request::DeleteSmsOnSim(record) => self.read_record(record, Self::delete_record),
            Request::SimIo(SimIo { file: SimIo::EF_SMS, command: SimIo::GET_RESPONSE, .. }) => {
                self.select_sim(AtCommand::Select(Storage::SIM), |s, records| {
                    s.finish_sim_io(describe_ef_sms(records));
                });
            }
            Request::SimIo(SimIo {
                file: SimIo::EF_SMS, command: SimIo::READ_RECORD, p1, ..
            }) => {
                self.read_record(p1, |s, index, line| s.finish_sim_io(s.record(index, line)));
            }
            _ => self.finish_request(Err(RadioError::REQUEST_NOT_SUPPORTED)),
        }
    }

    /// Gives `then` the service centre's number, which is empty if the SIM has none.
    pub(super) fn ask_smsc(
        &mut self,
        then: impl FnOnce(&mut Self, Result<String, AtError>) + Send + 'static,
    ) {
        self.ask(AtCommand::Fixed("+CSCA?"), |s, answer| {
            if answer.result.is_err_and(|error| error.cms() != Some(330)) {
                return then(s, answer.result.map(|()| String::new()));
            }
            let fields = answer.fields();
            let decoded = from_ucs2(fields.text(0)).filter(|n| SmscAddress::parse(n).is_some());
            let number = decoded.as_deref().unwrap_or(fields.text(0));
            let address = SmscAddress::parse(&format!("{number},{}", fields.raw(1)));
            (s.setup.smsc_in_ucs2, s.setup.lacks_smsc) = (decoded.is_some(), address.is_none());
            then(s, Ok(address.as_ref().map_or("", SmscAddress::as_str).into()));
        });
    }

    fn set_smsc(&mut self, address: &str) {
        let Some(address) = SmscAddress::parse(address) else {
            return self.finish_request(Err(RadioError::INVALID_SMSC_ADDRESS));
        };
        self.ask(AtCommand::SetSmsc { address, ucs2: self.setup.smsc_in_ucs2 }, |s, answer| {
            s.setup.lacks_smsc &= !answer.is_ok();
            s.finish_request(answer.result.map(|()| None).map_err(radio_error));
        });
    }

    fn write_to_sim(&mut self, status: SimStatus, message: GsmMessage) {
        self.select_sim(AtCommand::SelectForWriting(Storage::SIM), move |s, records| {
            let pdu = PromptedPdu::new(message.smsc.as_deref(), &message.tpdu);
            s.ask(AtCommand::Write(pdu, status), move |s, answer| {
                if let Err(error) = answer.result {
                    return s.finish_request(Err(radio_error(error)));
                }
                let index = answer.fields().number(0);
                if let Some(index) = index {
                    let (status, digest) = (status as u16, digest(&message.tpdu));
                    s.keep(index, Some(KeptMessage { index, status, digest }));
                }
                let record = index.map(|index| if index == 0 { records.into() } else { index });
                s.finish_request(Ok(record.map(|record| Reply::Index(record.into()))));
            });
        });
    }

    fn delete_record(&mut self, index: u16, found: Option<AnswerLine>) {
        self.ask(AtCommand::Delete(index), move |s, answer| match answer.result {
            Err(error) if found.is_some() => s.finish_request(Err(radio_error(error))),
            _ => {
                s.keep(index, None);
                s.reception.storage_is_full = false;
                s.finish_request(Ok(None));
            }
        });
    }

    /// Runs a command that chooses the SIM's store, and gives `then` its number of records.
    fn select_sim(&mut self, select: AtCommand, then: impl FnOnce(&mut Self, u8) + Send + 'static) {
        self.ask(select, |s, answer| match answer.result {
            Ok(()) => then(s, answer.usage().1.try_into().unwrap_or(u8::MAX)),
            Err(error) => s.finish_request(Err(radio_error(error))),
        });
    }

    /// Gives `then` the index of a record, and what is there.
    fn read_record(&mut self, record: i32, then: fn(&mut Self, u16, Option<AnswerLine>)) {
        self.select_sim(AtCommand::Select(Storage::SIM), move |s, records| {
            let Some(index) = u8::try_from(record).ok().filter(|r| (1..=records).contains(r))
            else {
                return s.finish_request(Err(RadioError::INVALID_ARGUMENTS));
            };
            let (is_last, index) = (index == records, u16::from(index));
            s.read_index(index, move |s, found| match found {
                None if is_last => s.read_index(0, move |s, found| {
                    then(s, if found.is_some() { 0 } else { index }, found);
                }),
                found => then(s, index, found),
            });
        });
    }

    fn read_index(
        &mut self,
        index: u16,
        then: impl FnOnce(&mut Self, Option<AnswerLine>) + Send + 'static,
    ) {
        self.ask(AtCommand::Read(index), |s, answer| match answer.into_stored() {
            Ok(found) => then(s, found),
            // Modems have many errors for a free index, but none of them is about the SIM.
            Err(error) if radio_error(error) == RadioError::MODEM_ERR => then(s, None),
            Err(error) => s.finish_request(Err(radio_error(error))),
        });
    }

    /// The record of EF_SMS that holds what `+CMGR` found.
    fn record(&self, index: u16, found: Option<AnswerLine>) -> Vec<u8> {
        let mut record = vec![FREE];
        if let Some(AnswerLine { text, pdu: Some(pdu) }) = found {
            let kept = self.find_kept(index, &pdu).map(|kept| kept.status);
            let status = kept.or(Fields::of(&text).number(0)).unwrap_or(1);
            record = [&[RECORD_STATUS[usize::from(status & 3)]], &pdu[..]].concat();
        }
        record.resize(SimIo::SMS_RECORD_LEN, FILLER);
        record
    }

    fn finish_sim_io(&mut self, data: Vec<u8>) {
        self.finish_request(Ok(Some(Reply::SimIo(SimIoResult { sw1: 0x90, sw2: 0x00, data }))));
    }

    pub(super) fn find_kept(&self, index: u16, pdu: &[u8]) -> Option<&KeptMessage> {
        let kept = self.kept.iter().find(|kept| kept.index == index)?;
        let tpdu = pdu.get(1 + usize::from(*pdu.first()?)..)?;
        Some(kept).filter(|kept| kept.digest == digest(tpdu))
    }

    /// Notes what the daemon now has at an index.
    fn keep(&mut self, index: u16, message: Option<KeptMessage>) {
        self.kept.retain(|kept| kept.index != index);
        self.kept.extend(message);
        self.outputs.push_back(Output::SaveKept(self.kept.clone()));
    }
}

/// FNV-1a of a TPDU without any padding. It is stored, so it must never change.
fn digest(tpdu: &[u8]) -> u64 {
    let tpdu = gsm::Tpdu::decode(tpdu).map_or_else(|_| tpdu.into(), |tpdu| tpdu.encode());
    let step = |hash: u64, octet: &u8| (hash ^ u64::from(*octet)).wrapping_mul(0x100_0000_01B3);
    tpdu.iter().fold(0xCBF2_9CE4_8422_2325, step)
}

fn radio_error(error: AtError) -> RadioError {
    match error.cms() {
        None if error == AtError::Timeout => RadioError::RADIO_NOT_AVAILABLE,
        Some(303) => RadioError::REQUEST_NOT_SUPPORTED,
        Some(304) => RadioError::INVALID_SMS_FORMAT,
        Some(310) => RadioError::SIM_ABSENT,
        Some(311 | 312 | 316..=318) => RadioError::INVALID_SIM_STATE,
        Some(313 | 315) => RadioError::SIM_ERR,
        Some(314 | 515) => RadioError::SIM_BUSY,
        Some(322) => RadioError::SIM_FULL,
        _ => RadioError::MODEM_ERR,
    }
}
