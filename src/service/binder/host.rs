//! The back end for Linux: `rsbinder`, over a Unix socket or the kernel driver.

use std::io::Write;
use std::marker::PhantomData;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::sync::Arc;

use rsbinder::rpc::{RpcProxy, RpcSession};
use rsbinder::{hub, ParcelFileDescriptor, ProcessState, StatusCode};

use super::parcel::{duplicate, words, ParcelPiece};
use super::reader::Source;
use super::reply::{self, NoReply};
use super::socket::{self, failure};
use super::{Audience, Binder, Caller, Endpoint, Error, Interface, Parcel, Reader};
use super::{Result, Service};

/// The library's own reference to a binder.
pub type Handle = rsbinder::SIBinder;

/// How a binder starts in a kernel parcel: BINDER_TYPE_BINDER or BINDER_TYPE_HANDLE.
const BINDER_TYPES: [[u8; 4]; 2] = [*b"sb*\x85", *b"sh*\x85"];

impl Source for rsbinder::Parcel {
    fn word(&mut self) -> Result<i32> {
        self.read_i32().map_err(|_| Error::CUT_SHORT)
    }

    fn binder(&mut self) -> Result<Option<Binder>> {
        Ok(self.read::<Option<Handle>>().map_err(|_| Error::NOT_A_BINDER)?.map(Binder))
    }

    fn file(&mut self) -> Result<Option<OwnedFd>> {
        let file = self.read::<Option<ParcelFileDescriptor>>().map_err(|_| Error::NOT_A_FILE)?;
        Ok(file.map(OwnedFd::from))
    }

    fn remaining(&self) -> usize {
        self.data_avail()
    }

    fn binder_if_next(&mut self) -> Option<Option<Binder>> {
        // The table of objects is private, but reading a binder consults it: data that only
        // looks like one fails here.
        let start = self.data_position();
        let likely = self.word().is_ok_and(|word| BINDER_TYPES.contains(&word.to_be_bytes()));
        self.set_data_position(start);
        if likely && self.is_kernel_backed() {
            if let Ok(Some(binder)) = self.binder() {
                return Some(Some(binder));
            }
            self.set_data_position(start);
        }
        None
    }
}

