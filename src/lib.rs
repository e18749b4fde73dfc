//! Android's SMS dispatcher as a Rust daemon. `docs/architecture.md` has the map.

pub mod cli;

pub mod modem;

pub mod pdu;

pub mod platform;

pub mod ril;

pub mod service;
