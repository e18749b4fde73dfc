//! The simulator, under its name of release 0.1.0.

#[path = "../simulator/mod.rs"]
mod simulator;

pub use simulator::*;
