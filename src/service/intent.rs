//! Intents as binders: Android 15's `IIntentSender.send`, written and read.
//!
//! The activity manager makes this same call on a sender that is not one of its own, so a client
//! that reads it works on a device as well.

use std::collections::BTreeMap;

use super::binder::{Binder, Caller, Error, Interface, Parcel, Reader, Result, Service};

/// The code of `send`, the only method.
const SEND: u32 = 1;
/// `UserHandle.USER_CURRENT`, a new intent's content user hint.
const USER_CURRENT: i32 = -2;
/// `BNDL`.
const BUNDLE_MAGIC: i32 = 0x4C44_4E42;

// The `VAL_` constants of `android.os.Parcel`.
const VAL_NULL: i32 = -1;
const VAL_STRING: i32 = 0;
const VAL_INTEGER: i32 = 1;
const VAL_LONG: i32 = 6;
const VAL_BOOLEAN: i32 = 9;
const VAL_BYTEARRAY: i32 = 13;
/// Maps, parcelables, lists, arrays of objects and serializables, which start with their size.
const VAL_SIZED: [i32; 7] = [2, 4, 11, 12, 16, 17, 21];

/// The names of the extras that sent and delivery intents carry.
pub mod extra {
    /// `3gpp` or `3gpp2`.
    pub const FORMAT: &str = "format";
    /// Whether the ImsService was tried.
    pub const IMS: &str = "ims";
    /// The row that the platform wrote for the message.
    pub const URI: &str = "uri";
    /// On the part of a multipart message that finishes last.
    pub const SEND_NEXT: &str = "SendNextMsg";
    /// The network's cause of a failure.
    pub const ERROR_CODE: &str = "errorCode";
    /// The app's own id for a message that failed.
    pub const MESSAGE_ID: &str = "MessageId";
    /// The status report.
    pub const PDU: &str = "pdu";
    /// Added by ismsd: the modem never answered, so the part may have been sent.
    pub const OUTCOME_UNKNOWN: &str = "outcomeUnknown";
    /// Added by ismsd: why it refused a message, in words for people.
    pub const REASON: &str = "reason";
}

/// The binder inside a `PendingIntent`.
pub struct IIntentSender;

impl Interface for IIntentSender {
    const DESCRIPTOR: &'static str = "android.content.IIntentSender";
}

/// The value of an extra.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A `boolean`.
    Bool(bool),
    /// An `int`.
    Int(i32),
    /// A `long`.
    Long(i64),
    /// A `String`.
    Text(String),
    /// A `byte[]`.
    Bytes(Vec<u8>),
}

/// What an intent is fired with: the arguments of one `PendingIntent.send`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Firing {
    /// The result code.
    pub code: i32,
    /// The extras, by name.
    pub extras: BTreeMap<String, Value>,
}

impl Firing {
    /// A firing with no extras yet.
    pub fn new(code: i32) -> Self {
        Self { code, extras: BTreeMap::new() }
    }

    /// Adds an extra, if there is a value for it.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Into<Option<Value>>) -> Self {
        self.extras.extend(value.into().map(|value| (name.into(), value)));
        self
    }

    /// Whether this extra is there and true.
    pub fn flag(&self, name: &str) -> bool {
        self.extras.get(name) == Some(&Value::Bool(true))
    }

    /// This extra, if it is an `int`.
    pub fn int(&self, name: &str) -> Option<i32> {
        let Value::Int(value) = self.extras.get(name)? else { return None };
        Some(*value)
    }

    /// This extra, if it is a `String`.
    pub fn text(&self, name: &str) -> Option<&str> {
        let Value::Text(text) = self.extras.get(name)? else { return None };
        Some(text)
    }

    /// This extra, if it is a `byte[]`.
    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        let Value::Bytes(bytes) = self.extras.get(name)? else { return None };
        Some(bytes)
    }

    /// Fires `intent`, one way.
    pub fn send(&self, intent: &Binder) -> Result<()> {
        intent.notify::<IIntentSender>(SEND, &self.to_parcel())
    }

    /// The arguments of `send`.
    pub fn to_parcel(&self) -> Parcel {
        let mut data = Parcel::new();
        data.i32(self.code).bool(true);
        // Action, data, type, identifier, two words of flags, package and component.
        data.string8(None)
            .i32(0)
            .string8(None)
            .string8(None)
            .i32(0)
            .i32(0)
            .string8(None)
            .string(None);
        // Source bounds, categories, selector and clip data.
        data.i32(0).i32(0).i32(0).i32(0).i32(USER_CURRENT);
        // The extras, and no original intent.
        data.append(&self.bundle()).bool(false);
        // Resolved type, allowlist token, finished receiver, permission and options.
        data.with(|data| data.string(None).binder(None).binder(None).string(None).bool(false))
    }

    fn bundle(&self) -> Parcel {
        if self.extras.is_empty() {
            return Parcel::new().with(|bundle| bundle.length(None));
        }
        // Java appends the entries to an ArrayMap, which must be in the order of their hashes.
        let mut extras: Vec<_> = self.extras.iter().collect();
        extras.sort_by_key(|(name, _)| java_hash(name));
        let map = Parcel::new().with(|map| {
            map.list(&extras, |map, (name, value)| match value {
                Value::Bool(value) => map.str(name).i32(VAL_BOOLEAN).bool(*value),
                Value::Int(value) => map.str(name).i32(VAL_INTEGER).i32(*value),
                Value::Long(value) => map.str(name).i32(VAL_LONG).i64(*value),
                Value::Text(text) => map.str(name).i32(VAL_STRING).str(text),
                Value::Bytes(bytes) => map.str(name).i32(VAL_BYTEARRAY).bytes(Some(bytes)),
            })
        });
        Parcel::new().with(|p| p.length(Some(map.data_size())).i32(BUNDLE_MAGIC).append(&map))
    }

    /// Reads the arguments of `send`, as far as the extras.
    pub fn read(data: &mut Reader<'_>) -> Result<Self> {
        let mut firing = Self::new(data.i32()?);
        if data.bool()? {
            skip_to_extras(data)?;
            if data.i32()? > 0 {
                let _magic = data.i32()?;
                firing.extras.extend(data.list(read_extra)?.into_iter().flatten().flatten());
            }
        }
        Ok(firing)
    }
}

