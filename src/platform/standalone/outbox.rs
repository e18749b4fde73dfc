//! Checking who may send what, and bringing their results back to the sender.

use super::policy::{is_emergency, package_of, PremiumConsent, ShortCodeCategory};
use super::workers::WorkQueue;
use super::Standalone;
use crate::dispatch::{Content, Event, PartResult, Premium, Record, Refusal, StatusReport};
use crate::dispatch::{ResultCode, Terms};
use crate::ids::{PartId, Sim};
use crate::pdu::{Number, Text};
use crate::service::binder::{Binder, Caller, Error, Result};
use crate::service::intent::{extra, Firing, Value};
use crate::service::isms::{Admitted, Draft, Intents, Method, Payload, SendCall};
use crate::service::lock;

/// What comes before the row in the URI of a sent message.
const URI_PREFIX: &str = "content://sms/";

/// A message's intents, and whose they are.
pub(super) struct CallerIntents {
    pub(super) caller: Caller,
    pub(super) intents: Intents,
}

type Checked<T> = Result<std::result::Result<T, Refusal>>;

impl Standalone {
    /// An error reaches the caller as an exception. A refusal is for its sent intents.
    pub(super) fn check_send(&self, caller: Caller, call: &SendCall) -> Checked<Admitted> {
        self.policy.require_sender(caller)?;
        if !call.persist {
            self.policy.require_admin(caller, "send without leaving a record")?;
        }
        if self.is_stuck(caller) {
            return Err(Error::illegal_state("this client has stopped taking its results"));
        }
        let Some(sim) = self.find_sim(call.subscription) else {
            let reason = self.no_such_sim(call.subscription);
            return Ok(Err(Refusal { code: ResultCode::USER_NOT_ALLOWED, reason }));
        };
        let (package, default_app) = (package_of(caller), self.policy.is_admin(caller));
        let (draft, record) = match self.stored_draft(caller, sim, call)? {
            Some(stored) => stored,
            None if default_app || call.method == Method::SendData => (call.draft(), Record::None),
            None => (call.draft(), Record::Insert),
        };
        let draft = match draft {
            Ok(draft) => draft,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let mut terms =
            Terms { default_app, record, languages: self.policy.languages, ..Terms::default() };
        // If the destination is not a number, the `isms` service refuses it later.
        if let Ok(destination) = Number::parse(&draft.destination) {
            terms.emergency = is_emergency(&destination);
            if !default_app {
                terms.premium = self.premium(&package, &destination);
            }
        }
        Ok(Ok(Admitted { sim, package, draft, terms }))
    }

    /// The failed message that a call names by its URI, if there is one and it is the caller's.
    fn stored_draft(
        &self,
        caller: Caller,
        sim: Sim,
        call: &SendCall,
    ) -> Result<Option<(std::result::Result<Draft, Refusal>, Record)>> {
        let Payload::Stored(Some(uri)) = &call.payload else { return Ok(None) };
        let row = row_of(uri).map(|row| self.database.sent(row)).transpose()?.flatten();
        let Some(row) = row.filter(|row| {
            row.failed && (self.policy.is_admin(caller) || row.package == package_of(caller))
        }) else {
            return Ok(None);
        };
        let text = Text::from(row.text.as_str());
        let content = match call.method {
            Method::SendStoredMultipart => {
                let format = self.handle.route(sim.slot)?.format;
                let parts = crate::pdu::split(&text, format, self.policy.languages);
                parts.map(|parts| Content::Parts(parts.into_owned()))
            }
            _ => Ok(Content::Text(text)),
        };
        let draft = content
            .map_err(|why| Refusal { code: ResultCode::GENERIC_FAILURE, reason: why.to_string() })
            .map(|content| Draft {
                destination: row.to,
                smsc: call.smsc.clone(),
                content,
                options: call.options,
                intents: call.intents.clone(),
            });
        Ok(Some((draft, Record::Update(uri.clone()))))
    }

    fn premium(&self, package: &str, destination: &Number) -> Premium {
        let ask = match self.policy.category(destination) {
            ShortCodeCategory::NotShortCode | ShortCodeCategory::Free => return Premium::Clear,
            ShortCodeCategory::PossiblyPremium => Premium::AskPossible,
            ShortCodeCategory::Premium => Premium::AskCertain,
        };
        match self.database.consent(package) {
            Ok(PremiumConsent::Always) => Premium::Clear,
            Ok(PremiumConsent::Never) => Premium::Never,
            Ok(PremiumConsent::Unknown | PremiumConsent::Ask) | Err(_) => ask,
        }
    }

    pub(super) fn fire_result(&self, result: PartResult) {
        // A sent intent fires only once, so let go of it: its message may await a report for a week.
        let target = self.intent_of(result.part(), |intents, at| intents.sent.get_mut(at)?.take());
        let on_disk = result.message.terms.record != Record::None;
        self.in_order(on_disk, move |this| {
            this.note_failure(&result);
            let uri = this.write_row(&result);
            if let Some((caller, intent)) = target {
                this.post(caller, intent, sent_firing(&result, uri));
            }
            this.handle.tell(Event::ResultFired(result.part()));
        });
    }

    pub(super) fn fire_report(&self, report: StatusReport) {
        let target = self.intent_of(report.part, |intents, at| intents.delivery.get(at)?.clone());
        let on_disk = target.as_ref().is_some_and(|(caller, _)| !self.policy.is_admin(*caller));
        self.in_order(on_disk, move |this| {
            if let Some((caller, intent)) = target {
                let firing = Firing::new(ResultCode::OK.0)
                    .with(extra::PDU, Value::Bytes(report.pdu))
                    .with(extra::FORMAT, Value::Text(report.format.name().into()));
                this.post(caller, intent, firing);
            }
            this.handle.tell(Event::ReportFired(report.id));
        });
    }

    /// Runs `work` now, unless its message gets a row. Then it waits its turn at the disk, so that a
    /// status report cannot overtake the result that is waiting for that row.
    fn in_order(&self, on_disk: bool, work: impl FnOnce(&Self) + Send + 'static) {
        match on_disk {
            true => self.later(WorkQueue::Disk, work),
            false => work(self),
        }
    }

    /// A part has no intent if its sender gave none, or sent it through an earlier daemon.
    fn intent_of(
        &self,
        part: PartId,
        pick: impl FnOnce(&mut Intents, usize) -> Option<Binder>,
    ) -> Option<(Caller, Binder)> {
        let mut held = lock(&self.held);
        let CallerIntents { caller, intents } = held.get_mut(&part.message)?;
        Some((*caller, pick(intents, part.index.into())?))
    }

    fn note_failure(&self, result: &PartResult) {
        if result.outcome.code != ResultCode::OK && result.message.terms.record != Record::None {
            if let Err(why) = self.database.add_failure(result) {
                log::warn!("cannot record why {} failed: {why}", result.message.id);
            }
        }
    }

    /// Records a message whose last part has finished, and gives its URI.
    fn write_row(&self, result: &PartResult) -> Option<String> {
        let failed = result.finish?.any_part_failed;
        let row = match &result.message.terms.record {
            Record::None => return None,
            Record::Insert => self.database.add_sent(&result.message, failed),
            Record::Update(uri) => {
                let row = row_of(uri)?;
                self.database.update_sent(row, result.message.id, failed).map(|()| row)
            }
        };
        let row = row.inspect_err(|why| log::warn!("cannot record {}: {why}", result.message.id));
        Some(format!("{URI_PREFIX}{}", row.ok()?))
    }
}

fn row_of(uri: &str) -> Option<i64> {
    uri.strip_prefix(URI_PREFIX)?.parse().ok()
}

fn sent_firing(result: &PartResult, uri: Option<String>) -> Firing {
    let outcome = result.outcome;
    Firing::new(outcome.code.0)
        .with(extra::FORMAT, Value::Text(outcome.format.name().into()))
        .with(extra::IMS, Value::Bool(outcome.ims))
        .with(extra::URI, uri.map(Value::Text))
        .with(extra::SEND_NEXT, result.send_next().then_some(Value::Bool(true)))
        .with(extra::ERROR_CODE, outcome.error_code.map(Value::Int))
        .with(extra::MESSAGE_ID, result.app_message_id().map(Value::Long))
        .with(extra::OUTCOME_UNKNOWN, outcome.unknown.then_some(Value::Bool(true)))
}
