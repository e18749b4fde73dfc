//! The daemon's tasks. Those that a crash may repeat are checked here, so Java sees each once.

use std::collections::{BTreeSet, VecDeque};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use ismsd::platform::shim::wire::{
    Call, Fire, Fired, Message, PartResult, Progress, Received, Report, ShimEvent, ShimTask,
    Verdict,
};
use ismsd::platform::shim::{require_radio, Binders, IShim, IntentTable, Packet};
use ismsd::service::binder::{Caller, Error, Parcel, Reader, Result, Service};
use ismsd::service::lock;

use crate::cdma;
use crate::java::{Upcalls, WithBinders};

/// How many finished hand-overs are remembered. A daemon repeats only those that it was still
/// waiting for as it died.
const REMEMBERED: usize = 4096;

/// `SmsManager.RESULT_ERROR_GENERIC_FAILURE`.
const GENERIC_FAILURE: i32 = 1;

pub struct Tasks {
    java: Arc<Upcalls>,
    intents: Mutex<IntentTable>,
    /// Messages whose senders have been told of a failure, until a daemon has heard of that.
    withdrawn: Mutex<Vec<i64>>,
    hand_overs: Mutex<HandOvers>,
    /// How many daemons have died.
    deaths: AtomicU32,
}

#[derive(Default)]
struct HandOvers {
    open: BTreeSet<i64>,
    finished: VecDeque<i64>,
}

impl Service for Tasks {
    fn transact(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        // A task can speak for any app. Only the daemon is given this binder, and it runs as radio.
        require_radio(caller)?;
        match code {
            IShim::PERFORM => Ok(self.perform(Packet::read(data)?)?.write(Parcel::reply())),
            _ => Err(Error::UnknownMethod),
        }
    }
}

impl Tasks {
    pub fn new(java: Arc<Upcalls>) -> Self {
        Self {
            java,
            intents: Mutex::default(),
            withdrawn: Mutex::default(),
            hand_overs: Mutex::default(),
            deaths: AtomicU32::new(0),
        }
    }

    pub fn on_daemon_died(&self) {
        self.deaths.fetch_add(1, Ordering::SeqCst);
        let unaccepted = lock(&self.intents).drop_unaccepted();
        lock(&self.withdrawn).extend(unaccepted);
        if let Err(why) = self.java.on_daemon_died() {
            log::error!("the shim was not told of the daemon's death: {why}");
        }
    }

    /// Gives a new daemon what it must know of the messages that earlier ones took.
    pub fn brief(&self, tell: impl Fn(&Packet) -> Result<()>) -> Result<()> {
        // No lock is held over a call, as the daemon may be calling too.
        let withdrawn = lock(&self.withdrawn).clone();
        for &id in &withdrawn {
            tell(&Packet::plain(&ShimEvent::Withdrawn(Message { id }))?)?;
        }
        let ids = lock(&self.intents).ids();
        for id in ids {
            let entry = lock(&self.intents).export(id).filter(|(held, _)| held.accepted);
            if let Some((held, binders)) = entry {
                tell(&Packet::new(&ShimEvent::Hold(held), binders)?)?;
            }
        }
        tell(&Packet::plain(&ShimEvent::Resume)?)?;
        // Last, since a daemon that dies at once may not have stored what it was told.
        lock(&self.withdrawn).retain(|id| !withdrawn.contains(id));
        Ok(())
    }

    pub fn abandon_all(&self) {
        let ids = lock(&self.intents).ids();
        lock(&self.withdrawn).extend(&ids);
        for why in ids.into_iter().filter_map(|id| self.abandon(id).err()) {
            log::error!("a message got no result: {why}");
        }
    }

    pub fn end_hand_over(&self, id: i64, succeeded: bool) {
        let HandOvers { open, finished } = &mut *lock(&self.hand_overs);
        if open.remove(&id) && succeeded {
            finished.truncate(REMEMBERED - 1);
            finished.push_front(id);
        }
    }

