//! `smsctl decode`: what a PDU says, field by field.
//!
//! `gsm` and `cdma` each read one PDU, `message` joins several, and `table` lays their fields out.
//! This folder uses the codecs and the helpers of the command line, and never the daemon.

mod cdma;
mod decoded;
mod gsm;
mod message;
mod table;

use std::io::{self, IsTerminal, Read, Write};
use std::process::ExitCode;

use anyhow::{anyhow, Context, Result};

use self::decoded::DecodedPdu;
use self::message::JoinedMessage;
use super::exit::usage;
use super::printable::printable_json;
use crate::pdu::{self, hex, Field, Format, Payload, Tables};

/// Ten times what 255 parts take as spaced hex.
const MAX_INPUT_BYTES: u64 = 2 << 20;
/// The shortest PDU, bearer data with only an identifier, has ten digits.
const MAX_GROUP_DIGITS: usize = 8;

const EXAMPLES: &str = "\
Examples:
  smsctl decode 0001000B915155550501F0000002C834
  smsctl decode --no-smsc 01 00 0b 91 51 55 55 05 01 f0 00 00 02 c8 34
  smsctl encode --format 3gpp2 5555550100 Hi | smsctl decode --format 3gpp2 --json";

/// Explain a PDU field by field; several are joined as the parts of one message
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The PDUs, in any order. Case and spaces do not matter [default: one a line on standard input]
    #[arg(value_name = "HEX")]
    pdus: Vec<String>,
    /// Print one JSON object for the whole message
    #[arg(long)]
    json: bool,
    /// 3gpp or 3gpp2 [default: 3gpp, unless there is a --layout]
    #[arg(long)]
    format: Option<Format>,
    /// The PDU starts at the TPDU, with no SMSC field before it (3gpp)
    #[arg(long)]
    no_smsc: bool,
    /// How the bytes are laid out (3gpp2) [default: transport]
    #[arg(long)]
    layout: Option<cdma::LayoutOption>,
    /// Read 7-bit text with these national tables, whatever the header says: names or numbers,
    /// such as turkish or 0,2
    #[arg(long, value_name = "LOCKING[,SINGLE]", value_parser = tables)]
    tables: Option<Tables>,
}

/// Prints the explanation, as far as the PDUs can be read.
pub(super) fn run(args: Args) -> Result<ExitCode> {
    let layout = match (args.format, args.layout) {
        (Some(Format::Gsm), Some(_)) => return Err(usage("--layout is only for --format 3gpp2")),
        (Some(Format::Cdma), None) => Some(cdma::LayoutOption::Transport),
        (_, layout) => layout,
    };
    let texts = if args.pdus.is_empty() { read_lines()? } else { regroup(args.pdus) };
    let mut out = io::stdout().lock();
    let mut parts = Vec::new();
    for (text, number) in texts.iter().zip(1..) {
        let label = if texts.len() == 1 { "the PDU".to_owned() } else { format!("PDU {number}") };
        let bytes = hex::decode(text).map_err(|error| usage(format!("{label}: {error}")))?;
        let mut fields = Vec::new();
        let part = explain(&bytes, layout, !args.no_smsc, &mut fields);
        if !args.json {
            if texts.len() > 1 {
                writeln!(out, "{label}")?;
            }
            writeln!(out, "{}", table::render(&bytes, &fields))?;
        }
        let hint = |error| anyhow!("{error}{}", hint(&bytes, layout, !args.no_smsc));
        let mut part = part.map_err(hint).with_context(|| format!("cannot decode {label}"))?;
        if let (Some(Payload::Septets(_, tables)), Some(chosen)) = (&mut part.payload, args.tables)
        {
            *tables = chosen;
        }
        parts.push(part);
    }
    let message = JoinedMessage::join(parts)?;
    match args.json {
        true => writeln!(out, "{}", printable_json(&message.into_json()))?,
        false => write!(out, "{message}")?,
    }
    Ok(ExitCode::SUCCESS)
}

/// A PDU with a `layout` is 3GPP2.
fn explain(
    bytes: &[u8],
    layout: Option<cdma::LayoutOption>,
    has_smsc: bool,
    fields: &mut Vec<Field>,
) -> Result<DecodedPdu, pdu::DecodeError> {
    match layout {
        Some(layout) => cdma::explain(bytes, layout, fields),
        None => gsm::explain(bytes, has_smsc, fields),
    }
}

/// Suggests the options under which all of `bytes` can be read, if there are any.
fn hint(bytes: &[u8], layout: Option<cdma::LayoutOption>, has_smsc: bool) -> &'static str {
    let readings = [
        (None, true, " (it reads as 3gpp with an SMSC field)"),
        (None, false, " (it reads as 3gpp with --no-smsc)"),
        (Some(cdma::LayoutOption::Transport), has_smsc, " (it reads with --layout transport)"),
        (Some(cdma::LayoutOption::BearerData), has_smsc, " (it reads with --layout bearer_data)"),
    ];
    let reads = |&(other, smsc, _): &(_, _, _)| {
        let mut fields = Vec::new();
        (other, smsc) != (layout, has_smsc)
            && explain(bytes, other, smsc, &mut fields).is_ok()
            && fields.iter().all(|field| field.name != Field::LEFT_OVER)
    };
    readings.into_iter().find(reads).map_or("", |reading| reading.2)
}

/// Spaced hex that was not quoted arrives as many short arguments, which are one PDU.
fn regroup(arguments: Vec<String>) -> Vec<String> {
    match arguments.iter().any(|argument| argument.len() <= MAX_GROUP_DIGITS) {
        true => vec![arguments.join(" ")],
        false => arguments,
    }
}

fn read_lines() -> Result<Vec<String>> {
    let mut bytes = Vec::new();
    if !io::stdin().is_terminal() {
        io::stdin().take(MAX_INPUT_BYTES + 1).read_to_end(&mut bytes)?;
    }
    if bytes.len() as u64 > MAX_INPUT_BYTES {
        return Err(usage("standard input is over 2 MiB, far more than one message"));
    }
    let text = String::from_utf8_lossy(&bytes);
    let lines = text.trim_start_matches('\u{FEFF}').lines().filter(|line| !line.trim().is_empty());
    let lines: Vec<String> = lines.map(str::to_owned).collect();
    if lines.is_empty() {
        return Err(usage("give a PDU in hex, as an argument or on standard input"));
    }
    Ok(lines)
}

fn tables(text: &str) -> Result<Tables, pdu::UnknownLanguage> {
    let (locking, single) = text.split_once(',').unwrap_or((text, text));
    Ok(Tables { locking: locking.parse()?, single: single.parse()? })
}
