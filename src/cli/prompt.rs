//! `smsctl prompt`.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::sync::mpsc;

use anyhow::{bail, Result};

use super::printable::printable_json;
use super::wording::remark;
use crate::service::client::Client;
use crate::service::control::{Choice, Notice, Prompt, Topic};

/// No answer is nearly this long.
const MAX_LINE: u64 = 1024;

/// Answer the daemon's questions about other users' messages
///
/// The daemon asks before it sends to a premium short code or over the rate limit, and denies the
/// message if no prompt is attached. Answer each question with a line: yes or no; for a premium
/// code also always or never, which is remembered for that sender. The end of input detaches the
/// prompt.
#[derive(clap::Args)]
#[command(verbatim_doc_comment)]
pub(super) struct Args {
    /// Print each question as a JSON object
    #[arg(long)]
    json: bool,
}

enum PromptEvent {
    Question(Prompt),
    Line(String),
    EndOfInput,
    DaemonDied,
}

pub(super) fn run(args: &Args, client: &Client) -> Result<()> {
    let (events, incoming) = mpsc::channel();
    let (deaths, lines) = (events.clone(), events.clone());
    let _link = client.link_to_death(move || _ = deaths.send(PromptEvent::DaemonDied))?;
    client.attach_prompt(move |notice| {
        if let Notice::Question(prompt) = notice {
            let _ = events.send(PromptEvent::Question(prompt));
        }
    })?;
    let (want_line, wanted) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        // A program's answers are read as they are needed. What a person types ahead is read at
        // once and dropped, so that it cannot allow a message that nobody has seen.
        let is_person = io::stdin().is_terminal();
        while is_person || wanted.recv().is_ok() {
            let Some(line) = read_line() else { break };
            let _ = lines.send(PromptEvent::Line(line));
        }
        let _ = lines.send(PromptEvent::EndOfInput);
    })?;
    remark("waiting for questions");

    // The first of these is the one on show.
    let mut questions = VecDeque::new();
    loop {
        match incoming.recv()? {
            PromptEvent::Question(prompt) if questions.is_empty() => questions.push_back(prompt),
            PromptEvent::Question(prompt) => {
                questions.push_back(prompt);
                continue;
            }
            PromptEvent::Line(line) => match (questions.front(), choice(&line)) {
                (None, _) => remark("no question is open"),
                (Some(_), None) => remark("answer yes, no, always or never"),
                (Some(prompt), Some(choice)) => {
                    if !client.answer(prompt.id, choice)? {
                        remark("too late: that message has expired or been cancelled");
                    }
                    questions.pop_front();
                }
            },
            PromptEvent::EndOfInput => return Ok(()),
            PromptEvent::DaemonDied => bail!("ismsd has gone"),
        }
        if let Some(prompt) = questions.front() {
            let shown = match args.json {
                true => printable_json(&serde_json::to_value(prompt)?),
                false => ask(prompt),
            };
            writeln!(io::stdout(), "{shown}")?;
            let _ = want_line.send(());
        }
    }
}

fn read_line() -> Option<String> {
    let mut line = Vec::new();
    let read = io::stdin().lock().take(MAX_LINE).read_until(b'\n', &mut line).ok()?;
    (read > 0).then(|| String::from_utf8_lossy(&line).into_owned())
}

fn choice(line: &str) -> Option<Choice> {
    match line.trim().to_lowercase().as_str() {
        "y" | "yes" => Some(Choice::Allow),
        "n" | "no" => Some(Choice::Deny),
        "always" => Some(Choice::Always),
        "never" => Some(Choice::Never),
        _ => None,
    }
}

fn ask(Prompt { package, to, question, .. }: &Prompt) -> String {
    let (why, choices) = match question {
        Topic::PossiblyPremium => ("which may cost extra", "yes/no/always/never"),
        Topic::Premium => ("which costs extra", "yes/no/always/never"),
        Topic::RateLimit => ("and is over the rate limit", "yes/no"),
    };
    format!("{package} wants to send to {to}, {why}. Send it? [{choices}]")
}
