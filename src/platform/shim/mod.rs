//! The platform on Android: the shim in the phone process, over a private binder interface.
//!
//! This folder is the daemon's side: it implements [`Platform`] by asking the shim, and may use
//! `daemon`, `dispatch` and `service`. The other side, libisms_jni, shares the interface, the
//! [`wire`] types and the [`IntentTable`].

mod admission;
mod intent_table;
mod interface;
mod isms_name;
mod replay;
mod service;
mod task_thread;
mod tasks;
mod wake_lock;
pub mod wire;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

pub use intent_table::IntentTable;
pub use interface::{require_radio, BinderIndex, Binders, IDaemon, IShim, Packet};
pub use interface::{SERVICE_NAME, VERSION};
use isms_name::IsmsName;
pub(crate) use isms_name::ShimWatch;
use wire::{Message, ShimTask};

use crate::daemon::Handle;
use crate::dispatch::{Event, Refusal, ResultCode, Task};
use crate::ids::{MessageId, Sim, Slot, SubscriptionId};
use crate::service::binder::{Binder, Caller, DeathLink, Error, Parcel, Reader, Result};
use crate::service::isms::{
    Admitted, CheckedCall, Intents, Method, Permission, Platform, SendCall,
};
use crate::service::lock;

/// The daemon's view of the phone process, which may not be there.
pub struct Shim {
    handle: Handle,
    name: Arc<IsmsName>,
    tasks: Sender<Task>,
    /// The task thread has given up on a task.
    missed: AtomicBool,
    wants_wake_lock: AtomicBool,
    peer: Mutex<Option<Peer>>,
    intents: Mutex<IntentTable>,
    /// Messages of an earlier daemon, which the store may or may not have kept.
    inherited: Mutex<BTreeSet<i64>>,
    cards: Mutex<BTreeMap<Slot, SubscriptionId>>,
}

struct Peer {
    binder: Binder,
    pid: i32,
    /// The intent tables have been exchanged, so it may be given tasks.
    ready: bool,
    /// Stock Android has SMS, and this shim takes only what the daemon still holds.
    for_leftovers: bool,
    _death: DeathLink,
}

impl Shim {
    /// Starts the platform of the daemon behind `handle`.
    pub fn new(handle: Handle) -> io::Result<Arc<Self>> {
        Self::watching(handle, ShimWatch::default())
    }

    pub(crate) fn watching(handle: Handle, watch: ShimWatch) -> io::Result<Arc<Self>> {
        let (tasks, queue) = mpsc::channel();
        let shim = Arc::new(Self {
            name: IsmsName::new(handle.clone(), watch),
            handle,
            tasks,
            missed: AtomicBool::new(false),
            wants_wake_lock: AtomicBool::new(false),
            peer: Mutex::default(),
            intents: Mutex::default(),
            inherited: Mutex::default(),
            cards: Mutex::default(),
        });
        let weak = Arc::downgrade(&shim);
        thread::Builder::new()
            .name("shim-tasks".into())
            .spawn(move || task_thread::run(&weak, queue))?;
        Ok(shim)
    }

    /// The binder to publish as [`SERVICE_NAME`]. It gives `isms` to the shim that attaches.
    pub fn service(self: &Arc<Self>, isms: Binder) -> Binder {
        Binder::serve::<IDaemon>(service::Server { shim: Arc::clone(self), isms })
    }

    /// With no phone process an app's call fails, and its SmsManager fires the sent intents.
    fn peer(&self) -> Result<Binder> {
        lock(&self.peer).as_ref().map(|peer| peer.binder.clone()).ok_or(Error::Dead)
    }

    fn ready_peer(&self) -> Option<Binder> {
        lock(&self.peer).as_ref().filter(|peer| peer.ready).map(|peer| peer.binder.clone())
    }

    fn on_death(&self, pid: i32) {
        // The peer stays, to be replaced: a link may not be dropped from within its own notice.
        if let Some(peer) = lock(&self.peer).as_mut().filter(|peer| peer.pid == pid) {
            log::warn!("the phone process has died");
            peer.ready = false;
            self.handle.tell(Event::Detached);
            self.name.on_shim_died();
        }
    }

    fn note_card(&self, sim: Sim) {
        let mut cards = lock(&self.cards);
        if cards.insert(sim.slot, sim.subscription) != Some(sim.subscription) {
            self.handle.tell(Event::Subscription(sim));
        }
    }

    fn admitted(&self, admission: wire::Admission, packet: &Packet) -> Admitted {
        let admitted = admission.admitted(&packet.binders);
        // This may be newer than the shim's last word on the slot.
        self.note_card(admitted.sim);
        admitted
    }

    fn ask(&self, job: &ShimTask, binders: Binders) -> Result<Packet> {
        perform(&self.peer()?, &Packet::new(job, binders)?)
    }

