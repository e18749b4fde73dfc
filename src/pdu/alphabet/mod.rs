//! The GSM 7-bit alphabets of TS 23.038: their tables, and the packing of septets into octets.
//!
//! This folder uses only the list of languages.

mod locking;
pub(super) mod packing;
mod single;

use super::{Language, Languages};

/// Says that the next septet is from the single shift table.
pub(super) const ESCAPE: u8 = 0x1B;

/// Marks a unit that a table lacks.
const ABSENT: u8 = 0x80;

/// A slot for each unit up to the end of the Malayalam block, then `€`, `∞` and all the rest.
const DIRECT_SLOTS: usize = 0x0D80;
type Inverse = [u8; DIRECT_SLOTS + 3];

static LOCKING: [[u16; 128]; 14] = with_spaces(locking::TABLES);
static SINGLE: [[u16; 128]; 14] = single::TABLES;
static FROM_LOCKING: [Inverse; 14] = invert(&locking::TABLES);
static FROM_SINGLE: [Inverse; 14] = invert(&single::TABLES);

/// The pair of tables that a part's septets are in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Tables {
    /// Takes the place of the default alphabet.
    pub locking: Language,
    /// Takes the place of the extension table.
    pub single: Language,
}

impl Tables {
    /// The default alphabet and its extension table.
    pub const DEFAULT: Tables = Tables { locking: Language::DEFAULT, single: Language::DEFAULT };

    /// Every pair that `languages` allows, the default pair first.
    #[inline]
    pub(super) fn allowed_by(languages: Languages) -> impl Iterator<Item = Tables> {
        languages.pairs().map(|(locking, single)| Tables { locking, single })
    }

    #[inline]
    fn inverses(self) -> (&'static Inverse, &'static Inverse) {
        (&FROM_LOCKING[usize::from(self.locking.id())], &FROM_SINGLE[usize::from(self.single.id())])
    }

    /// How many of `units`, from the first, these tables can put in `room` septets, and how many
    /// septets those take.
    #[inline]
    pub(super) fn fit(self, units: &[u16], room: usize) -> (usize, usize) {
        let (locking, single) = self.inverses();
        let mut septets = 0;
        for (count, &unit) in units.iter().enumerate() {
            let cost = match find(locking, unit) {
                ABSENT if find(single, unit) == ABSENT => return (count, septets),
                ABSENT => 2,
                _ => 1,
            };
            if septets + cost > room {
                return (count, septets);
            }
            septets += cost;
        }
        (units.len(), septets)
    }

    /// The septets that `units` take, if these tables have them all.
    #[inline]
    pub(super) fn measure(self, units: &[u16]) -> Option<usize> {
        let (count, septets) = self.fit(units, usize::MAX);
        (count == units.len()).then_some(septets)
    }

    /// Writes `units` as septets and counts those, unless one is lacking or there is no room.
    #[inline]
    pub(super) fn encode(self, units: &[u16], septets: &mut [u8]) -> Option<usize> {
        let (locking, single) = self.inverses();
        let mut count = 0;
        for &unit in units {
            let mut septet = find(locking, unit);
            if septet == ABSENT {
                septet = Some(find(single, unit)).filter(|&septet| septet != ABSENT)?;
                *septets.get_mut(count)? = ESCAPE;
                count += 1;
            }
            *septets.get_mut(count)? = septet;
            count += 1;
        }
        Some(count)
    }

    /// Appends the text of `septets`. `escaped` says that the septet before them was an escape;
    /// the result says the same of their last.
    #[inline]
    pub(super) fn decode(self, septets: &[u8], mut escaped: bool, units: &mut Vec<u16>) -> bool {
        let locking = &LOCKING[usize::from(self.locking.id())];
        let plain = |septet: u8| locking[usize::from(septet & 0x7F)];
        if !escaped && !septets.iter().fold(false, |found, &septet| found | (septet == ESCAPE)) {
            units.extend(septets.iter().map(|&septet| plain(septet)));
            return false;
        }
        let single = &SINGLE[usize::from(self.single.id())];
        for &septet in septets {
            match (std::mem::take(&mut escaped), single[usize::from(septet & 0x7F)]) {
                (false, _) if septet == ESCAPE => escaped = true,
                // What the shift table lacks is shown from the main one (6.2.1.1).
                (false, _) | (true, 0) => units.push(plain(septet)),
                (true, shifted) => units.push(shifted),
            }
        }
        escaped
    }
}

/// The septet for `unit`, or [`ABSENT`].
#[inline]
fn find(table: &Inverse, unit: u16) -> u8 {
    #[cold]
    fn beyond(table: &Inverse, unit: u16) -> u8 {
        table[slot(unit)]
    }
    table[..DIRECT_SLOTS].get(usize::from(unit)).copied().unwrap_or_else(|| beyond(table, unit))
}

const fn slot(unit: u16) -> usize {
    match unit as usize {
        direct if direct < DIRECT_SLOTS => direct,
        0x20AC => DIRECT_SLOTS,
        0x221E => DIRECT_SLOTS + 1,
        _ => DIRECT_SLOTS + 2,
    }
}

/// Septets that have no character, a second escape among them, are shown as spaces.
const fn with_spaces(mut tables: [[u16; 128]; 14]) -> [[u16; 128]; 14] {
    let mut at = 0;
    while at < 14 * 128 {
        if tables[at / 128][at % 128] == 0 {
            tables[at / 128][at % 128] = b' ' as u16;
        }
        at += 1;
    }
    tables
}

/// Where a table has a character twice, the later septet is sent, as on Android.
const fn invert(tables: &[[u16; 128]; 14]) -> [Inverse; 14] {
    let mut inverses = [[ABSENT; DIRECT_SLOTS + 3]; 14];
    let mut at = 0;
    while at < 14 * 128 {
        let unit = tables[at / 128][at % 128];
        if unit != 0 {
            assert!(slot(unit) != slot(u16::MAX), "a table has a unit with no slot");
            inverses[at / 128][slot(unit)] = (at % 128) as u8;
        }
        at += 1;
    }
    inverses
}
