//! The dispatcher on a virtual clock, and its store.

mod cdma;
mod clocks;
mod joining;
mod messages;
mod phone;
mod policy;
mod queue;
mod real_rild;
mod reassembly;
mod receiving;
mod reports;
mod restart;
mod routing;
mod sending;
mod simulation;
mod storage;
mod store;
