//! The server of `IControl`.

use std::sync::Arc;

use super::Standalone;
use crate::ids::{MessageId, SubscriptionId};
use crate::service::binder::{Caller, Error, Parcel, Reader, Result, Service};
use crate::service::control::{with_json, IControl, SimDescription};

pub(super) struct Control(pub(super) Arc<Standalone>);

impl Service for Control {
    fn transact(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        let (platform, mut reply) = (&self.0, Parcel::reply());
        match code {
            IControl::DESCRIBE_SIM => platform.policy.require_sender(caller)?,
            _ => platform.policy.require_owner(caller, "read messages or manage the daemon")?,
        }
        let listener = |data: &mut Reader<'_>| {
            data.binder()?.ok_or_else(|| Error::illegal_argument("the listener is null"))
        };
        match code {
            IControl::GET_STATUS => reply = with_json(reply, &self.status()?)?,
            IControl::DESCRIBE_SIM => {
                reply = with_json(reply, &self.describe(SubscriptionId(data.i32()?))?)?;
            }
            IControl::READ_INBOX => {
                reply = with_json(reply, &platform.records.inbox_after(data.i64()?)?)?;
            }
            IControl::DELETE_FROM_INBOX => {
                reply.length(Some(platform.records.delete_from_inbox(data.i64()?, data.i64()?)?));
            }
            IControl::READ_SENT => {
                reply = with_json(reply, &platform.records.sent_after(data.i64()?)?)?;
            }
            IControl::FOLLOW => platform.follow(caller, listener(data)?)?,
            IControl::ATTACH_PROMPT => platform.attach_prompt(caller, listener(data)?)?,
            IControl::ANSWER => {
                reply.bool(platform.answer(MessageId(data.i64()?), data.i32()?.try_into()?)?);
            }
            _ => return Err(Error::UnknownMethod),
        }
        Ok(reply)
    }
}

impl Control {
    /// The daemon's status, with each SIM's voicemail count.
    fn status(&self) -> Result<serde_json::Value> {
        let mut status =
            serde_json::to_value(self.0.handle.status()?).map_err(Error::illegal_state)?;
        let sims = status.get_mut("sims").and_then(|sims| sims.as_array_mut());
        let sims = sims.into_iter().flatten().filter_map(|sim| sim.as_object_mut());
        for (sim, slot) in sims.zip((0..=u8::MAX).map(crate::ids::Slot)) {
            // The status is wanted most when the disk is failing, so that must not stop it.
            sim.insert("voicemail".into(), self.0.records.voicemail(slot).ok().into());
        }
        Ok(status)
    }

    fn describe(&self, subscription: SubscriptionId) -> Result<SimDescription> {
        let slot = self.0.require_sim(subscription)?.slot;
        let sim = self.0.handle.status()?.sims.into_iter().nth(slot.0.into()).unwrap_or_default();
        let languages = self.0.policy.languages.bits();
        Ok(SimDescription { connected: sim.connected, format: sim.format, languages })
    }
}
