//! ismsd beside gammu-smsd, each on the same simulated AT modem. Run it with `scripts/bench-at`.

#[path = "../../tests/support/mod.rs"]
mod support;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use ismsd::simulator::{AtConfig, AtModem, ClientEvent};
use support::{Phone, Process, FRIEND};

const TEXTS: usize = 100;
/// Two of ismsd's checks of an idle modem.
const IDLE: Duration = Duration::from_secs(60);
/// How long one text may take before the run is given up.
const PATIENCE: Duration = Duration::from_secs(120);

/// With these, gammu-smsd never sleeps and asks the modem for nothing but messages.
const FASTEST: &str = "LoopSleep = 0\nCommTimeout = 0\nReceiveFrequency = 0\nStatusFrequency = 0\n\
                       CheckSecurity = 0\nCheckBattery = 0\nCheckSignal = 0\nCheckNetwork = 0\n";

#[derive(Clone, Copy)]
enum Program {
    Ismsd,
    /// With these lines in its `[smsd]` section.
    GammuSmsd(&'static str),
}

/// One daemon on a modem of its own.
struct Contender {
    program: Program,
    daemon: Process,
    modem: AtModem,
    seen: Receiver<ClientEvent>,
    phone: Phone,
}

fn main() {
    // gammu-smsd gets its fastest settings for speed, and its usual ones for being idle.
    let speeds = [Program::Ismsd, Program::GammuSmsd(FASTEST)].map(|program| {
        let contender = Contender::start(program);
        contender.receive(0..1);
        (contender.send(), contender.receive(1..1 + TEXTS), contender.memory("VmHWM"))
    });
    let idlers = [Program::Ismsd, Program::GammuSmsd("")].map(Contender::start);
    idlers.iter().for_each(|idler| _ = idler.receive(0..1));
    std::thread::sleep(Duration::from_secs(2));
    let before = idlers.each_ref().map(Contender::wake_ups);
    std::thread::sleep(IDLE);
    let wake_ups = [0, 1].map(|nth| idlers[nth].wake_ups() - before[nth]);

    println!("| | ismsd | gammu-smsd | Times better |\n|---|--:|--:|--:|");
    row(&format!("Send {TEXTS} texts (s)"), 3, speeds.map(|speed| speed.0));
    row(&format!("Receive {TEXTS} texts (s)"), 3, speeds.map(|speed| speed.1));
    row("Resident, at the peak (MB)", 1, speeds.map(|speed| speed.2));
    row("Resident, idle (MB)", 1, idlers.each_ref().map(|idler| idler.memory("VmRSS")));
    row(&format!("Wake-ups in {} s idle", IDLE.as_secs()), 0, wake_ups);
}

fn row(name: &str, digits: usize, [ours, theirs]: [f64; 2]) {
    println!("| {name} | {ours:.digits$} | {theirs:.digits$} | {:.1} |", theirs / ours);
}

impl Contender {
    fn start(program: Program) -> Self {
        let (phone, (tell, seen)) = (Phone::stopped(0, &["--modem", "tty"]), mpsc::channel());
        let observer = move |seen: &ClientEvent| _ = tell.send(seen.clone());
        let modem = AtModem::start(phone.path("tty"), AtConfig::default(), observer).unwrap();
        let mut command = match program {
            Program::Ismsd => phone.ismsd(),
            Program::GammuSmsd(settings) => {
                let mut command = Command::new("gammu-smsd");
                command.arg("--config").arg(write_gammu_config(&phone, settings));
                command
            }
        };
        let daemon = Process(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
        Self { program, daemon, modem, seen, phone }
    }

    /// The seconds from handing the daemon its texts until the modem has had the last.
    fn send(&self) -> f64 {
        let texts = (0..TEXTS).map(|number| format!("Outgoing text number {number}"));
        let start = Instant::now();
        let _client = match self.program {
            Program::Ismsd => {
                let line = |text| format!("{}\n", serde_json::json!({"to": FRIEND, "text": text}));
                fs::write(self.phone.path("batch"), texts.map(line).collect::<String>()).unwrap();
                let mut smsctl = self.phone.smsctl(&["send", "--batch", "batch"]);
                Some(Process(smsctl.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()))
            }
            Program::GammuSmsd(_) => {
                for (number, text) in texts.enumerate() {
                    let name = format!("outbox/OUTA_{FRIEND}_{number:03}.txt");
                    fs::write(self.phone.path("new"), text).unwrap();
                    fs::rename(self.phone.path("new"), self.phone.path(&name)).unwrap();
                }
                None
            }
        };
        self.await_events(
            TEXTS,
            |seen| matches!(seen, ClientEvent::Submit(part) if part.to.as_deref() == Some(FRIEND)),
        );
        start.elapsed().as_secs_f64()
    }

    /// The seconds from the network having the texts until the daemon has deleted the last from
    /// the modem.
    fn receive(&self, numbers: std::ops::Range<usize>) -> f64 {
        let start = Instant::now();
        for number in numbers.clone() {
            let control = format!("deliver {FRIEND} Incoming text number {number}");
            self.modem.apply(control.parse().unwrap()).unwrap();
        }
        self.await_events(numbers.len(), |seen| matches!(seen, ClientEvent::Ack(_)));
        let seconds = start.elapsed().as_secs_f64();
        support::eventually("every text is in the inbox", || {
            let inbox = match self.program {
                Program::Ismsd => self.phone.client().inbox().unwrap().len(),
                Program::GammuSmsd(_) => fs::read_dir(self.phone.path("inbox")).unwrap().count(),
            };
            (inbox == numbers.end).then_some(())
        });
        seconds
    }

    fn await_events(&self, count: usize, is_wanted: impl Fn(&ClientEvent) -> bool) {
        for _ in 0..count {
            while !is_wanted(&self.seen.recv_timeout(PATIENCE).expect("the daemon has stalled")) {}
        }
    }

    fn memory(&self, key: &str) -> f64 {
        self.daemon.statistic(key) as f64 * 1024e-6
    }

    /// How often its threads have gone to sleep.
    fn wake_ups(&self) -> f64 {
        let threads = fs::read_dir(format!("/proc/{}/task", self.daemon.0.id())).unwrap();
        let count = |thread: PathBuf| {
            let status = fs::read_to_string(thread.join("status")).ok()?;
            let line = status.lines().find_map(|l| l.strip_prefix("voluntary_ctxt_switches:"))?;
            line.trim().parse::<f64>().ok()
        };
        threads.filter_map(|thread| count(thread.ok()?.path())).sum()
    }
}

/// Its `files` service needs no database, and syncs nothing.
fn write_gammu_config(phone: &Phone, settings: &str) -> PathBuf {
    let path = |name: &str| phone.path(name).display().to_string();
    let mut config = format!(
        "[gammu]\ndevice = {}\nconnection = at\n[smsd]\nservice = files\nlogfile = {}\n{settings}",
        path("tty"),
        path("log"),
    );
    for folder in ["inbox", "outbox", "sentsms", "errorsms"] {
        fs::create_dir(phone.path(folder)).unwrap();
        config += &format!("{folder}path = {}/\n", path(folder));
    }
    fs::write(phone.path("smsdrc"), config).unwrap();
    phone.path("smsdrc")
}
