//! Gathers changes into commits.
//!
//! A failed commit is not kept for a retry. The store then counts as stale, and the next commit
//! replaces all of it with what is in memory, so a long outage costs no memory.

use std::time::Duration;

use super::{Change, Commit, Stored};
use crate::time::Time;

/// How often a store that cannot be written is tried again.
const RETRY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(super) struct Journal {
    changes: Vec<Change>,
    awaited: bool,
    /// The bookkeeping has changed, and needs a commit even if nothing else does.
    touched: bool,
    /// Set while the store is stale.
    retry_at: Option<Time>,
}

impl Journal {
    /// Adds a change that must be synced, because an output waits for it.
    pub fn write(&mut self, change: Change) {
        self.changes.push(change);
        self.awaited = true;
    }

    /// Adds a change that needs no sync, because losing it would only repeat a task.
    pub fn tidy(&mut self, change: Change) {
        self.changes.push(change);
    }

    /// Asks for a commit, so that the bookkeeping is stored.
    pub fn touch(&mut self) {
        self.touched = true;
    }

    /// The next commit, if one is due. If it is to `replace`, the caller fills it.
    pub fn take(&mut self, now: Time) -> Option<Commit> {
        let (changes, sync) =
            (std::mem::take(&mut self.changes), std::mem::take(&mut self.awaited));
        let has_news = std::mem::take(&mut self.touched) || !changes.is_empty();
        match self.retry_at {
            None => has_news.then_some(Commit { replace: false, sync, changes }),
            Some(due) if sync || due <= now => {
                Some(Commit { replace: true, sync: true, changes: Vec::new() })
            }
            Some(_) => None,
        }
    }

    pub fn stored(&mut self, now: Time, stored: Stored) {
        self.retry_at = (stored != Stored::Yes).then(|| now + RETRY);
    }

    pub fn is_awaited(&self) -> bool {
        self.awaited
    }

    pub fn is_stale(&self) -> bool {
        self.retry_at.is_some()
    }

    pub fn deadline(&self) -> Option<Time> {
        self.retry_at
    }
}
