//! One SIM's rild, played on a socket pair: requests go to Java, and what Java hears comes back.
//!
//! `relay` has the types that it shares with Java. This folder may use the daemon's `ril` and `pdu`,
//! and knows nothing of JNI.

pub mod relay;

use std::collections::VecDeque;
use std::io::BufReader;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{io, thread};

use ismsd::pdu::Format;
use ismsd::ril::{server, Family, ImsMessage, ImsRegistration, RadioError, RadioState};
use ismsd::ril::{RadioTechnology, Registration, Reply, Request, Response, Serial};
use ismsd::ril::{SimIoResult, SimStatus, SmsResult, Unsolicited};
use ismsd::service::lock;
use relay::{Acknowledgement, Arrival, BridgeEvent, RadioReply, Relayed, Service, Submission, Way};

use crate::cdma;

/// The last version without wake-lock acknowledgements.
const RIL_VERSION: i32 = 12;

/// A daemon that reads nothing for this long is hung up on, so that Java's thread goes on.
const WRITE_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Bridge {
    slot: u8,
    tell_java: Box<dyn Fn(BridgeEvent) + Send + Sync>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    socket: Option<UnixStream>,
    /// Counts sockets. What an earlier daemon asked, or is owed, must not reach a later one.
    session: i32,
    service: Service,
    /// Unacknowledged, by Java's id. An ack names no message, so the daemon sees only the first.
    arrivals: VecDeque<(i64, Response)>,
}

/// What becomes of a request.
enum Handling {
    Answer(RadioError, Option<Reply>),
    Relay(Relayed),
}

impl Bridge {
    pub fn new(slot: u8, tell_java: impl Fn(BridgeEvent) + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self { slot, tell_java: Box::new(tell_java), state: Mutex::default() })
    }

    /// Starts a session and gives the daemon's end of it, unless there is one already.
    pub fn connect(self: &Arc<Self>) -> io::Result<Option<UnixStream>> {
        let mut state = lock(&self.state);
        if state.socket.is_some() {
            return Ok(None);
        }
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_write_timeout(Some(WRITE_TIMEOUT))?;
        state.session = state.session.wrapping_add(1);
        let (bridge, socket, session) = (Arc::clone(self), ours.try_clone()?, state.session);
        let name = format!("ismsd-bridge{}", self.slot);
        thread::Builder::new().name(name).spawn(move || bridge.serve(&socket, session))?;
        state.socket = Some(ours);
        server::greeting(RIL_VERSION, state.service.power()).iter().for_each(|r| state.write(r));
        state.offer_arrival();
        Ok(Some(theirs))
    }

    pub fn hang_up(&self) {
        let mut state = lock(&self.state);
        state.session = state.session.wrapping_add(1);
        if let Some(socket) = state.socket.take() {
            // It fails only if the daemon's end is closed already.
            let _ = socket.shutdown(Shutdown::Both);
        }
    }

    pub fn set_service(&self, service: Service) {
        let mut state = lock(&self.state);
        let before = std::mem::replace(&mut state.service, service.clone());
        let changes = [
            (before.on != service.on, Unsolicited::RadioStateChanged(service.power())),
            (
                before.registration() != service.registration(),
                Unsolicited::VoiceNetworkStateChanged,
            ),
            (before.ims() != service.ims(), Unsolicited::ImsNetworkStateChanged),
        ];
        for (_, change) in changes.into_iter().filter(|(changed, _)| *changed) {
            state.write(&Response::Unsolicited(change));
        }
    }

    pub fn arrive(&self, Arrival { id, format, pdu, report }: Arrival) {
        let frame = |pdu: Option<Vec<u8>>| {
            Response::Unsolicited(match format.parse() {
                Ok(Format::Cdma) => Unsolicited::CdmaNewSms(pdu.and_then(|pdu| cdma::read(&pdu))),
                _ if report => Unsolicited::NewSmsStatusReport(pdu),
                _ => Unsolicited::NewSms(pdu),
            })
        };
        // One that the protocol cannot carry goes as unreadable, to be refused in its turn.
        let frame = Some(frame(pdu)).filter(|frame| frame.encode().is_ok()).unwrap_or(frame(None));
        let mut state = lock(&self.state);
        state.arrivals.push_back((id, frame));
        if state.arrivals.len() == 1 {
            state.offer_arrival();
        }
    }

    pub fn reply(&self, answer: RadioReply) {
        let (session, serial) = ((answer.ticket >> 32) as i32, Serial(answer.ticket as i32));
        let reply = match (answer.reference, answer.status_words.as_deref()) {
            (Some(reference), _) => Some(Reply::Sms(SmsResult {
                error_code: answer.error_code.unwrap_or(SmsResult::NO_ERROR_CODE),
                ..SmsResult::new(reference)
            })),
            (None, Some(&[sw1, sw2])) => {
                Some(Reply::SimIo(SimIoResult { sw1, sw2, data: answer.data.unwrap_or_default() }))
            }
            (None, _) => None,
        };
        let state = lock(&self.state);
        if state.session == session {
            state.write(&Response::Reply { serial, error: RadioError(answer.error), reply });
        }
    }

    fn serve(&self, socket: &UnixStream, session: i32) {
        let mut requests = BufReader::new(socket);
        while let Ok(request) = server::read_request(&mut requests) {
            let mut state = lock(&self.state);
            if state.session != session {
                return;
            }
            let (serial, handling) = match request {
                Ok((serial, request)) => (Some(serial), state.handle(serial, request)),
                Err(bad) => (bad.serial, Handling::UNSUPPORTED),
            };
            match (serial, handling) {
                (Some(serial), Handling::Answer(error, reply)) => {
                    state.write(&Response::Reply { serial, error, reply });
                }
                (Some(serial), Handling::Relay(request)) => {
                    let ticket = i64::from(session) << 32 | i64::from(serial.0 as u32);
                    // A send calls the radio, which may block. Java only queues the rest, and under
                    // the lock acks stay in order across sessions.
                    if matches!(request, Relayed::Send(_)) {
                        drop(state);
                    }
                    (self.tell_java)(BridgeEvent::Request { ticket, request });
                }
                (None, _) => {}
            }
        }
        let mut state = lock(&self.state);
        if state.session == session {
            state.socket = None;
            (self.tell_java)(BridgeEvent::HungUp);
        }
    }
}

