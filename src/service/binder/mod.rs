//! One small binder API over two libraries: AOSP's `binder` and `rsbinder`. This folder uses only
//! those libraries and its parent's `lock`; it knows nothing of SMS.
//!
//! Android builds use AOSP's library, and so do the tests that set `cfg(libbinder)`. Every other
//! build uses `rsbinder`. Callers write into our own [`Parcel`] and read through a [`Reader`], so
//! the code above this module is the same for both, and can be tested with no binder at all.

#[cfg(any(target_os = "android", libbinder))]
mod aosp;
mod endpoint;
mod error;
#[cfg(not(any(target_os = "android", libbinder)))]
mod host;
mod parcel;
mod reader;
mod reply;
#[cfg(not(any(target_os = "android", libbinder)))]
mod socket;

use std::io::Write;
use std::os::fd::OwnedFd;
use std::sync::Arc;

#[cfg(any(target_os = "android", libbinder))]
use aosp as backend;
pub use backend::Handle as NativeBinder;
pub use endpoint::Endpoint;
pub use error::{Error, Exception};
#[cfg(not(any(target_os = "android", libbinder)))]
use host as backend;
pub use parcel::{Parcel, ParcelPiece};
pub use reader::Reader;

/// The result of anything that binder does.
pub type Result<T> = std::result::Result<T, Error>;

/// The largest call that is taken, in bytes. It is the size of the kernel driver's buffer.
pub const MAX_CALL_SIZE: usize = 1024 * 1024;

/// Names an AIDL interface.
pub trait Interface: 'static {
    /// Its full name, which opens every call.
    const DESCRIPTOR: &'static str;
}

/// Who is calling, as the kernel reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Caller {
    /// The user id.
    pub uid: u32,
    /// The process id. The kernel driver gives 0 for a one-way call.
    pub pid: i32,
}

/// What stands behind a binder of ours.
pub trait Service: Send + Sync + 'static {
    /// Answers a call whose interface token has been checked.
    ///
    /// The parcel is the whole reply, so it usually starts as [`Parcel::reply`]. An error reaches
    /// the caller as an exception; [`Error::Dead`] and [`Error::Transport`] as a failed call.
    fn transact(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel>;

    /// Answers `dumpsys`. Nothing has checked that the caller may ask.
    fn dump(&self, _caller: Caller, _args: &[String], _out: &mut dyn Write) -> std::io::Result<()> {
        Ok(())
    }
}

impl<S: Service + ?Sized> Service for Arc<S> {
    fn transact(&self, caller: Caller, code: u32, data: &mut Reader<'_>) -> Result<Parcel> {
        (**self).transact(caller, code, data)
    }

    fn dump(&self, caller: Caller, args: &[String], out: &mut dyn Write) -> std::io::Result<()> {
        (**self).dump(caller, args, out)
    }
}

/// A reference to an object, in this process or another. Equal ones name the same object.
#[derive(Clone, Debug, PartialEq)]
pub struct Binder(backend::Handle);

impl Binder {
    /// Makes `service` an object that other processes can call as an `I`.
    pub fn serve<I: Interface>(service: impl Service) -> Self {
        Self(backend::serve::<I>(Box::new(service)))
    }

    /// Calls a method and reads what it returns. An exception comes back as an error.
    pub fn call<I: Interface, T>(
        &self,
        code: u32,
        data: &Parcel,
        read: impl FnOnce(&mut Reader<'_>) -> Result<T>,
    ) -> Result<T> {
        self.call_raw::<I, T>(code, data, |reply| {
            reply::read_status(reply)?;
            read(reply)
        })
    }

    /// Calls a method and reads its reply from the very start, exception or not.
    pub fn call_raw<I: Interface, T>(
        &self,
        code: u32,
        data: &Parcel,
        read: impl FnOnce(&mut Reader<'_>) -> Result<T>,
    ) -> Result<T> {
        backend::call::<I, T>(&self.0, code, data, read)
    }

    /// Calls a `oneway` method.
    ///
    /// The kernel driver never makes this wait. Over a socket it waits for the method to return.
    pub fn notify<I: Interface>(&self, code: u32, data: &Parcel) -> Result<()> {
        backend::notify::<I>(&self.0, code, data)
    }

    /// Has the object write its dump to `out`. Only the kernel driver carries this.
    pub fn dump(&self, out: OwnedFd, args: &[&str]) -> Result<()> {
        backend::dump(&self.0, out, args)
    }

    /// Runs `on_death`, on a binder thread, if the object's process ends while the link is kept.
    pub fn link_to_death(&self, on_death: impl Fn() + Send + Sync + 'static) -> Result<DeathLink> {
        Ok(DeathLink { _link: backend::link_to_death(&self.0, Box::new(on_death))? })
    }
}

impl From<NativeBinder> for Binder {
    fn from(binder: NativeBinder) -> Self {
        Self(binder)
    }
}

impl From<Binder> for NativeBinder {
    fn from(binder: Binder) -> Self {
        binder.0
    }
}

/// Keeps a death notice coming. Dropping it cancels the notice.
#[must_use = "dropping the link cancels the notice"]
pub struct DeathLink {
    _link: backend::Link,
}

/// The way to the services at an [`Endpoint`]. Dropping it hangs up a socket.
pub struct Connection(backend::Connection);

impl Connection {
    /// Connects, and starts the threads on which this process's own objects are called.
    pub fn open(endpoint: &Endpoint) -> Result<Self> {
        backend::Connection::open(endpoint).map(Self)
    }

    /// The service of this name, if there is one now. It does not wait for one.
    pub fn service(&self, name: &str) -> Result<Option<Binder>> {
        Ok(self.0.service(name)?.map(Binder))
    }
}

/// Who may connect to a socket. The kernel driver is open to all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// This process's user, and root.
    Owner,
    /// Every user, so the services must check their callers.
    Everyone,
}

/// A place at which to offer services. Dropping it removes a socket's file.
pub struct Listener(backend::Listener);

impl Listener {
    /// Claims `endpoint`. A socket left by a dead process is replaced; anything else there stays.
    pub fn bind(endpoint: &Endpoint, audience: Audience) -> Result<Self> {
        backend::Listener::bind(endpoint, audience).map(Self)
    }

    /// Offers the services under their names, and starts taking calls on other threads.
    pub fn publish(&mut self, services: &[(&str, Binder)]) -> Result<()> {
        self.0.publish(services)
    }
}

// Names of release 0.1.0.
#[doc(hidden)]
pub use crate::aliases::service_binder::*;
