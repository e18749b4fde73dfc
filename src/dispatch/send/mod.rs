//! Sending: from an accepted message to a fired result for each of its parts.

mod attempt;
mod encode;
mod job;
mod lanes;
mod policy;
mod queue;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use self::encode::Encoded;
use self::job::Job;
use self::policy::Policy;
use self::queue::Queue;
use super::context::{note, Context};
use super::radio::{Radio, Radios, Response};
use super::{
    Accepted, Answer, Cancellation, CarrierAnswer, Change, Ending, NotQueued, Outgoing, Output,
    Phase, Question, QueueState, QueuedMessage, References, Refusal, ResultCode, SmsTracker, Stage,
    Stored, Ticket, Wait,
};
use crate::ids::{MessageId, PartId, Slot, Uid};
use crate::time::Time;

#[derive(Default)]
pub(super) struct Outbound {
    jobs: BTreeMap<MessageId, Job>,
    queues: BTreeMap<Slot, Queue>,
    policy: Policy,
    /// The messages that have a part without a result.
    deadlines: BTreeSet<(Time, MessageId)>,
    /// How many of those wait for the user.
    asking: usize,
    /// The messages whose latest change is not on disk.
    unsaved: BTreeSet<MessageId>,
    /// The callers who wait for the next commit.
    accepting: Vec<Ticket>,
}

impl Outbound {
    pub fn restore(
        cx: &mut Context,
        messages: BTreeMap<MessageId, Accepted>,
        trackers: &BTreeMap<PartId, SmsTracker>,
        references: BTreeMap<Slot, References>,
    ) -> Self {
        let queues = references.into_iter().map(|(slot, next)| (slot, Queue::new(slot, next)));
        let mut outbound = Self { queues: queues.collect(), ..Self::default() };
        for (id, accepted) in messages {
            let job = Job::restore(cx, accepted, trackers);
            let (phase, current) = (job.accepted.phase, job.current());
            outbound.insert(cx, job);
            // Whoever had a part when the daemon died may have sent it.
            match (phase, current) {
                (Phase::Offered, Some(_)) => outbound.fail(cx, id, Ending::UNKNOWN),
                (_, Some((_, tracker))) if tracker.stage == Stage::Given => {
                    outbound
                        .change(cx, id, |cx, job, _| job.finish_part(cx, tracker, Ending::UNKNOWN));
                }
                _ => {}
            }
        }
        outbound
    }

    pub fn accept(&mut self, cx: &mut Context, radio: &Radio, ticket: Ticket, message: Outgoing) {
        let (id, slot) = (message.id, message.sim.slot);
        match self.prepare(cx, radio, message) {
            Ok(job) => self.insert(cx, job),
            Err(refusal) => {
                note!(cx, Info, "{slot}: {id} refused: {refusal}");
                return cx.output(Output::Accepted(ticket, Err(refusal)));
            }
        }
        self.accepting.push(ticket);
        match self.jobs.get(&id).is_some_and(|job| job.message().terms.carrier_service) {
            true => self.set_phase(cx, id, Phase::Offered),
            false => self.apply_policy(cx, radio, id),
        }
    }

    pub fn answered(&mut self, cx: &mut Context, id: MessageId, answer: Answer) {
        let standing = self.jobs.get(&id).and_then(Job::standing);
        let Some(Phase::Asking(question)) = standing else { return };
        let code = match (question, answer) {
            // As on Android, what the user has allowed is not rate limited as well.
            (_, Answer::Allow) => return self.set_phase(cx, id, Phase::Queued),
            (Question::RateLimit, _) => ResultCode::LIMIT_EXCEEDED,
            (_, Answer::Deny) => ResultCode::SHORT_CODE_NOT_ALLOWED,
            (_, Answer::Never) => ResultCode::SHORT_CODE_NEVER_ALLOWED,
        };
        self.fail(cx, id, code.into());
    }

