//! `ismsd --platform shim`: the daemon as it runs on Android.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};

use super::exit::Termination;
use super::options::seconds;
use crate::daemon::{Config, Daemon};
use crate::platform::shim::{Shim, ShimWatch, SERVICE_NAME};
use crate::service::binder::{Audience, Endpoint, Listener};
use crate::service::isms::{self, Platform};

#[derive(clap::Args)]
#[command(next_help_heading = "With the shim")]
pub(super) struct ShimArgs {
    /// When the phone process dies, stop at once if the next could not load this jar
    #[arg(long, value_name = "PATH")]
    shim_jar: Option<PathBuf>,
    /// When the phone process dies, stop unless the next attaches in this time [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, overrides_with = "shim_wait")]
    shim_wait: Option<Duration>,
}

/// Serves the phone process until the daemon is told to stop, or gives up the name `isms`.
pub(super) fn run(
    config: Config,
    endpoint: &Endpoint,
    args: ShimArgs,
    termination: Termination,
) -> Result<()> {
    let patience = args.shim_wait.unwrap_or(ShimWatch::default().patience);
    let daemon = Daemon::open(config)?;
    let handle = daemon.handle();
    let shim = Shim::watching(handle.clone(), ShimWatch { jar: args.shim_jar, patience })?;
    // `isms` is not ours to register: the phone process gets it from this service, and does so.
    let service = shim.service(isms::serve(handle.clone(), shim.clone()));
    let cannot_listen = || format!("cannot listen at {endpoint}");
    let mut listener = Listener::bind(endpoint, Audience::Everyone).with_context(cannot_listen)?;
    listener.publish(&[(SERVICE_NAME, service)]).with_context(cannot_listen)?;
    termination.on_signal(move |_| handle.stop())?;
    log::info!("listening at {endpoint}, for the phone process");
    Ok(daemon.run(|task| shim.perform(task))?)
}
