//! `smsctl cancel`.

use std::io::{self, Write};

use anyhow::{ensure, Result};

use super::printable::printable_json;
use super::wording::counted;
use crate::service::client::Client;
use crate::service::control::Cancelled;

const EXIT_CODES: &str = "\
Exit codes: 0 nothing more of those messages will be sent; 1 a message was not in the queue, or the
modem already had one of its parts.";

/// Withdraw the unsent parts of queued messages
///
/// Each withdrawn part gets result 23, "cancelled". A part that the modem already has cannot be
/// called back. A user who is not an administrator can cancel only their own messages.
#[derive(clap::Args)]
#[command(verbatim_doc_comment, after_help = EXIT_CODES)]
pub(super) struct Args {
    /// The messages, as `smsctl queue` and `smsctl send --no-wait` name them
    #[arg(value_name = "ID", required_unless_present = "all", value_delimiter = ',')]
    ids: Vec<i64>,
    /// Cancel every message that `smsctl queue` shows
    #[arg(long, conflicts_with = "ids")]
    all: bool,
    /// Print one JSON object a message
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, client: &Client) -> Result<()> {
    let mut ids = match args.all {
        true => client.queue()?.iter().map(|entry| entry.id).collect(),
        false => args.ids.clone(),
    };
    // The newest go first. Otherwise each cancelled message would let the next one start.
    ids.sort_unstable_by(|a, b| b.cmp(a));
    ids.dedup();
    let (mut cancelled, mut absent) = (Vec::new(), Vec::new());
    for id in ids {
        match client.cancel(id)? {
            Some(done) => cancelled.push(done),
            // It has finished since the queue was read.
            None if args.all => {}
            None => absent.insert(0, id.to_string()),
        }
    }
    for done in cancelled.iter().rev() {
        let shown = match args.json {
            true => printable_json(&serde_json::to_value(done)?),
            false => describe(done),
        };
        writeln!(io::stdout(), "{shown}")?;
    }
    let absent = absent.join(", ");
    ensure!(absent.is_empty(), "your queue has no message {absent}; it may have been sent already");
    let in_flight = cancelled.iter().map(|done| done.parts_in_flight).sum();
    ensure!(in_flight == 0, "it was too late for {}", counted(in_flight, "part"));
    Ok(())
}

fn describe(Cancelled { id, parts_cancelled, parts_in_flight }: &Cancelled) -> String {
    let cancelled = format!("{id}: {} cancelled", counted(*parts_cancelled, "part"));
    match parts_in_flight {
        0 => cancelled,
        _ => format!("{cancelled}; the modem already has {}", counted(*parts_in_flight, "part")),
    }
}
