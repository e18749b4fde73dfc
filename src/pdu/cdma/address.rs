//! Addresses (C.S0015 3.4.3.3 and 4.5.15) and subaddresses (3.4.3.4).

use std::fmt;

use super::bits::{BitReader, BitWriter};
use crate::pdu::{redact, EncodeError, Number};

/// What DTMF codes 0 to 15 stand for (C.S0005 table 2.7.1.3.2.4-4). Some networks send 0 for `0`.
const DTMF: &[u8; 16] = b"01234567890*#ABC";

const INTERNATIONAL: u8 = 1;
/// Among the types of data network address.
const EMAIL: u8 = 2;
const E164: u8 = 1;

/// A sender, recipient or call-back number. `Display` shows all of it; `Debug` redacts it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Address {
    /// DIGIT_MODE: 8-bit characters, not DTMF codes.
    pub eight_bit: bool,
    /// NUMBER_MODE: a data network address, not a telephone number.
    pub data_network: bool,
    /// NUMBER_TYPE; on the air only with 8-bit characters.
    pub number_type: u8,
    /// NUMBER_PLAN; on the air only for an 8-bit telephone number.
    pub number_plan: u8,
    /// A DTMF code or a character in each byte.
    pub digits: Vec<u8>,
}

impl Address {
    /// An Internet e-mail address.
    pub fn email(address: &str) -> Address {
        let digits = address.as_bytes().to_vec();
        Address { eight_bit: true, data_network: true, number_type: EMAIL, number_plan: 0, digits }
    }

    /// The address, with `+` before an international number.
    pub fn text(&self) -> String {
        let characters = self.characters();
        let international = !self.data_network && self.number_type == INTERNATIONAL;
        let plus = international && characters.first().is_some_and(|&first| first != b'+');
        plus.then_some('+').into_iter().chain(characters.into_iter().map(char::from)).collect()
    }

    /// The digits as characters, whatever the digit mode.
    pub fn characters(&self) -> Vec<u8> {
        let character = |&code: &u8| match self.eight_bit {
            true => code,
            false => DTMF.get(usize::from(code)).copied().unwrap_or(b' '),
        };
        self.digits.iter().map(character).collect()
    }

    /// The inverse of [`Address::characters`].
    pub(super) fn with_characters(self, characters: &[u8]) -> Address {
        let code = |character: &u8| match self.eight_bit {
            true => *character,
            false => DTMF.iter().rposition(|known| known == character).unwrap_or(0) as u8,
        };
        Address { digits: characters.iter().map(code).collect(), ..self }
    }

    /// A call-back number has no NUMBER_MODE.
    pub(super) fn read(bits: &mut BitReader, has_number_mode: bool) -> Option<Address> {
        let eight_bit = bits.flag()?;
        let data_network = has_number_mode && bits.flag()?;
        let number_type = if eight_bit { bits.read(3)? } else { 0 };
        let number_plan = if eight_bit && !data_network { bits.read(4)? } else { 0 };
        let count = bits.read(8)?;
        let digits = bits.fields(count, if eight_bit { 8 } else { 4 })?;
        Some(Address { eight_bit, data_network, number_type, number_plan, digits })
    }

    pub(super) fn encode(&self, has_number_mode: bool) -> Result<Vec<u8>, EncodeError> {
        let count = EncodeError::check("an address", self.digits.len(), u8::MAX.into())?;
        let mut bits = BitWriter::default();
        bits.write(1, self.eight_bit);
        if has_number_mode {
            bits.write(1, self.data_network);
        }
        if self.eight_bit {
            bits.write(3, self.number_type);
        }
        if self.eight_bit && !(has_number_mode && self.data_network) {
            bits.write(4, self.number_plan);
        }
        Ok(bits.write(8, count).fields(if self.eight_bit { 8 } else { 4 }, &self.digits).finish())
    }

    pub(super) fn describe(&self) -> String {
        let (kind, plan) = (self.number_type, self.number_plan);
        match (self.eight_bit, self.data_network) {
            (false, _) => format!("{self} (DTMF digits)"),
            (true, false) => format!("{self} (8-bit, number type {kind}, plan {plan})"),
            (true, true) => format!("{self} (data network address, type {kind})"),
        }
    }
}

impl From<&Number> for Address {
    /// DTMF codes, unless the number is international: only 8-bit addresses have a type.
    fn from(number: &Number) -> Address {
        let keys: Vec<u8> = number.as_str().bytes().filter(|&key| key != b'+').collect();
        let mut address = Address::default();
        if number.as_str().contains('+') {
            (address.eight_bit, address.number_type, address.number_plan) =
                (true, INTERNATIONAL, E164);
        }
        address.with_characters(&keys)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text())
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&redact(&self.text()))
    }
}

/// An extension behind an address.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Subaddress {
    /// 0 for NSAP, 1 for user-specified.
    pub kind: u8,
    /// Whether only half of the last octet is used.
    pub odd: bool,
    /// The subaddress.
    pub octets: Vec<u8>,
}

impl Subaddress {
    pub(super) fn read(bits: &mut BitReader) -> Option<Subaddress> {
        let (kind, odd, count) = (bits.read(3)?, bits.flag()?, bits.read(8)?);
        Some(Subaddress { kind, odd, octets: bits.fields(count, 8)? })
    }

    pub(super) fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        let count = EncodeError::check("a subaddress", self.octets.len(), u8::MAX.into())?;
        let mut bits = BitWriter::default();
        bits.write(3, self.kind).write(1, self.odd).write(8, count).fields(8, &self.octets);
        Ok(bits.finish())
    }
}
