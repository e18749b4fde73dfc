//! `smsctl inbox`.

use std::io::{self, Write};
use std::sync::mpsc;

use anyhow::{bail, Result};

use super::printable::{printable, printable_json};
use crate::service::client::Client;
use crate::service::control::{InboxMessage, Mms, Notice};

/// Show received messages, oldest first, or delete them
///
/// A class 0 message is shown only to those who are following when it comes, and is not kept.
#[derive(clap::Args)]
#[command(verbatim_doc_comment)]
pub(super) struct Args {
    /// Go on to show each new message as it comes
    #[arg(short, long)]
    follow: bool,
    /// Print one JSON object a message
    #[arg(long)]
    json: bool,
    /// Show only the messages after the one with this id
    #[arg(long, value_name = "ID", default_value_t = 0, hide_default_value = true)]
    after: i64,
    /// Delete the messages with these ids
    #[arg(long, value_name = "ID", num_args = 1.., value_delimiter = ',', exclusive = true)]
    delete: Vec<i64>,
    /// Delete every message
    #[arg(long, exclusive = true)]
    clear: bool,
}

pub(super) fn run(args: &Args, client: &Client) -> Result<()> {
    if args.clear {
        return Ok(client.delete_from_inbox(0, i64::MAX).map(drop)?);
    }
    if !args.delete.is_empty() {
        return delete(client, &args.delete);
    }
    let mut reader = Reader { client, json: args.json, last: args.after };
    if !args.follow {
        return reader.catch_up();
    }
    // `None` is the daemon's death. Following starts first, so that nothing falls between.
    let (notices, noticed) = mpsc::channel();
    let deaths = notices.clone();
    let _link = client.link_to_death(move || _ = deaths.send(None))?;
    client.follow(move |notice| _ = notices.send(Some(notice)))?;
    reader.catch_up()?;
    while let Ok(Some(notice)) = noticed.recv() {
        match notice {
            Notice::Flash(message) => reader.show(&message)?,
            _ => reader.catch_up()?,
        }
    }
    bail!("ismsd has gone")
}

fn delete(client: &Client, ids: &[i64]) -> Result<()> {
    let mut absent = Vec::new();
    for &id in ids {
        if client.delete_from_inbox(id, id)? == 0 {
            absent.push(id.to_string());
        }
    }
    if !absent.is_empty() {
        bail!("the inbox has no message {}", absent.join(", "));
    }
    Ok(())
}

struct Reader<'a> {
    client: &'a Client,
    json: bool,
    /// The id of the last message shown.
    last: i64,
}

impl Reader<'_> {
    fn catch_up(&mut self) -> Result<()> {
        loop {
            let page = self.client.inbox_after(self.last)?;
            page.iter().try_for_each(|message| self.show(message))?;
            match page.last().and_then(|message| message.id) {
                Some(last) => self.last = last,
                None => return Ok(()),
            }
        }
    }

    fn show(&self, message: &InboxMessage) -> Result<()> {
        let shown = match self.json {
            true => printable_json(&serde_json::to_value(message)?),
            false => describe(message),
        };
        Ok(writeln!(io::stdout(), "{shown}")?)
    }
}

/// A heading and, indented so that no sender can forge a heading, the content.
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

/// Each line of `text` on a new line, indented and safe for a terminal.
pub(super) fn indented(text: &str) -> String {
    text.lines().flat_map(|line| ["\n    ".into(), printable(line)]).collect()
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
