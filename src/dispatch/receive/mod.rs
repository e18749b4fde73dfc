//! Receiving: store each part, then acknowledge it, then hand its message over.
//!
//! `classify.rs` reads a PDU, `duplicates.rs` knows the network's repeats, `reassembly.rs` holds the
//! parts of long messages, and `handover.rs` keeps a message until the platform has it. This module
//! may use the files directly under `dispatch/`, except `dispatcher.rs`, and nothing in `send/`.

mod acks;
mod assemble;
mod card;
mod classify;
mod crowding;
mod duplicates;
mod fit;
mod handover;
mod reassembly;
mod storage_monitor;

use std::collections::{BTreeMap, VecDeque};

use self::acks::{acknowledgement, Acks};
use self::card::{CardResult, Records};
use self::classify::{InboundPart, Kind};
use self::duplicates::DuplicateFilter;
use self::handover::Handover;
use self::reassembly::Reassembly;
use self::storage_monitor::SmsStorageMonitor;
use super::context::{note, Context};
use super::purpose::{AckId, CardStep};
use super::radio::{Radio, Radios, Response};
use super::status_reports::ReceivedReport;
use super::{Change, Fingerprint, InboundResult, InboundSmsTracker, Output, Stored, Task, Ticket};
use crate::ids::{ReceivedId, Sim, Slot};
use crate::pdu::Format;
use crate::time::Time;

/// Everything that is being received. This does the work of Android's class of the same name.
pub(super) struct InboundSmsHandler {
    /// Each gets a commit of its own, so that it is judged knowing whether the last one was stored.
    queue: VecDeque<Arriving>,
    staged: Option<Staged>,
    acks: Acks,
    duplicates: DuplicateFilter,
    reassembly: Reassembly,
    handover: Handover,
    records: Records,
    pub storage: SmsStorageMonitor,
}

/// A PDU, laid out as in the `pdus` extra, that has yet to be looked at.
struct Arriving {
    source: Source,
    pdu: Vec<u8>,
}

/// Where a PDU came from, and so where its result goes.
#[derive(Clone, Copy)]
struct Source {
    sim: Sim,
    format: Format,
    origin: Origin,
}

#[derive(Clone, Copy)]
enum Origin {
    Message(AckId),
    StatusReport(AckId),
    Injected(Ticket),
    SimRecord(u8),
}

/// What waits for the commit in hand.
enum Staged {
    Part(Source, InboundSmsTracker, InboundPart, Option<Fingerprint>),
    Report(Source),
}

impl InboundSmsHandler {
    pub fn restore(
        cx: &mut Context,
        arrivals: BTreeMap<ReceivedId, InboundSmsTracker>,
        seen: BTreeMap<ReceivedId, Fingerprint>,
    ) -> Self {
        let mut inbound = Self {
            queue: VecDeque::new(),
            staged: None,
            acks: Acks::default(),
            duplicates: DuplicateFilter::restore(seen.into_values()),
            reassembly: Reassembly::default(),
            handover: Handover::default(),
            records: Records::default(),
            storage: SmsStorageMonitor::default(),
        };
        let mut sets: BTreeMap<ReceivedId, Vec<_>> = BTreeMap::new();
        for tracker in arrivals.into_values() {
            match classify::classify(tracker.sim, tracker.format, &tracker.pdu) {
                Ok(Kind::Message(part @ InboundPart { concat: Some(place), .. })) => {
                    sets.entry(tracker.set).or_default().push((tracker, part, place));
                }
                _ => inbound.handover.add(cx, vec![tracker]),
            }
        }
        let mut waiting = Vec::new();
        for (set, mut parts) in sets {
            parts.sort_by_key(|(_, _, (_, number))| *number);
            // Release 0.1.0 named a set after its first part, whether or not it was whole.
            let is_joined = parts.iter().all(|(tracker, _, (concat, _))| {
                tracker.id < set || parts.len() == usize::from(concat.total)
            });
            match is_joined {
                true => inbound.handover.add(cx, parts.into_iter().map(|part| part.0).collect()),
                false => waiting.extend(parts),
            }
        }
        waiting.sort_by_key(|(tracker, ..)| tracker.id);
        for (tracker, part, place) in waiting {
            inbound.reassembly.restore(cx, tracker, &part, place);
        }
        inbound
    }

    /// Takes a message from the network. If rild garbled it, `pdu` is empty, and is refused in turn.
    pub fn message(&mut self, sim: Sim, format: Format, pdu: Vec<u8>) {
        let origin = Origin::Message(self.acks.owe(sim.slot));
        self.enqueue(Source { sim, format, origin }, pdu);
    }

    pub fn status_report(&mut self, sim: Sim, pdu: Vec<u8>) {
        let origin = Origin::StatusReport(self.acks.owe(sim.slot));
        self.enqueue(Source { sim, format: Format::Gsm, origin }, pdu);
    }

    pub fn inject(&mut self, ticket: Ticket, sim: Sim, format: Format, pdu: Vec<u8>) {
        self.enqueue(Source { sim, format, origin: Origin::Injected(ticket) }, pdu);
    }

