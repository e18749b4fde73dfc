//! One outgoing message: its state, its parts' trackers, and the results that it gives out.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::encode::Encoded;
use super::state::{SendEvent, SendState};
use crate::dispatch::context::{note, Context};
use crate::dispatch::{
    Accepted, AwaitedReport, Change, Holder, MessageSummary, Outgoing, PartResult, PartState,
    QueueState, QueuedMessage, ResultCode, SendResult, SmsTracker, Stored, Task,
};
use crate::ids::PartId;
use crate::pdu::Format;
use crate::time::Time;

/// A message from its acceptance until the platform has fired its last result.
pub(super) struct OutboundSms {
    pub accepted: Accepted,
    /// The PDUs in the format last used.
    pub encoded: Option<Encoded>,
    /// Set if the message was cancelled, or ran out of time, while somebody else had a part of it.
    /// Whatever they leave unsent gets this result.
    pub abandoned: Option<ResultCode>,
    state: SendState,
    trackers: Vec<SmsTracker>,
    disk: DiskCopy,
}

/// What a daemon that started now would find of the message.
struct DiskCopy {
    /// How many results the platform may be given, because no restart could contradict them.
    settled_results: usize,
    /// The copy has a part that a restart would send. If a commit then fails, nothing may be sent
    /// or reported until the copy has been brought up to date.
    would_be_sent: bool,
}

impl OutboundSms {
    /// Begins a message, and puts it in the next commit.
    pub fn accept(cx: &mut Context, accepted: Accepted, encoded: Encoded) -> Self {
        cx.journal.write(Change::Message(accepted.clone()));
        Self {
            state: accepted.phase.into(),
            trackers: vec![SmsTracker::new(encoded.format()); accepted.message.part_count()],
            encoded: Some(encoded),
            abandoned: None,
            disk: DiskCopy { settled_results: 0, would_be_sent: false },
            accepted,
        }
    }

    pub fn restore(accepted: Accepted, saved: &BTreeMap<PartId, SmsTracker>) -> Self {
        let parts = (0..=u8::MAX).take(accepted.message.part_count());
        let tracker = |index| saved.get(&accepted.message.part(index)).copied();
        let untried = SmsTracker::new(Format::Gsm);
        let trackers: Vec<_> = parts.map(|index| tracker(index).unwrap_or(untried)).collect();
        let settled_results = ended_parts(&trackers);
        let state = match accepted.phase {
            _ if settled_results == trackers.len() => SendState::Finished,
            // The offer may have been made before the daemon died.
            Holder::Offered => SendState::WithCarrier,
            holder => holder.into(),
        };
        let disk = DiskCopy { settled_results, would_be_sent: false };
        let mut sms = Self { accepted, encoded: None, abandoned: None, state, trackers, disk };
        sms.disk.would_be_sent = sms.has_part_to_send();
        sms
    }

    pub fn message(&self) -> &Arc<Outgoing> {
        &self.accepted.message
    }

    pub fn state(&self) -> &SendState {
        &self.state
    }

    /// Changes the state. If somebody else then has the message, the next commit records that.
    pub fn on(&mut self, cx: &mut Context, event: SendEvent) {
        let Some(next) = self.state.after(event) else {
            debug_assert!(false, "an impossible event in state {:?}", self.state);
            return;
        };
        self.state = next;
        match self.state.holder() {
            None => self.encoded = None,
            Some(holder) if holder != self.accepted.phase => {
                self.accepted.phase = holder;
                cx.journal.write(Change::Message(self.accepted.clone()));
            }
            Some(_) => {}
        }
    }

    /// The first part without a result.
    pub fn current(&self) -> Option<(PartId, SmsTracker)> {
        let index = ended_parts(&self.trackers);
        Some((self.message().part(index.try_into().ok()?), *self.trackers.get(index)?))
    }

    /// Android's `mUnsentPartCount`.
    pub fn unsent_parts(&self) -> usize {
        self.trackers.len() - self.results().count()
    }

