//! Joins the state machines, and routes each input to the one that it concerns.

use super::context::Context;
use super::purpose::{CardStep, Purpose};
use super::radio::{Radios, Response};
use super::receive::InboundSmsHandler;
use super::send::OutboundSmsHandler;
use super::status_reports::StatusReports;
use super::{
    Bookkeeping, Cancellation, Commit, Event, Input, Limits, NotQueued, Output, QueuedMessage,
    RadioFailure, Route, Saved, SimStatus, Status, Stored, Task,
};
use crate::ids::{MessageId, ReceivedId, Slot, Uid};
use crate::pdu::cdma::{self, Layout};
use crate::pdu::Format;
use crate::ril::{self, RadioError, Request, Serial, Unsolicited};
use crate::time::{ClockReading, Time};

/// All of the daemon's logic, without its I/O.
///
/// The caller drives it in a loop:
///
/// 1. Give it any number of inputs through [`handle`](Self::handle).
/// 2. While [`poll_commit`](Self::poll_commit) returns a commit, store that, and report the outcome
///    to [`stored`](Self::stored). Give no input between the two calls.
/// 3. Carry out whatever [`poll_output`](Self::poll_output) returns.
/// 4. Sleep until the next input, or until [`poll_timeout`](Self::poll_timeout).
///
/// An output that must not happen before a commit is on disk does not exist until `stored`. Here a
/// text arrives, and is acknowledged and handed over only after its commit:
///
/// ```
/// use ismsd::dispatch::{Body, Dispatcher, Event, Input, Limits, Output, Saved, Stored, Task};
/// use ismsd::ids::Slot;
/// use ismsd::ril::{self, Request, Unsolicited};
/// use ismsd::time::Clock;
///
/// let now = Clock::start().now();
/// let mut disk = Saved::default();
/// let mut dispatcher = Dispatcher::new(now, Limits::default(), disk.clone());
/// dispatcher.handle(now, Input::Platform(Event::Attached));
///
/// let pdu = ismsd::pdu::hex::decode("00040B915155550501F000006221025100000002C834")?;
/// let new_sms = ril::Event::Unsolicited(Unsolicited::NewSms(Some(pdu)));
/// dispatcher.handle(now, Input::Radio(Slot(0), new_sms));
///
/// let commit = dispatcher.poll_commit(now).expect("the text must be stored");
/// while let Some(output) = dispatcher.poll_output() {
///     assert!(matches!(output, Output::Task(Task::Known(_) | Task::WakeLock(true))));
/// }
/// disk.apply(&commit);
/// dispatcher.stored(now, Stored::Yes);
///
/// let Some(Output::Radio(_, _, request)) = dispatcher.poll_output() else { unreachable!() };
/// assert_eq!(request, Request::SmsAcknowledge { success: true, cause: 0 });
/// let Some(Output::Task(Task::HandOver(text))) = dispatcher.poll_output() else { unreachable!() };
/// assert_eq!((text.from.as_str(), text.body), ("+15555550100", Body::Text("Hi".into())));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Dispatcher {
    cx: Context,
    radios: Radios,
    outbound: OutboundSmsHandler,
    reports: StatusReports,
    inbound: InboundSmsHandler,
    /// What the platform was last told of the wake lock; `None` if it has just attached.
    wake_lock: Option<bool>,
}

impl Dispatcher {
    /// Takes up where the daemon that left `saved` stopped, without its [`Bookkeeping`]. Times are
    /// then taken for dates.
    pub fn new(now: Time, limits: Limits, saved: Saved) -> Self {
        Self::resume(now, limits, saved, Bookkeeping::default())
    }

    /// Takes up where the daemon that left `saved` and `bookkeeping` stopped.
    pub fn resume(now: Time, limits: Limits, saved: Saved, bookkeeping: Bookkeeping) -> Self {
        let last_received = bookkeeping.last_received(&saved).unwrap_or(ReceivedId(0));
        let Saved { messages, trackers, waits, reports, arrivals, seen, references } = saved;
        let mut cx = Context::new(now, limits, bookkeeping, last_received);
        if cx.bookkeeping.timeline.is_some() {
            cx.journal.touch();
        }
        Self {
            radios: Radios::default(),
            outbound: OutboundSmsHandler::restore(&mut cx, messages, &trackers, references),
            reports: StatusReports::restore(&mut cx, waits.into_values(), reports),
            inbound: InboundSmsHandler::restore(&mut cx, arrivals, seen),
            wake_lock: None,
            cx,
        }
    }

    /// The id from which new messages may be numbered. It follows the time, so that no id is used
    /// again after a restart.
    pub fn first_free_id(&self) -> MessageId {
        let after_saved = self.cx.held_messages().max().map_or(0, |id| id.0.saturating_add(1));
        MessageId(after_saved.max(self.cx.now.0).max(1))
    }

