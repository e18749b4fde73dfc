//! AT modems. `traps` plays modems' own words to the state machine, in virtual time. The others
//! run the real programs on the simulator's pty.

#[path = "../support/mod.rs"]
mod support;

mod daemon;
mod gammu;
mod readme;
mod rig;
mod script;
mod traps;
