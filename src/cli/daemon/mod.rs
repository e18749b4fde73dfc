//! `ismsd`: how it starts and stops. `args` is its command line, `logging` its log, and `systemd`
//! what it tells its supervisor.
//!
//! This folder may use `daemon`, the platforms and the helpers of the command line.

mod args;
mod logging;
mod systemd;

use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use log::LevelFilter;

pub(super) use self::args::Args;
use self::args::{PlatformKind, PolicyArgs, StandaloneArgs};
use super::exit::{finish, usage, Termination};
use super::options::default_endpoint;
use super::shim;
use crate::daemon::Config;
use crate::platform::standalone::Server;
use crate::service::binder::Endpoint;

const NO_MODEM: &str = "give a modem's serial port with --modem, or rild's socket with --rild; \
                        `smsctl modem` simulates either";

/// Runs the daemon until it is told to stop.
pub fn main() -> ExitCode {
    // The SIMs are numbered in the order of their options, which only the matches know.
    let matches = Args::command().get_matches();
    let args = Args::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    logging::start(if args.verbose { LevelFilter::Debug } else { LevelFilter::Info });
    let result = run(args, &matches);
    // init gives a daemon no standard error.
    if let (true, Err(error)) = (cfg!(target_os = "android"), &result) {
        log::error!("{error:#}");
    }
    finish("ismsd", result.map(|()| ExitCode::SUCCESS))
}

#[cfg_attr(target_os = "android", allow(unused_mut, unused_variables))]
fn run(args: Args, matches: &ArgMatches) -> Result<()> {
    let termination = Termination::hold()?;
    let listen = args.listen.map(Endpoint::from);
    let (limits, switch_radios_on) = (args.limits.into(), !args.standalone.no_radio_power);
    let mut config = Config { state: args.state, rild: args.rild, limits, watchdog: args.watchdog };
    #[cfg(not(target_os = "android"))]
    let modems = args.modems.plan(matches, &mut config, switch_radios_on)?;

    if let PlatformKind::Shim = args.platform {
        if args.policy != PolicyArgs::default() || args.standalone != StandaloneArgs::default() {
            return Err(usage(
                "with the shim, Android sets the policy: leave out the standalone options",
            ));
        }
        #[cfg(not(target_os = "android"))]
        if !modems.is_empty() {
            return Err(usage(
                "with the shim, the phone process has the modems: leave out --modem",
            ));
        }
        return shim::run(
            config,
            &listen.unwrap_or(Endpoint::Kernel(None)),
            args.shim,
            termination,
        );
    }

    if config.rild.is_empty() {
        return Err(usage(NO_MODEM));
    }
    let endpoint = listen.unwrap_or_else(default_endpoint);
    let hook = args.standalone.hook_program(&endpoint);
    let server = Server::open_with(config, &endpoint, args.policy.into(), hook)?;
    let handle = server.handle();
    handle.switch_radios_on(switch_radios_on);
    // The modems are served for as long as this is kept.
    #[cfg(not(target_os = "android"))]
    let modems = modems.start(&handle).inspect(|modems| {
        let modems = std::sync::Arc::downgrade(modems);
        server.describe_modems(move |slot| modems.upgrade()?.describe(slot));
    })?;
    #[cfg(not(target_os = "android"))]
    let running_modems = std::sync::Arc::downgrade(&modems);
    termination.on_signal(move |_| {
        systemd::notify(systemd::STOPPING);
        #[cfg(not(target_os = "android"))]
        running_modems.upgrade().inspect(|modems| modems.stop_sending());
        handle.stop();
    })?;
    log::info!("listening at {endpoint}");
    systemd::notify(systemd::READY);
    Ok(server.run()?)
}
