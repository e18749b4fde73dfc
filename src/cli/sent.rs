//! `smsctl sent`.

use std::io::{self, Write};

use anyhow::Result;

use super::printable::printable_json;
use super::wording::indented;
use crate::dispatch::ResultCode;
use crate::service::binder::Error;
use crate::service::client::Client;
use crate::service::control::{SentEntry, SentMessage};

/// Show what became of the texts that nobody waited for, and of other users' texts
///
/// The daemon keeps a record of the last 1,000 texts that were sent with --no-wait, or by a user who
/// is not an administrator. Such a user sees only their own.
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
        let page = page_after(client, last)?;
        for entry @ SentEntry { message, .. } in &page {
            let SentMessage { id, package, sim, to, timestamp, text, .. } = message;
            if args.json {
                writeln!(out, "{}", printable_json(&serde_json::to_value(entry)?))?;
            } else {
                let (failed, text) = (failure_of(entry), indented(text));
                writeln!(out, "#{id}  {timestamp}  {package} to {to}  SIM {sim}{failed}{text}")?;
            }
        }
        match page.last() {
            Some(entry) => last = entry.message.id,
            None => return Ok(()),
        }
    }
}

fn failure_of(entry: &SentEntry) -> String {
    match entry.failure {
        Some(failure) if failure.outcome_unknown => {
            format!(
                "  OUTCOME UNKNOWN: the modem never answered for part {}, so it may have gone",
                failure.part
            )
        }
        Some(failure) => {
            format!("  FAILED at part {}: {}", failure.part, ResultCode(failure.result))
        }
        None if entry.message.failed => "  FAILED".into(),
        None => String::new(),
    }
}

fn page_after(client: &Client, id: i64) -> Result<Vec<SentEntry>, Error> {
    match client.own_sent_after(id) {
        // The daemon is of release 0.1.0.
        Err(Error::UnknownMethod) => {
            let page = client.sent_after(id)?.into_iter();
            Ok(page.map(|message| SentEntry { message, queue_id: None, failure: None }).collect())
        }
        page => page,
    }
}
