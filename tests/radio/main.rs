//! The rild protocol, WAP, and the simulated modem.

mod connection;
mod frames;
mod modem;
mod modem_command;
#[path = "../support/mod.rs"]
mod programs;
mod reference_ril;
mod support;
mod wap;
