//! Every binder that Java has seen. None is released: a test process is short-lived.

use std::sync::{Mutex, MutexGuard, PoisonError};

use jni::sys::jint;
use rsbinder::SIBinder;

use crate::Result;

static BINDERS: Mutex<Vec<SIBinder>> = Mutex::new(Vec::new());

fn binders() -> MutexGuard<'static, Vec<SIBinder>> {
    BINDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Enters a binder that needs to know its own number.
pub fn add(make: impl FnOnce(jint) -> rsbinder::Result<SIBinder>) -> Result<jint> {
    let mut binders = binders();
    let id = binders.len().try_into()?;
    binders.push(make(id)?);
    Ok(id)
}

/// The number of a binder, which is entered if it is new.
pub fn number(binder: &SIBinder) -> Result<jint> {
    let mut binders = binders();
    let index = binders.iter().rposition(|known| known == binder).unwrap_or_else(|| {
        binders.push(binder.clone());
        binders.len() - 1
    });
    Ok(index.try_into()?)
}

/// The binder of that number.
pub fn get(id: jint) -> Result<SIBinder> {
    Ok(binders().get(usize::try_from(id)?).ok_or("no such binder")?.clone())
}
