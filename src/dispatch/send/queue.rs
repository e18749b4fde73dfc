//! One SIM's queue. It marks each part on disk before it gives that part to the modem.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::attempt::{self, Next, Plan};
use super::encode::Encoded;
use super::message::OutboundSms;
use super::order::SendOrder;
use super::references::ReferenceCounters;
use super::state::{Attempt, SendEvent, SendState};
use crate::dispatch::context::{note, Context};
use crate::dispatch::purpose::Purpose;
use crate::dispatch::radio::{Radio, Response};
use crate::dispatch::{AwaitedReport, Holder, References, ResultCode, Stored};
use crate::ids::{MessageId, Slot};
use crate::pdu::Format;
use crate::time::Time;

/// However busy its SIM is with other messages, a message waits no longer than this.
const LONGEST_WAIT: Duration = Duration::from_secs(24 * 60 * 60);

/// The store's note of a SIM's last success may lag by this much, which spares a write for each
/// part on a fast modem.
const LAST_SENT_LAG: Duration = Duration::from_millis(100);

/// An emergency text does not wait for the modem's answer to another part, unless the modem
/// already has this many.
const MAX_PARTS_IN_FLIGHT: usize = 8;

pub(super) struct SimQueue {
    slot: Slot,
    pub references: ReferenceCounters,
    order: SendOrder,
    /// The messages that have a part without a result, by the time of their acceptance.
    pub unfinished: BTreeSet<(Time, MessageId)>,
    /// The messages that have a part with the modem.
    pub in_flight: BTreeSet<MessageId>,
    /// The messages that have outlived a restart of the daemon or of rild. They give the radio time
    /// to find its network again.
    survivors: BTreeSet<MessageId>,
    /// When the SIM last sent a part.
    last_sent: Option<Time>,
    /// The same, as a restart may find it in the store.
    last_sent_on_disk: Option<Time>,
    /// When to look again at a message that could not go.
    look_again: Option<Time>,
}

impl SimQueue {
    pub fn new(cx: &Context, slot: Slot, references: Option<References>) -> Self {
        let last_sent = cx.bookkeeping.last_sent.get(&slot).copied();
        Self {
            slot,
            references: ReferenceCounters::new(cx, slot, references),
            order: SendOrder::default(),
            unfinished: BTreeSet::new(),
            in_flight: BTreeSet::new(),
            survivors: BTreeSet::new(),
            last_sent,
            last_sent_on_disk: last_sent,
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

    /// The message whose part may go to the modem now.
    ///
    /// Ordinary parts go one at a time, and nothing overtakes one that pauses before a retry. An
    /// emergency text goes at once, and holds the ordinary ones back until it has finished.
    pub fn next(
        &mut self,
        cx: &Context,
        messages: &BTreeMap<MessageId, OutboundSms>,
    ) -> Option<MessageId> {
        self.look_again = None;
        if cx.stopping || self.in_flight.len() >= MAX_PARTS_IN_FLIGHT {
            return None;
        }
        // A message that waits for the disk keeps its place, but lets the others pass.
        let unblocked = |id| messages.get(&id).filter(|sms| !self.waits_for_disk(cx, sms));
        let mut heads: Vec<_> = self.order.emergencies().filter_map(unblocked).collect();
        if heads.is_empty() && self.in_flight.is_empty() {
            heads.extend(self.order.ordinary().find_map(unblocked));
        }
        for sms in heads {
            match *sms.state() {
                SendState::Pausing(until) if cx.now < until => self.look_again_at(until),
                SendState::Queued | SendState::Pausing(_) => return Some(sms.message().id),
                _ => {}
            }
        }
        None
    }

    /// The messages that have waited too long, oldest first.
    pub fn overdue(&self, cx: &Context) -> Vec<MessageId> {
        let is_late = |at: Time| expiry(cx, at, self.last_sent) <= cx.now;
        self.unfinished.iter().take_while(|(at, _)| is_late(*at)).map(|(_, id)| *id).collect()
    }

    /// The SIM has sent a part, so its waiting messages get their full time again.
    pub fn note_sent(&mut self, cx: &mut Context) {
        self.last_sent = Some(cx.now);
        let Some(&(oldest, _)) = self.unfinished.first() else { return };
        let noted = cx.bookkeeping.last_sent.get(&self.slot).map_or(oldest, |at| oldest.max(*at));
        if cx.now.since(noted) >= LAST_SENT_LAG {
            cx.bookkeeping.last_sent.insert(self.slot, cx.now);
        }
    }

    /// A commit was tried, and the bookkeeping with it.
    pub fn bookkeeping_stored(&mut self, cx: &Context, stored: Stored) {
        if stored != Stored::No {
            self.last_sent_on_disk = cx.bookkeeping.last_sent.get(&self.slot).copied();
        }
    }

    /// Whether the store cannot be written, and holds a copy of the message that a restart would
    /// send. Sending it now could then send it twice. Any other message goes on from memory.
    pub fn waits_for_disk(&self, cx: &Context, sms: &OutboundSms) -> bool {
        cx.journal.is_stale()
            && sms.restart_would_send()
            && cx.now < expiry(cx, sms.accepted.at, self.last_sent_on_disk)
    }

    /// Marks the message's next part as given to the modem, or fails the message. Returns `false`
    /// if it does neither, because the radio is not ready.
    pub fn start(&mut self, cx: &mut Context, radio: &Radio, sms: &mut OutboundSms) -> bool {
        let Some((part, before)) = sms.current() else { return false };
        let is_survivor = self.survivors.contains(&part.message);
        let route = match attempt::plan(cx, radio, sms.message(), &before, is_survivor) {
            Plan::Send(route) => route,
            Plan::Wait(until) => {
                until.into_iter().for_each(|until| self.look_again_at(until));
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
            sms.on(cx, SendEvent::NotStored);
            self.in_flight.remove(&part.message);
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
                sms.on(cx, SendEvent::RetryAt(cx.now + pause));
                None
            }
        }
    }

    pub fn deadline(&self, cx: &Context) -> Option<Time> {
        // A message that expires with a part in flight waits for the modem's answer, not a timer.
        let mut expiries = self.unfinished.iter().map(|(at, _)| expiry(cx, *at, self.last_sent));
        self.look_again.into_iter().chain(expiries.find(|due| *due > cx.now)).min()
    }

    fn look_again_at(&mut self, time: Time) {
        self.look_again = Some(self.look_again.map_or(time, |other| other.min(time)));
    }
}

/// When a message fails: once its SIM has sent nothing for `unsent_lifetime` of its wait.
fn expiry(cx: &Context, accepted: Time, last_sent: Option<Time>) -> Time {
    // It may be days old.
    if cx.bookkeeping.timeline.is_some_and(|timeline| timeline.is_before_gap(accepted)) {
        return accepted;
    }
    let lifetime = cx.limits.unsent_lifetime;
    let idle_since = last_sent.map_or(accepted, |sent| sent.max(accepted));
    (idle_since + lifetime).min(accepted + lifetime.max(LONGEST_WAIT))
}
