//! `smsctl modem`: the simulated rild, driven by options and by standard input.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use nix::sys::signal::{SigSet, Signal};
use serde_json::{json, Value};

use super::printable::{printable, printable_json};
use crate::pdu::hex;
use crate::ril::{Family, ImsMessage, RadioError, RadioState, Unsolicited};
use crate::simulator::{Ack, Command, Config, Fault, FaultPlan, Modem, Outcome, Reports};
use crate::simulator::{Seen, Submission, Vendor, COMMANDS, OWN_NUMBER};

/// Options of `smsctl modem`.
#[derive(Debug, clap::Args)]
#[command(about = "Play rild, with a simulated SIM and network", long_about = about())]
#[command(after_help = format!("Commands on standard input, one a line:\n{COMMANDS}"))]
pub struct Args {
    /// Where to listen; give the same path to `ismsd --rild`
    #[arg(long, value_name = "PATH")]
    socket: PathBuf,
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
    run: Vec<Command>,
    #[command(flatten)]
    faults: Faults,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Faults")]
struct Faults {
    /// Fail sends with this RIL error: 2 is a generic failure, 10 asks for a retry
    #[arg(long, value_name = "ERROR", group = "fault", allow_negative_numbers = true)]
    fail: Option<i32>,
    /// Never answer sends
    #[arg(long, group = "fault")]
    stall: bool,
    /// Close the socket in answer to a send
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
        "Play rild, with a simulated SIM and network\n\n\
         A message to {OWN_NUMBER}, the SIM's own number, comes back in; others succeed and vanish.\n\
         What the client does not take is offered again when it reconnects or reports free memory.\n\
         The modem runs until it is interrupted; the end of standard input does not stop it."
    )
}

impl Args {
    fn config(&self) -> Config {
        let faults = &self.faults;
        let fault = (faults.fail.map(|code| Fault::Fail(RadioError(code))))
            .or(faults.stall.then_some(Fault::Stall))
            .or(faults.hang_up.then_some(Fault::HangUp));
        let (times, after) = (faults.times, faults.after.unwrap_or(0));
        let options = [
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
        ];
        let setup = [&options[..], &self.run].concat();
        Config { version: self.ril_version, sim_records: self.sim_records, setup }
    }
}

/// Serves until interrupted.
pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    // Blocked before any thread starts. With SIGTTIN blocked, a modem in a shell's background
    // finds its input closed, where it would otherwise be suspended.
    let stop: SigSet = [Signal::SIGINT, Signal::SIGTERM].into_iter().collect();
    (stop | Signal::SIGTTIN).thread_block()?;

    let json = args.json;
    let vendor = if args.reference_ril { Vendor::ReferenceRil } else { Vendor::Ideal };
    let observer = Box::new(move |seen: &Seen| log(seen, json));
    let modem = Modem::launch(vendor, &args.socket, args.config(), Some(observer))?;
    tell(&format!("listening on {}; the SIM's number is {OWN_NUMBER}", args.socket.display()));
    let modem = Arc::new(Mutex::new(Some(modem)));
    let commanded = modem.clone();
    std::thread::spawn(move || obey(&commanded));

    stop.wait()?;
    drop(modem.lock().unwrap_or_else(PoisonError::into_inner).take());
    Ok(ExitCode::SUCCESS)
}

fn obey(modem: &Mutex<Option<Modem>>) {
    for (line, number) in io::stdin().lock().split(b'\n').map_while(Result::ok).zip(1u64..) {
        let Some(modem) = &*modem.lock().unwrap_or_else(PoisonError::into_inner) else { return };
        let outcome = match std::str::from_utf8(&line).map(|line| line.trim_end_matches('\r')) {
            Ok(line) if line.trim().is_empty() => Ok(()),
            Ok(line) => line.parse().and_then(|c| modem.apply(c)).map_err(|e| e.to_string()),
            Err(_) => Err("not UTF-8".into()),
        };
        if let Err(error) = outcome {
            tell(&format!("line {number}: {error}; see `smsctl modem --help`"));
        }
    }
}

/// A reader who has gone away is no reason to stop serving, here or in `log`.
fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "smsctl modem: {message}");
}

fn log(seen: &Seen, json: bool) {
    let Some(entry) = entry(seen) else { return };
    let line = if json { printable_json(&entry) } else { sentence(&entry) };
    let _ = writeln!(io::stdout(), "{line}");
}

fn entry(seen: &Seen) -> Option<Value> {
    Some(match seen {
        Seen::Connected => json!({ "event": "connected" }),
        Seen::Disconnected => json!({ "event": "disconnected" }),
        Seen::Submit(submission) => submit_entry(submission),
        Seen::Ack(Ack { message, success, cause, .. }) => {
            let (of, pdu) = match message {
                Some(Unsolicited::NewSms(pdu)) => ("message", pdu.as_ref()),
                Some(Unsolicited::NewSmsStatusReport(pdu)) => ("report", pdu.as_ref()),
                Some(Unsolicited::CdmaNewSms(cdma)) => {
                    ("message", cdma.as_ref().map(|m| &m.bearer_data))
                }
                _ => ("nothing", None),
            };
            let pdu = pdu.map(|pdu| hex::encode(pdu));
            json!({ "event": "ack", "of": of, "success": success, "cause": cause, "pdu": pdu })
        }
        Seen::Offered(_) | Seen::Request(_) => return None,
    })
}

fn submit_entry(submission: &Submission) -> Value {
    let (format, pdu) = match &submission.message {
        ImsMessage::Gsm(message) => ("3gpp", &message.tpdu),
        ImsMessage::Cdma(message) => ("3gpp2", &message.bearer_data),
    };
    let (outcome, reference, error) = match submission.outcome {
        Outcome::Sent { reference } => ("sent", Some(reference), None),
        Outcome::Fault(Fault::Fail(error)) => ("failed", None, Some(error.0)),
        Outcome::Fault(Fault::Stall) => ("stalled", None, None),
        Outcome::Fault(Fault::HangUp) => ("hung_up", None, None),
    };
    json!({
        "event": "submit", "to": submission.to, "text": submission.text,
        "format": format, "pdu": hex::encode(pdu),
        "ims": submission.over_ims, "expect_more": submission.expect_more,
        "outcome": outcome, "reference": reference, "error": error,
    })
}

/// The entry for a person: its event, then the fields that say something.
fn sentence(entry: &Value) -> String {
    const FIELDS: [&str; 9] =
        ["to", "of", "outcome", "success", "reference", "error", "cause", "ims", "text"];
    let shown = |key: &&str| match &entry[*key] {
        Value::Null => None,
        Value::Bool(false) if *key == "ims" => None,
        Value::String(text) if *key == "text" => Some(format!(": {}", printable(text))),
        Value::String(word) => Some(format!(" {key}={}", printable(word))),
        value => Some(format!(" {key}={value}")),
    };
    let event = entry["event"].as_str().unwrap_or_default();
    format!("{event}{}", FIELDS.iter().filter_map(shown).collect::<String>())
}
