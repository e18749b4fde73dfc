//! The rild protocol, WAP, and the simulated modem.

mod connection;
mod frames;
mod modem;
mod modem_command;
mod support;
mod wap;
