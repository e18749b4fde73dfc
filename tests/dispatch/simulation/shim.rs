//! The platform: the shim in the phone process, and its client in the daemon.
//!
//! Both hold each intent, and both drop it when it is fired. Firing is one binder call, and is
//! taken as one step.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use ismsd::dispatch::{Answer, CarrierAnswer, Delivery, Event, Outgoing, Task};
use ismsd::ids::{MessageId, PartId};

use super::judge::Judge;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Intent {
    Sent,
    Delivery,
}

#[derive(Default)]
pub struct Shim {
    pub attached: bool,
    pub tasks: VecDeque<Task>,
    pub events: Vec<Event>,
    pub wake_lock: bool,
    in_phone: BTreeSet<(PartId, Intent)>,
    in_daemon: BTreeSet<(PartId, Intent)>,
    /// The messages that were held at the time of attaching.
    inherited: BTreeSet<MessageId>,
}

impl Shim {
    pub fn hold(&mut self, message: &Outgoing) {
        for index in 0..message.part_count() as u8 {
            let part = PartId { message: message.id, index };
            let intents = [(part, Intent::Sent), (part, Intent::Delivery)];
            self.in_phone.extend(intents);
            self.in_daemon.extend(intents);
        }
    }

    pub fn daemon_died(&mut self, judge: &mut Judge) {
        let held = std::mem::take(&mut self.in_daemon);
        held.difference(&self.in_phone).for_each(|(part, _)| judge.intents_lost(part.message));
        self.detach();
    }

    pub fn phone_died(&mut self, judge: &mut Judge) {
        let held = std::mem::take(&mut self.in_phone);
        held.difference(&self.in_daemon).for_each(|(part, _)| judge.intents_lost(part.message));
        self.detach();
    }

    pub fn attach(&mut self) {
        self.attached = true;
        self.in_phone.extend(&self.in_daemon);
        self.in_daemon.extend(&self.in_phone);
        self.inherited = self.in_phone.iter().map(|(part, _)| part.message).collect();
    }

    pub fn holds_nothing(&self) -> bool {
        self.in_phone.is_empty()
    }

    /// Does the next task.
    pub fn work(&mut self, rng: &mut Rng, judge: &mut Judge, unkind: bool) -> bool {
        let Some(task) = self.tasks.pop_front() else { return false };
        match task {
            Task::Result(result) => {
                if self.drop_intent(result.part(), Intent::Sent) {
                    judge.result(result.part(), result.outcome.code, result.outcome.unknown);
                }
                self.events.push(Event::ResultFired(result.part()));
            }
            Task::Report(report) => {
                if report.delivery != Delivery::Pending
                    && self.drop_intent(report.part, Intent::Delivery)
                {
                    judge.final_report(report.part, report.status);
                }
                self.events.push(Event::ReportFired(report.id));
            }
            Task::HandOver(message) if unkind && rng.u8(..8) == 0 => {
                self.events.push(Event::HandOverFailed(message.id));
            }
            Task::HandOver(message) => {
                judge.handed_over(&message);
                self.events.push(Event::HandedOver(message.id));
            }
            Task::Confirm(message, _) => {
                let answer = if rng.bool() { Answer::Allow } else { Answer::Deny };
                self.events.push(Event::Answered(message.id, answer));
            }
            Task::OfferToCarrier(message) if rng.bool() => {
                judge.sent_by_carrier(&message);
                self.events.push(Event::Carrier(message.id, CarrierAnswer::Sent(Vec::new())));
            }
            Task::OfferToCarrier(message) => {
                self.events.push(Event::Carrier(message.id, CarrierAnswer::Declined));
            }
            Task::Release(id) => self.release(id, |_| {}),
            Task::Known(known) => {
                for id in std::mem::take(&mut self.inherited) {
                    if !known.contains(&id) {
                        self.release(id, |part| judge.orphaned(part));
                    }
                }
            }
            Task::WakeLock(held) => self.wake_lock = held,
            _ => {}
        }
        true
    }

    fn release(&mut self, id: MessageId, mut unfired: impl FnMut(PartId)) {
        let intents: Vec<_> =
            self.in_phone.iter().filter(|(part, _)| part.message == id).copied().collect();
        for (part, intent) in intents {
            self.drop_intent(part, intent);
            if intent == Intent::Sent {
                unfired(part);
            }
        }
    }

    fn drop_intent(&mut self, part: PartId, intent: Intent) -> bool {
        self.in_daemon.remove(&(part, intent));
        self.in_phone.remove(&(part, intent))
    }

    fn detach(&mut self) {
        (self.attached, self.wake_lock) = (false, false);
        self.tasks.clear();
        self.events.clear();
    }
}
