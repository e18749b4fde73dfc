//! Threads for work that may block, which the event loop must not do itself.
//!
//! The work in one queue runs in order, and a queue that is stuck holds up no other. Threads are
//! started as the queues need them, and the one or two that are kept sleep without a timer.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::service::binder::Caller;
use crate::service::lock;

/// Steady traffic uses one thread for the disk and one for a client.
const IDLE_THREADS: usize = 2;

/// A queue of work, named after what that work may have to wait for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum WorkQueue {
    /// The platform's database.
    Disk,
    /// A client, whose callback may not return.
    Client(Caller),
}

type Work = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub(super) struct Workers {
    state: Mutex<Backlogs>,
    posted: Condvar,
    drained: Condvar,
}

#[derive(Default)]
struct Backlogs {
    /// Every queue that has work waiting or running.
    queues: HashMap<WorkQueue, VecDeque<Work>>,
    /// Those of them that have no thread yet.
    unserved: VecDeque<WorkQueue>,
    idle_threads: usize,
}

impl Workers {
    pub(super) fn post(self: &Arc<Self>, queue: WorkQueue, work: impl FnOnce() + Send + 'static) {
        let mut state = lock(&self.state);
        match state.queues.entry(queue) {
            Entry::Occupied(mut backlog) => backlog.get_mut().push_back(Box::new(work)),
            Entry::Vacant(place) => {
                place.insert(VecDeque::from([Box::new(work) as Work]));
                state.unserved.push_back(queue);
            }
        }
        let (unserved, idle_threads) = (state.unserved.len(), state.idle_threads);
        drop(state);
        if unserved > idle_threads {
            let workers = self.clone();
            let thread = std::thread::Builder::new().name("worker".into());
            // The work stays queued, and the next thread to come free takes it.
            if let Err(error) = thread.spawn(move || workers.serve()) {
                log::error!("cannot start a thread: {error}");
            }
        } else if unserved > 0 {
            self.posted.notify_one();
        }
    }

    /// How many pieces of work wait in `queue`.
    pub(super) fn backlog(&self, queue: WorkQueue) -> usize {
        lock(&self.state).queues.get(&queue).map_or(0, VecDeque::len)
    }

    /// Waits until all work is done, but no longer than `patience`.
    pub(super) fn drain(&self, patience: Duration) {
        let state = lock(&self.state);
        drop(self.drained.wait_timeout_while(state, patience, |state| !state.queues.is_empty()));
    }

    fn serve(&self) {
        let mut state = lock(&self.state);
        loop {
            while let Some(queue) = state.unserved.pop_front() {
                while let Some(work) = state.queues.get_mut(&queue).and_then(VecDeque::pop_front) {
                    drop(state);
                    work();
                    state = lock(&self.state);
                }
                state.queues.remove(&queue);
            }
            self.drained.notify_all();
            if state.idle_threads >= IDLE_THREADS {
                return;
            }
            state.idle_threads += 1;
            state = self.posted.wait(state).unwrap_or_else(PoisonError::into_inner);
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
    fn a_stuck_queue_keeps_its_order_and_holds_up_no_other() {
        let workers = Arc::new(Workers::default());
        let ((release, released), (done, finished)) = (mpsc::channel::<()>(), mpsc::channel());
        workers.post(WorkQueue::Disk, move || _ = released.recv());
        for (queue, number) in [WorkQueue::Disk; 50].into_iter().zip(0..) {
            let done = done.clone();
            workers.post(queue, move || done.send(number).unwrap());
        }
        for pid in 0..200 {
            let done = done.clone();
            workers.post(WorkQueue::Client(Caller { uid: 0, pid }), move || done.send(-1).unwrap());
            assert_eq!(finished.recv_timeout(PATIENCE), Ok(-1));
        }
        assert!(workers.backlog(WorkQueue::Disk) >= 50);
        drop(release);
        workers.drain(PATIENCE);
        assert_eq!(finished.try_iter().collect::<Vec<_>>(), (0..50).collect::<Vec<_>>());
    }
}