/// `String.hashCode`.
fn java_hash(name: &str) -> i32 {
    name.encode_utf16().fold(0, |hash: i32, unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
}

fn skip_to_extras(data: &mut Reader<'_>) -> Result<()> {
    let _action = data.string8()?;
    if data.bool()? {
        let _data = data.string8()?;
    }
    let (_type, _identifier, _flags, _package) =
        (data.string8()?, data.string8()?, data.i64()?, data.string8()?);
    if data.utf16()?.is_some() {
        let _component_class = data.utf16()?;
    }
    if data.bool()? {
        let _source_bounds = data.raw(16)?;
    }
    let _categories = data.list(Reader::string8)?;
    if data.bool()? || data.bool()? {
        return Err(Error::Malformed("an intent has a selector or clip data"));
    }
    data.i32().map(|_content_user_hint| ())
}

fn read_extra(data: &mut Reader<'_>) -> Result<Option<(String, Value)>> {
    let name = data.string()?;
    let value = match data.i32()? {
        VAL_NULL => None,
        VAL_BOOLEAN => Some(Value::Bool(data.bool()?)),
        VAL_INTEGER => Some(Value::Int(data.i32()?)),
        VAL_LONG => Some(Value::Long(data.i64()?)),
        VAL_STRING => data.string()?.map(Value::Text),
        VAL_BYTEARRAY => data.bytes()?.map(Value::Bytes),
        kind if VAL_SIZED.contains(&kind) => data.bytes().map(|_| None)?,
        _ => return Err(Error::Malformed("an extra is of an unexpected type")),
    };
    Ok(name.zip(value))
}

/// An intent that runs `on_fired`, on a binder thread, each time that it is fired.
pub fn receiver(on_fired: impl Fn(Firing) + Send + Sync + 'static) -> Binder {
    Binder::serve::<IIntentSender>(IntentReceiver(on_fired))
}

struct IntentReceiver<F>(F);

impl<F: Fn(Firing) + Send + Sync + 'static> Service for IntentReceiver<F> {
    fn transact(&self, _: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        if code != SEND {
            return Err(Error::UnknownMethod);
        }
        (self.0)(Firing::read(data)?);
        Ok(Parcel::reply())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_firing_reads_back() {
        let full = Firing::new(-1)
            .with(extra::IMS, Value::Bool(false))
            .with(extra::ERROR_CODE, Value::Int(38))
            .with(extra::MESSAGE_ID, Value::Long(1 << 40))
            .with(extra::FORMAT, Value::Text("3gpp".into()))
            .with(extra::PDU, Value::Bytes(vec![0, 6, 9]))
            .with(extra::URI, None);
        assert_eq!(full.extras.len(), 5);
        for firing in [full, Firing::new(2)] {
            assert_eq!(firing.to_parcel().read(Firing::read), Ok(firing));
        }
    }

    #[test]
    fn hashes_are_javas() {
        assert_eq!((java_hash("pdu"), java_hash("format")), (110_849, -1_268_779_017));
    }
}
