//! Android's SMS dispatcher as a Rust daemon. `docs/architecture.md` has the map.

// Before Android 17, Soong's clippy cannot find clippy.toml. It would insist on `is_none_or`, which
// Android 15's Rust lacks.
#![cfg_attr(soong, allow(clippy::unnecessary_map_or))]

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
