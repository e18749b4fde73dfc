//! TP-UD, with the coding scheme and length that give it meaning (TS 23.040 9.2.3.24).

use super::{Alphabet, Dcs};
use crate::pdu::alphabet::packing::{self, octets_in, septets_in};
use crate::pdu::buffer::Buffer;
use crate::pdu::header::Element;
use crate::pdu::payload::{put_utf16_units, utf16_units};
use crate::pdu::reader::{counted, PduReader};
use crate::pdu::{Class, DecodeError, DecodedBody, EncodeError, Header, Payload, Problem, Text};
use crate::pdu::{MAX_OCTETS, MAX_SEPTETS};

/// User data as it is on the air.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UserData {
    dcs: Dcs,
    /// TP-UDL: septets or octets, by the alphabet.
    length: u8,
    /// The header's size with TP-UDHL, or 0. Never more than there are octets.
    header_octets: u8,
    /// Only 140 can be sent, but whatever TP-UDL can count is received.
    octets: Buffer<256>,
}

impl UserData {
    /// No header and no text.
    pub const EMPTY: UserData = UserData::empty(Dcs::GSM7, 0, 0);

    /// Text in septets if the header's tables have all of it, else in UCS-2.
    pub fn text(header: &Header, text: &Text) -> Result<UserData, EncodeError> {
        match UserData::septets(header, text) {
            Err(EncodeError::Unencodable { .. }) => UserData::ucs2(header, text),
            result => result,
        }
    }

    /// Text in the tables that the header names.
    pub fn septets(header: &Header, text: &Text) -> Result<UserData, EncodeError> {
        let mut data = UserData::EMPTY;
        match data.fill_septets(header, text) {
            true => Ok(data),
            false => Err(why_not(header, text.units())),
        }
    }

    /// Text in UTF-16.
    pub fn ucs2(header: &Header, text: &Text) -> Result<UserData, EncodeError> {
        let mut data = UserData::EMPTY;
        data.fill_ucs2(header, text).map(|()| data)
    }

    /// 8-bit data.
    pub fn octets(header: &Header, bytes: &[u8]) -> Result<UserData, EncodeError> {
        let mut data = UserData::EMPTY;
        data.fill_header(Dcs::OCTETS, header, bytes.len())?.copy_from_slice(bytes);
        Ok(data)
    }

    /// Makes empty user data what [`UserData::septets`] gives, or says that it cannot. It is
    /// filled where it lies, because moving it takes longer than encoding a short text.
    #[inline(always)]
    pub(in crate::pdu) fn fill_septets(&mut self, header: &Header, text: &Text) -> bool {
        let header_octets = header.octets();
        let start = septets_in(header_octets);
        let mut septets = [0; MAX_SEPTETS];
        let Some(count) = header.tables.encode(text.units(), &mut septets[start..]) else {
            return false;
        };
        (self.length, self.header_octets) = ((start + count) as u8, header_octets as u8);
        let octets = self.octets.grow(octets_in(start + count));
        packing::pack(&septets, octets);
        // The septets left zero make room for the header and its fill bits.
        if header_octets > 0 {
            octets[..header_octets].copy_from_slice(&header.encode());
        }
        true
    }

    /// The same for [`UserData::ucs2`].
    #[inline]
    pub(in crate::pdu) fn fill_ucs2(
        &mut self,
        header: &Header,
        text: &Text,
    ) -> Result<(), EncodeError> {
        let octets = self.fill_header(Dcs::UCS2, header, text.len() * 2)?;
        put_utf16_units(text.units(), octets);
        Ok(())
    }

    /// Puts the header in, and lends the `count` octets after it.
    #[inline(always)]
    fn fill_header(
        &mut self,
        dcs: Dcs,
        header: &Header,
        count: usize,
    ) -> Result<&mut [u8], EncodeError> {
        let header_octets = header.octets();
        EncodeError::check_part(count, MAX_OCTETS - header_octets, "octets")?;
        (self.dcs, self.header_octets) = (dcs, header_octets as u8);
        self.length = (header_octets + count) as u8;
        if header_octets > 0 {
            self.octets.append(&header.encode());
        }
        Ok(self.octets.grow(count))
    }

    /// The same under another coding scheme, unless that names another alphabet.
    pub fn with_dcs(self, dcs: Dcs) -> Option<UserData> {
        (dcs.alphabet() == self.dcs.alphabet()).then_some(UserData { dcs, ..self })
    }

