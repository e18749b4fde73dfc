//! The messages to send, from the command line or a file, all checked before any goes.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use anyhow::{anyhow, ensure, Context, Result};
use serde::de::IgnoredAny;
use serde::Deserialize;

use super::console::remark;
use super::{file, Args};
use crate::pdu::Number;

/// The longest message, 255 parts, is under 160 KiB in any encoding.
const TEXT_FILE_MIB: u64 = 1;
/// Room for several hundred thousand messages.
const BATCH_FILE_MIB: u64 = 64;
/// How much of a bad number an error quotes.
const QUOTED_CHARACTERS: usize = 40;
const LINE_FORM: &str = r#"each line must be like {"to": "+15555550100", "text": "Hello"}"#;

/// One message for one recipient.
pub(super) struct Job {
    pub(super) to: Number,
    pub(super) text: Rc<str>,
    /// Where it stands in a batch file.
    pub(super) line: Option<usize>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Line {
    to: String,
    text: String,
    #[serde(flatten)]
    others: BTreeMap<String, IgnoredAny>,
}

pub(super) fn jobs(args: &Args) -> Result<Vec<Job>> {
    let named = |path: &Path| path.display().to_string();
    if let Some(path) = &args.batch {
        return batch(path).with_context(|| named(path));
    }
    let text = match &args.file {
        Some(path) => text_file(path).with_context(|| named(path))?,
        None => args.text.clone().unwrap_or_default(),
    };
    for_each_recipient(args.to.as_deref().unwrap_or_default(), &text, None)
}

/// Blank lines before and after the text are the editor's, not the message's.
fn text_file(path: &Path) -> Result<String> {
    let text = file::read(path, TEXT_FILE_MIB)?;
    let is_blank = |line: &&str| line.trim().is_empty();
    let mut lines: Vec<_> = text.lines().skip_while(is_blank).collect();
    while lines.last().is_some_and(is_blank) {
        lines.pop();
    }
    Ok(lines.join("\n"))
}

fn batch(path: &Path) -> Result<Vec<Job>> {
    let (mut jobs, mut has_warned) = (Vec::new(), false);
    for (line, number) in file::read(path, BATCH_FILE_MIB)?.lines().zip(1..) {
        // Files that were joined bring their byte-order marks with them.
        let line = line.trim_start_matches('\u{FEFF}');
        if line.trim().is_empty() {
            continue;
        }
        let Line { to, text, others } = serde_json::from_str(line).map_err(|error| {
            // The parser has seen one line only, and would call it line 1.
            let problem = error.to_string();
            let problem = problem.split(" at line ").next().unwrap_or_default();
            anyhow!("line {number}, column {}: {problem}; {LINE_FORM}", error.column().max(1))
        })?;
        if let (false, Some(key)) = (has_warned, others.keys().next()) {
            remark(&format!("line {number}: only \"to\" and \"text\" are read, not {key:?}"));
            has_warned = true;
        }
        let more = for_each_recipient(&to, &text, Some(number));
        jobs.extend(more.with_context(|| format!("line {number}"))?);
    }
    ensure!(!jobs.is_empty(), "it holds no messages");
    Ok(jobs)
}

fn for_each_recipient(list: &str, text: &str, line: Option<usize>) -> Result<Vec<Job>> {
    ensure!(!text.is_empty(), "the text is empty");
    let text: Rc<str> = text.into();
    let job = |typed: &str| {
        let quoted = || typed.chars().take(QUOTED_CHARACTERS).collect::<String>();
        let to = Number::parse(typed).with_context(|| format!("bad recipient \"{}\"", quoted()))?;
        Ok(Job { to, text: text.clone(), line })
    };
    list.split(',').map(job).collect()
}
