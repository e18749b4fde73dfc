//! The binder side: the ISms service, its client, and the two binder libraries beneath them.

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
