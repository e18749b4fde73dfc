//! The state machine that plays rild for one AT modem. It does no I/O, and time is an argument.
//!
//! The work is done in jobs, one at a time. A job is a chain of commands: [`Session::ask`] runs
//! one, and names the function that gets its answer, which may ask another. When a function asks
//! nothing, the job is over and [`Session::start_next_job`] chooses the next. Each file here holds
//! the jobs of one subject, and may use the rest of `at` except `bridge`, `port` and `files`.

mod check;
mod receive;
mod routing;
mod send;
mod setup;
mod sim;

use std::collections::VecDeque;
use std::time::Duration;

pub use self::sim::KeptMessage;

use self::check::ServiceState;
use self::receive::Reception;
use self::routing::RoutingState;
use self::setup::SetupState;
use super::channel::{Channel, ChannelEvent};
use super::command::{AtCommand, Routing};
use super::response::{Answer, Indication};
use super::status::{ModemStatus, Problem, SimState};
use crate::ids::Slot;
use crate::ril::{ImsRegistration, RadioError, Reply, Request, Response, Serial, Unsolicited};
use crate::time::Time;

/// How soon an indication leads to a check. Not at once, as the check may bring it again.
const CHECK_DELAY: Duration = Duration::from_secs(1);

/// What is fixed for a session's life. Start from [`Default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SessionConfig {
    /// Which SIM this is, for the log.
    pub slot: Slot,
    /// The dispatcher's limit for the answer to a send.
    pub send_timeout: Duration,
    /// How often an idle modem is checked for lost settings and unannounced messages.
    pub check_interval: Duration,
    /// Whether to switch on a radio that is off.
    pub switch_radio_on: bool,
    /// The `+CNMI` values to use, in place of the best that the modem takes.
    pub routing: Option<Routing>,
}

impl Default for SessionConfig {
    fn default() -> Self {
        Self {
            slot: Slot(0),
            send_timeout: Duration::from_secs(60),
            check_interval: Duration::from_secs(30),
            switch_radio_on: true,
            routing: None,
        }
    }
}

