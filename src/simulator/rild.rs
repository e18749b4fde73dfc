//! rild and the modem behind it, as a state machine: requests and commands go in, effects come out.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::card::Card;
use super::delivery_queue::{awaited_ack, DeliveryQueue};
use super::service_centre::{ServiceCentre, SubmittedMessage};
use super::{Ack, Command, CommandError, Config, Fault, FaultPlan, Outcome, Reports};
use super::{ClientEvent, Submission, Vendor};
use crate::ril::{server, BadRequest, BroadcastRange, Family, ImsMessage, ImsRegistration};
use crate::ril::{RadioError, RadioState, RadioTechnology, Registration, Reply, Request};
use crate::ril::{RequestKind, Response, Serial, SimStatus, SmsResult, Unsolicited, WireError};

// The RIL versions in which libril's manners changed.
const GREETS_SINCE: i32 = 6;
const REFUSES_UNKNOWN_SINCE: i32 = 10;
const WAKE_LOCKS_SINCE: i32 = 13;

/// LTE is 7 in TS 27.007, and 7 is EV-DO to rild.
const LTE_AS_THE_MODEM_NUMBERS_IT: RadioTechnology = RadioTechnology(7);

/// What the socket's owner is to do, in order.
pub(super) enum Effect {
    Note(ClientEvent),
    Write(Vec<u8>),
    HangUp,
}

/// A send on its way to the network.
struct Sending {
    /// `None` once the client that asked has left.
    reply: Option<Response>,
    /// The loopback and the status reports that follow from it.
    consequences: Vec<Unsolicited>,
}

pub(super) struct Rild {
    version: i32,
    vendor: Vendor,
    connected: bool,
    state: RadioState,
    in_service: bool,
    family: Family,
    ims: bool,
    fault: Option<FaultPlan>,
    delay: Duration,
    reports: Reports,
    broadcasts: Vec<BroadcastRange>,
    /// By when each ends, then by the order in which they came.
    sending: BTreeMap<(Instant, u64), Sending>,
    sends: u64,
    centre: ServiceCentre,
    card: Card,
    pub network: DeliveryQueue,
    pub effects: Vec<Effect>,
}

impl Rild {
    pub fn new(config: &Config, vendor: Vendor) -> Self {
        let is_reference = vendor == Vendor::ReferenceRil;
        Self {
            vendor,
            version: config.version,
            connected: false,
            state: if is_reference { RadioState::Off } else { RadioState::On },
            in_service: true,
            family: Family::Gsm,
            ims: false,
            fault: None,
            delay: Duration::ZERO,
            reports: Reports::default(),
            broadcasts: Vec::new(),
            sending: BTreeMap::new(),
            sends: 0,
            centre: ServiceCentre::default(),
            card: Card::new(config.sim_records, is_reference),
            network: DeliveryQueue::default(),
            effects: Vec::new(),
        }
    }

    pub fn connect(&mut self) {
        self.connected = true;
        self.note(ClientEvent::Connected);
        let greeting = server::greeting(self.version, self.state);
        for response in greeting.iter().skip(usize::from(self.version < GREETS_SINCE)) {
            self.write(response, true);
        }
    }

    /// Ends the session, whichever side wants it. Replies still owed are dropped, as by libril.
    pub fn disconnect(&mut self) {
        if std::mem::take(&mut self.connected) {
            self.sending.values_mut().for_each(|send| send.reply = None);
            self.network.lose_contact();
            self.effects.push(Effect::HangUp);
            self.note(ClientEvent::Disconnected);
        }
    }

    /// When [`Rild::advance`] next has a send to finish.
    pub fn deadline(&self) -> Option<Instant> {
        self.sending.keys().next().map(|&(due, _)| due)
    }

