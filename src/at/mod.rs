//! AT modems (TS 27.005 and TS 27.007), each served to the daemon as if it were a rild.
//!
//! From the serial port upwards:
//!
//! - `line` cuts the modem's bytes into lines, and `response` reads them. `command` is the only
//!   place where the text of a command is made.
//! - `channel` runs one command at a time, and separates its answer from indications.
//! - [`Session`] decides which commands to run, and answers rild requests. Like the three above,
//!   it does no I/O, and time is an argument.
//! - `Bridge` is the thread that gives a session its `port`, its `files` and its rild socket.
//!
//! This folder may use `pdu`, `ril`, `ids` and `time`. It is not built for Android.

mod bridge;
mod channel;
mod command;
mod files;
mod line;
mod port;
mod response;
mod session;
mod status;

pub(crate) use bridge::{Bridge, BridgeConfig};
pub use command::{Pin, Routing};
pub(crate) use files::read_pin;
pub use session::{KeptMessage, Output, Session, SessionConfig};
pub use status::{ModemStatus, Problem, SimState};
