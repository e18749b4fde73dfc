//! The message that the PDUs make together.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::{bail, Context, Result};
use serde_json::{json, Value};

use super::decoded::{extend, DecodedPdu};
use crate::cli::printable::printable;
use crate::pdu::wap::{ContentType, Expiry, MmsNotification, Push, WapError, PUSH_PORT};
use crate::pdu::{self, hex, DecodedBody, Ports, Timestamp};

/// E-mail gateways send from a short code of at most this many digits.
const MAX_GATEWAY_DIGITS: usize = 4;

pub(super) struct JoinedMessage {
    /// The earliest part that was given, which speaks for the rest.
    first: DecodedPdu,
    given: usize,
    missing: Vec<u8>,
    ports: Option<Ports>,
    body: Option<DecodedBody>,
}

impl JoinedMessage {
    /// Puts the parts in order and joins them. Of two with one number, the first counts.
    pub fn join(parts: Vec<DecodedPdu>) -> Result<JoinedMessage> {
        let series = |part: &DecodedPdu| part.concat.map(|it| (it.reference, it.width, it.total));
        for (pair, number) in parts.windows(2).zip(2..) {
            let why = match (series(&pair[0]), series(&pair[1])) {
                (None, _) | (_, None) => "one has no concatenation header",
                (one, other) if one != other => "their references or part counts differ",
                _ if pair[0].address != pair[1].address => "their addresses differ",
                _ => continue,
            };
            bail!("PDUs {} and {number} are not parts of one message: {why}", number - 1);
        }
        let total = parts.first().and_then(|part| part.concat).map_or(1, |concat| concat.total);
        let seq = |part: &DecodedPdu| part.concat.map_or(1, |concat| concat.seq);
        let parts: BTreeMap<u8, DecodedPdu> =
            parts.into_iter().rev().map(|it| (seq(&it), it)).collect();

        // A part that is given alone is shown as it is, with no gaps around it.
        let wanted = (1..=total).filter(|seq| parts.len() > 1 || parts.contains_key(seq));
        let payloads: Vec<_> = wanted.map(|seq| parts.get(&seq)?.payload.as_ref()).collect();
        Ok(JoinedMessage {
            given: parts.len(),
            missing: (1..=total).filter(|seq| !parts.contains_key(seq)).collect(),
            ports: parts.values().find_map(|part| part.ports),
            body: payloads.iter().any(Option::is_some).then(|| pdu::join(payloads)),
            first: parts.into_values().next().context("there is no PDU")?,
        })
    }

    pub fn into_json(mut self) -> Value {
        let concat = self.first.concat.map(|concat| {
            let mut json =
                json!({"ref": concat.reference, "total": concat.total, "bits": concat.width.bits()});
            if self.given == 1 {
                extend(&mut json, json!({"seq": concat.seq}));
            }
            json
        });
        let (text, data) = match &self.body {
            Some(DecodedBody::Text(text)) => (Some(text.to_string()), None),
            Some(DecodedBody::Data(data)) => (None, Some(hex::encode(data))),
            None => (None, None),
        };
        let email = text.as_deref().and_then(|text| self.email(text));
        let (push, mms) = self.push().and_then(Result::ok).unzip();
        let mut json = json!({
            "address": self.first.address,
            "concat": concat,
            "missing_parts": self.missing,
            "ports": self.ports.map(|it| {
                json!({"dst": it.destination, "src": it.source, "bits": it.width.bits()})
            }),
            "text": text,
            "data_hex": data,
            "email_from": email.map(|email| email.0),
            "email_body": email.map(|email| email.1),
            "wap": push.map(|push| json!({
                "transaction_id": push.transaction_id,
                "pdu_type": push.pdu_type,
                "content_type": content_type(&push.content_type),
            })),
            "mms": mms.flatten().map(|mms| json!({
                "transaction_id": mms.transaction_id,
                "from": mms.from,
                "subject": mms.subject,
                "size": mms.size,
                "expiry": mms.expiry.map(expiry),
                "location": mms.location,
            })),
        });
        // A part's own octets stand only where it is the whole message, and was read as text.
        if let Some(own) =
            self.first.fields.as_object_mut().filter(|_| self.given > 1 || data.is_some())
        {
            own.remove("data_hex");
        }
        extend(&mut json, self.first.fields);
        json
    }

    /// The sender and body of a message from an e-mail gateway (TS 23.040 3.8).
    fn email<'a>(&self, text: &'a str) -> Option<(&'a str, &'a str)> {
        let (from, body) = text.split_once(' ')?;
        let (user, domain) = from.split_once('@')?;
        let from_gateway = self.first.address.as_ref()?.len() <= MAX_GATEWAY_DIGITS;
        (from_gateway && !user.is_empty() && domain.contains('.'))
            .then(|| (from, body.strip_prefix('/').unwrap_or(body)))
    }

    /// The WAP push, if the whole of one was given, and the MMS notification in it.
    fn push(&self) -> Option<Result<(Push, Option<MmsNotification>), WapError>> {
        let Some(DecodedBody::Data(data)) = &self.body else { return None };
        (self.ports?.destination == PUSH_PORT && self.missing.is_empty()).then(|| {
            let push = Push::decode(data)?;
            let body =
                data.get(push.body.clone()).filter(|_| push.content_type.is(ContentType::MMS));
            Ok((push, body.and_then(|body| MmsNotification::decode(body).ok())))
        })
    }
}

impl fmt::Display for JoinedMessage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = |name: &str, value: &str| writeln!(f, "{name:<10}{}", printable(value));
        if !self.missing.is_empty() {
            let numbers: Vec<_> = self.missing.iter().map(u8::to_string).collect();
            line("Missing", &format!("part {}", numbers.join(", ")))?;
        }
        match &self.body {
            Some(DecodedBody::Text(text)) if text.is_empty() => line("Text", "(empty)")?,
            Some(DecodedBody::Text(text)) => line("Text", &text.to_string())?,
            Some(DecodedBody::Data(data)) => line("Data", &hex::encode(data))?,
            None => {}
        }
        let (push, mms) = match self.push() {
            None => return Ok(()),
            Some(Err(error)) => return line("WAP push", &format!("malformed: {error}")),
            Some(Ok(found)) => found,
        };
        let kind = content_type(&push.content_type);
        line("WAP push", &format!("{kind}, transaction {}", push.transaction_id))?;
        let Some(mms) = mms else { return Ok(()) };
        let details = [
            ("MMS from", mms.from),
            ("Subject", mms.subject),
            ("Size", mms.size.map(|size| format!("{size} bytes"))),
            ("Expires", mms.expiry.map(expiry)),
            ("Location", Some(mms.location)),
        ];
        details.iter().try_for_each(|(name, it)| it.as_ref().map_or(Ok(()), |it| line(name, it)))
    }
}

fn content_type(kind: &ContentType) -> String {
    kind.name.clone().unwrap_or_else(|| format!("0x{:02X}", kind.number.unwrap_or_default()))
}

fn expiry(expiry: Expiry) -> String {
    match expiry {
        Expiry::At(time) => {
            Timestamp::from_unix(time.try_into().unwrap_or(i64::MAX), 0).to_string()
        }
        Expiry::After(seconds) => format!("after {seconds} s"),
    }
}
