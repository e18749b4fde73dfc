//! What `smsctl send` prints: events on standard output; remarks and progress on standard error.

use std::io::{self, ErrorKind, IsTerminal, Write};

use serde_json::json;

use super::input::Job;
use crate::cli::printable::{printable, printable_json};
use crate::dispatch::{Delivery, ResultCode};
use crate::service::intent::{extra, Firing};

/// Returns to the start of the line and empties it.
const CLEAR_LINE: &str = "\r\x1b[K";

/// Says something that is not an event.
pub(super) fn remark(remark: &str) {
    let _ = writeln!(io::stderr(), "smsctl: {}", printable(remark));
}

/// One part of one job.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub(super) job: &'a Job,
    /// From 1.
    pub(super) number: usize,
    pub(super) count: usize,
}

impl std::fmt::Display for Part<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if let Some(line) = self.job.line {
            write!(f, "line {line}: ")?;
        }
        write!(f, "{} part {}/{}", self.job.to.as_str(), self.number, self.count)
    }
}

pub(super) struct Console {
    json: bool,
    /// The line kept at the foot of the terminal, if there is one to keep.
    progress: Option<String>,
    /// Whether standard output still takes what is written. Sending goes on if it does not.
    output_works: bool,
}

impl Console {
    pub(super) fn new(json: bool, messages: usize) -> Self {
        let progress = (messages > 1 && io::stderr().is_terminal()).then(String::new);
        Self { json, progress, output_works: true }
    }

    pub(super) fn result(&mut self, part: Part<'_>, firing: &Firing) {
        let (code, unknown) = (ResultCode(firing.code), firing.flag(extra::OUTCOME_UNKNOWN));
        let (reason, cause) = (firing.text(extra::REASON), firing.int(extra::ERROR_CODE));
        let mut object = json!({"event": "sent", "result": code.0});
        let mut said = match code {
            ResultCode::OK => "sent".into(),
            _ if unknown => {
                object["outcome_unknown"] = true.into();
                format!(
                    "outcome unknown: the modem never answered, so it may have gone (result {})",
                    code.0
                )
            }
            _ => format!("failed: {code}"),
        };
        if let Some(reason) = reason {
            object["reason"] = reason.into();
            said = format!("failed: {} (result {})", printable(reason), code.0);
        }
        if let Some(cause) = cause {
            object["error_code"] = cause.into();
            said += &format!(", network cause {cause}");
        }
        self.event(part, object, &said);
    }

    pub(super) fn report(&mut self, part: Part<'_>, status: u16, delivery: Delivery) {
        let outcome = delivery.name();
        let said = match delivery {
            Delivery::Delivered => outcome.into(),
            _ => format!("delivery {outcome} (status {status:#04x})"),
        };
        self.event(part, json!({"event": "report", "status": status, "outcome": outcome}), &said);
    }

    fn event(&mut self, part: Part<'_>, mut object: serde_json::Value, said: &str) {
        if !self.json {
            return self.print(&format!("{part}: {said}"));
        }
        object["to"] = part.job.to.as_str().into();
        object["part"] = part.number.into();
        object["parts"] = part.count.into();
        if let Some(line) = part.job.line {
            object["line"] = line.into();
        }
        self.print(&printable_json(&object));
    }

    /// Shows what is no event, where a program that reads JSON will not meet it.
    pub(super) fn aside(&mut self, text: &str) {
        match self.json {
            true => self.above_progress(|| _ = writeln!(io::stderr(), "{text}")),
            false => self.print(text),
        }
    }

    pub(super) fn remark(&self, text: &str) {
        self.above_progress(|| remark(text));
    }

    fn print(&mut self, line: &str) {
        if !self.output_works {
            return;
        }
        if let Err(error) = self.above_progress(|| writeln!(io::stdout(), "{line}")) {
            self.output_works = false;
            if error.kind() != ErrorKind::BrokenPipe {
                self.remark(&format!("cannot write the results: {error}"));
            }
        }
    }

    /// Sets the progress line; an empty one takes it away.
    pub(super) fn progress(&mut self, line: impl FnOnce() -> String) {
        if let Some(progress) = &mut self.progress {
            *progress = line();
            let _ = io::stderr().write_all(format!("{CLEAR_LINE}{progress}").as_bytes());
        }
    }

    fn above_progress<T>(&self, write: impl FnOnce() -> T) -> T {
        let Some(progress) = &self.progress else { return write() };
        let _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
        let written = write();
        let _ = io::stderr().write_all(progress.as_bytes());
        written
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.progress(String::new);
    }
}
