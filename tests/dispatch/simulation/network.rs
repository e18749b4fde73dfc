//! One SIM's modem, and the network behind it.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use fastrand::Rng;
use ismsd::ids::{MessageId, PartId, Slot};
use ismsd::ril::{
    Event, Family, ImsRegistration, RadioError, RadioState, RadioTechnology, Registration, Reply,
    Request, Serial, SmsResult, Unsolicited,
};
use ismsd::time::Time;

use super::inbox_judge::PartName;
use super::judge::Judge;
use crate::messages::{gsm_submit, pdu, report, words, START};

/// Something that the network holds until the phone acknowledges it.
#[derive(Clone)]
pub enum Held {
    Part(PartName, Vec<u8>),
    Alarm(Vec<u8>),
    /// The part, the status, and the PDU.
    Report(PartId, u8, Vec<u8>),
}

pub struct Network {
    pub slot: Slot,
    /// How long the modem takes over a part.
    pub latency: Duration,
    /// Its answers to the parts that it is working on, and when each is ready.
    pub sending: Vec<(Time, Event)>,
    /// The parts that it has answered with success.
    pub succeeded: BTreeMap<Serial, PartId>,
    /// When the daemon last read an alarm.
    pub last_alarm: Option<Time>,
    pub connected: bool,
    pub out_of_service: bool,
    pub ims: bool,
    /// Written by the daemon. They may be carried out even after it has died.
    pub requests: VecDeque<(Serial, Request)>,
    /// Read by the daemon in any order.
    pub replies: Vec<Event>,
    /// Read by the daemon in this order.
    pub indications: VecDeque<Event>,
    pub held: Vec<Held>,
    pub offered: Option<Held>,
    /// The phone has no room, and gets nothing more until it says that it has.
    phone_full: bool,
    reference: u8,
}

impl Network {
    pub fn new(slot: Slot) -> Self {
        Self {
            slot,
            latency: Duration::ZERO,
            sending: Vec::new(),
            succeeded: BTreeMap::new(),
            last_alarm: None,
            connected: false,
            out_of_service: false,
            ims: false,
            requests: VecDeque::new(),
            replies: Vec::new(),
            indications: VecDeque::new(),
            held: Vec::new(),
            offered: None,
            phone_full: false,
            // It soon wraps.
            reference: 250,
        }
    }

    pub fn holds_alarm(&self) -> bool {
        self.held.iter().chain(&self.offered).any(|held| matches!(held, Held::Alarm(_)))
    }

    /// Gives out the answers that are ready.
    pub fn finish_sends(&mut self, now: Time) {
        let (ready, rest): (Vec<_>, _) = self.sending.drain(..).partition(|(at, _)| *at <= now);
        self.sending = rest;
        self.replies.extend(ready.into_iter().map(|(_, reply)| reply));
    }

    pub fn connect(&mut self) {
        self.connected = true;
        self.indications.push_back(Event::Connected { version: 12 });
        self.indicate(Unsolicited::RadioStateChanged(RadioState::On));
    }

    pub fn hang_up(&mut self, rng: &mut Rng, judge: &mut Judge) {
        for _ in 0..rng.usize(..=self.requests.len()) {
            self.serve(rng, judge, true);
        }
        self.held.extend(self.offered.take());
        self.connected = false;
        self.requests.clear();
        self.replies.clear();
        self.sending.clear();
        self.succeeded.clear();
        self.indications.clear();
    }

    pub fn indicate(&mut self, indication: Unsolicited) {
        if self.connected {
            self.indications.push_back(Event::Unsolicited(indication));
        }
    }

    /// Offers one of the things that it holds, unless one is still unacknowledged.
    pub fn offer(&mut self, rng: &mut Rng) -> bool {
        if !self.connected || self.offered.is_some() || self.phone_full || self.held.is_empty() {
            return false;
        }
        let held = self.held.swap_remove(rng.usize(..self.held.len()));
        self.indicate(match &held {
            Held::Part(_, pdu) | Held::Alarm(pdu) => Unsolicited::NewSms(Some(pdu.clone())),
            Held::Report(.., pdu) => Unsolicited::NewSmsStatusReport(Some(pdu.clone())),
        });
        self.offered = Some(held);
        true
    }

