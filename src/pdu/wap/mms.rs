//! M-Notification.ind (OMA-TS-MMS-ENC 6.2): word that an MMS is waiting to be fetched.

use super::push::{PUSH, X_WAP_APPLICATION_ID};
use super::wsp::{self, WspReader, WspValue};
use super::WapError;

const CONTENT_LOCATION: u8 = 0x03;
const EXPIRY: u8 = 0x08;
const FROM: u8 = 0x09;
const MESSAGE_CLASS: u8 = 0x0A;
const MESSAGE_TYPE: u8 = 0x0C;
const VERSION: u8 = 0x0D;
const MESSAGE_SIZE: u8 = 0x0E;
const SUBJECT: u8 = 0x16;
const TRANSACTION_ID: u8 = 0x18;

const NOTIFICATION_IND: u8 = 0x82;
const ADDRESS_PRESENT: u8 = 0x80;
const INSERT_ADDRESS: u8 = 0x81;
const ABSOLUTE: u8 = 0x80;
const RELATIVE: u8 = 0x81;
/// Marks an octet as a Short-integer.
const SHORT: u8 = 0x80;

// IANA's numbers for character sets.
const LATIN_1: u64 = 4;
const UTF_8: u8 = 106;
const UCS_2: u64 = 1000;
const UTF_16BE: u64 = 1013;
const UTF_16LE: u64 = 1014;
const UTF_16: u64 = 1015;

/// When the MMS centre discards the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expiry {
    /// At this many seconds after 1970 began, UTC.
    At(u64),
    /// This many seconds after the notification.
    After(u64),
}

/// An MMS notification.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MmsNotification {
    /// X-Mms-Transaction-ID.
    pub transaction_id: String,
    /// The sender, without a suffix such as `/TYPE=PLMN`; `None` if withheld.
    pub from: Option<String>,
    /// The subject.
    pub subject: Option<String>,
    /// The message's size in octets.
    pub size: Option<u64>,
    /// How long it can be fetched.
    pub expiry: Option<Expiry>,
    /// The URI to fetch it from.
    pub location: String,
}

impl MmsNotification {
    /// Reads the body of a push of type [`ContentType::MMS`](super::ContentType::MMS).
    pub fn decode(body: &[u8]) -> Result<Self, WapError> {
        let mut input = WspReader::new(body);
        let mut found = Self::default();
        let mut message_type = None;
        while !input.rest().is_empty() {
            let (name, value) = match input.field("MMS header", WspReader::header) {
                Ok((WspValue::Short(name), value)) => (name, value),
                Ok(_) => continue,
                // Gateways pad the end; by then all that matters has been read.
                Err(_) if !found.location.is_empty() => break,
                Err(error) => return Err(error),
            };
            match (name, value) {
                (MESSAGE_TYPE, WspValue::Short(kind)) if kind | SHORT != NOTIFICATION_IND => {
                    return Err(WapError::NotNotification(kind | SHORT));
                }
                (MESSAGE_TYPE, WspValue::Short(kind)) => message_type = Some(kind),
                (TRANSACTION_ID, _) => found.transaction_id = value.to_text().unwrap_or_default(),
                (CONTENT_LOCATION, _) => found.location = value.to_text().unwrap_or_default(),
                (FROM, WspValue::Sized([ADDRESS_PRESENT, address @ ..])) => {
                    found.from = WspReader::new(address).value().and_then(sender);
                }
                (SUBJECT, _) => found.subject = encoded_string(value),
                (MESSAGE_SIZE, _) => found.size = value.integer(),
                (EXPIRY, WspValue::Sized(octets)) => found.expiry = expiry(octets),
                _ => {}
            }
        }
        message_type.ok_or(WapError::Missing("message type"))?;
        match found.location.is_empty() {
            true => Err(WapError::Missing("content location")),
            false => Ok(found),
        }
    }

