//! Remembers what has arrived, so that the network's repeats are not handed over again.
//!
//! A PDU with a believable date is unique, and is remembered for a week. Without one, the same PDU
//! may as well be the same words sent anew, as from an alarm panel or a test rig. It then counts as
//! a repeat for five minutes only.

use std::collections::{BTreeMap, VecDeque};
use std::hash::Hasher;
use std::time::Duration;

use crate::dispatch::context::Context;
use crate::dispatch::{Change, Fingerprint};
use crate::ids::ReceivedId;
use crate::pdu::Timestamp;
use crate::time::Time;

const DAY: i64 = 24 * 60 * 60;

/// About as long as service centres keep trying.
const DATED_MEMORY: Duration = Duration::from_secs(7 * DAY as u64);
const UNDATED_MEMORY: Duration = Duration::from_secs(5 * 60);

/// The ages, in seconds, at which a PDU's date is believed. The range reaches far into the future,
/// because a phone's own date is more often early than late.
const BELIEVABLE_AGES: std::ops::RangeInclusive<i64> = -730 * DAY..=180 * DAY;

/// The start of 2026. A phone whose date is earlier has not had it set, and cannot judge another.
const EARLIEST_TRUE_DATE: i64 = 1_767_225_600;

pub(super) struct DuplicateFilter {
    oldest_first: VecDeque<Fingerprint>,
    until: BTreeMap<i64, Time>,
}

impl DuplicateFilter {
    pub fn restore(seen: impl Iterator<Item = Fingerprint>) -> Self {
        let oldest_first: VecDeque<Fingerprint> = seen.collect();
        let until = oldest_first.iter().map(|seen| (seen.fingerprint, seen.until)).collect();
        Self { oldest_first, until }
    }

    /// Whether a PDU with this hash and date is the network's repeat of an earlier one.
    pub fn is_repeat(&self, cx: &Context, hash: i64, date: Option<Timestamp>) -> bool {
        let until = |hash| self.until.get(&hash).copied().filter(|until| *until > cx.now);
        let is_recent = |until: Time, memory: Duration| {
            let arrived = Time(until.0.saturating_sub(memory.as_micros() as i64));
            cx.now < arrived + UNDATED_MEMORY && !cx.is_of_unknown_age(arrived)
        };
        let Some(date) = date else {
            return until(hash).is_some_and(|until| is_recent(until, UNDATED_MEMORY));
        };
        let was_doubted = |until| is_believable(cx, date) || is_recent(until, DATED_MEMORY);
        until(hash).is_some() || until(doubted(hash)).is_some_and(was_doubted)
    }

    /// Makes room for, and returns, the fingerprint by which a repeat of this PDU will be known.
    pub fn fingerprint(
        &mut self,
        cx: &mut Context,
        id: ReceivedId,
        hash: i64,
        date: Option<Timestamp>,
    ) -> Fingerprint {
        self.prune(cx);
        let (fingerprint, memory) = match date {
            None => (hash, UNDATED_MEMORY),
            Some(date) if BELIEVABLE_AGES.contains(&age(cx, date)) => (hash, DATED_MEMORY),
            Some(_) => (doubted(hash), DATED_MEMORY),
        };
        Fingerprint { id, fingerprint, until: cx.now + memory }
    }

    pub fn add(&mut self, seen: Fingerprint) {
        self.until.insert(seen.fingerprint, seen.until);
        self.oldest_first.push_back(seen);
    }

    /// Forgets the oldest. Doing this only when a PDU arrives saves a timer, and so a wake-up.
    fn prune(&mut self, cx: &mut Context) {
        let mut last = None;
        while let Some(&oldest) = self.oldest_first.front() {
            if oldest.until > cx.now && self.oldest_first.len() < cx.limits.remembered_parts {
                break;
            }
            self.oldest_first.pop_front();
            if self.until.get(&oldest.fingerprint) == Some(&oldest.until) {
                self.until.remove(&oldest.fingerprint);
            }
            last = Some(oldest.id);
        }
        if let Some(id) = last {
            cx.journal.tidy(Change::DropSeenThrough(id));
        }
    }

    pub fn snapshot(&self, changes: &mut Vec<Change>) {
        changes.extend(self.oldest_first.iter().copied().map(Change::Seen));
    }
}

/// The hash under which a PDU is kept if its date was not believed when it came. The phone's own
/// date may have been the wrong one, so such a PDU is judged again when its repeat comes.
fn doubted(hash: i64) -> i64 {
    !hash
}

fn is_believable(cx: &Context, date: Timestamp) -> bool {
    let age = age(cx, date);
    BELIEVABLE_AGES.contains(&age) || cx.date(cx.now) < EARLIEST_TRUE_DATE && age < 0
}

/// How many seconds old `date` is, by the phone's own date.
fn age(cx: &Context, date: Timestamp) -> i64 {
    cx.date(cx.now).saturating_sub(date.unix_seconds())
}

/// SipHash-2-4 of the fields. Its values are stored, and `DefaultHasher` may change.
#[allow(deprecated)]
pub(super) fn stable_hash(fields: &[&[u8]]) -> i64 {
    let mut hasher = std::hash::SipHasher::new();
    for field in fields {
        hasher.write(&(field.len() as u64).to_le_bytes());
        hasher.write(field);
    }
    hasher.finish() as i64
}
