//! One outgoing message: its trackers, and what the disk and the platform know of them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::encode::Encoded;
use crate::dispatch::context::{note, Context};
use crate::dispatch::{
    Accepted, Change, Ending, Finish, Outgoing, PartResult, Phase, ResultCode, SmsTracker, Stage,
    Stored, Task, Wait,
};
use crate::ids::PartId;
use crate::pdu::Format;
use crate::time::Time;

/// A message dated further ahead than this has seen the clock set back, and its age is unknown.
const CLOCK_SLACK: Duration = Duration::from_secs(60);

/// Parts go one at a time, so they finish in order, and the last part finishes last.
pub(super) struct Job {
    pub accepted: Accepted,
    pub deadline: Time,
    /// The message has outlived a crash, so it gives the radio time to come back.
    pub patient: bool,
    /// The sender has cancelled the message, so the part in flight is not tried again.
    pub cancelled: bool,
    /// The PDUs in the format last used.
    pub encoded: Option<Encoded>,
    trackers: Vec<SmsTracker>,
    /// How many parts have a result.
    finished: usize,
    /// How many of those results the platform may have.
    released: usize,
    /// Whether the platform has the task that the phase calls for.
    phase_given: bool,
    /// The copy on disk has a part that a restart would send. Until that copy is brought up to
    /// date, nothing may be sent or reported, or the restart would contradict it.
    replayable: bool,
}

impl Job {
    pub fn new(cx: &Context, accepted: Accepted, format: Format) -> Self {
        Self {
            deadline: accepted.at + cx.limits.unsent_lifetime,
            patient: false,
            cancelled: false,
            encoded: None,
            trackers: vec![SmsTracker::new(format); accepted.message.part_count()],
            finished: 0,
            released: 0,
            phase_given: false,
            replayable: false,
            accepted,
        }
    }

    pub fn restore(cx: &Context, accepted: Accepted, saved: &BTreeMap<PartId, SmsTracker>) -> Self {
        let mut job = Self::new(cx, accepted, Format::Gsm);
        for (index, tracker) in (0..=u8::MAX).zip(&mut job.trackers) {
            *tracker = *saved.get(&job.accepted.message.part(index)).unwrap_or(tracker);
        }
        if job.accepted.at > cx.now + CLOCK_SLACK {
            job.deadline = cx.now;
        }
        job.finished = job.trackers.iter().take_while(|part| part.ending().is_some()).count();
        job.released = job.finished;
        job.patient = true;
        job.replayable = job.would_replay();
        job
    }

    pub fn message(&self) -> &Arc<Outgoing> {
        &self.accepted.message
    }

    /// The first part without a result.
    pub fn current(&self) -> Option<(PartId, SmsTracker)> {
        let tracker = *self.trackers.get(self.finished)?;
        Some((self.message().part(self.finished.try_into().ok()?), tracker))
    }

    /// Android's `mUnsentPartCount`.
    pub fn unsent_parts(&self) -> usize {
        self.trackers[self.finished..].iter().filter(|part| part.ending().is_none()).count()
    }

    pub fn sent_parts(&self) -> usize {
        let endings = self.trackers.iter().filter_map(SmsTracker::ending);
        endings.filter(|ending| ending.code == ResultCode::OK).count()
    }

    /// Cancels the parts behind the one in flight. Their results are stored now, so that a restart
    /// does not send them, and are fired after that part's.
    pub fn cancel_later_parts(&mut self, cx: &mut Context) {
        self.cancelled = true;
        for (index, tracker) in (0..=u8::MAX).zip(&mut self.trackers).skip(self.finished + 1) {
            if tracker.ending().is_none() {
                tracker.stage = Stage::Done(ResultCode::CANCELLED.into());
                cx.counters.parts_failed += 1;
                cx.journal.write(Change::Tracker(self.accepted.message.part(index), *tracker));
            }
        }
    }

    /// Who has the message, unless every part has its result.
    pub fn standing(&self) -> Option<Phase> {
        (self.finished < self.trackers.len()).then_some(self.accepted.phase)
    }

    /// Whether the carrier messaging service may be sending it.
    pub fn is_with_carrier(&self) -> bool {
        self.standing() == Some(Phase::Offered) && self.phase_given
    }

    pub fn set_phase(&mut self, cx: &mut Context, phase: Phase) {
        self.accepted.phase = phase;
        self.phase_given = false;
        cx.journal.write(Change::Message(self.accepted.clone()));
    }

    /// Replaces the current part's tracker.
    pub fn track(&mut self, cx: &mut Context, tracker: SmsTracker) {
        if let Some((part, _)) = self.current() {
            self.trackers[self.finished] = tracker;
            cx.journal.write(Change::Tracker(part, tracker));
        }
    }

    /// Undoes a `track` that the disk did not take.
    pub fn take_back(&mut self, before: SmsTracker) {
        if let Some(tracker) = self.trackers.get_mut(self.finished) {
            *tracker = before;
        }
    }

