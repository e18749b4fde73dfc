//! One SIM's queue. It marks each part on disk before it gives that part to the modem.

use std::collections::BTreeSet;

use super::attempt::{self, Next, Plan};
use super::encode::Encoded;
use super::message::OutboundSms;
use super::order::SendOrder;
use super::references::ReferenceCounters;
use super::state::{Attempt, SendEvent, SendState};
use crate::dispatch::context::{note, Context};
use crate::dispatch::purpose::Purpose;
use crate::dispatch::radio::{Radio, Response};
use crate::dispatch::{journal, AwaitedReport, Holder, References, ResultCode};
use crate::ids::{MessageId, Slot};
use crate::pdu::Format;
use crate::time::Time;

pub(super) struct SimQueue {
    pub references: ReferenceCounters,
    order: SendOrder,
    /// The messages that have a part without a result, by the time of their acceptance.
    pub unfinished: BTreeSet<(Time, MessageId)>,
    /// The messages that have a part with the modem.
    pub in_flight: BTreeSet<MessageId>,
    /// The messages that have outlived a restart of the daemon or of rild. They give the radio time
    /// to find its network again.
    survivors: BTreeSet<MessageId>,
    /// A retry's pause. The whole queue waits, so that nothing overtakes the part.
    paused_until: Option<Time>,
    /// When to look again at a message that could not go.
    look_again: Option<Time>,
}

impl SimQueue {
    pub fn new(cx: &Context, slot: Slot, references: Option<References>) -> Self {
        Self {
            references: ReferenceCounters::new(cx, slot, references),
            order: SendOrder::default(),
            unfinished: BTreeSet::new(),
            in_flight: BTreeSet::new(),
            survivors: BTreeSet::new(),
            paused_until: None,
            look_again: None,
        }
    }

    /// Brings the queue's lists up to date with a message that had the holder `before`.
    pub fn refile(&mut self, sms: &OutboundSms, before: Option<Holder>) {
        let (message, after) = (sms.message(), sms.state().holder());
        match sms.state().is_in_flight() {
            true => self.in_flight.insert(message.id),
            false => self.in_flight.remove(&message.id),
        };
        if before == after {
            return;
        }
        if before == Some(Holder::Queued) {
            self.order.remove(message);
        }
        if after == Some(Holder::Queued) {
            self.order.push(message);
            self.paused_until = self.paused_until.filter(|_| !message.terms.emergency);
        }
        if after.is_some() {
            self.unfinished.insert((sms.accepted.at, message.id));
        } else {
            self.unfinished.remove(&(sms.accepted.at, message.id));
            self.survivors.remove(&message.id);
        }
    }

    /// The daemon or rild has restarted under the messages that are now waiting.
    pub fn note_restart(&mut self) {
        self.survivors = self.unfinished.iter().map(|(_, id)| *id).collect();
    }

    /// The message whose turn it is, if the modem is free.
    pub fn next(&mut self, cx: &Context) -> Option<MessageId> {
        self.paused_until = self.paused_until.filter(|until| *until > cx.now);
        self.look_again = None;
        self.order.front().filter(|_| self.in_flight.is_empty() && self.paused_until.is_none())
    }

    /// Marks the message's next part as given to the modem, or fails the message. Returns `false`
    /// if it does neither, because the radio is not ready.
    pub fn start(&mut self, cx: &mut Context, radio: &Radio, sms: &mut OutboundSms) -> bool {
        let Some((part, before)) = sms.current() else { return false };
        let is_survivor = self.survivors.contains(&part.message);
        let route = match attempt::plan(cx, radio, sms.message(), &before, is_survivor) {
            Plan::Send(route) => route,
            Plan::Wait(until) => {
                self.look_again = until;
                return false;
            }
            Plan::Fail(code) => {
                sms.fail(cx, code.into());
                return true;
            }
        };
        let reference = before
            .reference_in(route.format)
            .unwrap_or_else(|| self.references.take_message_reference(cx, route.format));
        // A new format means new PDUs, under the same concatenation reference.
        let kept = sms.encoded.take().filter(|encoded| encoded.format() == route.format);
        let encoded = kept.map_or_else(|| Encoded::new(&sms.accepted, route.format), Ok);
        let request = encoded.and_then(|encoded| {
            let encoded = sms.encoded.insert(encoded);
            encoded.request(&sms.accepted.message, part.index, route, reference, before.retries > 0)
        });
        match request {
            Ok(request) => {
                let mut tracker = before;
                tracker.give(route, reference);
                sms.track(cx, tracker);
                sms.on(cx, SendEvent::Started(Attempt { route, before }, Box::new(request)));
            }
            Err(error) => {
                let slot = radio.sim.slot;
                note!(cx, Warn, "{slot}: {part} cannot go as {}: {error}", route.format);
                sms.fail(cx, ResultCode::SEND_RETRY_FAILED.into());
            }
        }
        true
    }

    /// A commit with `sms` in it was tried. If it marked a part, gives that to the modem or takes
    /// it back.
    pub fn stored(
        &mut self,
        cx: &mut Context,
        radio: &mut Radio,
        sms: &mut OutboundSms,
        may_go: bool,
    ) {
        let (SendState::Committing(attempt, request), Some((part, _))) =
            (sms.state(), sms.current())
        else {
            return;
        };
        if may_go {
            radio.request(cx, (**request).clone(), Purpose::Send(part));
            sms.on(cx, SendEvent::Written);
        } else {
            sms.set_current(attempt.before);
            sms.on(cx, SendEvent::TakenBack);
            self.in_flight.remove(&part.message);
            self.paused_until = Some(cx.now + journal::RETRY);
        }
    }

    /// The modem has answered, or never will. If a status report is now awaited, returns that.
    pub fn answered(
        &mut self,
        cx: &mut Context,
        radio: &Radio,
        sms: &mut OutboundSms,
        response: Response,
    ) -> Option<AwaitedReport> {
        let SendState::AtModem(attempt) = *sms.state() else { return None };
        let (part, mut tracker) = sms.current()?;
        let next = attempt::judge(cx, radio, sms.message(), attempt, &mut tracker, response);
        if let (Format::Gsm, Some(reference)) = (tracker.format, tracker.reference) {
            self.references.follow(cx, reference);
        }
        match next {
            Next::Finish(result) => sms.end_part(cx, tracker, result),
            Next::Again(pause) => {
                cx.counters.retries += u64::from(tracker.retries > attempt.before.retries);
                note!(cx, Info, "{}: {part} will be tried again", radio.sim.slot);
                sms.track(cx, tracker);
                sms.on(cx, SendEvent::TakenBack);
                self.paused_until = Some(cx.now + pause);
                None
            }
        }
    }

    pub fn deadline(&self, cx: &Context) -> Option<Time> {
        let oldest = self.unfinished.iter().find(|(_, id)| !self.in_flight.contains(id));
        let expiry = oldest.map(|(accepted, _)| *accepted + cx.limits.unsent_lifetime);
        self.paused_until.or(self.look_again).into_iter().chain(expiry).min()
    }
}
