//! The thread that takes the dispatcher's tasks to the shim, one at a time and in order.
//!
//! Its calls are two-way, so a backlog waits here and cannot overflow the phone's binder buffer.

use std::sync::atomic::Ordering;
use std::sync::mpsc::Receiver;
use std::sync::Weak;
use std::thread;
use std::time::Duration;

use super::wire::{Fired, Job, Message, Progress};
use super::{jobs, Packet, Shim};
use crate::dispatch::{CarrierAnswer, Event, Task};
use crate::ids::MessageId;
use crate::service::binder::{Error, Result};
use crate::service::lock;

/// A call fails while the phone's binder buffer is full, which passes.
const ATTEMPTS: usize = 20;
const BETWEEN_ATTEMPTS: Duration = Duration::from_millis(250);

pub(super) fn run(shim: &Weak<Shim>, tasks: Receiver<Task>) {
    while let Ok(first) = tasks.recv() {
        let Some(shim) = shim.upgrade() else { return };
        for task in [first].into_iter().chain(tasks.try_iter()) {
            if let Some(event) = shim.carry(task) {
                shim.handle.tell(event);
            }
        }
        shim.make_up_for_missed_tasks();
    }
}

impl Shim {
    /// Has the shim do a task, and gives the answer if that is known at once. A task that finds
    /// no shim gets none: the dispatcher gives it again to the next.
    fn carry(&self, task: Task) -> Option<Event> {
        match task {
            Task::Result(result) => {
                let part = result.part();
                let fired = self.deliver(&jobs::result(&result))?.and_then(|a| a.value::<Fired>());
                let row = fired.ok().and_then(|fired| fired.row);
                lock(&self.ledger).part(part.message.0, part.index).finish(row);
                Some(Event::ResultFired(part))
            }
            Task::Report(report) => {
                let _ = self.deliver(&jobs::report(&report))?;
                let mut ledger = lock(&self.ledger);
                ledger.part(report.part.message.0, report.part.index).last_report = report.id.0;
                Some(Event::ReportFired(report.id))
            }
            Task::HandOver(message) => {
                let id = message.id;
                match self.deliver(&jobs::hand_over(message))?.and_then(|answer| answer.value()) {
                    Ok(Progress { finished }) => finished.then_some(Event::HandedOver(id)),
                    Err(_) => Some(Event::HandOverFailed(id)),
                }
            }
            Task::OfferToCarrier(message) => {
                let declined = Event::Carrier(message.id, CarrierAnswer::Declined);
                if self.ready_peer().is_none() {
                    return Some(declined);
                }
                self.deliver(&jobs::offer(&message))?.err().map(|_| declined)
            }
            Task::Release(MessageId(id)) => {
                lock(&self.ledger).release(id);
                self.announce(&Job::Release(Message { id }))
            }
            Task::Known(known) => {
                let mut lost = std::mem::take(&mut *lock(&self.inherited));
                known.iter().for_each(|message| _ = lost.remove(&message.0));
                for id in lost {
                    lock(&self.ledger).release(id);
                    self.announce(&Job::Abandon(Message { id }));
                }
                None
            }
            Task::Confirm(message, question) => self.announce(&jobs::confirm(&message, question)),
            Task::Rejected(sim, result) => {
                self.announce(&Job::Rejected { slot: sim.slot.0, result: result as i32 })
            }
            Task::CdmaBroadcast { sim, pdu, .. } => {
                self.announce(&Job::CdmaBroadcast { slot: sim.slot.0, pdu })
            }
            Task::WakeLock(held) => self.announce(&Job::WakeLock { held }),
            // The stock storage monitor keeps that indication, so the bridge never passes it on.
            Task::SimFull(_) => None,
        }
    }

    /// Has the dispatcher give its open tasks again, if one did not reach a shim that is still there.
    fn make_up_for_missed_tasks(&self) {
        let peer = lock(&self.peer);
        if self.missed.swap(false, Ordering::Relaxed) && peer.as_ref().is_some_and(|it| it.ready) {
            self.handle.tell(Event::Attached);
        }
    }

    /// Delivers a job that has no answer of its own.
    fn announce(&self, job: &Job) -> Option<Event> {
        let _ = self.deliver(job);
        None
    }

    /// The shim's answer, or `None` if it cannot be reached.
    fn deliver(&self, job: &Job) -> Option<Result<Packet>> {
        for _ in 0..ATTEMPTS {
            let peer = self.ready_peer()?;
            match Packet::plain(job).and_then(|job| super::perform(&peer, &job)) {
                Ok(answer) => return Some(Ok(answer)),
                Err(Error::Dead) => return None,
                Err(Error::Transport(why)) => log::warn!("cannot reach the shim: {why}"),
                Err(error) => {
                    log::error!("the shim failed a task: {error}");
                    return Some(Err(error));
                }
            }
            thread::sleep(BETWEEN_ATTEMPTS);
        }
        self.missed.store(true, Ordering::Relaxed);
        None
    }
}
