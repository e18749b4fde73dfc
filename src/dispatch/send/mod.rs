//! Sending: from an accepted message to a fired result for each of its parts.
//!
//! `state.rs` has a message's states, `message.rs` its parts, `queue.rs` one SIM's queue, and
//! `attempt.rs` the choice of a route and the meaning of the modem's answer. This module may use the
//! files directly under `dispatch/`, except `dispatcher.rs`, and nothing in `receive/`.

mod attempt;
mod encode;
mod message;
mod order;
mod queue;
mod references;
mod state;
mod usage_monitor;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use self::encode::Encoded;
use self::message::OutboundSms;
use self::queue::SimQueue;
use self::state::{SendEvent, SendState};
use self::usage_monitor::SmsUsageMonitor;
use super::context::{note, Context};
use super::radio::{Radio, Radios, Response};
use super::{
    Accepted, Answer, AwaitedReport, Cancellation, CarrierAnswer, Change, Holder, NotQueued,
    Outgoing, Output, PartState, Question, QueuedMessage, References, Refusal, ResultCode,
    SendResult, SmsTracker, Stored, Ticket,
};
use crate::ids::{MessageId, PartId, Slot, Uid};
use crate::pdu::Number;
use crate::time::Time;

/// All the messages being sent. This does the work of Android's `SMSDispatcher`.
#[derive(Default)]
pub(super) struct OutboundSmsHandler {
    messages: BTreeMap<MessageId, OutboundSms>,
    queues: BTreeMap<Slot, SimQueue>,
    usage: SmsUsageMonitor,
    /// How many messages wait for the user.
    asking: usize,
    /// The messages whose latest change is not on disk.
    unsaved: BTreeSet<MessageId>,
    /// The callers who wait for the next commit.
    accepting: Vec<Ticket>,
}

impl OutboundSmsHandler {
    pub fn restore(
        cx: &mut Context,
        messages: BTreeMap<MessageId, Accepted>,
        trackers: &BTreeMap<PartId, SmsTracker>,
        references: BTreeMap<Slot, References>,
    ) -> Self {
        let queue = |(slot, next)| (slot, SimQueue::new(cx, slot, Some(next)));
        let queues = references.into_iter().map(queue).collect();
        let mut handler = Self { queues, ..Self::default() };
        for (id, accepted) in messages {
            let age_is_unknown = cx.is_of_unknown_age(accepted.at);
            let sms = OutboundSms::restore(accepted, trackers);
            let (with_carrier, current) = (*sms.state() == SendState::WithCarrier, sms.current());
            handler.insert(cx, sms);
            let Some((_, tracker)) = current else { continue };
            // Whoever had a part when the daemon died may have sent it.
            if with_carrier {
                handler.fail(cx, id, SendResult::UNKNOWN);
            } else if tracker.stage == PartState::Given {
                handler.change(cx, id, |cx, sms, _| sms.end_part(cx, tracker, SendResult::UNKNOWN));
            }
            // It may be days old.
            if age_is_unknown {
                handler.fail(cx, id, ResultCode::RIL_RADIO_NOT_AVAILABLE.into());
            }
        }
        handler.queues.values_mut().for_each(SimQueue::note_restart);
        handler
    }

    pub fn accept(&mut self, cx: &mut Context, radio: &Radio, ticket: Ticket, message: Outgoing) {
        let (id, slot) = (message.id, message.sim.slot);
        let (accepted, encoded) = match self.prepare(cx, radio, message) {
            Ok(prepared) => prepared,
            Err(refusal) => {
                note!(cx, Info, "{slot}: {id} was refused: {refusal}");
                return cx.output(Output::Accepted(ticket, Err(refusal)));
            }
        };
        let verdict = match accepted.message.terms.carrier_service {
            true => Ok(Holder::Offered),
            false => self.usage.check(cx, &accepted.message, radio.route()),
        };
        let accepted = Accepted { phase: verdict.unwrap_or(Holder::Queued), ..accepted };
        let sms = OutboundSms::accept(cx, accepted, encoded);
        self.insert(cx, sms);
        self.unsaved.insert(id);
        self.accepting.push(ticket);
        if let Err(code) = verdict {
            self.fail(cx, id, code.into());
        }
    }

