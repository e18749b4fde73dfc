//! `smsctl send`.

mod console;
mod file;
mod input;
mod link;
mod session;
mod simulation;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;

pub(super) use self::link::subscription_of;
use self::link::Link;
use self::session::Session;
use self::simulation::{show_echoes, Simulation};
use super::exit::usage;
use super::options::{connect, seconds};
use crate::pdu::Number;
use crate::service::binder::Endpoint;

const USAGE: &str = "\
smsctl send [OPTIONS] TO[,TO...] TEXT
       smsctl send [OPTIONS] TO[,TO...] --file FILE
       smsctl send [OPTIONS] --batch FILE";

const EXAMPLES: &str = "\
Examples:
  smsctl send --simulate --report +15551234567 'Hello, world'
  smsctl send '+1 555 555 0100,+1 555 555 0101' --file note.txt
  smsctl send +15555550100 -- '-5 degrees outside'

Exit codes: 0 every part was sent and, with --report, delivered; 1 not so; 2 bad usage or input,
and nothing was sent.";

/// Send messages, and wait for their results
///
/// A long text is split into parts. Messages go in order, one after another, and one's failure
/// does not stop the rest. Every number and text is checked before anything is sent.
#[derive(clap::Args)]
#[command(verbatim_doc_comment, override_usage = USAGE, after_help = EXAMPLES)]
pub(super) struct Args {
    /// The recipients, between commas; spaces, dashes, dots and brackets are ignored
    #[arg(required_unless_present = "batch")]
    to: Option<String>,
    /// What to say
    #[arg(required_unless_present_any = ["file", "batch"])]
    text: Option<String>,
    /// Take the text from a file in UTF-8 or UTF-16, or from standard input for -
    #[arg(long, conflicts_with = "text")]
    file: Option<PathBuf>,
    /// Send a message for each line of a file: {"to": "...", "text": "..."}
    #[arg(long, value_name = "FILE", conflicts_with_all = ["to", "text", "file"])]
    batch: Option<PathBuf>,
    /// Ask for delivery reports, and wait for them
    #[arg(long)]
    report: bool,
    /// Stop waiting for a message's results, and at the end for reports, after this long
    /// [default: 600 for results, 120 for reports]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, verbatim_doc_comment)]
    timeout: Option<Duration>,
    /// Which SIM sends, from 1 [default: the preferred one]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    sim: Option<u8>,
    /// Send the text's UTF-8 as a data message to this port: one part, of up to 133 bytes
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// With --port, read the text as hex
    #[arg(long, requires = "port")]
    hex: bool,
    /// Use this service centre, and not the SIM's own
    #[arg(long, value_name = "N")]
    smsc: Option<Number>,
    /// Use a daemon and a simulated modem of its own. A message to +15551234567 comes back
    #[arg(long)]
    simulate: bool,
    /// Print one JSON object an event, and nothing else on standard output
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args, socket: Option<Endpoint>) -> Result<ExitCode> {
    let jobs = input::jobs(&args).map_err(usage)?;
    let simulation = args.simulate.then(|| Simulation::start(args.sim.unwrap_or(1))).transpose()?;
    let client = connect(simulation.as_ref().map(|own| own.endpoint.clone()).or(socket))?;

    let subscription = subscription_of(&client, args.sim)?;
    let link = Link::of(&client, subscription)?;
    for job in &jobs {
        link.payload(&args, job).map_err(|problem| match job.line {
            Some(line) => usage(problem.context(format!("line {line}"))),
            None => usage(problem),
        })?;
    }

    let mut session = Session::new(&args, &jobs, &client, subscription)?;
    if !session.run()? {
        return Ok(ExitCode::FAILURE);
    }
    if args.simulate {
        show_echoes(&client, &jobs, &mut session.console)?;
    }
    Ok(ExitCode::SUCCESS)
}