fn write(out: &mut rsbinder::Parcel, parcel: &Parcel) -> Result<()> {
    for piece in parcel.pieces() {
        match piece {
            ParcelPiece::Bytes(bytes) => words(bytes).try_for_each(|word| out.write_i32(word)),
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

/// A [`Service`] as `rsbinder` wants it.
struct Object<I>(Box<dyn Service>, PhantomData<fn() -> I>);

impl<I: Interface> rsbinder::Remotable for Object<I> {
    fn descriptor() -> &'static str {
        I::DESCRIPTOR
    }

    fn on_transact(
        &self,
        code: u32,
        data: &mut rsbinder::Parcel,
        reply: &mut rsbinder::Parcel,
    ) -> rsbinder::Result<()> {
        // The library answers binder's own codes, dump among them, once we have declined.
        if !(rsbinder::FIRST_CALL_TRANSACTION..=rsbinder::LAST_CALL_TRANSACTION).contains(&code) {
            return Err(StatusCode::UnknownTransaction);
        }
        let answer = reply::answer(&*self.0, caller(), code, &mut Reader::new(data));
        match answer {
            Ok(answer) => write(reply, &answer).map_err(|_| StatusCode::FailedTransaction),
            Err(NoReply::Unknown) => Err(StatusCode::UnknownTransaction),
            Err(NoReply::Failed) => Err(StatusCode::FailedTransaction),
        }
    }

    fn on_dump(&self, out: &mut dyn Write, args: &[String]) -> rsbinder::Result<()> {
        self.0.dump(caller(), args, out).map_err(StatusCode::from)
    }
}

fn caller() -> Caller {
    Caller { uid: rsbinder::get_calling_uid(), pid: rsbinder::get_calling_pid() }
}

pub(super) fn serve<I: Interface>(service: Box<dyn Service>) -> Handle {
    rsbinder::Interface::as_binder(&rsbinder::Binder::new(Object::<I>(service, PhantomData)))
}

fn transact<I: Interface>(
    target: &Handle,
    code: u32,
    data: &Parcel,
    flags: u32,
) -> Result<Option<rsbinder::Parcel>> {
    let wrong_kind = || Error::Transport(format!("the binder is not a remote {}", I::DESCRIPTOR));
    let remote = target.as_remote().ok_or_else(wrong_kind)?;
    let mut request = match target.as_any().downcast_ref::<RpcProxy>() {
        Some(proxy) => proxy.build_request(I::DESCRIPTOR),
        // A kernel proxy writes the token that its object named, which could be any service's.
        None if target.descriptor() == I::DESCRIPTOR => remote.prepare_transact(true),
        None => return Err(wrong_kind()),
    }
    .map_err(failure)?;
    write(&mut request, data)?;
    remote.submit_transact(code, &request, flags).map_err(failure)
}

pub(super) fn call<I: Interface, T>(
    target: &Handle,
    code: u32,
    data: &Parcel,
    read: impl FnOnce(&mut Reader<'_>) -> Result<T>,
) -> Result<T> {
    let mut reply = transact::<I>(target, code, data, 0)?.ok_or(Error::CUT_SHORT)?;
    reply.set_data_position(0);
    read(&mut Reader::new(&mut reply))
}

pub(super) fn notify<I: Interface>(target: &Handle, code: u32, data: &Parcel) -> Result<()> {
    // On a socket one-way calls are numbered, afresh for each proxy. If a client passes a binder
    // again just as we drop it, its count runs ahead of ours and it discards our calls unseen.
    let flags = if target.as_any().is::<RpcProxy>() { 0 } else { rsbinder::FLAG_ONEWAY };
    transact::<I>(target, code, data, flags).map(drop)
}

pub(super) fn dump(target: &Handle, out: OwnedFd, args: &[&str]) -> Result<()> {
    let proxy = target.as_proxy().ok_or(Error::UnknownMethod)?;
    proxy.dump(out, &args.iter().map(ToString::to_string).collect::<Vec<_>>()).map_err(failure)
}

struct Recipient(Box<dyn Fn() + Send + Sync>);

impl rsbinder::DeathRecipient for Recipient {
    fn binder_died(&self, _: &rsbinder::WIBinder) {
        (self.0)();
    }
}

/// The library holds a recipient weakly, and forgets it with the proxy: so this keeps both.
pub(super) struct Link(Handle, Arc<Recipient>);

pub(super) fn link_to_death(target: &Handle, run: Box<dyn Fn() + Send + Sync>) -> Result<Link> {
    let recipient = Arc::new(Recipient(run));
    target.link_to_death_arc(&recipient).map_err(failure)?;
    Ok(Link(target.clone(), recipient))
}

impl Drop for Link {
    fn drop(&mut self) {
        // This fails once the object is dead, and there is then nothing to undo.
        let _ = self.0.unlink_to_death_arc(&self.1);
    }
}

/// Opens the driver, once a process, and starts its threads.
fn open_driver(device: Option<&Path>) -> Result<()> {
    match device {
        Some(path) => {
            ProcessState::init(&path.to_string_lossy(), rsbinder::DEFAULT_MAX_BINDER_THREADS)
        }
        None => ProcessState::init_default(),
    }
    .map_err(|error| Error::Transport(format!("cannot open the binder driver: {error}")))?;
    ProcessState::start_thread_pool();
    Ok(())
}

fn no_service_manager(error: impl std::fmt::Display) -> Error {
    Error::Transport(format!("the service manager is missing or refused: {error}"))
}

pub(super) enum Connection {
    Socket(RpcSession),
    Kernel,
}

impl Connection {
    pub(super) fn open(endpoint: &Endpoint) -> Result<Self> {
        match endpoint {
            Endpoint::Socket(path) => socket::connect(path).map(Self::Socket),
            Endpoint::Kernel(device) => open_driver(device.as_deref()).map(|()| Self::Kernel),
        }
    }

    pub(super) fn service(&self, name: &str) -> Result<Option<Handle>> {
        match self {
            Self::Socket(session) => match session.get_service(name) {
                Err(StatusCode::NameNotFound) => Ok(None),
                found => found.map(Some).map_err(failure),
            },
            Self::Kernel => hub::try_get_service(name).map_err(no_service_manager),
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // The thread that takes callbacks would keep the session open for ever.
        if let Self::Socket(session) = self {
            session.close_session();
        }
    }
}

pub(super) enum Listener {
    Socket(socket::SocketServer),
    Kernel,
}

impl Listener {
    pub(super) fn bind(endpoint: &Endpoint, audience: Audience) -> Result<Self> {
        match endpoint {
            Endpoint::Socket(path) => socket::SocketServer::bind(path, audience).map(Self::Socket),
            Endpoint::Kernel(device) => open_driver(device.as_deref()).map(|()| Self::Kernel),
        }
    }

    pub(super) fn publish(&mut self, services: &[(&str, Binder)]) -> Result<()> {
        match self {
            Self::Socket(server) => server.publish(services),
            Self::Kernel => services.iter().try_for_each(|(name, binder)| {
                hub::add_service(name, binder.0.clone()).map_err(no_service_manager)
            }),
        }
    }
}
