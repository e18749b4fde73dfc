//! The 3GPP2 codec: C.S0015.

mod address;
mod android;
mod bearer;
mod bits;
mod message;
mod transport;
mod user_data;
mod values;

pub use address::{Address, Subaddress};
pub use bearer::BearerData;
pub use message::{CauseCodes, Kind, Layout, Message, Received, Teleservice};
pub(super) use user_data::is_ascii;
pub use user_data::{Encoding, UserData};
pub use values::{CategoryProgram, CategoryResult, MessageType, ReplyOption, Status};

use super::reader::Reader;
use super::{EncodeError, Error, Problem};

/// Reads an identifier, a length and a value: the form of both layers' parameters.
fn read_parameter<'a>(
    input: &mut Reader<'a, '_>,
    name: fn(u8) -> &'static str,
) -> Result<(u8, &'a [u8]), Error> {
    let id = input.peek("parameter", 1)?[0];
    let length = input.peek(name(id), 2)?[1];
    Ok((id, &input.take(name(id), 2 + usize::from(length))?[2..]))
}

fn write_parameter(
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
fn too_short(field: &'static str, offset: usize, value: &[u8]) -> Error {
    let why = "too small a length for its fields";
    Error { field, offset, problem: Problem::Invalid { value: value.len() as u32, why } }
}