    /// Finishes the sends that are due, and offers the client its next message.
    pub fn advance(&mut self, now: Instant) {
        while let Some(due) = self.sending.first_entry().filter(|first| first.key().0 <= now) {
            let send = due.remove();
            if let Some(reply) = send.reply {
                self.write(&reply, !self.delay.is_zero());
            }
            self.network.queue(send.consequences);
        }
        if let Some(message) = self.reachable().then(|| self.network.offer()).flatten() {
            self.note(ClientEvent::Offered(message.clone()));
            self.indicate(message);
        }
    }

    pub fn command(&mut self, command: Command) -> Result<(), CommandError> {
        match command {
            Command::Deliver { from, text } => {
                self.network.queue(self.centre.text(self.family, &from, &text)?);
            }
            Command::Mms { from, location } => {
                self.network.queue(self.centre.mms(self.family, &from, &location)?);
            }
            Command::Store { from, text } => {
                for pdu in self.centre.class_2(&from, &text)? {
                    let stored = self.card.write(SimStatus::Unread, &pdu);
                    self.indicate(
                        stored.map_or(Unsolicited::SimSmsStorageFull, Unsolicited::NewSmsOnSim),
                    );
                }
            }
            Command::Inject(indication) => {
                // One that could never be written would hold the others back for good.
                Response::Unsolicited(indication.clone()).encode()?;
                match awaited_ack(&indication) {
                    Some(_) => self.network.queue([indication]),
                    None => self.indicate(indication),
                }
            }
            Command::Fault(plan) => self.fault = plan,
            Command::Delay(delay) => self.delay = delay,
            Command::Disconnect => self.disconnect(),
            Command::Radio(state) => self.switch(state),
            Command::Service(in_service) => {
                self.in_service = in_service;
                self.indicate(Unsolicited::VoiceNetworkStateChanged);
            }
            Command::Technology(family) => {
                self.family = family;
                self.indicate(Unsolicited::VoiceRadioTechChanged(self.technology()));
                self.indicate(Unsolicited::VoiceNetworkStateChanged);
                if self.ims {
                    self.indicate(Unsolicited::ImsNetworkStateChanged);
                }
            }
            Command::Ims(registered) => {
                self.ims = registered;
                self.indicate(Unsolicited::ImsNetworkStateChanged);
            }
            Command::Reports(reports) => self.reports = reports,
            Command::Envelope(answer) => self.card.envelope_answer = answer,
        }
        Ok(())
    }

    /// Takes one frame from the client.
    pub fn frame(&mut self, body: &[u8], now: Instant) {
        match Request::decode(body) {
            _ if !self.connected => {}
            Ok((serial, request)) if self.knows(request.kind()) => {
                self.request(serial, request, now);
            }
            Ok((serial, _))
            | Err(BadRequest { serial: Some(serial), cause: WireError::Unknown(_) }) => {
                if self.version >= REFUSES_UNKNOWN_SINCE {
                    self.reply(serial, Err(RadioError::GENERIC_FAILURE));
                }
            }
            // libril leaves a malformed request unanswered.
            Err(_) => {}
        }
        self.advance(now);
    }

    fn knows(&self, kind: RequestKind) -> bool {
        match kind {
            RequestKind::CdmaSendSmsExpectMore => false,
            RequestKind::ResponseAcknowledgement => self.version >= WAKE_LOCKS_SINCE - 1,
            kind => kind.exists_in(self.version),
        }
    }

