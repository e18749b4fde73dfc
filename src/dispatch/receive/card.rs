//! Messages for the SIM, and messages that the modem has put on it.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::dispatch::context::{note, Context};
use crate::dispatch::purpose::{AckId, CardStep, Purpose};
use crate::dispatch::radio::{Radio, Response};
use crate::dispatch::RadioFailure;
use crate::ids::Slot;
use crate::pdu::gsm::{self, Deliver, SimRecord};
use crate::ril::{GsmMessage, RadioError, Reply, Request, SimIo, SimIoResult, SimStatus};
use crate::time::Time;

/// TP-FCS (TS 23.040 9.2.3.22).
const TOOLKIT_BUSY: u8 = 0xD4;
const UNSPECIFIED: u8 = 0xFF;

/// A record that cannot be read is tried this often, this far apart. It stays on the SIM.
const READ_ATTEMPTS: u8 = 6;
const READ_RETRY: Duration = Duration::from_secs(10);

pub(super) enum CardResult {
    Acknowledge(AckId, Request),
    Read(u8, Vec<u8>),
    Nothing,
}

/// Starts a data download. The network is acknowledged only when the card has answered
/// (TS 31.111 7.1.1.1).
pub(super) fn download(
    cx: &mut Context,
    radio: &mut Radio,
    ack: AckId,
    pdu: Vec<u8>,
) -> CardResult {
    let Ok(envelope) = gsm::download_envelope(&pdu) else {
        return CardResult::Acknowledge(ack, plain(Some(CardStep::DOWNLOAD_ERROR)));
    };
    let purpose = Purpose::Card(CardStep::Download(ack, pdu));
    radio.request(cx, Request::StkSendEnvelopeWithStatus(envelope), purpose);
    CardResult::Nothing
}

pub(super) fn answered(
    cx: &mut Context,
    radio: &mut Radio,
    records: &mut Records,
    step: CardStep,
    Response { failure, reply }: Response,
) -> CardResult {
    let answer = match (failure, reply) {
        (None, Some(Reply::SimIo(answer))) => Some(answer),
        _ => None,
    };
    let unsupported = failure == Some(RadioFailure::Error(RadioError::REQUEST_NOT_SUPPORTED));
    match step {
        // A card without the download service gets the message in EF_SMS.
        CardStep::Download(ack, pdu) if unsupported => {
            let tpdu = gsm::split_smsc(&pdu).map_or(&[][..], |(_, tpdu)| tpdu);
            let smsc = pdu.strip_suffix(tpdu).map(<[u8]>::to_vec);
            let write =
                Request::WriteSmsToSim(SimStatus::Unread, GsmMessage { smsc, tpdu: tpdu.into() });
            radio.request(cx, write, Purpose::Card(CardStep::Write(ack)));
            CardResult::Nothing
        }
        CardStep::Download(ack, pdu) => CardResult::Acknowledge(ack, download_ack(&pdu, answer)),
        CardStep::Write(ack) => CardResult::Acknowledge(ack, plain(failure.map(|_| UNSPECIFIED))),
        CardStep::Read { record, failures } => {
            let Some(answer) = answer.filter(SimIoResult::is_success) else {
                records.failed(cx, radio.sim.slot, record, failures + 1);
                return CardResult::Nothing;
            };
            match SimRecord::decode(&answer.data) {
                Ok(Some(stored)) => return CardResult::Read(record, stored.pdu),
                Ok(None) => note!(cx, Warn, "{}: record {record} is empty", radio.sim.slot),
                Err(error) => note!(cx, Warn, "{}: record {record}: {error}", radio.sim.slot),
            }
            CardResult::Nothing
        }
    }
}

fn download_ack(pdu: &[u8], answer: Option<SimIoResult>) -> Request {
    let Some(SimIoResult { sw1, sw2, data }) = answer else {
        return plain(Some(CardStep::DOWNLOAD_ERROR));
    };
    let cause = match (sw1, sw2) {
        (0x90, 0x00) | (0x91, _) => None,
        (0x93, 0x00) => return plain(Some(TOOLKIT_BUSY)),
        _ => Some(CardStep::DOWNLOAD_ERROR),
    };
    match gsm::split_smsc(pdu).and_then(|(_, tpdu)| Deliver::decode(tpdu)) {
        Ok(deliver) if !data.is_empty() => Request::AcknowledgeWithPdu {
            success: cause.is_none(),
            tpdu: gsm::deliver_report(&deliver, cause, &data),
        },
        _ => plain(cause),
    }
}

fn plain(failure: Option<u8>) -> Request {
    Request::SmsAcknowledge { success: failure.is_none(), cause: failure.unwrap_or(0) }
}

/// The records of EF_SMS that hold a new message. They are read when there is room for it.
#[derive(Default)]
pub(super) struct Records {
    /// When each may be read, and how often that has failed.
    unread: BTreeMap<(Slot, u8), (Time, u8)>,
}

impl Records {
    pub fn announced(&mut self, cx: &mut Context, slot: Slot, record: i32) {
        match u8::try_from(record) {
            Ok(record @ 1..) => _ = self.unread.insert((slot, record), (cx.now, 0)),
            _ => note!(cx, Warn, "{slot}: a SIM has no record {record}"),
        }
    }

    pub fn advance(&mut self, cx: &mut Context, radio: &mut Radio, room: bool) {
        let able = room && radio.connected_since().is_some();
        self.unread.retain(|&(slot, record), &mut (due, failures)| {
            let now = able && slot == radio.sim.slot && due <= cx.now;
            if now {
                let length = SimIo::SMS_RECORD_LEN as i32;
                let read =
                    SimIo::on_ef_sms(SimIo::READ_RECORD, record.into(), SimIo::ABSOLUTE, length);
                let purpose = Purpose::Card(CardStep::Read { record, failures });
                radio.request(cx, Request::SimIo(read), purpose);
            }
            !now
        });
    }

    /// A record that is overdue waits for room or for the modem, so it needs no timer.
    pub fn deadline(&self, cx: &Context) -> Option<Time> {
        self.unread.values().map(|(due, _)| *due).filter(|due| *due > cx.now).min()
    }

    fn failed(&mut self, cx: &mut Context, slot: Slot, record: u8, failures: u8) {
        note!(cx, Warn, "{slot}: cannot read record {record} (attempt {failures})");
        if failures < READ_ATTEMPTS {
            self.unread.insert((slot, record), (cx.now + READ_RETRY, failures));
        }
    }
}
