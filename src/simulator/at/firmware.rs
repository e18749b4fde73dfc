//! The AT modem as a state machine: bytes and controls go in, and bytes and events come out.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::storage::{MessageStores, UNREAD};
use super::{AtConfig, AtControl, Quirk};
use crate::pdu::hex;
use crate::ril::{Family, GsmMessage, ImsMessage, RadioError, RadioState, Unsolicited};
use crate::simulator::delivery_queue::DeliveryQueue;
use crate::simulator::service_centre::{ServiceCentre, SubmittedMessage, SMSC};
use crate::simulator::{Ack, Command, CommandError, Fault, FaultPlan, Outcome, Reports};
use crate::simulator::{ClientEvent, Submission};

const CTRL_Z: u8 = 0x1A;
const ESC: u8 = 0x1B;

/// The longest command or PDU that is read.
const MAX_INPUT: usize = 1024;

/// What a reset brings back.
pub(super) struct Settings {
    pub echo: bool,
    pub text_mode: bool,
    pub phase_2_plus: bool,
    pub indicates_registration: bool,
    pub character_set: String,
    /// The values of `+CNMI`: mode, mt, bm, ds and bfr.
    pub routing: [u16; 5],
    /// The stores of `+CPMS`: for reading, for writing and for receiving.
    pub stores: [&'static str; 3],
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            echo: true,
            // Many modems start so, although the standard's default is PDU mode.
            text_mode: true,
            phase_2_plus: false,
            indicates_registration: false,
            character_set: "IRA".into(),
            routing: [0; 5],
            stores: ["SM"; 3],
        }
    }
}

/// What the PDU at the prompt is for, with the length that the command stated.
#[derive(Clone, Copy)]
pub(super) enum Prompt {
    Send(u16),
    Write(u16, u8),
}

/// How a command ends: with these lines and `OK`, or with an error line.
pub(super) type Ending = Result<Vec<String>, String>;

pub(super) fn cms_error(code: i32) -> String {
    format!("+CMS ERROR: {code}")
}

pub(super) struct Firmware {
    pub config: AtConfig,
    pub settings: Settings,
    pub storage: MessageStores,
    pub smsc: String,
    pub is_locked: bool,
    pub pin_attempts_left: u8,
    pub radio_is_on: bool,
    pub has_service: bool,
    pub prompt: Option<Prompt>,
    pub missing_prompts: u32,
    pub expects_more: bool,
    pub network: DeliveryQueue,
    /// While `+CNMA` is awaited, when the wait ends.
    pub ack_deadline: Option<Instant>,
    pub is_plugged: bool,
    /// How often it has been unplugged.
    pub unplugs: u32,
    pub output: VecDeque<u8>,
    /// How much rubbish is still to be written.
    pub noise: u32,
    pub seen: Vec<ClientEvent>,
    /// The latest command lines.
    pub history: VecDeque<String>,
    is_mute: bool,
    announces: bool,
    fault: Option<FaultPlan>,
    delay: Duration,
    reports: Reports,
    centre: ServiceCentre,
    /// What the network is offering, while there is no room for it.
    incoming: Option<Unsolicited>,
    /// A send that is under way: when it ends, how, and what follows from it.
    sending: Option<(Instant, Ending, Vec<Unsolicited>)>,
    /// Bytes that wait for the end of that send.
    input: VecDeque<u8>,
    line: Vec<u8>,
}

impl Firmware {
    pub fn new(config: AtConfig) -> Self {
        let first = u16::from(!config.quirks.contains(&Quirk::IndexFromZero));
        let indexes = first..first + u16::from(config.records);
        Self {
            settings: Settings::default(),
            storage: MessageStores { messages: Default::default(), indexes },
            smsc: if config.quirks.contains(&Quirk::NoSmsc) { "" } else { SMSC }.into(),
            is_locked: config.pin.is_some(),
            pin_attempts_left: 3,
            radio_is_on: true,
            has_service: true,
            prompt: None,
            missing_prompts: 0,
            expects_more: false,
            network: DeliveryQueue::default(),
            ack_deadline: None,
            is_plugged: true,
            unplugs: 0,
            output: VecDeque::new(),
            noise: 0,
            seen: Vec::new(),
            history: VecDeque::new(),
            is_mute: false,
            announces: true,
            fault: None,
            delay: Duration::ZERO,
            reports: Reports::default(),
            centre: ServiceCentre::default(),
            incoming: None,
            sending: None,
            input: VecDeque::new(),
            line: Vec::new(),
            config,
        }
    }

    pub fn has(&self, quirk: Quirk) -> bool {
        self.config.quirks.contains(&quirk)
    }

    pub fn is_registered(&self) -> bool {
        self.is_plugged && self.radio_is_on && self.has_service && !self.is_locked
    }

    /// Whether the network and the stores hold nothing more for the client.
    pub fn is_drained(&self) -> bool {
        self.network.len() == 0 && self.sending.is_none() && self.storage.messages.is_empty()
    }

