//! A whole daemon on the standalone platform.

use std::io;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::control::ControlService;
use super::database::Database;
use super::receive_hook::{HookProgram, ReceiveHook};
use super::{Policy, Standalone};
use crate::daemon::{self, Config, Daemon, Handle};
use crate::dispatch::Event;
use crate::service::binder::{self, Binder, Endpoint, Listener};
use crate::service::control::{self, IControl};
use crate::service::isms::{self, Platform};
use crate::store;

/// How long a daemon that is stopping waits for its last results to reach their clients.
const STOP_PATIENCE: Duration = Duration::from_secs(1);

/// Why a standalone daemon could not start, or had to stop.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The daemon itself failed.
    #[error(transparent)]
    Daemon(#[from] daemon::Error),
    /// The platform's database cannot be used.
    #[error(transparent)]
    Store(#[from] store::Error),
    /// The services cannot be offered.
    #[error("cannot listen at {0}: {1}")]
    Listen(Endpoint, binder::Error),
    /// The system has no thread to spare.
    #[error("cannot start a thread: {0}")]
    Thread(io::Error),
}

/// A daemon, the standalone platform, and their two binder services.
pub struct Server {
    daemon: Daemon,
    control: Arc<ControlService>,
    listener: Listener,
}

impl Server {
    /// Opens the state and starts taking calls. They are answered once [`run`](Self::run) is called.
    pub fn open(config: Config, endpoint: &Endpoint, policy: Policy) -> Result<Self, Error> {
        Self::open_with(config, endpoint, policy, None)
    }

    /// As [`open`](Self::open), with a program to run for each received message.
    pub(crate) fn open_with(
        config: Config,
        endpoint: &Endpoint,
        policy: Policy,
        on_receive: Option<HookProgram>,
    ) -> Result<Self, Error> {
        let (state, sim_count) = (config.state.clone(), config.rild.len());
        // This takes the directory's lock, so it comes first.
        let daemon = Daemon::open(config)?;
        let cannot_listen = |cause| Error::Listen(endpoint.clone(), cause);
        let database = Arc::new(Database::open(&state)?);
        let mut listener = Listener::bind(endpoint, policy.audience()).map_err(cannot_listen)?;

        let hook = on_receive.map(|program| ReceiveHook::start(program, database.clone()));
        let hook = hook.transpose().map_err(Error::Thread)?;
        let platform = Standalone::new(daemon.handle(), policy, sim_count, database, hook);
        let control = Arc::new(ControlService {
            platform: platform.clone(),
            describe_modem: OnceLock::new(),
        });
        // There is no phone process to do it, and rild admits no second client who could.
        daemon.handle().switch_radios_on(true);
        daemon.handle().tell(Event::Attached);
        let services = [
            // A client that has found `isms` may ask for the other at once.
            (control::SERVICE_NAME, Binder::serve::<IControl>(control.clone())),
            (isms::SERVICE_NAME, isms::serve(daemon.handle(), platform)),
        ];
        listener.publish(&services).map_err(cannot_listen)?;
        Ok(Self { daemon, control, listener })
    }

    /// The way to stop it.
    pub fn handle(&self) -> Handle {
        self.daemon.handle()
    }

    /// Has the status show what `describe` says about each SIM's modem. It may block for a moment.
    #[cfg(not(target_os = "android"))]
    pub(crate) fn describe_modems(
        &self,
        describe: impl Fn(crate::ids::Slot) -> Option<serde_json::Value> + Send + Sync + 'static,
    ) {
        let _ = self.control.describe_modem.set(Box::new(describe));
    }

    /// Runs the event loop on this thread until it is stopped.
    pub fn run(self) -> Result<(), Error> {
        let platform = &self.control.platform;
        let ended = self.daemon.run(|task| platform.perform(task));
        platform.workers.drain(STOP_PATIENCE);
        platform.receive_hook.iter().for_each(ReceiveHook::stop);
        // On Android a listener is only a name with the service manager, with nothing to close.
        #[cfg_attr(any(target_os = "android", libbinder), allow(clippy::drop_non_drop))]
        drop(self.listener);
        Ok(ended?)
    }
}
