//! The back end for Android: AOSP's `binder`, which wraps libbinder_ndk.

use std::any::TypeId;
use std::ffi::CStr;
use std::io::Write;
use std::marker::PhantomData;
use std::os::fd::OwnedFd;
use std::sync::Mutex;

use ::binder::binder_impl::{self, AssociateClass, BorrowedParcel, IBinderInternal};
use ::binder::binder_impl::{InterfaceClass, Remotable};
use ::binder::{DeathRecipient, IBinder, ParcelFileDescriptor};
use ::binder::{ProcessState, StatusCode, ThreadState};

use super::parcel::{duplicate, words};
use super::reader::Source;
use super::reply;
use super::{Audience, Binder, Caller, Endpoint, Error, Interface, Parcel, ParcelPiece, Reader};
use super::{Result, Service};
use crate::service::lock;

/// The library's own reference to a binder.
pub type Handle = ::binder::SpIBinder;

fn failure(status: StatusCode) -> Error {
    match status {
        StatusCode::DEAD_OBJECT => Error::Dead,
        StatusCode::UNKNOWN_TRANSACTION => Error::UnknownMethod,
        other => Error::Transport(format!("binder failed: {other:?}")),
    }
}

/// The first word of a binder in a parcel: the driver's BINDER_TYPE_BINDER or BINDER_TYPE_HANDLE.
const BINDER_TYPES: [u32; 2] = [0x7362_2a85, 0x7368_2a85];

/// A parcel that has come in.
struct Incoming<'a, 'p>(&'a BorrowedParcel<'p>);

impl Incoming<'_, '_> {
    fn go_back_to(&self, position: i32) {
        // SAFETY: the parcel has been at this position, so it lies within the data.
        let _ = unsafe { self.0.set_data_position(position) };
    }

    /// The next word, without moving past it. Reading the first word of an object as data makes
    /// libbinder log an error, so the word is read from a copy, where it belongs to no object.
    fn peek(&self) -> Option<u32> {
        let mut copy = binder_impl::Parcel::new();
        copy.append_from(self.0, self.0.get_data_position(), 4).ok()?;
        Incoming(copy.borrowed_ref()).go_back_to(0);
        copy.read().ok()
    }
}

impl Source for Incoming<'_, '_> {
    fn word(&mut self) -> Result<i32> {
        self.0.read().map_err(|_| Error::CUT_SHORT)
    }

    fn binder(&mut self) -> Result<Option<Binder>> {
        Ok(self.0.read::<Option<Handle>>().map_err(|_| Error::NOT_A_BINDER)?.map(Binder))
    }

    fn file(&mut self) -> Result<Option<OwnedFd>> {
        let file = self.0.read::<Option<ParcelFileDescriptor>>().map_err(|_| Error::NOT_A_FILE)?;
        Ok(file.map(OwnedFd::from))
    }

    fn remaining(&self) -> usize {
        self.0.get_data_size().saturating_sub(self.0.get_data_position()).try_into().unwrap_or(0)
    }

    fn binder_if_next(&mut self) -> Option<Option<Binder>> {
        if self.peek().is_some_and(|word| !BINDER_TYPES.contains(&word)) {
            return None;
        }
        let start = self.0.get_data_position();
        match self.binder() {
            Ok(Some(binder)) => Some(Some(binder)),
            // A null binder is only words, and so is a text that happens to look like a binder.
            _ => {
                self.go_back_to(start);
                None
            }
        }
    }
}

fn write(out: &mut BorrowedParcel<'_>, parcel: &Parcel) -> Result<()> {
    for piece in parcel.pieces() {
        match piece {
            ParcelPiece::Bytes(bytes) => words(bytes).try_for_each(|word| out.write(&word)),
            ParcelPiece::Binder(binder) => {
                out.write(&binder.as_ref().map(|binder| binder.0.clone()))
            }
            ParcelPiece::File(file) => {
                let file = file.as_deref().map(duplicate).transpose()?;
                out.write(&file.map(ParcelFileDescriptor::new))
            }
        }
        .map_err(failure)?;
    }
    Ok(())
}

/// An NDK class, which lives as long as the process.
struct Class(InterfaceClass);

// SAFETY: a class is not changed once it is defined, and libbinder_ndk shares it between threads.
unsafe impl Send for Class {}

/// A [`Service`] as `binder` wants it.
struct Object<I>(Box<dyn Service>, PhantomData<fn() -> I>);

