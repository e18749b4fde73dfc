//! The send queue, for users: adding to it without waiting, listing it and cancelling.

use super::database::{PAGE_BYTES, PAGE_ROWS};
use super::{Standalone, DEFAULT_SUBSCRIPTION};
use crate::dispatch::{Content, Premium, Question, QueuedMessage, Record, Refusal, ResultCode};
use crate::ids::{MessageId, SubscriptionId, Uid};
use crate::pdu::{self, hex, Format, Text};
use crate::service::binder::{Caller, Error, Result};
use crate::service::control::{Cancelled, Enqueued, NewMessage, QueueEntry};
use crate::service::isms::{self, Acceptance, Payload, SendCall, VALIDITY_MINUTES};
use crate::service::lock;

impl Standalone {
    pub(super) fn enqueue(&self, caller: Caller, message: NewMessage) -> Result<Enqueued> {
        let checked = match self.call_for(message)? {
            Ok(call) => self.check_send(caller, &call)?,
            Err(why) => Err(why),
        };
        let mut admitted = match checked {
            Ok(admitted) => admitted,
            Err(why) => return Ok(refused(why, false)),
        };
        if admitted.terms.premium == Premium::Never {
            return Ok(denied(ResultCode::SHORT_CODE_NEVER_ALLOWED, "the user has forbidden it"));
        }
        // Nobody waits for the results, so the record is the only place where they can be seen.
        admitted.terms.record = Record::Insert;
        let (slot, is_checked) = (admitted.sim.slot, !admitted.terms.default_app);
        let parts =
            if let Content::Parts(parts) = &admitted.draft.content { parts.len() } else { 1 };
        let id = match isms::submit(&self.handle, self, caller, admitted, None)? {
            Acceptance::Accepted(id) => id,
            Acceptance::Refused(why) => {
                let queue_full = why.code == ResultCode::LIMIT_EXCEEDED;
                return Ok(refused(why, queue_full));
            }
            Acceptance::Unknown => return Err(Error::Dead),
        };
        // The event loop asks its question in the turn in which it accepts the message. Once it has
        // answered a later call, any denial has been noted.
        if is_checked && self.handle.route(slot).is_ok() {
            if let Some(denial) = self.denial_of(id) {
                return Ok(denial);
            }
        }
        Ok(Enqueued::Queued { id: id.0, parts })
    }

    /// The ISms call that an app would make to send `message`.
    fn call_for(&self, message: NewMessage) -> Result<std::result::Result<SendCall, Refusal>> {
        let subscription =
            message.sim.map_or(DEFAULT_SUBSCRIPTION, |sim| SubscriptionId(sim.into()));
        if message.validity_minutes.is_some_and(|minutes| !VALIDITY_MINUTES.contains(&minutes)) {
            return Err(Error::illegal_argument("the validity is not from 5 minutes to 63 weeks"));
        }
        let payload = match (message.text, message.port, message.data_hex) {
            (Some(text), None, None) => {
                // A SIM that is not there is refused later, with the code that Android gives.
                let route = self.find_sim(subscription).map(|sim| self.handle.route(sim.slot));
                let format = route.transpose()?.map_or(Format::Gsm, |route| route.format);
                match pdu::split(&Text::from(text.as_str()), format, self.policy.languages) {
                    Ok(parts) => Payload::of_parts(parts.into_owned()),
                    Err(why) => {
                        let reason = why.to_string();
                        return Ok(Err(Refusal { code: ResultCode::GENERIC_FAILURE, reason }));
                    }
                }
            }
            (None, Some(port), Some(data)) => Payload::Data(
                port.into(),
                Some(hex::decode(&data).map_err(Error::illegal_argument)?),
            ),
            _ => return Err(Error::illegal_argument("give `text`, or `port` and `data_hex`")),
        };
        let mut call = SendCall::new(subscription, &message.to, payload);
        (call.smsc, call.options.validity_minutes) = (message.smsc, message.validity_minutes);
        Ok(Ok(call))
    }

    fn denial_of(&self, message: MessageId) -> Option<Enqueued> {
        let (_, question) = *lock(&self.listeners).denied.iter().find(|(id, _)| *id == message)?;
        let code = match question {
            Question::RateLimit => ResultCode::LIMIT_EXCEEDED,
            Question::Premium | Question::PossiblyPremium => ResultCode::SHORT_CODE_NOT_ALLOWED,
        };
        Some(denied(code, "no `smsctl prompt` is there to allow it"))
    }

    /// One page of the messages that `caller` may see.
    pub(super) fn queue_after(&self, caller: Caller, after: MessageId) -> Result<Vec<QueueEntry>> {
        let only = self.restriction(caller);
        let mut queue = self.handle.queue()?;
        queue.retain(|message| message.id > after && only.iter().all(|uid| *uid == message.uid));
        queue.sort_by_key(|message| message.id);
        let mut bytes = 0;
        let fits = |entry: &QueueEntry| {
            let has_room = bytes < PAGE_BYTES;
            // JSON may take six bytes for one.
            bytes += entry.text.as_ref().map_or(0, |text| text.len() * 6);
            has_room
        };
        Ok(queue.into_iter().take(PAGE_ROWS).map(entry_for).take_while(fits).collect())
    }

    pub(super) fn cancel(&self, caller: Caller, message: MessageId) -> Result<Option<Cancelled>> {
        let cancellation = self.handle.cancel(message, self.restriction(caller))?;
        Ok(cancellation.ok().map(|done| Cancelled {
            id: message.0,
            parts_cancelled: done.parts_cancelled,
            parts_in_flight: done.parts_in_flight,
        }))
    }

    /// The user to whose messages `caller` is limited. An administrator is not limited.
    fn restriction(&self, caller: Caller) -> Option<Uid> {
        (!self.policy.is_admin(caller)).then_some(Uid(caller.uid))
    }
}

fn refused(Refusal { code, reason }: Refusal, queue_full: bool) -> Enqueued {
    Enqueued::Refused { result: code.0, reason, queue_full }
}

fn denied(code: ResultCode, why: &str) -> Enqueued {
    let reason = format!("{}: {why}", code.meaning().unwrap_or_default());
    refused(Refusal { code, reason }, false)
}

fn entry_for(message: QueuedMessage) -> QueueEntry {
    let (text, port) = match &message.content {
        Content::Text(text) => (Some(text.to_string()), None),
        Content::Parts(parts) => (Some(Text::concat(parts).to_string()), None),
        Content::Data { port, .. } => (None, Some(*port)),
    };
    QueueEntry {
        id: message.id.0,
        package: message.package,
        sim: message.sim.slot.number(),
        to: message.destination.as_str().into(),
        state: message.state.name().into(),
        age_seconds: message.age.as_secs(),
        parts: message.parts,
        parts_sent: message.parts_sent,
        parts_unsent: message.parts_unsent,
        text,
        port,
    }
}