    /// Gives the current part its result. If it was sent and wants a report, returns the wait.
    pub fn finish_part(
        &mut self,
        cx: &mut Context,
        tracker: SmsTracker,
        ending: Ending,
    ) -> Option<Wait> {
        let (part, _) = self.current()?;
        self.track(cx, SmsTracker { stage: Stage::Done(ending), ..tracker });
        self.finished +=
            self.trackers[self.finished..].iter().map_while(SmsTracker::ending).count();
        let message = self.message();
        if ending.code != ResultCode::OK {
            cx.counters.parts_failed += 1;
            cx.counters.outcomes_unknown += u64::from(ending.unknown);
            match ending.unknown {
                true => note!(cx, Warn, "{}: {part}: outcome unknown", message.sim.slot),
                false => note!(cx, Info, "{}: {part}: {}", message.sim.slot, ending.code),
            }
            return None;
        }
        cx.counters.parts_sent += 1;
        note!(
            cx,
            Debug,
            "{}: {part}: sent to {}",
            message.sim.slot,
            message.destination.redacted()
        );
        let reference = tracker.reference.filter(|_| message.reports_on(part.index))?;
        Some(Wait {
            part,
            subscription: message.sim.subscription,
            format: tracker.format,
            reference,
            recipient: message.destination.clone(),
            since: cx.now,
        })
    }

    /// Fails every part that has no result.
    pub fn fail(&mut self, cx: &mut Context, ending: Ending) {
        while let Some((_, tracker)) = self.current() {
            self.finish_part(cx, tracker, ending);
        }
    }

    /// Hears of a commit that had this message in it, and says whether it may now go ahead.
    ///
    /// So a message that never reached a full disk is still sent, from memory.
    pub fn stored(&mut self, cx: &Context, stored: Stored) -> bool {
        match stored {
            Stored::Yes => self.replayable = self.would_replay(),
            Stored::InDoubt => self.replayable |= self.would_replay(),
            Stored::No => {}
        }
        // A restart sends nothing that is past its deadline.
        stored == Stored::Yes || !self.replayable || self.deadline <= cx.now
    }

    /// Gives the platform whatever has come about since it last heard.
    pub fn release(&mut self, cx: &mut Context) {
        let from = std::mem::replace(&mut self.released, self.finished);
        self.give_results(cx, from);
        if !self.phase_given {
            self.give_phase(cx);
        }
    }

    /// Gives a new platform what the old one had. An offer that the old one had has ended by now.
    pub fn attached(&mut self, cx: &mut Context, saved: bool) {
        self.give_results(cx, 0);
        self.phase_given = false;
        if saved {
            self.give_phase(cx);
        }
    }

    /// Notes that a result was fired, and says whether all now are.
    pub fn fired(&mut self, cx: &mut Context, index: u8) -> bool {
        let part = self.message().part(index);
        let Some(tracker) = self.trackers[..self.released].get_mut(usize::from(index)) else {
            return false;
        };
        let Stage::Done(ending) = tracker.stage else { return false };
        tracker.stage = Stage::Fired(ending);
        let change = Change::Tracker(part, *tracker);
        let all = self.trackers.iter().all(|part| matches!(part.stage, Stage::Fired(_)));
        cx.journal.tidy(if all { Change::DropMessage(part.message) } else { change });
        all
    }

    pub fn snapshot(&self, changes: &mut Vec<Change>) {
        changes.push(Change::Message(self.accepted.clone()));
        let tried = (0..=u8::MAX).zip(&self.trackers).filter(|(index, part)| {
            usize::from(*index) <= self.finished || part.ending().is_some()
        });
        changes
            .extend(tried.map(|(index, part)| Change::Tracker(self.message().part(index), *part)));
    }

    fn would_replay(&self) -> bool {
        self.accepted.phase != Phase::Offered
            && self.trackers.last().is_some_and(|part| part.stage == Stage::Waiting)
    }

    fn give_results(&self, cx: &mut Context, from: usize) {
        for (index, tracker) in (0..=u8::MAX).zip(&self.trackers).take(self.released).skip(from) {
            let Some(outcome) = tracker.unfired() else { continue };
            let finish = (usize::from(index) + 1 == self.trackers.len()).then(|| {
                let mut endings = self.trackers.iter().filter_map(SmsTracker::ending);
                Finish { any_part_failed: endings.any(|ending| ending.code != ResultCode::OK) }
            });
            let message = self.message().clone();
            cx.task(Task::Result(PartResult { message, index, outcome, finish }));
        }
    }

    fn give_phase(&mut self, cx: &mut Context) {
        self.phase_given = cx.attached;
        match self.standing() {
            Some(Phase::Offered) => cx.task(Task::OfferToCarrier(self.message().clone())),
            Some(Phase::Asking(asked)) => cx.task(Task::Confirm(self.message().clone(), asked)),
            Some(Phase::Queued) | None => {}
        }
    }
}
