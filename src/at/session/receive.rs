//! The jobs that receive messages and status reports, whether the modem pushes or stores them.
//!
//! The daemon is offered one PDU at a time. Only when it has answered that the PDU is on disk do
//! we acknowledge a pushed one (`+CNMA`) or delete a stored one (`+CMGD`). A crash before that
//! brings the PDU again, and the dispatcher knows the repeat.

use std::collections::VecDeque;
use std::time::Duration;

use super::{Output, Session};
use crate::at::command::{AckSpelling, AtCommand, Storage};
use crate::at::response::{Answer, AnswerLine, AtError, Fields};
use crate::ril::{RadioError, Reply, Unsolicited};
use crate::time::Time;

/// The most pushed PDUs, and the most indexes of stored ones, that wait for the daemon.
const MAX_WAITING: usize = 4096;
/// The most indexes that are read one by one from a store that cannot be listed.
const MAX_UNLISTED: u16 = 255;
/// How soon the stores are swept after an announced message could not be read.
const READ_RETRY: Duration = Duration::from_secs(1);

/// TP-FCS with which the daemon refuses a message for lack of room (TS 23.040 9.2.3.22).
const MEMORY_FULL: u8 = 0xD3;

/// The values of TP-MTI in a stored PDU.
const SUBMIT: u8 = 1;
const STATUS_REPORT: u8 = 2;

const ACK_SPELLINGS: [AckSpelling; 4] =
    [AckSpelling::Bare, AckSpelling::Numbered, AckSpelling::AsInTextMode, AckSpelling::WithPdu];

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
    /// The place in [`ACK_SPELLINGS`] of the one that last worked.
    spelling: usize,
    /// A stored PDU that the daemon has taken.
    taken: Option<(Location, Vec<u8>)>,
    /// Whether the modem has let us choose any store of messages.
    can_select: bool,
    /// Whether it has let us choose SM or ME, which between them hold all that MT does.
    has_separate_stores: bool,
}

