//! `--simulate`: a real daemon and simulated modems, on sockets in a directory that is removed.

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;
use std::sync::mpsc;
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};

use super::console::Console;
use super::request::SendRequest;
use crate::cli::exit::Termination;
use crate::cli::inbox::describe;
use crate::cli::wording::remark;
use crate::daemon::{Config, Handle};
use crate::dispatch::Limits;
use crate::platform::standalone::{Policy, Server};
use crate::service::binder::Endpoint;
use crate::service::client::Client;
use crate::simulator::{self, Modem, OWN_NUMBER};

/// A socket's path holds 107 bytes, of which ours take up to 60.
const LONGEST_BASE: usize = 45;
/// How long a message to the modem's own number may take to come back.
const ECHO_TIMEOUT: Duration = Duration::from_secs(30);

/// Fields are dropped in order: the directory goes last.
pub(super) struct Simulation {
    pub(super) endpoint: Endpoint,
    handle: Handle,
    daemon: Option<JoinHandle<()>>,
    _modems: Vec<Modem>,
    _directory: TemporaryDirectory,
}

impl Simulation {
    pub(super) fn start(sims: u8) -> Result<Self> {
        let termination = Termination::hold()?;
        let directory = TemporaryDirectory::create()?;
        let path = directory.0.clone();
        termination.on_signal(move |signal| {
            drop(TemporaryDirectory(path));
            std::process::exit(128 + signal as i32);
        })?;

        let rild: Vec<_> = (1..=sims).map(|sim| directory.0.join(format!("rild{sim}"))).collect();
        let start =
            |path: &PathBuf| Modem::start_observed(path, simulator::Config::default(), |_| {});
        let modems = rild.iter().map(start).collect::<Result<_, _>>()?;
        let endpoint = Endpoint::Socket(directory.0.join("isms"));
        let config = Config {
            state: directory.0.join("state"),
            rild,
            limits: Limits::default(),
            watchdog: None,
        };
        let server = Server::open(config, &endpoint, Policy::default())?;
        let handle = server.handle();
        let daemon = std::thread::Builder::new().spawn(move || {
            if let Err(error) = server.run() {
                remark(&format!("the simulated daemon failed: {error}"));
            }
        })?;
        Ok(Self { endpoint, handle, daemon: Some(daemon), _modems: modems, _directory: directory })
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        self.handle.stop();
        let _ = self.daemon.take().map(JoinHandle::join);
    }
}

/// Shows the messages that the modem has looped back, since they were for its own number.
pub(super) fn show_echoes(
    client: &Client,
    requests: &[SendRequest],
    console: &mut Console,
) -> Result<()> {
    let mut awaited = requests.iter().filter(|request| request.to.matches(OWN_NUMBER)).count();
    let (changes, changed) = mpsc::channel();
    client.follow(move |_| _ = changes.send(()))?;
    let mut last = 0;
    while awaited > 0 {
        let page = client.inbox_after(last)?;
        if page.is_empty() && changed.recv_timeout(ECHO_TIMEOUT).is_err() {
            console.remark("a message to the modem's own number did not come back");
            break;
        }
        for message in &page {
            console.aside(&format!("Received {}", describe(message)));
            (last, awaited) = (message.id.unwrap_or(last), awaited.saturating_sub(1));
        }
    }
    Ok(())
}

struct TemporaryDirectory(PathBuf);

impl TemporaryDirectory {
    fn create() -> Result<Self> {
        let base = Some(std::env::temp_dir()).filter(|base| base.as_os_str().len() <= LONGEST_BASE);
        let unique = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
        let path =
            base.unwrap_or("/tmp".into()).join(format!("smsctl-{}-{unique}", std::process::id()));
        let made = DirBuilder::new().mode(0o700).create(&path);
        made.with_context(|| format!("cannot make {}", path.display()))?;
        Ok(Self(path))
    }
}

impl Drop for TemporaryDirectory {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}
