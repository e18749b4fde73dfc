//! Android's SMS dispatcher as a Rust daemon. `docs/architecture.md` has the map.

#[cfg(not(target_os = "android"))]
#[doc(hidden)]
pub mod at;

pub mod cli;

pub mod daemon;

pub mod dispatch;

pub mod ids;

pub mod pdu;

pub mod platform;

pub mod ril;

pub mod service;

pub mod simulator;

pub mod store;

pub mod time;

// Names of release 0.1.0.
#[doc(hidden)]
pub use simulator as modem;
