//! Matches status reports to the parts that await them.
//!
//! A report belongs to a part with the same subscription and reference. Networks rewrite the
//! recipient and get dates wrong, so those two only choose among several such parts.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use super::context::{note, Context};
use super::{AwaitedReport, Change, Delivery, StatusReport, Task};
use crate::ids::{MessageId, PartId, ReceivedId, Sim, Slot, SubscriptionId};
use crate::pdu::{Format, Number};
use crate::time::Time;

/// How many reports may wait for the modem's answer to a send, which a report can overtake.
const MAX_EARLY: usize = 16;

/// How many final reports are remembered, to know the network's repeat of one.
const MAX_REMEMBERED: usize = 64;

/// Two numbers that end in fewer of the same digits than this have nothing in common.
const MIN_COMMON_DIGITS: usize = 5;

/// A report's date within this many seconds of a send fits that send.
const NEAR: u64 = 10 * 60;

/// A date further than this many seconds from every candidate says only that a clock is wrong.
const FAR: u64 = 24 * 60 * 60;

/// If nothing else decides, a part that has waited this much longer than another has probably lost
/// its report, and its reference has come round again.
const STALE: Duration = Duration::from_secs(10 * 60);

/// A status report as the network sent it, before it is matched to a part.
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
    /// Reports that may be for a part that the modem has not answered yet.
    early: Vec<ReceivedReport>,
    /// The latest final reports, oldest first.
    matched: VecDeque<Matched>,
    /// Matched, and not yet given to the platform.
    unsaved: Vec<StatusReport>,
    /// Given to the platform, and not yet fired.
    unfired: BTreeMap<ReceivedId, StatusReport>,
}

/// A final report that has found its part.
struct Matched {
    pdu: Vec<u8>,
    at: Time,
    /// How like that part's recipient the report's was.
    likeness: usize,
}

type Key = (SubscriptionId, Format, u16, PartId);

fn key(awaited: &AwaitedReport) -> Key {
    (awaited.subscription, awaited.format, awaited.reference, awaited.part)
}

impl StatusReports {
    pub fn restore(
        cx: &mut Context,
        waits: impl Iterator<Item = AwaitedReport>,
        unfired: BTreeMap<ReceivedId, StatusReport>,
    ) -> Self {
        // A clock that has been set back must not lengthen the wait.
        let waits = waits.map(|awaited| {
            (key(&awaited), AwaitedReport { since: awaited.since.min(cx.now), ..awaited })
        });
        let waits: BTreeMap<Key, AwaitedReport> = waits.collect();
        let parts =
            waits.values().map(|awaited| awaited.part).chain(unfired.values().map(|r| r.part));
        parts.for_each(|part| cx.hold_intents(part.message));
        let by_age = waits.iter().map(|(key, awaited)| (awaited.since, *key)).collect();
        Self { waits, by_age, unfired, ..Self::default() }
    }

    pub fn await_report(&mut self, cx: &mut Context, awaited: AwaitedReport) {
        if self.waits.len() >= cx.limits.awaited_reports {
            self.end_oldest(cx);
        }
        cx.hold_intents(awaited.part.message);
        cx.journal.write(Change::Wait(awaited.clone()));
        self.by_age.insert((awaited.since, key(&awaited)));
        self.waits.insert(key(&awaited), awaited);
    }

