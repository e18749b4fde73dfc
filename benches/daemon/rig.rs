//! A daemon, or the floor, between a client and a modem that answers at once.

use std::fs;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use ismsd::pdu::gsm::{Address, Deliver, Status, StatusReport, Submit, UserData};
use ismsd::pdu::{Concat, Header, Timestamp, Width};
use ismsd::ril::{
    server, RadioError, RadioState, RadioTechnology, Registration, Reply, Request, Response,
    SmsResult, Unsolicited,
};
use ismsd::service::binder::Endpoint;
use ismsd::service::client::Client;
use tempfile::TempDir;

use crate::support::{next, Process, Results, FRIEND};

pub const TEXT: &str = "See you at eight, by the north gate.";

pub struct Rig {
    pub client: Client,
    pub process: Process,
    pub directory: TempDir,
    results: Results,
    modem: Arc<Mutex<UnixStream>>,
    acknowledged: Receiver<Instant>,
    references: Receiver<u8>,
    arrivals: i64,
    started: i64,
}

impl Rig {
    pub fn daemon() -> Self {
        Self::start(daemon_command())
    }

    pub fn floor() -> Self {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.arg("floor");
        Self::start(command)
    }

    fn start(mut command: Command) -> Self {
        // Beside the build, as a temporary directory may be in memory and make syncs free.
        let directory = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let listener = UnixListener::bind(directory.path().join("rild")).unwrap();
        let process = Process(command.current_dir(&directory).spawn().unwrap());
        let (stream, _) = listener.accept().unwrap();
        let modem = Arc::new(Mutex::new(stream.try_clone().unwrap()));
        let ((acks, acknowledged), (sent, references)) = (mpsc::channel(), mpsc::channel());
        let writer = modem.clone();
        std::thread::spawn(move || play_rild(stream, &writer, &acks, &sent));
        let (client, results) = (connect(directory.path()), Results::new());
        Self {
            client,
            process,
            directory,
            results,
            modem,
            acknowledged,
            references,
            arrivals: 0,
            started: unix_now(),
        }
    }

    /// From the binder call to the sent intent.
    pub fn send(&mut self) -> Duration {
        self.send_awaiting(None).0
    }

    /// Sends with a delivery intent from `reports`, and gives the part's TP-MR too.
    pub fn send_awaiting(&mut self, reports: Option<&Results>) -> (Duration, u8) {
        let mut call = self.results.text(FRIEND, TEXT);
        call.intents.delivery.extend(reports.map(Results::intent));
        let start = Instant::now();
        self.client.send(&call).unwrap();
        assert_eq!(self.results.next().code, -1);
        (start.elapsed(), next(&self.references))
    }

    /// From NEW_SMS to its acknowledgement.
    pub fn receive(&mut self) -> Duration {
        self.deliver(FRIEND, &Header::default())
    }

    /// Brings the first of two parts from a new sender. The second never comes.
    pub fn receive_incomplete(&mut self) {
        let concat = Concat { reference: 7, width: Width::Eight, total: 2, seq: 1 };
        let header = Header { concat: Some(concat), ..Header::default() };
        self.deliver(&format!("+1555{:07}", self.arrivals), &header);
    }

    fn deliver(&mut self, sender: &str, header: &Header) -> Duration {
        self.arrivals += 1;
        let date = Timestamp::from_unix(self.started + self.arrivals, 0);
        let data = UserData::text(header, &TEXT.into()).unwrap();
        let tpdu = Deliver::new(Address::parse(sender).unwrap(), date, data).encode();
        self.offer(Unsolicited::NewSms(Some([vec![0], tpdu].concat())))
    }

    /// Sends a text, has the network report on it, and waits for the delivery intent.
    pub fn send_and_report(&mut self, reports: &Results) {
        let (_, reference) = self.send_awaiting(Some(reports));
        let (to, date) = (Address::parse(FRIEND).unwrap(), Timestamp::from_unix(unix_now(), 0));
        let tpdu = StatusReport::new(reference, to, date, Status(0)).encode();
        self.offer(Unsolicited::NewSmsStatusReport(Some([vec![0], tpdu].concat())));
        reports.next();
    }

    /// The sum of a number over the process's threads, from a file that `/proc` has for each.
    pub fn over_threads(&self, file: &str, read: impl Fn(&str) -> u64) -> u64 {
        let threads = fs::read_dir(format!("/proc/{}/task", self.process.0.id())).unwrap();
        threads
            .filter_map(|t| fs::read_to_string(t.ok()?.path().join(file)).ok())
            .map(|s| read(&s))
            .sum()
    }

    fn offer(&mut self, indication: Unsolicited) -> Duration {
        let start = Instant::now();
        server::write_response(&self.modem.lock().unwrap(), &Response::Unsolicited(indication))
            .unwrap();
        next(&self.acknowledged) - start
    }
}

fn unix_now() -> i64 {
    std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() as i64
}

pub fn daemon_command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ismsd"));
    command.args(["--state", "state", "--rild", "rild", "--listen", "isms"]).stderr(Stdio::null());
    command
}

/// Connects as soon as the socket is there.
pub fn connect(directory: &Path) -> Client {
    let endpoint = Endpoint::Socket(directory.join("isms"));
    let attempts = (0..100_000).filter_map(|_| {
        Client::connect(&endpoint).map_err(|_| std::thread::sleep(Duration::from_micros(200))).ok()
    });
    attempts.into_iter().next().expect("it never listened")
}

fn play_rild(
    mut from: UnixStream,
    to: &Mutex<UnixStream>,
    acks: &Sender<Instant>,
    sent: &Sender<u8>,
) {
    let say = |response: &Response| _ = server::write_response(&to.lock().unwrap(), response);
    server::greeting(12, RadioState::On).iter().for_each(say);
    while let Ok(Ok((serial, request))) = server::read_request(&mut from) {
        let reply = match request {
            Request::VoiceRegistrationState => {
                Some(Reply::Registration(Registration::new(true, RadioTechnology::LTE)))
            }
            Request::SendSms { message, .. } => {
                let reference = Submit::decode(&message.tpdu).unwrap().message_ref;
                _ = sent.send(reference);
                Some(Reply::Sms(SmsResult::new(reference.into())))
            }
            Request::SmsAcknowledge { success, .. } => {
                assert!(success);
                _ = acks.send(Instant::now());
                None
            }
            _ => None,
        };
        say(&Response::Reply { serial, error: RadioError::SUCCESS, reply });
    }
}

/// The value that `share` of the samples do not exceed.
pub fn quantile(samples: &mut [Duration], share: f64) -> Duration {
    samples.sort();
    samples[((samples.len() - 1) as f64 * share).round() as usize]
}
