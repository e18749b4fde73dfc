//! Android's SMS dispatcher as a Rust daemon.
//!
//! Three parts of this crate are meant for other programs. Each has an example.
//!
//! | Module | Use it to |
//! |---|---|
//! | [`pdu`] | Encode and decode 3GPP, 3GPP2 and WAP messages |
//! | [`client`] | Send and receive through a running `ismsd` |
//! | [`dispatch`] | Run the send and receive state machines in an event loop of your own |
//!
//! The dispatcher's inputs and outputs use the types of [`ids`], [`time`] and [`ril`].
//! `docs/architecture.md` describes the rest of the code.

// Before Android 17, Soong's clippy cannot find clippy.toml. It would insist on `is_none_or`, which
// Android 15's Rust lacks.
#![cfg_attr(soong, allow(clippy::unnecessary_map_or))]

mod aliases;
pub mod client;
pub mod dispatch;
pub mod ids;
pub mod pdu;
pub mod ril;
pub mod time;

// The daemon's insides. They are public for the two programs, the shim's library and the tests.
#[cfg(not(target_os = "android"))]
#[doc(hidden)]
pub mod at;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod daemon;
#[doc(hidden)]
pub mod platform;
#[doc(hidden)]
pub mod service;
#[doc(hidden)]
pub mod simulator;
#[doc(hidden)]
pub mod store;

// Names of release 0.1.0.
#[doc(hidden)]
pub use crate::aliases::root::*;
