//! The daemon's time, and how it relates to the date.
//!
//! A phone boots with the wrong date, has it corrected a minute later, and sleeps for hours. So the
//! daemon measures every age and deadline in [`Time`], which only counts on, and uses the date only
//! to show it to people. A [`Timeline`] carries that time from one daemon to the next.

use std::ops::Add;
use std::time::{Duration, SystemTime};

use nix::time::{clock_gettime, ClockId};

/// How far two readings of the same clock may disagree, as they are not made at the same instant.
const JITTER: Duration = Duration::from_secs(1);

/// How far the hardware clock may be out after a reboot, and still be believed.
const CLOCK_SLACK: Duration = Duration::from_secs(60);

/// If the date is set forward by more than this after a reboot, it was wrong about the downtime.
const CORRECTION: Duration = Duration::from_secs(5 * 60);

/// How much [`Time`] a gap of unknown length takes.
const GAP_LENGTH: Duration = Duration::from_secs(60);

/// A moment, in microseconds. It counts on while the device sleeps, and setting the date does not
/// move it.
///
/// A new store starts it at the microseconds since 1970, but it is not the date:
/// [`Timeline::date`] gives that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub i64);

impl Time {
    /// How long after `earlier` this is; zero if it is not after it.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_micros(self.0.saturating_sub(earlier.0).try_into().unwrap_or(0))
    }

    /// The same moment in whole seconds.
    pub fn unix_seconds(self) -> i64 {
        self.0.div_euclid(1_000_000)
    }
}

impl Add<Duration> for Time {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(micros(span)))
    }
}

/// What the system's clocks say at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClockReading {
    boot: Option<i64>,
    uptime: Duration,
    /// Microseconds since 1970.
    date: i64,
}

impl ClockReading {
    /// `boot` is a number that differs for each boot, if the system has one. `uptime` includes the
    /// time spent asleep, and `date` counts from 1970.
    pub fn new(boot: Option<i64>, uptime: Duration, date: Duration) -> Self {
        Self { boot, uptime, date: micros(date) }
    }

    /// Reads the system's clocks, and the kernel's name for this boot.
    pub(crate) fn of_system() -> Self {
        let name = std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
        let boot = u128::from_str_radix(&name.trim().replace('-', ""), 16).ok();
        Self::new(boot.map(|uuid| (uuid ^ (uuid >> 64)) as i64), uptime(), date())
    }

    /// Reads the system's clocks again, in the same boot.
    pub(crate) fn again(self) -> Self {
        Self::new(self.boot, uptime(), date())
    }
}

/// Ties [`Time`] to one boot's uptime, and to the date. The store keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timeline {
    pub(crate) boot: Option<i64>,
    /// The time at which the uptime was zero.
    pub(crate) booted: Time,
    /// The date less the time, in microseconds.
    pub(crate) date_offset: i64,
    /// The latest time at which `date_offset` is known to have held.
    pub(crate) measured: Time,
    pub(crate) gap: Option<Gap>,
    /// When this boot took the timeline up, if it had only the date to say how much time had passed.
    pub(crate) resumed_by_date: Option<Time>,
}

/// The latest stretch during which no daemon ran, and whose length is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Gap {
    pub ended: Time,
    pub date_offset_before: i64,
}

impl Timeline {
    /// Goes on from the timeline that the store holds, whose `latest` record has that time.
    ///
    /// In the same boot, the uptime says exactly how much time has passed. After a reboot only the
    /// date can say so, and the date may be wrong. It is believed if it shows a downtime of at most
    /// `credible`. Otherwise the timeline has a gap: a minute is taken to have passed, so that
    /// nothing expires, and [`is_before_gap`](Self::is_before_gap) marks what is of unknown age.
    pub fn resume(
        stored: Option<Self>,
        latest: Option<Time>,
        clocks: ClockReading,
        credible: Duration,
    ) -> Self {
        let Some(last) = latest.max(stored.map(|stored| stored.measured)) else {
            return Self::at(Time(clocks.date), clocks, None);
        };
        if let Some(mut stored) = stored.filter(|stored| stored.is_same_boot(last, clocks)) {
            stored.follow_date(clocks);
            return Self { measured: stored.now(clocks), ..stored };
        }
        // Release 0.1.0 stored no timeline: its times were dates.
        let date_offset_before = stored.map_or(0, |stored| stored.date_offset);
        let by_date = Time(clocks.date.saturating_sub(date_offset_before));
        let is_in_order = match stored {
            Some(stored) => stored.is_followed_by(last, by_date, clocks.uptime),
            None => last <= by_date + CLOCK_SLACK,
        };
        if is_in_order && by_date.since(last) <= credible {
            let now = by_date.max(last + Duration::from_micros(1));
            let timeline = Self::at(now, clocks, stored.and_then(|stored| stored.gap));
            return Self { resumed_by_date: stored.map(|_| now), ..timeline };
        }
        let ended = last + GAP_LENGTH;
        Self::at(ended, clocks, Some(Gap { ended, date_offset_before }))
    }

