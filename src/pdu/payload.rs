//! What a part carries, and joining parts before they are decoded.

use std::fmt;

use super::alphabet::packing;
use super::{Tables, Text};

/// Stands in a text for a run of parts that never came.
const GAP: &str = "[…]";

/// A part's user data after the header, not yet decoded: a character may go on in the next part.
#[derive(Clone, PartialEq, Eq)]
pub enum Payload {
    /// GSM 7-bit text, a septet to a byte.
    Septets(Vec<u8>, Tables),
    /// UTF-16, perhaps cut at an odd octet. It is big-endian unless a byte-order mark says not.
    Ucs2(Vec<u8>),
    /// Text from an alphabet in which every character stands alone.
    Text(Text),
    /// Binary data, or text in a coding that is left to the app.
    Octets(Vec<u8>),
}

impl Payload {
    /// Unpacks `count` septets, less those that a header of `header_octets` covers.
    pub(super) fn unpack(octets: &[u8], count: u8, header_octets: usize, tables: Tables) -> Self {
        let range = packing::septets_in(header_octets)..usize::from(count);
        Payload::Septets(packing::unpack(octets).get(range).unwrap_or_default().to_vec(), tables)
    }

    /// Decodes this part alone.
    pub fn body(&self) -> DecodedBody {
        join([Some(self)])
    }
}

impl fmt::Debug for Payload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Payload::Septets(septets, tables) => write!(f, "{} septets, {tables:?}", septets.len()),
            Payload::Ucs2(octets) => write!(f, "{} octets of UCS-2", octets.len()),
            Payload::Text(text) => text.fmt(f),
            Payload::Octets(octets) => write!(f, "{} octets", octets.len()),
        }
    }
}

/// A decoded message.
#[derive(Clone, PartialEq, Eq)]
pub enum DecodedBody {
    /// Text.
    Text(Text),
    /// Binary data.
    Data(Vec<u8>),
}

impl fmt::Debug for DecodedBody {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            DecodedBody::Text(text) => text.fmt(f),
            DecodedBody::Data(data) => write!(f, "Data({} octets)", data.len()),
        }
    }
}

/// Joins parts, in order, and then decodes them. `None` is a part that is missing.
///
/// The result is data if every part is. In a text, missing parts show as `[…]`, and a binary
/// part is read as Latin-1. A byte-order mark at the start of a UCS-2 part is dropped, and its
/// order holds until another part has one.
pub fn join<'a>(parts: impl IntoIterator<Item = Option<&'a Payload>>) -> DecodedBody {
    let parts: Vec<_> = parts.into_iter().collect();
    match join_octets(&parts) {
        Some(data) => DecodedBody::Data(data),
        None => DecodedBody::Text(join_text(&parts)),
    }
}

fn join_octets(parts: &[Option<&Payload>]) -> Option<Vec<u8>> {
    let mut data = Vec::new();
    for part in parts.iter().flatten() {
        let Payload::Octets(octets) = part else { return None };
        data.extend_from_slice(octets);
    }
    Some(data)
}

/// The start of a character that the last part left unfinished.
#[derive(Clone, Copy, PartialEq)]
enum Carry {
    Nothing,
    Escape,
    Octet(u8),
    Gap,
}

fn join_text(parts: &[Option<&Payload>]) -> Text {
    let mut units = Vec::new();
    let mut carry = Carry::Nothing;
    let mut order = ByteOrder::BigEndian;
    for part in parts {
        carry = match part {
            Some(Payload::Septets(septets, tables)) => {
                match tables.decode(septets, carry == Carry::Escape, &mut units) {
                    true => Carry::Escape,
                    false => Carry::Nothing,
                }
            }
            Some(Payload::Ucs2(octets)) if octets.is_empty() => carry,
            Some(Payload::Ucs2(octets)) => {
                let whole = match (carry, octets.split_first()) {
                    (Carry::Octet(first), Some((&second, rest))) => {
                        order.decode(&[first, second], &mut units);
                        rest
                    }
                    _ => order.read_mark(octets),
                };
                order.decode(whole, &mut units);
                whole
                    .chunks_exact(2)
                    .remainder()
                    .first()
                    .map_or(Carry::Nothing, |&o| Carry::Octet(o))
            }
            Some(Payload::Text(text)) => {
                units.extend_from_slice(text.units());
                Carry::Nothing
            }
            Some(Payload::Octets(octets)) => {
                units.extend(octets.iter().copied().map(u16::from));
                Carry::Nothing
            }
            None if carry == Carry::Gap => Carry::Gap,
            None => {
                units.extend(GAP.encode_utf16());
                Carry::Gap
            }
        };
    }
    units.into()
}

/// The order of the two octets of a UTF-16 unit.
///
/// TS 23.038 6.2.3 knows only big-endian, but some gateways send little-endian after a mark.
#[derive(Clone, Copy)]
enum ByteOrder {
    BigEndian,
    LittleEndian,
}

impl ByteOrder {
    /// Takes the order from the mark that `octets` start with, if any, and gives the rest.
    #[inline]
    fn read_mark<'a>(&mut self, octets: &'a [u8]) -> &'a [u8] {
        let rest;
        (*self, rest) = match octets {
            [0xFE, 0xFF, rest @ ..] => (ByteOrder::BigEndian, rest),
            [0xFF, 0xFE, rest @ ..] => (ByteOrder::LittleEndian, rest),
            _ => (*self, octets),
        };
        rest
    }

    /// Appends to `units`. An odd last octet is left out.
    #[inline]
    fn decode(self, octets: &[u8], units: &mut Vec<u16>) {
        let pairs = octets.chunks_exact(2).map(|pair| [pair[0], pair[1]]);
        match self {
            ByteOrder::BigEndian => units.extend(pairs.map(u16::from_be_bytes)),
            ByteOrder::LittleEndian => units.extend(pairs.map(u16::from_le_bytes)),
        }
    }
}

/// Decodes one part's UCS-2.
#[inline]
pub(super) fn utf16_units(octets: &[u8]) -> Vec<u16> {
    let (mut order, mut units) = (ByteOrder::BigEndian, Vec::with_capacity(octets.len() / 2));
    let text = order.read_mark(octets);
    order.decode(text, &mut units);
    units
}

/// Writes big-endian units. If this were inlined, the compiler would lose the proof that the
/// slices do not overlap, and would not vectorise it.
#[inline(never)]
pub(super) fn put_utf16_units(units: &[u16], octets: &mut [u8]) {
    for (pair, unit) in octets.chunks_exact_mut(2).zip(units) {
        pair.copy_from_slice(&unit.to_be_bytes());
    }
}
