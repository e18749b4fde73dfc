//! The ISms methods that Android's phone process would answer.

use super::policy::{package_of, PremiumConsent, ShortCodeCategory};
use super::sim_files::SimFiles;
use super::{Standalone, DEFAULT_SIM};
use crate::pdu::Number;
use crate::service::binder::{Caller, Error, Parcel, Result};
use crate::service::isms::Call;
use crate::service::lock;

/// The longest package name that Android allows, and the most that a token's prefixes may take.
const MAX_NAME: usize = 255;
const MAX_PREFIXES: usize = 4096;

impl Standalone {
    pub(super) fn answer_call(&self, caller: Caller, call: Call) -> Result<Parcel> {
        let mut reply = Parcel::reply();
        match call {
            Call::Sim(subscription, call) => {
                self.policy.require_admin(caller, "use the SIM's files")?;
                let slot = self.require_sim(subscription)?.slot;
                reply.append(&SimFiles::open(&self.handle, slot)?.answer(call)?)
            }
            Call::CellBroadcast => {
                self.policy.require_admin(caller, "choose cell broadcasts")?;
                return Err(Error::unsupported(
                    "without Android there is no cell broadcast service",
                ));
            }
            Call::GetPremiumPermission(package) => {
                let package = package.unwrap_or_default();
                if package != package_of(caller) {
                    self.policy.require_admin(caller, "see another sender's premium choice")?;
                }
                reply.i32(self.database.consent(&package)? as i32)
            }
            Call::SetPremiumPermission(package, value) => {
                self.policy.require_admin(caller, "make premium choices")?;
                let consent = PremiumConsent::settable(value).ok_or_else(|| {
                    Error::illegal_argument(format!("a premium choice is 1, 2 or 3, not {value}"))
                })?;
                let package = package.filter(|name| (1..=MAX_NAME).contains(&name.len()));
                let package = package.ok_or_else(|| Error::illegal_argument("no such package"))?;
                self.database.set_consent(&package, consent)?;
                &mut reply
            }
            Call::IsSimPickNeeded(subscription) => {
                reply.bool(self.sim_count > 1 && self.find_sim(subscription).is_none())
            }
            Call::GetPreferredSubscription => reply.i32(DEFAULT_SIM.number().into()),
            Call::IsPromptEnabled => reply.bool(false),
            // An empty Bundle, for which Messaging uses its defaults.
            Call::GetCarrierConfig => reply.bool(true).i32(0),
            Call::CreateToken { package, prefixes, intent, for_package } => {
                if package.is_some_and(|package| package != package_of(caller)) {
                    let own = package_of(caller);
                    return Err(Error::security(format!("the caller's package is {own}")));
                }
                let intent = intent.ok_or_else(|| Error::illegal_argument("the intent is null"))?;
                let prefixes = for_package.then(|| prefixes.unwrap_or_default());
                if prefixes.as_ref().is_some_and(|prefixes| prefixes.len() > MAX_PREFIXES) {
                    let reason = format!("the prefixes take over {MAX_PREFIXES} bytes");
                    return Err(Error::illegal_argument(reason));
                }
                let created = lock(&self.tokens).create(caller, intent, prefixes);
                // Dropping a binder can block, and the event loop takes that lock.
                let (token, _displaced) = created.map_err(Error::illegal_state)?;
                reply.str(&token)
            }
            Call::CheckShortCode(destination) => {
                self.policy.require_sender(caller)?;
                let number = destination.and_then(|number| Number::parse(&number).ok());
                reply.i32(
                    number.map_or(ShortCodeCategory::NotShortCode, |n| self.policy.category(&n))
                        as i32,
                )
            }
            Call::GetWapMessageSize(location) => {
                // Java's NoSuchElementException has no code in a parcel.
                let unknown = || Error::illegal_argument("no MMS notification gave that location");
                let location =
                    location.filter(|location| !location.is_empty()).ok_or_else(unknown)?;
                reply.i64(self.database.mms_size(&location)?.ok_or_else(unknown)?)
            }
            Call::Send(_)
            | Call::Inject { .. }
            | Call::IsImsSupported(_)
            | Call::GetImsFormat(_)
            | Call::OverrideStorage(..) => return Err(Error::UnknownMethod),
        };
        Ok(reply)
    }
}
