//! The User Data subparameter (C.S0015 4.5.2) and its encodings (C.R1001 9.1).

use std::fmt;

use super::bits::{BitReader, BitWriter};
use crate::pdu::alphabet::packing::{octets_in, septets_in};
use crate::pdu::gsm::{self, Alphabet, Dcs};
use crate::pdu::{EncodeError, Header, Payload, Text, MAX_OCTETS, MAX_SEPTETS};

/// The IS-91 message types that are not plain text.
const IS91_VOICEMAIL: u8 = 0x82;
const IS91_CALLER: u8 = 0x84;

/// MSG_ENCODING, with MESSAGE_TYPE where it has one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// Unspecified octets.
    Octet,
    /// An IS-91 extended protocol message of this type.
    Is91(u8),
    /// 7-bit ASCII.
    Ascii,
    /// IA5, read as ASCII.
    Ia5,
    /// UTF-16.
    Unicode,
    /// Shift-JIS, left as octets.
    ShiftJis,
    /// KS X 1001, left as octets.
    Korean,
    /// ISO 8859-8.
    LatinHebrew,
    /// ISO 8859-1.
    Latin,
    /// The GSM 7-bit alphabet, packed as in 3GPP.
    Gsm7,
    /// Whatever this 3GPP coding scheme says.
    GsmDcs(Dcs),
    /// A reserved value, left as octets.
    Reserved(u8),
}

impl Encoding {
    /// A short name, such as `ascii7`.
    pub fn name(self) -> &'static str {
        self.code_and_name().1
    }

    pub(super) fn code(self) -> u8 {
        self.code_and_name().0
    }

    fn code_and_name(self) -> (u8, &'static str) {
        match self {
            Encoding::Octet => (0, "octet"),
            Encoding::Is91(_) => (1, "is91"),
            Encoding::Ascii => (2, "ascii7"),
            Encoding::Ia5 => (3, "ia5"),
            Encoding::Unicode => (4, "ucs2"),
            Encoding::ShiftJis => (5, "shift_jis"),
            Encoding::Korean => (6, "korean"),
            Encoding::LatinHebrew => (7, "latin_hebrew"),
            Encoding::Latin => (8, "latin"),
            Encoding::Gsm7 => (9, "gsm7"),
            Encoding::GsmDcs(_) => (10, "gsm_dcs"),
            Encoding::Reserved(code) => (code, "reserved"),
        }
    }

    pub(super) fn read(bits: &mut BitReader) -> Option<Encoding> {
        Some(match bits.read(5)? {
            0 => Encoding::Octet,
            1 => Encoding::Is91(bits.read(8)?),
            2 => Encoding::Ascii,
            3 => Encoding::Ia5,
            4 => Encoding::Unicode,
            5 => Encoding::ShiftJis,
            6 => Encoding::Korean,
            7 => Encoding::LatinHebrew,
            8 => Encoding::Latin,
            9 => Encoding::Gsm7,
            10 => Encoding::GsmDcs(Dcs(bits.read(8)?)),
            code => Encoding::Reserved(code),
        })
    }

    pub(super) fn write(self, bits: &mut BitWriter) {
        bits.write(5, self.code());
        if let Encoding::Is91(kind) | Encoding::GsmDcs(Dcs(kind)) = self {
            bits.write(8, kind);
        }
    }

    /// A 3GPP coding scheme is read as the encoding that it amounts to.
    fn resolved(self) -> Encoding {
        match self {
            Encoding::GsmDcs(dcs) => match dcs.alphabet() {
                Alphabet::Gsm7 => Encoding::Gsm7,
                Alphabet::Octets => Encoding::Octet,
                Alphabet::Ucs2 => Encoding::Unicode,
            },
            other => other,
        }
    }

    /// The bits that `fields` characters take.
    fn bits(self, fields: u8) -> usize {
        let fields = usize::from(fields);
        match self.resolved() {
            Encoding::Is91(IS91_CALLER) => fields * 4,
            Encoding::Is91(_) => fields * 6,
            Encoding::Ascii | Encoding::Ia5 => fields * 7,
            // Septets are packed from the low bit, so the last octet is needed whole.
            Encoding::Gsm7 => octets_in(fields) * 8,
            Encoding::Unicode => fields * 16,
            _ => fields * 8,
        }
    }
}

