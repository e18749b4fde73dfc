//! Checked reading of a PDU, which can also note what each field meant.

use std::ops::Range;

use super::{DecodeError, Problem};

/// One field of a PDU, explained for a person.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Field {
    /// Its name in the standard.
    pub name: &'static str,
    /// Where it lies in the input.
    pub octets: Range<usize>,
    /// What it means, a fact to a line. A sender's text may be among them.
    pub notes: Vec<String>,
}

impl Field {
    /// The name given to octets that belong to no field.
    pub const LEFT_OVER: &'static str = "(left over)";
}

pub(super) struct PduReader<'a, 't> {
    rest: &'a [u8],
    offset: usize,
    fields: Option<&'t mut Vec<Field>>,
}

impl<'a, 't> PduReader<'a, 't> {
    pub fn new(bytes: &'a [u8]) -> Self {
        PduReader { rest: bytes, offset: 0, fields: None }
    }

    /// A reader that appends to `fields` as it goes.
    pub fn explaining(bytes: &'a [u8], fields: &'t mut Vec<Field>) -> Self {
        PduReader { rest: bytes, offset: 0, fields: Some(fields) }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn is_explaining(&self) -> bool {
        self.fields.is_some()
    }

    /// An error in the field that starts here.
    pub fn error(&self, field: &'static str, problem: Problem) -> DecodeError {
        DecodeError { field, offset: self.offset, problem }
    }

    /// The next `count` octets, left unread.
    #[inline]
    pub fn peek(&self, field: &'static str, count: usize) -> Result<&'a [u8], DecodeError> {
        let problem = || Problem::Truncated { needed: count, left: self.rest.len() };
        self.rest.get(..count).ok_or_else(|| self.error(field, problem()))
    }

    #[inline]
    pub fn take(&mut self, field: &'static str, count: usize) -> Result<&'a [u8], DecodeError> {
        let taken = self.peek(field, count)?;
        if self.is_explaining() {
            self.record(field, count);
        }
        self.rest = &self.rest[count..];
        self.offset += count;
        Ok(taken)
    }

    #[inline]
    pub fn array<const N: usize>(&mut self, field: &'static str) -> Result<[u8; N], DecodeError> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(field, N)?);
        Ok(array)
    }

    #[inline]
    pub fn octet(&mut self, field: &'static str) -> Result<u8, DecodeError> {
        self.array(field).map(|[octet]| octet)
    }

    /// An octet that is a plain number.
    #[inline]
    pub fn number(&mut self, field: &'static str) -> Result<u8, DecodeError> {
        let number = self.octet(field)?;
        Ok(self.noted(number))
    }

    /// Passes over the next `count` octets and gives a reader of those alone.
    pub fn section(
        &mut self,
        field: &'static str,
        count: usize,
    ) -> Result<PduReader<'a, '_>, DecodeError> {
        let (rest, offset) = (self.peek(field, count)?, self.offset);
        self.rest = &self.rest[count..];
        self.offset += count;
        Ok(PduReader { rest, offset, fields: self.fields.as_deref_mut() })
    }

    /// Says what the field just taken means.
    #[inline]
    pub fn note(&mut self, meaning: impl FnOnce() -> String) {
        if let Some(field) = self.fields.as_mut().and_then(|fields| fields.last_mut()) {
            field.notes.push(meaning());
        }
    }

    /// Notes the value of the field just taken, and hands it back.
    #[inline]
    pub fn noted<T: std::fmt::Display>(&mut self, value: T) -> T {
        self.note(|| value.to_string());
        value
    }

    /// Points out whatever follows the last field.
    pub fn ignore_rest(&mut self) {
        if !self.rest.is_empty() && self.take(Field::LEFT_OVER, self.rest.len()).is_ok() {
            self.note(|| "ignored".to_owned());
        }
    }

    #[cold]
    fn record(&mut self, name: &'static str, count: usize) {
        if let Some(fields) = &mut self.fields {
            fields.push(Field { name, octets: self.offset..self.offset + count, notes: vec![] });
        }
    }
}

/// A count for a note, such as "1 octet" or "2 octets".
pub(super) fn counted(count: impl Into<usize>, noun: &str) -> String {
    match count.into() {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}
