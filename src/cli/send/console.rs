//! What `smsctl send` prints: events on standard output; remarks and progress on standard error.

use std::io::{self, ErrorKind, IsTerminal, Write};

use serde_json::json;

use super::request::SendRequest;
use crate::cli::printable::{printable, printable_json};
use crate::cli::wording::{counted, remark};
use crate::dispatch::{Delivery, ResultCode};
use crate::service::intent::{extra, Firing};

/// Returns to the start of the line and empties it.
const CLEAR_LINE: &str = "\r\x1b[K";

/// Names one part of one request, as in "+15555550100 part 1/2".
#[derive(Clone, Copy)]
pub(super) struct PartLabel<'a> {
    pub(super) request: &'a SendRequest,
    /// From 1.
    pub(super) number: usize,
    pub(super) count: usize,
}

impl std::fmt::Display for PartLabel<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} part {}/{}", self.request, self.number, self.count)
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

    pub(super) fn result(&mut self, part: PartLabel<'_>, firing: &Firing) {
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
        self.part_event(part, object, &said);
    }

    pub(super) fn report(&mut self, part: PartLabel<'_>, status: u16, delivery: Delivery) {
        let outcome = delivery.name();
        let said = match delivery {
            Delivery::Delivered => outcome.into(),
            _ => format!("delivery {outcome} (status {status:#04x})"),
        };
        self.part_event(
            part,
            json!({"event": "report", "status": status, "outcome": outcome}),
            &said,
        );
    }

    /// The daemon has taken a message. Android gives it no id.
    pub(super) fn queued(&mut self, request: &SendRequest, id: Option<i64>, parts: usize) {
        let name = id.map(|id| format!(" as {id}")).unwrap_or_default();
        let said = format!("{request}: queued{name}, {}", counted(parts, "part"));
        self.event(request, json!({"event": "queued", "id": id, "parts": parts}), &said);
    }

    /// The daemon would not queue a message.
    pub(super) fn refused(&mut self, request: &SendRequest, result: i32, reason: &str) {
        let said = format!("{request}: failed: {} (result {result})", printable(reason));
        self.event(request, json!({"event": "refused", "result": result, "reason": reason}), &said);
    }

    /// Says which messages the daemon was never given, or else how many failed.
    pub(super) fn summary(&self, requests: &[SendRequest], tried: usize, failed: usize) {
        let total = requests.len();
        if let (1.., Some(next)) = (tried, requests.get(tried)) {
            let first = next.line.map_or(next.to.as_str().into(), |line| format!("line {line}"));
            let left = total - tried;
            self.remark(&format!("{left} of {total} messages were not tried, from {first} on"));
        } else if total > 1 && failed > 0 {
            self.remark(&format!("{failed} of {total} messages did not succeed"));
        }
    }

    fn part_event(&mut self, part: PartLabel<'_>, mut object: serde_json::Value, said: &str) {
        object["part"] = part.number.into();
        object["parts"] = part.count.into();
        self.event(part.request, object, &format!("{part}: {said}"));
    }

    fn event(&mut self, request: &SendRequest, mut object: serde_json::Value, said: &str) {
        if !self.json {
            return self.print(said);
        }
        object["to"] = request.to.as_str().into();
        if let Some(line) = request.line {
            object["line"] = line.into();
        }
        self.print(&printable_json(&object));
    }

    /// Shows something that is not an event. With `--json` it goes to standard error.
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