    /// What the store must write together with each commit.
    pub fn bookkeeping(&self) -> &Bookkeeping {
        &self.cx.bookkeeping
    }

    /// Notices whether the date has been set. That changes no age and no deadline, only the dates
    /// that are shown. This counts as an input.
    pub fn follow_date(&mut self, clocks: ClockReading) {
        if self.cx.bookkeeping.timeline.as_mut().is_some_and(|line| line.follow_date(clocks)) {
            self.cx.journal.touch();
        }
    }

    /// Gives no further part to a modem, and says whether a modem still has one.
    pub(crate) fn stop_sending(&mut self, now: Time) -> bool {
        self.cx.stopping = true;
        // If a reboot follows, the time that this daemon spent idle still counts.
        if let Some(timeline) = &mut self.cx.bookkeeping.timeline {
            timeline.measured = now;
            self.cx.journal.touch();
        }
        self.outbound.has_part_in_flight()
    }

    /// Whether a modem has yet to answer for a part, or the platform to confirm a result.
    pub(crate) fn is_finishing_sends(&self) -> bool {
        self.outbound.has_part_in_flight()
            || self.cx.attached && self.outbound.has_result_in_flight()
    }

    /// Takes an input.
    pub fn handle(&mut self, now: Time, input: Input) {
        let cx = &mut self.cx;
        cx.now = now;
        match input {
            Input::Send(ticket, message) => {
                self.outbound.accept(cx, self.radios.get(message.sim.slot), ticket, *message);
            }
            Input::Inject(ticket, sim, format, pdu) => {
                self.inbound.inject(ticket, sim, format, pdu)
            }
            Input::AskRadio(ticket, slot, request) => {
                self.radios.get(slot).request(cx, request, Purpose::Caller(ticket));
            }
            Input::Radio(slot, event) => self.radio_event(slot, event),
            Input::NotWritten(slot, serial) => {
                self.request_ended(slot, serial, RadioFailure::NotConnected.into());
            }
            Input::Platform(event) => self.platform_event(event),
            Input::LowOnSpace(low) => self.inbound.storage.low_on_space = low,
        }
    }

    /// Withdraws a message's unsent parts, which then get their results. This counts as an input.
    ///
    /// If an `owner` is given, the message must be that user's.
    pub fn cancel(
        &mut self,
        now: Time,
        id: MessageId,
        owner: Option<Uid>,
    ) -> Result<Cancellation, NotQueued> {
        self.cx.now = now;
        self.outbound.cancel(&mut self.cx, id, owner)
    }

    /// Stops waiting for missing parts, and hands each incomplete message over as it is. Messages
    /// that the platform turned down are offered again too. This counts as an input.
    pub fn end_incomplete_messages(&mut self, now: Time) {
        self.cx.now = now;
        self.inbound.end_incomplete_messages(&mut self.cx);
    }

    /// Says whether the dispatcher may switch on a radio that it finds off. At first it may not.
    ///
    /// It does so when rild connects, and after the modem has reset. A radio that goes from on to
    /// off was switched off on purpose, and stays off.
    pub fn switch_radios_on(&mut self, allowed: bool) {
        self.cx.may_switch_radios_on = allowed;
    }

    /// Has the dispatcher ask this slot's rild for VOICE_RADIO_TECH, as Android does, to choose
    /// between 3GPP and 3GPP2. If rild refuses, the technology in its registration decides.
    ///
    /// Our own bridges need no such question, as the technology in their registration is right.
    pub fn ask_voice_radio_tech(&mut self, slot: Slot) {
        self.radios.get(slot).asks_voice_radio_tech = true;
    }

    /// Does whatever is due, and returns the changes that must now be stored.
    pub fn poll_commit(&mut self, now: Time) -> Option<Commit> {
        self.cx.now = now;
        self.time_out_requests();
        let Self { cx, radios, outbound, reports, inbound, .. } = self;
        reports.expire(cx);
        inbound.advance(cx, radios, |cx, report| {
            let in_flight = outbound.recipients_in_flight(report.sim.slot);
            reports.receive(cx, report, &in_flight);
        });
        outbound.advance(cx, radios);
        let mut commit = cx.journal.take(now);
        if let Some(Commit { replace: true, changes, .. }) = &mut commit {
            outbound.snapshot(changes);
            reports.snapshot(changes);
            inbound.snapshot(changes);
        }
        self.update_wake_lock(commit.as_ref().is_some_and(|commit| commit.sync));
        commit
    }

