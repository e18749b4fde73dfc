//! A [`Session`] whose modem is a table of answers, written out as real modems give them. It owes
//! nothing to the simulator, and its time is virtual.

use std::time::Duration;

use ismsd::at::{Output, Pin, Problem, Session, SessionConfig};
use ismsd::pdu::hex;
use ismsd::ril::{GsmMessage, RadioError, Reply, Request, Response, Serial, Unsolicited};
use ismsd::time::Time;

/// A message, a status report and a part to send. The first two start with the SMSC field.
pub const DELIVER: &str = "07915155550501F0040B915155550501F000006221023132940005C8329BFD06";
pub const REPORT: &str = "0006020B915155550501F0622102313294006221023132050000";
pub const SUBMIT: &str = "21000B915155550501F0000005C8329BFD06";

/// The name under which a PDU and its Ctrl-Z are answered.
pub const PDU: &str = "PDU";
pub const ESC: &str = "\x1B";

/// What an ordinary modem says to a command that starts so. `|` stands for a line ending.
const ORDINARY: &[(&str, &str)] = &[
    (ESC, ""),
    (PDU, "|+CMGS: 7||OK|"),
    ("AT+CMEE?", "|+CMEE: 1||OK|"),
    ("AT+CGMI", "|Acme||OK|"),
    ("AT+CFUN?", "|+CFUN: 1||OK|"),
    ("AT+CPIN?", "|+CPIN: READY||OK|"),
    ("AT+CIMI", "|001010000000001||OK|"),
    ("AT+CMGF?", "|+CMGF: 0||OK|"),
    ("AT+CPMS=", "|+CPMS: 0,30,0,30,0,30||OK|"),
    ("AT+CNMI?", "|+CNMI: 2,1,0,2,0||OK|"),
    ("AT+CREG?", "|+CREG: 1,1||OK|"),
    ("AT+CSCA?", "|+CSCA: \"+15555550100\",145||OK|"),
    ("AT+CMGR", "|+CMS ERROR: 321|"),
    ("AT+CMGS", "|> "),
    ("AT+CMGW", "|> "),
    ("AT", "|OK|"),
];

pub struct Script {
    pub session: Session,
    pub now: Time,
    /// What has been written to the modem since the last [`Script::take_written`].
    pub written: Vec<String>,
    pub connected: bool,
    pub pin: Option<Pin>,
    pub accepted_pins: u32,
    pub unreadable: Vec<String>,
    responses: Vec<Response>,
    /// The latest rule wins. One with a count is used only so often.
    rules: Vec<(String, String, Option<u32>)>,
    serial: i32,
}

impl Script {
    /// A modem that is ordinary except for `rules`, before its port is opened.
    pub fn new(config: SessionConfig, rules: &[(&str, &str)]) -> Self {
        let mut script = Self {
            session: Session::new(config, Vec::new()),
            now: Time(0),
            written: Vec::new(),
            connected: false,
            pin: None,
            accepted_pins: 0,
            unreadable: Vec::new(),
            responses: Vec::new(),
            rules: Vec::new(),
            serial: 0,
        };
        ORDINARY.iter().rev().chain(rules).for_each(|(command, answer)| script.on(command, answer));
        script
    }

    /// The same, a second after its port was opened.
    pub fn start(rules: &[(&str, &str)]) -> Self {
        Self::new(SessionConfig::default(), rules).open()
    }

    /// The same again, connected, and with the set-up's commands forgotten.
    #[track_caller]
    pub fn ready(rules: &[(&str, &str)]) -> Self {
        let mut script = Self::start(rules);
        assert!(script.connected, "{:?}", script.written);
        script.take_written();
        script
    }

    pub fn open(mut self) -> Self {
        self.session.port_opened(self.now);
        self.wait(1);
        self
    }

    pub fn on(&mut self, command: &str, answer: &str) {
        self.rules.push((command.into(), answer.into(), None));
    }

    pub fn times(&mut self, times: u32, command: &str, answer: &str) {
        self.rules.push((command.into(), answer.into(), Some(times)));
    }

    /// The modem speaks unasked.
    pub fn says(&mut self, text: &str) {
        self.feed(text);
        self.run();
    }

    pub fn wait(&mut self, seconds: u64) {
        let end = self.now + Duration::from_secs(seconds);
        self.run();
        while let Some(due) = self.session.deadline().filter(|due| *due <= end) {
            self.now = self.now.max(due);
            self.session.advance(self.now);
            self.run();
        }
        self.now = end;
    }

