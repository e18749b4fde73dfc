//! What the dispatcher keeps across a restart besides its messages.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::{Limits, Saved};
use crate::ids::{ReceivedId, Slot};
use crate::time::{ClockReading, Time, Timeline};

/// After a reboot, the date is believed for a downtime of at least this length.
const CREDIBLE_DOWNTIME: Duration = Duration::from_secs(5 * 60);

/// The dispatcher's notes on time and on recent traffic.
///
/// A store writes them in the same transaction as each [`Commit`](super::Commit), and gives them
/// back to [`Dispatcher::resume`](super::Dispatcher::resume).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bookkeeping {
    /// Without one, times are taken for dates.
    pub(crate) timeline: Option<Timeline>,
    /// When each SIM last sent a part while other parts were waiting.
    pub(crate) last_sent: BTreeMap<Slot, Time>,
    /// Oldest first.
    pub(crate) joined_parts: VecDeque<JoinedPart>,
}

/// The trace of a part of a long message that has been put together, by which its sender's retry
/// of that part is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct JoinedPart {
    /// Each has a higher one than the last.
    pub id: ReceivedId,
    pub joined: Time,
    /// A hash of its SIM, sender, reference and count.
    pub concat_key: i64,
    /// A hash of its number and its user data.
    pub content: i64,
    /// Its date, in seconds.
    pub date: i64,
}

impl Bookkeeping {
    /// Carries the stored timeline over to a daemon that starts when the clocks read so.
    pub fn resume_timeline(
        &mut self,
        saved: &Saved,
        limits: &Limits,
        clocks: ClockReading,
    ) -> Timeline {
        let accepted = saved.messages.values().map(|message| message.at);
        let sent = saved.waits.values().map(|awaited| awaited.since);
        let arrived = saved.arrivals.values().map(|tracker| tracker.at);
        // The name of something received is the time of its arrival.
        let named = self.last_received(saved).map(|id| Time(id.0));
        let times = accepted.chain(sent).chain(arrived).chain(named);
        let latest = times.chain(self.last_sent.values().copied()).max();
        let credible = limits.unsent_lifetime.max(CREDIBLE_DOWNTIME);
        *self.timeline.insert(Timeline::resume(self.timeline, latest, clocks, credible))
    }

    /// The highest name that anything received has been given.
    pub(super) fn last_received(&self, saved: &Saved) -> Option<ReceivedId> {
        let parts = saved.arrivals.values().map(|tracker| tracker.id.max(tracker.set));
        let others = saved.reports.keys().next_back().max(saved.seen.keys().next_back());
        parts.chain(others.copied()).chain(self.joined_parts.back().map(|part| part.id)).max()
    }
}
