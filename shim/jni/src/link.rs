//! The link to the daemon.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use ismsd::platform::shim::wire::{Admission, ShimEvent};
use ismsd::platform::shim::{IDaemon, IShim, Packet, SERVICE_NAME, VERSION};
use ismsd::service::binder::{Binder, Connection, DeathLink, Endpoint, Error, Parcel};
use ismsd::service::binder::{Reader, Result};
use ismsd::service::lock;

use crate::bridge::relay::{BridgeEvent, Relayed};
use crate::bridge::Bridge;
use crate::event_queue::EventQueue;
use crate::java::{Classes, Upcalls, WithBinders};
use crate::tasks::Tasks;

pub struct Link {
    java: Arc<Upcalls>,
    tasks: Arc<Tasks>,
    /// The binder through which the daemon reaches `tasks`.
    callback: Binder,
    daemon: Mutex<Option<Daemon>>,
    bridges: Mutex<BTreeMap<u8, Arc<Bridge>>>,
}

struct Daemon {
    binder: Binder,
    events: Arc<EventQueue>,
    _death: DeathLink,
}

impl Link {
    pub fn new(java: Upcalls) -> Self {
        let java = Arc::new(java);
        let tasks = Arc::new(Tasks::new(Arc::clone(&java)));
        let callback = Binder::serve::<IShim>(Arc::clone(&tasks));
        Self { java, tasks, callback, daemon: Mutex::default(), bridges: Mutex::default() }
    }

    pub fn classes(&self) -> &Classes {
        self.java.classes()
    }

    pub fn tasks(&self) -> &Tasks {
        &self.tasks
    }

    /// Returns the daemon's ISms binder.
    pub fn attach(&self) -> Result<Binder> {
        let isms = self.attach_by(IDaemon::ATTACH, |reply| reply.binder())?;
        isms.ok_or(Error::Malformed("the daemon gave no ISms"))
    }

    pub fn attach_for_leftovers(&self) -> Result<()> {
        self.attach_by(IDaemon::ATTACH_FOR_LEFTOVERS, |_| Ok(()))
    }

    pub fn resume(&self) -> Result<()> {
        let daemon = self.daemon()?;
        self.tasks.brief(|event| tell(&daemon, event))
    }

    pub fn hand_back(&self) {
        self.detach();
        self.tasks.abandon_all();
    }

    /// Not through the queue: the sender must hear of a failure, and a repeat could send twice.
    pub fn submit(&self, WithBinders(message, binders): WithBinders<Admission>) -> Result<()> {
        let submit = ShimEvent::Submit { message: Box::new(message) };
        tell(&self.daemon()?, &Packet::new(&submit, binders)?)
    }

    /// With no daemon the event is dropped, since the next one asks again.
    pub fn tell(&self, event: &ShimEvent) -> Result<()> {
        let events = lock(&self.daemon).as_ref().map(|daemon| Arc::clone(&daemon.events));
        if let Some(events) = events {
            events.push(Packet::plain(event)?);
        }
        Ok(())
    }

    /// If the call fails, the socket closes, and the bridge has Java connect again.
    pub fn connect_radio(&self, slot: u8) -> Result<()> {
        let bridge = self.bridge(slot);
        let Some(socket) = bridge.connect().map_err(Error::illegal_state)? else { return Ok(()) };
        let call = Parcel::new().with(|call| call.i32(slot.into()).file(Some(socket.into())));
        self.daemon()?.call::<IDaemon, _>(IDaemon::ATTACH_RADIO, &call, |_| Ok(()))
    }

    pub fn bridge(&self, slot: u8) -> Arc<Bridge> {
        let java = Arc::clone(&self.java);
        let tell_java = move |event| {
            if let Err(why) = relay(&java, slot, event) {
                log::error!("the radio was not told: {why}");
            }
        };
        Arc::clone(lock(&self.bridges).entry(slot).or_insert_with(|| Bridge::new(slot, tell_java)))
    }

    fn attach_by<T>(&self, code: u32, read: fn(&mut Reader<'_>) -> Result<T>) -> Result<T> {
        self.detach();
        let binder = Connection::open(&Endpoint::Kernel(None))?.service(SERVICE_NAME)?;
        let binder = binder.ok_or_else(|| Error::illegal_state("the daemon is not running"))?;
        let call = Parcel::new().with(|call| call.i32(VERSION).binder(Some(&self.callback)));
        let reply = binder.call::<IDaemon, _>(code, &call, read)?;
        let (tasks, daemon) = (Arc::clone(&self.tasks), binder.clone());
        let death = binder.link_to_death(move || tasks.on_daemon_died())?;
        let events = EventQueue::new(move |event| tell(&daemon, event));
        *lock(&self.daemon) = Some(Daemon { binder, events, _death: death });
        Ok(reply)
    }

    fn detach(&self) {
        // It is dropped outside the lock, which its death notice may be waiting for.
        let daemon = lock(&self.daemon).take();
        drop(daemon);
        lock(&self.bridges).values().for_each(|bridge| bridge.hang_up());
    }

    fn daemon(&self) -> Result<Binder> {
        lock(&self.daemon).as_ref().map(|daemon| daemon.binder.clone()).ok_or(Error::Dead)
    }
}

fn tell(daemon: &Binder, event: &Packet) -> Result<()> {
    daemon.call::<IDaemon, _>(IDaemon::TELL, &event.write(Parcel::new()), |_| Ok(()))
}

fn relay(java: &Upcalls, slot: u8, event: BridgeEvent) -> Result<()> {
    let BridgeEvent::Request { ticket, request } = event else { return java.on_hung_up(slot) };
    match request {
        Relayed::Send(part) => java.send(slot, ticket, part),
        Relayed::Acknowledge(ack) => java.acknowledge(slot, ack),
        Relayed::Memory { available } => java.report_memory(slot, ticket, available),
        Relayed::WriteToSim { smsc, pdu } => java.write_to_sim(slot, ticket, smsc, pdu),
        Relayed::Envelope { pdu } => java.send_envelope(slot, ticket, pdu),
    }
}
