//! Runs jobs that may block, away from the event loop.
//!
//! Jobs in one lane run in order, and a lane that is stuck holds up no other. Threads are made as
//! lanes need them, and the one or two that are kept sleep without a timer.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::service::binder::Caller;
use crate::service::lock;

/// One for the disk and one for a client is what steady traffic uses.
const IDLE_THREADS: usize = 2;

/// What a job may have to wait for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Lane {
    /// The platform's database.
    Disk,
    /// A client, whose callback may not return.
    Client(Caller),
}

type Job = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub(super) struct Lanes {
    state: Mutex<State>,
    work: Condvar,
    drained: Condvar,
}

#[derive(Default)]
struct State {
    /// Every lane that has a job waiting or running.
    jobs: HashMap<Lane, VecDeque<Job>>,
    /// Those of them that have no thread yet.
    unserved: VecDeque<Lane>,
    idle_threads: usize,
}

impl Lanes {
    pub(super) fn post(self: &Arc<Self>, lane: Lane, job: impl FnOnce() + Send + 'static) {
        let mut state = lock(&self.state);
        match state.jobs.entry(lane) {
            Entry::Occupied(mut jobs) => jobs.get_mut().push_back(Box::new(job)),
            Entry::Vacant(place) => {
                place.insert(VecDeque::from([Box::new(job) as Job]));
                state.unserved.push_back(lane);
            }
        }
        let (unserved, idle_threads) = (state.unserved.len(), state.idle_threads);
        drop(state);
        if unserved > idle_threads {
            let lanes = self.clone();
            let thread = std::thread::Builder::new().name("lane".into());
            // The job stays queued, and the next thread to come free takes it.
            if let Err(error) = thread.spawn(move || lanes.serve()) {
                log::error!("cannot start a thread: {error}");
            }
        } else if unserved > 0 {
            self.work.notify_one();
        }
    }

    /// How many jobs wait in `lane`.
    pub(super) fn backlog(&self, lane: Lane) -> usize {
        lock(&self.state).jobs.get(&lane).map_or(0, VecDeque::len)
    }

    /// Waits until every job is done, but no longer than `patience`.
    pub(super) fn drain(&self, patience: Duration) {
        let state = lock(&self.state);
        drop(self.drained.wait_timeout_while(state, patience, |state| !state.jobs.is_empty()));
    }

    fn serve(&self) {
        let mut state = lock(&self.state);
        loop {
            while let Some(lane) = state.unserved.pop_front() {
                while let Some(job) = state.jobs.get_mut(&lane).and_then(VecDeque::pop_front) {
                    drop(state);
                    job();
                    state = lock(&self.state);
                }
                state.jobs.remove(&lane);
            }
            self.drained.notify_all();
            if state.idle_threads >= IDLE_THREADS {
                return;
            }
            state.idle_threads += 1;
            state = self.work.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.idle_threads -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    const PATIENCE: Duration = Duration::from_secs(60);

    #[test]
    fn a_stuck_lane_keeps_its_order_and_holds_up_no_other() {
        let lanes = Arc::new(Lanes::default());
        let ((release, released), (done, finished)) = (mpsc::channel::<()>(), mpsc::channel());
        lanes.post(Lane::Disk, move || _ = released.recv());
        for (lane, number) in [Lane::Disk; 50].into_iter().zip(0..) {
            let done = done.clone();
            lanes.post(lane, move || done.send(number).unwrap());
        }
        for pid in 0..200 {
            let done = done.clone();
            lanes.post(Lane::Client(Caller { uid: 0, pid }), move || done.send(-1).unwrap());
            assert_eq!(finished.recv_timeout(PATIENCE), Ok(-1));
        }
        assert!(lanes.backlog(Lane::Disk) >= 50);
        drop(release);
        lanes.drain(PATIENCE);
        assert_eq!(finished.try_iter().collect::<Vec<_>>(), (0..50).collect::<Vec<_>>());
    }
}