    fn perform(&self, packet: Packet) -> Result<Packet> {
        let (task, binders, java) = (packet.value()?, packet.binders, &self.java);
        match task {
            ShimTask::Call(call) => return self.replay(call, binders),
            ShimTask::Permission(check) => {
                let held = java.has_permission(check.name, check.pid, check.uid)?;
                return Packet::plain(&Verdict::from(held));
            }
            ShimTask::FireResult(result) => return Packet::plain(&self.fire_result(result)?),
            ShimTask::HandOver(message) => return Packet::plain(&self.hand_over(message)?),
            ShimTask::Hold(held) => _ = lock(&self.intents).import(&held, &binders),
            ShimTask::Accept(Message { id }) => {
                lock(&self.intents).accept(id);
                java.set_wake_lock(true)?;
            }
            ShimTask::Release(Message { id }) => {
                lock(&self.intents).release(id);
                java.release(id)?;
            }
            ShimTask::Abandon(Message { id }) => self.abandon(id)?,
            ShimTask::Fire(intents) => java.fire(WithBinders(intents, binders))?,
            ShimTask::FireReport(report) => self.fire_report(report)?,
            ShimTask::Confirm(question) => java.confirm(question)?,
            ShimTask::Offer(offer) => java.offer(offer)?,
            ShimTask::Rejected { slot, result } => java.announce_rejection(slot, result)?,
            ShimTask::CdmaBroadcast { slot, pdu } => {
                java.pass_to_cell_broadcast(slot, cdma::broadcast(&pdu)?)?;
            }
            ShimTask::WakeLock { held } => java.set_wake_lock(held)?,
        }
        Ok(Packet::empty())
    }

    fn replay(&self, call: Call, binders: Binders) -> Result<Packet> {
        let (hold_as, deaths) = (call.hold_as, self.deaths.load(Ordering::SeqCst));
        let WithBinders(mut replayed, binders) = self.java.replay(WithBinders(call, binders))?;
        if replayed.exception.is_some() {
            replayed.admitted.clear();
        }
        if let (Some(id), Some(message)) = (hold_as, replayed.admitted.first()) {
            let mut table = lock(&self.intents);
            // If the daemon has died meanwhile, the sender's own SmsManager fires the intents.
            if self.deaths.load(Ordering::SeqCst) == deaths {
                table.open(id, &message.intents(&binders));
            }
        }
        Packet::new(&replayed, binders)
    }

    fn fire_result(&self, mut result: PartResult) -> Result<Fired> {
        let (id, index, mut binders) = (result.id, result.index, Binders::default());
        {
            let mut table = lock(&self.intents);
            let part = table.part(id, index);
            if part.done {
                return Ok(Fired { row: part.row.clone() });
            }
            result.intent = binders.add(part.sent.as_ref());
            // Struck off first, for the daemon may die, and the next ask again, while Java is busy.
            part.finish(None);
        }
        let row = self.java.fire_result(WithBinders(result, binders))?;
        lock(&self.intents).part(id, index).row.clone_from(&row);
        Ok(Fired { row })
    }

    fn fire_report(&self, mut report: Report) -> Result<()> {
        let mut binders = Binders::default();
        {
            let mut table = lock(&self.intents);
            let part = table.part(report.id, report.index);
            if report.report <= part.last_report {
                return Ok(());
            }
            part.last_report = report.report;
            (report.intent, report.row) = (binders.add(part.delivery.as_ref()), part.row.clone());
        }
        self.java.fire_report(WithBinders(report, binders))
    }

    fn hand_over(&self, message: Received) -> Result<Progress> {
        let (id, mut hand_overs) = (message.id, lock(&self.hand_overs));
        let finished = hand_overs.finished.contains(&id);
        if !finished && hand_overs.open.insert(id) {
            drop(hand_overs);
            self.java.hand_over(message).inspect_err(|_| self.end_hand_over(id, false))?;
        }
        Ok(Progress { finished })
    }

    fn abandon(&self, id: i64) -> Result<()> {
        let (unfired, mut binders) = (lock(&self.intents).release(id), Binders::default());
        let intents = unfired.iter().filter_map(|intent| binders.add(Some(intent))).collect();
        let fire = Fire { intents, code: GENERIC_FAILURE, extras: true, unknown: true };
        self.java.fire(WithBinders(fire, binders))?;
        self.java.release(id)
    }
}