impl Reception {
    /// Forgets all that is in the modem's stores. Pushed PDUs are kept, as we may have the only copy.
    pub fn forget_stored(&mut self) {
        let Self { pushed, refused, spelling, .. } = std::mem::take(self);
        *self = Self { pushed, refused, spelling, ..Self::default() };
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
    /// Takes `+CMT` or `+CDS`.
    pub(super) fn pushed(&mut self, pdu: Option<Vec<u8>>) {
        let reception = &mut self.reception;
        // An acknowledgement names no message, so one for an earlier push would answer this one.
        reception.pushed.iter_mut().for_each(|earlier| earlier.awaits_ack = false);
        (reception.ack, reception.pushes) = (None, reception.pushes.wrapping_add(1));
        match pdu.filter(|_| reception.pushed.len() + reception.refused.len() < MAX_WAITING) {
            Some(pdu) => reception.pushed.push_back(PushedPdu { pdu, awaits_ack: true }),
            None => {
                let slot = self.config.slot;
                log::warn!("{slot}: refused a message that is garbled, or one too many");
                reception.ack = Some(false);
            }
        }
    }

    /// Takes `+CMTI` or `+CDSI`.
    pub(super) fn announced(&mut self, storage: Storage, index: u16, is_status_report: bool) {
        let evidence = match is_status_report {
            true => Evidence::AnnouncedStatusReport,
            false => Evidence::AnnouncedMessage,
        };
        self.reception.expect(Location { storage: Some(storage), index }, evidence);
    }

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

    pub(super) fn offer_pushed(&mut self) {
        if let (None, Some(first)) = (&self.reception.offer, self.reception.pushed.front()) {
            self.offer(Offer::Pushed, first.pdu.clone());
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

    pub(super) fn start_acknowledging(&mut self) -> bool {
        let Some(success) = self.reception.ack.take().filter(|_| self.routes.needs_acks) else {
            return false;
        };
        self.acknowledge(success, 0);
        true
    }

    fn acknowledge(&mut self, success: bool, failures: usize) {
        let place = (self.reception.spelling + failures) % ACK_SPELLINGS.len();
        let command = AtCommand::Acknowledge { success, spelling: ACK_SPELLINGS[place] };
        let pushes = self.reception.pushes;
        self.ask(command, move |s, answer| {
            // After a newer push, another spelling would acknowledge that one.
            let may_retry = s.reception.pushes == pushes && failures + 1 < ACK_SPELLINGS.len();
            match answer.result {
                Ok(()) if success => (s.reception.spelling, s.routes.failed_acks) = (place, 0),
                Ok(()) => {}
                Err(error) if may_retry && error != AtError::Timeout => {
                    s.acknowledge(success, failures + 1);
                }
                // If we were too late, the modem has switched routing off (TS 27.005 3.4.4).
                Err(_) => {
                    s.routes.failed_acks = s.routes.failed_acks.saturating_add(1);
                    s.routes.is_due = true;
                }
            }
        });
    }

    pub(super) fn start_deleting(&mut self) -> bool {
        let Some((location, pdu)) = self.reception.taken.take() else { return false };
        // While the daemon had the PDU, a reset or `smsctl sim` may have changed what is there.
        self.read(location, move |s, found| {
            if found.is_ok_and(|line| line.is_some_and(|line| line.pdu == Some(pdu))) {
                s.ask(AtCommand::Delete(location.index), |s, answer| {
                    if let Err(error) = answer.result {
                        log::warn!(
                            "{}: the modem will not delete a message: {error}",
                            s.config.slot
                        );
                    }
                });
            }
        });
        true
    }

    /// Reads the next stored message, or else lists the next store.
    pub(super) fn start_collecting(&mut self) -> bool {
        if self.reception.offer.is_some() {
            return false;
        }
        if let Some((location, evidence)) = self.reception.unread.pop_front() {
            self.read(location, move |s, found| s.collect(location, evidence, found));
        } else if let Some(storage) = self.reception.unswept.pop_front() {
            self.list(storage);
        } else {
            return false;
        }
        true
    }

    /// Reads a location. The store is chosen every time, since other jobs choose theirs.
    fn read(
        &mut self,
        location: Location,
        then: impl FnOnce(&mut Self, Result<Option<AnswerLine>, AtError>) + Send + 'static,
    ) {
        let read = move |s: &mut Self, selected: Result<(), AtError>| match selected {
            Ok(()) => s.ask(AtCommand::Read(location.index), |s, answer| then(s, stored(answer))),
            Err(error) => then(s, Err(error)),
        };
        match location.storage {
            Some(store) => self.ask(AtCommand::Select(store), |s, answer| read(s, answer.result)),
            None => read(self, Ok(())),
        }
    }

    fn collect(
        &mut self,
        location: Location,
        evidence: Evidence,
        found: Result<Option<AnswerLine>, AtError>,
    ) {
        let line = found.as_ref().ok().and_then(Option::as_ref);
        let pdu = line.and_then(|line| {
            let status = Fields::of(&line.text).number(0)?;
            line.pdu.clone().filter(|pdu| self.is_ours_to_take(location.index, status, pdu))
        });
        let is_status_report = pdu.as_deref().and_then(message_type) == Some(STATUS_REPORT);
        match evidence {
            Evidence::Listed => {}
            _ if found.is_err() && !self.reception.can_select && location.storage.is_some() => {
                self.reception.expect(Location { storage: None, ..location }, evidence);
            }
            _ if found.is_err() => self.check_within(READ_RETRY),
            // Some modems keep status reports in SR, and announce them under another name.
            Evidence::AnnouncedStatusReport if !is_status_report => {
                let storage = Some(Storage::STATUS_REPORTS);
                self.reception.expect(Location { storage, ..location }, Evidence::Listed);
                self.sweep();
            }
            _ if line.is_none() => self.sweep(),
            _ => {}
        }
        match pdu {
            Some(pdu) if self.reception.offer.is_none() => {
                self.offer(Offer::Stored(location, pdu.clone()), pdu);
            }
            // A push has gone ahead of it.
            Some(_) => self.reception.unread.push_front((location, Evidence::Listed)),
            None => {}
        }
    }

    /// We take what was received, read or not: our own reading marks a message as read. Drafts,
    /// sent messages and what `smsctl sim write` put there stay.
    fn is_ours_to_take(&self, index: u16, status: u16, pdu: &[u8]) -> bool {
        let is_received = match message_type(pdu) {
            Some(STATUS_REPORT) => true,
            Some(SUBMIT) => false,
            _ => status <= 1,
        };
        is_received && self.find_kept(index, pdu).is_none()
    }

    fn list(&mut self, storage: Option<Storage>) {
        let is_covered = match storage {
            Some(Storage::ANY) => self.reception.has_separate_stores,
            Some(_) => false,
            None => self.reception.can_select,
        };
        if is_covered {
            return;
        }
        let Some(store) = storage else { return self.list_selected(None, 0, 0) };
        self.ask(AtCommand::Select(store), move |s, answer| {
            if answer.is_ok() {
                s.reception.can_select |= store != Storage::STATUS_REPORTS;
                s.reception.has_separate_stores |= matches!(store, Storage::SIM | Storage::MODEM);
                let (used, total) = usage(&answer);
                s.list_selected(storage, used, total);
            }
        });
    }

    fn list_selected(&mut self, storage: Option<Storage>, used: u16, total: u16) {
        self.ask(AtCommand::Fixed("+CMGL=4"), move |s, answer| {
            let mut indexes = Vec::new();
            for line in &answer.lines {
                let fields = Fields::of(&line.text);
                let (Some(index), Some(status)) = (fields.number(0), fields.number(1)) else {
                    continue;
                };
                if line.pdu.as_ref().map_or(true, |pdu| s.is_ours_to_take(index, status, pdu)) {
                    indexes.push(index);
                }
            }
            if storage == s.routes.receiving_store && answer.is_ok() {
                s.reception.storage_is_full = total > 0 && used >= total && indexes.is_empty();
            }
            if answer.lines.is_empty() && used > 0 && !answer.is_busy() {
                indexes.extend(0..=total.min(MAX_UNLISTED));
            }
            for index in indexes {
                s.reception.expect(Location { storage, index }, Evidence::Listed);
            }
        });
    }
}

/// Reads the answer to `+CPMS=`: how many messages the first store holds, and how many it can.
pub(super) fn usage(answer: &Answer) -> (u16, u16) {
    let fields = answer.fields();
    let mut numbers = fields.numbers();
    (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0))
}

/// Reads the answer to `+CMGR`. A free index brings error 321, a bare OK, or a header alone.
pub(super) fn stored(answer: Answer) -> Result<Option<AnswerLine>, AtError> {
    match answer.result {
        Err(error) if !error.is_empty_index() => Err(error),
        _ => {
            Ok(answer.lines.into_iter().find(|line| line.pdu.as_ref().is_some_and(|p| p.len() > 1)))
        }
    }
}

/// TP-MTI of the TPDU behind the SMSC field.
fn message_type(pdu: &[u8]) -> Option<u8> {
    pdu.get(1 + usize::from(*pdu.first()?)).map(|first_octet| first_octet & 3)
}