    /// The whole push, as an MMS centre would send it to [`PUSH_PORT`](super::PUSH_PORT).
    pub fn to_push(&self) -> Vec<u8> {
        const MMS_MEDIA_TYPE: u8 = 0x3E;
        const MMS_USER_AGENT: u8 = 0x04;
        const VERSION_1_2: u8 = 0x12;
        const PERSONAL: u8 = 0x80;
        let headers = [MMS_MEDIA_TYPE, X_WAP_APPLICATION_ID, MMS_USER_AGENT];
        let mut pdu = vec![0, PUSH, headers.len() as u8];
        pdu.extend(headers.map(|number| number | SHORT));

        let mut put = |name: u8, value: &[u8]| pdu.extend([name | SHORT].iter().chain(value));
        let tagged = |token: u8, value: &[u8]| wsp::sized(&[&[token], value].concat());
        put(MESSAGE_TYPE, &[NOTIFICATION_IND]);
        put(TRANSACTION_ID, &wsp::text(&self.transaction_id));
        put(VERSION, &[VERSION_1_2 | SHORT]);
        match &self.from {
            Some(email) if email.contains('@') => {
                put(FROM, &tagged(ADDRESS_PRESENT, &wsp::text(email)));
            }
            Some(number) => {
                put(FROM, &tagged(ADDRESS_PRESENT, &wsp::text(&format!("{number}/TYPE=PLMN"))));
            }
            None => put(FROM, &tagged(INSERT_ADDRESS, &[])),
        }
        if let Some(subject) = &self.subject {
            put(SUBJECT, &tagged(UTF_8 | SHORT, &wsp::text(subject)));
        }
        put(MESSAGE_CLASS, &[PERSONAL]);
        if let Some(size) = self.size {
            put(MESSAGE_SIZE, &wsp::long_integer(size));
        }
        match self.expiry {
            Some(Expiry::At(time)) => put(EXPIRY, &tagged(ABSOLUTE, &wsp::long_integer(time))),
            Some(Expiry::After(time)) => put(EXPIRY, &tagged(RELATIVE, &wsp::long_integer(time))),
            None => {}
        }
        put(CONTENT_LOCATION, &wsp::text(&self.location));
        pdu
    }
}

fn expiry(octets: &[u8]) -> Option<Expiry> {
    let mut input = WspReader::new(octets);
    match (input.octet()?, input.value()?.integer()?) {
        (ABSOLUTE, time) => Some(Expiry::At(time)),
        (RELATIVE, time) => Some(Expiry::After(time)),
        _ => None,
    }
}

/// Android looks a blocked number up by what precedes the first slash.
fn sender(address: WspValue) -> Option<String> {
    let address = encoded_string(address)?;
    address.split('/').next().filter(|sender| !sender.is_empty()).map(String::from)
}

/// Encoded-string-value (7.3.19). Character sets other than those named here are read as UTF-8.
fn encoded_string(value: WspValue) -> Option<String> {
    let WspValue::Sized(octets) = value else { return value.to_text() };
    let (charset, quoted) = split_charset(octets)?;
    let text = match quoted {
        [0x7F, rest @ ..] if !rest.first().is_some_and(u8::is_ascii_graphic) => rest,
        _ => quoted,
    };
    let decoded = match (charset, text) {
        (UCS_2 | UTF_16, [0xFF, 0xFE, rest @ ..]) | (UTF_16LE, rest) => {
            utf_16(rest, u16::from_le_bytes)
        }
        (UCS_2 | UTF_16, [0xFE, 0xFF, rest @ ..] | rest) | (UTF_16BE, rest) => {
            utf_16(rest, u16::from_be_bytes)
        }
        (LATIN_1, _) => text.iter().copied().map(char::from).collect(),
        _ => String::from_utf8_lossy(text).into_owned(),
    };
    Some(decoded.trim_end_matches('\0').into())
}

/// The character set at the start of an Encoded-string-value, and the text after it.
///
/// The set should be a Short-integer or a Long-integer. Some centres send its number without the
/// top bit, so that Latin-1 looks like the length of a four-octet integer, and some send none.
fn split_charset(octets: &[u8]) -> Option<(u64, &[u8])> {
    match octets {
        // Every set's number fits in two octets, so a longer integer starts with a zero.
        [1 | 2, ..] | [3..=8, 0, _, _, ..] => {
            let mut input = WspReader::new(octets);
            Some((input.value()?.integer()?, input.rest()))
        }
        [b'+' | b'0'..=b'9', ..] => Some((UTF_8.into(), octets)),
        [number, text @ ..] => Some(((number & !SHORT).into(), text)),
        [] => None,
    }
}

fn utf_16(octets: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<_> = octets.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    String::from_utf16_lossy(&units)
}