    pub fn withdraw(&mut self, cx: &mut Context, id: MessageId) {
        if !self.is_in_flight(id) {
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
        let job = self.jobs.get(&id).filter(|job| job.standing().is_some());
        let job = job.filter(|job| owner.map_or(true, |uid| uid == job.message().uid));
        let job = job.ok_or(NotQueued)?;
        let unsent = job.unsent_parts();
        let parts_in_flight = if job.is_with_carrier() {
            self.change(cx, id, |_, job, _| job.cancelled = true);
            unsent
        } else if self.is_in_flight(id) {
            self.change(cx, id, |cx, job, _| job.cancel_later_parts(cx));
            1
        } else {
            self.fail(cx, id, ResultCode::CANCELLED.into());
            0
        };
        Ok(Cancellation { parts_cancelled: unsent - parts_in_flight, parts_in_flight })
    }

    /// The messages that have a part without a result, oldest first.
    pub fn queued(&self, now: Time) -> Vec<QueuedMessage> {
        let describe = |job: &Job| {
            let message = job.message();
            let state = match job.standing()? {
                Phase::Offered => QueueState::WithCarrier,
                Phase::Asking(_) => QueueState::AwaitingConfirmation,
                Phase::Queued if self.is_in_flight(message.id) => QueueState::Sending,
                Phase::Queued => QueueState::Queued,
            };
            Some(QueuedMessage {
                id: message.id,
                uid: message.uid,
                package: message.package.clone(),
                sim: message.sim,
                destination: message.destination.clone(),
                content: message.content.clone(),
                parts: message.part_count(),
                parts_sent: job.sent_parts(),
                parts_unsent: job.unsent_parts(),
                age: now.since(job.accepted.at),
                state,
            })
        };
        self.jobs.values().filter_map(describe).collect()
    }

    /// Returns the waits for the reports on whatever the carrier service sent.
    pub fn carrier_answered(
        &mut self,
        cx: &mut Context,
        radios: &mut Radios,
        id: MessageId,
        answer: CarrierAnswer,
    ) -> Vec<Wait> {
        let mut waits = Vec::new();
        let Some(job) = self.jobs.get(&id).filter(|job| job.is_with_carrier()) else {
            return waits;
        };
        match answer {
            CarrierAnswer::Declined if job.cancelled => {
                self.fail(cx, id, ResultCode::CANCELLED.into())
            }
            CarrierAnswer::Declined => {
                self.apply_policy(cx, radios.get(job.message().sim.slot), id)
            }
            CarrierAnswer::Failed => self.fail(cx, id, ResultCode::RIL_GENERIC_ERROR.into()),
            CarrierAnswer::Sent(references) => {
                self.change(cx, id, |cx, job, _| {
                    while let Some((part, mut tracker)) = job.current() {
                        if let Some(&reference) = references.get(usize::from(part.index)) {
                            tracker.take_reference(reference);
                        }
                        waits.extend(job.finish_part(cx, tracker, ResultCode::OK.into()));
                    }
                });
            }
        }
        waits
    }

    /// The modem has answered for a part, or never will. Returns the wait for its report.
    pub fn radio_answered(
        &mut self,
        cx: &mut Context,
        radio: &Radio,
        part: PartId,
        response: Response,
    ) -> Option<Wait> {
        self.change(cx, part.message, |cx, job, queue| {
            let wait = queue.answered(cx, radio, job, response);
            if job.cancelled {
                job.fail(cx, ResultCode::CANCELLED.into());
            } else if job.deadline <= cx.now {
                job.fail(cx, too_late(radio));
            }
            wait
        })?
    }

    pub fn radio_lost(&mut self, slot: Slot) {
        let waiting = self.jobs.values_mut().filter(|job| job.message().sim.slot == slot);
        waiting.for_each(|job| job.patient = true);
    }

    pub fn result_fired(&mut self, cx: &mut Context, part: PartId) {
        let Some(job) = self.jobs.get_mut(&part.message) else { return };
        if job.fired(cx, part.index) {
            self.policy.leave(job.message());
            self.jobs.remove(&part.message);
            self.unsaved.remove(&part.message);
            cx.release_intents(part.message);
        }
    }

    pub fn attached(&mut self, cx: &mut Context) {
        let offered = self.jobs.iter().filter(|(_, job)| job.is_with_carrier());
        for id in offered.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.fail(cx, id, Ending::UNKNOWN);
        }
        for (id, job) in &mut self.jobs {
            job.attached(cx, !self.unsaved.contains(id));
        }
    }

