//! How the dispatcher's types are spelt in columns. These spellings are part of the format.

use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ToSql, ToSqlOutput, ValueRef};

use crate::dispatch::{Content, Holder, Premium, Question, Record};
use crate::ids::{MessageId, ReceivedId, Slot, SubscriptionId, Uid};
use crate::pdu::{Format, Number, Text};
use crate::time::Time;

macro_rules! integer_columns {
    ($($name:ident),*) => {$(
        impl ToSql for $name {
            fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
                self.0.to_sql()
            }
        }

        impl FromSql for $name {
            fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
                FromSql::column_result(value).map($name)
            }
        }
    )*};
}

macro_rules! word_column {
    ($name:ident { $($word:literal = $variant:ident $(($inner:path))?),* $(,)? }) => {
        impl ToSql for $name {
            fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
                Ok(match self { $($name::$variant $(($inner))? => $word.into()),* })
            }
        }

        impl FromSql for $name {
            fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
                match value.as_str()? {
                    $($word => Ok($name::$variant $(($inner))?),)*
                    _ => Err(FromSqlError::InvalidType),
                }
            }
        }
    };
}

integer_columns!(MessageId, ReceivedId, Slot, SubscriptionId, Time, Uid);
word_column!(Format { "3gpp" = Gsm, "3gpp2" = Cdma });
word_column!(Premium {
    "clear" = Clear,
    "possible" = AskPossible,
    "certain" = AskCertain,
    "never" = Never,
});
word_column!(Holder {
    "offered" = Offered,
    "possibly premium" = Asking(Question::PossiblyPremium),
    "premium" = Asking(Question::Premium),
    "rate limit" = Asking(Question::RateLimit),
    "queued" = Queued,
});

impl ToSql for Number {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(self.as_str().into())
    }
}

impl FromSql for Number {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        Number::parse(value.as_str()?).map_err(|cause| FromSqlError::Other(cause.into()))
    }
}

impl ToSql for Record {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(match self {
            Record::None => rusqlite::types::Null.into(),
            Record::Insert => "".into(),
            Record::Update(uri) => uri.as_str().into(),
        })
    }
}

impl FromSql for Record {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        Ok(match value.as_str_or_null()? {
            None => Record::None,
            Some("") => Record::Insert,
            Some(uri) => Record::Update(uri.to_owned()),
        })
    }
}

/// The `kind`, `port` and `content` columns.
pub(super) fn pack_content(content: &Content) -> (&'static str, Option<u16>, Vec<u8>) {
    match content {
        Content::Text(text) => ("text", None, pack_units(text.units().iter().copied())),
        Content::Parts(parts) => {
            // A part that was accepted fits a PDU, so its length fits a unit.
            let counted = parts.iter().flat_map(|part| {
                std::iter::once(part.len() as u16).chain(part.units().iter().copied())
            });
            ("parts", None, pack_units(counted))
        }
        Content::Data { port, bytes } => ("data", Some(*port), bytes.clone()),
    }
}

/// The inverse of [`pack_content`].
pub(super) fn unpack_content(kind: &str, port: Option<u16>, bytes: Vec<u8>) -> Option<Content> {
    match kind {
        "text" => Some(Content::Text(unpack_units(&bytes)?.into())),
        "parts" => {
            let units = unpack_units(&bytes)?;
            let (mut rest, mut parts) = (units.as_slice(), Vec::new());
            while let Some((&count, after)) = rest.split_first() {
                parts.push(Text::from(after.get(..count.into())?));
                rest = after.get(count.into()..)?;
            }
            (1..=255).contains(&parts.len()).then_some(Content::Parts(parts))
        }
        "data" => Some(Content::Data { port: port?, bytes }),
        _ => None,
    }
}

fn pack_units(units: impl Iterator<Item = u16>) -> Vec<u8> {
    units.flat_map(u16::to_le_bytes).collect()
}

fn unpack_units(bytes: &[u8]) -> Option<Vec<u16>> {
    bytes.chunks(2).map(|pair| pair.try_into().ok().map(u16::from_le_bytes)).collect()
}
