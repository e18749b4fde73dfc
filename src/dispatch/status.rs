//! A snapshot of the dispatcher for `smsctl status` and `dumpsys`. It holds no text or number.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The state of the whole daemon.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Status {
    /// Each SIM, in order.
    pub sims: Vec<SimStatus>,
    /// Whether incoming messages are being refused for lack of room.
    pub storage_full: bool,
    /// Parts that are sent and await a status report.
    pub awaited_reports: usize,
    /// Parts that await the rest of their message.
    pub incomplete_parts: usize,
    /// Messages that the platform has yet to take.
    pub undelivered: usize,
    /// Totals since the daemon started.
    pub counters: Counters,
    /// The latest events, oldest first.
    pub recent: Vec<String>,
}

/// The state of one SIM and its modem.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SimStatus {
    /// The SIM's number, from 1.
    pub sim: u16,
    /// Its subscription, or -1.
    pub subscription: i32,
    /// Whether rild has greeted us.
    pub connected: bool,
    /// `in service`, `no service`, `radio off` or `unknown`.
    pub service: String,
    /// The format that a message would be sent in now: `3gpp` or `3gpp2`.
    pub format: String,
    /// Whether it would go over IMS.
    pub ims: bool,
    /// Parts accepted that have no result yet.
    pub unsent_parts: usize,
}

/// Totals since the daemon started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counters {
    /// Parts sent.
    pub parts_sent: u64,
    /// Parts that failed.
    pub parts_failed: u64,
    /// Of those, the parts whose outcome is unknown.
    pub outcomes_unknown: u64,
    /// Repeats that the modem asked for.
    pub retries: u64,
    /// Status reports matched to a part.
    pub reports: u64,
    /// Status reports that matched none.
    pub reports_unmatched: u64,
    /// Incoming parts taken.
    pub parts_received: u64,
    /// Incoming parts dropped as repeats.
    pub repeats_dropped: u64,
    /// Incoming parts refused.
    pub parts_refused: u64,
    /// Messages that the platform took.
    pub handed_over: u64,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for sim in &self.sims {
            writeln!(f, "{sim}")?;
        }
        let c = &self.counters;
        writeln!(f, "Storage:  {}", if self.storage_full { "full" } else { "available" })?;
        writeln!(
            f,
            "Waiting:  {} for a report, {} for other parts, {} for the platform",
            self.awaited_reports, self.incomplete_parts, self.undelivered
        )?;
        let (sent, retries) =
            (count(c.parts_sent, "part", "parts"), count(c.retries, "retry", "retries"));
        let (failed, unknown) = (c.parts_failed, c.outcomes_unknown);
        writeln!(f, "Sent:     {sent}, {failed} failed ({unknown} outcome unknown), {retries}")?;
        writeln!(f, "Reports:  {} matched, {} unmatched", c.reports, c.reports_unmatched)?;
        writeln!(
            f,
            "Received: {}, {}, {} refused; {} handed over",
            count(c.parts_received, "part", "parts"),
            count(c.repeats_dropped, "repeat", "repeats"),
            c.parts_refused,
            count(c.handed_over, "message", "messages"),
        )?;
        if !self.recent.is_empty() {
            writeln!(f, "Recent events:")?;
        }
        self.recent.iter().try_for_each(|event| writeln!(f, "  {event}"))
    }
}

impl fmt::Display for SimStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SIM {}:    ", self.sim)?;
        if self.connected {
            let over = if self.ims { " over IMS" } else { "" };
            write!(f, "connected, {}, {}{over}", self.service, self.format)?;
        } else {
            write!(f, "modem not connected")?;
        }
        write!(f, ", {} unsent", count(self.unsent_parts as u64, "part", "parts"))
    }
}

fn count(n: u64, one: &str, several: &str) -> String {
    format!("{n} {}", if n == 1 { one } else { several })
}
