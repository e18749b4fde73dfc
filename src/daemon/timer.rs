//! A timer that goes on counting while the device sleeps.

use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};

/// A wait shorter than this is left to `poll`, as a sleep can lengthen it by no more than itself.
const SHORTEST: Duration = Duration::from_secs(1);

/// The kernel refuses spans near the end of its range. A timer that is early is simply set again.
const LONGEST: Duration = Duration::from_secs(365 * 24 * 60 * 60);

/// Becomes readable at the loop's next deadline. The timeout of `poll(2)` stands still during
/// suspend, so on its own it would miss a deadline by as long as the device slept. This timer does
/// not wake the device; it fires as soon as something else has.
pub(super) struct BootTimer {
    fd: TimerFd,
    is_set: bool,
}

impl BootTimer {
    pub fn new() -> nix::Result<Self> {
        let flags = TimerFlags::TFD_CLOEXEC | TimerFlags::TFD_NONBLOCK;
        Ok(Self { fd: TimerFd::new(ClockId::CLOCK_BOOTTIME, flags)?, is_set: false })
    }

    /// Replaces the last setting, whether or not that has fired.
    pub fn set(&mut self, timeout: Option<Duration>) -> nix::Result<()> {
        let timeout = timeout.filter(|timeout| *timeout >= SHORTEST);
        let was_set = std::mem::replace(&mut self.is_set, timeout.is_some());
        match timeout.map(|timeout| Expiration::OneShot(timeout.min(LONGEST).into())) {
            Some(expiration) => self.fd.set(expiration, TimerSetTimeFlags::empty()),
            None if was_set => self.fd.unset(),
            None => Ok(()),
        }
    }

    pub fn fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }
}