/// User data as it is on the air.
#[derive(Clone, PartialEq, Eq)]
pub struct UserData {
    encoding: Encoding,
    /// HEADER_IND, which travels in the Message Identifier.
    pub(super) has_header: bool,
    /// NUM_FIELDS: characters, those that the header covers among them.
    fields: u8,
    /// The characters, moved to start on an octet.
    octets: Vec<u8>,
}

/// Whether 7-bit ASCII has all of `units`. Receivers show other controls as spaces.
pub(in crate::pdu) fn is_ascii(units: &[u16]) -> bool {
    units.iter().all(|unit| matches!(unit, 0x20..=0x7E | 0x0A | 0x0D))
}

impl UserData {
    /// Text in 7-bit ASCII.
    pub fn ascii(header: &Header, text: &Text) -> Result<UserData, EncodeError> {
        if let Some(at) = text.units().iter().position(|&unit| !is_ascii(&[unit])) {
            return Err(EncodeError::unencodable("7-bit ASCII", &text.units()[at..]));
        }
        let head = header.encode();
        let start = septets_in(head.len());
        EncodeError::check_part(text.len(), MAX_SEPTETS - start, "septets")?;
        let mut bits = BitWriter::default();
        bits.aligned(start * 7, &[&*head, &[0]].concat());
        text.units().iter().fold(&mut bits, |bits, &unit| bits.write(7, unit as u8));
        Ok(UserData::new(Encoding::Ascii, header, start + text.len(), bits.finish()))
    }

    /// Text in the GSM 7-bit alphabet.
    pub fn septets(header: &Header, text: &Text) -> Result<UserData, EncodeError> {
        let packed = gsm::UserData::septets(header, text)?;
        let (septets, octets) = packed.raw();
        Ok(UserData::new(Encoding::Gsm7, header, septets.into(), octets.to_vec()))
    }

    /// Text in UTF-16.
    pub fn unicode(header: &Header, text: &Text) -> Result<UserData, EncodeError> {
        let mut octets = header.encode().to_vec();
        octets.resize(octets.len().next_multiple_of(2), 0);
        EncodeError::check_part(text.len() * 2, MAX_OCTETS - octets.len(), "octets")?;
        octets.extend(text.units().iter().flat_map(|unit| unit.to_be_bytes()));
        Ok(UserData::new(Encoding::Unicode, header, octets.len() / 2, octets))
    }

    /// Text in ISO 8859-1.
    pub fn latin(header: &Header, text: &Text) -> Result<UserData, EncodeError> {
        if let Some(at) = text.units().iter().position(|&unit| unit > 0xFF) {
            return Err(EncodeError::unencodable("Latin-1", &text.units()[at..]));
        }
        let octets: Vec<u8> = text.units().iter().map(|&unit| unit as u8).collect();
        Ok(UserData { encoding: Encoding::Latin, ..UserData::octets(header, &octets)? })
    }

    /// Text in IA5, whose reference version is ASCII.
    pub fn ia5(header: &Header, text: &Text) -> Result<UserData, EncodeError> {
        Ok(UserData { encoding: Encoding::Ia5, ..UserData::ascii(header, text)? })
    }

    /// Binary data.
    pub fn octets(header: &Header, bytes: &[u8]) -> Result<UserData, EncodeError> {
        let head = header.encode();
        EncodeError::check_part(bytes.len(), MAX_OCTETS - head.len(), "octets")?;
        let octets = [&*head, bytes].concat();
        Ok(UserData::new(Encoding::Octet, header, octets.len(), octets))
    }

    fn new(encoding: Encoding, header: &Header, fields: usize, octets: Vec<u8>) -> UserData {
        UserData { encoding, has_header: header.octets() > 0, fields: fields as u8, octets }
    }

    /// MSG_ENCODING.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// NUM_FIELDS.
    pub fn num_fields(&self) -> u8 {
        self.fields
    }

    /// What the header says; the default if there is none.
    pub fn header(&self) -> Header {
        Header::decode(self.header_elements())
    }

