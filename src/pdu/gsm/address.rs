//! Address fields (TS 23.040 9.1.2.5).

use std::fmt;

use crate::pdu::alphabet::packing;
use crate::pdu::buffer::Buffer;
use crate::pdu::reader::PduReader;
use crate::pdu::{redact, DecodeError, EncodeError, Number, Problem, Tables, Text};

/// The standard allows ten octets of digits, but some centres send longer names.
const MAX_OCTETS: usize = 32;
const MAX_LETTERS: usize = 11;

const UNKNOWN_ISDN: u8 = 0x81;
const INTERNATIONAL_ISDN: u8 = 0x91;
const ALPHANUMERIC: u8 = 0xD0;

/// What semi-octets 0 to 14 stand for (9.1.2.3); 15 is filler.
const SYMBOLS: &[u8; 15] = b"0123456789*#abc";

/// The type of number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NumberType {
    /// As dialled, with any prefixes.
    Unknown,
    /// Starts with a country code.
    International,
    /// Without the trunk prefix.
    National,
    /// A number of the serving network's own.
    NetworkSpecific,
    /// A short form known to the centre.
    Subscriber,
    /// A name in the default alphabet.
    Alphanumeric,
    /// An abbreviated number.
    Abbreviated,
    /// Reserved for extension.
    Reserved,
}

/// A sender, recipient or service centre. `Display` shows all of it; `Debug` redacts it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Address {
    type_octet: u8,
    semi_octets: u8,
    octets: Buffer<MAX_OCTETS>,
}

impl Address {
    /// A name of up to 11 septets.
    pub fn alphanumeric(name: &str) -> Result<Address, EncodeError> {
        const FIELD: &str = "an alphanumeric address";
        let name = Text::from(name);
        let (count, length) = Tables::DEFAULT.fit(name.units(), usize::MAX);
        if count < name.len() {
            return Err(EncodeError::unencodable(FIELD, &name.units()[count..]));
        }
        EncodeError::check(FIELD, length, MAX_LETTERS)?;
        let (mut septets, mut octets) = ([0; 16], Buffer::new());
        Tables::DEFAULT.encode(name.units(), &mut septets);
        packing::pack(&septets, octets.grow(packing::octets_in(length)));
        Ok(Address {
            type_octet: ALPHANUMERIC,
            semi_octets: (length * 7).div_ceil(4) as u8,
            octets,
        })
    }

    /// A number if `text` is one, else a name.
    pub fn parse(text: &str) -> Result<Address, EncodeError> {
        Number::parse(text).map_or_else(|_| Address::alphanumeric(text), |it| Ok((&it).into()))
    }

    /// The type-of-address octet: type of number and numbering plan.
    pub fn type_octet(&self) -> u8 {
        self.type_octet
    }

    /// The type of number.
    #[inline]
    pub fn number_type(&self) -> NumberType {
        match self.type_octet >> 4 & 7 {
            0 => NumberType::Unknown,
            1 => NumberType::International,
            2 => NumberType::National,
            3 => NumberType::NetworkSpecific,
            4 => NumberType::Subscriber,
            5 => NumberType::Alphanumeric,
            6 => NumberType::Abbreviated,
            _ => NumberType::Reserved,
        }
    }

    /// The name, or the digits with `+` before an international number.
    pub fn text(&self) -> String {
        if self.number_type() == NumberType::Alphanumeric {
            let (septets, mut units) = (packing::unpack(&self.octets), Vec::new());
            let count = usize::from(self.semi_octets) * 4 / 7;
            Tables::DEFAULT.decode(&septets[..count], false, &mut units);
            return String::from_utf16_lossy(&units);
        }
        let count = usize::from(self.semi_octets);
        let mut text = String::with_capacity(count + 1);
        if self.number_type() == NumberType::International && count > 0 {
            text.push('+');
        }
        for semi_octet in self.octets.iter().flat_map(|pair| [pair & 0xF, pair >> 4]).take(count) {
            if let Some(symbol) = SYMBOLS.get(usize::from(semi_octet)) {
                text.push(char::from(symbol & 0x7F));
            }
        }
        // A caller-ID prefix stands before the `+`.
        if text.starts_with("+*31#") || text.starts_with("+#31#") {
            text.remove(0);
            text.insert(4, '+');
        }
        text
    }