    /// Fails what has waited too long, and starts a part on each modem that is free.
    pub fn advance(&mut self, cx: &mut Context, radios: &mut Radios) {
        let late = self.deadlines.iter().take_while(|(due, _)| *due <= cx.now);
        for id in late.map(|(_, id)| *id).collect::<Vec<_>>() {
            // A part that the modem has gets its answer first.
            let Some(job) = self.jobs.get(&id).filter(|_| !self.is_in_flight(id)) else { continue };
            let radio = radios.get(job.message().sim.slot);
            let ending = if job.is_with_carrier() { Ending::UNKNOWN } else { too_late(radio) };
            self.fail(cx, id, ending);
        }
        for radio in radios.iter() {
            while let Some(id) = self.queues.get_mut(&radio.sim.slot).and_then(|q| q.next(cx)) {
                if self.change(cx, id, |cx, job, queue| queue.start(cx, radio, job)) != Some(true) {
                    break;
                }
            }
        }
    }

    /// A commit was tried: lets out the parts and results that waited for it.
    pub fn stored(&mut self, cx: &mut Context, radios: &mut Radios, stored: Stored) {
        self.unsaved.retain(|id| {
            let Some(job) = self.jobs.get_mut(id) else { return false };
            let (go_ahead, slot) = (job.stored(cx, stored), job.message().sim.slot);
            if let Some(queue) = self.queues.get_mut(&slot) {
                queue.stored(cx, radios.get(slot), job, go_ahead);
            }
            if go_ahead {
                job.release(cx);
            }
            // The commit that rewrites the store will have it again.
            stored != Stored::Yes
        });
        self.accepting.drain(..).for_each(|ticket| cx.output(Output::Accepted(ticket, Ok(()))));
    }

    pub fn deadline(&self) -> Option<Time> {
        let expiry = self.deadlines.iter().find(|(_, id)| !self.is_in_flight(*id));
        self.queues.values().filter_map(Queue::deadline).chain(expiry.map(|(due, _)| *due)).min()
    }

    pub fn has_part_in_flight(&self, slot: Slot) -> bool {
        self.queues.get(&slot).is_some_and(|queue| queue.in_flight().is_some())
    }

    /// Whether a message is on its way, and not merely waiting for the user.
    pub fn is_sending(&self) -> bool {
        self.deadlines.len() > self.asking
    }

    pub fn has_unfired(&self) -> bool {
        self.jobs.len() > self.asking
    }

    pub fn unsent_parts(&self, slot: Slot) -> usize {
        self.jobs.values().filter(|job| job.message().sim.slot == slot).map(Job::unsent_parts).sum()
    }

    pub fn snapshot(&self, changes: &mut Vec<Change>) {
        self.jobs.values().for_each(|job| job.snapshot(changes));
        changes.extend(self.queues.values().map(Queue::snapshot));
    }

