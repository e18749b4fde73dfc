//! A dispatcher with a scripted world around it.
//!
//! The modems answer questions and acknowledgements by themselves, and leave sends and card
//! commands to the test. The platform records its tasks and, unless told not to, answers them.

use std::collections::VecDeque;
use std::time::Duration;

use ismsd::dispatch::*;
use ismsd::ids::{MessageId, Sim, Slot};
use ismsd::pdu::gsm::{Deliver, StatusReport};
use ismsd::ril::{
    self, ImsRegistration, RadioError, RadioState, RadioTechnology, Registration, Reply, Request,
    Serial, SmsResult, Unsolicited,
};
use ismsd::time::{ClockReading, Time};

use crate::messages::{pdu, SIM_1, SIM_2, START};

pub struct Phone {
    pub now: Time,
    pub dispatcher: Dispatcher,
    pub disk: Saved,
    bookkeeping: Bookkeeping,
    /// What becomes of commits.
    pub disk_says: Stored,
    pub in_service: bool,
    pub technology: RadioTechnology,
    pub ims: ImsRegistration,
    pub platform_answers: bool,
    pub memory_status_error: RadioError,
    pub requests: VecDeque<Asked>,
    pub acks: Vec<Request>,
    pub memory_reports: Vec<bool>,
    pub tasks: Vec<Task>,
    /// The outputs that answer a ticket.
    pub answers: Vec<Output>,
    limits: Limits,
    connected: [bool; 2],
    last_id: i64,
}

#[derive(Debug)]
pub struct Asked {
    pub slot: Slot,
    pub serial: Serial,
    pub request: Request,
}

pub const ACK: Request = Request::SmsAcknowledge { success: true, cause: 0 };

pub fn nack(cause: u8) -> Request {
    Request::SmsAcknowledge { success: false, cause }
}

impl Phone {
    pub fn new() -> Self {
        Self::with_limits(|_| {})
    }

    pub fn with_limits(change: impl FnOnce(&mut Limits)) -> Self {
        let mut limits = Limits::default();
        change(&mut limits);
        let mut phone = Self {
            now: START,
            dispatcher: Dispatcher::new(START, limits.clone(), Saved::default()),
            disk: Saved::default(),
            bookkeeping: Bookkeeping::default(),
            disk_says: Stored::Yes,
            in_service: true,
            technology: RadioTechnology::LTE,
            ims: ImsRegistration::default(),
            platform_answers: true,
            memory_status_error: RadioError::SUCCESS,
            requests: VecDeque::new(),
            acks: Vec::new(),
            memory_reports: Vec::new(),
            tasks: Vec::new(),
            answers: Vec::new(),
            limits,
            connected: [false; 2],
            last_id: 0,
        };
        phone.restart();
        phone.memory_reports.clear();
        phone
    }

    /// Kills the daemon, and starts another that finds the clocks reading so.
    pub fn restart_at(&mut self, clocks: ClockReading) {
        self.now = self.bookkeeping.resume_timeline(&self.disk, &self.limits, clocks).now(clocks);
        self.restart();
    }

    /// Kills the daemon and starts another.
    pub fn restart(&mut self) {
        let (saved, bookkeeping) = (self.disk.clone(), self.bookkeeping.clone());
        self.dispatcher = Dispatcher::resume(self.now, self.limits.clone(), saved, bookkeeping);
        self.requests.clear();
        self.connected = [false; 2];
        for slot in [SIM_1, SIM_2] {
            self.tell(Event::Subscription(Sim::standalone(slot)));
        }
        self.tell(Event::Attached);
        self.connect(SIM_1);
        self.connect(SIM_2);
    }

    pub fn connect(&mut self, slot: Slot) {
        self.connected[usize::from(slot.0)] = true;
        self.dispatcher.handle(self.now, Input::Radio(slot, ril::Event::Connected { version: 12 }));
        self.indicate(slot, Unsolicited::RadioStateChanged(RadioState::On));
    }

    pub fn hang_up(&mut self, slot: Slot) {
        self.connected[usize::from(slot.0)] = false;
        self.requests.retain(|asked| asked.slot != slot);
        self.input(Input::Radio(slot, ril::Event::Disconnected));
    }

    /// Acts on the dispatcher through one of its own methods.
    pub fn with<T>(&mut self, act: impl FnOnce(&mut Dispatcher, Time) -> T) -> T {
        let answer = act(&mut self.dispatcher, self.now);
        self.settle();
        answer
    }

    /// Has SIM 1's modem announce that the network is now as `change` makes it.
    pub fn network(&mut self, change: impl FnOnce(&mut Self)) {
        change(self);
        self.indicate(SIM_1, Unsolicited::VoiceNetworkStateChanged);
        self.indicate(SIM_1, Unsolicited::ImsNetworkStateChanged);
    }

    pub fn indicate(&mut self, slot: Slot, indication: Unsolicited) {
        self.input(Input::Radio(slot, ril::Event::Unsolicited(indication)));
    }

    pub fn tell(&mut self, event: Event) {
        self.input(Input::Platform(event));
    }

    pub fn input(&mut self, input: Input) {
        self.dispatcher.handle(self.now, input);
        self.settle();
    }

    pub fn try_send(&mut self, message: Outgoing) -> Result<MessageId, Refusal> {
        self.last_id += 1;
        let id = MessageId(self.last_id);
        self.input(Input::Send(Ticket(0), Box::new(Outgoing { id, ..message })));
        match self.answers.pop() {
            Some(Output::Accepted(_, result)) => result.map(|()| id),
            other => panic!("the send was answered with {other:?}"),
        }
    }

    pub fn send(&mut self, message: Outgoing) -> MessageId {
        self.try_send(message).unwrap()
    }

