//! The daemon's clock, and the time that the state machines take as an argument.

use std::ops::Add;
use std::time::{Duration, SystemTime};

use nix::time::{clock_gettime, ClockId};

/// Microseconds since 1970, so that a time means the same after a restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

impl Time {
    /// How long after `earlier` this is; zero if it is not after it.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_micros(self.0.saturating_sub(earlier.0).try_into().unwrap_or(0))
    }

    /// Whole seconds since 1970.
    pub fn unix_seconds(self) -> i64 {
        self.0.div_euclid(1_000_000)
    }
}

impl Add<Duration> for Time {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(span.as_micros().try_into().unwrap_or(i64::MAX)))
    }
}

/// The wall clock as it stood at start-up, advanced by the time since.
///
/// Setting the date therefore moves no deadline, and time spent suspended counts.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    started: Time,
    uptime_at_start: Duration,
}

impl Clock {
    /// Reads the wall clock, once.
    pub fn start() -> Self {
        let wall = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        Self { started: Time(0) + wall, uptime_at_start: uptime() }
    }

    /// The time now.
    pub fn now(&self) -> Time {
        self.started + uptime().saturating_sub(self.uptime_at_start)
    }
}

fn uptime() -> Duration {
    // Only an unknown clock id fails, and Linux has had this one since 2.6.39.
    clock_gettime(ClockId::CLOCK_BOOTTIME).map(Duration::from).unwrap_or_default()
}
