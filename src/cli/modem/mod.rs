//! `smsctl modem`: a simulated modem, driven by options and by standard input.
//!
//! This folder may use `simulator` and the helpers of the command line, and never the daemon.

#[cfg(not(target_os = "android"))]
mod at;
mod log;

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::Result;
use nix::sys::signal::{SigSet, Signal};

use self::log::log;
use super::exit::usage;
use crate::ril::{Family, RadioError, RadioState};
use crate::simulator::{ClientEvent, Vendor, COMMANDS, OWN_NUMBER};
use crate::simulator::{Command, CommandError, Config, Fault, FaultPlan, Modem, Reports};

const SUMMARY: &str = "Play rild or an AT modem, with a simulated SIM and network";

/// Gives a running modem one line of its commands. Dropping it stops the modem.
type Remote = Box<dyn Fn(&str) -> Result<(), CommandError> + Send>;

/// Options of `smsctl modem`.
#[derive(Debug, clap::Args)]
#[command(about = SUMMARY, long_about = about())]
#[command(after_help = commands())]
#[command(group = clap::ArgGroup::new("place").required(true))]
pub struct Args {
    /// Play rild on this socket; give the same path to `ismsd --rild`
    #[arg(long, value_name = "PATH", group = "place")]
    socket: Option<PathBuf>,
    /// Log as one JSON object a line
    #[arg(long)]
    json: bool,
    /// The RIL version to behave as; 13 adds wake-lock acknowledgements
    #[arg(long, value_name = "N", default_value_t = Config::default().version)]
    #[arg(value_parser = clap::value_parser!(i32).range(3..=13))]
    ril_version: i32,
    /// Behave as Android 7's reference-ril: radio off at first, LTE misnumbered, and a USIM
    #[arg(long)]
    reference_ril: bool,
    /// Be on a CDMA network
    #[arg(long)]
    cdma: bool,
    /// Be registered with IMS
    #[arg(long)]
    ims: bool,
    /// What status reports say
    #[arg(long, value_name = "WHAT", value_enum, default_value_t)]
    reports: Reports,
    /// How many messages the SIM holds
    #[arg(long, value_name = "N", default_value_t = Config::default().sim_records)]
    sim_records: u8,
    /// Carry out a command (see below) before serving; may be repeated
    #[arg(long, value_name = "COMMAND")]
    run: Vec<String>,
    #[cfg(not(target_os = "android"))]
    #[command(flatten)]
    at: at::Args,
    #[command(flatten)]
    faults: Faults,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Faults")]
struct Faults {
    /// Fail sends with this RIL error (2 is generic, 10 asks for a retry), or this +CMS ERROR
    #[arg(long, value_name = "ERROR", group = "fault", allow_negative_numbers = true)]
    fail: Option<i32>,
    /// Never answer sends
    #[arg(long, group = "fault")]
    stall: bool,
    /// Close the socket, or the pty, in answer to a send
    #[arg(long, group = "fault")]
    hang_up: bool,
    /// Fail, stall or hang up only this many times
    #[arg(long, value_name = "K", requires = "fault")]
    times: Option<u32>,
    /// Let this many sends through first
    #[arg(long, value_name = "K", requires = "fault")]
    after: Option<u32>,
    /// Take this long over each send
    #[arg(long, value_name = "MILLISECONDS")]
    delay: Option<u32>,
    /// Start with the radio switched off
    #[arg(long)]
    radio_off: bool,
    /// Start out of service
    #[arg(long)]
    no_service: bool,
}

fn about() -> String {
    format!(
        "{SUMMARY}\n\n\
         A message to {OWN_NUMBER}, the SIM's own number, comes back in; others succeed and vanish.\n\
         What the client does not take is offered again when it reconnects or reports free memory.\n\
         The modem runs until it is interrupted; the end of standard input does not stop it."
    )
}

fn commands() -> String {
    let sections = [
        format!("Commands on standard input, one a line:\n{COMMANDS}"),
        #[cfg(not(target_os = "android"))]
        format!("With --pty also:\n{}", crate::simulator::AT_CONTROLS),
    ];
    sections.join("\n\n")
}

impl Args {
    /// The options, as the commands that have their effect.
    fn setup(&self) -> Vec<Command> {
        let faults = &self.faults;
        let fault = (faults.fail.map(|code| Fault::Fail(RadioError(code))))
            .or(faults.stall.then_some(Fault::Stall))
            .or(faults.hang_up.then_some(Fault::HangUp));
        let (times, after) = (faults.times, faults.after.unwrap_or(0));
        vec![
            Command::Technology(if self.cdma { Family::Cdma } else { Family::Gsm }),
            Command::Ims(self.ims),
            Command::Reports(self.reports),
            Command::Fault(fault.map(|fault| FaultPlan { fault, times, after })),
            Command::Delay(Duration::from_millis(faults.delay.unwrap_or(0).into())),
            Command::Radio(if faults.radio_off || self.reference_ril {
                RadioState::Off
            } else {
                RadioState::On
            }),
            Command::Service(!faults.no_service),
        ]
    }

