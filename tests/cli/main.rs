//! The two programs and the binder services, as their users meet them.

mod aidl;
mod clients;
mod csv;
mod daemon;
mod dates;
mod files;
mod inbox;
mod install;
mod isms;
mod on_receive;
mod policy;
mod queue;
mod send;
mod shim;
mod sim;
#[path = "../support/mod.rs"]
mod support;
