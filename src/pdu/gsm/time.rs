//! Time stamps (TS 23.040 9.2.3.11) and validity periods (9.2.3.12).

use std::fmt;

use super::first_octet::flag;
use crate::pdu::reader::PduReader;
use crate::pdu::{DecodeError, Timestamp};

/// Two-digit years from this one on are in the twentieth century, as on Android.
const PIVOT_YEAR: u8 = 90;
/// In the zone's octet, whose digits are swapped.
const WEST: u8 = 0x08;
const MAX_ZONE: u8 = 79;

const HOUR: u32 = 60;
const DAY: u32 = 24 * HOUR;
const WEEK: u32 = 7 * DAY;

/// Two digits, the low semi-octet first. One that is not decimal counts as 0 (9.2.3.11).
#[inline]
pub(in crate::pdu) fn from_digits(octet: u8) -> u8 {
    let digit = |semi_octet| if semi_octet > 9 { 0 } else { semi_octet };
    digit(octet & 0xF) * 10 + digit(octet >> 4)
}

pub(in crate::pdu) fn to_digits(value: u8) -> u8 {
    ((value % 10) << 4) | (value / 10 % 10)
}

#[inline]
pub(super) fn read_timestamp(
    input: &mut PduReader,
    field: &'static str,
) -> Result<Timestamp, DecodeError> {
    let [fields @ .., zone] = input.array::<7>(field)?;
    let quarters = from_digits(zone & !WEST) as i8;
    let zone = if zone & WEST == 0 { quarters } else { -quarters };
    let time = input.noted(Timestamp::from_fields(fields.map(from_digits), PIVOT_YEAR, Some(zone)));
    if input.is_explaining() && !time.is_valid() {
        input.note(|| "no such date or time".to_owned());
    }
    Ok(time)
}

pub(super) fn write_timestamp(time: &Timestamp, out: &mut Vec<u8>) {
    let zone = time.zone.unwrap_or(0);
    out.extend(time.fields().map(to_digits));
    out.push(to_digits(zone.unsigned_abs().min(MAX_ZONE)) | flag(zone < 0, WEST));
}

/// TP-VP: how long the centre should keep trying.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Validity {
    /// A period on the standard's scale, from 5 minutes to 63 weeks.
    Relative(u8),
    /// Until a time.
    Absolute(Timestamp),
    /// A functionality indicator, then a period in the form that it names.
    Enhanced([u8; 7]),
}

impl Validity {
    /// The relative period that Android picks, rounding down; none outside the scale.
    pub fn from_minutes(minutes: u32) -> Option<Validity> {
        let step = match minutes {
            5..=720 => minutes / 5 - 1,
            721..=1440 => (minutes - 12 * HOUR) / 30 + 143,
            1441..=43_200 => minutes / DAY + 166,
            43_201..=635_040 => minutes / WEEK + 192,
            _ => return None,
        };
        Some(Validity::Relative(step as u8))
    }

    /// The length of the period, if this is one.
    pub fn seconds(&self) -> Option<u32> {
        let octets = match self {
            Validity::Relative(step) => return Some(relative_minutes(*step) * 60),
            Validity::Absolute(_) => return None,
            Validity::Enhanced(octets) => octets,
        };
        let last_indicator = octets.iter().position(|octet| octet & 0x80 == 0)?;
        match (octets[0] & 7, &octets[last_indicator + 1..]) {
            (1, &[step, ..]) => Some(relative_minutes(step) * 60),
            (2, &[seconds, ..]) => Some(seconds.into()),
            (3, &[hours, minutes, seconds, ..]) => {
                let fields = [hours, minutes, seconds].map(from_digits);
                Some(fields.iter().fold(0, |sum, &field| sum * 60 + u32::from(field)))
            }
            _ => None,
        }
    }

    /// TP-VPF, in its place in the first octet.
    pub(super) fn format(&self) -> u8 {
        match self {
            Validity::Enhanced(_) => 0x08,
            Validity::Relative(_) => 0x10,
            Validity::Absolute(_) => 0x18,
        }
    }

    #[inline]
    pub(super) fn read(
        input: &mut PduReader,
        first_octet: u8,
    ) -> Result<Option<Validity>, DecodeError> {
        let period = match first_octet & 0x18 {
            0x00 => return Ok(None),
            0x08 => Validity::Enhanced(input.array("TP-VP")?),
            0x10 => Validity::Relative(input.octet("TP-VP")?),
            _ => return Ok(Some(Validity::Absolute(read_timestamp(input, "TP-VP")?))),
        };
        Ok(Some(input.noted(period)))
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        match self {
            Validity::Relative(step) => out.push(*step),
            Validity::Absolute(time) => write_timestamp(time, out),
            Validity::Enhanced(octets) => out.extend(octets),
        }
    }
}

fn relative_minutes(step: u8) -> u32 {
    match u32::from(step) {
        step @ 0..=143 => (step + 1) * 5,
        step @ 144..=167 => 12 * HOUR + (step - 143) * 30,
        step @ 168..=196 => (step - 166) * DAY,
        step => (step - 192) * WEEK,
    }
}

impl fmt::Display for Validity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.seconds()) {
            (Validity::Absolute(time), _) => write!(f, "until {time}")?,
            (_, None | Some(0)) => f.write_str("no period given")?,
            (_, Some(mut left)) => {
                f.write_str("for")?;
                for (size, unit) in [(DAY * 60, "d"), (HOUR * 60, "h"), (60, "min"), (1, "s")] {
                    if left >= size {
                        write!(f, " {} {unit}", left / size)?;
                    }
                    left %= size;
                }
            }
        }
        match self {
            Validity::Enhanced([first, ..]) if first & 0x40 != 0 => f.write_str(", one attempt"),
            _ => Ok(()),
        }
    }
}
