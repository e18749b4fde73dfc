//! Why bytes are not a PDU, and why values cannot become one.

/// A PDU that cannot be decoded: which field, where, and what is wrong with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{field} at offset {offset}: {problem}")]
pub struct DecodeError {
    /// The field's name in the standard, such as `TP-SCTS`.
    pub field: &'static str,
    /// Octets from the start of the input to the field.
    pub offset: usize,
    /// What is wrong.
    pub problem: Problem,
}

/// What is wrong with a field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    /// The input ends inside the field.
    #[error("cut short: needs {needed} octet(s), {left} left")]
    Truncated {
        /// Octets that the field takes.
        needed: usize,
        /// Octets that remain.
        left: usize,
    },
    /// A length is above what the standard allows.
    #[error("length {length} is over the limit of {limit}")]
    TooLong {
        /// The length given.
        length: usize,
        /// The greatest allowed.
        limit: usize,
    },
    /// The value has no meaning here.
    #[error("{value} is {why}")]
    Invalid {
        /// The value given.
        value: u32,
        /// Completes the sentence.
        why: &'static str,
    },
    /// A mandatory field is not there.
    #[error("missing")]
    Missing,
}

/// A message that cannot be encoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum EncodeError {
    /// The list of parts is empty.
    #[error("the message has no parts")]
    NoParts,
    /// The concatenation header counts parts in one octet.
    #[error("the text needs more than 255 parts")]
    TooManyParts,
    /// A part, as given, does not fit in one PDU.
    #[error("part {part} is {length} {unit} long; {limit} fit")]
    PartTooLong {
        /// Which part, from 1.
        part: usize,
        /// Its size.
        length: usize,
        /// The room there is.
        limit: usize,
        /// Septets or octets.
        unit: &'static str,
    },
    /// A field is longer than its length octet or the standard allows.
    #[error("{field} is {length} long; the limit is {limit}")]
    TooLong {
        /// The field's name in the standard.
        field: &'static str,
        /// Its size, in the field's own unit.
        length: usize,
        /// The greatest allowed.
        limit: usize,
    },
    /// A field holds a character that its coding lacks.
    #[error("{field} cannot hold {character:?}")]
    Unencodable {
        /// The field's name in the standard.
        field: &'static str,
        /// The first such character.
        character: char,
    },
}

impl EncodeError {
    /// Checks that a part of `length` fits in `limit`.
    #[inline]
    pub(super) fn check_part(length: usize, limit: usize, unit: &'static str) -> Result<(), Self> {
        match length <= limit {
            true => Ok(()),
            false => Err(EncodeError::PartTooLong { part: 1, length, limit, unit }),
        }
    }

    /// Says which part is too long.
    pub(super) fn in_part(mut self, number: usize) -> Self {
        if let EncodeError::PartTooLong { part, .. } = &mut self {
            *part = number;
        }
        self
    }

    /// Checks that a field of `length` fits in `limit`, which is at most 255.
    pub(super) fn check(field: &'static str, length: usize, limit: usize) -> Result<u8, Self> {
        match length <= limit {
            true => Ok(length as u8),
            false => Err(EncodeError::TooLong { field, length, limit }),
        }
    }

    /// Names the character that `units` start with.
    pub(super) fn unencodable(field: &'static str, units: &[u16]) -> Self {
        let first = char::decode_utf16(units.iter().copied()).next().and_then(Result::ok);
        EncodeError::Unencodable { field, character: first.unwrap_or(char::REPLACEMENT_CHARACTER) }
    }
}