    /// The commands of `--run`, as the modem in use reads them.
    fn run<T: std::str::FromStr<Err = CommandError>>(&self) -> Result<Vec<T>> {
        let parse = |line: &String| line.parse().map_err(|e| usage(format!("--run {line}: {e}")));
        self.run.iter().map(parse).collect()
    }

    fn start(&self) -> Result<Remote> {
        let json = self.json;
        let observer = Box::new(move |seen: &ClientEvent| log(seen, json));
        #[cfg(not(target_os = "android"))]
        if let Some(link) = &self.at.pty {
            return at::start(self, link, observer);
        }
        let socket = self.socket.as_ref().ok_or_else(|| usage("give --socket"))?;
        let vendor = if self.reference_ril { Vendor::ReferenceRil } else { Vendor::Ideal };
        let setup = [self.setup(), self.run()?].concat();
        let config = Config { version: self.ril_version, sim_records: self.sim_records, setup };
        let modem = Modem::launch(vendor, socket, config, Some(observer))?;
        tell(&format!("listening on {}; the SIM's number is {OWN_NUMBER}", socket.display()));
        Ok(Box::new(move |line| modem.apply(line.parse()?)))
    }
}

/// Serves until interrupted.
pub fn run(args: Args) -> Result<ExitCode> {
    // Blocked before any thread starts. With SIGTTIN blocked, a modem in a shell's background
    // finds its input closed, where it would otherwise be suspended.
    let stop: SigSet = [Signal::SIGINT, Signal::SIGTERM].into_iter().collect();
    (stop | Signal::SIGTTIN).thread_block()?;

    let modem = Arc::new(Mutex::new(Some(args.start()?)));
    let commanded = modem.clone();
    std::thread::spawn(move || obey(&commanded));

    stop.wait()?;
    drop(modem.lock().unwrap_or_else(PoisonError::into_inner).take());
    Ok(ExitCode::SUCCESS)
}

fn obey(modem: &Mutex<Option<Remote>>) {
    for (line, number) in io::stdin().lock().split(b'\n').map_while(Result::ok).zip(1u64..) {
        let Some(modem) = &*modem.lock().unwrap_or_else(PoisonError::into_inner) else { return };
        let outcome = match std::str::from_utf8(&line).map(|line| line.trim_end_matches('\r')) {
            Ok(line) if line.trim().is_empty() => Ok(()),
            Ok(line) => modem(line).map_err(|error| error.to_string()),
            Err(_) => Err("not UTF-8".into()),
        };
        if let Err(error) = outcome {
            tell(&format!("line {number}: {error}; see `smsctl modem --help`"));
        }
    }
}

/// A reader who has gone away is no reason to stop serving.
fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "smsctl modem: {message}");
}
