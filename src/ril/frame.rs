//! Framing: a big-endian length, then that many bytes.

use super::{WireError, MAX_BODY};

pub(super) const PREFIX_LEN: usize = 4;

/// The length that a frame's prefix announces.
pub(super) fn body_len(prefix: [u8; PREFIX_LEN]) -> Result<usize, WireError> {
    match u32::from_be_bytes(prefix) as usize {
        len @ ..=MAX_BODY => Ok(len),
        len => Err(WireError::Oversized(len)),
    }
}

/// Cuts a byte stream into frame bodies, however its writes were split or joined.
#[derive(Debug, Default)]
pub struct Deframer {
    buffer: Vec<u8>,
    consumed: usize,
}

impl Deframer {
    /// Adds bytes from the stream. Take every whole frame before adding more.
    pub fn push(&mut self, bytes: &[u8]) {
        self.buffer.drain(..self.consumed);
        self.consumed = 0;
        self.buffer.extend_from_slice(bytes);
    }

    /// The next body, if it is all here. After an error nothing more can be read.
    pub fn next_frame(&mut self) -> Result<Option<&[u8]>, WireError> {
        let unread = self.buffer.get(self.consumed..).unwrap_or_default();
        let Some((prefix, rest)) = unread.split_first_chunk() else { return Ok(None) };
        let Some(body) = rest.get(..body_len(*prefix)?) else { return Ok(None) };
        self.consumed += PREFIX_LEN + body.len();
        Ok(Some(body))
    }
}