/// What a session wants done, in order.
pub enum Output {
    /// Write these bytes to the port.
    Write(Vec<u8>),
    /// The modem is ready: give the daemon a new rild connection.
    Connect,
    /// Write this to the daemon.
    Respond(Response),
    /// Close the daemon's connection. Requests still in it get [`Session::turn_away`].
    HangUp,
    /// The modem does not answer. See whether its path now leads to another port.
    CheckPort,
    /// The SIM wants its PIN. Answer with [`Session::enter_pin`].
    FindPin,
    /// The SIM has accepted that PIN.
    PinAccepted,
    /// Save this list for the next [`Session::new`].
    SaveKept(Vec<KeptMessage>),
    /// The daemon cannot read this PDU. Save it, and answer with [`Session::pdu_saved`].
    SaveUnreadable(Vec<u8>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SessionState {
    /// There is no port.
    Closed,
    /// The set-up job is running.
    SettingUp,
    /// The modem was not ready. The set-up starts again at this time.
    Waiting(Time),
    /// The daemon is connected.
    Ready,
}

/// The rest of a job, which gets the answer to the command in hand.
type Then = Box<dyn FnOnce(&mut Session, Answer) + Send>;

/// A request of the daemon's that needs the modem.
struct PendingRequest {
    serial: Serial,
    request: Request,
    arrived: Time,
}

/// One modem, for as long as the daemon runs. It outlives unplugs and resets.
pub struct Session {
    config: SessionConfig,
    now: Time,
    state: SessionState,
    channel: Channel,
    then: Option<Then>,
    /// Whether the modem has obeyed `ATE0`. If it then echoes, it has been reset.
    echo_is_off: bool,
    /// The request that the job in hand is serving.
    serving: Option<PendingRequest>,
    requests: VecDeque<PendingRequest>,
    /// Whether the modem takes `+CMMS`, as far as we know.
    keeps_link: bool,
    /// Whether the daemon is stopping.
    sends_are_stopped: bool,
    setup: SetupState,
    routes: RoutingState,
    network: ServiceState,
    reception: Reception,
    kept: Vec<KeptMessage>,
    /// Its `problem` is only what stops the set-up. [`Session::status`] adds the others.
    status: ModemStatus,
    outputs: VecDeque<Output>,
}

impl Session {
    /// A session that has no port yet. `kept` is the last [`Output::SaveKept`].
    pub fn new(config: SessionConfig, kept: Vec<KeptMessage>) -> Self {
        Self {
            config,
            now: Time(0),
            state: SessionState::Closed,
            channel: Channel::default(),
            then: None,
            echo_is_off: false,
            serving: None,
            requests: VecDeque::new(),
            keeps_link: true,
            sends_are_stopped: false,
            setup: SetupState::default(),
            routes: RoutingState::default(),
            network: ServiceState::default(),
            reception: Reception::default(),
            kept,
            status: ModemStatus::default(),
            outputs: VecDeque::new(),
        }
    }

    /// The port has been opened.
    pub fn port_opened(&mut self, now: Time) {
        self.now = now;
        self.status.problem = None;
        self.restart("the port was opened");
        self.settle();
    }

    /// The port has been lost, or cannot be opened.
    pub fn port_closed(&mut self, problem: Problem) {
        let answer = std::mem::take(&mut self.channel).abandon();
        self.stop_serving(&answer, "its port has gone");
        self.state = SessionState::Closed;
        self.status = ModemStatus { problem: Some(problem), ..ModemStatus::default() };
    }

    /// Takes bytes from the modem.
    pub fn receive(&mut self, now: Time, bytes: &[u8]) {
        self.now = now;
        // This comes first, so that a prompt that is too late is not answered.
        self.give_up_overdue_sends();
        let mut answer = None;
        for &byte in bytes {
            self.channel.receive(now, byte);
            // The next command waits for the end of these bytes, none of which can answer it.
            while let Some(event) = self.channel.next_event() {
                match event {
                    ChannelEvent::Answer(ended) => answer = Some(ended),
                    ChannelEvent::Indication(Indication::Reset) if answer.is_some() => {
                        answer.take().into_iter().for_each(|ended| self.answered(ended));
                        self.indication(Indication::Reset);
                    }
                    event => self.channel_event(event),
                }
            }
        }
        answer.into_iter().for_each(|ended| self.answered(ended));
        self.settle();
    }

    /// Takes a request from the daemon.
    pub fn request(&mut self, now: Time, serial: Serial, request: Request) {
        self.now = now;
        let answer = match request {
            _ if self.state != SessionState::Ready => Err(Self::turn_away(&request)),
            Request::SendSms { .. } if self.sends_are_stopped => Err(RadioError::STILL_UNSENT),
            Request::VoiceRegistrationState => {
                Ok(Some(Reply::Registration(self.network.registration())))
            }
            Request::VoiceRadioTech => Ok(Some(Reply::RadioTechnology(self.network.technology))),
            // A modem that sends over IMS does so by itself.
            Request::ImsRegistrationState => {
                Ok(Some(Reply::ImsRegistration(ImsRegistration::default())))
            }
            Request::SmsAcknowledge { success, cause } => self.daemon_answered(success, cause),
            Request::ReportSmsMemoryStatus(has_room) => {
                self.memory_status(has_room);
                Ok(None)
            }
            Request::SendSms { .. }
            | Request::SimIo(_)
            | Request::WriteSmsToSim(..)
            | Request::DeleteSmsOnSim(_)
            | Request::GetSmscAddress
            | Request::SetSmscAddress(_) => {
                self.requests.push_back(PendingRequest { serial, request, arrived: now });
                return self.settle();
            }
            _ => Err(RadioError::REQUEST_NOT_SUPPORTED),
        };
        self.respond(serial, answer);
        self.settle();
    }

    /// The answer to a request that never reached the modem.
    pub fn turn_away(request: &Request) -> RadioError {
        match request {
            Request::SendSms { .. } => RadioError::STILL_UNSENT,
            _ => RadioError::RADIO_NOT_AVAILABLE,
        }
    }

    /// When [`Session::advance`] next has work.
    pub fn deadline(&self) -> Option<Time> {
        let job = match self.state {
            SessionState::Waiting(until) => Some(until),
            SessionState::Ready if self.then.is_none() => self.network.check_at,
            _ => None,
        };
        [job, self.channel.deadline(), self.send_deadline()].into_iter().flatten().min()
    }

    /// Does what is due.
    pub fn advance(&mut self, now: Time) {
        self.now = now;
        self.give_up_overdue_sends();
        self.channel.advance(now);
        self.settle();
    }

    /// The next thing to do.
    pub fn next_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    /// The modem's state as last heard.
    pub fn status(&self) -> ModemStatus {
        let is_ready = self.state == SessionState::Ready;
        let warnings = [
            (self.setup.radio_is_off, self.radio_problem()),
            (self.network.is_denied, Problem::RegistrationDenied),
            (self.setup.lacks_smsc, Problem::NoSmsc),
            (self.reception.cannot_delete(), Problem::CannotDelete),
            (self.reception.storage_is_full, Problem::StorageFull),
            (self.config.routing.is_some() && self.routes.is_refused(), Problem::RoutingRefused),
            (self.setup.has_changed, Problem::SimChanged),
        ];
        let warning = warnings.into_iter().find(|(holds, _)| is_ready && *holds);
        let problem = self.status.problem.clone().or(warning.map(|(_, problem)| problem));
        ModemStatus { problem, ..self.status.clone() }
    }

    /// Runs a command, and gives its answer to `then`.
    fn ask(&mut self, command: AtCommand, then: impl FnOnce(&mut Self, Answer) + Send + 'static) {
        let deadline = self.now + command.timeout();
        self.ask_until(deadline, command, then);
    }

    fn ask_until(
        &mut self,
        deadline: Time,
        command: AtCommand,
        then: impl FnOnce(&mut Self, Answer) + Send + 'static,
    ) {
        let name = command.name();
        self.channel.run(self.now, command, deadline);
        self.then = Some(Box::new(move |session, answer| {
            if let Err(error) = answer.result {
                // Only the name: the rest may be a PIN or a number.
                log::debug!("{}: AT{name}: {error}", session.config.slot);
            }
            then(session, answer);
        }));
    }

    /// Runs commands that the modem is free to refuse, and then `then`.
    fn try_each(&mut self, commands: &'static [&'static str], then: fn(&mut Self)) {
        match commands.split_first() {
            Some((first, rest)) => {
                self.ask(AtCommand::Fixed(first), move |s, _| s.try_each(rest, then))
            }
            None => then(self),
        }
    }

    /// Takes the channel's events, and starts jobs, until there is nothing more to do at once.
    fn settle(&mut self) {
        loop {
            while let Some(event) = self.channel.next_event() {
                self.channel_event(event);
            }
            if self.state == SessionState::Ready {
                self.offer_pushed();
            }
            if self.then.is_some() || !self.start_next_job() {
                return;
            }
        }
    }

    /// Starts the most urgent job, and says whether there was one.
    fn start_next_job(&mut self) -> bool {
        match self.state {
            SessionState::Waiting(until) if until <= self.now => {
                self.set_up();
                true
            }
            SessionState::Ready => {
                self.start_acknowledging()
                    || self.start_deleting()
                    || self.start_rerouting()
                    || self.start_request()
                    || self.start_checking()
                    || self.start_collecting()
            }
            _ => false,
        }
    }

    fn start_request(&mut self) -> bool {
        let Some(pending) = self.requests.pop_front() else { return false };
        let (request, arrived) = (pending.request.clone(), pending.arrived);
        self.serving = Some(pending);
        match request {
            Request::SendSms { message, expect_more } => self.send(&message, expect_more, arrived),
            request => self.serve_sim(request),
        }
        true
    }

    fn channel_event(&mut self, event: ChannelEvent) {
        match event {
            ChannelEvent::Write(bytes) => self.outputs.push_back(Output::Write(bytes)),
            ChannelEvent::Answer(answer) => self.answered(answer),
            ChannelEvent::Indication(indication) => self.indication(indication),
            ChannelEvent::Silent => {
                self.restart("it has stopped answering");
                self.status.problem = Some(Problem::Silent);
                self.outputs.push_back(Output::CheckPort);
            }
        }
    }

    fn answered(&mut self, answer: Answer) {
        let was_reset = answer.echoed && self.echo_is_off;
        if was_reset && !answer.pdu_written {
            return self.restart("it has been reset");
        }
        if let Some(then) = self.then.take() {
            then(self, answer);
        }
    }

    fn indication(&mut self, indication: Indication) {
        match (indication, self.state) {
            (Indication::Pushed(pdu), _) => self.pushed(pdu),
            (Indication::Stored { storage, index, is_status_report }, _) => {
                self.announced(storage, index, is_status_report);
            }
            (Indication::Check | Indication::Registration, SessionState::Waiting(until)) => {
                self.state = SessionState::Waiting(until.min(self.now + CHECK_DELAY));
            }
            (Indication::Registration, _) => self.network.has_changed = true,
            (Indication::Reset, _) => self.restart("it has been reset, or has lost its SIM"),
            (Indication::Check, _) => self.check_within(CHECK_DELAY),
        }
    }

    /// Ends the job in hand, hangs up on the daemon, and sets the modem up from the beginning.
    fn restart(&mut self, because: &str) {
        let answer = self.channel.take_overdue_answer().unwrap_or_else(|| {
            let answer = self.channel.abandon();
            self.channel.resynchronise(self.now);
            answer
        });
        self.stop_serving(&answer, because);
        self.state = SessionState::SettingUp;
        self.then = Some(Box::new(|session, _| session.set_up()));
    }

    /// Answers every request, and forgets all that a reset or another SIM would make untrue.
    /// `answer` is what had come of the command in hand.
    fn stop_serving(&mut self, answer: &Answer, because: &str) {
        if self.is_sending() {
            self.send_ended(answer);
        }
        for pending in self.serving.take().into_iter().chain(std::mem::take(&mut self.requests)) {
            self.respond(pending.serial, Err(Self::turn_away(&pending.request)));
        }
        if self.state == SessionState::Ready {
            log::warn!("{}: setting the modem up again: {because}", self.config.slot);
            self.outputs.push_back(Output::HangUp);
        }
        (self.then, self.echo_is_off) = (None, false);
        self.status.sim_state = SimState::Unknown;
        (self.setup.failed_setups, self.setup.pin_was_accepted) = (0, false);
        self.routes.forget_settings();
        self.network = ServiceState::default();
        self.reception.forget_stored();
    }

    /// Answers the request that the job in hand is serving.
    fn finish_request(&mut self, answer: Result<Option<Reply>, RadioError>) {
        if let Some(pending) = self.serving.take() {
            self.respond(pending.serial, answer);
        }
    }

    fn respond(&mut self, serial: Serial, answer: Result<Option<Reply>, RadioError>) {
        let error = answer.as_ref().err().copied().unwrap_or(RadioError::SUCCESS);
        let reply = answer.unwrap_or(None);
        self.outputs.push_back(Output::Respond(Response::Reply { serial, error, reply }));
    }

    fn tell_daemon(&mut self, indication: Unsolicited) {
        self.outputs.push_back(Output::Respond(Response::Unsolicited(indication)));
    }
}
