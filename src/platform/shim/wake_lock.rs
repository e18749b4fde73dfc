//! Keeps the shim's wake lock as the dispatcher wants it.
//!
//! The shim takes the lock with each [`ShimTask::Accept`], so a send needs no call of its own for
//! that. Two threads then change the lock, so each looks again at the dispatcher's wish afterwards.

use std::sync::atomic::Ordering::SeqCst;

use super::wire::ShimTask;
use super::Shim;
use crate::dispatch::Task;
use crate::service::lock;

impl Shim {
    /// Notes the dispatcher's wish, and has the shim told unless an `Accept` is about to do that.
    pub(super) fn want_wake_lock(&self, held: bool) {
        self.wants_wake_lock.store(held, SeqCst);
        if !(held && lock(&self.intents).awaits_acceptance()) {
            self.queue(Task::WakeLock(held));
        }
    }

    /// An `Accept` has been made, or will not be after all.
    pub(super) fn correct_wake_lock(&self, was_taken: bool) {
        let held = self.wants_wake_lock.load(SeqCst);
        if !(held && was_taken) {
            self.queue(Task::WakeLock(held));
        }
    }

    /// Tells the shim the latest wish. The task thread calls this.
    pub(super) fn tell_wake_lock(&self) {
        loop {
            let held = self.wants_wake_lock.load(SeqCst);
            self.announce(&ShimTask::WakeLock { held });
            if self.wants_wake_lock.load(SeqCst) == held {
                return;
            }
        }
    }
}
