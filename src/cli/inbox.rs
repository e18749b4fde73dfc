//! `smsctl inbox`.

use std::io::{self, Write};
use std::sync::mpsc;

use anyhow::{bail, ensure, Result};
use serde_json::json;

use super::printable::{printable, printable_json};
use super::wording::indented;
use crate::service::client::Client;
use crate::service::control::{InboxMessage, Mms, Notice};

/// Show received messages, oldest first, or delete them
///
/// A class 0 message is meant only for display. If someone is following when it comes, it is shown
/// to them and not kept. Otherwise it is kept like any other.
#[derive(clap::Args)]
#[command(verbatim_doc_comment)]
pub(super) struct Args {
    /// Go on to show each new message as it comes
    #[arg(short, long)]
    follow: bool,
    /// Print one JSON object a message; when deleting, one that counts what was deleted
    #[arg(long)]
    json: bool,
    /// Show only the messages after the one with this id
    #[arg(long, value_name = "ID", default_value_t = 0, hide_default_value = true)]
    after: i64,
    /// Delete the messages with these ids
    #[arg(long, value_name = "ID", num_args = 1.., value_delimiter = ',')]
    #[arg(conflicts_with_all = ["follow", "after", "clear"])]
    delete: Vec<i64>,
    /// Delete every message
    #[arg(long, conflicts_with_all = ["follow", "after"])]
    clear: bool,
}

pub(super) fn run(args: &Args, client: &Client) -> Result<()> {
    if args.clear || !args.delete.is_empty() {
        return delete(args, client);
    }
    let (json, mut last) = (args.json, args.after);
    if !args.follow {
        return show_after(client, last, json).map(drop);
    }
    // `false` is the daemon's death. Following starts first, so that no message falls in between.
    let (changes, changed) = mpsc::channel();
    let deaths = changes.clone();
    let _link = client.link_to_death(move || _ = deaths.send(false))?;
    client.follow_with(move |notice| match notice {
        // It is shown before the daemon's call returns, so that the daemon keeps it if that fails.
        Notice::Flash(message) => show(&message, json).is_ok(),
        _ => changes.send(true).is_ok(),
    })?;
    loop {
        last = show_after(client, last, json)?;
        ensure!(changed.recv() == Ok(true), "ismsd has gone");
    }
}

fn delete(args: &Args, client: &Client) -> Result<()> {
    let mut deleted = if args.clear { client.delete_from_inbox(0, i64::MAX)? } else { 0 };
    let mut absent = Vec::new();
    for &id in &args.delete {
        match client.delete_from_inbox(id, id)? {
            0 => absent.push(id),
            count => deleted += count,
        }
    }
    if args.json {
        writeln!(io::stdout(), "{}", json!({"deleted": deleted, "not_found": absent}))?;
    }
    if !absent.is_empty() {
        let absent: Vec<_> = absent.iter().map(i64::to_string).collect();
        bail!("the inbox has no message {}", absent.join(", "));
    }
    Ok(())
}

/// Shows the messages after the one with the id `last`, and gives the id of the last one shown.
fn show_after(client: &Client, mut last: i64, json: bool) -> Result<i64> {
    loop {
        let page = client.inbox_after(last)?;
        page.iter().try_for_each(|message| show(message, json))?;
        match page.last().and_then(|message| message.id) {
            Some(id) => last = id,
            None => return Ok(last),
        }
    }
}

fn show(message: &InboxMessage, json: bool) -> Result<()> {
    let shown = match json {
        true => printable_json(&serde_json::to_value(message)?),
        false => describe(message),
    };
    Ok(writeln!(io::stdout(), "{shown}")?)
}

/// A heading, and then the content. The content is indented, so that no sender can forge a heading.
pub(super) fn describe(message: &InboxMessage) -> String {
    let InboxMessage { sim, timestamp, parts, .. } = message;
    let id = message.id.map_or("flash".into(), |id| format!("#{id}"));
    let mut shown = format!("{id}  {timestamp}  from {}  SIM {sim}", printable(&message.from));
    if message.incomplete {
        let missing: Vec<_> = message.missing.iter().map(u8::to_string).collect();
        let noun = if missing.len() == 1 { "part" } else { "parts" };
        shown += &format!("  INCOMPLETE: {noun} {} of {parts} never came", missing.join(", "));
    } else if *parts > 1 {
        shown += &format!("  {parts} parts");
    }
    let content = match (&message.text, &message.mms) {
        (Some(text), _) => text.clone(),
        (_, Some(mms)) => describe_mms(mms),
        _ => {
            let port = message.port.map(|port| format!(" to port {port}")).unwrap_or_default();
            let kind = message.content_type.as_deref().unwrap_or("Data");
            format!("{kind}{port}: {}", message.data_hex.as_deref().unwrap_or_default())
        }
    };
    shown + &indented(&content)
}

fn describe_mms(mms: &Mms) -> String {
    let size = mms.size.map(|size| format!("{size} bytes"));
    let fields = [
        ("From", &mms.from),
        ("Subject", &mms.subject),
        ("Size", &size),
        ("Expires", &mms.expiry),
        ("Location", &mms.location),
    ];
    let lines = fields
        .into_iter()
        .filter_map(|(name, value)| Some(format!("\n{name}: {}", printable(value.as_ref()?))));
    lines.fold("MMS notification".into(), |all, line| all + &line)
}
