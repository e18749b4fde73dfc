//! The real `ismsd` on simulated modems, in a directory of its own, and ways to call it.
//!
//! Use it with `#[path = "../support/mod.rs"] mod support;`.
#![allow(dead_code)] // No one test binary uses all of it.

pub mod skip;

use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, ExitStatus, Output, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use ismsd::ids::SubscriptionId;
use ismsd::service::binder::{Binder, Endpoint};
use ismsd::service::client::Client;
use ismsd::service::intent::{self, Firing};
use ismsd::service::isms::{Payload, SendCall};
use ismsd::simulator::{self, ClientEvent, Modem, Submission};
use nix::sys::signal::{kill, Signal};
use nix::unistd::Pid;
use serde_json::Value;
use tempfile::TempDir;

/// How long anything may take on a loaded machine.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// Somebody else's number.
pub const FRIEND: &str = "+15555550100";

/// Waits for something that no event announces.
#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A daemon and its modems.
pub struct Phone {
    /// `None` while it is stopped.
    pub daemon: Option<Process>,
    pub modems: Vec<Modem>,
    pub directory: TempDir,
    options: Vec<String>,
    sims: usize,
}

impl Phone {
    /// One SIM, and the default options.
    pub fn start() -> Self {
        Self::with(1, &[])
    }

    /// Starts it with further options for `ismsd`, and waits until every modem is connected.
    pub fn with(sims: usize, options: &[&str]) -> Self {
        let mut phone = Self::stopped(sims, options);
        (1..=sims).for_each(|_| phone.add_modem());
        phone.start_daemon();
        phone.await_status("its modems connect", |status| {
            status["sims"].as_array().unwrap().iter().all(|sim| sim["service"] == "in service")
        });
        phone
    }

    /// Neither the daemon nor any modem runs yet.
    pub fn stopped(sims: usize, options: &[&str]) -> Self {
        // Other users must be able to reach the socket, and its path must be short.
        let directory = tempfile::tempdir_in("/tmp").unwrap();
        fs::set_permissions(&directory, Permissions::from_mode(0o755)).unwrap();
        let options = options.iter().map(ToString::to_string).collect();
        Self { daemon: None, modems: Vec::new(), directory, options, sims }
    }

    /// Starts the next SIM's modem.
    pub fn add_modem(&mut self) {
        let path = self.path(&format!("rild{}", self.modems.len() + 1));
        self.modems.push(Modem::start(path, simulator::Config::default()).unwrap());
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn endpoint(&self) -> Endpoint {
        Endpoint::Socket(self.path("isms"))
    }

    /// The command that starts this phone's daemon.
    pub fn ismsd(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ismsd"));
        command.current_dir(&self.directory).args(["--state", "state", "--listen", "isms"]);
        command.args((1..=self.sims).map(|sim| format!("--rild=rild{sim}"))).args(&self.options);
        command
    }

    /// Starts the daemon, whose log goes to `log`, and waits until it answers.
    pub fn start_daemon(&mut self) {
        let log = File::options().create(true).append(true).open(self.path("log")).unwrap();
        let mut daemon = Process(self.ismsd().stderr(log).spawn().unwrap());
        eventually("the daemon answers", || {
            assert_eq!(daemon.0.try_wait().unwrap(), None, "it ended: {}", self.log());
            Client::connect(&self.endpoint()).and_then(|client| client.status()).ok()
        });
        self.daemon = Some(daemon);
    }

    /// Sends the daemon a signal, and waits for it to end.
    pub fn stop_daemon(&mut self, signal: Signal) -> ExitStatus {
        let mut daemon = self.daemon.take().unwrap();
        daemon.signal(signal);
        daemon.wait()
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap()
    }

    pub fn client(&self) -> Client {
        Client::connect(&self.endpoint()).unwrap()
    }

    /// `smsctl` for this daemon.
    pub fn smsctl(&self, args: &[&str]) -> Command {
        let mut command = smsctl(args);
        command.current_dir(&self.directory).env("ISMSD_SOCKET", self.path("isms"));
        command
    }

    /// Runs `smsctl` to its end.
    pub fn run(&self, args: &[&str]) -> Ran {
        run(&mut self.smsctl(args))
    }

    /// Gives SIM 1's modem a command of `smsctl modem`.
    pub fn tell_modem(&self, command: &str) {
        self.modems[0].apply(command.parse().unwrap()).unwrap();
    }

    /// What a SIM's modem has been given to send.
    pub fn submissions(&self, sim: usize) -> Vec<Submission> {
        let submission =
            |seen| if let ClientEvent::Submit(submission) = seen { Some(submission) } else { None };
        self.modems[sim - 1].seen().into_iter().filter_map(submission).collect()
    }

    /// The text of each part that SIM 1's modem has been given.
    pub fn submitted_texts(&self) -> Vec<String> {
        self.submissions(1).into_iter().filter_map(|submission| submission.text).collect()
    }

    #[track_caller]
    pub fn await_status(&self, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
        let client = self.client();
        eventually(what, || Some(client.status().unwrap()).filter(&holds))
    }

    /// Waits until all that SIM 1's network had to deliver has been handed over.
    pub fn settle(&self) {
        assert!(self.modems[0].wait_until_drained(PATIENCE));
        self.await_status("all is handed over", |status| status["undelivered"] == 0);
    }
}

/// A child that is killed when it is dropped.
pub struct Process(pub Child);

impl Process {
    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id().try_into().unwrap()), signal).unwrap();
    }

    pub fn wait(&mut self) -> ExitStatus {
        eventually("the process ends", || self.0.try_wait().unwrap())
    }

    /// A number from its `/proc` status, such as `VmHWM` in KiB.
    pub fn statistic(&self, name: &str) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// `smsctl`, with no daemon named.
