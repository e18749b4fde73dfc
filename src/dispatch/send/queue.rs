//! One SIM's sending: a part at a time, marked on disk before the modem gets it.

use super::attempt::{self, Next, Plan};
use super::encode::Encoded;
use super::job::Job;
use super::lanes::Lanes;
use crate::dispatch::context::{note, Context};
use crate::dispatch::radio::{Purpose, Radio, Response};
use crate::dispatch::{journal, Change, Outgoing, References, ResultCode, Route, SmsTracker, Wait};
use crate::ids::{MessageId, PartId, Slot};
use crate::pdu::Format;
use crate::ril::Request;
use crate::time::Time;

pub(super) struct Queue {
    lanes: Lanes,
    slot: Slot,
    references: References,
    flight: Option<Flight>,
    /// A retry's pause. The whole queue waits, so that nothing overtakes the part.
    paused_until: Option<Time>,
    /// When to look again at a message that could not go.
    look_again: Option<Time>,
}

/// The part that has the modem.
struct Flight {
    part: PartId,
    route: Route,
    before: SmsTracker,
    /// Here until the disk has been told that the part is given.
    request: Option<Request>,
}

impl Queue {
    pub fn new(slot: Slot, references: References) -> Self {
        let lanes = Lanes::default();
        Self { lanes, slot, references, flight: None, paused_until: None, look_again: None }
    }

    /// A first concatenation reference that is unlikely to repeat one from before a reset.
    pub fn fresh(cx: &Context, slot: Slot) -> Self {
        Self::new(slot, References { message: 0, concat: cx.now.0.to_le_bytes()[1], cdma: 1 })
    }

    pub fn new_concat_reference(&mut self, cx: &mut Context) -> u8 {
        let reference = self.references.concat;
        self.references.concat = reference.wrapping_add(1);
        cx.journal.tidy(self.snapshot());
        reference
    }

    pub fn in_flight(&self) -> Option<MessageId> {
        self.flight.as_ref().map(|flight| flight.part.message)
    }

    pub fn push(&mut self, message: &Outgoing) {
        self.lanes.push(message);
        if message.terms.emergency {
            self.paused_until = None;
        }
    }

    pub fn remove(&mut self, message: &Outgoing) {
        self.lanes.remove(message);
    }

    /// The message whose turn it is, if the modem is free.
    pub fn next(&mut self, cx: &Context) -> Option<MessageId> {
        self.paused_until = self.paused_until.filter(|until| *until > cx.now);
        self.look_again = None;
        self.lanes.front().filter(|_| self.flight.is_none() && self.paused_until.is_none())
    }

    /// Marks the message's next part as given, or fails the message, or says `false`: not now.
    pub fn start(&mut self, cx: &mut Context, radio: &Radio, job: &mut Job) -> bool {
        let Some((part, before)) = job.current() else { return false };
        let route = match attempt::plan(cx, radio, job, &before) {
            Plan::Send(route) => route,
            Plan::Wait(until) => {
                self.look_again = Some(until);
                return false;
            }
            Plan::Fail(code) => {
                job.fail(cx, code.into());
                return true;
            }
        };
        let reference = before
            .reference_in(route.format)
            .unwrap_or_else(|| self.new_reference(cx, route.format));
        // A new format means new PDUs, under the same concatenation reference.
        let kept = job.encoded.take().filter(|encoded| encoded.format() == route.format);
        let encoded = kept.map_or_else(|| Encoded::new(&job.accepted, route.format), Ok);
        let request = encoded.and_then(|encoded| {
            let encoded = job.encoded.insert(encoded);
            encoded.request(&job.accepted.message, part.index, route, reference, before.retries > 0)
        });
        match request {
            Ok(request) => {
                let mut tracker = before;
                tracker.give(route, reference);
                job.track(cx, tracker);
                self.flight = Some(Flight { part, route, before, request: Some(request) });
            }
            Err(error) => {
                note!(cx, Warn, "{}: {part} cannot go as {}: {error}", self.slot, route.format);
                job.fail(cx, ResultCode::SEND_RETRY_FAILED.into());
            }
        }
        true
    }

    /// A commit with `job` in it was tried: gives its part to the modem, or takes it back.
    pub fn stored(&mut self, cx: &mut Context, radio: &mut Radio, job: &mut Job, go_ahead: bool) {
        let id = job.message().id;
        let Some(flight) = self.flight.as_mut().filter(|f| f.part.message == id) else { return };
        let Some(request) = flight.request.take() else { return };
        if go_ahead {
            return radio.request(cx, request, Purpose::Send(flight.part));
        }
        job.take_back(flight.before);
        self.flight = None;
        self.paused_until = Some(cx.now + journal::RETRY);
    }

    /// The modem has answered, or never will. If a report is now awaited, returns the wait.
    pub fn answered(
        &mut self,
        cx: &mut Context,
        radio: &Radio,
        job: &mut Job,
        response: Response,
    ) -> Option<Wait> {
        let Flight { part, route, before, .. } = self.flight.take()?;
        let (_, mut tracker) = job.current()?;
        let next =
            attempt::judge(cx, radio, job.message(), (route, before), &mut tracker, response);
        if let (Format::Gsm, Some(reference)) = (tracker.format, tracker.reference) {
            self.follow(cx, reference);
        }
        match next {
            Next::Finish(ending) => job.finish_part(cx, tracker, ending),
            Next::Again(pause) => {
                cx.counters.retries += u64::from(tracker.retries > before.retries);
                note!(cx, Info, "{}: {part}: to be tried again", self.slot);
                job.track(cx, tracker);
                self.paused_until = Some(cx.now + pause);
                None
            }
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.paused_until.or(self.look_again)
    }

    pub fn snapshot(&self) -> Change {
        Change::References(self.slot, self.references)
    }

    fn new_reference(&mut self, cx: &mut Context, format: Format) -> u16 {
        let References { message, cdma, .. } = self.references;
        let reference = match format {
            Format::Gsm => {
                self.references.message = message.wrapping_add(1);
                message.into()
            }
            Format::Cdma => {
                self.references.cdma = cdma.checked_add(1).unwrap_or(1);
                cdma
            }
        };
        cx.journal.tidy(self.snapshot());
        reference
    }

    /// Most modems put their own TP-MR in. Ours follows it, so that a part sent over IMS, where
    /// ours is used, does not repeat one.
    fn follow(&mut self, cx: &mut Context, used: u16) {
        let next = used.to_le_bytes()[0].wrapping_add(1);
        if std::mem::replace(&mut self.references.message, next) != next {
            cx.journal.tidy(self.snapshot());
        }
    }
}
