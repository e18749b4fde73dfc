//! The SMS codecs, and the `decode` and `encode` commands.

mod android;
mod cdma;
mod cli;
mod gsm;
mod properties;
mod split;
mod support;
mod tshark;
mod vectors;