    pub fn user_answered(&mut self, cx: &mut Context, id: MessageId, answer: Answer) {
        let holder = self.messages.get(&id).and_then(|sms| sms.state().holder());
        let Some(Holder::Asking(question)) = holder else { return };
        let code = match (question, answer) {
            // As on Android, what the user has allowed is not rate limited as well.
            (_, Answer::Allow) => return self.on(cx, id, SendEvent::Allowed),
            (Question::RateLimit, _) => ResultCode::LIMIT_EXCEEDED,
            (_, Answer::Deny) => ResultCode::SHORT_CODE_NOT_ALLOWED,
            (_, Answer::Never) => ResultCode::SHORT_CODE_NEVER_ALLOWED,
        };
        self.fail(cx, id, code.into());
    }

    /// Fails a message whose sender has already been told that it failed.
    pub fn withdraw(&mut self, cx: &mut Context, id: MessageId) {
        if self.messages.get(&id).is_some_and(|sms| !sms.state().is_in_flight()) {
            self.fail(cx, id, ResultCode::REMOTE_EXCEPTION.into());
        }
    }

    /// Withdraws the parts that nobody else has. With an `owner`, only that user's message counts.
    pub fn cancel(
        &mut self,
        cx: &mut Context,
        id: MessageId,
        owner: Option<Uid>,
    ) -> Result<Cancellation, NotQueued> {
        let sms = self.messages.get(&id).filter(|sms| *sms.state() != SendState::Finished);
        sms.filter(|sms| owner.map_or(true, |uid| uid == sms.message().uid)).ok_or(NotQueued)?;
        let cancel = |cx: &mut Context, sms: &mut OutboundSms, _: &mut SimQueue| {
            let unsent = sms.unsent_parts();
            match sms.state() {
                SendState::WithCarrier => sms.abandoned = Some(ResultCode::CANCELLED),
                state if state.is_in_flight() => sms.abandon(cx, ResultCode::CANCELLED),
                _ => sms.fail(cx, ResultCode::CANCELLED.into()),
            }
            let parts_in_flight = sms.unsent_parts();
            Cancellation { parts_cancelled: unsent - parts_in_flight, parts_in_flight }
        };
        self.change(cx, id, cancel).ok_or(NotQueued)
    }

    /// Returns the status reports to await for whatever the carrier's service sent.
    pub fn carrier_answered(
        &mut self,
        cx: &mut Context,
        radios: &mut Radios,
        id: MessageId,
        answer: CarrierAnswer,
    ) -> Vec<AwaitedReport> {
        let mut awaited = Vec::new();
        let sms = self.messages.get(&id).filter(|sms| *sms.state() == SendState::WithCarrier);
        let Some(sms) = sms else { return awaited };
        match answer {
            CarrierAnswer::Declined => {
                let route = radios.get(sms.message().sim.slot).route();
                match sms.abandoned.map_or_else(|| self.usage.check(cx, sms.message(), route), Err)
                {
                    Ok(Holder::Asking(asked)) => self.on(cx, id, SendEvent::NeedsConsent(asked)),
                    Ok(_) => self.on(cx, id, SendEvent::Allowed),
                    Err(code) => self.fail(cx, id, code.into()),
                }
            }
            CarrierAnswer::Failed => self.fail(cx, id, ResultCode::RIL_GENERIC_ERROR.into()),
            CarrierAnswer::Sent(references) => {
                let slot = sms.message().sim.slot;
                self.change(cx, id, |cx, sms, _| {
                    while let Some((part, mut tracker)) = sms.current() {
                        if let Some(&reference) = references.get(usize::from(part.index)) {
                            tracker.take_reference(reference);
                        }
                        awaited.extend(sms.end_part(cx, tracker, ResultCode::OK.into()));
                    }
                });
                self.note_sent(cx, radios.get(slot));
            }
        }
        awaited
    }

    /// The modem has answered for a part, or never will. Returns the status report to await.
    pub fn radio_answered(
        &mut self,
        cx: &mut Context,
        radio: &Radio,
        part: PartId,
        response: Response,
    ) -> Option<AwaitedReport> {
        // The answer may be the first news after hours asleep, and must not revive what is overdue.
        self.expire(cx, radio);
        let was_sent = response.failure.is_none();
        let awaited = self.change(cx, part.message, |cx, sms, queue| {
            let awaited = queue.answered(cx, radio, sms, response);
            if let Some(code) = sms.abandoned {
                sms.fail(cx, code.into());
            }
            awaited
        });
        if was_sent {
            self.note_sent(cx, radio);
        }
        awaited?
    }

