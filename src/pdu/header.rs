//! The user data header (TS 23.040 9.2.3.24), which 3GPP2 borrows.

use std::fmt;

use super::buffer::Buffer;
use super::reader::counted;
use super::{Language, Tables};

const CONCAT_8: u8 = 0x00;
const WAITING: u8 = 0x01;
const PORTS_8: u8 = 0x04;
const PORTS_16: u8 = 0x05;
const CONCAT_16: u8 = 0x08;
const SINGLE_SHIFT: u8 = 0x24;
const LOCKING_SHIFT: u8 = 0x25;

/// The width of a reference or of a pair of ports.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Width {
    /// One octet.
    Eight,
    /// Two octets.
    Sixteen,
}

impl Width {
    /// 8 or 16.
    pub fn bits(self) -> u8 {
        match self {
            Width::Eight => 8,
            Width::Sixteen => 16,
        }
    }
}

/// A part's place in a longer message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Concat {
    /// The same in every part.
    pub reference: u16,
    /// The width of the reference.
    pub width: Width,
    /// How many parts there are.
    pub total: u8,
    /// Which this is, from 1.
    pub seq: u8,
}

impl Concat {
    /// An element that is not is ignored (9.2.3.24.1).
    fn is_valid(self) -> bool {
        (1..=self.total).contains(&self.seq)
    }
}

/// Application port addressing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ports {
    /// The receiver's port.
    pub destination: u16,
    /// The sender's port.
    pub source: u16,
    /// The width of each.
    pub width: Width,
}

/// News of the voice mailbox.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Voicemail {
    /// How many messages wait: 0 clears the indicator, and `None` is some unknown number.
    pub count: Option<u8>,
    /// Whether the SMS has done its work once the indicator is set, and is not to be shown.
    pub discard: bool,
}

/// What a header says that bears on handling a message. Other elements are stepped over.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Header {
    /// Concatenation.
    pub concat: Option<Concat>,
    /// Application ports.
    pub ports: Option<Ports>,
    /// National language tables.
    pub tables: Tables,
    /// The special message indication for voicemail.
    pub voicemail: Option<Voicemail>,
}

impl Header {
    /// Reads the elements that follow TP-UDHL. Of repeated ones the last counts.
    #[inline]
    pub fn decode(elements: &[u8]) -> Header {
        let mut header = Header::default();
        for (element, _) in Element::all(elements) {
            match element {
                Element::Concat(concat) if concat.is_valid() => header.concat = Some(concat),
                Element::Ports(ports) => header.ports = Some(ports),
                Element::SingleShift(language) => header.tables.single = language,
                Element::LockingShift(language) => header.tables.locking = language,
                Element::Waiting { kind: 0, store, count } => {
                    header.voicemail = Some(Voicemail { count: Some(count), discard: !store });
                }
                _ => {}
            }
        }
        header
    }

    /// TP-UDHL and the elements, in Android's order; nothing if there are none.
    #[inline]
    pub(super) fn encode(&self) -> Buffer<24> {
        let mut out = Buffer::new();
        let Some(length) = self.octets().checked_sub(1) else { return out };
        out.append(&[length as u8]);
        if let Some(Concat { reference, width, total, seq }) = self.concat {
            let [high, low] = reference.to_be_bytes();
            match width {
                Width::Eight => out.append(&[CONCAT_8, 3, low, total, seq]),
                Width::Sixteen => out.append(&[CONCAT_16, 4, high, low, total, seq]),
            }
        }
        if let Some(Ports { destination, source, width }) = self.ports {
            let (to, from) = (destination.to_be_bytes(), source.to_be_bytes());
            match width {
                Width::Eight => out.append(&[PORTS_8, 2, to[1], from[1]]),
                Width::Sixteen => out.append(&[PORTS_16, 4, to[0], to[1], from[0], from[1]]),
            }
        }
        if self.tables.single != Language::DEFAULT {
            out.append(&[SINGLE_SHIFT, 1, self.tables.single.id()]);
        }
        if self.tables.locking != Language::DEFAULT {
            out.append(&[LOCKING_SHIFT, 1, self.tables.locking.id()]);
        }
        if let Some(Voicemail { count, discard }) = self.voicemail {
            out.append(&[WAITING, 2, u8::from(!discard) << 7, count.unwrap_or(u8::MAX)]);
        }
        out
    }

