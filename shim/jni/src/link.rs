//! The link to the daemon, and Java's orders.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use ismsd::platform::shim::{Binders, IDaemon, IShim, Packet, SERVICE_NAME, VERSION};
use ismsd::service::binder::{Binder, Connection, DeathLink, Endpoint, Error, Parcel, Result};
use ismsd::service::lock;

use crate::bridge::Bridge;
use crate::java::Java;
use crate::protocol::{Attached, Order, Upcall};
use crate::tasks::Tasks;

pub struct Link {
    tasks: Arc<Tasks>,
    /// The binder through which the daemon reaches `tasks`.
    callback: Binder,
    daemon: Mutex<Option<(Binder, DeathLink)>>,
    bridges: Mutex<BTreeMap<u8, Arc<Bridge>>>,
}

impl Link {
    pub fn new(java: Java) -> Arc<Self> {
        let tasks = Arc::new(Tasks::new(java));
        let callback = Binder::serve::<IShim>(Arc::clone(&tasks));
        Arc::new(Self { tasks, callback, daemon: Mutex::default(), bridges: Mutex::default() })
    }

    pub fn obey(&self, order: &Packet) -> Result<Packet> {
        match order.value()? {
            Order::Attach => {
                let mut binders = Binders::default();
                let isms = binders.add(Some(&self.attach()?));
                return Packet::new(&Attached { isms }, binders);
            }
            Order::Resume => self.tasks.brief(|news| self.tell(news))?,
            Order::HandBack => {
                self.detach();
                self.tasks.abandon_all();
            }
            Order::Connect { slot } => self.connect(slot)?,
            Order::Service { slot, service } => self.bridge(slot).set_service(service),
            Order::Arrival { slot, arrival } => self.bridge(slot).arrive(arrival),
            Order::Reply { slot, reply } => self.bridge(slot).reply(reply),
            Order::HandedOver { id } => {
                self.tasks.end_hand_over(id, true);
                self.tell(order)?;
            }
            Order::HandOverFailed { id } => {
                self.tasks.end_hand_over(id, false);
                self.tell(order)?;
            }
            Order::Other => self.tell(order)?,
        }
        Ok(Packet::empty())
    }

    /// Returns the daemon's ISms binder.
    fn attach(&self) -> Result<Binder> {
        self.detach();
        let daemon = Connection::open(&Endpoint::Kernel(None))?.service(SERVICE_NAME)?;
        let daemon = daemon.ok_or_else(|| Error::illegal_state("the daemon is not running"))?;
        let call = Parcel::new().with(|call| call.i32(VERSION).binder(Some(&self.callback)));
        let isms = daemon.call::<IDaemon, _>(IDaemon::ATTACH, &call, |reply| reply.binder())?;
        let tasks = Arc::clone(&self.tasks);
        let death = daemon.link_to_death(move || tasks.on_daemon_died())?;
        *lock(&self.daemon) = Some((daemon, death));
        isms.ok_or(Error::Malformed("the daemon gave no ISms"))
    }

    fn detach(&self) {
        let daemon = lock(&self.daemon).take();
        drop(daemon);
        lock(&self.bridges).values().for_each(|bridge| bridge.hang_up());
    }

    fn connect(&self, slot: u8) -> Result<()> {
        let bridge = self.bridge(slot);
        let Some(socket) = bridge.connect().map_err(Error::illegal_state)? else { return Ok(()) };
        let call = Parcel::new().with(|call| call.i32(slot.into()).file(Some(socket.into())));
        self.call(IDaemon::ATTACH_RADIO, &call)
    }

    fn tell(&self, news: &Packet) -> Result<()> {
        self.call(IDaemon::TELL, &news.write(Parcel::new()))
    }

    fn call(&self, code: u32, call: &Parcel) -> Result<()> {
        let daemon = lock(&self.daemon).as_ref().map(|(daemon, _)| daemon.clone());
        daemon.ok_or(Error::Dead)?.call::<IDaemon, _>(code, call, |_| Ok(()))
    }

    fn bridge(&self, slot: u8) -> Arc<Bridge> {
        let tasks = Arc::clone(&self.tasks);
        let new = || Bridge::new(slot, move |upcall: Upcall| tasks.tell_java(&upcall));
        Arc::clone(lock(&self.bridges).entry(slot).or_insert_with(new))
    }
}