impl<I: Interface> Remotable for Object<I> {
    fn get_descriptor() -> &'static str {
        I::DESCRIPTOR
    }

    fn on_transact(
        &self,
        code: u32,
        data: &BorrowedParcel<'_>,
        reply: &mut BorrowedParcel<'_>,
    ) -> std::result::Result<(), StatusCode> {
        let answer = reply::answer(&*self.0, caller(), code, &mut Reader::new(&mut Incoming(data)));
        match answer {
            Ok(answer) => write(reply, &answer).map_err(|_| StatusCode::FAILED_TRANSACTION),
            Err(reply::NoReply::Unknown) => Err(StatusCode::UNKNOWN_TRANSACTION),
            Err(reply::NoReply::Failed) => Err(StatusCode::FAILED_TRANSACTION),
        }
    }

    fn on_dump(&self, out: &mut dyn Write, args: &[&CStr]) -> std::result::Result<(), StatusCode> {
        let args: Vec<_> = args.iter().map(|arg| arg.to_string_lossy().into_owned()).collect();
        self.0.dump(caller(), &args, out).map_err(|_| StatusCode::UNKNOWN_ERROR)
    }

    /// Only the newest trees' `binder` has this method. ismsd has no commands for `cmd`.
    #[cfg(binder_shell_command)]
    fn on_shell_command(
        &self,
        _stdin: &mut dyn std::io::Read,
        _stdout: &mut dyn Write,
        _stderr: &mut dyn Write,
        _args: &[&CStr],
    ) -> std::result::Result<(), StatusCode> {
        Err(StatusCode::INVALID_OPERATION)
    }

    fn get_class() -> InterfaceClass {
        // The NDK wants one class for each interface. A static in a generic function is shared
        // by all its instances, hence the list.
        static CLASSES: Mutex<Vec<(TypeId, Class)>> = Mutex::new(Vec::new());
        let mut classes = lock(&CLASSES);
        if let Some((_, class)) = classes.iter().find(|(id, _)| *id == TypeId::of::<I>()) {
            return class.0;
        }
        let class = InterfaceClass::new::<binder_impl::Binder<Self>>();
        classes.push((TypeId::of::<I>(), Class(class)));
        class
    }
}

fn caller() -> Caller {
    Caller { uid: ThreadState::get_calling_uid(), pid: ThreadState::get_calling_pid() }
}

pub(super) fn serve<I: Interface>(service: Box<dyn Service>) -> Handle {
    ::binder::Interface::as_binder(&binder_impl::Binder::new(Object::<I>(service, PhantomData)))
}

fn transact<I: Interface>(
    target: &Handle,
    code: u32,
    data: &Parcel,
    flags: u32,
) -> Result<binder_impl::Parcel> {
    // The NDK calls only a binder that has a class. The first time, it asks the object its name.
    let mut target = target.clone();
    let associated = match target.get_class() {
        Some(class) => class.get_descriptor() == I::DESCRIPTOR,
        None => target.associate_class(Object::<I>::get_class()),
    };
    if !associated {
        target.ping_binder().map_err(failure)?;
        return Err(Error::Transport(format!("the binder is not an {}", I::DESCRIPTOR)));
    }
    let mut request = target.prepare_transact().map_err(failure)?;
    write(&mut request.borrowed(), data)?;
    target.submit_transact(code, request, flags).map_err(failure)
}

pub(super) fn call<I: Interface, T>(
    target: &Handle,
    code: u32,
    data: &Parcel,
    read: impl FnOnce(&mut Reader<'_>) -> Result<T>,
) -> Result<T> {
    let reply = transact::<I>(target, code, data, 0)?;
    read(&mut Reader::new(&mut Incoming(reply.borrowed_ref())))
}

pub(super) fn notify<I: Interface>(target: &Handle, code: u32, data: &Parcel) -> Result<()> {
    transact::<I>(target, code, data, binder_impl::FLAG_ONEWAY).map(drop)
}

pub(super) fn dump(target: &Handle, out: OwnedFd, args: &[&str]) -> Result<()> {
    // The library would panic.
    if args.iter().any(|arg| arg.contains('\0')) {
        return Err(Error::illegal_argument("a dump argument holds a NUL"));
    }
    target.clone().dump(&out, args).map_err(failure)
}

/// A request for a death notice. It keeps the proxy, since the proxy's end would cancel it.
pub(super) struct Link {
    recipient: DeathRecipient,
    target: Handle,
}

impl Drop for Link {
    fn drop(&mut self) {
        // Deleting the recipient stops the notice, but leaves its entry in the proxy for as long
        // as the proxy lives. This fails only if the notice has already come.
        let _ = self.target.unlink_to_death(&mut self.recipient);
    }
}

pub(super) fn link_to_death(target: &Handle, run: Box<dyn Fn() + Send + Sync>) -> Result<Link> {
    let (mut target, mut recipient) = (target.clone(), DeathRecipient::new(run));
    target.link_to_death(&mut recipient).map_err(failure)?;
    Ok(Link { recipient, target })
}

/// Starts the binder threads, unless the process has them already, as one with Java does.
fn open_driver(endpoint: &Endpoint) -> Result<()> {
    if *endpoint != Endpoint::Kernel(None) {
        return Err(Error::Transport("on Android the only endpoint is `binder:`".into()));
    }
    ProcessState::start_thread_pool();
    Ok(())
}

pub(super) struct Connection;

impl Connection {
    pub(super) fn open(endpoint: &Endpoint) -> Result<Self> {
        open_driver(endpoint).map(|()| Self)
    }

    pub(super) fn service(&self, name: &str) -> Result<Option<Handle>> {
        Ok(::binder::check_service(name))
    }
}

pub(super) struct Listener;

impl Listener {
    pub(super) fn bind(endpoint: &Endpoint, _: Audience) -> Result<Self> {
        open_driver(endpoint).map(|()| Self)
    }

    pub(super) fn publish(&mut self, services: &[(&str, Binder)]) -> Result<()> {
        services.iter().try_for_each(|(name, binder)| {
            ::binder::add_service(name, binder.0.clone()).map_err(failure)
        })
    }
}
