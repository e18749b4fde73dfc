//! Every limit of time, size and rate that the dispatcher applies.

use std::time::Duration;

const MINUTE: Duration = Duration::from_secs(60);
const DAY: Duration = Duration::from_secs(24 * 60 * 60);

/// The dispatcher's limits. Start from [`Default`]: more may be added.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How long the modem may take over a part. TS 24.011 gives the network up to 45 s (TR1M).
    pub send_timeout: Duration,
    /// The pause before a retry that the modem asked for.
    pub retry_delay: Duration,
    /// A waiting message fails once its SIM has sent nothing for this long. Messaging tells its
    /// user that a message has failed after the same five minutes.
    pub unsent_lifetime: Duration,
    /// How long a status report is awaited.
    pub report_lifetime: Duration,
    /// How long the missing parts of a message are awaited.
    pub reassembly_lifetime: Duration,
    /// How many parts an app may send in `rate_window` before the user is asked.
    pub rate_parts: usize,
    /// See `rate_parts`.
    pub rate_window: Duration,
    /// How many parts one app may have queued.
    pub queued_parts_per_app: usize,
    /// How many parts may be queued before only the default app can add more.
    pub queued_parts: usize,
    /// How many status reports may be awaited. One more ends the oldest wait.
    pub awaited_reports: usize,
    /// How many parts one sender's incomplete messages may hold.
    pub incomplete_parts_per_sender: usize,
    /// How many parts all incomplete messages may hold.
    pub incomplete_parts: usize,
    /// How many parts may wait for the platform before storage counts as full.
    pub undelivered_parts: usize,
    /// How many incoming parts are remembered, to know a repeat.
    pub remembered_parts: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            send_timeout: MINUTE,
            retry_delay: Duration::from_secs(2),
            unsent_lifetime: 5 * MINUTE,
            report_lifetime: 7 * DAY,
            reassembly_lifetime: DAY,
            rate_parts: 30,
            rate_window: MINUTE,
            queued_parts_per_app: 2048,
            queued_parts: 8192,
            awaited_reports: 16384,
            incomplete_parts_per_sender: 1024,
            incomplete_parts: 8192,
            undelivered_parts: 8192,
            remembered_parts: 8192,
        }
    }
}
