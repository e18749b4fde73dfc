//! The thread that takes the dispatcher's tasks to the shim, one at a time and in order.
//!
//! Its calls are two-way, so a backlog waits here and cannot overflow the phone's binder buffer.

use std::sync::atomic::Ordering;
use std::sync::mpsc::Receiver;
use std::sync::Weak;
use std::thread;
use std::time::Duration;

use super::wire::{Fired, Message, Progress, ShimTask};
use super::{tasks, Packet, Shim};
use crate::dispatch::{CarrierAnswer, Event, Task};
use crate::ids::MessageId;
use crate::service::binder::{Error, Result};
use crate::service::lock;

/// A call fails while the phone's binder buffer is full, which passes.
const ATTEMPTS: usize = 20;
const BETWEEN_ATTEMPTS: Duration = Duration::from_millis(250);

pub(super) fn run(shim: &Weak<Shim>, queue: Receiver<Task>) {
    while let Ok(first) = queue.recv() {
        let Some(shim) = shim.upgrade() else { return };
        for task in [first].into_iter().chain(queue.try_iter()) {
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
                let fired = self.deliver(&tasks::result(&result))?.and_then(|a| a.value::<Fired>());
                let row = fired.ok().and_then(|fired| fired.row);
                lock(&self.intents).part(part.message.0, part.index).finish(row);
                Some(Event::ResultFired(part))
            }
            Task::Report(report) => {
                let _ = self.deliver(&tasks::report(&report))?;
                let mut intents = lock(&self.intents);
                intents.part(report.part.message.0, report.part.index).last_report = report.id.0;
                Some(Event::ReportFired(report.id))
            }
            Task::HandOver(message) => {
                let id = message.id;
                match self.deliver(&tasks::hand_over(message))?.and_then(|answer| answer.value()) {
                    Ok(Progress { finished }) => finished.then_some(Event::HandedOver(id)),
                    Err(_) => Some(Event::HandOverFailed(id)),
                }
            }
            Task::OfferToCarrier(message) => {
                let declined = Event::Carrier(message.id, CarrierAnswer::Declined);
                if self.ready_peer().is_none() {
                    return Some(declined);
                }
                self.deliver(&tasks::offer(&message))?.err().map(|_| declined)
            }
            Task::Release(MessageId(id)) => {
                lock(&self.intents).release(id);
                self.announce(&ShimTask::Release(Message { id }))
            }
            Task::Known(known) => {
                let mut lost = std::mem::take(&mut *lock(&self.inherited));
                known.iter().for_each(|message| _ = lost.remove(&message.0));
                for id in lost {
                    lock(&self.intents).release(id);
                    self.announce(&ShimTask::Abandon(Message { id }));
                }
                None
            }
            Task::Confirm(message, question) => self.announce(&tasks::confirm(&message, question)),
            Task::Rejected(sim, result) => {
                self.announce(&ShimTask::Rejected { slot: sim.slot.0, result: result as i32 })
            }
            Task::CdmaBroadcast { sim, pdu, .. } => {
                self.announce(&ShimTask::CdmaBroadcast { slot: sim.slot.0, pdu })
            }
            Task::WakeLock(_) => {
                self.tell_wake_lock();
                None
            }
            // The stock storage monitor keeps that indication, so the bridge never passes it on.
            Task::SimFull(_) => None,
        }
    }

    /// Has the dispatcher repeat its open tasks, if one did not reach a shim that is still there.
    fn make_up_for_missed_tasks(&self) {
        let peer = lock(&self.peer);
        if self.missed.swap(false, Ordering::Relaxed) && peer.as_ref().is_some_and(|it| it.ready) {
            self.handle.tell(Event::Attached);
        }
    }

    /// Delivers a task that has no answer of its own.
    pub(super) fn announce(&self, task: &ShimTask) -> Option<Event> {
        let _ = self.deliver(task);
        None
    }

    /// The shim's answer, or `None` if it cannot be reached.
    fn deliver(&self, task: &ShimTask) -> Option<Result<Packet>> {
        for _ in 0..ATTEMPTS {
            let peer = self.ready_peer()?;
            match Packet::plain(task).and_then(|task| super::perform(&peer, &task)) {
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
