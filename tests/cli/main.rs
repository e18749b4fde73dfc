//! The two programs and the binder services, as their users meet them.

mod aidl;
mod clients;
mod daemon;
mod files;
mod inbox;
mod isms;
mod policy;
mod send;
mod shim;
mod sim;
#[path = "../support/mod.rs"]
mod support;