    /// Whether this sets or clears the voicemail indicator, if it is such an address (CPHS B.4.2).
    pub(super) fn cphs_voicemail(&self) -> Option<bool> {
        match (self.semi_octets, self.type_octet | 0x80, self.octets.first()) {
            (4, ALPHANUMERIC, Some(0x11)) => Some(true),
            (4, ALPHANUMERIC, Some(0x10)) => Some(false),
            _ => None,
        }
    }

    /// Reads TP-OA, TP-DA or TP-RA, whose length counts semi-octets.
    #[inline]
    pub(super) fn read(input: &mut PduReader, field: &'static str) -> Result<Address, DecodeError> {
        let semi_octets = input.peek(field, 1)?[0];
        Address::read_value(input, field, semi_octets.into())
    }

    /// Reads the SMSC field, whose length counts octets, the type's among them.
    #[inline]
    pub(super) fn read_smsc(input: &mut PduReader) -> Result<Option<Address>, DecodeError> {
        let Some(octets) = input.peek("SMSC", 1)?[0].checked_sub(1) else {
            input.octet("SMSC")?;
            input.note(|| "none given".to_owned());
            return Ok(None);
        };
        let mut address = Address::read_value(input, "SMSC", usize::from(octets) * 2)?;
        if address.octets.last().is_some_and(|last| last >> 4 == 0xF) {
            address.semi_octets -= 1;
        }
        Ok(Some(address))
    }

    #[inline]
    fn read_value(
        input: &mut PduReader,
        field: &'static str,
        digits: usize,
    ) -> Result<Self, DecodeError> {
        if digits > MAX_OCTETS * 2 {
            let problem = Problem::TooLong { length: digits, limit: MAX_OCTETS * 2 };
            return Err(input.error(field, problem));
        }
        let bytes = input.take(field, 2 + digits.div_ceil(2))?;
        let octets = Buffer::holding(&bytes[2..]);
        let address = Address { type_octet: bytes[1], semi_octets: digits as u8, octets };
        input.note(|| address.text());
        input.note(|| address.describe_type());
        Ok(address)
    }

    #[inline]
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&[self.semi_octets, self.type_octet]);
        out.extend_from_slice(&self.octets);
    }

    pub(super) fn to_smsc_field(&self) -> Vec<u8> {
        [&[self.octets.len() as u8 + 1, self.type_octet], &*self.octets].concat()
    }

    fn describe_type(&self) -> String {
        let kind = match self.number_type() {
            NumberType::Unknown => "unknown type",
            NumberType::International => "international",
            NumberType::National => "national",
            NumberType::NetworkSpecific => "network specific",
            NumberType::Subscriber => "subscriber number",
            NumberType::Alphanumeric => return "alphanumeric".to_owned(),
            NumberType::Abbreviated => "abbreviated",
            NumberType::Reserved => "reserved type",
        };
        let plan = match self.type_octet & 0xF {
            0 => "unknown",
            1 => "E.164",
            3 => "X.121",
            4 => "telex",
            5 | 6 => "service centre's",
            8 => "national",
            9 => "private",
            10 => "ERMES",
            _ => "reserved",
        };
        format!("{kind}, {plan} numbering plan")
    }
}

impl From<&Number> for Address {
    #[inline]
    fn from(number: &Number) -> Address {
        let mut joined = Buffer::<MAX_OCTETS>::new();
        let (type_octet, keys) = match number.keys() {
            [b'+', keys @ ..] => (INTERNATIONAL_ISDN, keys),
            // A caller-ID prefix stands before the `+`.
            [a, b, c, d, b'+', keys @ ..] => {
                joined.append(&[*a, *b, *c, *d]);
                joined.append(keys);
                (INTERNATIONAL_ISDN, &*joined)
            }
            keys => (UNKNOWN_ISDN, keys),
        };
        // The low half of a digit is its semi-octet, and so is that of `*`.
        let semi_octet = |key: u8| if key == b'#' { 0xB } else { key & 0xF };
        let mut octets = [0; MAX_OCTETS];
        for (octet, pair) in octets.iter_mut().zip(keys.chunks_exact(2)) {
            *octet = semi_octet(pair[0]) | semi_octet(pair[1]) << 4;
        }
        if let [last] = *keys.chunks_exact(2).remainder() {
            octets[keys.len() / 2] = semi_octet(last) | 0xF0;
        }
        let octets = Buffer::from_array(octets, keys.len().div_ceil(2));
        Address { type_octet, semi_octets: keys.len() as u8, octets }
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
