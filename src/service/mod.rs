//! Binder: the interfaces that the daemon serves, and a client of them.
//!
//! - [`client`] is what programs use to send, read the inbox and ask for the status.
//! - [`isms`] is Android's ISms, and [`control`] is what the standalone platform adds to it.
//! - [`intent`] writes and reads the call that fires a PendingIntent.
//! - [`binder`] is one small API over the two binder libraries.
//!
//! This folder may use `daemon`, `dispatch` and `pdu`. It never uses `platform` or `cli`.

pub mod binder;
pub mod client;
pub mod control;
pub mod intent;
pub mod isms;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks `mutex`. What it guards is whole between statements, so a panic elsewhere is no bar.
pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
