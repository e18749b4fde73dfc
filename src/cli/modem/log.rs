//! What `smsctl modem` prints of its client's doings.

use std::io::{self, Write};

use serde_json::{json, Value};

use crate::cli::printable::{printable, printable_json};
use crate::pdu::hex;
use crate::ril::{ImsMessage, Unsolicited};
use crate::simulator::{Ack, ClientEvent, Fault, Outcome, Submission};

/// A reader who has gone away is no reason to stop serving.
pub(super) fn log(seen: &ClientEvent, json: bool) {
    let Some(entry) = entry(seen) else { return };
    let line = if json { printable_json(&entry) } else { sentence(&entry) };
    let _ = writeln!(io::stdout(), "{line}");
}

fn entry(seen: &ClientEvent) -> Option<Value> {
    Some(match seen {
        ClientEvent::Connected => json!({ "event": "connected" }),
        ClientEvent::Disconnected => json!({ "event": "disconnected" }),
        ClientEvent::Submit(submission) => submit_entry(submission),
        ClientEvent::Ack(Ack { message, success, cause, .. }) => {
            let (of, pdu) = match message {
                Some(Unsolicited::NewSms(pdu)) => ("message", pdu.as_ref()),
                Some(Unsolicited::NewSmsStatusReport(pdu)) => ("report", pdu.as_ref()),
                Some(Unsolicited::CdmaNewSms(cdma)) => {
                    ("message", cdma.as_ref().map(|m| &m.bearer_data))
                }
                _ => ("nothing", None),
            };
            let pdu = pdu.map(|pdu| hex::encode(pdu));
            json!({ "event": "ack", "of": of, "success": success, "cause": cause, "pdu": pdu })
        }
        ClientEvent::Offered(_) | ClientEvent::Request(_) => return None,
    })
}

fn submit_entry(submission: &Submission) -> Value {
    let (format, pdu) = match &submission.message {
        ImsMessage::Gsm(message) => ("3gpp", &message.tpdu),
        ImsMessage::Cdma(message) => ("3gpp2", &message.bearer_data),
    };
    let (outcome, reference, error) = match submission.outcome {
        Outcome::Sent { reference } => ("sent", Some(reference), None),
        Outcome::Fault(Fault::Fail(error)) => ("failed", None, Some(error.0)),
        Outcome::Fault(Fault::Stall) => ("stalled", None, None),
        Outcome::Fault(Fault::HangUp) => ("hung_up", None, None),
    };
    json!({
        "event": "submit", "to": submission.to, "text": submission.text,
        "format": format, "pdu": hex::encode(pdu),
        "ims": submission.over_ims, "expect_more": submission.expect_more,
        "outcome": outcome, "reference": reference, "error": error,
    })
}

/// The entry for a person: its event, then the fields that say something.
fn sentence(entry: &Value) -> String {
    const FIELDS: [&str; 9] =
        ["to", "of", "outcome", "success", "reference", "error", "cause", "ims", "text"];
    let shown = |key: &&str| match &entry[*key] {
        Value::Null => None,
        Value::Bool(false) if *key == "ims" => None,
        Value::String(text) if *key == "text" => Some(format!(": {}", printable(text))),
        Value::String(word) => Some(format!(" {key}={}", printable(word))),
        value => Some(format!(" {key}={value}")),
    };
    let event = entry["event"].as_str().unwrap_or_default();
    format!("{event}{}", FIELDS.iter().filter_map(shown).collect::<String>())
}
