//! The server of `IControl`.

use std::sync::{Arc, OnceLock};

use serde_json::{json, Value};

use super::policy::package_of;
use super::Standalone;
use crate::ids::{MessageId, Slot, SubscriptionId};
use crate::service::binder::{Caller, Error, Parcel, Reader, Result, Service};
use crate::service::control::{read_json, with_json, IControl, SimDescription};

/// Gives what the status says about a SIM's modem, if it is one that the daemon drives itself.
type DescribeModem = Box<dyn Fn(Slot) -> Option<Value> + Send + Sync>;

pub(super) struct ControlService {
    pub(super) platform: Arc<Standalone>,
    pub(super) describe_modem: OnceLock<DescribeModem>,
}

impl Service for ControlService {
    fn transact(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        let (platform, reply) = (&self.platform, Parcel::reply());
        let (policy, database) = (&platform.policy, &platform.database);
        match code {
            IControl::DESCRIBE_SIM
            | IControl::ENQUEUE
            | IControl::READ_QUEUE
            | IControl::CANCEL
            | IControl::READ_OWN_SENT => policy.require_sender(caller)?,
            _ => policy.require_admin(caller, "read messages or manage the daemon")?,
        }
        let listener = |data: &mut Reader<'_>| {
            data.binder()?.ok_or_else(|| Error::illegal_argument("the listener is null"))
        };
        match code {
            IControl::GET_STATUS => with_json(reply, &self.status()?),
            IControl::DESCRIBE_SIM => {
                with_json(reply, &self.describe(SubscriptionId(data.i32()?))?)
            }
            IControl::READ_INBOX => with_json(reply, &database.inbox_after(data.i64()?)?),
            IControl::DELETE_FROM_INBOX => {
                let deleted = database.delete_from_inbox(data.i64()?, data.i64()?)?;
                Ok(reply.with(|reply| reply.length(Some(deleted))))
            }
            IControl::READ_SENT | IControl::READ_OWN_SENT => {
                let only = (!policy.is_admin(caller)).then(|| package_of(caller));
                with_json(reply, &database.sent_after(data.i64()?, only.as_deref())?)
            }
            IControl::FOLLOW => platform.follow(caller, listener(data)?).map(|()| reply),
            IControl::ATTACH_PROMPT => {
                platform.attach_prompt(caller, listener(data)?).map(|()| reply)
            }
            IControl::ANSWER => {
                let was_open = platform.answer(MessageId(data.i64()?), data.i32()?.try_into()?)?;
                Ok(reply.with(|reply| reply.bool(was_open)))
            }
            IControl::ENQUEUE => with_json(reply, &platform.enqueue(caller, read_json(data)?)?),
            IControl::READ_QUEUE => {
                with_json(reply, &platform.queue_after(caller, MessageId(data.i64()?))?)
            }
            IControl::CANCEL => with_json(reply, &platform.cancel(caller, MessageId(data.i64()?))?),
            _ => Err(Error::UnknownMethod),
        }
    }
}

impl ControlService {
    /// The dispatcher's status, with what only this platform knows.
    ///
    /// The status is wanted most when the disk is failing, so what cannot be read is null.
    fn status(&self) -> Result<Value> {
        let Standalone { handle, database, receive_hook, .. } = &*self.platform;
        let mut status = serde_json::to_value(handle.status()?).map_err(Error::illegal_state)?;
        let sims = status.get_mut("sims").and_then(|sims| sims.as_array_mut());
        let sims = sims.into_iter().flatten().filter_map(|sim| sim.as_object_mut());
        for (sim, slot) in sims.zip((0..=u8::MAX).map(Slot)) {
            sim.insert("voicemail".into(), database.voicemail(slot).ok().into());
            if let Some(modem) = self.describe_modem.get().and_then(|describe| describe(slot)) {
                sim.insert("modem".into(), modem);
            }
        }
        let runs = database.hook_runs().ok();
        if receive_hook.is_some() || runs.as_ref().is_some_and(|runs| !runs.is_empty()) {
            status["on_receive"] = json!({
                "enabled": receive_hook.is_some(),
                "waiting": runs.as_ref().map(Vec::len),
                "failed": runs.map(|runs| runs.iter().filter(|(_, has_failed)| *has_failed).count()),
            });
        }
        Ok(status)
    }

    fn describe(&self, subscription: SubscriptionId) -> Result<SimDescription> {
        let slot = self.platform.require_sim(subscription)?.slot;
        let sim =
            self.platform.handle.status()?.sims.into_iter().nth(slot.0.into()).unwrap_or_default();
        let languages = self.platform.policy.languages.bits();
        Ok(SimDescription { connected: sim.connected, format: sim.format, languages })
    }
}