    pub(super) fn header_elements(&self) -> &[u8] {
        self.octets.get(1..self.header_octets()).unwrap_or_default()
    }

    fn header_octets(&self) -> usize {
        let length = self.octets.first().filter(|_| self.has_header);
        length.map_or(0, |&length| usize::from(length) + 1)
    }

    /// The octets after the header, whatever their encoding.
    pub fn after_header(&self) -> &[u8] {
        self.octets.get(self.header_octets()..).unwrap_or_default()
    }

    /// What follows the header and its fill bits, ready to be joined with other parts.
    pub fn payload(&self) -> Payload {
        let (skip, rest) = (self.header_octets(), self.after_header());
        let text = |bytes: &[u8], unit: fn(u8) -> u16| {
            Payload::Text(bytes.iter().copied().map(unit).collect::<Vec<_>>().into())
        };
        match self.encoding.resolved() {
            Encoding::Gsm7 => {
                Payload::unpack(&self.octets, self.fields, skip, self.header().tables)
            }
            Encoding::Unicode => Payload::Ucs2(match rest {
                _ if skip % 2 == 0 => rest.to_vec(),
                // Android puts the fill octet after the text instead.
                [0, text @ ..] | [text @ .., _] => text.to_vec(),
                [] => Vec::new(),
            }),
            Encoding::Ascii | Encoding::Ia5 => {
                text(self.characters(7).get(septets_in(skip)..).unwrap_or_default(), u16::from)
            }
            Encoding::Latin => text(rest, u16::from),
            Encoding::LatinHebrew => text(rest, hebrew),
            Encoding::Is91(IS91_CALLER) => text(&[], u16::from),
            // After the count and the priority mark.
            Encoding::Is91(IS91_VOICEMAIL) => {
                text(self.characters(6).get(3..).unwrap_or_default(), is91)
            }
            Encoding::Is91(_) => text(&self.characters(6), is91),
            _ => Payload::Octets(rest.to_vec()),
        }
    }

    /// The DTMF codes of an IS-91 caller's number.
    pub(super) fn is91_caller(&self) -> Option<Vec<u8>> {
        (self.encoding == Encoding::Is91(IS91_CALLER)).then(|| self.characters(4))
    }

    /// The count in an IS-91 voicemail notice.
    pub(super) fn is91_message_count(&self) -> Option<u8> {
        let digit = |code: &u8| char::from(code + 0x20).to_digit(10);
        match (self.encoding, self.characters(6).as_slice()) {
            (Encoding::Is91(IS91_VOICEMAIL), [tens, ones, ..]) => {
                Some((digit(tens)? * 10 + digit(ones)?) as u8)
            }
            _ => None,
        }
    }

    fn characters(&self, width: usize) -> Vec<u8> {
        let mut bits = BitReader::new(&self.octets);
        (0..self.fields).map_while(|_| bits.read(width)).collect()
    }

    /// Reads NUM_FIELDS and the characters. Networks overstate the count, so what is there is kept.
    pub(super) fn read(bits: &mut BitReader, encoding: Encoding) -> Option<UserData> {
        let claimed = bits.read(8)?;
        let fields = (0..=claimed).rev().find(|&count| encoding.bits(count) <= bits.bits_left())?;
        let octets = bits.aligned(encoding.bits(fields));
        Some(UserData { encoding, has_header: false, fields, octets })
    }

    /// Writes NUM_FIELDS and the characters.
    pub(super) fn write(&self, bits: &mut BitWriter) {
        bits.write(8, self.fields).aligned(self.encoding.bits(self.fields), &self.octets);
    }
}

fn is91(code: u8) -> u16 {
    u16::from(code) + 0x20
}

/// ISO 8859-8.
fn hebrew(octet: u8) -> u16 {
    match octet {
        0xAA => 0x00D7,
        0xBA => 0x00F7,
        0xDF => 0x2017,
        0xE0..=0xFA => 0x05D0 + u16::from(octet - 0xE0),
        0xFD => 0x200E,
        0xFE => 0x200F,
        0xA1 | 0xBF..=0xFF => 0xFFFD,
        _ => octet.into(),
    }
}

impl fmt::Debug for UserData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} fields of {}", self.fields, self.encoding.name())
    }
}
