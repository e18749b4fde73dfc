//! The platform on Linux. It does what Android's phone process, SMS provider and Messaging app do
//! on a phone: it decides by uid who may send, keeps an inbox in SQLite, and fires intents as plain
//! binder callbacks.
//!
//! [`Server`] is a whole daemon on this platform. The other files each add one group of methods to
//! `Standalone`. This folder may use `service`, `daemon`, `store` and what lies below them.

mod control;
mod database;
mod inbox;
mod listeners;
mod methods;
mod outbox;
mod policy;
mod presentation;
mod queue;
mod receive_hook;
mod server;
mod sim_files;
mod tokens;
mod workers;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

use database::Database;
use listeners::Listeners;
use outbox::CallerIntents;
pub use policy::{BadCodePattern, CodePattern, Policy};
pub(crate) use receive_hook::HookProgram;
use receive_hook::ReceiveHook;
pub use server::{Error, Server};
use tokens::Tokens;
use workers::{WorkQueue, Workers};

use crate::daemon::Handle;
use crate::dispatch::{CarrierAnswer, Event, Refusal, Task};
use crate::ids::{MessageId, Sim, Slot, SubscriptionId};
use crate::service::binder::{self, Binder, Caller, Parcel, Reader, Result};
use crate::service::intent::{extra, Firing, Value};
use crate::service::isms::{Admitted, Call, Intents, Permission, Platform, SendCall};
use crate::service::lock;

/// The SIM for callers that name none.
const DEFAULT_SIM: Slot = Slot(0);
/// `SubscriptionManager.DEFAULT_SUBSCRIPTION_ID`.
const DEFAULT_SUBSCRIPTION: SubscriptionId = SubscriptionId(i32::MAX);
/// A client with this many callbacks waiting counts as stuck.
/// It is twice what one app can have queued.
const STUCK_BACKLOG: usize = 4096;

struct Standalone {
    this: Weak<Self>,
    handle: Handle,
    policy: Policy,
    sim_count: usize,
    database: Arc<Database>,
    receive_hook: Option<ReceiveHook>,
    workers: Arc<Workers>,
    held: Mutex<HashMap<MessageId, CallerIntents>>,
    listeners: Mutex<Listeners>,
    tokens: Mutex<Tokens>,
}

impl Standalone {
    fn new(
        handle: Handle,
        policy: Policy,
        sim_count: usize,
        database: Arc<Database>,
        receive_hook: Option<ReceiveHook>,
    ) -> Arc<Self> {
        Arc::new_cyclic(|this| Self {
            this: this.clone(),
            handle,
            policy,
            sim_count,
            database,
            receive_hook,
            workers: Arc::default(),
            held: Mutex::default(),
            listeners: Mutex::default(),
            tokens: Mutex::default(),
        })
    }

    /// Subscription N is SIM N.
    fn find_sim(&self, subscription: SubscriptionId) -> Option<Sim> {
        let slot = match subscription {
            DEFAULT_SUBSCRIPTION => DEFAULT_SIM,
            _ => Slot::from_number(subscription.0.into())?,
        };
        (usize::from(slot.0) < self.sim_count).then(|| Sim::standalone(slot))
    }

    fn require_sim(&self, subscription: SubscriptionId) -> Result<Sim> {
        let missing = || binder::Error::illegal_argument(self.no_such_sim(subscription));
        self.find_sim(subscription).ok_or_else(missing)
    }

    fn no_such_sim(&self, subscription: SubscriptionId) -> String {
        format!("there is no SIM {}; the daemon has {}", subscription.0, self.sim_count)
    }

    /// Does `work` on a worker thread, in its turn.
    fn later(&self, queue: WorkQueue, work: impl FnOnce(&Self) + Send + 'static) {
        if let Some(this) = self.this.upgrade() {
            self.workers.post(queue, move || work(&this));
        }
    }

    /// Fires an intent, in its turn among its client's callbacks.
    fn post(&self, caller: Caller, intent: Binder, firing: Firing) {
        self.workers.post(WorkQueue::Client(caller), move || {
            match firing.send(&intent) {
                // Like a cancelled PendingIntent, a client that has gone is no fault of ours.
                Ok(()) | Err(binder::Error::Dead) => {}
                Err(error) => log::warn!("an intent of uid {} was not fired: {error}", caller.uid),
            }
        });
    }

    fn is_stuck(&self, caller: Caller) -> bool {
        self.workers.backlog(WorkQueue::Client(caller)) >= STUCK_BACKLOG
    }

    fn release(&self, message: MessageId) {
        lock(&self.listeners).questions.remove(&message);
        // Dropping a binder writes to its owner's socket, which may be full.
        let held = lock(&self.held).remove(&message);
        if let Some(held) = held {
            self.workers.post(WorkQueue::Client(held.caller), move || drop(held));
        }
    }
}

impl Platform for Standalone {
    fn admit(&self, caller: Caller, call: SendCall) -> Result<Vec<Admitted>> {
        let checked = self.check_send(caller, &call)?;
        let admitted = checked.inspect_err(|why| self.refuse(caller, None, &call.intents, why));
        Ok(admitted.into_iter().collect())
    }

    fn hold(&self, caller: Caller, message: MessageId, intents: &Intents) -> Result<()> {
        lock(&self.held).insert(message, CallerIntents { caller, intents: intents.clone() });
        Ok(())
    }

    fn refuse(&self, caller: Caller, held: Option<MessageId>, intents: &Intents, why: &Refusal) {
        let firing = Firing::new(why.code.0).with(extra::REASON, Value::Text(why.reason.clone()));
        for intent in intents.sent.iter().flatten() {
            self.post(caller, intent.clone(), firing.clone());
        }
        if let Some(message) = held {
            self.release(message);
        }
    }

    fn fire(&self, caller: Caller, intent: &Binder, code: i32) {
        self.post(caller, intent.clone(), Firing::new(code));
    }

    fn perform(&self, task: Task) {
        match task {
            Task::Result(result) => self.fire_result(result),
            Task::Report(report) => self.fire_report(report),
            Task::Release(message) => self.release(message),
            Task::Confirm(message, question) => self.ask(&message, question),
            Task::HandOver(received) => self.hand_over(received),
            Task::OfferToCarrier(message) => {
                self.handle.tell(Event::Carrier(message.id, CarrierAnswer::Declined));
            }
            Task::Rejected(sim, why) => log::warn!("{} refused a message: {why:?}", sim.slot),
            Task::SimFull(sim) => log::warn!("{} is full; see `smsctl sim --help`", sim.slot),
            Task::CdmaBroadcast { sim, .. } => log::info!("{}: ignored a broadcast", sim.slot),
            // No intent outlives this process, and nothing here suspends the machine.
            Task::Known(_) | Task::WakeLock(_) => {}
        }
    }

    fn require(&self, caller: Caller, permission: Permission) -> Result<()> {
        let what = match permission {
            Permission::Dump => "dump the daemon",
            Permission::ModifyPhoneState => "change the phone's state",
            Permission::Inject(_) => "inject messages",
        };
        self.policy.require_admin(caller, what)
    }

    fn sim(&self, subscription: SubscriptionId) -> Option<Sim> {
        self.find_sim(subscription)
    }

    fn forward(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        self.answer_call(caller, Call::decode(code, data)?)
    }
}
