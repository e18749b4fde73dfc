//! A simulated AT modem on a pty, with the same network behind it as the simulated rild has.
//!
//! `firmware` is the modem as a state machine, `commands` its AT commands, and `storage` its
//! message stores. `pty` gives it a thread and a port. It follows TS 27.005, and shares no code
//! with `crate::at`, so that it can be a judge of that.
//!
//! This folder may use the rest of the simulator, `ril` and `pdu`.

mod commands;
mod control;
mod firmware;
mod pty;
mod storage;

use std::time::Duration;

pub use control::{AtControl, AT_CONTROLS};
pub use pty::AtModem;

/// What is fixed for an AT modem's life. Start from [`Default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AtConfig {
    /// How many messages each store holds.
    pub records: u8,
    /// The PIN that the SIM wants after each reset.
    pub pin: Option<String>,
    /// How long the modem waits for `+CNMA`. The network allows 15 seconds (TS 24.011, TR2M).
    pub ack_timeout: Duration,
    /// The ways in which it differs from a modem that has all of the standard.
    pub quirks: Vec<Quirk>,
    /// Carried out before the port appears.
    pub setup: Vec<AtControl>,
}

impl Default for AtConfig {
    fn default() -> Self {
        let (quirks, setup) = (Vec::new(), Vec::new());
        Self { records: 20, pin: None, ack_timeout: Duration::from_secs(15), quirks, setup }
    }
}

/// A habit of some real modem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Quirk {
    /// Will not announce stored messages or reports, only push them
    PushOnly,
    /// Refuses phase 2+, and so acknowledges what it pushes by itself
    NoPhase2,
    /// Refuses every command that SMS can do without
    Minimal,
    /// Counts its indexes from 0
    IndexFromZero,
    /// Ends its lines with CR alone
    CrOnly,
    /// Ignores ATE0, and echoes PDUs too
    AlwaysEcho,
    /// Has a SIM with no service centre address
    NoSmsc,
}