    /// The size on the air, TP-UDHL included; 0 if there are no elements.
    #[inline]
    pub(super) fn octets(&self) -> usize {
        let octets = |width: Width| usize::from(width.bits() / 8);
        let table = |language| if language == Language::DEFAULT { 0 } else { 3 };
        let elements = self.concat.map_or(0, |concat| 4 + octets(concat.width))
            + self.ports.map_or(0, |ports| 2 + 2 * octets(ports.width))
            + table(self.tables.single)
            + table(self.tables.locking)
            + self.voicemail.map_or(0, |_| 4);
        elements + usize::from(elements > 0)
    }
}

/// One information element.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Element {
    Concat(Concat),
    Ports(Ports),
    SingleShift(Language),
    LockingShift(Language),
    Waiting {
        kind: u8,
        store: bool,
        count: u8,
    },
    /// Of another kind, the wrong length or a reserved language.
    Other(u8),
}

impl Element {
    /// Each whole element of a header, with its size.
    #[inline]
    pub fn all(mut rest: &[u8]) -> impl Iterator<Item = (Element, usize)> + '_ {
        std::iter::from_fn(move || {
            let (&[id, length], tail) = rest.split_first_chunk()?;
            let data = tail.get(..usize::from(length))?;
            rest = &tail[data.len()..];
            Some((Element::decode(id, data).unwrap_or(Element::Other(id)), data.len() + 2))
        })
    }

    #[inline]
    fn decode(id: u8, data: &[u8]) -> Option<Element> {
        let word = |high, low| u16::from_be_bytes([high, low]);
        let concat = |reference, width, total, seq| Concat { reference, width, total, seq };
        let ports = |destination, source, width| Ports { destination, source, width };
        Some(match (id, data) {
            (CONCAT_8, &[r, n, i]) => Element::Concat(concat(r.into(), Width::Eight, n, i)),
            (CONCAT_16, &[a, b, n, i]) => Element::Concat(concat(word(a, b), Width::Sixteen, n, i)),
            (PORTS_8, &[to, from]) => Element::Ports(ports(to.into(), from.into(), Width::Eight)),
            (PORTS_16, &[a, b, c, d]) => {
                Element::Ports(ports(word(a, b), word(c, d), Width::Sixteen))
            }
            (SINGLE_SHIFT, &[id]) => Element::SingleShift(Language::from_id(id)?),
            (LOCKING_SHIFT, &[id]) => Element::LockingShift(Language::from_id(id)?),
            (WAITING, &[kind, count]) => {
                Element::Waiting { kind: kind & 0x7F, store: kind & 0x80 != 0, count }
            }
            _ => return None,
        })
    }
}

/// What a two-bit indication type is about (TS 23.038 4, TS 23.040 9.2.3.24.2).
pub(super) fn waiting_kind(bits: u8) -> &'static str {
    ["voicemail", "fax", "e-mail", "other"][usize::from(bits & 3)]
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Element::Concat(concat @ Concat { reference, width, total, seq }) => {
                write!(f, "part {seq} of {total}, {}-bit reference {reference}", width.bits())?;
                f.write_str(if concat.is_valid() { "" } else { " (impossible, so ignored)" })
            }
            Element::Ports(Ports { destination, source, width }) => {
                write!(f, "to port {destination} from port {source} ({}-bit)", width.bits())
            }
            Element::SingleShift(language) => write!(f, "single shift table: {}", language.name()),
            Element::LockingShift(language) => {
                write!(f, "locking shift table: {}", language.name())
            }
            Element::Waiting { kind, store, count } => {
                let fate = if store { "store" } else { "discard" };
                let messages = counted(count, &format!("{} message", waiting_kind(kind)));
                write!(f, "{messages} waiting; {fate} this one")
            }
            Element::Other(id) => {
                let name = match id {
                    0x06 => "SMSC control parameters",
                    0x07 => "header source indicator",
                    0x09 => "wireless control message protocol",
                    0x0A => "EMS text formatting",
                    0x0B..=0x1A => "EMS object",
                    0x20 => "e-mail header",
                    0x21 => "hyperlink",
                    0x22 => "reply address",
                    0x23 => "enhanced voicemail",
                    0x70..=0x7F => "SIM toolkit security header",
                    _ => "unknown or malformed",
                };
                write!(f, "element 0x{id:02X}, {name}: stepped over")
            }
        }
    }
}
