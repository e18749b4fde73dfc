//! The real daemon against what the machine can do to it: kills, wrong dates, a full disk and
//! damaged files.

#[path = "../support/mod.rs"]
mod support;

mod clocks;
mod flash;
mod full_disk;
mod kills;
mod state;
mod stopping;