    /// Makes a request, and returns its reply if that comes at once.
    pub fn request(&mut self, request: Request) -> Option<(RadioError, Option<Reply>)> {
        self.serial += 1;
        self.session.request(self.now, Serial(self.serial), request);
        self.run();
        self.reply()
    }

    /// The reply to the last request, if it has come.
    pub fn reply(&self) -> Option<(RadioError, Option<Reply>)> {
        self.responses.iter().find_map(|response| match response {
            Response::Reply { serial, error, reply } if serial.0 == self.serial => {
                Some((*error, reply.clone()))
            }
            _ => None,
        })
    }

    /// Sends [`SUBMIT`], and returns what [`Script::sent`] does.
    pub fn send(&mut self, expect_more: bool) -> Option<Result<i32, RadioError>> {
        let message = GsmMessage { smsc: None, tpdu: hex::decode(SUBMIT).unwrap() };
        self.request(Request::SendSms { message, expect_more });
        self.sent()
    }

    /// The last send's reference or error, if it has ended.
    pub fn sent(&self) -> Option<Result<i32, RadioError>> {
        self.reply().map(|reply| match reply {
            (RadioError::SUCCESS, Some(Reply::Sms(result))) => Ok(result.reference),
            (error, _) => Err(error),
        })
    }

    /// The PDUs that the daemon has been offered since the last call.
    pub fn take_offered(&mut self) -> Vec<String> {
        let offered = self.responses.drain(..).filter_map(|response| match response {
            Response::Unsolicited(Unsolicited::NewSms(pdu)) => Some(hex::encode(&pdu?)),
            Response::Unsolicited(Unsolicited::NewSmsStatusReport(pdu)) => {
                Some(format!("report {}", hex::encode(&pdu?)))
            }
            _ => None,
        });
        offered.collect()
    }

    /// The daemon answers an offer: with 0 if it has the PDU on disk, or else with TP-FCS.
    #[track_caller]
    pub fn acknowledge(&mut self, cause: u8) {
        let reply = self.request(Request::SmsAcknowledge { success: cause == 0, cause });
        assert_eq!(reply, Some((RadioError::SUCCESS, None)));
    }

    pub fn in_service(&mut self) -> bool {
        match self.request(Request::VoiceRegistrationState) {
            Some((_, Some(Reply::Registration(registration)))) => registration.in_service(),
            other => panic!("{other:?}"),
        }
    }

    pub fn problem(&self) -> Option<Problem> {
        self.session.status().problem
    }

    pub fn take_written(&mut self) -> Vec<String> {
        std::mem::take(&mut self.written)
    }

    /// What has been written that starts with `prefix`.
    pub fn wrote(&self, prefix: &str) -> Vec<&str> {
        self.written.iter().map(String::as_str).filter(|line| line.starts_with(prefix)).collect()
    }

    fn feed(&mut self, text: &str) {
        self.session.receive(self.now, text.replace('|', "\r\n").as_bytes());
    }

    fn run(&mut self) {
        while let Some(output) = self.session.next_output() {
            match output {
                Output::Write(bytes) => self.answer(&String::from_utf8(bytes).unwrap()),
                Output::Connect => self.connected = true,
                Output::HangUp => self.connected = false,
                Output::Respond(response) => self.responses.push(response),
                Output::FindPin => {
                    self.session.enter_pin(self.now, self.pin.take().ok_or(Problem::PinRequired));
                }
                Output::SaveUnreadable(pdu) => {
                    self.unreadable.push(hex::encode(&pdu));
                    self.session.pdu_saved(self.now, true);
                }
                Output::PinAccepted => self.accepted_pins += 1,
                Output::CheckPort | Output::SaveKept(_) => {}
            }
        }
    }

    /// In an answer, `ECHO` stands for what was written.
    fn answer(&mut self, written: &str) {
        let line = match written.strip_suffix('\x1A') {
            Some(pdu) => format!("{PDU} {pdu}"),
            None => written.trim_end_matches('\r').into(),
        };
        let mut rules = self.rules.iter_mut().rev();
        let rule = rules.find(|(command, _, left)| line.starts_with(command) && *left != Some(0));
        let (_, answer, left) = rule.unwrap_or_else(|| panic!("{line:?} is no command"));
        left.iter_mut().for_each(|left| *left -= 1);
        let answer = answer.replace("ECHO", written);
        self.written.push(line);
        self.feed(&answer);
    }
}
