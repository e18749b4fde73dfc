//! Reading a parcel. No length is believed before the data is seen to be there.

use std::os::fd::OwnedFd;

use super::parcel::{duplicate, words};
use super::{Binder, Error, Parcel, ParcelPiece, Result};

/// The longest list that is read. A message has at most 255 parts; the room above that lets an
/// over-long one be refused part by part, as its sender expects.
const MAX_LIST_LENGTH: usize = 4096;

impl Error {
    pub(super) const CUT_SHORT: Self = Self::Malformed("it ends too soon");
    pub(super) const NOT_A_BINDER: Self = Self::Malformed("a binder is missing");
    pub(super) const NOT_A_FILE: Self = Self::Malformed("a file descriptor is missing");
}

/// What a parcel must offer to be read.
pub(super) trait Source {
    fn word(&mut self) -> Result<i32>;
    fn binder(&mut self) -> Result<Option<Binder>>;
    fn file(&mut self) -> Result<Option<OwnedFd>>;
    /// The number of bytes not yet read.
    fn remaining(&self) -> usize;
    /// Reads a binder if one comes next, and otherwise stays put.
    fn binder_if_next(&mut self) -> Option<Option<Binder>>;
}

/// Reads the values of a call or a reply in order. `None` is Java's null.
pub struct Reader<'a>(&'a mut dyn Source);

impl<'a> Reader<'a> {
    pub(super) fn new(source: &'a mut dyn Source) -> Self {
        Self(source)
    }

    /// Reads an `int`.
    pub fn i32(&mut self) -> Result<i32> {
        self.0.word()
    }

    /// Reads a `long`.
    pub fn i64(&mut self) -> Result<i64> {
        let (low, high) = (self.i32()?, self.i32()?);
        Ok(i64::from(high) << 32 | i64::from(low as u32))
    }

    /// Reads a `boolean`, or the flag before a parcelable.
    pub fn bool(&mut self) -> Result<bool> {
        Ok(self.i32()? != 0)
    }

    /// Reads a `String` as its UTF-16 units, lone surrogates and all.
    pub fn utf16(&mut self) -> Result<Option<Vec<u16>>> {
        let Some(length) = self.length()? else { return Ok(None) };
        let bytes = self.raw(length.saturating_add(1).saturating_mul(2))?;
        let units = bytes.chunks_exact(2).filter_map(|unit| unit.try_into().ok());
        Ok(Some(units.map(u16::from_le_bytes).take(length).collect()))
    }

    /// Reads a `String` that is a name and not a message: a lone surrogate becomes U+FFFD.
    pub fn string(&mut self) -> Result<Option<String>> {
        Ok(self.utf16()?.map(|units| String::from_utf16_lossy(&units)))
    }

    /// Reads a string as `readString8` does.
    pub fn string8(&mut self) -> Result<Option<String>> {
        let Some(length) = self.length()? else { return Ok(None) };
        let mut bytes = self.raw(length.saturating_add(1))?;
        bytes.pop();
        Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
    }

    /// Reads a `byte[]`.
    pub fn bytes(&mut self) -> Result<Option<Vec<u8>>> {
        self.length()?.map(|length| self.raw(length)).transpose()
    }

    /// Reads `length` bytes and their padding.
    pub fn raw(&mut self, length: usize) -> Result<Vec<u8>> {
        if length > self.0.remaining() {
            return Err(Error::CUT_SHORT);
        }
        let mut bytes = Vec::with_capacity(length.next_multiple_of(4));
        while bytes.len() < length {
            bytes.extend(self.i32()?.to_le_bytes());
        }
        bytes.truncate(length);
        Ok(bytes)
    }

    /// Reads a list of at most 4,096 members, each by `read`.
    pub fn list<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Option<Vec<T>>> {
        match self.length()? {
            None => Ok(None),
            Some(length @ ..=MAX_LIST_LENGTH) => {
                (0..length).map(|_| read(self)).collect::<Result<_>>().map(Some)
            }
            Some(length) => Err(Error::illegal_argument(format!(
                "a list of {length} is over the limit of {MAX_LIST_LENGTH}"
            ))),
        }
    }

    /// Reads an `IBinder` or an interface.
    pub fn binder(&mut self) -> Result<Option<Binder>> {
        self.0.binder()
    }

    /// Reads a `PendingIntent`, giving its `IIntentSender`.
    pub fn pending_intent(&mut self) -> Result<Option<Binder>> {
        if self.bool()? {
            self.binder()
        } else {
            Ok(None)
        }
    }

    /// Reads a `ParcelFileDescriptor`.
    pub fn file(&mut self) -> Result<Option<OwnedFd>> {
        self.0.file()
    }

    /// Copies all that is left, to be passed on unread.
    ///
    /// Binders are kept, except in a parcel from a socket: there they look like data, and could
    /// not be given to a third process anyway.
    pub fn rest(&mut self) -> Result<Parcel> {
        let mut rest = Parcel::new();
        while self.0.remaining() > 0 {
            match self.0.binder_if_next() {
                Some(binder) => rest.binder(binder.as_ref()),
                None => rest.i32(self.i32()?),
            };
        }
        Ok(rest)
    }

