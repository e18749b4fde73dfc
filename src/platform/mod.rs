//! The two systems that the daemon can run in. Each implements
//! `service::isms::Platform`, which says who may send, and takes results and
//! received messages.
//!
//! - [`shim`] is Android: it asks the Java shim in the phone process.
//! - [`standalone`] is Linux: it decides by uid, and keeps an inbox of its own.
//!
//! They may use every module but `cli`, and neither uses the other.

pub mod shim;
pub mod standalone;

// Names of release 0.1.0.
#[doc(hidden)]
pub use crate::aliases::platform::*;