    /// Hears what became of the commit that [`poll_commit`](Self::poll_commit) last returned.
    pub fn stored(&mut self, now: Time, stored: Stored) {
        let cx = &mut self.cx;
        cx.now = now;
        cx.journal.stored(now, stored);
        self.outbound.stored(cx, &mut self.radios, stored);
        self.inbound.stored(cx, &mut self.radios, stored);
        self.reports.stored(cx);
    }

    /// The next thing to be done.
    pub fn poll_output(&mut self) -> Option<Output> {
        self.cx.outputs.pop_front()
    }

    /// When the dispatcher next has work to do even without an input; `None` for never.
    pub fn poll_timeout(&self) -> Option<Time> {
        let lapse = Some(self.cx.awake_until)
            .filter(|until| self.wake_lock == Some(true) && *until > self.cx.now);
        let machines = [
            self.cx.journal.deadline(),
            self.outbound.deadline(&self.cx),
            self.reports.deadline(&self.cx),
            self.inbound.deadline(&self.cx),
            lapse,
        ];
        machines.into_iter().chain(self.radios.iter().map(|radio| radio.deadline())).flatten().min()
    }

    /// The route that a message would take now.
    pub fn route(&self, slot: Slot) -> Route {
        self.radios.find(slot).map_or(Route::GSM, |radio| radio.route())
    }

    /// The messages that have a part without a result, oldest first.
    pub fn queue(&self, now: Time) -> Vec<QueuedMessage> {
        self.outbound.queued(now)
    }

    /// Whether the platform has taken everything that has been received.
    pub fn has_handed_over_everything(&self) -> bool {
        !self.inbound.holds_parts()
    }

    /// Queues, counters and recent events.
    pub fn status(&self) -> Status {
        let sims = self.radios.iter().map(|radio| SimStatus {
            sim: radio.sim.slot.number(),
            subscription: radio.sim.subscription.0,
            connected: radio.connected_since().is_some(),
            service: radio.service().into(),
            format: radio.route().format.name().into(),
            ims: radio.route().ims,
            unsent_parts: self.outbound.unsent_parts(radio.sim.slot),
        });
        let no_room = self.radios.iter().any(|radio| !self.inbound.has_room(&self.cx, radio));
        Status {
            sims: sims.collect(),
            storage_full: no_room || self.cx.journal.is_stale(),
            awaited_reports: self.reports.awaited(),
            incomplete_parts: self.inbound.incomplete_parts(),
            undelivered: self.inbound.undelivered(),
            counters: self.cx.counters,
            recent: self.cx.recent_events(),
        }
    }

    fn platform_event(&mut self, event: Event) {
        let cx = &mut self.cx;
        match event {
            Event::Attached => {
                cx.attached = true;
                self.wake_lock = None;
                cx.task(Task::Known(cx.held_messages().collect()));
                self.outbound.attached(cx);
                self.reports.attached(cx);
                self.inbound.attached(cx);
            }
            Event::Detached => cx.attached = false,
            Event::Subscription(sim) => self.radios.get(sim.slot).sim = sim,
            Event::StorageFull(full) => self.inbound.storage.platform_full = full,
            Event::StorageOverride(slot, room) => {
                let radio = self.radios.get(slot);
                radio.room_override = room;
                // The network is told at once, as on Android, because the next override may come
                // before the next commit.
                self.inbound.tell_room(cx, radio);
            }
            Event::ResultFired(part) => self.outbound.result_fired(cx, part),
            Event::ReportFired(id) => self.reports.fired(cx, id),
            Event::Withdrawn(id) => self.outbound.withdraw(cx, id),
            Event::Answered(id, answer) => self.outbound.user_answered(cx, id, answer),
            Event::Carrier(id, answer) => {
                for awaited in self.outbound.carrier_answered(cx, &mut self.radios, id, answer) {
                    self.reports.await_report(cx, awaited);
                }
            }
            Event::HandedOver(id) => self.inbound.handed_over(cx, id),
            Event::HandOverFailed(id) => self.inbound.hand_over_failed(cx, id),
        }
    }

    fn radio_event(&mut self, slot: Slot, event: ril::Event) {
        match event {
            ril::Event::Connected { version } => {
                self.radios.get(slot).connect(&mut self.cx, version)
            }
            ril::Event::Disconnected => {
                self.outbound.radio_lost(slot);
                self.inbound.radio_lost(slot);
                for purpose in self.radios.get(slot).disconnect(&mut self.cx) {
                    self.deliver(slot, purpose, RadioFailure::HungUp.into());
                }
            }
            ril::Event::Reply { serial, error, reply } => {
                let failure = (!error.is_success()).then_some(RadioFailure::Error(error));
                self.request_ended(slot, serial, Response { failure, reply });
            }
            ril::Event::Unsolicited(indication) => self.indication(slot, indication),
        }
    }

