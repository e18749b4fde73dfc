//! Clients generated from `aidl/`. They share no code with the daemon.

pub mod parcelables;

include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
