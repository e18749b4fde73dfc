//! Remembers what has arrived, so that the network's repeats are known.

use std::collections::{BTreeMap, VecDeque};
use std::hash::Hasher;

use crate::dispatch::context::Context;
use crate::dispatch::{Change, Fingerprint};
use crate::time::Time;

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

    pub fn is_repeat(&self, cx: &Context, fingerprint: i64) -> bool {
        self.until.get(&fingerprint).is_some_and(|until| *until > cx.now)
    }

    pub fn add(&mut self, seen: Fingerprint) {
        self.until.insert(seen.fingerprint, seen.until);
        self.oldest_first.push_back(seen);
    }

    /// Makes room for one more. Doing it only then saves a timer, and a wake-up.
    pub fn prune(&mut self, cx: &mut Context) {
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

/// SipHash-2-4 of the fields. Its values are stored, and `DefaultHasher` may change.
#[allow(deprecated)]
pub(super) fn fingerprint(fields: &[&[u8]]) -> i64 {
    let mut hasher = std::hash::SipHasher::new();
    for field in fields {
        hasher.write(&(field.len() as u64).to_le_bytes());
        hasher.write(field);
    }
    hasher.finish() as i64
}
