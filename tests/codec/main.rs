//! The SMS codecs, and the `decode` and `encode` commands.

mod android;
mod cdma;
mod cli;
mod gsm;
mod properties;
#[path = "../support/skip.rs"]
mod skip;
mod split;
mod support;
mod tshark;
mod vectors;
