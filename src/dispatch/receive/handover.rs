//! Keeps received messages until the platform has taken them. No message waits for another.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::assemble::assemble;
use crate::dispatch::context::{note, Context};
use crate::dispatch::{Change, InboundSmsTracker, Task};
use crate::ids::ReceivedId;
use crate::time::Time;

/// The pause before messages that the platform could not take are offered again. It doubles for as
/// long as the platform takes none.
const FIRST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_PAUSE: Duration = Duration::from_secs(5 * 60);

#[derive(Default)]
pub(super) struct Handover {
    /// A message is named after the last of its parts to arrive, so its name is the same after a
    /// restart.
    waiting: BTreeMap<ReceivedId, Vec<InboundSmsTracker>>,
    parts: usize,
    failed: BTreeSet<ReceivedId>,
    retry_at: Option<Time>,
    pause: Duration,
}

impl Handover {
    pub fn add(&mut self, cx: &mut Context, parts: Vec<InboundSmsTracker>) {
        let Some(id) = parts.iter().map(|part| part.id).max() else { return };
        offer(cx, id, &parts);
        self.parts += parts.len();
        self.waiting.insert(id, parts);
    }

    pub fn done(&mut self, cx: &mut Context, id: ReceivedId) {
        let Some(parts) = self.waiting.remove(&id) else { return };
        cx.counters.handed_over += 1;
        self.parts -= parts.len();
        self.failed.remove(&id);
        self.pause = Duration::ZERO;
        self.retry_at = self.retry_at.map(|due| due.min(cx.now + FIRST_PAUSE));
        parts.iter().for_each(|part| cx.journal.tidy(Change::DropArrival(part.id)));
    }

    pub fn failed(&mut self, cx: &mut Context, id: ReceivedId) {
        if self.waiting.contains_key(&id) {
            note!(cx, Warn, "the platform could not take {id}; it will be offered again");
            self.failed.insert(id);
            if self.retry_at.is_none() {
                self.pause = (self.pause * 2).clamp(FIRST_PAUSE, LONGEST_PAUSE);
                self.retry_at = Some(cx.now + self.pause);
            }
        }
    }

    pub fn attached(&mut self, cx: &mut Context) {
        self.failed.clear();
        self.retry_at = None;
        self.waiting.iter().for_each(|(id, parts)| offer(cx, *id, parts));
    }

    /// Ends the pause before the messages that the platform turned down are offered again.
    pub fn retry_now(&mut self, cx: &Context) {
        self.retry_at = self.retry_at.map(|_| cx.now);
    }

    pub fn advance(&mut self, cx: &mut Context) {
        if self.retry_at.is_some_and(|due| due <= cx.now) {
            self.retry_at = None;
            for id in std::mem::take(&mut self.failed) {
                self.waiting.get(&id).into_iter().for_each(|parts| offer(cx, id, parts));
            }
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.retry_at
    }

    pub fn messages(&self) -> usize {
        self.waiting.len()
    }

    /// Whether the platform has a message that it has neither taken nor turned down.
    pub fn is_offering(&self) -> bool {
        self.waiting.len() > self.failed.len()
    }

    pub fn parts(&self) -> usize {
        self.parts
    }

    pub fn snapshot(&self, changes: &mut Vec<Change>) {
        changes.extend(self.waiting.values().flatten().cloned().map(Change::Arrival));
    }
}

pub(super) fn offer(cx: &mut Context, id: ReceivedId, parts: &[InboundSmsTracker]) {
    if !cx.attached {
        return;
    }
    match assemble(cx, id, parts) {
        Some(message) => cx.task(Task::HandOver(message)),
        None => note!(cx, Error, "{id} can no longer be read; it stays in the store"),
    }
}
