//! `smsctl status`.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyhow::Result;
use serde::Deserialize;
use serde_json::Value;

#[cfg(not(target_os = "android"))]
use super::at::status_lines as modem_lines;
use super::options::{connect, seconds};
use super::printable::printable_json;
use super::wording::counted;
use crate::dispatch::Status;
use crate::service::binder::Endpoint;
use crate::service::client::Client;

/// The pause between tries to reach a daemon that is starting.
const RETRY_PAUSE: Duration = Duration::from_millis(50);

/// Show the SIMs, queues, counters and recent events
#[derive(clap::Args)]
pub(super) struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Wait for a daemon that is still starting, for 30 seconds or as many as given
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[arg(num_args = 0..=1, default_missing_value = "30")]
    wait: Option<Duration>,
}

pub(super) fn run(args: &Args, socket: Option<Endpoint>) -> Result<()> {
    let client = connect_within(args.wait.unwrap_or_default(), socket)?;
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
    if let Some(backlog) = hook_backlog(&status["on_receive"]) {
        writeln!(out, "{backlog}")?;
    }
    // The dispatcher's own text opens with a line for each SIM.
    for (index, line) in Status::deserialize(&status)?.to_string().lines().enumerate() {
        writeln!(out, "{line}")?;
        modem_lines(&status["sims"][index]).iter().try_for_each(|line| writeln!(out, "{line}"))?;
    }
    Ok(())
}

fn connect_within(patience: Duration, socket: Option<Endpoint>) -> Result<Client> {
    let deadline = Instant::now() + patience;
    loop {
        match connect(socket.clone()) {
            Err(_) if Instant::now() < deadline => std::thread::sleep(RETRY_PAUSE),
            connected => return connected,
        }
    }
}

/// A sentence about the messages that wait for the `--on-receive` program, if any do.
fn hook_backlog(hook: &Value) -> Option<String> {
    let waiting = hook["waiting"].as_u64().and_then(|count| count.try_into().ok());
    let waiting = counted(waiting.filter(|count| *count > 0)?, "message");
    let why = match hook["failed"].as_u64() {
        _ if hook["enabled"] == false => "; ismsd was started without that option".into(),
        Some(failed @ 1..) => format!("; it has failed for {failed}, and the log says why"),
        _ => String::new(),
    };
    Some(format!("The --on-receive program has yet to take {waiting}{why}"))
}

/// On a device the daemon drives no modem itself.
#[cfg(target_os = "android")]
fn modem_lines(_: &Value) -> Vec<String> {
    Vec::new()
}