    /// The time when the clocks read so.
    pub fn now(&self, clocks: ClockReading) -> Time {
        self.booted + clocks.uptime
    }

    /// Notices whether the date has been set. If so, the timeline must be stored again.
    ///
    /// A device without a hardware clock may boot with the date at which it was switched off. When
    /// that is corrected, the downtime that it seemed to show becomes a gap.
    pub fn follow_date(&mut self, clocks: ClockReading) -> bool {
        if !self.date_was_set(clocks) {
            return false;
        }
        let before = *self;
        *self = Self::at(before.now(clocks), clocks, before.gap);
        let date_offset_before = before.date_offset;
        match before.resumed_by_date {
            Some(ended)
                if self.date_offset.saturating_sub(date_offset_before) > micros(CORRECTION) =>
            {
                self.gap = Some(Gap { ended, date_offset_before });
            }
            resumed => self.resumed_by_date = resumed,
        }
        true
    }

    /// The date at `time`, in seconds since 1970. A correction of the date corrects the past too.
    pub fn date(&self, time: Time) -> i64 {
        let gap = self.gap.filter(|gap| time < gap.ended);
        let offset = gap.map_or(self.date_offset, |gap| gap.date_offset_before);
        Time(time.0.saturating_add(offset)).unix_seconds()
    }

    /// Whether `time` may be much longer ago than it seems.
    pub fn is_before_gap(&self, time: Time) -> bool {
        self.gap.is_some_and(|gap| time < gap.ended)
    }

    /// The timeline on which it is `now` when the clocks read so.
    fn at(now: Time, clocks: ClockReading, gap: Option<Gap>) -> Self {
        let booted = Time(now.0.saturating_sub(micros(clocks.uptime)));
        let date_offset = clocks.date.saturating_sub(now.0);
        Self { boot: clocks.boot, booted, date_offset, measured: now, gap, resumed_by_date: None }
    }

    fn date_was_set(&self, clocks: ClockReading) -> bool {
        let expected = self.now(clocks).0.saturating_add(self.date_offset);
        Duration::from_micros(clocks.date.abs_diff(expected)) > JITTER
    }

    fn is_same_boot(&self, last: Time, clocks: ClockReading) -> bool {
        // Where boots have no names, a date that has moved against the uptime may mean a new one.
        let is_named_so = self.boot == clocks.boot;
        let is_sure = self.boot.is_some() || !self.date_was_set(clocks);
        is_named_so && is_sure && last <= self.now(clocks) + JITTER
    }

    /// Whether, by the date, the new boot began after this one's `last` moment. A device without a
    /// hardware clock fails this, as each of its boots begins at the same date.
    fn is_followed_by(&self, last: Time, by_date: Time, uptime: Duration) -> bool {
        let slack = CLOCK_SLACK.min(last.since(self.booted) / 2);
        last + uptime <= by_date + slack
    }
}

/// Reads the [`Time`] from the system.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    booted: Time,
}

impl Clock {
    /// A clock that starts at the present date.
    pub fn start() -> Self {
        Self::on(&Timeline::at(Time(0) + date(), ClockReading::new(None, uptime(), date()), None))
    }

    pub(crate) fn on(timeline: &Timeline) -> Self {
        Self { booted: timeline.booted }
    }

    /// The time now.
    pub fn now(&self) -> Time {
        self.booted + uptime()
    }
}

fn micros(span: Duration) -> i64 {
    span.as_micros().try_into().unwrap_or(i64::MAX)
}

fn date() -> Duration {
    SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default()
}

fn uptime() -> Duration {
    // Only an unknown clock id fails, and Linux has had this one since 2.6.39.
    clock_gettime(ClockId::CLOCK_BOOTTIME).map(Duration::from).unwrap_or_default()
}