    pub fn sent_parts(&self) -> usize {
        self.results().filter(|result| result.code == ResultCode::OK).count()
    }

    /// The message as a user sees it in the queue; `None` once it has finished.
    pub fn describe(&self, now: Time) -> Option<QueuedMessage> {
        let message = self.message();
        let state = match self.state.holder()? {
            Holder::Offered => QueueState::WithCarrier,
            Holder::Asking(_) => QueueState::AwaitingConfirmation,
            Holder::Queued if self.state.is_in_flight() => QueueState::Sending,
            Holder::Queued => QueueState::Queued,
        };
        Some(QueuedMessage {
            id: message.id,
            uid: message.uid,
            package: message.package.clone(),
            sim: message.sim,
            destination: message.destination.clone(),
            content: message.content.clone(),
            parts: message.part_count(),
            parts_sent: self.sent_parts(),
            parts_unsent: self.unsent_parts(),
            age: now.since(self.accepted.at),
            state,
        })
    }

    /// Replaces the current part's tracker, and puts that in the next commit.
    pub fn track(&mut self, cx: &mut Context, tracker: SmsTracker) {
        if let Some(part) = self.set_current(tracker) {
            cx.journal.write(Change::Tracker(part, tracker));
        }
    }

    /// Replaces the current part's tracker in memory alone.
    pub fn set_current(&mut self, tracker: SmsTracker) -> Option<PartId> {
        let (part, _) = self.current()?;
        *self.trackers.get_mut(usize::from(part.index))? = tracker;
        Some(part)
    }

    /// Gives the current part its result. If it was sent and wants a report, returns that.
    pub fn end_part(
        &mut self,
        cx: &mut Context,
        tracker: SmsTracker,
        result: SendResult,
    ) -> Option<AwaitedReport> {
        let (part, _) = self.current()?;
        self.track(cx, SmsTracker { stage: PartState::Done(result), ..tracker });
        let is_last = self.current().is_none();
        self.on(cx, if is_last { SendEvent::LastPartEnded } else { SendEvent::PartEnded });
        let (message, slot) = (self.message(), self.message().sim.slot);
        if result.code != ResultCode::OK {
            cx.counters.parts_failed += 1;
            cx.counters.outcomes_unknown += u64::from(result.unknown);
            match result.unknown {
                true => note!(cx, Warn, "{slot}: {part}: outcome unknown"),
                false => note!(cx, Info, "{slot}: {part}: {}", result.code),
            }
            return None;
        }
        cx.counters.parts_sent += 1;
        note!(cx, Debug, "{slot}: {part}: sent to {}", message.destination.redacted());
        let reference = tracker.reference.filter(|_| message.reports_on(part.index))?;
        Some(AwaitedReport {
            part,
            subscription: message.sim.subscription,
            format: tracker.format,
            reference,
            recipient: message.destination.clone(),
            since: cx.now,
        })
    }

    /// Fails every part that has no result.
    pub fn fail(&mut self, cx: &mut Context, result: SendResult) {
        while let Some((_, tracker)) = self.current() {
            self.end_part(cx, tracker, result);
        }
    }

    /// Fails the parts behind the one in flight, which is left to get its own answer. Their results
    /// are stored now, so that a restart does not send them, and are fired after that part's.
    pub fn abandon(&mut self, cx: &mut Context, code: ResultCode) {
        self.abandoned.get_or_insert(code);
        let behind = ended_parts(&self.trackers) + 1;
        for (index, tracker) in (0..=u8::MAX).zip(&mut self.trackers).skip(behind) {
            if tracker.result().is_none() {
                tracker.stage = PartState::Done(code.into());
                cx.counters.parts_failed += 1;
                cx.journal.write(Change::Tracker(self.accepted.message.part(index), *tracker));
            }
        }
    }

