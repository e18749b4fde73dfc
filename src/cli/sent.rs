//! `smsctl sent`.

use std::io::{self, Write};

use anyhow::Result;

use super::inbox::indented;
use super::printable::printable_json;
use crate::service::client::Client;
use crate::service::control::SentMessage;

/// Show the last 1,000 texts that other users have sent
///
/// As on Android, the default app's own texts are not recorded: here, those of the daemon's user
/// and of root.
#[derive(clap::Args)]
#[command(verbatim_doc_comment)]
pub(super) struct Args {
    /// Print one JSON object a text
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, client: &Client) -> Result<()> {
    let (mut out, mut last) = (io::stdout().lock(), 0);
    loop {
        let page = client.sent_after(last)?;
        for message in &page {
            let SentMessage { id, package, sim, to, timestamp, text, failed } = message;
            if args.json {
                writeln!(out, "{}", printable_json(&serde_json::to_value(message)?))?;
            } else {
                let (failed, text) = (if *failed { "  FAILED" } else { "" }, indented(text));
                writeln!(out, "#{id}  {timestamp}  {package} to {to}  SIM {sim}{failed}{text}")?;
            }
        }
        match page.last() {
            Some(message) => last = message.id,
            None => return Ok(()),
        }
    }
}