    /// The one request that the modems have.
    #[track_caller]
    pub fn asked(&mut self) -> Asked {
        assert_eq!(self.requests.len(), 1, "{:?}", self.requests);
        self.requests.pop_front().unwrap()
    }

    pub fn reply(&mut self, asked: &Asked, error: RadioError, reply: Option<Reply>) {
        self.input(Input::Radio(
            asked.slot,
            ril::Event::Reply { serial: asked.serial, error, reply },
        ));
    }

    /// Answers the one request, and returns it.
    #[track_caller]
    pub fn answer(&mut self, error: RadioError, reply: Option<Reply>) -> Request {
        let asked = self.asked();
        self.reply(&asked, error, reply);
        asked.request
    }

    #[track_caller]
    pub fn succeed(&mut self, reference: i32) -> Request {
        self.answer(RadioError::SUCCESS, Some(Reply::Sms(SmsResult::new(reference))))
    }

    #[track_caller]
    pub fn fail(&mut self, error: RadioError) -> Request {
        self.answer(error, None)
    }

    pub fn receive(&mut self, deliver: &Deliver) {
        self.indicate(SIM_1, Unsolicited::NewSms(Some(pdu(deliver.encode()))));
    }

    pub fn receive_report(&mut self, slot: Slot, report: &StatusReport) {
        self.indicate(slot, Unsolicited::NewSmsStatusReport(Some(pdu(report.encode()))));
    }

    /// Lets time pass, waking the dispatcher only when it has asked to be woken.
    pub fn wait(&mut self, seconds: u64) {
        let end = self.now + Duration::from_secs(seconds);
        while let Some(due) = self.dispatcher.poll_timeout().filter(|due| *due <= end) {
            assert!(due > self.now, "a timer that is already due would spin the loop");
            self.now = due;
            self.settle();
        }
        self.now = end;
    }

    /// Lets time pass while the device sleeps, so that no timer fires.
    pub fn sleep(&mut self, seconds: u64) {
        self.now = self.now + Duration::from_secs(seconds);
    }

    pub fn results(&mut self) -> Vec<PartResult> {
        self.take(|task| if let Task::Result(result) = task { Some(result.clone()) } else { None })
    }

    pub fn codes(&mut self) -> Vec<i32> {
        self.results().iter().map(|result| result.outcome.code.0).collect()
    }

    pub fn reports(&mut self) -> Vec<ismsd::dispatch::StatusReport> {
        self.take(|task| if let Task::Report(report) = task { Some(report.clone()) } else { None })
    }

    pub fn received(&mut self) -> Vec<Received> {
        self.take(
            |task| if let Task::HandOver(message) = task { Some(message.clone()) } else { None },
        )
    }

    pub fn texts(&mut self) -> Vec<String> {
        let text = |message: Received| match message.body {
            Body::Text(text) => text,
            other => panic!("not a text: {other:?}"),
        };
        self.received().into_iter().map(text).collect()
    }

    /// Removes and returns the tasks of one kind.
    pub fn take<T>(&mut self, kind: impl Fn(&Task) -> Option<T>) -> Vec<T> {
        let taken = self.tasks.iter().filter_map(&kind).collect();
        self.tasks.retain(|task| kind(task).is_none());
        taken
    }

    pub fn awake(&self) -> bool {
        self.tasks.iter().rfind(|task| matches!(task, Task::WakeLock(_)))
            == Some(&Task::WakeLock(true))
    }

    fn settle(&mut self) {
        loop {
            while let Some(commit) = self.dispatcher.poll_commit(self.now) {
                if self.disk_says != Stored::No {
                    self.disk.apply(&commit);
                    self.bookkeeping.clone_from(self.dispatcher.bookkeeping());
                }
                self.dispatcher.stored(self.now, self.disk_says);
            }
            let outputs: Vec<_> = std::iter::from_fn(|| self.dispatcher.poll_output()).collect();
            if outputs.is_empty() {
                return;
            }
            for output in outputs {
                if let Some(input) = self.perform(output) {
                    self.dispatcher.handle(self.now, input);
                }
            }
        }
    }

    fn perform(&mut self, output: Output) -> Option<Input> {
        match output {
            Output::Radio(slot, serial, _) if !self.connected[usize::from(slot.0)] => {
                Some(Input::NotWritten(slot, serial))
            }
            Output::Radio(slot, serial, request) => self.modem(Asked { slot, serial, request }),
            Output::Task(task) => {
                let event = match &task {
                    Task::Result(result) => Some(Event::ResultFired(result.part())),
                    Task::Report(report) => Some(Event::ReportFired(report.id)),
                    Task::HandOver(message) => Some(Event::HandedOver(message.id)),
                    _ => None,
                };
                self.tasks.push(task);
                event.filter(|_| self.platform_answers).map(Input::Platform)
            }
            Output::Forget(..) => None,
            answer => {
                self.answers.push(answer);
                None
            }
        }
    }

    fn modem(&mut self, asked: Asked) -> Option<Input> {
        let (slot, serial, mut error) = (asked.slot, asked.serial, RadioError::SUCCESS);
        let reply = match asked.request {
            Request::VoiceRegistrationState => {
                Some(Reply::Registration(Registration::new(self.in_service, self.technology)))
            }
            Request::ImsRegistrationState => Some(Reply::ImsRegistration(self.ims)),
            Request::ReportSmsMemoryStatus(room) => {
                self.memory_reports.extend((slot == SIM_1).then_some(room));
                error = self.memory_status_error;
                None
            }
            Request::SmsAcknowledge { .. } | Request::CdmaSmsAcknowledge { .. } => {
                self.acks.push(asked.request);
                None
            }
            _ => {
                self.requests.push_back(asked);
                return None;
            }
        };
        Some(Input::Radio(slot, ril::Event::Reply { serial, error, reply }))
    }
}