    fn prepare(
        &mut self,
        cx: &mut Context,
        radio: &Radio,
        message: Outgoing,
    ) -> Result<Job, Refusal> {
        let concat_reference = match message.part_count() {
            1 => 0,
            _ => queue_of(&mut self.queues, cx, &message).new_concat_reference(cx),
        };
        // No queue and no question has it yet, and nothing is offered before a commit.
        let accepted = Accepted {
            message: Arc::new(message),
            at: cx.now,
            concat_reference,
            phase: Phase::Offered,
        };
        let format = radio.route().format;
        let encoded = Encoded::new(&accepted, format).map_err(|error| Refusal {
            code: ResultCode::GENERIC_FAILURE,
            reason: error.to_string(),
        })?;
        self.policy.check_room(cx, &accepted.message)?;
        let mut job = Job::new(cx, accepted, format);
        job.encoded = Some(encoded);
        Ok(job)
    }

    fn insert(&mut self, cx: &mut Context, job: Job) {
        let message = job.message().clone();
        cx.hold_intents(message.id);
        self.policy.enter(&message);
        let standing = job.standing();
        if standing.is_some() {
            self.deadlines.insert((job.deadline, message.id));
        }
        self.jobs.insert(message.id, job);
        self.refile(cx, &message, None, standing);
    }

    fn apply_policy(&mut self, cx: &mut Context, radio: &Radio, id: MessageId) {
        let Some(job) = self.jobs.get(&id) else { return };
        let verdict = self.policy.judge(cx, job.message(), radio.route());
        self.set_phase(cx, id, verdict.unwrap_or(Phase::Queued));
        if let Err(code) = verdict {
            self.fail(cx, id, code.into());
        }
    }

    fn set_phase(&mut self, cx: &mut Context, id: MessageId, phase: Phase) {
        self.change(cx, id, |cx, job, _| job.set_phase(cx, phase));
    }

    fn fail(&mut self, cx: &mut Context, id: MessageId, ending: Ending) {
        self.change(cx, id, |cx, job, _| job.fail(cx, ending));
    }

    /// Every change to a message goes through here, which keeps the lists that name it in step.
    fn change<T>(
        &mut self,
        cx: &mut Context,
        id: MessageId,
        change: impl FnOnce(&mut Context, &mut Job, &mut Queue) -> T,
    ) -> Option<T> {
        let job = self.jobs.get_mut(&id)?;
        let (message, before) = (job.message().clone(), job.standing());
        let queue = queue_of(&mut self.queues, cx, &message);
        let result = change(cx, job, queue);
        let after = job.standing();
        if after.is_none() {
            job.encoded = None;
            self.deadlines.remove(&(job.deadline, id));
        }
        self.unsaved.insert(id);
        self.refile(cx, &message, before, after);
        Some(result)
    }

    fn refile(&mut self, cx: &Context, message: &Outgoing, from: Option<Phase>, to: Option<Phase>) {
        if from == to {
            return;
        }
        let queue = queue_of(&mut self.queues, cx, message);
        match from {
            Some(Phase::Queued) => queue.remove(message),
            Some(Phase::Asking(_)) => {
                self.asking -= 1;
                self.policy.question_closed(message);
            }
            Some(Phase::Offered) | None => {}
        }
        match to {
            Some(Phase::Queued) => queue.push(message),
            Some(Phase::Asking(_)) => {
                self.asking += 1;
                self.policy.question_opened(message);
            }
            Some(Phase::Offered) | None => {}
        }
    }

    fn is_in_flight(&self, id: MessageId) -> bool {
        self.queues.values().any(|queue| queue.in_flight() == Some(id))
    }
}

fn queue_of<'a>(
    queues: &'a mut BTreeMap<Slot, Queue>,
    cx: &Context,
    message: &Outgoing,
) -> &'a mut Queue {
    queues.entry(message.sim.slot).or_insert_with(|| Queue::fresh(cx, message.sim.slot))
}

/// The end of a part that waited too long. Never `NO_SERVICE`: Messaging would send it again, after
/// telling its user that it failed.
fn too_late(radio: &Radio) -> Ending {
    match radio.connected_since() {
        Some(_) => ResultCode::GENERIC_FAILURE.into(),
        None => ResultCode::RIL_RADIO_NOT_AVAILABLE.into(),
    }
}
