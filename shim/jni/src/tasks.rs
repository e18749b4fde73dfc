//! The daemon's jobs. Those that a crash may repeat are checked here, so Java sees each once.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Mutex;

use ismsd::platform::shim::wire::{Fire, Fired, Job, Message, News, PartResult, Progress, Report};
use ismsd::platform::shim::{require_radio, Binders, IShim, Ledger, Packet};
use ismsd::service::binder::{Caller, Error, Parcel, Reader, Result, Service};
use ismsd::service::lock;

use crate::cdma;
use crate::java::Java;
use crate::protocol::Upcall;

/// How many finished hand-overs are remembered. A daemon repeats only those that it was still
/// waiting for as it died.
const REMEMBERED: usize = 4096;

/// `SmsManager.RESULT_ERROR_GENERIC_FAILURE`.
const GENERIC_FAILURE: i32 = 1;

pub struct Tasks {
    java: Java,
    ledger: Mutex<Ledger>,
    /// Messages whose senders saw a daemon die, until the next has been told.
    withdrawn: Mutex<Vec<i64>>,
    hand_overs: Mutex<HandOvers>,
}

#[derive(Default)]
struct HandOvers {
    open: BTreeSet<i64>,
    finished: VecDeque<i64>,
}

impl Service for Tasks {
    fn transact(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        // A job can speak for any app. Only the daemon is given this binder, and it runs as radio.
        require_radio(caller)?;
        match code {
            IShim::PERFORM => Ok(self.perform(&Packet::read(data)?)?.write(Parcel::reply())),
            _ => Err(Error::UnknownMethod),
        }
    }
}

impl Tasks {
    pub fn new(java: Java) -> Self {
        Self {
            java,
            ledger: Mutex::default(),
            withdrawn: Mutex::default(),
            hand_overs: Mutex::default(),
        }
    }

    pub fn tell_java(&self, upcall: &Upcall) {
        if let Err(why) = Packet::plain(upcall).and_then(|upcall| self.java.call(&upcall)) {
            log::error!("Java was not told: {why}");
        }
    }

    pub fn on_daemon_died(&self) {
        let unaccepted = lock(&self.ledger).drop_unaccepted();
        lock(&self.withdrawn).extend(unaccepted);
        self.tell_java(&Upcall::DaemonDied);
    }

    /// Gives a new daemon what it must know of the messages that earlier ones took.
    pub fn brief(&self, tell: impl Fn(&Packet) -> Result<()>) -> Result<()> {
        // No lock is held over a call, as the daemon may be calling too.
        let withdrawn = lock(&self.withdrawn).clone();
        for &id in &withdrawn {
            tell(&Packet::plain(&News::Withdrawn(Message { id }))?)?;
        }
        let ids = lock(&self.ledger).ids();
        for id in ids {
            let entry = lock(&self.ledger).export(id).filter(|(held, _)| held.accepted);
            if let Some((held, binders)) = entry {
                tell(&Packet::new(&News::Hold(held), binders)?)?;
            }
        }
        tell(&Packet::plain(&News::Resume)?)?;
        // Last, since a daemon that dies at once may not have stored what it was told.
        lock(&self.withdrawn).retain(|id| !withdrawn.contains(id));
        Ok(())
    }

    pub fn abandon_all(&self) {
        let ids = lock(&self.ledger).ids();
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

    fn perform(&self, packet: &Packet) -> Result<Packet> {
        match packet.value()? {
            Job::Hold(held) => _ = lock(&self.ledger).import(&held, &packet.binders),
            Job::Accept(Message { id }) => lock(&self.ledger).accept(id),
            Job::Release(Message { id }) => {
                lock(&self.ledger).release(id);
                return self.java.call(packet);
            }
            Job::Abandon(Message { id }) => self.abandon(id)?,
            Job::FireResult(result) => return Packet::plain(&self.fire_result(result)?),
            Job::FireReport(report) => self.fire_report(report)?,
            Job::HandOver(message) => return Packet::plain(&self.hand_over(message.id, packet)?),
            Job::CdmaBroadcast { slot, pdu } => self.tell_java(&cdma::broadcast(slot, &pdu)?),
            _ => return self.java.call(packet),
        }
        Ok(Packet::empty())
    }

    fn fire_result(&self, mut result: PartResult) -> Result<Fired> {
        let (id, index, mut binders) = (result.id, result.index, Binders::default());
        {
            let mut ledger = lock(&self.ledger);
            let part = ledger.part(id, index);
            if part.done {
                return Ok(Fired { row: part.row.clone() });
            }
            result.intent = binders.add(part.sent.as_ref());
            // Struck off first, for the daemon may die, and the next ask again, while Java is busy.
            part.finish(None);
        }
        let fired: Fired =
            self.java.call(&Packet::new(&Job::FireResult(result), binders)?)?.value()?;
        lock(&self.ledger).part(id, index).row.clone_from(&fired.row);
        Ok(fired)
    }

    fn fire_report(&self, mut report: Report) -> Result<()> {
        let mut binders = Binders::default();
        {
            let mut ledger = lock(&self.ledger);
            let part = ledger.part(report.id, report.index);
            if report.report <= part.last_report {
                return Ok(());
            }
            part.last_report = report.report;
            (report.intent, report.row) = (binders.add(part.delivery.as_ref()), part.row.clone());
        }
        self.java.call(&Packet::new(&Job::FireReport(report), binders)?).map(drop)
    }

    fn hand_over(&self, id: i64, packet: &Packet) -> Result<Progress> {
        let mut hand_overs = lock(&self.hand_overs);
        let finished = hand_overs.finished.contains(&id);
        if !finished && hand_overs.open.insert(id) {
            drop(hand_overs);
            self.java.call(packet).inspect_err(|_| self.end_hand_over(id, false))?;
        }
        Ok(Progress { finished })
    }

    fn abandon(&self, id: i64) -> Result<()> {
        let (unfired, mut binders) = (lock(&self.ledger).release(id), Binders::default());
        let intents = unfired.iter().filter_map(|intent| binders.add(Some(intent))).collect();
        let fire = Job::Fire(Fire { intents, code: GENERIC_FAILURE, extras: true, unknown: true });
        self.java.call(&Packet::new(&fire, binders)?)?;
        self.java.call(&Packet::plain(&Job::Release(Message { id }))?).map(drop)
    }
}
