//! The shim's events on their way to one daemon, kept in order until that daemon has taken them.
//!
//! A call to a living daemon fails while its binder buffer is full. The daemon would then wait for
//! ever for a hand-over or an answer that has already happened.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use ismsd::platform::shim::Packet;
use ismsd::service::binder::{Error, Result};
use ismsd::service::lock;

const BETWEEN_ATTEMPTS: Duration = Duration::from_millis(250);

type Transact = dyn Fn(&Packet) -> Result<()> + Send + Sync;

pub struct EventQueue {
    transact: Box<Transact>,
    /// The first is being told. Whoever put it into the empty queue sees the queue emptied.
    waiting: Mutex<VecDeque<Packet>>,
}

impl EventQueue {
    pub fn new(transact: impl Fn(&Packet) -> Result<()> + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self { transact: Box::new(transact), waiting: Mutex::default() })
    }

    /// Tells the daemon at once if it can, and otherwise from a thread, as soon as it can.
    pub fn push(self: &Arc<Self>, event: Packet) {
        let mut waiting = lock(&self.waiting);
        waiting.push_back(event);
        let is_first = waiting.len() == 1;
        drop(waiting);
        if !is_first || self.flush() {
            return;
        }
        let queue = Arc::downgrade(self);
        let retry = move || loop {
            thread::sleep(BETWEEN_ATTEMPTS);
            // A queue that has been dropped was for a daemon that the shim has left.
            let Some(queue) = queue.upgrade() else { return };
            if queue.flush() {
                return;
            }
        };
        if thread::Builder::new().name("ismsd-events".into()).spawn(retry.clone()).is_err() {
            retry();
        }
    }

    /// Says whether the queue is now empty.
    fn flush(&self) -> bool {
        let mut next = lock(&self.waiting).front().cloned();
        while let Some(event) = next {
            match (self.transact)(&event) {
                Err(Error::Transport(why)) => {
                    log::warn!("cannot reach the daemon, and will try again: {why}");
                    return false;
                }
                // The next daemon asks again for whatever it needs.
                Ok(()) | Err(Error::Dead) => {}
                Err(why) => log::error!("the daemon refused an event: {why}"),
            }
            let mut waiting = lock(&self.waiting);
            waiting.pop_front();
            next = waiting.front().cloned();
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    /// Pushes 1, 2 and 3 to a daemon whose first calls fail so, and gives what it heard.
    fn heard_after(failures: Vec<Error>) -> Vec<i32> {
        let (failures, (daemon, heard)) = (Mutex::new(failures), mpsc::channel());
        let queue = EventQueue::new(move |event| match lock(&failures).pop() {
            Some(failure) => Err(failure),
            None => daemon.send(event.value()?).map_err(|_| Error::Dead),
        });
        (1..=3).for_each(|event| queue.push(Packet::plain(&event).unwrap()));
        let mut events = Vec::new();
        while events.last() != Some(&3) {
            events.push(heard.recv_timeout(Duration::from_secs(60)).unwrap());
        }
        events
    }

    #[test]
    fn events_outlast_a_full_buffer_and_keep_their_order() {
        assert_eq!(heard_after(vec![Error::Transport("full".into()); 2]), [1, 2, 3]);
    }

    #[test]
    fn an_event_that_the_daemon_refuses_holds_up_no_other() {
        assert_eq!(heard_after(vec![Error::illegal_argument("bad")]), [2, 3]);
    }
}
