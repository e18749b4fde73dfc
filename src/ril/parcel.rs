//! The primitives of a frame's body: Android's `Parcel`, little-endian.

use super::frame::PREFIX_LEN;
use super::{WireError, MAX_BODY};

const NULL: i32 = -1;
const SLOT: usize = 4;

/// Builds one frame.
pub(super) struct Writer(Vec<u8>);

impl Writer {
    pub fn new() -> Self {
        let mut frame = Vec::with_capacity(256);
        frame.extend([0; PREFIX_LEN]);
        Self(frame)
    }

    /// The frame, with its length in front.
    pub fn finish(mut self) -> Result<Vec<u8>, WireError> {
        match self.0.len() - PREFIX_LEN {
            len @ ..=MAX_BODY => {
                self.0[..PREFIX_LEN].copy_from_slice(&(len as u32).to_be_bytes());
                Ok(self.0)
            }
            len => Err(WireError::Oversized(len)),
        }
    }

    pub fn int(&mut self, value: impl Into<i32>) -> &mut Self {
        self.0.extend(value.into().to_le_bytes());
        self
    }

    /// A count too large for an int makes the frame too large as well, which `finish` reports.
    pub fn count(&mut self, count: usize) -> &mut Self {
        self.int(count as i32)
    }

    pub fn ints(&mut self, values: &[i32]) -> &mut Self {
        values.iter().fold(self.count(values.len()), |writer, &value| writer.int(value))
    }

    pub fn string(&mut self, text: Option<&str>) -> &mut Self {
        let Some(text) = text else { return self.int(NULL) };
        self.count(text.encode_utf16().count());
        self.0.extend(text.encode_utf16().chain([0]).flat_map(u16::to_le_bytes));
        self.pad()
    }

    /// Upper case, which Cuttlefish's modem needs in order to know its own number.
    pub fn hex(&mut self, bytes: Option<&[u8]>) -> &mut Self {
        let Some(bytes) = bytes else { return self.int(NULL) };
        let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
        self.count(bytes.len() * 2);
        self.0.extend(bytes.iter().flat_map(|byte| [digit(byte >> 4), 0, digit(byte & 0xF), 0]));
        self.int(0)
    }

    pub fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        self.count(bytes.len()).0.extend(bytes);
        self.pad()
    }

    fn pad(&mut self) -> &mut Self {
        self.0.resize(self.0.len().next_multiple_of(SLOT), 0);
        self
    }
}

/// Reads one frame's body.
pub(super) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn int(&mut self) -> Result<i32, WireError> {
        let (slot, rest) = self.0.split_first_chunk().ok_or(WireError::Truncated)?;
        self.0 = rest;
        Ok(i32::from_le_bytes(*slot))
    }

    /// Only the low byte of the slot counts: Java sends bytes sign-extended.
    pub fn byte(&mut self) -> Result<u8, WireError> {
        Ok(self.int()? as u8)
    }

    pub fn flag(&mut self) -> Result<bool, WireError> {
        Ok(self.int()? != 0)
    }

    /// The count in front of a list that must have at least `needed` items.
    pub fn count(&mut self, needed: usize) -> Result<usize, WireError> {
        let count = self.int()?;
        let enough = usize::try_from(count).ok().filter(|&count| count >= needed);
        enough.ok_or(WireError::invalid("count", count))
    }

    /// A counted list. It grows as items are read, so a false count allocates nothing.
    pub fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, WireError>,
    ) -> Result<Vec<T>, WireError> {
        (0..self.count(0)?).map(|_| item(self)).collect()
    }

    /// The first int of a counted list.
    pub fn first_int(&mut self) -> Result<i32, WireError> {
        self.count(1)?;
        self.int()
    }

    pub fn string(&mut self) -> Result<Option<String>, WireError> {
        let units = self.sized(2, 2)?;
        Ok(units.map(|bytes| {
            char::decode_utf16(bytes.chunks_exact(2).map(|u| u16::from_le_bytes([u[0], u[1]])))
                .map(|unit| unit.unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect()
        }))
    }

    pub fn hex(&mut self) -> Result<Option<Vec<u8>>, WireError> {
        let digit = |unit: u8| char::from(unit).to_digit(16);
        let octet = |units: &[u8]| match *units {
            [high, 0, low, 0] => Some((digit(high)? << 4 | digit(low)?) as u8),
            _ => None,
        };
        let parse = |units: &[u8]| units.chunks(4).map(octet).collect::<Option<_>>();
        self.sized(2, 2)?.map(|units| parse(units).ok_or(WireError::NotHex)).transpose()
    }

    /// Hex that may not be null.
    pub fn pdu(&mut self) -> Result<Vec<u8>, WireError> {
        self.hex()?.ok_or(WireError::NotHex)
    }

    pub fn raw(&mut self) -> Result<Option<&'a [u8]>, WireError> {
        self.sized(1, 0)
    }

    /// A count (or null), that many items of `width` bytes, a terminator, and padding.
    fn sized(&mut self, width: usize, terminator: usize) -> Result<Option<&'a [u8]>, WireError> {
        let len = match self.int()? {
            NULL => return Ok(None),
            count @ 0.. if count as usize <= self.0.len() => count as usize * width,
            _ => return Err(WireError::Truncated),
        };
        let rest = self.0.get((len + terminator).next_multiple_of(SLOT)..);
        let (items, rest) = self.0.get(..len).zip(rest).ok_or(WireError::Truncated)?;
        self.0 = rest;
        Ok(Some(items))
    }
}