    pub fn radio_lost(&mut self, slot: Slot) {
        self.queues.get_mut(&slot).into_iter().for_each(SimQueue::note_restart);
    }

    pub fn result_fired(&mut self, cx: &mut Context, part: PartId) {
        let Some(sms) = self.messages.get_mut(&part.message) else { return };
        if sms.fired(cx, part.index) {
            self.usage.leave(sms.message());
            self.messages.remove(&part.message);
            self.unsaved.remove(&part.message);
            cx.release_intents(part.message);
        }
    }

    /// A new platform has attached. An offer that the old one had will never be answered.
    pub fn attached(&mut self, cx: &mut Context) {
        let offered = self.messages.iter().filter(|(_, m)| *m.state() == SendState::WithCarrier);
        for id in offered.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.fail(cx, id, SendResult::UNKNOWN);
        }
        for (id, sms) in &mut self.messages {
            sms.attached(cx, !self.unsaved.contains(id));
        }
    }

    /// Fails what has waited too long, and starts a part on each modem that is free.
    pub fn advance(&mut self, cx: &mut Context, radios: &mut Radios) {
        for slot in self.queues.keys().copied().collect::<Vec<_>>() {
            let radio = radios.get(slot);
            self.expire(cx, radio);
            while let Some(id) = self.queues.get_mut(&slot).and_then(|q| q.next(cx, &self.messages))
            {
                if self.change(cx, id, |cx, sms, queue| queue.start(cx, radio, sms)) != Some(true) {
                    break;
                }
            }
        }
    }

    /// A commit was tried: lets out the parts and results that waited for it.
    ///
    /// After a failure a message still goes ahead, from memory, unless a restart would send it too.
    pub fn stored(&mut self, cx: &mut Context, radios: &mut Radios, stored: Stored) {
        self.queues.values_mut().for_each(|queue| queue.bookkeeping_stored(cx, stored));
        self.unsaved.retain(|id| {
            let Some(sms) = self.messages.get_mut(id) else { return false };
            let slot = sms.message().sim.slot;
            let Some(queue) = self.queues.get_mut(&slot) else { return false };
            sms.stored(stored);
            let may_go = !queue.waits_for_disk(cx, sms);
            queue.stored(cx, radios.get(slot), sms, may_go);
            if may_go {
                sms.tell_platform(cx);
            }
            // The commit that rewrites the store will have it again.
            stored != Stored::Yes
        });
        self.accepting.drain(..).for_each(|ticket| cx.output(Output::Accepted(ticket, Ok(()))));
    }

    pub fn deadline(&self, cx: &Context) -> Option<Time> {
        self.queues.values().filter_map(|queue| queue.deadline(cx)).min()
    }

    /// The recipients of the parts that this modem has, and that have asked for a status report.
    pub fn recipients_in_flight(&self, slot: Slot) -> Vec<Number> {
        let ids = self.queues.get(&slot).into_iter().flat_map(|queue| &queue.in_flight);
        let recipient = |sms: &OutboundSms| {
            let (part, _) = sms.current()?;
            sms.message().reports_on(part.index).then(|| sms.message().destination.clone())
        };
        ids.filter_map(|id| recipient(self.messages.get(id)?)).collect()
    }

    pub fn has_part_in_flight(&self) -> bool {
        self.queues.values().any(|queue| !queue.in_flight.is_empty())
    }

    /// Whether the platform has been given a result, and has yet to say that it fired it.
    pub fn has_result_in_flight(&self) -> bool {
        self.messages.values().any(OutboundSms::has_result_in_flight)
    }

    /// Whether a message is on its way, and not merely waiting for the user.
    pub fn is_sending(&self) -> bool {
        self.queues.values().map(|queue| queue.unfinished.len()).sum::<usize>() > self.asking
    }

    pub fn has_unfired(&self) -> bool {
        self.messages.len() > self.asking
    }

    pub fn unsent_parts(&self, slot: Slot) -> usize {
        let on_sim = self.messages.values().filter(|sms| sms.message().sim.slot == slot);
        on_sim.map(OutboundSms::unsent_parts).sum()
    }

    /// The messages that have a part without a result, oldest first.
    pub fn queued(&self, now: Time) -> Vec<QueuedMessage> {
        self.messages.values().filter_map(|sms| sms.describe(now)).collect()
    }

    pub fn snapshot(&self, changes: &mut Vec<Change>) {
        self.messages.values().for_each(|sms| sms.snapshot(changes));
        changes.extend(self.queues.values().map(|queue| queue.references.snapshot()));
    }

    /// Encodes a message whole, and checks that its app has room for it.
    fn prepare(
        &mut self,
        cx: &mut Context,
        radio: &Radio,
        message: Outgoing,
    ) -> Result<(Accepted, Encoded), Refusal> {
        let concat_reference = match message.part_count() {
            1 => 0,
            _ => queue_of(&mut self.queues, cx, &message).references.take_concat_reference(cx),
        };
        let message = Arc::new(message);
        let accepted = Accepted { message, at: cx.now, concat_reference, phase: Holder::Queued };
        let encoded = Encoded::new(&accepted, radio.route().format).map_err(|error| Refusal {
            code: ResultCode::GENERIC_FAILURE,
            reason: error.to_string(),
        })?;
        self.usage.check_room(cx, &accepted.message)?;
        Ok((accepted, encoded))
    }

    fn insert(&mut self, cx: &mut Context, sms: OutboundSms) {
        let (message, holder) = (sms.message().clone(), sms.state().holder());
        cx.hold_intents(message.id);
        self.usage.enter(&message);
        queue_of(&mut self.queues, cx, &message).refile(&sms, None);
        self.count_questions(&message, None, holder);
        self.messages.insert(message.id, sms);
    }

    /// Fails the SIM's messages that have waited too long.
    fn expire(&mut self, cx: &mut Context, radio: &Radio) {
        let Some(queue) = self.queues.get(&radio.sim.slot) else { return };
        for id in queue.overdue(cx) {
            let is_dealt_with =
                |sms: &OutboundSms| sms.abandoned.is_some() && sms.state().is_in_flight();
            if self.messages.get(&id).is_some_and(is_dealt_with) {
                continue;
            }
            self.change(cx, id, |cx, sms, _| match sms.state() {
                SendState::WithCarrier => sms.fail(cx, SendResult::UNKNOWN),
                state if state.is_in_flight() => sms.abandon(cx, too_late(radio)),
                _ => sms.fail(cx, too_late(radio).into()),
            });
        }
    }

    fn note_sent(&mut self, cx: &mut Context, radio: &Radio) {
        self.expire(cx, radio);
        self.queues.get_mut(&radio.sim.slot).into_iter().for_each(|queue| queue.note_sent(cx));
    }

    fn on(&mut self, cx: &mut Context, id: MessageId, event: SendEvent) {
        self.change(cx, id, |cx, sms, _| sms.on(cx, event));
    }

    fn fail(&mut self, cx: &mut Context, id: MessageId, result: SendResult) {
        self.change(cx, id, |cx, sms, _| sms.fail(cx, result));
    }

    /// Changes a message, and keeps the lists that name it in step.
    fn change<T>(
        &mut self,
        cx: &mut Context,
        id: MessageId,
        change: impl FnOnce(&mut Context, &mut OutboundSms, &mut SimQueue) -> T,
    ) -> Option<T> {
        let sms = self.messages.get_mut(&id)?;
        let (message, before) = (sms.message().clone(), sms.state().holder());
        let queue = queue_of(&mut self.queues, cx, &message);
        let result = change(cx, sms, queue);
        queue.refile(sms, before);
        let after = sms.state().holder();
        self.count_questions(&message, before, after);
        self.unsaved.insert(id);
        Some(result)
    }

    fn count_questions(&mut self, message: &Outgoing, from: Option<Holder>, to: Option<Holder>) {
        if matches!(from, Some(Holder::Asking(_))) {
            self.asking -= 1;
            self.usage.question_closed(message);
        }
        if matches!(to, Some(Holder::Asking(_))) {
            self.asking += 1;
            self.usage.question_opened(message);
        }
    }
}

fn queue_of<'a>(
    queues: &'a mut BTreeMap<Slot, SimQueue>,
    cx: &Context,
    message: &Outgoing,
) -> &'a mut SimQueue {
    let slot = message.sim.slot;
    queues.entry(slot).or_insert_with(|| SimQueue::new(cx, slot, None))
}

/// The result of a part that waited too long. It is never `NO_SERVICE`, on which Messaging would
/// send the part again after telling its user that it failed.
fn too_late(radio: &Radio) -> ResultCode {
    match radio.connected_since() {
        Some(_) => ResultCode::GENERIC_FAILURE,
        None => ResultCode::RIL_RADIO_NOT_AVAILABLE,
    }
}
