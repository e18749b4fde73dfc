//! The data coding scheme (TS 23.038 4).

use std::fmt;

use crate::pdu::header::waiting_kind;
use crate::pdu::reader::PduReader;
use crate::pdu::{Class, DecodeError, Voicemail};

/// How user data is coded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Alphabet {
    /// Packed septets.
    Gsm7,
    /// Octets.
    Octets,
    /// UCS-2, in practice UTF-16.
    Ucs2,
}

/// TP-DCS.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Dcs(pub u8);

impl Dcs {
    /// The default alphabet, no class.
    pub const GSM7: Dcs = Dcs(0x00);
    /// 8-bit data, no class.
    pub const OCTETS: Dcs = Dcs(0x04);
    /// UCS-2, no class.
    pub const UCS2: Dcs = Dcs(0x08);
    /// Reserved in the standard; Korean networks use it for KS C 5601 text.
    const KOREAN: Dcs = Dcs(0x84);

    /// Reserved codings are the default alphabet, as the standard asks. Compressed and Korean
    /// text are left as octets.
    #[inline]
    pub fn alphabet(self) -> Alphabet {
        match (self.0 >> 4, self.0 >> 2 & 3) {
            _ if self.is_compressed() || self == Dcs::KOREAN => Alphabet::Octets,
            (0..=7, 1) | (0xF, 1 | 3) => Alphabet::Octets,
            (0..=7, 2) | (0xE, _) => Alphabet::Ucs2,
            _ => Alphabet::Gsm7,
        }
    }

    /// The message class, if there is one.
    #[inline]
    pub fn class(self) -> Option<Class> {
        let classes = [Class::Flash, Class::Phone, Class::Sim, Class::Terminal];
        matches!(self.0 >> 4, 1 | 3 | 5 | 7 | 0xF).then_some(classes[usize::from(self.0 & 3)])
    }

    /// Whether the text is compressed by TS 23.042.
    #[inline]
    pub fn is_compressed(self) -> bool {
        self.0 & 0xA0 == 0x20
    }

    /// What the message waiting groups say of voicemail.
    pub fn voicemail(self) -> Option<Voicemail> {
        (self.is_waiting_group() && self.0 & 3 == 0).then_some(Voicemail {
            count: (self.0 & 0x08 == 0).then_some(0),
            discard: self.0 >> 4 == 0xC,
        })
    }

    fn is_waiting_group(self) -> bool {
        matches!(self.0 >> 4, 0xC..=0xE)
    }

    #[inline]
    pub(super) fn read(input: &mut PduReader) -> Result<Dcs, DecodeError> {
        let octet = input.octet("TP-DCS")?;
        Ok(input.noted(Dcs(octet)))
    }
}

impl fmt::Display for Dcs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reserved = matches!((self.0 >> 4, self.0 >> 2 & 3), (0..=7, 3) | (8..=0xB, _));
        f.write_str(match self.alphabet() {
            _ if self.is_compressed() => "compressed (TS 23.042), left as octets",
            _ if *self == Dcs::KOREAN => "KS C 5601, left as octets",
            _ if reserved => "reserved, so read as GSM 7-bit",
            Alphabet::Gsm7 => "GSM 7-bit",
            Alphabet::Octets => "8-bit data",
            Alphabet::Ucs2 => "UCS-2",
        })?;
        if let Some(class) = self.class() {
            let place = ["flash", "phone", "SIM", "terminal"][usize::from(class.number())];
            write!(f, ", class {} ({place})", class.number())?;
        }
        if self.0 >> 6 == 1 {
            f.write_str(", deleted once read")?;
        }
        if self.is_waiting_group() {
            let state = if self.0 & 0x08 == 0 { "off" } else { "on" };
            let fate = if self.0 >> 4 == 0xC { "discard" } else { "store" };
            write!(f, ", {} indicator {state}, {fate} the message", waiting_kind(self.0))?;
        }
        Ok(())
    }
}
