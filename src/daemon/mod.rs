//! The event loop: it gives the dispatcher its sockets, its store and its clock.
#![allow(dead_code)]

mod handle;

pub use handle::{Handle, Stopped};
