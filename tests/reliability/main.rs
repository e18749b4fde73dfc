//! The real daemon against what the machine can do to it: kills, a full disk, damaged files.

#[path = "../support/mod.rs"]
mod support;

mod flash;
mod full_disk;
mod kills;
mod state;
