//! `ismsd`: its options, and its start and stop.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use log::LevelFilter;

use super::exit::{finish, usage, Termination};
use super::logging;
use super::options::{default_endpoint, seconds};
use super::shim::{self, ShimArgs};
use crate::daemon::Config;
use crate::dispatch::Limits;
use crate::pdu::Language;
use crate::platform::standalone::{self, CodePattern, Policy};
use crate::service::binder::Endpoint;

const EXAMPLE: &str = "\
Example, with the simulated modem:
  smsctl modem --socket rild.sock &
  ismsd --state state --rild rild.sock &
  until smsctl status; do sleep 0.1; done
  smsctl send +15551234567 'Hello'

SIGTERM or SIGINT stops it. What is unsent or undelivered is kept for the next start.";

/// Android's SMS dispatcher as a daemon: it serves the `isms` binder interface, and sends and
/// receives through rild.
#[derive(Parser)]
#[command(verbatim_doc_comment, name = "ismsd", version, after_help = EXAMPLE)]
struct Args {
    /// Where to keep queues and the inbox; made if it is missing
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    /// rild's socket; give one for each SIM, in order from SIM 1
    #[arg(long, value_name = "PATH")]
    rild: Vec<PathBuf>,
    /// A socket path, or `binder:` or `binder:DEVICE` for the kernel driver and its service
    /// manager [default: $ISMSD_SOCKET, else $XDG_RUNTIME_DIR/ismsd.sock or ~/.ismsd.sock; for
    /// root, /run/ismsd.sock]
    #[arg(long, value_name = "SOCKET", verbatim_doc_comment)]
    listen: Option<OsString>,
    /// What is around the daemon
    #[arg(long, value_enum, default_value_t = PlatformKind::USUAL)]
    platform: PlatformKind,
    /// Die if the event loop is stuck for this long, for a supervisor to start another daemon
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    watchdog: Option<Duration>,
    /// Log each step
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    policy: PolicyArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    shim: ShimArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum PlatformKind {
    /// Access by uid, and an inbox of its own
    Standalone,
    /// Android's phone process, which also supplies the radios
    Shim,
}

impl PlatformKind {
    const USUAL: Self = if cfg!(target_os = "android") { Self::Shim } else { Self::Standalone };
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Standalone policy")]
struct PolicyArgs {
    /// Let this user send too, under the rate limit and the premium check
    #[arg(long, value_name = "UID", value_delimiter = ',')]
    allow_uid: Vec<u32>,
    /// A short code that costs extra; x stands for any digit. Any other number of up to five
    /// digits counts as possibly premium
    #[arg(long, value_name = "CODE", value_delimiter = ',', verbatim_doc_comment)]
    premium_code: Vec<CodePattern>,
    /// A short code that is free, and so is not asked about
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    free_code: Vec<CodePattern>,
    /// Allow a language's national tables for sending: turkish, spanish, hindi and so on
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    language: Vec<Language>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
struct LimitArgs {
    /// How long the modem may take over a part before its outcome is unknown [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    send_timeout: Option<Duration>,
    /// The pause before a retry that the modem asks for [default: 2]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    retry_delay: Option<Duration>,
    /// How long a message may stay unsent [default: 300]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    unsent_lifetime: Option<Duration>,
    /// How long a status report is awaited [default: 604800, a week]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    report_lifetime: Option<Duration>,
    /// How long the missing parts of a message are awaited [default: 86400, a day]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    reassembly_lifetime: Option<Duration>,
    /// How many parts an app may send in the rate window before the user is asked [default: 30]
    #[arg(long, value_name = "PARTS")]
    rate_parts: Option<usize>,
    /// The length of that window [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    rate_window: Option<Duration>,
}

impl From<PolicyArgs> for Policy {
    fn from(args: PolicyArgs) -> Self {
        Self {
            allowed: args.allow_uid,
            premium_codes: args.premium_code,
            free_codes: args.free_code,
            languages: args.language.into_iter().collect(),
            ..Self::default()
        }
    }
}

impl From<LimitArgs> for Limits {
    fn from(args: LimitArgs) -> Self {
        let usual = Self::default();
        Self {
            send_timeout: args.send_timeout.unwrap_or(usual.send_timeout),
            retry_delay: args.retry_delay.unwrap_or(usual.retry_delay),
            unsent_lifetime: args.unsent_lifetime.unwrap_or(usual.unsent_lifetime),
            report_lifetime: args.report_lifetime.unwrap_or(usual.report_lifetime),
            reassembly_lifetime: args.reassembly_lifetime.unwrap_or(usual.reassembly_lifetime),
            rate_parts: args.rate_parts.unwrap_or(usual.rate_parts),
            rate_window: args.rate_window.unwrap_or(usual.rate_window),
            ..usual
        }
    }
}

/// Runs the daemon until it is told to stop.
pub fn main() -> ExitCode {
    let args = Args::parse();
    logging::start(if args.verbose { LevelFilter::Debug } else { LevelFilter::Info });
    let result = run(args);
    // init gives a daemon no standard error.
    if let (true, Err(error)) = (cfg!(target_os = "android"), &result) {
        log::error!("{error:#}");
    }
    finish("ismsd", result.map(|()| ExitCode::SUCCESS))
}

fn run(args: Args) -> Result<()> {
    let termination = Termination::hold()?;
    let listen = args.listen.map(Endpoint::from);
    let config = Config {
        state: args.state,
        rild: args.rild,
        limits: args.limits.into(),
        watchdog: args.watchdog,
    };
    match args.platform {
        PlatformKind::Standalone => {
            if config.rild.is_empty() {
                return Err(usage("give rild's socket with --rild; `smsctl modem` simulates one"));
            }
            let endpoint = listen.unwrap_or_else(default_endpoint);
            let server = standalone::Server::open(config, &endpoint, args.policy.into())?;
            let handle = server.handle();
            termination.on_signal(move |_| handle.stop())?;
            log::info!("listening at {endpoint}");
            Ok(server.run()?)
        }
        PlatformKind::Shim if args.policy != PolicyArgs::default() => {
            Err(usage("with the shim, Android sets the policy: leave out the standalone options"))
        }
        PlatformKind::Shim => {
            shim::run(config, &listen.unwrap_or(Endpoint::Kernel(None)), args.shim, termination)
        }
    }
}
