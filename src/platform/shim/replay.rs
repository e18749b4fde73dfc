//! An app's call on its way through the stock SmsController.

use super::wire::{self, Replayed, ShimTask};
use super::{perform, Binders, Packet, Shim};
use crate::ids::{MessageId, SubscriptionId};
use crate::service::binder::{Binder, Caller, Error, Parcel, Result};
use crate::service::isms::{self, Admitted, Call, CheckedCall, Method, Platform, SendCall};
use crate::service::lock;

/// What came of a call, and the packet that has its binders.
pub(super) struct Answer {
    pub replayed: Replayed,
    packet: Packet,
}

impl Shim {
    /// Has the stock SmsController answer a call as if `caller` had made it there.
    pub(super) fn replay(&self, caller: Caller, code: u32, data: &Parcel) -> Result<Answer> {
        replay_on(&self.peer()?, caller, code, data, None)
    }

    pub(super) fn admitted_by(&self, Answer { replayed, packet }: Answer) -> Vec<Admitted> {
        replayed.admitted.into_iter().map(|message| self.admitted(message, &packet)).collect()
    }

    /// Replays a send, and has both processes hold its intents.
    pub(super) fn replay_send(&self, caller: Caller, call: &SendCall) -> Result<CheckedCall> {
        let (id, peer) = (self.handle.new_message_id(), self.peer()?);
        let (reply, answer) =
            replay_on(&peer, caller, call.method.code(), &call.to_parcel(), Some(id))
                .and_then(|answer| Ok((answer.replayed.reply_for_app()?, answer)))
                // The shim may be holding the intents, though its answer did not come back.
                .inspect_err(|_| self.abort(id))?;
        let admitted = self.admitted_by(answer);
        let Some(first) = admitted.first() else {
            return Ok(CheckedCall { admitted, held: None, reply });
        };
        lock(&self.intents).open(id.0, &first.draft.intents);
        if self.peer() != Ok(peer) {
            // A new shim has attached, perhaps before there was an entry to give it.
            self.hold(caller, id, &first.draft.intents)?;
        }
        Ok(CheckedCall { admitted, held: Some(id), reply })
    }

    /// Answers a method that is not the dispatcher's work.
    pub(super) fn replay_other(&self, caller: Caller, code: u32, data: &Parcel) -> Result<Parcel> {
        if code == Method::IsSimPickNeeded.code() {
            let call = data.read(|data| Call::decode(code, data));
            if matches!(call, Ok(Call::IsSimPickNeeded(named)) if self.rules_out_sim_pick(named)) {
                return Ok(Parcel::reply().with(|reply| reply.bool(false)));
            }
        }
        let answer = self.replay(caller, code, data)?;
        let reply = answer.replayed.reply_for_app();
        // A vendor's own method may send.
        for message in self.admitted_by(answer) {
            isms::send(&self.handle, self, caller, message)?;
        }
        reply
    }

    /// Android has the user pick a SIM only if there are two cards besides the one that is named.
    /// SmsManager asks before every send, so this spares the phone process a call.
    fn rules_out_sim_pick(&self, subscription: SubscriptionId) -> bool {
        let cards = lock(&self.cards);
        let present = || cards.values().filter(|card| **card != SubscriptionId::INVALID);
        present().count() <= 2 && present().any(|card| *card == subscription)
    }
}

fn replay_on(
    peer: &Binder,
    caller: Caller,
    code: u32,
    data: &Parcel,
    hold_as: Option<MessageId>,
) -> Result<Answer> {
    let mut binders = Binders::default();
    let call = ShimTask::Call(wire::Call::new(caller, code, data, hold_as, &mut binders)?);
    // The app's own exceptions are inside the answer. Any other is not the app's to catch.
    let packet = perform(peer, &Packet::new(&call, binders)?)
        .map_err(|why| Error::Transport(why.to_string()))?;
    Ok(Answer { replayed: packet.value()?, packet })
}
