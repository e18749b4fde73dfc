//! Ends a daemon whose event loop is stuck, so that init can start one that is not.

use std::time::Duration;

use nix::sys::signal::{SigEvent, SigevNotify, Signal};
use nix::sys::timer::{Expiration, Timer, TimerSetTimeFlags};
use nix::time::ClockId;

/// A kernel timer that runs only while the loop works, so it costs no thread and no wake-up.
pub(super) struct Watchdog {
    timer: Timer,
    limit: Duration,
}

impl Watchdog {
    pub fn new(limit: Duration) -> nix::Result<Self> {
        // On Android this signal leaves a tombstone, which shows where the loop stood.
        let abort = SigevNotify::SigevSignal { signal: Signal::SIGABRT, si_value: 0 };
        // This clock stands still while the device sleeps.
        Ok(Self { timer: Timer::new(ClockId::CLOCK_MONOTONIC, SigEvent::new(abort))?, limit })
    }

    pub fn start(&mut self) -> nix::Result<()> {
        self.set(self.limit)
    }

    pub fn stop(&mut self) -> nix::Result<()> {
        self.set(Duration::ZERO)
    }

    fn set(&mut self, after: Duration) -> nix::Result<()> {
        self.timer.set(Expiration::OneShot(after.into()), TimerSetTimeFlags::empty())
    }
}
