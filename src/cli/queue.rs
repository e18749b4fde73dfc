//! `smsctl queue`.

use std::io::{self, Write};

use anyhow::Result;

use super::printable::printable_json;
use super::wording::{counted, indented};
use crate::service::client::Client;
use crate::service::control::QueueEntry;

/// Show the messages that wait to be sent, oldest first
///
/// Administrators see every user's messages, and other users see only their own. A message is
/// "queued" while it waits for its turn or its modem, "sending" while the modem has one of its
/// parts, and "confirming" while `smsctl prompt` asks about it.
#[derive(clap::Args)]
#[command(verbatim_doc_comment)]
pub(super) struct Args {
    /// Print one JSON object a message
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, client: &Client) -> Result<()> {
    let mut out = io::stdout().lock();
    for entry in client.queue()? {
        match args.json {
            true => writeln!(out, "{}", printable_json(&serde_json::to_value(&entry)?))?,
            false => writeln!(out, "{}", describe(&entry))?,
        }
    }
    Ok(())
}

fn describe(entry: &QueueEntry) -> String {
    let QueueEntry { id, package, sim, to, state, parts_sent, .. } = entry;
    let (age, parts) = (age(entry.age_seconds), counted(entry.parts, "part"));
    let data = entry.port.map(|port| format!("Data to port {port}"));
    let content = indented(&entry.text.clone().or(data).unwrap_or_default());
    format!("{id}  {state}  {age} old  {package} to {to}  SIM {sim}  {parts_sent} of {parts} sent{content}")
}

fn age(seconds: u64) -> String {
    match seconds {
        0..=119 => format!("{seconds} s"),
        120..=7199 => format!("{} min", seconds / 60),
        _ => format!("{} h", seconds / 3600),
    }
}
