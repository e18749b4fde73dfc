//! Small helpers for what the commands tell their users.

use std::io::{self, Write};

use super::printable::printable;

/// Tells the user something that is not the command's output, on standard error.
pub(super) fn remark(remark: &str) {
    let _ = writeln!(io::stderr(), "smsctl: {}", printable(remark));
}

/// A count with its noun: "1 part", "2 parts".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Each line of `text` on a new line, indented and safe for a terminal.
pub(super) fn indented(text: &str) -> String {
    text.lines().flat_map(|line| ["\n    ".into(), printable(line)]).collect()
}