impl Handling {
    const UNSUPPORTED: Self = Self::Answer(RadioError::REQUEST_NOT_SUPPORTED, None);

    fn success(reply: Reply) -> Self {
        Self::Answer(RadioError::SUCCESS, Some(reply))
    }

    fn send(way: Way, message: ImsMessage, expect_more: bool, retry: bool, reference: i32) -> Self {
        let (cdma, smsc, pdu) = match message {
            ImsMessage::Gsm(message) => (false, message.smsc, Some(message.tpdu)),
            ImsMessage::Cdma(message) => (true, None, cdma::write(message)),
        };
        let Some(pdu) = pdu else { return Self::Answer(RadioError::ENCODING_ERR, None) };
        Self::Relay(Relayed::Send(Submission {
            way,
            cdma,
            smsc,
            pdu,
            expect_more,
            retry,
            reference,
        }))
    }
}

impl State {
    fn handle(&mut self, serial: Serial, request: Request) -> Handling {
        let circuit = |message, more| Handling::send(Way::Circuit, message, more, false, 0);
        match request {
            Request::VoiceRegistrationState => {
                Handling::success(Reply::Registration(self.service.registration()))
            }
            Request::ImsRegistrationState => {
                Handling::success(Reply::ImsRegistration(self.service.ims()))
            }
            Request::SendSms { message, expect_more } => {
                circuit(ImsMessage::Gsm(message), expect_more)
            }
            Request::CdmaSendSms { message, expect_more } => {
                circuit(ImsMessage::Cdma(message), expect_more)
            }
            Request::ImsSendSms { retry, reference, message } => {
                // With nothing registered it is an emergency text, which the ImsService may take.
                let ims = self.service.ims();
                let by_modem = ims.registered && !ims.through_ims_service;
                let way = if by_modem { Way::ModemIms } else { Way::ImsService };
                Handling::send(way, message, false, retry, reference)
            }
            Request::SmsAcknowledge { success, cause }
            | Request::CdmaSmsAcknowledge { success, cause } => {
                self.acknowledge(serial, success, cause, None)
            }
            Request::AcknowledgeWithPdu { success, tpdu } => {
                self.acknowledge(serial, success, 0, Some(tpdu))
            }
            Request::ReportSmsMemoryStatus(available) => {
                Handling::Relay(Relayed::Memory { available })
            }
            Request::WriteSmsToSim(SimStatus::Unread, message) => {
                Handling::Relay(Relayed::WriteToSim { smsc: message.smsc, pdu: message.tpdu })
            }
            Request::StkSendEnvelopeWithStatus(pdu) => Handling::Relay(Relayed::Envelope { pdu }),
            // The rest is the stock SmsController's to ask.
            _ => Handling::UNSUPPORTED,
        }
    }

    fn acknowledge(
        &mut self,
        serial: Serial,
        success: bool,
        cause: u8,
        pdu: Option<Vec<u8>>,
    ) -> Handling {
        let Some((arrival, _)) = self.arrivals.pop_front() else {
            return Handling::Answer(RadioError::NO_SMS_TO_ACK, None);
        };
        self.write(&Response::Reply { serial, error: RadioError::SUCCESS, reply: None });
        self.offer_arrival();
        Handling::Relay(Relayed::Acknowledge(Acknowledgement { arrival, success, cause, pdu }))
    }

    fn offer_arrival(&self) {
        if let Some((_, frame)) = self.arrivals.front() {
            self.write(frame);
        }
    }

    fn write(&self, response: &Response) {
        let Some(socket) = &self.socket else { return };
        if server::write_response(socket, response).is_err() {
            // Part of a frame may have gone. The reading thread sees this, and tells Java.
            let _ = socket.shutdown(Shutdown::Both);
        }
    }
}

impl Service {
    fn power(&self) -> RadioState {
        match self.on {
            true => RadioState::On,
            false => RadioState::Off,
        }
    }

    /// Android chooses the format by the phone's type, whatever the network is.
    fn registration(&self) -> Registration {
        let technology = if self.cdma { RadioTechnology::ONE_X_RTT } else { RadioTechnology::UMTS };
        Registration::new(self.in_service, technology)
    }

    fn ims(&self) -> ImsRegistration {
        let family = match (self.ims_service.as_deref().map(str::parse), self.modem_ims) {
            (Some(Ok(Format::Cdma)), _) | (None, 2) => Some(Family::Cdma),
            (Some(_), _) | (None, 1) => Some(Family::Gsm),
            (None, _) => None,
        };
        let through_ims_service = self.ims_service.is_some();
        ImsRegistration { registered: family.is_some(), family, through_ims_service }
    }
}

#[cfg(test)]
mod tests;