    pub fn message_on_sim(&mut self, cx: &mut Context, slot: Slot, record: i32) {
        self.records.announced(cx, slot, record);
    }

    pub fn card_answered(
        &mut self,
        cx: &mut Context,
        radio: &mut Radio,
        step: CardStep,
        response: Response,
    ) {
        let result = card::answered(cx, radio, &mut self.records, step, response);
        self.card_result(cx, radio, result);
    }

    fn card_result(&mut self, cx: &mut Context, radio: &mut Radio, result: CardResult) {
        match result {
            CardResult::Acknowledge(id, request) => self.acks.give(cx, radio, id, request),
            CardResult::Read(record, pdu) => {
                let origin = Origin::SimRecord(record);
                self.enqueue(Source { sim: radio.sim, format: Format::Gsm, origin }, pdu);
            }
            CardResult::Nothing => {}
        }
    }

    pub fn radio_lost(&mut self, slot: Slot) {
        self.acks.forget(slot);
    }

    pub fn handed_over(&mut self, cx: &mut Context, id: ReceivedId) {
        self.handover.done(cx, id);
    }

    pub fn hand_over_failed(&mut self, cx: &mut Context, id: ReceivedId) {
        self.handover.failed(cx, id);
    }

    pub fn attached(&mut self, cx: &mut Context) {
        self.handover.attached(cx);
    }

    pub fn end_incomplete_messages(&mut self, cx: &mut Context) {
        self.reassembly.end_all(cx);
        self.handover.retry_now(cx);
    }

    /// Whether any part that has arrived is still here.
    pub fn holds_parts(&self) -> bool {
        let arriving = !self.queue.is_empty() || self.staged.is_some();
        arriving || self.reassembly.parts() + self.handover.parts() > 0
    }

    /// Does what is due, and looks at PDUs until one needs a commit.
    pub fn advance(
        &mut self,
        cx: &mut Context,
        radios: &mut Radios,
        mut take_report: impl FnMut(&mut Context, ReceivedReport),
    ) {
        self.handover.advance(cx);
        while self.staged.is_none() {
            let Some(arriving) = self.queue.pop_front() else { break };
            self.examine(cx, radios.get(arriving.source.sim.slot), arriving, &mut take_report);
        }
        // No wait ends while a part that could complete it is at hand.
        if self.staged.is_none() {
            self.reassembly.advance(cx);
        }
        // A store that cannot be written holds up no message that has been acknowledged.
        if cx.journal.is_stale() {
            self.hand_over_joined(cx);
        }
        for radio in radios.iter_mut() {
            self.acks.flush(cx, radio);
            self.records.advance(cx, radio, self.can_store(cx, radio));
            self.tell_room(cx, radio);
        }
    }

    /// Brings the network up to date on whether there is room.
    pub fn tell_room(&self, cx: &mut Context, radio: &mut Radio) {
        radio.tell_room(cx, self.can_store(cx, radio));
    }

    /// A commit was tried. Only now may what it held be acknowledged.
    pub fn stored(&mut self, cx: &mut Context, radios: &mut Radios, stored: Stored) {
        self.hand_over_joined(cx);
        match self.staged.take() {
            Some(Staged::Part(source, tracker, part, seen)) => {
                let radio = radios.get(source.sim.slot);
                if stored != Stored::Yes && part.needs_room {
                    return self.conclude(cx, radio, source, InboundResult::OutOfMemory);
                }
                cx.counters.parts_received += 1;
                note!(cx, Debug, "{}: {} taken", source.sim.slot, tracker.id);
                self.conclude(cx, radio, source, InboundResult::Handled);
                seen.into_iter().for_each(|seen| self.duplicates.add(seen));
                self.keep(cx, tracker, &part);
            }
            Some(Staged::Report(source)) => {
                self.conclude(cx, radios.get(source.sim.slot), source, InboundResult::Handled);
            }
            None => {}
        }
    }

    pub fn deadline(&self, cx: &Context) -> Option<Time> {
        [self.reassembly.deadline(), self.handover.deadline(), self.records.deadline(cx)]
            .into_iter()
            .flatten()
            .min()
    }

    pub fn has_room(&self, cx: &Context, radio: &Radio) -> bool {
        self.storage.has_room(cx, radio, self.handover.parts())
    }

    pub fn incomplete_parts(&self) -> usize {
        self.reassembly.parts()
    }

    pub fn undelivered(&self) -> usize {
        self.handover.messages()
    }

    pub fn is_joining(&self, cx: &Context) -> bool {
        self.reassembly.is_deciding(cx)
    }

    pub fn is_offering(&self) -> bool {
        self.handover.is_offering()
    }

    pub fn snapshot(&self, changes: &mut Vec<Change>) {
        self.duplicates.snapshot(changes);
        self.reassembly.snapshot(changes);
        self.handover.snapshot(changes);
        if let Some(Staged::Part(_, tracker, _, seen)) = &self.staged {
            changes.push(Change::Arrival(tracker.clone()));
            changes.extend(seen.map(Change::Seen));
        }
    }

