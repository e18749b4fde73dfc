//! Ends a daemon whose event loop is stuck, so that init can start one that is not.

use std::time::Duration;

use nix::unistd::alarm;

/// Unless this is dropped in time, SIGALRM ends the process. The kernel's timer costs no thread and
/// no wake-up, and stands still while the device sleeps.
pub(super) struct Watchdog(());

impl Watchdog {
    /// The limit is rounded up to whole seconds.
    pub fn start(limit: Duration) -> Self {
        alarm::set(limit.as_nanos().div_ceil(1_000_000_000).clamp(1, u32::MAX.into()) as u32);
        Self(())
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        alarm::cancel();
    }
}
