//! One SIM's modem, and the network behind it.

use std::collections::VecDeque;

use fastrand::Rng;
use ismsd::ids::{MessageId, PartId};
use ismsd::ril::{
    Event, Family, ImsRegistration, RadioError, RadioState, RadioTechnology, Registration, Reply,
    Request, Serial, SmsResult, Unsolicited,
};

use super::judge::{Judge, Piece};
use crate::messages::{gsm_submit, pdu, report, words, FRIEND};

/// Something that the network holds until the phone acknowledges it.
#[derive(Clone)]
pub enum Held {
    Part(Piece, Vec<u8>),
    Report(PartId, u8, u8),
}

#[derive(Default)]
pub struct Network {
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
    offered: Option<Held>,
    /// The phone has no room, and gets nothing more until it says that it has.
    phone_full: bool,
    reference: u8,
}

impl Network {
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
            Held::Part(_, pdu) => Unsolicited::NewSms(Some(pdu.clone())),
            &Held::Report(_, reference, status) => Unsolicited::NewSmsStatusReport(Some(pdu(
                report(reference, FRIEND, 0, status).encode(),
            ))),
        });
        self.offered = Some(held);
        true
    }

    /// Carries out the next request.
    pub fn serve(&mut self, rng: &mut Rng, judge: &mut Judge, unkind: bool) -> bool {
        let Some((serial, request)) = self.requests.pop_front() else { return false };
        let mut error = RadioError::SUCCESS;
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
                let Some(answer) = self.submit(judge, &send, fate) else { return true };
                error = answer;
                Some(Reply::Sms(SmsResult::new(self.reference.into())))
            }
        };
        self.replies.push(Event::Reply { serial, error, reply });
        true
    }

    fn acknowledged(&mut self, judge: &mut Judge, success: bool, cause: u8, lost: bool) {
        let Some(held) = self.offered.take() else {
            return judge.object("an acknowledgement that nothing awaited".into());
        };
        match held {
            _ if !success => self.phone_full = cause == 0xD3,
            Held::Part(piece, _) => judge.acknowledged(piece),
            Held::Report(part, _, status) => judge.reported(part, status),
        }
        if lost || !success {
            judge.tally.network_repeats += 1;
            self.held.push(held);
        }
    }

    /// The modem's answer, if it gives one.
    fn submit(&mut self, judge: &mut Judge, request: &Request, fate: u8) -> Option<RadioError> {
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
            let statuses = [0x20, if fate % 2 == 0 { 0x00 } else { 0x41 }];
            self.held.extend(statuses.map(|status| Held::Report(part, self.reference, status)));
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
