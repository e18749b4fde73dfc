//! A parcel that is being written, held apart from either binder library.

use std::os::fd::OwnedFd;
use std::sync::Arc;

use super::{Binder, Error, Result};

/// The length that stands for null.
const NULL: i32 = -1;

/// The arguments of a call or a reply, without the interface token.
#[derive(Clone, Debug, Default)]
pub struct Parcel(Vec<ParcelPiece>);

/// A stretch of a [`Parcel`].
#[derive(Clone, Debug)]
pub enum ParcelPiece {
    /// Plain data, a whole number of 32-bit words.
    Bytes(Vec<u8>),
    /// A binder, or null.
    Binder(Option<Binder>),
    /// The body of a `ParcelFileDescriptor` with the flag before it, or null.
    File(Option<Arc<OwnedFd>>),
}

impl Parcel {
    /// An empty parcel.
    pub fn new() -> Self {
        Self::default()
    }

    /// The start of a reply that carries no exception.
    pub fn reply() -> Self {
        Self::new().with(|reply| reply.i32(0))
    }

    /// This parcel after `write` has added to it.
    pub fn with(mut self, write: impl FnOnce(&mut Self) -> &mut Self) -> Self {
        write(&mut self);
        self
    }

    /// What has been written, in order.
    pub fn pieces(&self) -> &[ParcelPiece] {
        &self.0
    }

    /// The size of the plain data, in bytes.
    pub fn data_size(&self) -> usize {
        self.0.iter().map(ParcelPiece::data_size).sum()
    }

    /// Adds bytes as they are, padded to a whole word.
    pub fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        if !matches!(self.0.last(), Some(ParcelPiece::Bytes(_))) {
            self.0.push(ParcelPiece::Bytes(Vec::new()));
        }
        if let Some(ParcelPiece::Bytes(data)) = self.0.last_mut() {
            data.extend_from_slice(bytes);
            data.resize(data.len().next_multiple_of(4), 0);
        }
        self
    }

    /// Adds all of `other`.
    pub fn append(&mut self, other: &Self) -> &mut Self {
        for piece in &other.0 {
            match piece {
                ParcelPiece::Bytes(bytes) => _ = self.raw(bytes),
                object => self.0.push(object.clone()),
            }
        }
        self
    }

    /// Adds an `int`.
    pub fn i32(&mut self, value: i32) -> &mut Self {
        self.raw(&value.to_le_bytes())
    }

    /// Adds a `long`.
    pub fn i64(&mut self, value: i64) -> &mut Self {
        self.raw(&value.to_le_bytes())
    }

    /// Adds a `boolean`.
    pub fn bool(&mut self, value: bool) -> &mut Self {
        self.i32(value.into())
    }

    /// Adds the length of a list or array, or the mark of a null one.
    pub fn length(&mut self, length: Option<usize>) -> &mut Self {
        // Anything that long is too large for binder, and the call fails.
        self.i32(length.map_or(NULL, |length| length.try_into().unwrap_or(i32::MAX)))
    }

    /// Adds a `String` from its UTF-16 units, which need not be well formed.
    pub fn utf16(&mut self, units: Option<&[u16]>) -> &mut Self {
        self.length(units.map(<[u16]>::len));
        let Some(units) = units else { return self };
        self.raw(&units.iter().chain(&[0]).flat_map(|unit| unit.to_le_bytes()).collect::<Vec<_>>())
    }

    /// Adds a `String` that may be null.
    pub fn string(&mut self, text: Option<&str>) -> &mut Self {
        self.utf16(text.map(|text| text.encode_utf16().collect::<Vec<_>>()).as_deref())
    }

    /// Adds a `String`.
    pub fn str(&mut self, text: &str) -> &mut Self {
        self.string(Some(text))
    }

    /// Adds a string as `writeString8` does.
    pub fn string8(&mut self, text: Option<&str>) -> &mut Self {
        self.length(text.map(str::len));
        let Some(text) = text else { return self };
        self.raw(&[text.as_bytes(), &[0]].concat())
    }

    /// Adds a `byte[]`.
    pub fn bytes(&mut self, bytes: Option<&[u8]>) -> &mut Self {
        self.length(bytes.map(<[u8]>::len)).raw(bytes.unwrap_or_default())
    }

    /// Adds a list, each member by `write`.
    pub fn list<T>(
        &mut self,
        members: &[T],
        mut write: impl for<'p> FnMut(&'p mut Self, &T) -> &'p mut Self,
    ) -> &mut Self {
        members.iter().fold(self.length(Some(members.len())), &mut write)
    }

    /// Adds an `IBinder` or an interface.
    pub fn binder(&mut self, binder: Option<&Binder>) -> &mut Self {
        self.0.push(ParcelPiece::Binder(binder.cloned()));
        self
    }

    /// Adds a `PendingIntent`: a flag, then its `IIntentSender`.
    pub fn pending_intent(&mut self, sender: Option<&Binder>) -> &mut Self {
        match sender {
            Some(_) => self.i32(1).binder(sender),
            None => self.i32(0),
        }
    }

    /// Adds a `ParcelFileDescriptor`. Only the kernel driver carries these.
    pub fn file(&mut self, file: Option<OwnedFd>) -> &mut Self {
        self.0.push(ParcelPiece::File(file.map(Arc::new)));
        self
    }
}

impl ParcelPiece {
    fn data_size(&self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            Self::Binder(_) | Self::File(_) => 0,
        }
    }
}

/// The words of a [`ParcelPiece::Bytes`].
pub(super) fn words(bytes: &[u8]) -> impl Iterator<Item = i32> + '_ {
    bytes.chunks_exact(4).filter_map(|word| word.try_into().ok()).map(i32::from_le_bytes)
}

/// A second descriptor for the same file, for a library that closes what it is given.
pub(super) fn duplicate(file: &OwnedFd) -> Result<OwnedFd> {
    file.try_clone().map_err(|error| Error::Transport(format!("cannot pass a file: {error}")))
}
