//! The messages to send, from the command line or a file. All are checked before any goes.

use std::path::Path;

use anyhow::{Context, Result};

use super::args::Args;
use super::request::SendRequest;
use super::{batch, text_file};

/// The longest message, 255 parts, is under 160 KiB in any encoding.
const TEXT_FILE_MIB: u64 = 1;

pub(super) fn requests(args: &Args) -> Result<Vec<SendRequest>> {
    let named = |path: &Path| path.display().to_string();
    if let Some(path) = &args.batch {
        return batch::read(path, args).with_context(|| named(path));
    }
    let text = match &args.file {
        Some(path) => text_in(path, args.encoding.as_deref()).with_context(|| named(path))?,
        None => args.text.clone().unwrap_or_default(),
    };
    SendRequest::for_each(args.to.as_deref().unwrap_or_default(), &text, None)
}

/// Blank lines before and after the text are the editor's, not the message's.
fn text_in(path: &Path, encoding: Option<&str>) -> Result<String> {
    let text = text_file::decode(&text_file::read(path, TEXT_FILE_MIB)?, encoding)?;
    let is_blank = |line: &&str| line.trim().is_empty();
    let mut lines: Vec<_> = text.lines().skip_while(is_blank).collect();
    while lines.last().is_some_and(is_blank) {
        lines.pop();
    }
    Ok(lines.join("\n"))
}
