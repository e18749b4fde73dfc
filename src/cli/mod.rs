//! The commands of `ismsd` and `smsctl`.

pub mod daemon;
mod decode;
mod encode;
mod exit;
mod inbox;
mod logging;
pub mod modem;
mod options;
pub mod printable;
mod prompt;
mod send;
mod sent;
mod shim;
mod sim;
pub mod smsctl;
mod status;
