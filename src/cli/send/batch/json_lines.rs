//! A batch with one JSON object on each line.

use std::collections::BTreeMap;

use anyhow::{anyhow, Context, Result};
use serde::de::IgnoredAny;
use serde::Deserialize;

use crate::cli::send::request::SendRequest;
use crate::cli::wording::remark;

const LINE_FORM: &str = r#"each line must be like {"to": "+15555550100", "text": "Hello"}"#;

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct JsonLine {
    to: String,
    text: String,
    #[serde(flatten)]
    others: BTreeMap<String, IgnoredAny>,
}

pub(super) fn read(file: &str) -> Result<Vec<SendRequest>> {
    let (mut requests, mut has_warned) = (Vec::new(), false);
    for (line, number) in file.lines().zip(1..) {
        // Files that were joined bring their byte-order marks with them.
        let line = line.trim_start_matches('\u{FEFF}');
        if line.trim().is_empty() {
            continue;
        }
        let JsonLine { to, text, others } = serde_json::from_str(line).map_err(|error| {
            // The parser has seen one line only, and would call it line 1.
            let problem = error.to_string();
            let problem = problem.split(" at line ").next().unwrap_or_default();
            anyhow!("line {number}, column {}: {problem}; {LINE_FORM}", error.column().max(1))
        })?;
        if let (false, Some(key)) = (has_warned, others.keys().next()) {
            remark(&format!("line {number}: only \"to\" and \"text\" are read, not {key:?}"));
            has_warned = true;
        }
        let more = SendRequest::for_each(&to, &text, Some(number));
        requests.extend(more.with_context(|| format!("line {number}"))?);
    }
    Ok(requests)
}
