//! Bytes held inline: a PDU is small, and allocating would cost more than coding it.

use std::fmt;
use std::ops::Deref;

/// Up to `N` bytes. With `N` a multiple of eight, it is moved in whole words.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Buffer<const N: usize> {
    len: usize,
    /// Zero from `len` on, so that the derived comparisons hold.
    bytes: [u8; N],
}

impl<const N: usize> Buffer<N> {
    pub const fn new() -> Self {
        Buffer { len: 0, bytes: [0; N] }
    }

    /// `bytes` must be zero from `len` on.
    #[inline]
    pub const fn from_array(bytes: [u8; N], len: usize) -> Self {
        Buffer { len, bytes }
    }

    /// The first `N` of `bytes`. Callers check lengths, as they know which field to name.
    #[inline]
    pub fn holding(bytes: &[u8]) -> Self {
        let mut buffer = Self::new();
        buffer.append(bytes);
        buffer
    }

    /// Appends as much as fits.
    #[inline]
    pub fn append(&mut self, bytes: &[u8]) {
        let room = self.grow(bytes.len());
        room.copy_from_slice(&bytes[..room.len()]);
    }

    /// Appends up to `count` zeros and lends them to be filled in.
    #[inline]
    pub fn grow(&mut self, count: usize) -> &mut [u8] {
        let start = self.len;
        let end = N.min(start.saturating_add(count));
        self.len = end;
        &mut self.bytes[start..end]
    }
}

impl<const N: usize> Deref for Buffer<N> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

/// Only the length: the bytes are someone's number or message.
impl<const N: usize> fmt::Debug for Buffer<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} octets]", self.len)
    }
}