    pub fn control(&mut self, control: AtControl) -> Result<(), CommandError> {
        match control {
            AtControl::Common(command) => return self.common(command),
            AtControl::Plugged(true) => self.is_plugged = true,
            AtControl::Plugged(false) => self.unplug(false),
            AtControl::Reset { silent } => {
                self.reset();
                if !silent {
                    self.say("RDY");
                }
            }
            AtControl::Mute(is_mute) => self.is_mute = is_mute,
            AtControl::Announce(announces) => self.announces = announces,
            AtControl::NoPrompt(times) => self.missing_prompts = times,
            AtControl::Noise(bytes) => self.noise = bytes,
            AtControl::Say(line) => self.say(&line),
        }
        Ok(())
    }

    fn common(&mut self, command: Command) -> Result<(), CommandError> {
        match command {
            Command::Deliver { from, text } => {
                self.network.queue(self.centre.text(Family::Gsm, &from, &text)?);
            }
            Command::Mms { from, location } => {
                self.network.queue(self.centre.mms(Family::Gsm, &from, &location)?);
            }
            Command::Store { from, text } => {
                for pdu in self.centre.class_2(&from, &text)? {
                    self.store("SM", "+CMTI", &pdu);
                }
            }
            Command::Inject(
                message @ (Unsolicited::NewSms(Some(_)) | Unsolicited::NewSmsStatusReport(Some(_))),
            ) => self.network.queue([message]),
            Command::Fault(plan) => self.fault = plan,
            Command::Delay(delay) => self.delay = delay,
            Command::Reports(reports) => self.reports = reports,
            Command::Disconnect => self.unplug(true),
            Command::Radio(state) => self.set_network(state == RadioState::On, self.has_service),
            Command::Service(has_service) => self.set_network(self.radio_is_on, has_service),
            Command::Technology(Family::Gsm) | Command::Ims(false) => {}
            _ => {
                let expected = "a command that an AT modem has";
                return Err(CommandError::Argument { expected, found: "one of rild's".into() });
            }
        }
        Ok(())
    }

    pub fn set_network(&mut self, radio_is_on: bool, has_service: bool) {
        (self.radio_is_on, self.has_service) = (radio_is_on, has_service);
        if self.settings.indicates_registration {
            self.say(if self.is_registered() { "+CREG: 1" } else { "+CREG: 2" });
        }
    }

    fn unplug(&mut self, comes_back: bool) {
        self.reset();
        self.output.clear();
        (self.is_plugged, self.unplugs) = (comes_back, self.unplugs.wrapping_add(1));
    }

    fn reset(&mut self) {
        self.settings = Settings::default();
        self.is_locked = self.config.pin.is_some();
        (self.prompt, self.ack_deadline, self.incoming) = (None, None, None);
        (self.input, self.line) = Default::default();
        self.network.lose_contact();
        self.network.queue(self.sending.take().into_iter().flat_map(|(.., follows)| follows));
    }