    /// Takes a report. `in_flight` are the recipients of the parts that the modem still has.
    pub fn receive(&mut self, cx: &mut Context, report: ReceivedReport, in_flight: &[Number]) {
        let best = self.find(cx, &report).filter(|best| !self.is_repeat(&report, best));
        if self.early.len() < MAX_EARLY && may_be_early(cx, &report, best, in_flight) {
            return self.early.push(report);
        }
        let Some(best) = best else {
            cx.counters.reports_unmatched += 1;
            let (slot, reference) = (report.sim.slot, report.reference);
            return note!(
                cx,
                Info,
                "{slot}: no part awaits a status report with reference {reference}"
            );
        };
        let (key, part, likeness) = (key(best), best.part, report.likeness(&best.recipient));
        let ReceivedReport { format, status, pdu, .. } = report;
        let delivery = Delivery::of(format, status);
        if delivery != Delivery::Pending {
            self.matched.drain(..self.matched.len().saturating_sub(MAX_REMEMBERED - 1));
            self.matched.push_back(Matched { pdu: pdu.clone(), at: cx.now, likeness });
        }
        cx.counters.reports += 1;
        note!(cx, Debug, "{part}: {delivery:?} (status {status:#04x})");
        // Only pending reports can pile up for one part, and its next report replaces them anyway.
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

    /// This modem has answered for a part: tries again the reports that came before the answer.
    pub fn send_ended(&mut self, cx: &mut Context, slot: Slot, in_flight: &[Number]) {
        let early = std::mem::take(&mut self.early);
        let (ours, others): (Vec<_>, _) = early.into_iter().partition(|r| r.sim.slot == slot);
        self.early = others;
        ours.into_iter().for_each(|report| self.receive(cx, report, in_flight));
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

    /// Of the parts with the report's subscription and reference, picks the one whose recipient is
    /// most like the report's, then the one sent nearest to its date, then the oldest.
    fn find(&self, cx: &Context, report: &ReceivedReport) -> Option<&AwaitedReport> {
        let in_format = |format| {
            let bound = |message, index| {
                let part = PartId { message: MessageId(message), index };
                (report.sim.subscription, format, report.reference, part)
            };
            let range = self.waits.range(bound(i64::MIN, u8::MIN)..=bound(i64::MAX, u8::MAX));
            let newest = range.clone().map(|(_, awaited)| awaited.since).max()?;
            range.map(|(_, awaited)| awaited).min_by_key(|awaited| {
                let likeness = Reverse(report.likeness(&awaited.recipient));
                let distance = report.seconds_from(cx, awaited.since).min(FAR);
                (likeness, distance, newest.since(awaited.since) > STALE, awaited.since)
            })
        };
        // A network can answer in 3GPP2 for a part that it took in 3GPP, and Android allows that.
        in_format(report.format).or_else(|| match report.format {
            Format::Cdma => in_format(Format::Gsm),
            Format::Gsm => None,
        })
    }

    /// Whether the same PDU came before, while `awaited` was already waiting, and went to a part
    /// whose recipient it fits better. The network has then only repeated it.
    fn is_repeat(&self, report: &ReceivedReport, awaited: &AwaitedReport) -> bool {
        self.matched.iter().any(|earlier| {
            earlier.pdu == report.pdu
                && awaited.since <= earlier.at
                && report.likeness(&awaited.recipient) < earlier.likeness
        })
    }

    fn end_oldest(&mut self, cx: &mut Context) {
        if let Some((_, key @ (.., part))) = self.by_age.pop_first() {
            note!(cx, Debug, "{part}: no longer awaiting its report");
            self.end(cx, key);
        }
    }

    fn end(&mut self, cx: &mut Context, key: Key) {
        if let Some(awaited) = self.waits.remove(&key) {
            self.by_age.remove(&(awaited.since, key));
            cx.journal.tidy(Change::DropWait(awaited.part));
            cx.release_intents(awaited.part.message);
        }
    }
}

impl ReceivedReport {
    /// How like `recipient` the report's own is: the count of their last digits that are the same,
    /// or the highest value if they are one number. Networks rewrite the start of a number.
    fn likeness(&self, recipient: &Number) -> usize {
        if recipient.matches(&self.recipient) {
            return usize::MAX;
        }
        let pairs = recipient.as_str().bytes().rev().zip(self.recipient.bytes().rev());
        let common = pairs.take_while(|(ours, theirs)| ours == theirs).count();
        if common < MIN_COMMON_DIGITS {
            0
        } else {
            common
        }
    }

    /// How far the report's date is from `time`; the highest value if it has no date.
    fn seconds_from(&self, cx: &Context, time: Time) -> u64 {
        self.submitted.map_or(u64::MAX, |date| date.abs_diff(cx.date(time)))
    }
}

/// Whether a part that the modem still has would fit the report better than `best` does. That
/// part's reference is not known until the modem answers.
fn may_be_early(
    cx: &Context,
    report: &ReceivedReport,
    best: Option<&AwaitedReport>,
    in_flight: &[Number],
) -> bool {
    let fit = |recipient, sent| (report.likeness(recipient), report.seconds_from(cx, sent) <= NEAR);
    let to_beat = best.map(|best| fit(&best.recipient, best.since));
    in_flight.iter().any(|recipient| Some(fit(recipient, cx.now)) > to_beat)
}