    /// The same with a message class, in the general coding group.
    #[must_use]
    pub fn with_class(self, class: Class) -> UserData {
        let Dcs(alphabet) = match self.dcs.alphabet() {
            Alphabet::Gsm7 => Dcs::GSM7,
            Alphabet::Octets => Dcs::OCTETS,
            Alphabet::Ucs2 => Dcs::UCS2,
        };
        UserData { dcs: Dcs(0x10 | alphabet | class.number()), ..self }
    }

    /// TP-DCS.
    pub fn dcs(&self) -> Dcs {
        self.dcs
    }

    /// What the header says; the default if there is none.
    #[inline]
    pub fn header(&self) -> Header {
        Header::decode(self.octets.get(1..self.header_octets.into()).unwrap_or_default())
    }

    /// What follows the header, ready to be joined with other parts.
    pub fn payload(&self) -> Payload {
        match self.dcs.alphabet() {
            Alphabet::Gsm7 => {
                let header_octets = self.header_octets.into();
                Payload::unpack(&self.octets, self.length, header_octets, self.header().tables)
            }
            Alphabet::Ucs2 => Payload::Ucs2(self.after_header().to_vec()),
            Alphabet::Octets => Payload::Octets(self.after_header().to_vec()),
        }
    }

    /// What follows the header, decoded on its own.
    #[inline]
    pub fn body(&self) -> DecodedBody {
        let units = match self.dcs.alphabet() {
            Alphabet::Gsm7 => {
                let septets = packing::unpack(&self.octets);
                let range = septets_in(self.header_octets.into())..usize::from(self.length);
                let mut units = Vec::with_capacity(range.len());
                let septets = septets.get(range).unwrap_or_default();
                self.header().tables.decode(septets, false, &mut units);
                units
            }
            Alphabet::Ucs2 => utf16_units(self.after_header()),
            Alphabet::Octets => return DecodedBody::Data(self.after_header().to_vec()),
        };
        DecodedBody::Text(units.into())
    }

    /// TP-UDL and TP-UD.
    pub(in crate::pdu) fn raw(&self) -> (u8, &[u8]) {
        (self.length, &self.octets)
    }

    pub(super) fn has_header(&self) -> bool {
        self.header_octets > 0
    }

    #[inline]
    pub(super) const fn empty(dcs: Dcs, length: usize, header_octets: usize) -> UserData {
        let (length, header_octets) = (length as u8, header_octets as u8);
        UserData { dcs, length, header_octets, octets: Buffer::new() }
    }

    fn after_header(&self) -> &[u8] {
        &self.octets[self.header_octets.into()..]
    }

    #[inline]
    pub(super) fn read(
        input: &mut PduReader,
        dcs: Dcs,
        has_header: bool,
    ) -> Result<UserData, DecodeError> {
        let length = usize::from(input.octet("TP-UDL")?);
        let (count, unit) = match dcs.alphabet() {
            Alphabet::Gsm7 => (octets_in(length), "septet"),
            Alphabet::Octets | Alphabet::Ucs2 => (length, "octet"),
        };
        input.note(|| counted(length, unit));
        let octets = input.peek("TP-UD", count)?;
        let header_octets = match octets.first() {
            Some(&udhl) if has_header => usize::from(udhl) + 1,
            _ => 0,
        };
        if header_octets > count {
            let problem = Problem::TooLong { length: header_octets - 1, limit: count - 1 };
            return Err(input.error("TP-UDHL", problem));
        }
        if input.is_explaining() && header_octets > 0 {
            explain_header(&mut input.section("TP-UDH", header_octets)?)?;
            input.take("TP-UD", count - header_octets)?;
        } else {
            input.take("TP-UD", count)?;
        }
        let mut data = UserData::empty(dcs, length, header_octets);
        data.octets.append(octets);
        Ok(data)
    }

    #[inline]
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.push(self.length);
        out.extend_from_slice(&self.octets);
    }
}

/// Why `units` did not go into septets after `header`.
fn why_not(header: &Header, units: &[u16]) -> EncodeError {
    let limit = MAX_SEPTETS - septets_in(header.octets());
    match header.tables.fit(units, usize::MAX) {
        (count, _) if count < units.len() => EncodeError::unencodable("GSM 7-bit", &units[count..]),
        (_, length) => EncodeError::PartTooLong { part: 1, length, limit, unit: "septets" },
    }
}

fn explain_header(input: &mut PduReader) -> Result<(), DecodeError> {
    let length = input.octet("TP-UDHL")?;
    input.note(|| counted(length, "octet") + " of header");
    for (element, size) in Element::all(input.rest()) {
        input.take("header element", size)?;
        input.noted(element);
    }
    input.ignore_rest();
    Ok(())
}