pub fn smsctl(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smsctl"));
    command.args(args).env_remove("ISMSD_SOCKET");
    command
}

/// What a program that has ended left.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

pub fn run(command: &mut Command) -> Ran {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: status.code(), out: text(stdout), err: text(stderr) }
}

impl Ran {
    /// Checks the exit code, and that standard error holds `said`.
    #[track_caller]
    pub fn ended(self, code: i32, said: &str) -> Self {
        assert!(self.code == Some(code) && self.err.contains(said), "{self:#?}");
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.ended(0, "")
    }

    /// Standard output, every line of which must be JSON.
    #[track_caller]
    pub fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }
}

/// A program that is still running, and the lines that it prints.
pub struct Running {
    pub process: Process,
    pub input: ChildStdin,
    pub out: Receiver<String>,
    pub err: Receiver<String>,
}

impl Running {
    pub fn start(mut command: Command) -> Self {
        fn lines(pipe: impl Read + Send + 'static) -> Receiver<String> {
            let (sender, lines) = mpsc::channel();
            let mut read = BufReader::new(pipe).lines().map_while(Result::ok);
            std::thread::spawn(move || read.try_for_each(|line| sender.send(line)));
            lines
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        Self {
            input: child.stdin.take().unwrap(),
            out: lines(child.stdout.take().unwrap()),
            err: lines(child.stderr.take().unwrap()),
            process: Process(child),
        }
    }

    /// Waits for the end, and gives what has not been read yet.
    pub fn finish(mut self) -> Ran {
        let code = self.process.wait().code();
        let rest =
            |lines: Receiver<String>| lines.iter().flat_map(|line| [line, "\n".into()]).collect();
        Ran { code, out: rest(self.out), err: rest(self.err) }
    }
}

/// The next thing to come.
#[track_caller]
pub fn next<T>(from: &Receiver<T>) -> T {
    from.recv_timeout(PATIENCE).expect("nothing came")
}

/// Makes intents, and collects their firings.
pub struct Results(Sender<Firing>, pub Receiver<Firing>);

impl Results {
    pub fn new() -> Self {
        let (sender, receiver) = mpsc::channel();
        Self(sender, receiver)
    }

    pub fn intent(&self) -> Option<Binder> {
        let firings = self.0.clone();
        Some(intent::receiver(move |firing| _ = firings.send(firing)))
    }

    /// A call for one text by SIM 1, with a sent intent.
    pub fn text(&self, to: &str, text: &str) -> SendCall {
        let mut call = SendCall::new(SubscriptionId(1), to, Payload::Text(Some(text.into())));
        call.intents.sent.push(self.intent());
        call
    }

    #[track_caller]
    pub fn next(&self) -> Firing {
        next(&self.1)
    }
}

/// Whether tests can act as other users. If not, the test is skipped, which in CI is a failure.
pub fn can_change_user() -> bool {
    let is_root = nix::unistd::geteuid().is_root();
    if !is_root {
        skip::skip_without("root, to act as another user");
    }
    is_root
}

/// Whether these programs are on `PATH`. If not, the test is skipped, which in CI is a failure.
pub fn has_programs(names: &[&str]) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_missing = |name: &&&str| !std::env::split_paths(&path).any(|at| at.join(name).exists());
    names.iter().find(is_missing).inspect(|name| skip::skip_without(name)).is_none()
}

/// Runs `connect` as `uid`. A socket keeps the identity that it was connected with.
pub fn as_user<T: Send>(uid: u32, connect: impl FnOnce() -> T + Send) -> T {
    let change_and_connect = || {
        // SAFETY: the call takes no pointers. Unlike libc's wrapper, it changes this thread alone.
        assert_eq!(unsafe { libc::syscall(libc::SYS_setresuid, -1, uid, -1) }, 0);
        connect()
    };
    std::thread::scope(|scope| scope.spawn(change_and_connect).join().unwrap())
}