    fn request(&mut self, serial: Serial, request: Request, now: Instant) {
        let (message, over_ims, expect_more) = match request {
            Request::SendSms { message, expect_more } => {
                (ImsMessage::Gsm(message), false, expect_more)
            }
            Request::CdmaSendSms { message, expect_more } => {
                (ImsMessage::Cdma(message), false, expect_more)
            }
            Request::ImsSendSms { message, .. } => (message, true, false),
            Request::SmsAcknowledge { success, cause } => {
                return self.acknowledge(serial, Family::Gsm, success, cause, None);
            }
            Request::CdmaSmsAcknowledge { success, cause } => {
                return self.acknowledge(serial, Family::Cdma, success, cause, None);
            }
            Request::AcknowledgeWithPdu { success, tpdu } => {
                let cause = tpdu.get(1).copied().filter(|_| !success).unwrap_or(0);
                return self.acknowledge(serial, Family::Gsm, success, cause, Some(tpdu));
            }
            Request::ResponseAcknowledgement => return self.note(ClientEvent::Request(request)),
            _ => {
                self.note(ClientEvent::Request(request.clone()));
                let answer = self.answer(request);
                return self.reply(serial, answer);
            }
        };
        let submitted = SubmittedMessage::read(&message);
        let outcome = self.judge(submitted.as_ref(), over_ims);
        let (to, text) = submitted.as_ref().map(|read| (read.recipient(), read.text())).unzip();
        let text = text.flatten();
        self.note(ClientEvent::Submit(Submission {
            message,
            over_ims,
            expect_more,
            to,
            text,
            outcome,
        }));
        self.send(serial, submitted, outcome, now);
    }

    fn judge(&mut self, submitted: Option<&SubmittedMessage>, over_ims: bool) -> Outcome {
        let fail = |error| Outcome::Fault(Fault::Fail(error));
        match submitted {
            _ if self.state != RadioState::On => fail(RadioError::RADIO_NOT_AVAILABLE),
            _ if !(if over_ims { self.ims } else { self.in_service }) => {
                fail(RadioError::NETWORK_NOT_READY)
            }
            None => fail(RadioError::INVALID_SMS_FORMAT),
            Some(submitted) if submitted.family() != self.family => {
                fail(RadioError::MODE_NOT_SUPPORTED)
            }
            Some(submitted) => match self.fault.as_mut().and_then(FaultPlan::next) {
                Some(fault) => Outcome::Fault(fault),
                None => Outcome::Sent { reference: self.centre.reference(submitted) },
            },
        }
    }

    fn send(
        &mut self,
        serial: Serial,
        submitted: Option<SubmittedMessage>,
        outcome: Outcome,
        now: Instant,
    ) {
        let (error, reference, consequences) = match (outcome, submitted) {
            (Outcome::Fault(Fault::Stall), _) => return,
            (Outcome::Fault(Fault::HangUp), _) => return self.disconnect(),
            (Outcome::Fault(Fault::Fail(error)), submitted) => {
                // A retry is to carry the reference of the attempt that failed.
                let retry = submitted.filter(|_| error == RadioError::SMS_SEND_FAIL_RETRY);
                (error, retry.map(|submitted| self.centre.reference(&submitted)), Vec::new())
            }
            (Outcome::Sent { reference }, submitted) => {
                let carried =
                    submitted.map(|sent| self.centre.carry(sent, reference, self.reports));
                (RadioError::SUCCESS, Some(reference), carried.unwrap_or_default())
            }
        };
        if self.version >= WAKE_LOCKS_SINCE && !self.delay.is_zero() {
            self.write(&Response::Accepted(serial), false);
        }
        let reply = reference.map(|reference| Reply::Sms(SmsResult::new(reference.into())));
        let reply = Some(Response::Reply { serial, error, reply });
        self.sends += 1;
        self.sending.insert((now + self.delay, self.sends), Sending { reply, consequences });
    }

    fn acknowledge(
        &mut self,
        serial: Serial,
        family: Family,
        success: bool,
        cause: u8,
        report: Option<Vec<u8>>,
    ) {
        let message = self.network.acknowledge(family, success);
        let answer = message.as_ref().map(|_| None).ok_or(RadioError::NO_SMS_TO_ACK);
        self.note(ClientEvent::Ack(Ack { message, success, cause, report }));
        self.reply(serial, answer);
    }

