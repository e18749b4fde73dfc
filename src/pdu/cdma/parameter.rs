//! The form that the parameters of both layers share (C.S0015 3.4.3 and 4.5).

use crate::pdu::reader::PduReader;
use crate::pdu::{DecodeError, EncodeError, Problem};

/// Reads an identifier, a length and a value.
pub(super) fn read_parameter<'a>(
    input: &mut PduReader<'a, '_>,
    name: fn(u8) -> &'static str,
) -> Result<(u8, &'a [u8]), DecodeError> {
    let id = input.peek("parameter", 1)?[0];
    let length = input.peek(name(id), 2)?[1];
    Ok((id, &input.take(name(id), 2 + usize::from(length))?[2..]))
}

pub(super) fn write_parameter(
    out: &mut Vec<u8>,
    field: &'static str,
    id: u8,
    value: &[u8],
) -> Result<(), EncodeError> {
    out.extend([id, EncodeError::check(field, value.len(), u8::MAX.into())?]);
    out.extend(value);
    Ok(())
}

/// The error for a parameter whose length leaves no room for its fields.
pub(super) fn too_short(field: &'static str, offset: usize, value: &[u8]) -> DecodeError {
    let why = "too small a length for its fields";
    DecodeError { field, offset, problem: Problem::Invalid { value: value.len() as u32, why } }
}
