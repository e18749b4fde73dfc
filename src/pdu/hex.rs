//! Hexadecimal, as modems and engineers write PDUs.

/// Text that is not hexadecimal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum HexError {
    /// A character is neither a digit nor a separator.
    #[error("{character:?} at position {position} is not a hex digit")]
    Character {
        /// The offender.
        character: char,
        /// Its place in the text, from 1.
        position: usize,
    },
    /// The last octet has only one digit.
    #[error("an odd number of hex digits ({0}): the last octet is cut short")]
    OddLength(usize),
}

/// Two upper-case digits an octet.
pub fn encode(bytes: &[u8]) -> String {
    const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
    let mut text = String::with_capacity(bytes.len() * 2);
    for &byte in bytes {
        text.push(char::from(DIGITS[usize::from(byte >> 4)]));
        text.push(char::from(DIGITS[usize::from(byte & 0xF)]));
    }
    text
}

/// Reads digits of either case, stepping over white space, `:`, `,`, `-` and `0x` prefixes.
pub fn decode(text: &str) -> Result<Vec<u8>, HexError> {
    let mut bytes = Vec::with_capacity(text.len() / 2);
    let mut high = None;
    for (index, character) in text.chars().enumerate() {
        match (character.to_digit(16), high) {
            (Some(digit), None) => high = Some(digit as u8),
            (Some(low), Some(first)) => {
                bytes.push(first << 4 | low as u8);
                high = None;
            }
            (None, Some(0)) if matches!(character, 'x' | 'X') => high = None,
            _ if character.is_whitespace() || matches!(character, ':' | ',' | '-') => {}
            _ => return Err(HexError::Character { character, position: index + 1 }),
        }
    }
    match high {
        None => Ok(bytes),
        Some(_) => Err(HexError::OddLength(bytes.len() * 2 + 1)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_what_people_paste() {
        for text in ["00A1ff", "00 a1 FF\r\n", "00:a1:ff", "0x00, 0xA1, 0xFF"] {
            assert_eq!(encode(&decode(text).unwrap()), "00A1FF");
        }
    }

    #[test]
    fn names_what_is_wrong() {
        assert_eq!(decode("00 g1"), Err(HexError::Character { character: 'g', position: 4 }));
        assert_eq!(decode("00a"), Err(HexError::OddLength(3)));
    }
}
