//! One message that the user has asked for, and the list of recipients that it comes from.

use std::fmt;
use std::rc::Rc;

use anyhow::{ensure, Context, Result};

use crate::pdu::{hex, Number};

/// How much of a bad value an error quotes.
const QUOTED_CHARACTERS: usize = 40;
/// After a semicolon, this many digits are more likely a second number than an extension or a PIN.
const DIGITS_OF_A_NUMBER: usize = 7;

/// One message for one recipient.
pub(super) struct SendRequest {
    pub(super) to: Number,
    pub(super) text: Rc<str>,
    /// The line on which it starts in a batch file.
    pub(super) line: Option<usize>,
}

impl SendRequest {
    /// A request for each recipient in `list`, where commas stand between them.
    pub(super) fn for_each(list: &str, text: &str, line: Option<usize>) -> Result<Vec<Self>> {
        let text: Rc<str> = text.into();
        let request = |typed: &str| {
            let to =
                recipient(typed).with_context(|| format!("bad recipient {}", quoted(typed)))?;
            Ok(Self { to, text: text.clone(), line })
        };
        let requests = list.split(',').map(request).collect::<Result<_>>()?;
        ensure!(!text.is_empty(), "the text is empty");
        Ok(requests)
    }

    /// The content of a data message: the text's UTF-8, or the octets that it spells in hex.
    pub(super) fn octets(&self, is_hex: bool) -> Result<Vec<u8>> {
        Ok(if is_hex { hex::decode(&self.text)? } else { self.text.as_bytes().into() })
    }
}

/// The recipient, after the line if there is one.
impl fmt::Display for SendRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(self.to.as_str())
    }
}

/// The start of `value` between quotes, for an error.
pub(super) fn quoted(value: &str) -> String {
    format!("\"{}\"", value.chars().take(QUOTED_CHARACTERS).collect::<String>())
}

/// In a number, a line break is ignored and a semicolon ends it. Where either stands between two
/// recipients, the two would be run together or the second one dropped.
fn recipient(typed: &str) -> Result<Number> {
    let is_number = |rest: &str| {
        let digits = rest.chars().filter(|c| c.is_numeric()).count();
        digits >= DIGITS_OF_A_NUMBER && Number::parse(rest).is_ok()
    };
    let is_several = typed.trim().contains('\n') || typed.split(';').skip(1).any(is_number);
    ensure!(!is_several, "it looks like several numbers; put commas between recipients");
    Ok(Number::parse(typed)?)
}
