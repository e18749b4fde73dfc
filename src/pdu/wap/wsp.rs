//! The basic encodings of WSP headers (WAP-230 8.4.2.1), which MMS borrows.

use super::WapError;

const LENGTH_QUOTE: u8 = 31;
const TEXT_QUOTE: u8 = 127;

/// A header's value. Its first octet tells its form, so unknown headers can be stepped over
/// (8.4.1.2).
#[derive(Clone, Copy)]
pub(super) enum WspValue<'a> {
    /// A length, then that many octets.
    Sized(&'a [u8]),
    /// Text, without its quote or terminator.
    Text(&'a [u8]),
    /// One octet with its top bit set, here cleared.
    Short(u8),
}

impl WspValue<'_> {
    /// Short-integer or Long-integer.
    pub fn integer(self) -> Option<u64> {
        match self {
            Self::Short(value) => Some(value.into()),
            Self::Sized(octets @ [_, ..]) => octets
                .iter()
                .try_fold(0u64, |sum, &octet| Some(sum.checked_mul(256)? | u64::from(octet))),
            Self::Sized([]) | Self::Text(_) => None,
        }
    }

    /// Text as it stands, or a number in decimal.
    pub fn to_text(self) -> Option<String> {
        match self {
            Self::Text(text) => Some(String::from_utf8_lossy(text).into_owned()),
            _ => self.integer().map(|number| number.to_string()),
        }
    }
}

/// A position in some bytes.
pub(super) struct WspReader<'a> {
    bytes: &'a [u8],
    pub offset: usize,
}

impl<'a> WspReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    pub fn at(bytes: &'a [u8], offset: usize) -> Self {
        Self { bytes, offset }
    }

    /// Reads with `read`, and names the field if that fails.
    pub fn field<T>(
        &mut self,
        field: &'static str,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Result<T, WapError> {
        let offset = self.offset;
        read(self).ok_or(WapError::Malformed { field, offset })
    }

    pub fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.offset..).unwrap_or_default()
    }

    pub fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        let taken = self.rest().get(..len)?;
        self.offset += len;
        Some(taken)
    }

    pub fn octet(&mut self) -> Option<u8> {
        self.take(1)?.first().copied()
    }

    /// Seven bits an octet, in at most five octets (8.1.2).
    pub fn uintvar(&mut self) -> Option<usize> {
        let mut value = 0u64;
        for _ in 0..5 {
            let octet = self.octet()?;
            value = value << 7 | u64::from(octet & 0x7F);
            if octet & 0x80 == 0 {
                return value.try_into().ok();
            }
        }
        None
    }

    pub fn value(&mut self) -> Option<WspValue<'a>> {
        match *self.rest().first()? {
            ..=LENGTH_QUOTE => {
                let len = match self.octet()? {
                    LENGTH_QUOTE => self.uintvar()?,
                    len => len.into(),
                };
                self.take(len).map(WspValue::Sized)
            }
            0x80.. => self.octet().map(|octet| WspValue::Short(octet & 0x7F)),
            _ => {
                let text = self.take(self.rest().iter().position(|&octet| octet == 0)?)?;
                self.offset += 1;
                Some(WspValue::Text(text.strip_prefix(&[TEXT_QUOTE]).unwrap_or(text)))
            }
        }
    }

    /// A header's name, as a number or as text, and its value.
    pub fn header(&mut self) -> Option<(WspValue<'a>, WspValue<'a>)> {
        Some((self.value()?, self.value()?))
    }
}

/// Text-string. A NUL would end it early, so any is left out.
pub(super) fn text(text: &str) -> Vec<u8> {
    let octets = || text.bytes().filter(|&octet| octet != 0);
    let needs_quote = octets().next().is_some_and(|first| !(b' '..TEXT_QUOTE).contains(&first));
    needs_quote.then_some(TEXT_QUOTE).into_iter().chain(octets()).chain([0]).collect()
}

/// Value-length, then the octets.
pub(super) fn sized(octets: &[u8]) -> Vec<u8> {
    let len = octets.len();
    let mut out = Vec::new();
    if len >= LENGTH_QUOTE.into() {
        out.push(LENGTH_QUOTE);
        let shifts = [28, 21, 14, 7].into_iter().filter(|shift| len >> shift != 0);
        out.extend(shifts.map(|shift| (len >> shift) as u8 | 0x80));
    }
    out.push(len as u8 & 0x7F);
    out.extend(octets);
    out
}

/// Long-integer.
pub(super) fn long_integer(value: u64) -> Vec<u8> {
    let leading_zeros = (value | 1).leading_zeros() as usize / 8;
    sized(&value.to_be_bytes()[leading_zeros..])
}
