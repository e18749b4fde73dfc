//! Message text as Java and the air interface have it.

use std::fmt::{self, Write};

/// UTF-16 code units. Apps and senders cut surrogate pairs, so a lone half is kept as it is.
///
/// `Display` shows each lone half as U+FFFD. `Debug` shows only the length, to keep logs clean.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Text(Vec<u16>);

impl Text {
    /// The code units.
    #[inline]
    pub fn units(&self) -> &[u16] {
        &self.0
    }

    /// The number of code units.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no text.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The parts, end to end.
    pub fn concat(parts: &[Text]) -> Text {
        Text(parts.iter().flat_map(Text::units).copied().collect())
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text(text.encode_utf16().collect())
    }
}

impl From<Vec<u16>> for Text {
    fn from(units: Vec<u16>) -> Text {
        Text(units)
    }
}

impl From<&[u16]> for Text {
    fn from(units: &[u16]) -> Text {
        Text(units.to_vec())
    }
}

impl From<Text> for Vec<u16> {
    fn from(text: Text) -> Vec<u16> {
        text.0
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        char::decode_utf16(self.0.iter().copied())
            .try_for_each(|c| f.write_char(c.unwrap_or(char::REPLACEMENT_CHARACTER)))
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Text({} units)", self.len())
    }
}
