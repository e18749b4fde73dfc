//! Simulated modems, each with a SIM in it and a network behind it.
//!
//! [`Modem`] plays rild on a socket, and `AtModem` plays an AT modem on a pty. Each runs on a
//! thread of its own. The network sends what is addressed to the SIM's own number back in, reports
//! on delivery, and offers each incoming message until it is taken. [`Command`]s make things happen
//! or go wrong, and [`ClientEvent`]s tell what the client did.
//!
//! This folder may use `pdu` and `ril`. The daemon never uses it.

#[cfg(not(target_os = "android"))]
mod at;
mod card;
mod client_event;
mod command;
mod delivery_queue;
mod rild;
mod server;
mod service_centre;

use std::io;
use std::path::PathBuf;

#[cfg(not(target_os = "android"))]
pub use at::{AtConfig, AtControl, AtModem, Quirk, AT_CONTROLS};
pub use client_event::{Ack, ClientEvent, Outcome, Submission};
pub use command::{Command, CommandError, Fault, FaultPlan, COMMANDS};
pub use server::Modem;
pub use service_centre::Reports;

/// The simulated SIM's own number, which is also that of Cuttlefish's.
pub const OWN_NUMBER: &str = "+15551234567";

/// What is fixed for a modem's life.
#[derive(Clone, Debug)]
pub struct Config {
    /// The RIL version to claim and to behave as: 3 to 13.
    pub version: i32,
    /// How many messages the SIM holds.
    pub sim_records: u8,
    /// Carried out before any client is served.
    pub setup: Vec<Command>,
}

impl Default for Config {
    fn default() -> Self {
        Self { version: 12, sim_records: 20, setup: Vec::new() }
    }
}

/// The vendor library behind the simulated rild.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vendor {
    /// One that does everything as `ril.h` says. Its radio starts on, and its card is a 2G SIM.
    Ideal,
    /// Android 7's reference-ril. Its radio starts off, its registration gives LTE in the modem's
    /// numbering, and its card is a USIM.
    ReferenceRil,
}

/// Why a modem did not start.
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    /// The socket could not be made.
    #[error("cannot listen on {}: {cause}", path.display())]
    Listen {
        /// The socket's path.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A command of the set-up failed.
    #[error(transparent)]
    Setup(#[from] CommandError),
}

// Names of release 0.1.0.
#[doc(hidden)]
pub use crate::aliases::simulator::*;