    /// Carries out the next request.
    pub fn serve(&mut self, rng: &mut Rng, judge: &mut Judge, unkind: bool) -> bool {
        let Some((serial, request)) = self.requests.pop_front() else { return false };
        let reply = match request {
            Request::VoiceRegistrationState => Some(Reply::Registration(Registration::new(
                !self.out_of_service,
                RadioTechnology::LTE,
            ))),
            Request::ImsRegistrationState => Some(Reply::ImsRegistration(ImsRegistration {
                registered: self.ims,
                family: Some(Family::Gsm),
                through_ims_service: false,
            })),
            Request::ReportSmsMemoryStatus(room) => {
                self.phone_full &= !room;
                None
            }
            Request::SmsAcknowledge { success, cause } => {
                self.acknowledged(judge, success, cause, unkind && rng.u8(..5) == 0);
                None
            }
            send => {
                let fate = if unkind { rng.u8(..14) } else { u8::MAX };
                let Some(error) = self.submit(rng, judge, &send, fate) else { return true };
                if error == RadioError::SUCCESS {
                    self.succeeded.insert(serial, part_named(&send));
                }
                let reply = Some(Reply::Sms(SmsResult::new(self.reference.into())));
                self.sending
                    .push((judge.now + self.latency, Event::Reply { serial, error, reply }));
                self.finish_sends(judge.now);
                return true;
            }
        };
        self.replies.push(Event::Reply { serial, error: RadioError::SUCCESS, reply });
        true
    }

    fn acknowledged(&mut self, judge: &mut Judge, success: bool, cause: u8, lost: bool) {
        let Some(held) = self.offered.take() else {
            return judge.object("an acknowledgement that nothing awaited".into());
        };
        match held {
            _ if !success => self.phone_full = cause == 0xD3,
            Held::Part(name, _) => judge.acknowledged(name),
            Held::Alarm(_) => {}
            Held::Report(part, status, _) => judge.reported(part, status),
        }
        if lost || !success {
            judge.tally.network_repeats += 1;
            self.held.push(held);
        }
    }

    /// The modem's answer, if it gives one.
    fn submit(
        &mut self,
        rng: &mut Rng,
        judge: &mut Judge,
        request: &Request,
        fate: u8,
    ) -> Option<RadioError> {
        let part = part_named(request);
        let (answer, sent) = match fate {
            0..=2 => (Some(RadioError::SMS_SEND_FAIL_RETRY), false),
            3 => (Some(RadioError::NETWORK_REJECT), false),
            4 => (Some(RadioError::MALFORMED_REPLY), true),
            5 => (None, true),
            6 => (None, false),
            _ => (Some(RadioError::SUCCESS), true),
        };
        self.reference = self.reference.wrapping_add(1);
        judge.submitted(part, answer, sent);
        if sent && gsm_submit(request).status_report_request {
            // The network may rewrite the recipient, name another altogether, or garble the date.
            let dialled = gsm_submit(request).destination.text();
            let national = &dialled[2..];
            let recipients: [&str; 4] =
                [&dialled, &format!("+521{national}"), &format!("041{national}"), "4321"];
            let second = judge.now.since(START).as_secs() as i64;
            let mut sent = report(self.reference, recipients[rng.usize(..4)], second, 0);
            sent.timestamp.month += if rng.u8(..4) == 0 { 12 } else { 0 };
            for status in [0x20, if fate % 2 == 0 { 0x00 } else { 0x41 }] {
                sent.status.0 = status;
                self.held.push(Held::Report(part, status, pdu(sent.encode())));
            }
        }
        answer
    }
}

/// Each part's text is its own name.
pub fn name(part: PartId) -> String {
    format!("{}/{}", part.message.0, part.index)
}

pub fn part_named(request: &Request) -> PartId {
    let text = words(request);
    let (message, index) = text.split_once('/').unwrap();
    PartId { message: MessageId(message.parse().unwrap()), index: index.parse().unwrap() }
}
