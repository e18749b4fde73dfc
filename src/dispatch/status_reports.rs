//! Matches status reports to the parts that await them.

use std::collections::{BTreeMap, BTreeSet};

use super::context::{note, Context};
use super::{AwaitedReport, Change, Delivery, StatusReport, Task};
use crate::ids::{MessageId, PartId, ReceivedId, Sim, Slot, SubscriptionId};
use crate::pdu::Format;
use crate::time::Time;

/// How many reports may wait for the reply to a send, which they can overtake.
const MAX_EARLY: usize = 16;

/// A status report as it came off the air.
#[derive(Clone, Debug)]
pub(super) struct ReceivedReport {
    pub sim: Sim,
    pub format: Format,
    pub reference: u16,
    /// Some networks leave it empty.
    pub recipient: String,
    /// When the service centre took the part, in Unix seconds.
    pub submitted: Option<i64>,
    pub status: u16,
    pub pdu: Vec<u8>,
}

#[derive(Default)]
pub(super) struct StatusReports {
    /// Ordered by what a report names. A reference comes round again after 256 parts.
    waits: BTreeMap<Key, AwaitedReport>,
    by_age: BTreeSet<(Time, Key)>,
    early: Vec<ReceivedReport>,
    /// Matched, and not yet given to the platform.
    unsaved: Vec<StatusReport>,
    /// Given to the platform, and not yet fired.
    unfired: BTreeMap<ReceivedId, StatusReport>,
}

type Key = (SubscriptionId, Format, u16, PartId);

fn key(wait: &AwaitedReport) -> Key {
    (wait.subscription, wait.format, wait.reference, wait.part)
}

impl StatusReports {
    pub fn restore(
        cx: &mut Context,
        waits: impl Iterator<Item = AwaitedReport>,
        unfired: BTreeMap<ReceivedId, StatusReport>,
    ) -> Self {
        // A clock that has been set back must not lengthen a wait.
        let waits =
            waits.map(|wait| (key(&wait), AwaitedReport { since: wait.since.min(cx.now), ..wait }));
        let waits: BTreeMap<Key, AwaitedReport> = waits.collect();
        let parts = waits.values().map(|wait| wait.part).chain(unfired.values().map(|r| r.part));
        parts.for_each(|part| cx.hold_intents(part.message));
        let by_age = waits.iter().map(|(key, wait)| (wait.since, *key)).collect();
        Self { waits, by_age, unfired, ..Self::default() }
    }

    pub fn await_report(&mut self, cx: &mut Context, wait: AwaitedReport) {
        if self.waits.len() >= cx.limits.awaited_reports {
            self.end_oldest(cx);
        }
        cx.hold_intents(wait.part.message);
        cx.journal.write(Change::Wait(wait.clone()));
        self.by_age.insert((wait.since, key(&wait)));
        self.waits.insert(key(&wait), wait);
    }

    /// Takes a report. While a part is with the modem, one that matches nothing may be for it.
    pub fn hear(&mut self, cx: &mut Context, heard: ReceivedReport, part_in_flight: bool) {
        let Some(key @ (.., part)) = self.find(&heard) else {
            if part_in_flight && self.early.len() < MAX_EARLY {
                return self.early.push(heard);
            }
            cx.counters.reports_unmatched += 1;
            return note!(
                cx,
                Info,
                "{}: no part awaits report {}",
                heard.sim.slot,
                heard.reference
            );
        };
        let ReceivedReport { format, status, pdu, .. } = heard;
        let delivery = Delivery::of(format, status);
        cx.counters.reports += 1;
        note!(cx, Debug, "{part}: {delivery:?} (status {status:#04x})");
        // Only interim reports can pile up, and the next one supersedes them.
        if delivery == Delivery::Pending && self.unfired.len() >= cx.limits.awaited_reports {
            return;
        }
        let report = StatusReport { id: cx.new_received_id(), part, format, pdu, status, delivery };
        cx.hold_intents(part.message);
        cx.journal.write(Change::Report(report.clone()));
        self.unsaved.push(report);
        if delivery != Delivery::Pending {
            self.end(cx, key);
        }
    }

    /// The part that was with this modem has its answer: tries the reports that came before it.
    pub fn send_ended(&mut self, cx: &mut Context, slot: Slot) {
        let early = std::mem::take(&mut self.early);
        let (ours, others): (Vec<_>, _) = early.into_iter().partition(|h| h.sim.slot == slot);
        self.early = others;
        ours.into_iter().for_each(|heard| self.hear(cx, heard, false));
    }

    /// A commit has been tried. Even if it failed, a report is better fired than held back.
    pub fn stored(&mut self, cx: &mut Context) {
        for report in self.unsaved.drain(..) {
            cx.task(Task::Report(report.clone()));
            self.unfired.insert(report.id, report);
        }
    }

    pub fn fired(&mut self, cx: &mut Context, id: ReceivedId) {
        if let Some(report) = self.unfired.remove(&id) {
            cx.journal.tidy(Change::DropReport(id));
            cx.release_intents(report.part.message);
        }
    }

    pub fn attached(&self, cx: &mut Context) {
        self.unfired.values().for_each(|report| cx.task(Task::Report(report.clone())));
    }

    pub fn expire(&mut self, cx: &mut Context) {
        while self.deadline(cx).is_some_and(|due| due <= cx.now) {
            self.end_oldest(cx);
        }
    }

    pub fn deadline(&self, cx: &Context) -> Option<Time> {
        self.by_age.first().map(|(since, _)| *since + cx.limits.report_lifetime)
    }

    pub fn awaited(&self) -> usize {
        self.waits.len()
    }

    pub fn has_unfired(&self) -> bool {
        !self.unfired.is_empty()
    }

    pub fn snapshot(&self, changes: &mut Vec<Change>) {
        changes.extend(self.waits.values().cloned().map(Change::Wait));
        changes.extend(self.unfired.values().chain(&self.unsaved).cloned().map(Change::Report));
    }

    /// Of the parts with this SIM, reference and recipient: the one sent nearest to the time that
    /// the report gives, and of those the oldest.
    fn find(&self, heard: &ReceivedReport) -> Option<Key> {
        let in_format = |format| {
            let bound = |message, index| {
                let part = PartId { message: MessageId(message), index };
                (heard.sim.subscription, format, heard.reference, part)
            };
            let distance = |wait: &AwaitedReport| {
                heard.submitted.map_or(0, |at| at.abs_diff(wait.since.unix_seconds()))
            };
            self.waits
                .range(bound(i64::MIN, u8::MIN)..=bound(i64::MAX, u8::MAX))
                .filter(|(_, w)| {
                    heard.recipient.is_empty() || w.recipient.matches(&heard.recipient)
                })
                .min_by_key(|(_, wait)| (distance(wait), wait.since))
                .map(|(key, _)| *key)
        };
        // A network can answer in 3GPP2 for a part that it took in 3GPP, and Android allows that.
        in_format(heard.format).or_else(|| match heard.format {
            Format::Cdma => in_format(Format::Gsm),
            Format::Gsm => None,
        })
    }

    fn end_oldest(&mut self, cx: &mut Context) {
        if let Some((_, key @ (.., part))) = self.by_age.pop_first() {
            note!(cx, Debug, "{part}: no longer awaiting its report");
            self.end(cx, key);
        }
    }

    fn end(&mut self, cx: &mut Context, key: Key) {
        if let Some(wait) = self.waits.remove(&key) {
            self.by_age.remove(&(wait.since, key));
            cx.journal.tidy(Change::DropWait(wait.part));
            cx.release_intents(wait.part.message);
        }
    }
}