    /// The requests that neither send nor acknowledge.
    fn answer(&mut self, request: Request) -> Result<Option<Reply>, RadioError> {
        let on = self.state == RadioState::On;
        match request {
            Request::RadioPower(on) => {
                self.switch(if on { RadioState::On } else { RadioState::Off })
            }
            _ if self.state == RadioState::Unavailable => Err(RadioError::RADIO_NOT_AVAILABLE)?,
            Request::ReportSmsMemoryStatus(true) => self.network.retry_refused(),
            Request::ReportSmsMemoryStatus(false) => {}
            Request::SetSmscAddress(address) => self.card.smsc = address,
            Request::GsmSetBroadcastConfig(ranges) => self.broadcasts = ranges,
            Request::DeleteSmsOnSim(record) | Request::CdmaDeleteSmsOnRuim(record) => {
                self.card.delete(record)?;
            }
            question => return self.payload(question, on).map(Some),
        }
        Ok(None)
    }

    fn payload(&mut self, request: Request, on: bool) -> Result<Reply, RadioError> {
        Ok(match request {
            Request::VoiceRegistrationState => {
                let technology = match (self.vendor, self.family) {
                    (Vendor::ReferenceRil, Family::Gsm) => LTE_AS_THE_MODEM_NUMBERS_IT,
                    _ => self.technology(),
                };
                Reply::Registration(Registration::new(on && self.in_service, technology))
            }
            Request::VoiceRadioTech => Reply::RadioTechnology(self.technology()),
            Request::ImsRegistrationState => Reply::ImsRegistration(ImsRegistration {
                registered: on && self.ims,
                family: Some(self.family),
                through_ims_service: false,
            }),
            Request::GetSmscAddress => Reply::SmscAddress(self.card.smsc.clone()),
            Request::GsmGetBroadcastConfig => Reply::BroadcastConfig(self.broadcasts.clone()),
            Request::SimIo(io) => Reply::SimIo(self.card.io(&io)),
            Request::StkSendEnvelopeWithStatus(_) => {
                Reply::SimIo(self.card.envelope_answer.clone())
            }
            Request::WriteSmsToSim(status, message) => {
                Reply::Index(self.card.write_gsm(status, &message)?)
            }
            Request::CdmaWriteSmsToRuim(status, message) => {
                let content = super::service_centre::ruim_record(&message)
                    .ok_or(RadioError::INVALID_SMS_FORMAT)?;
                Reply::Index(self.card.write(status, &content)?)
            }
            _ => return Err(RadioError::REQUEST_NOT_SUPPORTED),
        })
    }

    fn switch(&mut self, state: RadioState) {
        self.state = state;
        if state != RadioState::On {
            self.network.lose_contact();
        }
        self.indicate(Unsolicited::RadioStateChanged(state));
        self.indicate(Unsolicited::VoiceNetworkStateChanged);
    }

    fn reachable(&self) -> bool {
        self.connected && self.state == RadioState::On && (self.in_service || self.ims)
    }

    fn technology(&self) -> RadioTechnology {
        match self.family {
            Family::Gsm => RadioTechnology::LTE,
            Family::Cdma => RadioTechnology::ONE_X_RTT,
        }
    }

    fn reply(&mut self, serial: Serial, answer: Result<Option<Reply>, RadioError>) {
        let error = answer.as_ref().err().copied().unwrap_or(RadioError::SUCCESS);
        self.write(&Response::Reply { serial, error, reply: answer.unwrap_or(None) }, false);
    }

    fn indicate(&mut self, indication: Unsolicited) {
        self.write(&Response::Unsolicited(indication), true);
    }

    /// Like libril, this drops what has no client to go to, and what is too large.
    fn write(&mut self, response: &Response, wakes: bool) {
        let frame = match wakes && self.version >= WAKE_LOCKS_SINCE {
            true => response.encode_with_wake_lock(),
            false => response.encode(),
        };
        self.effects.extend(frame.ok().filter(|_| self.connected).map(Effect::Write));
    }

    fn note(&mut self, seen: ClientEvent) {
        self.effects.push(Effect::Note(seen));
    }
}
