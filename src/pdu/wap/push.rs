//! The header of a WSP push (WAP-230 8.2.4.1).

use std::ops::Range;

use super::wsp::{WspReader, WspValue};
use super::{numbers, WapError};

pub(super) const PUSH: u8 = 0x06;
const CONFIRMED_PUSH: u8 = 0x07;
pub(super) const X_WAP_APPLICATION_ID: u8 = 0x2F;
const Q_PARAMETER: u64 = 0;

/// What a push carries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ContentType {
    /// The MIME type; `None` for a number that is not assigned.
    pub name: Option<String>,
    /// Its number, if it came as one.
    pub number: Option<u64>,
    /// Names and values, as in the `contentTypeParameters` of Android's broadcast.
    pub parameters: Vec<(String, Option<String>)>,
}

impl ContentType {
    /// An MMS PDU, such as a notification.
    pub const MMS: &'static str = "application/vnd.wap.mms-message";
    /// A cache operation.
    pub const CACHE_OPERATION: &'static str = "application/vnd.wap.coc";
    /// An OMA DM notification.
    pub const SYNCML_NOTIFICATION: &'static str = "application/vnd.syncml.notification";

    /// Whether this is the given MIME type.
    pub fn is(&self, name: &str) -> bool {
        self.name.as_deref() == Some(name)
    }

    /// Content-type-value (8.4.2.24): the type alone, or a length, the type and its parameters.
    fn read(input: &mut WspReader) -> Option<Self> {
        let (media, parameters) = match input.value()? {
            WspValue::Sized(general_form) => {
                let mut inner = WspReader::new(general_form);
                // A broken parameter costs only itself and those after it.
                (inner.value()?, std::iter::from_fn(|| parameter(&mut inner)).collect())
            }
            media => (media, Vec::new()),
        };
        let (name, number) = match media {
            WspValue::Text(_) => (media.to_text(), None),
            _ => (numbers::media_type(media.integer()?).map(String::from), media.integer()),
        };
        Some(Self { name, number, parameters })
    }
}

fn parameter(input: &mut WspReader) -> Option<(String, Option<String>)> {
    let token = input.value()?;
    let name = match token.integer() {
        None => token.to_text()?,
        Some(number) => numbers::parameter(number)
            .map_or_else(|| format!("unassigned/{number:#x}"), String::from),
    };
    let value = match token.integer() {
        Some(Q_PARAMETER) => Some(input.uintvar()?.to_string()),
        _ => match input.value()? {
            WspValue::Text([b'"', quoted @ ..]) => WspValue::Text(quoted).to_text(),
            value => value.to_text(),
        },
    };
    Some((name, value))
}

/// A push's header, and where its parts lie in the PDU.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Push {
    /// The WSP transaction identifier.
    pub transaction_id: u8,
    /// 6 for a push, 7 for a confirmed one.
    pub pdu_type: u8,
    /// What the body is.
    pub content_type: ContentType,
    /// X-Wap-Application-Id: a URI, or an assigned number in decimal.
    pub application_id: Option<String>,
    /// The content type and the other headers.
    pub header: Range<usize>,
    /// The rest of the PDU.
    pub body: Range<usize>,
}

impl Push {
    /// Reads the joined user data of a message to [`PUSH_PORT`](super::PUSH_PORT).
    pub fn decode(pdu: &[u8]) -> Result<Self, WapError> {
        Self::decode_at(pdu, 0)
    }

    /// Reads a push that starts at `offset`: some carriers put bytes of their own in front, and
    /// Android's `config_valid_wappush_index` says how many.
    pub fn decode_at(pdu: &[u8], offset: usize) -> Result<Self, WapError> {
        let mut input = WspReader::at(pdu, offset);
        let transaction_id = input.field("transaction id", WspReader::octet)?;
        let pdu_type = input.field("PDU type", WspReader::octet)?;
        if !matches!(pdu_type, PUSH | CONFIRMED_PUSH) {
            return Err(WapError::NotPush(pdu_type));
        }
        let len = input.field("header length", WspReader::uintvar)?;
        let start = input.offset;
        input.field("header", |input| input.take(len))?;
        let end = input.offset;

        let mut headers = WspReader::at(&pdu[..end], start);
        Ok(Self {
            transaction_id,
            pdu_type,
            content_type: headers.field("content type", ContentType::read)?,
            application_id: application_id(headers),
            header: start..end,
            body: end..pdu.len(),
        })
    }

    /// The `data` of Android's broadcast: the body, or for a cache operation the whole PDU, whose
    /// headers name what to invalidate.
    pub fn data(&self) -> Range<usize> {
        match self.content_type.is(ContentType::CACHE_OPERATION) {
            true => 0..self.body.end,
            false => self.body.clone(),
        }
    }
}

fn application_id(mut headers: WspReader) -> Option<String> {
    std::iter::from_fn(|| headers.header()).find_map(|(name, value)| match name {
        WspValue::Short(X_WAP_APPLICATION_ID) => value.to_text(),
        WspValue::Text(name) if name.eq_ignore_ascii_case(b"X-Wap-Application-Id") => {
            value.to_text()
        }
        _ => None,
    })
}
