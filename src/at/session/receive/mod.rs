//! The jobs that receive messages and status reports, whether the modem pushes or stores them.
//!
//! The daemon is offered one PDU at a time. Only when it has answered that the PDU is on disk do
//! we acknowledge a pushed one (`+CNMA`) or delete a stored one (`+CMGD`). A crash before that
//! brings the PDU again, and the dispatcher knows the repeat.
//!
//! This folder may use the session around it, the AT commands and responses, `ril` and `pdu`.

mod pushed;
mod stored;

use std::collections::VecDeque;

use super::{Output, Session};
use crate::at::command::Storage;
use crate::ril::{RadioError, Reply, Unsolicited};
use crate::time::Time;

/// The most pushed PDUs, and the most indexes of stored ones, that wait for the daemon.
const MAX_WAITING: usize = 4096;

/// TP-FCS with which the daemon refuses a message for lack of room (TS 23.040 9.2.3.22).
const MEMORY_FULL: u8 = 0xD3;

/// The values of TP-MTI in a stored PDU.
const SUBMIT: u8 = 1;
const STATUS_REPORT: u8 = 2;

/// Where a message is stored. An index means nothing without its store.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Location {
    /// `None` on a modem that lets us choose no store.
    storage: Option<Storage>,
    index: u16,
}

/// Why we think that a location holds something.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    Listed,
    AnnouncedMessage,
    AnnouncedStatusReport,
}

struct PushedPdu {
    pdu: Vec<u8>,
    /// Whether the modem may be waiting for our answer to it. It waits only for the latest.
    awaits_ack: bool,
}

/// The PDU that the daemon has been offered.
enum Offer {
    /// The first of `Reception::pushed`.
    Pushed,
    Stored(Location, Vec<u8>),
}

/// The PDUs on their way from the modem to the daemon.
#[derive(Default)]
pub(super) struct Reception {
    pub storage_is_full: bool,
    pushed: VecDeque<PushedPdu>,
    /// How many PDUs the modem has pushed.
    pushes: u32,
    /// Pushed PDUs that the daemon had no room for. The modem may not have them any more.
    refused: Vec<Vec<u8>>,
    /// Whether the daemon has refused anything since the last sweep.
    awaits_room: bool,
    unread: VecDeque<(Location, Evidence)>,
    /// The stores that the sweep has yet to list.
    unswept: VecDeque<Option<Storage>>,
    offer: Option<Offer>,
    /// The answer that the modem is owed for a pushed PDU: whether it was taken.
    ack: Option<bool>,
    /// Which of the spellings of `+CNMA` last worked.
    spelling: usize,
    /// A stored PDU that the daemon has taken.
    taken: Option<(Location, Vec<u8>)>,
    /// Stored PDUs that the daemon has taken, and that the modem would not delete.
    undeleted: Vec<(Location, Vec<u8>)>,
    /// Whether the modem has let us choose any store of messages.
    can_select: bool,
    /// Whether it has let us choose SM or ME, which between them hold all that MT does.
    has_separate_stores: bool,
}

impl Reception {
    /// Forgets what is in the modem's stores. Pushed PDUs stay, as we may have the only copy.
    pub fn forget_stored(&mut self) {
        let Self { pushed, refused, spelling, .. } = std::mem::take(self);
        *self = Self { pushed, refused, spelling, ..Self::default() };
    }

    pub fn cannot_delete(&self) -> bool {
        !self.undeleted.is_empty()
    }

    fn expect(&mut self, location: Location, evidence: Evidence) {
        let is_known = self.unread.iter().any(|(known, _)| *known == location);
        // What does not fit is found by a later sweep.
        if !is_known && self.unread.len() < MAX_WAITING {
            self.unread.push_back((location, evidence));
        }
    }
}

impl Session {
    /// Looks through every store for what was not announced, or was announced while we were away.
    pub(super) fn sweep(&mut self) {
        let reception = &mut self.reception;
        let [sim, modem, any, reports] =
            [Storage::SIM, Storage::MODEM, Storage::ANY, Storage::STATUS_REPORTS].map(Some);
        reception.unswept = [sim, modem, any, None, reports].into();
        reception.awaits_room = false;
        let refused = reception.refused.drain(..);
        reception.pushed.extend(refused.map(|pdu| PushedPdu { pdu, awaits_ack: false }));
    }

    pub(super) fn memory_status(&mut self, has_room: bool) {
        if has_room && self.reception.awaits_room {
            self.sweep();
        }
    }

    fn offer(&mut self, offer: Offer, pdu: Vec<u8>) {
        self.reception.offer = Some(offer);
        self.tell_daemon(match message_type(&pdu) {
            Some(STATUS_REPORT) => Unsolicited::NewSmsStatusReport(Some(pdu)),
            _ => Unsolicited::NewSms(Some(pdu)),
        });
    }

    /// Takes the daemon's `SMS_ACKNOWLEDGE`.
    pub(super) fn daemon_answered(
        &mut self,
        success: bool,
        cause: u8,
    ) -> Result<Option<Reply>, RadioError> {
        let pdu = match (&self.reception.offer, self.reception.pushed.front()) {
            (Some(Offer::Stored(_, pdu)), _)
            | (Some(Offer::Pushed), Some(PushedPdu { pdu, .. })) => pdu,
            _ => return Err(RadioError::NO_SMS_TO_ACK),
        };
        if success || cause == MEMORY_FULL {
            self.end_offer(success);
        } else {
            // Left where it is, it would fill the store or hold up the network's queue for good.
            self.outputs.push_back(Output::SaveUnreadable(pdu.clone()));
        }
        Ok(None)
    }

    /// Answers [`Output::SaveUnreadable`]: whether the PDU is now on disk.
    pub fn pdu_saved(&mut self, now: Time, is_saved: bool) {
        self.now = now;
        self.end_offer(is_saved);
        self.settle();
    }

    fn end_offer(&mut self, is_on_disk: bool) {
        let reception = &mut self.reception;
        reception.awaits_room |= !is_on_disk;
        match reception.offer.take() {
            Some(Offer::Stored(location, pdu)) if is_on_disk => {
                reception.taken = Some((location, pdu))
            }
            Some(Offer::Pushed) => {
                let Some(PushedPdu { pdu, awaits_ack }) = reception.pushed.pop_front() else {
                    return;
                };
                if awaits_ack {
                    reception.ack = Some(is_on_disk);
                }
                if !is_on_disk && !reception.refused.contains(&pdu) {
                    reception.refused.push(pdu);
                }
            }
            _ => {}
        }
    }
}

/// TP-MTI of the TPDU behind the SMSC field.
fn message_type(pdu: &[u8]) -> Option<u8> {
    pdu.get(1 + usize::from(*pdu.first()?)).map(|first_octet| first_octet & 3)
}
