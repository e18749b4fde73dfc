//! `smsctl status`.

use std::io::{self, Write};

use anyhow::Result;

use super::printable::printable_json;
use crate::dispatch::Status;
use crate::service::client::Client;

/// Show the SIMs, queues, counters and recent events
#[derive(clap::Args)]
pub(super) struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, client: &Client) -> Result<()> {
    let (status, mut out) = (client.status()?, io::stdout().lock());
    if args.json {
        return Ok(writeln!(out, "{}", printable_json(&status))?);
    }
    for sim in status["sims"].as_array().into_iter().flatten() {
        match sim["voicemail"].as_i64() {
            None | Some(0) => {}
            Some(..=-1) => writeln!(out, "Voicemail is waiting on SIM {}", sim["sim"])?,
            Some(count) => writeln!(out, "Voicemail is waiting on SIM {}: {count}", sim["sim"])?,
        }
    }
    Ok(write!(out, "{}", serde_json::from_value::<Status>(status)?)?)
}