    fn can_store(&self, cx: &Context, radio: &Radio) -> bool {
        self.has_room(cx, radio) && !cx.journal.is_stale()
    }

    fn enqueue(&mut self, source: Source, pdu: Vec<u8>) {
        self.queue.push_back(Arriving { source, pdu });
    }

    fn examine(
        &mut self,
        cx: &mut Context,
        radio: &mut Radio,
        Arriving { source, pdu }: Arriving,
        take_report: &mut impl FnMut(&mut Context, ReceivedReport),
    ) {
        let Source { sim, format, origin } = source;
        let kind = classify::classify(sim, format, &pdu).unwrap_or_else(|error| {
            note!(cx, Warn, "{}: cannot read an incoming {format} PDU: {error}", sim.slot);
            Kind::Refused(InboundResult::GenericError)
        });
        let id = cx.new_received_id();
        let tracker =
            InboundSmsTracker { id, set: id, sim, at: cx.now, format, pdu, reused_at: None };
        let result = match (kind, origin) {
            (Kind::Message(part), Origin::Injected(_)) if part.class != Some(1) => {
                InboundResult::GenericError
            }
            (Kind::Message(part), _) => match self.stage(cx, radio, source, tracker, part) {
                Some(result) => result,
                None => return,
            },
            (_, Origin::Injected(_)) => InboundResult::GenericError,
            (Kind::Report(report), _) => {
                take_report(cx, report);
                if cx.journal.is_awaited() {
                    return self.staged = Some(Staged::Report(source));
                }
                InboundResult::Handled
            }
            (Kind::TypeZero, _) => {
                handover::offer(cx, id, &[tracker]);
                InboundResult::Handled
            }
            (Kind::DataDownload, Origin::Message(ack)) => {
                let result = card::download(cx, radio, ack, tracker.pdu);
                return self.card_result(cx, radio, result);
            }
            (Kind::Broadcast { program }, _) => {
                cx.task(Task::CdmaBroadcast { sim, pdu: tracker.pdu, program });
                InboundResult::Handled
            }
            // Refusing a report would only bring it again.
            (Kind::DataDownload | Kind::Ignored, _) | (_, Origin::StatusReport(_)) => {
                InboundResult::Handled
            }
            (Kind::Refused(result), _) => result,
        };
        self.conclude(cx, radio, source, result);
    }

    /// Puts a part in the next commit, or gives the result that it gets without one.
    fn stage(
        &mut self,
        cx: &mut Context,
        radio: &mut Radio,
        source: Source,
        tracker: InboundSmsTracker,
        part: InboundPart,
    ) -> Option<InboundResult> {
        let date = part.timestamp;
        if part.fingerprint.is_some_and(|hash| self.duplicates.is_repeat(cx, hash, date)) {
            cx.counters.repeats_dropped += 1;
            note!(cx, Info, "{}: dropped a repeat", source.sim.slot);
            return Some(InboundResult::Handled);
        }
        // A class 0 message is taken even on a full disk, but memory has its limit too.
        let swamped = self.handover.parts() >= cx.limits.undelivered_parts.saturating_mul(2);
        if swamped || part.needs_room && !self.has_room(cx, radio) {
            return Some(InboundResult::OutOfMemory);
        }
        let seen =
            part.fingerprint.map(|hash| self.duplicates.fingerprint(cx, tracker.id, hash, date));
        cx.journal.write(Change::Arrival(tracker.clone()));
        seen.into_iter().for_each(|seen| cx.journal.write(Change::Seen(seen)));
        self.staged = Some(Staged::Part(source, tracker, part, seen));
        None
    }

    fn keep(&mut self, cx: &mut Context, tracker: InboundSmsTracker, part: &InboundPart) {
        for parts in self.reassembly.add(cx, tracker, part) {
            self.handover.add(cx, parts);
        }
    }

    fn hand_over_joined(&mut self, cx: &mut Context) {
        self.reassembly.take_joined().into_iter().for_each(|parts| self.handover.add(cx, parts));
    }

    fn conclude(
        &mut self,
        cx: &mut Context,
        radio: &mut Radio,
        source: Source,
        result: InboundResult,
    ) {
        if result != InboundResult::Handled {
            cx.counters.parts_refused += 1;
            note!(cx, Warn, "{}: refused a message: {result:?}", source.sim.slot);
        }
        match source.origin {
            Origin::Message(ack) | Origin::StatusReport(ack) => {
                if result == InboundResult::OutOfMemory {
                    radio.refused_for_room();
                }
                if result != InboundResult::Handled {
                    cx.task(Task::Rejected(source.sim, result));
                }
                self.acks.give(cx, radio, ack, acknowledgement(source.format, result));
            }
            Origin::Injected(ticket) => cx.output(Output::Injected(ticket, result)),
            Origin::SimRecord(record) if result == InboundResult::OutOfMemory => {
                self.records.announced(cx, source.sim.slot, record.into());
            }
            Origin::SimRecord(_) => {}
        }
    }
}
