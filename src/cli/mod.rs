//! The two programs: [`daemon`] is `ismsd`, and [`smsctl`] chooses among the commands, each of which
//! has a module of its name. `exit`, `options`, `printable` and `wording` are what they share.
//!
//! This is the top of the crate: it may use every other module, and none uses it.

#[cfg(not(target_os = "android"))]
mod at;
mod cancel;
pub mod daemon;
mod decode;
mod encode;
mod exit;
#[cfg(not(target_os = "android"))]
mod generate;
mod inbox;
pub mod modem;
mod options;
pub mod printable;
mod prompt;
mod queue;
mod send;
mod sent;
mod shim;
mod sim;
pub mod smsctl;
mod status;
mod wording;
