//! The command line of `ismsd`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Parser, ValueEnum};
use nix::unistd::{access, AccessFlags, User};

#[cfg(not(target_os = "android"))]
use crate::cli::at;
use crate::cli::options::seconds;
use crate::cli::shim::ShimArgs;
use crate::dispatch::Limits;
use crate::pdu::Language;
use crate::platform::standalone::{CodePattern, HookProgram, Policy};
use crate::service::binder::Endpoint;

const USAGE: &str = "\
ismsd [OPTIONS] --state DIR --modem TTY [--modem TTY ...]
       ismsd [OPTIONS] --state DIR --rild PATH [--rild PATH ...]
       ismsd [OPTIONS] --state DIR --platform shim";

const EXAMPLE: &str = "\
Example, with a USB modem:
  ismsd --state ~/.ismsd --modem /dev/ttyUSB2 &

Example, with the simulated modem:
  smsctl modem --socket rild.sock &
  ismsd --state state --rild rild.sock &
  smsctl status --wait
  smsctl send +15551234567 'Hello'

SIGTERM or SIGINT stops it, once the modem has answered for the part that it is sending. Messages
that are still unsent are kept for the next start.";

/// How long one run of the `--on-receive` program may take, unless the user says otherwise.
const HOOK_TIMEOUT: Duration = Duration::from_secs(60);

/// Send and receive SMS through rild or an AT modem
///
/// ismsd is Android's SMS dispatcher as a daemon. It serves the `isms` binder interface, which
/// Android's apps and smsctl call, and keeps its queues on disk.
#[derive(Parser)]
#[command(verbatim_doc_comment, name = "ismsd", version, override_usage = USAGE, after_help = EXAMPLE)]
pub(in crate::cli) struct Args {
    /// Where to keep queues and the inbox; made if it is missing
    #[arg(long, value_name = "DIR")]
    pub(super) state: PathBuf,
    /// rild's socket; give one for each SIM, in order from SIM 1
    #[arg(long, value_name = "PATH")]
    pub(super) rild: Vec<PathBuf>,
    /// A socket path, or `binder:` or `binder:DEVICE` for the kernel driver and its service
    /// manager [default: $ISMSD_SOCKET, else $XDG_RUNTIME_DIR/ismsd.sock or ~/.ismsd.sock; for
    /// root, /run/ismsd.sock]
    #[arg(long, value_name = "SOCKET", verbatim_doc_comment)]
    pub(super) listen: Option<OsString>,
    /// The system that the daemon runs in
    #[arg(long, value_enum, default_value_t = PlatformKind::USUAL)]
    pub(super) platform: PlatformKind,
    /// Die if the event loop is stuck for this long, for a supervisor to start another daemon
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) watchdog: Option<Duration>,
    /// Log each step
    #[arg(short, long)]
    pub(super) verbose: bool,
    #[cfg(not(target_os = "android"))]
    #[command(flatten)]
    pub(super) modems: at::Args,
    #[command(flatten)]
    pub(super) standalone: StandaloneArgs,
    #[command(flatten)]
    pub(super) policy: PolicyArgs,
    #[command(flatten)]
    pub(super) limits: LimitArgs,
    #[command(flatten)]
    pub(super) shim: ShimArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum PlatformKind {
    /// Access by uid, and an inbox of its own
    Standalone,
    /// Android's phone process, which also supplies the radios
    Shim,
}

impl PlatformKind {
    const USUAL: Self = if cfg!(target_os = "android") { Self::Shim } else { Self::Standalone };
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Standalone")]
pub(super) struct StandaloneArgs {
    /// Run this program for each received message, with the message as JSON on standard input.
    /// It is run without a shell, and again later until it exits with 0
    #[arg(long, value_name = "PROGRAM", value_parser = program, verbatim_doc_comment)]
    on_receive: Option<PathBuf>,
    /// Kill that program if one run takes this long [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "on_receive")]
    on_receive_timeout: Option<Duration>,
    /// Do not switch on a radio that is found switched off
    #[arg(long)]
    pub(super) no_radio_power: bool,
}

impl StandaloneArgs {
    /// The program to run for each received message, for a daemon that listens at `endpoint`.
    pub(super) fn hook_program(&self, endpoint: &Endpoint) -> Option<HookProgram> {
        let timeout = self.on_receive_timeout.unwrap_or(HOOK_TIMEOUT);
        self.on_receive.clone().map(|path| HookProgram {
            path,
            timeout,
            endpoint: endpoint.clone(),
        })
    }
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Standalone policy")]
pub(super) struct PolicyArgs {
    /// Let this user, by name or uid, do all that root may: send without limits, read the inbox
    /// and manage every user's queue
    #[arg(long, value_name = "USER", value_delimiter = ',', value_parser = user, verbatim_doc_comment)]
    admin: Vec<u32>,
    /// Let this user, by uid or name, send too, under the rate limit and the premium check
    #[arg(long, value_name = "UID", value_delimiter = ',', value_parser = user)]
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
pub(super) struct LimitArgs {
    /// How long the modem may take over a part before its outcome is unknown [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    send_timeout: Option<Duration>,
    /// The pause before a retry that the modem asks for [default: 2]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    retry_delay: Option<Duration>,
    /// How long a SIM may send nothing before its waiting messages fail [default: 300]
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

/// Reads a uid, or looks up a user's name.
fn user(text: &str) -> Result<u32, String> {
    text.parse().or_else(|_| match User::from_name(text) {
        Ok(Some(user)) => Ok(user.uid.as_raw()),
        _ => Err("there is no such user".into()),
    })
}

/// Finds a program as a shell would. A mistyped name then stops the daemon at its start, where it
/// is noticed, and does not fail quietly at the first message.
fn program(text: &str) -> Result<PathBuf, String> {
    let is_program = |path: &Path| path.is_file() && access(path, AccessFlags::X_OK).is_ok();
    let candidates = match text.contains('/') {
        true => vec![PathBuf::from(text)],
        false => std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
            .map(|directory| directory.join(text))
            .collect(),
    };
    candidates.into_iter().find(|path| is_program(path)).ok_or_else(|| {
        "this user can run no such program; give the path of one executable file, such as \
         ./script, without arguments"
            .into()
    })
}

impl From<PolicyArgs> for Policy {
    fn from(args: PolicyArgs) -> Self {
        Self {
            admins: args.admin,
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