    fn queue(&self, task: Task) {
        // The task thread lives as long as this does.
        let _ = self.tasks.send(task);
    }

    /// Forgets a message that was held, and will not be accepted.
    fn abort(&self, id: MessageId) {
        lock(&self.intents).release(id.0);
        self.queue(Task::Release(id));
        self.correct_wake_lock(false);
    }

    fn fire_all<'a>(&self, intents: impl Iterator<Item = &'a Binder>, code: i32, extras: bool) {
        let mut binders = Binders::default();
        let intents = intents.filter_map(|intent| binders.add(Some(intent))).collect();
        let fire = ShimTask::Fire(wire::Fire { intents, code, extras, unknown: false });
        if let Err(why) = self.ask(&fire, binders) {
            log::warn!("cannot fire an intent: {why}");
        }
    }
}

fn perform(peer: &Binder, job: &Packet) -> Result<Packet> {
    peer.call::<IShim, _>(IShim::PERFORM, &job.write(Parcel::new()), Packet::read)
}

impl Platform for Shim {
    fn admit(&self, caller: Caller, call: SendCall) -> Result<Vec<Admitted>> {
        let answer = self.replay(caller, call.method.code(), &call.to_parcel())?;
        answer.replayed.reply().map(|_| self.admitted_by(answer))
    }

    fn admit_and_hold(&self, caller: Caller, call: SendCall) -> Result<CheckedCall> {
        self.replay_send(caller, &call)
    }

    fn hold(&self, _: Caller, MessageId(id): MessageId, intents: &Intents) -> Result<()> {
        let mut table = lock(&self.intents);
        table.open(id, intents);
        let (held, binders) = table.export(id).ok_or(Error::Dead)?;
        drop(table);
        self.ask(&ShimTask::Hold(held), binders)
            .map(drop)
            .inspect_err(|_| self.abort(MessageId(id)))
    }

    fn accept(&self, MessageId(id): MessageId) {
        lock(&self.intents).accept(id);
        // A shim that misses this has died, and the next is given the whole table.
        let answer = self.ask(&ShimTask::Accept(Message { id }), Binders::default());
        self.correct_wake_lock(answer.is_ok());
    }

    fn refuse(&self, _: Caller, held: Option<MessageId>, intents: &Intents, why: &Refusal) {
        if let Some(id) = held {
            self.abort(id);
        }
        // Android has no tracker, and so no extras, for a message that it cannot encode.
        let extras = why.code != ResultCode::GENERIC_FAILURE;
        self.fire_all(intents.sent.iter().flatten(), why.code.0, extras);
    }

    fn fire(&self, _: Caller, intent: &Binder, code: i32) {
        self.fire_all([intent].into_iter(), code, false);
    }

    fn perform(&self, task: Task) {
        match task {
            Task::WakeLock(held) => self.want_wake_lock(held),
            task => self.queue(task),
        }
    }

    fn require(&self, caller: Caller, permission: Permission) -> Result<()> {
        let name = match permission {
            Permission::Dump => "android.permission.DUMP",
            Permission::ModifyPhoneState => "android.permission.MODIFY_PHONE_STATE",
            Permission::Inject(subscription) => {
                // Injecting nothing, in no format, meets Android's own check and has no effect.
                let mut nothing = Parcel::new();
                nothing.i32(subscription.0).bytes(Some(&[])).str("").pending_intent(None);
                return self
                    .replay(caller, Method::Inject.code(), &nothing)?
                    .replayed
                    .reply()
                    .map(drop);
            }
        };
        // Root has every permission, and may want a dump while the phone process is down.
        if caller.uid == 0 {
            return Ok(());
        }
        let check = wire::PermissionCheck { uid: caller.uid, pid: caller.pid, name: name.into() };
        let answer = self.ask(&ShimTask::Permission(check), Binders::default())?;
        match answer.value::<wire::Verdict>()?.held {
            true => Ok(()),
            false => Err(Error::security(format!("uid {} does not have {name}", caller.uid))),
        }
    }

    fn sim(&self, subscription: SubscriptionId) -> Option<Sim> {
        let cards = lock(&self.cards);
        let sims = || cards.iter().map(|(&slot, &subscription)| Sim { slot, subscription });
        let present = || sims().filter(|sim| sim.subscription != SubscriptionId::INVALID);
        // As Android does, take the default phone for a subscription that is in no slot.
        let named = present().find(|sim| sim.subscription == subscription);
        named.or_else(|| present().next()).or_else(|| sims().next())
    }

    fn forward(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        self.replay_other(caller, code, &data.rest()?)
    }
}

// Names of release 0.1.0.
#[doc(hidden)]
pub use crate::aliases::platform_shim::*;
