//! The private `ismsd` service, through which the shim attaches and reports its events.

use std::sync::Arc;

use super::wire::{self, ShimEvent};
use super::{perform, require_radio, IDaemon, Packet, Peer, Shim, VERSION};
use crate::dispatch::{Answer, CarrierAnswer, Event};
use crate::ids::{MessageId, ReceivedId, Sim, Slot, SubscriptionId};
use crate::service::binder::{Binder, Caller, Error, Parcel, Reader, Result, Service};
use crate::service::{isms, lock};

/// `CarrierMessagingService.SEND_STATUS_OK` and `SEND_STATUS_ERROR`.
const CARRIER_SENT: i32 = 0;
const CARRIER_FAILED: i32 = 2;

pub(super) struct Server {
    pub shim: Arc<Shim>,
    pub isms: Binder,
}

impl Service for Server {
    fn transact(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        require_radio(caller)?;
        let mut reply = Parcel::reply();
        match code {
            IDaemon::ATTACH => {
                self.attach(caller, data, false)?;
                self.shim.name.on_given_to_shim();
                reply.binder(Some(&self.isms));
            }
            IDaemon::ATTACH_FOR_LEFTOVERS => self.attach(caller, data, true)?,
            IDaemon::ATTACH_RADIO => {
                self.require_attached(caller)?;
                let slot = data.i32()?.try_into().map_err(|_| Error::Malformed("no such slot"))?;
                let socket = data.file()?.ok_or(Error::Malformed("no socket"))?;
                self.shim.handle.attach_radio(Slot(slot), socket.into());
            }
            IDaemon::TELL => {
                self.require_attached(caller)?;
                self.hear(caller, &Packet::read(data)?)?;
            }
            IDaemon::RETIRE => self.shim.name.give_up("the shim stays out"),
            IDaemon::COUNT_LEFTOVERS => {
                let status = self.shim.handle.status()?;
                let unsent: usize = status.sims.iter().map(|sim| sim.unsent_parts).sum();
                let count = status.undelivered + status.incomplete_parts + unsent;
                reply.i32(count.try_into().unwrap_or(i32::MAX));
            }
            _ => return Err(Error::UnknownMethod),
        }
        Ok(reply)
    }
}

impl Server {
    fn attach(&self, caller: Caller, data: &mut Reader<'_>, for_leftovers: bool) -> Result<()> {
        let version = data.i32()?;
        if version != VERSION {
            let why = format!("the shim speaks version {version}, the daemon {VERSION}");
            return Err(Error::unsupported(why));
        }
        let binder = data.binder()?.ok_or(Error::Malformed("no shim"))?;
        let (shim, pid) = (Arc::downgrade(&self.shim), caller.pid);
        let death = binder.link_to_death(move || {
            if let Some(shim) = shim.upgrade() {
                shim.on_death(pid);
            }
        })?;
        let peer = Peer { binder, pid, ready: false, for_leftovers, _death: death };
        // The earlier one is dropped outside the lock, which its death notice may be waiting for.
        let earlier = lock(&self.shim.peer).replace(peer);
        if earlier.is_some_and(|earlier| earlier.ready) {
            self.shim.handle.tell(Event::Detached);
        }
        log::info!("the shim in process {pid} has attached");
        Ok(())
    }

    /// Other processes run as `radio` too.
    fn require_attached(&self, caller: Caller) -> Result<()> {
        match &*lock(&self.shim.peer) {
            Some(peer) if peer.pid == caller.pid => Ok(()),
            _ => Err(Error::security(format!("process {} has not attached", caller.pid))),
        }
    }

    fn hear(&self, caller: Caller, packet: &Packet) -> Result<()> {
        let shim = &self.shim;
        let event = match packet.value()? {
            ShimEvent::Hold(held) => {
                if lock(&shim.intents).import(&held, &packet.binders) {
                    lock(&shim.inherited).insert(held.id);
                }
                return Ok(());
            }
            ShimEvent::Resume => return self.resume(),
            ShimEvent::Submit { message } => {
                let sender = Caller { uid: message.uid, ..caller };
                return isms::send(&shim.handle, &**shim, sender, shim.admitted(*message, packet));
            }
            ShimEvent::Subscription { slot, subscription } => {
                shim.note_card(Sim {
                    slot: Slot(slot),
                    subscription: SubscriptionId(subscription),
                });
                return Ok(());
            }
            ShimEvent::Withdrawn(message) => Event::Withdrawn(MessageId(message.id)),
            ShimEvent::Storage { full } => Event::StorageFull(full),
            ShimEvent::Answered { id, answer } => Event::Answered(MessageId(id), answer.into()),
            ShimEvent::Carrier { id, status, references } => Event::Carrier(
                MessageId(id),
                match status {
                    CARRIER_SENT => CarrierAnswer::Sent(references),
                    CARRIER_FAILED => CarrierAnswer::Failed,
                    _ => CarrierAnswer::Declined,
                },
            ),
            ShimEvent::HandedOver(message) => Event::HandedOver(ReceivedId(message.id)),
            ShimEvent::HandOverFailed(message) => Event::HandOverFailed(ReceivedId(message.id)),
        };
        shim.handle.tell(event);
        Ok(())
    }

    /// Gives a new shim the intents in flight, and only then the tasks that name them.
    fn resume(&self) -> Result<()> {
        let (shim, peer) = (&self.shim, self.shim.peer()?);
        let ids = lock(&shim.intents).ids();
        for id in ids {
            let Some((held, binders)) = lock(&shim.intents).export(id) else { continue };
            perform(&peer, &Packet::new(&wire::ShimTask::Hold(held), binders)?)?;
        }
        if let Some(peer) = lock(&shim.peer).as_mut() {
            peer.ready = true;
            shim.handle.tell(Event::Attached);
            if peer.for_leftovers {
                // Their other parts will go to stock Android.
                shim.handle.end_incomplete_messages();
            }
        }
        Ok(())
    }
}

impl From<wire::Answer> for Answer {
    fn from(answer: wire::Answer) -> Self {
        match answer {
            wire::Answer::Allow => Self::Allow,
            wire::Answer::Deny => Self::Deny,
            wire::Answer::Never => Self::Never,
        }
    }
}
