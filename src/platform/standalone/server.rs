//! A whole daemon on the standalone platform.

use std::sync::Arc;
use std::time::Duration;

use super::control::Control;
use super::records::Records;
use super::{Policy, Standalone};
use crate::daemon::{self, Config, Daemon, Handle};
use crate::dispatch::Event;
use crate::service::binder::{self, Binder, Endpoint, Listener};
use crate::service::control::{self, IControl};
use crate::service::isms::{self, Platform};
use crate::store;

/// How long a daemon that is stopping waits for its last results to reach their clients.
const LAST_WORDS: Duration = Duration::from_secs(1);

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
}

/// A daemon, the standalone platform, and their two binder services.
pub struct Server {
    daemon: Daemon,
    platform: Arc<Standalone>,
    listener: Listener,
}

impl Server {
    /// Opens the state and starts taking calls. They are answered once [`run`](Self::run) is called.
    pub fn open(config: Config, endpoint: &Endpoint, policy: Policy) -> Result<Self, Error> {
        let (state, sim_count) = (config.state.clone(), config.rild.len());
        // This takes the directory's lock, so it comes first.
        let daemon = Daemon::open(config)?;
        let cannot_listen = |cause| Error::Listen(endpoint.clone(), cause);
        let records = Records::open(&state)?;
        let mut listener = Listener::bind(endpoint, policy.audience()).map_err(cannot_listen)?;

        let platform = Standalone::new(daemon.handle(), policy, sim_count, records);
        daemon.handle().tell(Event::Attached);
        let services = [
            // A client that has found `isms` may ask for the other at once.
            (control::SERVICE_NAME, Binder::serve::<IControl>(Control(platform.clone()))),
            (isms::SERVICE_NAME, isms::serve(daemon.handle(), platform.clone())),
        ];
        listener.publish(&services).map_err(cannot_listen)?;
        Ok(Self { daemon, platform, listener })
    }

    /// The way to stop it.
    pub fn handle(&self) -> Handle {
        self.daemon.handle()
    }

    /// Runs the event loop on this thread until it is stopped.
    pub fn run(self) -> Result<(), Error> {
        let ended = self.daemon.run(|task| self.platform.perform(task));
        self.platform.lanes.drain(LAST_WORDS);
        // On Android a listener is only a name with the service manager, with nothing to close.
        #[cfg_attr(target_os = "android", allow(clippy::drop_non_drop))]
        drop(self.listener);
        Ok(ended?)
    }
}
