//! Fields that do not keep to octets, highest bit first.

/// Reads bit fields from one parameter.
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        BitReader { bytes, position: 0 }
    }

    pub fn bits_left(&self) -> usize {
        self.bytes.len() * 8 - self.position
    }

    /// The next 1 to 8 bits.
    pub fn read(&mut self, width: usize) -> Option<u8> {
        if width > self.bits_left() {
            return None;
        }
        let byte = |at: usize| self.bytes.get(at).copied().unwrap_or(0);
        let pair = u16::from_be_bytes([byte(self.position / 8), byte(self.position / 8 + 1)]);
        let value = pair << (self.position % 8) >> (16 - width);
        self.position += width;
        Some(value as u8)
    }

    pub fn flag(&mut self) -> Option<bool> {
        self.read(1).map(|bit| bit == 1)
    }

    pub fn word(&mut self) -> Option<u16> {
        Some(u16::from_be_bytes([self.read(8)?, self.read(8)?]))
    }

    /// `count` fields of `width` bits, each in a byte.
    pub fn fields(&mut self, count: u8, width: usize) -> Option<Vec<u8>> {
        (0..count).map(|_| self.read(width)).collect()
    }

    /// Up to `count` bits, moved to start on an octet.
    pub fn aligned(&mut self, count: usize) -> Vec<u8> {
        let count = count.min(self.bits_left());
        let widths = (0..count).step_by(8).map(|start| (count - start).min(8));
        widths.filter_map(|width| Some(self.read(width)? << (8 - width))).collect()
    }
}

/// Writes bit fields; the last octet is filled with zeros.
#[derive(Default)]
pub(super) struct BitWriter {
    bytes: Vec<u8>,
    /// Bits of the last byte that are not yet used.
    free: usize,
}

impl BitWriter {
    /// The low 1 to 8 bits of `value`.
    pub fn write(&mut self, width: usize, value: impl Into<u8>) -> &mut Self {
        let value = u16::from(value.into()) & ((1 << width) - 1);
        let [high, low] = (value << (8 + self.free - width)).to_be_bytes();
        if let Some(last) = self.bytes.last_mut() {
            *last |= high;
        }
        if width > self.free {
            self.bytes.push(low);
            self.free += 8;
        }
        self.free -= width;
        self
    }

    pub fn word(&mut self, value: u16) -> &mut Self {
        self.fields(8, &value.to_be_bytes())
    }

    pub fn fields(&mut self, width: usize, values: &[u8]) -> &mut Self {
        values.iter().fold(self, |out, &value| out.write(width, value))
    }

    /// The first `count` bits of `bytes`.
    pub fn aligned(&mut self, count: usize, bytes: &[u8]) -> &mut Self {
        let widths = (0..count).step_by(8).map(|start| (count - start).min(8));
        widths.zip(bytes).fold(self, |out, (width, byte)| out.write(width, byte >> (8 - width)))
    }

    pub fn finish(&mut self) -> Vec<u8> {
        std::mem::take(self).bytes
    }
}