    /// Hears what became of a commit that had this message in it.
    pub fn stored(&mut self, stored: Stored) {
        match stored {
            Stored::Yes => self.disk.would_be_sent = self.has_part_to_send(),
            Stored::InDoubt => self.disk.would_be_sent |= self.has_part_to_send(),
            Stored::No => {}
        }
    }

    /// Whether the copy on disk has a part that a restart would send, if it came in time.
    pub fn restart_would_send(&self) -> bool {
        self.disk.would_be_sent
    }

    /// Gives the platform the results, the offer or the question that waited for a commit.
    pub fn tell_platform(&mut self, cx: &mut Context) {
        let from = std::mem::replace(&mut self.disk.settled_results, ended_parts(&self.trackers));
        self.give_results(cx, from);
        self.offer_or_ask(cx);
    }

    /// Gives a new platform the tasks that the old one had.
    pub fn attached(&mut self, cx: &mut Context, is_saved: bool) {
        self.give_results(cx, 0);
        if matches!(self.state, SendState::AwaitingUser(_)) {
            self.on(cx, SendEvent::PlatformReplaced);
        }
        if is_saved {
            self.offer_or_ask(cx);
        }
    }

    /// Notes that the platform has fired a part's result, and says whether it has fired them all.
    pub fn fired(&mut self, cx: &mut Context, index: u8) -> bool {
        let part = self.message().part(index);
        let mut settled = self.trackers.iter_mut().take(self.disk.settled_results);
        let Some(tracker) = settled.nth(index.into()) else { return false };
        let PartState::Done(result) = tracker.stage else { return false };
        tracker.stage = PartState::Fired(result);
        let change = Change::Tracker(part, *tracker);
        let all = self.trackers.iter().all(|part| matches!(part.stage, PartState::Fired(_)));
        cx.journal.tidy(if all { Change::DropMessage(part.message) } else { change });
        all
    }

    pub fn has_result_in_flight(&self) -> bool {
        self.trackers.iter().take(self.disk.settled_results).any(|part| part.unfired().is_some())
    }

    pub fn snapshot(&self, changes: &mut Vec<Change>) {
        changes.push(Change::Message(self.accepted.clone()));
        let current = ended_parts(&self.trackers);
        for (index, tracker) in (0..=u8::MAX).zip(&self.trackers) {
            if usize::from(index) == current || tracker.result().is_some() {
                changes.push(Change::Tracker(self.message().part(index), *tracker));
            }
        }
    }

    fn results(&self) -> impl Iterator<Item = SendResult> + '_ {
        self.trackers.iter().filter_map(SmsTracker::result)
    }

    fn has_part_to_send(&self) -> bool {
        self.accepted.phase != Holder::Offered
            && self.trackers.iter().any(|part| part.stage == PartState::Waiting)
    }

    fn give_results(&self, cx: &mut Context, from: usize) {
        let settled = (0..=u8::MAX).zip(&self.trackers).take(self.disk.settled_results);
        for (index, tracker) in settled.skip(from) {
            let Some(outcome) = tracker.unfired() else { continue };
            let is_last = usize::from(index) + 1 == self.trackers.len();
            let finish = is_last.then(|| MessageSummary {
                any_part_failed: self.sent_parts() < self.trackers.len(),
            });
            let message = self.message().clone();
            cx.task(Task::Result(PartResult { message, index, outcome, finish }));
        }
    }

    fn offer_or_ask(&mut self, cx: &mut Context) {
        let task = match self.state {
            _ if !cx.attached => return,
            SendState::ToBeOffered => Task::OfferToCarrier(self.message().clone()),
            SendState::ToBeConfirmed(question) => Task::Confirm(self.message().clone(), question),
            _ => return,
        };
        cx.task(task);
        self.on(cx, SendEvent::PlatformTold);
    }
}

/// How many parts, from the first on, have a result.
fn ended_parts(trackers: &[SmsTracker]) -> usize {
    trackers.iter().map_while(SmsTracker::result).count()
}
