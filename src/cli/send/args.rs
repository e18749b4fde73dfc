//! The command line of `smsctl send`.

use std::path::PathBuf;
use std::time::Duration;

use crate::cli::options::seconds;
use crate::pdu::Number;
use crate::service::isms::VALIDITY_MINUTES;

const USAGE: &str = "\
smsctl send [OPTIONS] TO[,TO...] TEXT
       smsctl send [OPTIONS] TO[,TO...] --file FILE
       smsctl send [OPTIONS] --batch FILE";

const EXAMPLES: &str = "\
Examples:
  smsctl send --simulate --report +15551234567 'Hello, world'
  smsctl send '+1 555 555 0100,+1 555 555 0101' --file note.txt
  smsctl send --no-wait --validity 12h --batch reminders.csv
  smsctl send +15555550100 -- '-5 degrees outside'

Exit codes: 0 every part was sent and, with --report, delivered (with --no-wait: every message was
queued); 1 not so; 2 bad usage or input, and nothing was sent.";

/// Send messages, and wait for their results
///
/// A long text is split into parts. Messages go in order, one after another, and one's failure
/// does not stop the rest. Every number and text is checked before anything is sent.
#[derive(clap::Args)]
#[command(verbatim_doc_comment, override_usage = USAGE, after_help = EXAMPLES)]
pub(in crate::cli) struct Args {
    /// The recipients, between commas; spaces, dashes, dots and brackets are ignored
    #[arg(required_unless_present = "batch")]
    pub(super) to: Option<String>,
    /// What to say
    #[arg(required_unless_present_any = ["file", "batch"])]
    pub(super) text: Option<String>,
    /// Take the text from a file, or from standard input for -
    #[arg(long, conflicts_with = "text")]
    pub(super) file: Option<PathBuf>,
    /// Send a message for each row of a CSV file with the columns "to" and "text", or for each
    /// line of a file like {"to": "...", "text": "..."}
    #[arg(long, value_name = "FILE", verbatim_doc_comment, conflicts_with_all = ["to", "text", "file"])]
    pub(super) batch: Option<PathBuf>,
    /// The heading of the CSV column that holds the numbers, if it is not a usual one
    #[cfg(not(target_os = "android"))]
    #[arg(long, value_name = "NAME", requires = "batch")]
    pub(super) to_column: Option<String>,
    /// The heading of the CSV column that holds the texts, if it is not a usual one
    #[cfg(not(target_os = "android"))]
    #[arg(long, value_name = "NAME", requires = "batch")]
    pub(super) text_column: Option<String>,
    /// The file's encoding if it is not Unicode, such as windows-1252, macintosh or shift_jis
    #[arg(long, value_name = "NAME", conflicts_with = "text")]
    pub(super) encoding: Option<String>,
    /// Return once the daemon has each message on disk. `smsctl queue` then shows what is
    /// waiting, and `smsctl sent` what became of it
    #[arg(long, conflicts_with_all = ["report", "simulate"], verbatim_doc_comment)]
    pub(super) no_wait: bool,
    /// How long the service centre keeps trying to deliver: minutes, or as in 12h, 3d or 2w
    #[arg(long, value_name = "TIME", value_parser = validity, conflicts_with = "port")]
    pub(super) validity: Option<u32>,
    /// Ask for delivery reports, and wait for them
    #[arg(long)]
    pub(super) report: bool,
    /// Stop waiting for a message's results, and at the end for reports, after this long
    /// [default: 600 for results, 120 for reports]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, verbatim_doc_comment)]
    pub(super) timeout: Option<Duration>,
    /// Which SIM sends, from 1 [default: the preferred one]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    pub(super) sim: Option<u8>,
    /// Send the text's UTF-8 as a data message to this port: one part, of up to 133 bytes
    #[arg(long, value_name = "N")]
    pub(super) port: Option<u16>,
    /// With --port, read the text as hex
    #[arg(long, requires = "port")]
    pub(super) hex: bool,
    /// Use this service centre, and not the SIM's own
    #[arg(long, value_name = "N")]
    pub(super) smsc: Option<Number>,
    /// Use a daemon and a simulated modem of its own. A message to +15551234567 comes back
    #[arg(long)]
    pub(super) simulate: bool,
    /// Print one JSON object an event, and nothing else on standard output
    #[arg(long)]
    pub(super) json: bool,
}

/// Reads a validity period, and gives it in minutes.
fn validity(text: &str) -> Result<u32, String> {
    let text = text.trim().to_ascii_lowercase();
    let (count, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = match unit.trim() {
        "" | "m" | "min" | "minute" | "minutes" => Some(1),
        "h" | "hour" | "hours" => Some(60),
        "d" | "day" | "days" => Some(24 * 60),
        "w" | "week" | "weeks" => Some(7 * 24 * 60),
        _ => None,
    };
    let minutes =
        count.parse::<u32>().ok().zip(unit).and_then(|(count, unit)| count.checked_mul(unit));
    minutes
        .filter(|minutes| VALIDITY_MINUTES.contains(minutes))
        .ok_or_else(|| "give a time from 5 minutes to 63 weeks, such as 30m, 12h, 3d or 2w".into())
}
