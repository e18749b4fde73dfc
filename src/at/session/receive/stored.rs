//! PDUs that the modem stores: finding, reading and deleting them.

use std::time::Duration;

use super::{message_type, Evidence, Location, Offer, MAX_WAITING, STATUS_REPORT, SUBMIT};
use crate::at::command::{AtCommand, Storage};
use crate::at::response::{AnswerLine, AtError, Fields};
use crate::at::session::Session;
use crate::pdu::gsm;

/// The most indexes that are read one by one from a store that cannot be listed.
const MAX_UNLISTED: u16 = 255;
/// How soon the stores are swept after an announced message could not be read.
const READ_RETRY: Duration = Duration::from_secs(1);

/// The `<stat>` of a received message that has been read. Only "unread" is lower (TS 27.005 3.1).
const RECEIVED_READ: u16 = 1;

impl Session {
    /// Takes `+CMTI` or `+CDSI`.
    pub(in crate::at::session) fn announced(
        &mut self,
        storage: Storage,
        index: u16,
        is_status_report: bool,
    ) {
        let evidence = match is_status_report {
            true => Evidence::AnnouncedStatusReport,
            false => Evidence::AnnouncedMessage,
        };
        self.reception.expect(Location { storage: Some(storage), index }, evidence);
    }

    pub(in crate::at::session) fn start_deleting(&mut self) -> bool {
        let Some((location, pdu)) = self.reception.taken.take() else { return false };
        // While the daemon had the PDU, a reset or `smsctl sim` may have changed what is there.
        self.read(location, move |s, found| {
            if !found.is_ok_and(|line| line.is_some_and(|line| line.pdu.as_ref() == Some(&pdu))) {
                return;
            }
            s.ask(AtCommand::Delete(location.index), move |s, answer| {
                let undeleted = &mut s.reception.undeleted;
                undeleted.retain(|(other, _)| *other != location);
                if !answer.is_ok() && undeleted.len() < MAX_WAITING {
                    undeleted.push((location, pdu));
                }
            });
        });
        true
    }

    /// Reads the next stored message, or else lists the next store.
    pub(in crate::at::session) fn start_collecting(&mut self) -> bool {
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
            Ok(()) => {
                s.ask(AtCommand::Read(location.index), |s, answer| then(s, answer.into_stored()))
            }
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
            let pdu = line.pdu.clone()?;
            // Some modems give the status in words. So does text mode, where a text may be hex.
            let in_words = || gsm::Pdu::decode(&pdu).is_ok().then_some(RECEIVED_READ);
            let status = Fields::of(&line.text).number(0).or_else(in_words)?;
            self.is_ours_to_take(location.index, status, &pdu).then_some(pdu)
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
            // The daemon has it already, so only the deletion is tried again.
            Some(pdu) if self.reception.undeleted.contains(&(location, pdu.clone())) => {
                self.reception.taken = Some((location, pdu));
            }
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
            _ => status <= RECEIVED_READ,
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
                let (used, total) = answer.usage();
                s.list_selected(storage, used, total);
            }
        });
    }

    fn list_selected(&mut self, storage: Option<Storage>, used: u16, total: u16) {
        self.ask(AtCommand::Fixed("+CMGL=4"), move |s, answer| {
            let mut indexes = Vec::new();
            for line in &answer.lines {
                let fields = Fields::of(&line.text);
                let Some(index) = fields.number(0) else { continue };
                let status = fields.number(1).unwrap_or(RECEIVED_READ);
                if line.pdu.as_ref().map_or(true, |pdu| s.is_ours_to_take(index, status, pdu)) {
                    indexes.push(index);
                }
            }
            if answer.is_ok() {
                let is_there = |at: &Location| at.storage != storage || indexes.contains(&at.index);
                s.reception.undeleted.retain(|(location, _)| is_there(location));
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
