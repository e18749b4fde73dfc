//! What the dispatcher keeps across a restart, and the changes that it asks the store to make.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Outgoing, Question, SmsTracker, StatusReport};
use crate::ids::{MessageId, PartId, ReceivedId, Sim, Slot, SubscriptionId};
use crate::pdu::{Format, Number};
use crate::time::Time;

/// Changes to be made all together or not at all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Commit {
    /// Empty the store first. After a failed commit the dispatcher writes everything anew.
    pub replace: bool,
    /// Whether the commit must survive a power cut, because an acknowledgement, a send or a result
    /// waits for it. Losing any other commit only repeats a task.
    pub sync: bool,
    /// The changes, in order.
    pub changes: Vec<Change>,
}

/// What became of a [`Commit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stored {
    /// It is on disk.
    Yes,
    /// It is not.
    No,
    /// It was written but not synced, so a restart may or may not find it.
    InDoubt,
}

/// One change to the store. Putting a record replaces the one of that name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    /// Puts a message being sent.
    Message(Accepted),
    /// Puts the tracker of one of its parts. A part without one has not been tried.
    Tracker(PartId, SmsTracker),
    /// Removes a message and its trackers.
    DropMessage(MessageId),
    /// Puts a sent part that awaits its status report.
    Wait(AwaitedReport),
    /// Removes a part that no longer awaits its status report.
    DropWait(PartId),
    /// Puts a status report that the platform has yet to fire.
    Report(StatusReport),
    /// Removes a status report that has been fired.
    DropReport(ReceivedId),
    /// Puts an incoming part.
    Arrival(InboundSmsTracker),
    /// Removes an incoming part that has been handed over.
    DropArrival(ReceivedId),
    /// Puts the fingerprint of something that arrived.
    Seen(Fingerprint),
    /// Removes the fingerprints up to and including this one.
    DropSeenThrough(ReceivedId),
    /// Puts a SIM's counters.
    References(Slot, References),
}

/// A message that was accepted for sending.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Accepted {
    /// The message.
    pub message: Arc<Outgoing>,
    /// When it was accepted.
    pub at: Time,
    /// The reference in its concatenation headers.
    pub concat_reference: u8,
    /// Who has it now.
    pub phase: Holder,
}

/// Who has a message that is being sent, as the store records it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    /// The carrier messaging service, which may be sending it.
    Offered,
    /// The user, who must allow it.
    Asking(Question),
    /// Its SIM's queue.
    Queued,
}

/// A sent part whose status report has yet to come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AwaitedReport {
    /// The part.
    pub part: PartId,
    /// The card that sent it.
    pub subscription: SubscriptionId,
    /// The format that it went in.
    pub format: Format,
    /// Its TP-MR, or its CDMA message id.
    pub reference: u16,
    /// Its recipient.
    pub recipient: Number,
    /// When it was sent.
    pub since: Time,
}

/// A received part, from its arrival until the platform has its message. Android's class of this
/// name is a row of the provider's `raw` table; this is a row of our store.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InboundSmsTracker {
    /// Its name.
    pub id: ReceivedId,
    /// Its own name while it waits. Once its long message has been put together, a later name that
    /// all the parts share.
    pub set: ReceivedId,
    /// Where it arrived.
    pub sim: Sim,
    /// When it arrived.
    pub at: Time,
    /// Its format.
    pub format: Format,
    /// The part, laid out as in the `pdus` extra.
    pub pdu: Vec<u8>,
    /// The date, in Unix seconds, of a newer message under its reference that is already whole.
    pub reused_at: Option<i64>,
}

/// A hash of a received PDU, by which the network's repeat of it is recognised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint {
    /// The PDU's name.
    pub id: ReceivedId,
    /// A hash of the PDU.
    pub fingerprint: i64,
    /// When the same PDU stops being a repeat.
    pub until: Time,
}

/// The next references of one SIM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct References {
    /// TP-MR.
    pub message: u8,
    /// The concatenation reference.
    pub concat: u8,
    /// The CDMA message id, 1 to 65535.
    pub cdma: u16,
}

/// The messages, reports and counters in the store.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Saved {
    /// Messages being sent.
    pub messages: BTreeMap<MessageId, Accepted>,
    /// The trackers of those of their parts that have been tried.
    pub trackers: BTreeMap<PartId, SmsTracker>,
    /// Sent parts that await a status report.
    pub waits: BTreeMap<PartId, AwaitedReport>,
    /// Status reports not yet fired.
    pub reports: BTreeMap<ReceivedId, StatusReport>,
    /// Incoming parts not yet handed over.
    pub arrivals: BTreeMap<ReceivedId, InboundSmsTracker>,
    /// Fingerprints.
    pub seen: BTreeMap<ReceivedId, Fingerprint>,
    /// Each SIM's counters.
    pub references: BTreeMap<Slot, References>,
}

impl Saved {
    /// Makes a commit in memory. This defines what a store must do with it.
    pub fn apply(&mut self, commit: &Commit) {
        if commit.replace {
            *self = Self::default();
        }
        for change in commit.changes.iter().cloned() {
            match change {
                Change::Message(m) => _ = self.messages.insert(m.message.id, m),
                Change::Tracker(part, tracker) => _ = self.trackers.insert(part, tracker),
                Change::DropMessage(id) => {
                    self.messages.remove(&id);
                    self.trackers.retain(|part, _| part.message != id);
                }
                Change::Wait(wait) => _ = self.waits.insert(wait.part, wait),
                Change::DropWait(part) => _ = self.waits.remove(&part),
                Change::Report(report) => _ = self.reports.insert(report.id, report),
                Change::DropReport(id) => _ = self.reports.remove(&id),
                Change::Arrival(arrival) => _ = self.arrivals.insert(arrival.id, arrival),
                Change::DropArrival(id) => _ = self.arrivals.remove(&id),
                Change::Seen(seen) => _ = self.seen.insert(seen.id, seen),
                Change::DropSeenThrough(last) => self.seen.retain(|id, _| *id > last),
                Change::References(slot, next) => _ = self.references.insert(slot, next),
            }
        }
    }
}