    /// Checks that nothing is left, as Java's stubs do after the last argument.
    pub fn finish(&self) -> Result<()> {
        match self.0.remaining() {
            0 => Ok(()),
            _ => Err(Error::Malformed("there is data after the last argument")),
        }
    }

    /// Java takes any negative length for null.
    fn length(&mut self) -> Result<Option<usize>> {
        Ok(self.i32()?.try_into().ok())
    }
}

impl Parcel {
    /// Reads the parcel from its start.
    pub fn read<T>(&self, read: impl FnOnce(&mut Reader<'_>) -> T) -> T {
        read(&mut Reader::new(&mut Cursor {
            pieces: self.pieces(),
            offset: 0,
            left: self.data_size(),
        }))
    }
}

/// A place in a [`Parcel`].
struct Cursor<'a> {
    pieces: &'a [ParcelPiece],
    /// How much of the first piece has been read.
    offset: usize,
    /// How much plain data has not.
    left: usize,
}

impl<'a> Cursor<'a> {
    /// The piece that the next read comes from.
    fn current(&mut self) -> Option<&'a ParcelPiece> {
        while let [ParcelPiece::Bytes(bytes), rest @ ..] = self.pieces {
            if self.offset < bytes.len() {
                break;
            }
            (self.pieces, self.offset) = (rest, 0);
        }
        self.pieces.first()
    }

    fn take_object(&mut self) -> Option<&'a ParcelPiece> {
        let object = self.current().filter(|piece| !matches!(piece, ParcelPiece::Bytes(_)))?;
        self.pieces = self.pieces.get(1..)?;
        Some(object)
    }
}

impl Source for Cursor<'_> {
    fn word(&mut self) -> Result<i32> {
        let Some(ParcelPiece::Bytes(bytes)) = self.current() else { return Err(Error::CUT_SHORT) };
        let word = bytes.get(self.offset..).and_then(|rest| words(rest).next());
        self.offset += 4;
        self.left = self.left.saturating_sub(4);
        word.ok_or(Error::CUT_SHORT)
    }

    fn binder(&mut self) -> Result<Option<Binder>> {
        match self.take_object() {
            Some(ParcelPiece::Binder(binder)) => Ok(binder.clone()),
            _ => Err(Error::NOT_A_BINDER),
        }
    }

    fn file(&mut self) -> Result<Option<OwnedFd>> {
        match self.take_object() {
            Some(ParcelPiece::File(file)) => file.as_deref().map(duplicate).transpose(),
            _ => Err(Error::NOT_A_FILE),
        }
    }

    fn remaining(&self) -> usize {
        // An object takes room in a real parcel too.
        self.left + 4 * self.pieces.iter().filter(|p| !matches!(p, ParcelPiece::Bytes(_))).count()
    }

    fn binder_if_next(&mut self) -> Option<Option<Binder>> {
        matches!(self.current()?, ParcelPiece::Binder(_)).then(|| self.binder().ok().flatten())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_has_javas_layout() {
        let java = [3, 0, 0, 0, b'a', 0, 0x3D, 0xD8, b'b', 0, 0, 0];
        let units = [0x61, 0xD83D, 0x62];
        let written = Parcel::new().with(|p| p.utf16(Some(&units)));
        assert_eq!(written.read(|r| r.raw(written.data_size())), Ok(java.to_vec()));
        assert_eq!(written.read(|r| r.utf16()), Ok(Some(units.to_vec())));
        assert_eq!(written.read(|r| r.string()), Ok(Some("a\u{FFFD}b".into())));
    }

    #[test]
    fn values_read_back() -> Result<()> {
        let mut parcel = Parcel::new();
        parcel.i64(-5_000_000_001).string(None).str("").str("ab").string8(Some("four"));
        parcel
            .bytes(Some(&[1, 2, 3, 4, 5]))
            .bytes(None)
            .binder(None)
            .list(&[7, 8], |p, n| p.i32(*n));
        parcel.read(|r| r.rest())?.read(|r| {
            assert_eq!(r.i64()?, -5_000_000_001);
            assert_eq!(r.string()?, None);
            assert_eq!(r.string()?.as_deref(), Some(""));
            assert_eq!(r.string()?.as_deref(), Some("ab"));
            assert_eq!(r.string8()?.as_deref(), Some("four"));
            assert_eq!(r.bytes()?, Some(vec![1, 2, 3, 4, 5]));
            assert_eq!(r.bytes()?, None);
            assert_eq!(r.binder()?, None);
            assert!(r.finish().is_err());
            assert_eq!(r.list(Reader::i32)?, Some(vec![7, 8]));
            r.finish()
        })
    }

    #[test]
    fn a_length_beyond_the_data_is_refused() {
        let parcel = Parcel::new().with(|p| p.i32(i32::MAX).i32(0));
        assert_eq!(parcel.read(|r| r.utf16()), Err(Error::CUT_SHORT));
        assert_eq!(parcel.read(|r| r.string8()), Err(Error::CUT_SHORT));
        assert_eq!(parcel.read(|r| r.bytes()), Err(Error::CUT_SHORT));
        assert!(parcel.read(|r| r.list(|r| r.i32())).is_err());
    }
}
