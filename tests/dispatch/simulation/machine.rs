//! The device's clocks, and the daemon's process on it.

use std::time::Duration;

use ismsd::dispatch::{Bookkeeping, Dispatcher, Limits, Saved};
use ismsd::ids::MessageId;
use ismsd::time::{ClockReading, Time, Timeline};

pub struct Clocks {
    /// The true time, which only the judge and the network know.
    pub now: Time,
    pub boot: i64,
    pub booted: Time,
    /// How many seconds the device's date is ahead of the true one.
    pub date_error: i64,
}

impl Clocks {
    fn read(&self) -> ClockReading {
        let date = Time(self.now.0 + self.date_error * 1_000_000).since(Time(0));
        ClockReading::new(Some(self.boot), self.now.since(self.booted), date)
    }
}

/// Does with the clocks what the real event loop does.
pub struct Process {
    pub dispatcher: Dispatcher,
    timeline: Timeline,
}

impl Process {
    pub fn start(clocks: &Clocks, saved: Saved, mut bookkeeping: Bookkeeping) -> Self {
        let limits = Limits::default();
        let timeline = bookkeeping.resume_timeline(&saved, &limits, clocks.read());
        let now = timeline.now(clocks.read());
        Self { dispatcher: Dispatcher::resume(now, limits, saved, bookkeeping), timeline }
    }

    /// Wakes the loop, and gives the dispatcher's time.
    pub fn wake(&mut self, clocks: &Clocks) -> Time {
        self.dispatcher.follow_date(clocks.read());
        self.timeline.now(clocks.read())
    }

    /// How long the loop would now sleep.
    pub fn timeout(&self, clocks: &Clocks) -> Option<Duration> {
        Some(self.dispatcher.poll_timeout()?.since(self.timeline.now(clocks.read())))
    }

    /// Cancels a message, and says whether it was still in the queue.
    pub fn cancel(&mut self, clocks: &Clocks, id: MessageId) -> bool {
        let now = self.wake(clocks);
        self.dispatcher.cancel(now, id, None).is_ok()
    }
}