    /// Takes bytes from the client.
    pub fn receive(&mut self, bytes: &[u8]) {
        if !self.is_mute && self.input.len() < MAX_INPUT {
            self.input.extend(bytes);
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.sending.iter().map(|(due, ..)| *due).chain(self.ack_deadline).min()
    }

    /// Does all that is due. Like a real modem, it reads no command while it is sending.
    pub fn advance(&mut self, now: Instant) {
        loop {
            if self.sending.as_ref().is_some_and(|(due, ..)| *due > now) {
                break;
            }
            if let Some((_, ending, follows)) = self.sending.take() {
                self.end(ending);
                self.network.queue(follows);
            }
            let Some(byte) = self.input.pop_front() else { break };
            self.read(now, byte);
        }
        // A late acknowledgement switches routing off (TS 27.005 3.4.4).
        if self.ack_deadline.is_some_and(|due| due <= now) {
            (self.ack_deadline, self.settings.routing[1], self.settings.routing[3]) = (None, 0, 0);
            self.network.lose_contact();
        }
        while self.is_registered() && self.ack_deadline.is_none() && self.prompt.is_none() {
            let Some(message) = self.incoming.take().or_else(|| self.network.offer()) else {
                break;
            };
            if !self.route(now, &message) {
                self.incoming = Some(message);
                break;
            }
        }
    }

    fn read(&mut self, now: Instant, byte: u8) {
        if self.has(Quirk::AlwaysEcho) || self.settings.echo && self.prompt.is_none() {
            self.output.push_back(byte);
        }
        let take_line = |line: &mut Vec<u8>| String::from_utf8_lossy(&std::mem::take(line)).into();
        match (self.prompt, byte) {
            (Some(_), ESC) => {
                (self.prompt, self.line) = Default::default();
                self.end(Ok(Vec::new()));
            }
            (Some(prompt), CTRL_Z) => {
                let line: String = take_line(&mut self.line);
                self.prompt = None;
                self.take_pdu(now, prompt, &line);
            }
            (None, b'\r') => {
                let line: String = take_line(&mut self.line);
                self.run_line(&line);
            }
            _ if self.line.len() < MAX_INPUT => self.line.push(byte),
            _ => {}
        }
    }

    fn take_pdu(&mut self, now: Instant, prompt: Prompt, line: &str) {
        let (Prompt::Send(length) | Prompt::Write(length, _)) = prompt;
        let pdu = hex::decode(line).unwrap_or_default();
        let Some(tpdu) = tpdu(&pdu).filter(|tpdu| tpdu.len() == usize::from(length)) else {
            return self.end(Err(cms_error(304)));
        };
        match prompt {
            Prompt::Write(_, status) => {
                let index = self.storage.add(self.settings.stores[1], status, &pdu);
                self.end(index.map(|i| vec![format!("+CMGW: {i}")]).ok_or(cms_error(322)));
            }
            Prompt::Send(_) => {
                let smsc = pdu.strip_suffix(tpdu).filter(|smsc| smsc.len() > 1).map(Vec::from);
                self.submit(now, GsmMessage { smsc, tpdu: tpdu.into() });
            }
        }
    }

    fn submit(&mut self, now: Instant, message: GsmMessage) {
        let has_smsc = message.smsc.is_some() || !self.smsc.is_empty();
        let message = ImsMessage::Gsm(message);
        let Some(submitted) = SubmittedMessage::read(&message) else {
            return self.end(Err(cms_error(304)));
        };
        let fail = |code| Some(Fault::Fail(RadioError(code)));
        let fault = match (has_smsc, self.is_registered()) {
            (false, _) => fail(330),
            (_, false) => fail(331),
            _ => self.fault.as_mut().and_then(FaultPlan::next),
        };
        let outcome = fault.map_or_else(
            || Outcome::Sent { reference: self.centre.reference(&submitted) },
            Outcome::Fault,
        );
        let (to, text) = (Some(submitted.recipient()), submitted.text());
        let (over_ims, expect_more) = (false, std::mem::take(&mut self.expects_more));
        self.seen.push(ClientEvent::Submit(Submission {
            message,
            over_ims,
            expect_more,
            to,
            text,
            outcome,
        }));
        let (ending, follows) = match outcome {
            Outcome::Fault(Fault::Stall) => return,
            Outcome::Fault(Fault::HangUp) => return self.unplug(true),
            Outcome::Fault(Fault::Fail(RadioError(code))) => (Err(cms_error(code)), Vec::new()),
            Outcome::Sent { reference } => (
                Ok(vec![format!("+CMGS: {reference}")]),
                self.centre.carry(submitted, reference, self.reports),
            ),
        };
        self.sending = Some((now + self.delay, ending, follows));
    }

    /// Pushes or stores what the network offers, as `+CNMI` says; `false` if there is no room.
    fn route(&mut self, now: Instant, message: &Unsolicited) -> bool {
        let [_, mt, _, ds, _] = self.settings.routing;
        let (pdu, is_pushed, header, store, announcement) = match message {
            Unsolicited::NewSms(Some(pdu)) => {
                (pdu, mt == 2, "+CMT: ,", self.settings.stores[2], "+CMTI")
            }
            Unsolicited::NewSmsStatusReport(Some(pdu)) => (pdu, ds == 1, "+CDS: ", "SR", "+CDSI"),
            _ => return true,
        };
        if is_pushed {
            let length = tpdu(pdu).map_or(0, <[u8]>::len);
            self.say(&format!("{header}{length}{}{}", self.newline(), hex::encode(pdu)));
            match self.settings.phase_2_plus {
                true => self.ack_deadline = Some(now + self.config.ack_timeout),
                false => self.acknowledge(true),
            }
            return true;
        }
        let is_stored = self.store(store, announcement, pdu);
        if is_stored {
            self.network.acknowledge(Family::Gsm, true);
        }
        is_stored
    }

    fn store(&mut self, store: &'static str, announcement: &str, pdu: &[u8]) -> bool {
        let Some(index) = self.storage.add(store, UNREAD, pdu) else { return false };
        let [_, mt, _, ds, _] = self.settings.routing;
        if self.announces && if store == "SR" { ds != 0 } else { mt != 0 } {
            self.say(&format!("{announcement}: \"{store}\",{index}"));
        }
        true
    }

    /// Answers the network for the message that was pushed.
    pub fn acknowledge(&mut self, success: bool) {
        self.ack_deadline = None;
        let message = self.network.acknowledge(Family::Gsm, success);
        let cause = if success { 0 } else { 0xFF };
        self.seen.push(ClientEvent::Ack(Ack { message, success, cause, report: None }));
    }

    /// Writes the end of a command.
    pub fn end(&mut self, ending: Ending) {
        if let Some(lines) = ending.as_ref().ok().filter(|lines| !lines.is_empty()) {
            self.say(&lines.join(self.newline()));
        }
        self.say(ending.as_ref().err().map_or("OK", String::as_str));
    }

    pub fn newline(&self) -> &'static str {
        if self.has(Quirk::CrOnly) {
            "\r"
        } else {
            "\r\n"
        }
    }

    fn say(&mut self, text: &str) {
        let newline = self.newline();
        self.output.extend([newline, text, newline].concat().bytes());
    }
}

/// What follows the SMSC field.
pub(super) fn tpdu(pdu: &[u8]) -> Option<&[u8]> {
    pdu.get(1 + usize::from(*pdu.first()?)..)
}