    fn indication(&mut self, slot: Slot, indication: Unsolicited) {
        let (cx, radio) = (&mut self.cx, self.radios.get(slot));
        match indication {
            Unsolicited::RadioStateChanged(power) => radio.set_power(cx, power),
            Unsolicited::VoiceRadioTechChanged(technology) => radio.set_technology(technology),
            Unsolicited::VoiceNetworkStateChanged => radio.ask_registration(cx),
            Unsolicited::ImsNetworkStateChanged => radio.ask_ims(cx),
            Unsolicited::NewSms(pdu) => {
                self.inbound.message(radio.sim, Format::Gsm, pdu.unwrap_or_default());
            }
            Unsolicited::CdmaNewSms(message) => {
                let pdu =
                    message.and_then(|m| cdma::Message::from(m).encode(Layout::AndroidPdu).ok());
                self.inbound.message(radio.sim, Format::Cdma, pdu.unwrap_or_default());
            }
            Unsolicited::NewSmsStatusReport(pdu) => {
                self.inbound.status_report(radio.sim, pdu.unwrap_or_default());
            }
            Unsolicited::NewSmsOnSim(record) => self.inbound.message_on_sim(cx, slot, record),
            Unsolicited::SimSmsStorageFull | Unsolicited::CdmaRuimSmsStorageFull => {
                cx.task(Task::SimFull(radio.sim));
            }
            // 3GPP cell broadcast is not SMS: the phone process takes it from the modem itself.
            Unsolicited::NewBroadcastSms(_) | Unsolicited::RilConnected(_) => {}
        }
    }

    fn time_out_requests(&mut self) {
        let mut late = Vec::new();
        for radio in self.radios.iter_mut() {
            let slot = radio.sim.slot;
            late.extend(radio.expire(&mut self.cx).into_iter().map(|purpose| (slot, purpose)));
        }
        for (slot, purpose) in late {
            self.deliver(slot, purpose, RadioFailure::TimedOut.into());
        }
    }

    fn request_ended(&mut self, slot: Slot, serial: Serial, response: Response) {
        if let Some(purpose) = self.radios.get(slot).finish(serial) {
            self.deliver(slot, purpose, response);
        }
    }

    /// Gives the end of a request to whoever made it.
    fn deliver(&mut self, slot: Slot, purpose: Purpose, response: Response) {
        let (cx, radio) = (&mut self.cx, self.radios.get(slot));
        match purpose {
            Purpose::Registration => radio.registration_answered(response),
            Purpose::Power => radio.power_answered(cx, response),
            Purpose::VoiceRadioTech => radio.voice_radio_tech_answered(response),
            Purpose::ImsRegistration => radio.ims_answered(response),
            Purpose::MemoryStatus { is_retry } => {
                radio.memory_status_answered(cx, response, is_retry)
            }
            Purpose::Acknowledge => {}
            Purpose::AcknowledgeWithPdu(success) => {
                // The message is still unacknowledged, and the modem would hold back every other.
                if response.failure == Some(RadioFailure::Error(RadioError::REQUEST_NOT_SUPPORTED))
                {
                    let cause = if success { 0 } else { CardStep::DOWNLOAD_ERROR };
                    radio.request(
                        cx,
                        Request::SmsAcknowledge { success, cause },
                        Purpose::Acknowledge,
                    );
                }
            }
            Purpose::Send(part) => {
                if let Some(awaited) = self.outbound.radio_answered(cx, radio, part, response) {
                    self.reports.await_report(cx, awaited);
                }
                self.reports.send_ended(cx, slot, &self.outbound.recipients_in_flight(slot));
            }
            Purpose::Card(step) => self.inbound.card_answered(cx, radio, step, response),
            Purpose::Caller(ticket) => {
                let answer = response.failure.map_or(Ok(response.reply), Err);
                cx.output(Output::RadioAnswer(ticket, answer));
            }
        }
    }

    /// The device stays awake while a message is in flight, and only then.
    fn update_wake_lock(&mut self, storing: bool) {
        let unanswered =
            self.outbound.has_unfired() || self.reports.has_unfired() || self.inbound.is_offering();
        let needed = storing && !self.cx.journal.is_stale()
            || self.outbound.is_sending()
            || self.inbound.is_joining(&self.cx)
            || self.radios.iter().any(|radio| radio.is_busy())
            || unanswered && self.cx.now < self.cx.awake_until;
        if self.cx.attached && self.wake_lock.replace(needed) != Some(needed) {
            self.cx.task(Task::WakeLock(needed));
        }
    }
}
