//! Android's SMS dispatcher as a Rust daemon. `docs/architecture.md` has the map.

pub mod cli;

pub mod daemon;

pub mod dispatch;

pub mod ids;

pub mod modem;

pub mod pdu;

pub mod platform;

pub mod ril;

pub mod service;

pub mod store;

pub mod time;
