//! The `isms` service: the interface through which every app's SmsManager sends.
//!
//! It decodes each call, has the [`Platform`] check it, and gives the message to the daemon. It may
//! use `binder`, `daemon` and what lies below them, but no particular platform.

mod call;
mod method;
mod platform;
mod send_call;

use std::io::Write;
use std::sync::Arc;

pub use call::{Call, SimCall};
pub use method::Method;
pub use platform::{Admitted, CheckedCall, Permission, Platform};
pub(crate) use send_call::VALIDITY_MINUTES;
pub use send_call::{Draft, Intents, Payload, SendCall};

use super::binder::{Binder, Caller, Error, Interface, Parcel, Reader, Result, Service};
use crate::daemon::{Handle, Stopped};
use crate::dispatch::{Event, InboundResult, Outgoing, Refusal, ResultCode, Route};
use crate::ids::{MessageId, SubscriptionId, Uid};
use crate::pdu::Number;

/// The name under which the service is found.
pub const SERVICE_NAME: &str = "isms";

/// The argument that makes `dump` print the status as JSON.
pub const DUMP_JSON: &str = "--json";

/// Android 15's ISms, as `aidl/` declares it.
pub struct ISms;

impl Interface for ISms {
    const DESCRIPTOR: &'static str = "com.android.internal.telephony.ISms";
}

/// The ISms binder of the daemon behind `handle`.
pub fn serve(handle: Handle, platform: Arc<dyn Platform>) -> Binder {
    Binder::serve::<ISms>(IsmsService { handle, platform })
}

impl From<Stopped> for Error {
    fn from(_: Stopped) -> Self {
        Self::Dead
    }
}

struct IsmsService {
    handle: Handle,
    platform: Arc<dyn Platform>,
}

impl Service for IsmsService {
    fn transact(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        if !Method::from_code(code).is_some_and(Method::is_dispatcher_work) {
            return self.platform.forward(caller, code, data);
        }
        let mut reply = Parcel::reply();
        match Call::decode(code, data)? {
            Call::Send(call) => {
                let mut checked = self.platform.admit_and_hold(caller, *call)?;
                for message in checked.admitted {
                    submit(&self.handle, &*self.platform, caller, message, checked.held.take())?;
                }
                reply = checked.reply;
            }
            Call::Inject { subscription, pdu, format, intent } => {
                self.platform.require(caller, Permission::Inject(subscription))?;
                let format = format.and_then(|name| name.parse().ok());
                let result = match (self.platform.sim(subscription), format, pdu) {
                    (Some(sim), Some(format), Some(pdu)) => self.handle.inject(sim, format, pdu)?,
                    _ => InboundResult::GenericError,
                };
                if let Some(intent) = intent {
                    self.platform.fire(caller, &intent, result as i32);
                }
            }
            Call::IsImsSupported(subscription) => {
                reply.bool(self.ims_route(subscription)?.is_some());
            }
            Call::GetImsFormat(subscription) => {
                reply.str(self.ims_route(subscription)?.map_or("unknown", |ims| ims.format.name()));
            }
            Call::OverrideStorage(subscription, available) => {
                self.platform.require(caller, Permission::ModifyPhoneState)?;
                if let Some(sim) = self.platform.sim(subscription) {
                    self.handle.tell(Event::StorageOverride(sim.slot, available));
                }
            }
            _ => return Err(Error::UnknownMethod),
        }
        Ok(reply)
    }

    fn dump(&self, caller: Caller, args: &[String], out: &mut dyn Write) -> std::io::Result<()> {
        let allowed = self.platform.require(caller, Permission::Dump);
        match allowed.and_then(|()| Ok(self.handle.status()?)) {
            Ok(status) if args.iter().any(|arg| arg == DUMP_JSON) => {
                writeln!(out, "{}", serde_json::to_string(&status)?)
            }
            Ok(status) => write!(out, "ismsd {}\n{status}", env!("CARGO_PKG_VERSION")),
            Err(error) if error.exception().is_some() => {
                writeln!(out, "Permission Denial: {error}")
            }
            Err(error) => writeln!(out, "Cannot dump: {error}"),
        }
    }
}

impl IsmsService {
    /// The route of a subscription's messages, if it is over IMS.
    fn ims_route(&self, subscription: SubscriptionId) -> Result<Option<Route>> {
        let Some(sim) = self.platform.sim(subscription) else { return Ok(None) };
        Ok(Some(self.handle.route(sim.slot)?).filter(|route| route.ims))
    }
}

/// Gives the dispatcher a message that the platform has admitted. Its intents hear of a refusal.
pub(crate) fn send(
    handle: &Handle,
    platform: &dyn Platform,
    caller: Caller,
    message: Admitted,
) -> Result<()> {
    submit(handle, platform, caller, message, None).map(drop)
}

/// What the dispatcher made of a message.
pub(crate) enum Acceptance {
    /// The message is on disk under this id.
    Accepted(MessageId),
    /// The message will not go, and its sent intents have been fired.
    Refused(Refusal),
    /// The daemon stopped before it answered.
    Unknown,
}

/// As [`send`], for a caller that wants to know what became of the message, or whose intents the
/// platform has already `held`.
pub(crate) fn submit(
    handle: &Handle,
    platform: &dyn Platform,
    caller: Caller,
    message: Admitted,
    held: Option<MessageId>,
) -> Result<Acceptance> {
    let Admitted { sim, package, draft, terms } = message;
    let refuse = |held, intents: &Intents, why: Refusal| {
        log::info!("refused a message from uid {}: {}", caller.uid, why.code);
        platform.refuse(caller, held, intents, &why);
        Acceptance::Refused(why)
    };
    let (destination, smsc) = match numbers(&draft) {
        Ok(numbers) => numbers,
        Err(why) => return Ok(refuse(held, &draft.intents, why)),
    };
    let Draft { content, options, mut intents, .. } = draft;
    let id = held.unwrap_or_else(|| handle.new_message_id());
    let mut message = Outgoing {
        id,
        sim,
        uid: Uid(caller.uid),
        package,
        destination,
        smsc,
        content,
        wants_report: Vec::new(),
        options,
        terms,
    };
    intents.sent.truncate(message.part_count());
    intents.delivery.truncate(message.part_count());
    message.wants_report = intents.delivery.iter().map(Option::is_some).collect();

    if held.is_none() {
        platform.hold(caller, id, &intents)?;
    }
    let acceptance = match handle.send(message) {
        Ok(Err(why)) => return Ok(refuse(Some(id), &intents, why)),
        Ok(Ok(())) => Acceptance::Accepted(id),
        // A daemon that is stopping may or may not have stored the message. The intents stay
        // held, so that whichever is so, the next daemon gives each part its one result.
        Err(Stopped) => Acceptance::Unknown,
    };
    platform.accept(id);
    Ok(acceptance)
}

/// A draft's destination and service centre.
fn numbers(draft: &Draft) -> std::result::Result<(Number, Option<Number>), Refusal> {
    let parse = |number, code, what| {
        Number::parse(number).map_err(|why| Refusal { code, reason: format!("bad {what}: {why}") })
    };
    let destination = parse(&draft.destination, ResultCode::NULL_PDU, "destination")?;
    let smsc = draft.smsc.as_deref().filter(|smsc| !smsc.is_empty());
    let smsc = smsc.map(|smsc| parse(smsc, ResultCode::INVALID_SMSC_ADDRESS, "service centre"));
    Ok((destination, smsc.transpose()?))
}
