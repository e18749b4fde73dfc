//! Time as a service centre states it.

use std::fmt;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, Timelike};

const SECONDS_PER_QUARTER: i64 = 15 * 60;

/// A local date and time, with its zone if the PDU gave one. Shown in ISO 8601.
///
/// The fields are as received, so they may name a day that does not exist.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Timestamp {
    /// The full year.
    pub year: u16,
    /// 1 to 12.
    pub month: u8,
    /// 1 to 31.
    pub day: u8,
    /// 0 to 23.
    pub hour: u8,
    /// 0 to 59.
    pub minute: u8,
    /// 0 to 59.
    pub second: u8,
    /// Quarter hours east of UTC. 3GPP2 times have none.
    pub zone: Option<i8>,
}

impl Timestamp {
    /// The moment `seconds` after 1970, as seen `zone` quarter hours east of UTC.
    pub fn from_unix(seconds: i64, zone: i8) -> Timestamp {
        let local = seconds.saturating_add(i64::from(zone) * SECONDS_PER_QUARTER);
        let time = DateTime::from_timestamp(local, 0).unwrap_or_default();
        Timestamp {
            year: u16::try_from(time.year()).unwrap_or_default(),
            month: time.month() as u8,
            day: time.day() as u8,
            hour: time.hour() as u8,
            minute: time.minute() as u8,
            second: time.second() as u8,
            zone: Some(zone),
        }
    }

    /// Seconds since 1970, taking no zone for UTC. As on Android, an impossible date gives 0.
    pub fn unix_seconds(&self) -> i64 {
        let offset = i64::from(self.zone.unwrap_or(0)) * SECONDS_PER_QUARTER;
        self.local().map_or(0, |time| time.and_utc().timestamp() - offset)
    }

    /// Whether the calendar has this date and time.
    pub fn is_valid(&self) -> bool {
        self.local().is_some()
    }

    /// From two-digit year, month, day, hour, minute and second. Years from `pivot` on are 19xx.
    #[inline]
    pub(super) fn from_fields(fields: [u8; 6], pivot: u8, zone: Option<i8>) -> Timestamp {
        let [year, month, day, hour, minute, second] = fields;
        let year = u16::from(year) + if year >= pivot { 1900 } else { 2000 };
        Timestamp { year, month, day, hour, minute, second, zone }
    }

    /// The inverse of [`Timestamp::from_fields`].
    pub(super) fn fields(&self) -> [u8; 6] {
        [(self.year % 100) as u8, self.month, self.day, self.hour, self.minute, self.second]
    }

    fn local(&self) -> Option<NaiveDateTime> {
        let date = NaiveDate::from_ymd_opt(self.year.into(), self.month.into(), self.day.into())?;
        date.and_hms_opt(self.hour.into(), self.minute.into(), self.second.into())
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Timestamp { year, month, day, hour, minute, second, zone } = *self;
        write!(f, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")?;
        let Some(zone) = zone else { return Ok(()) };
        let (sign, quarters) = (if zone < 0 { '-' } else { '+' }, zone.unsigned_abs());
        write!(f, "{sign}{:02}:{:02}", quarters / 4, quarters % 4 * 15)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zones_are_quarter_hours_either_side() {
        for (zone, shown) in [(23, "2023-11-15T03:58:20+05:45"), (-1, "2023-11-14T21:58:20-00:15")]
        {
            let time = Timestamp::from_unix(1_700_000_000, zone);
            assert_eq!(time.to_string(), shown);
            assert_eq!(time.unix_seconds(), 1_700_000_000);
        }
    }
}
