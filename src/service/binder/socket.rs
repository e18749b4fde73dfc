//! Binder over a Unix socket: the socket's file, who may connect, and how much each may use.
//!
//! `rsbinder`'s own accept loop wakes every 5 ms, so this module accepts in its place.

use std::collections::HashMap;
use std::fs::{self, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use nix::sys::resource::{getrlimit, setrlimit, Resource};
use nix::sys::socket::{shutdown, Shutdown};
use rsbinder::rpc::transport::UnixTransport;
use rsbinder::rpc::{PeerIdentity, RpcClientConfig, RpcServer, RpcSession, RpcTransport};
use rsbinder::rpc::{RpcError, RpcResult};
use rsbinder::StatusCode;

use super::{Audience, Binder, Error, Result, MAX_CALL_SIZE};
use crate::service::lock;

/// The version of binder's socket protocol that Android 13 brought, with callbacks.
const WIRE_VERSION: u32 = 1;
/// Calls that one client may have running at once.
const THREADS_PER_CLIENT: u32 = 4;
/// Sockets that a user other than the owner may have open. Our own client uses three.
const CONNECTIONS_PER_USER: usize = 256;
/// How long a client may take over a callback.
const STUCK_CLIENT_TIMEOUT: Duration = Duration::from_secs(30);
/// How long a client waits for any reply. It is above the time that a modem gets to answer.
const REPLY_TIMEOUT: Duration = Duration::from_secs(120);
/// The pause after a failed accept, which means that descriptors or memory have run out.
const ACCEPT_BACKOFF: Duration = Duration::from_millis(100);

pub(super) fn connect(path: &Path) -> Result<RpcSession> {
    // Each callback is acknowledged on a free outgoing connection. With only one, those that come
    // during a call pile up, and past 10,000 the thread that takes callbacks can block.
    let config = RpcClientConfig::unix(path, WIRE_VERSION).outgoing_connections(2);
    RpcSession::setup_client_android13plus_with_config(
        config.incoming_connections(1).timeout(REPLY_TIMEOUT),
    )
    .map_err(|status| match UnixStream::connect(path) {
        // The library's status has lost the cause.
        Err(cause) => transport(cause),
        Ok(_) => failure(status),
    })
}

/// Our error for a status of `rsbinder`'s.
pub(super) fn failure(status: StatusCode) -> Error {
    match status {
        StatusCode::DeadObject => Error::Dead,
        StatusCode::UnknownTransaction => Error::UnknownMethod,
        StatusCode::Errno(code) => {
            Error::Transport(std::io::Error::from_raw_os_error(code.saturating_abs()).to_string())
        }
        other => Error::Transport(format!("binder failed: {other}")),
    }
}

fn transport(error: impl ToString) -> Error {
    Error::Transport(error.to_string())
}

pub(super) struct SocketServer {
    listener: Arc<UnixListener>,
    audience: Audience,
    path: PathBuf,
    inode: u64,
}

impl SocketServer {
    pub(super) fn bind(path: &Path, audience: Audience) -> Result<Self> {
        remove_if_stale(path).map_err(transport)?;
        let listener = Arc::new(UnixListener::bind(path).map_err(transport)?);
        let inode = fs::symlink_metadata(path).map_err(transport)?.ino();
        let server = Self { listener, audience, path: path.into(), inode };
        let mode = if audience == Audience::Everyone { 0o666 } else { 0o600 };
        fs::set_permissions(path, Permissions::from_mode(mode)).map_err(transport)?;
        Ok(server)
    }

    pub(super) fn publish(&mut self, services: &[(&str, Binder)]) -> Result<()> {
        // The usual soft limit of 1,024 descriptors is only four users' worth of connections.
        if let Ok((_, most)) = getrlimit(Resource::RLIMIT_NOFILE) {
            let _ = setrlimit(Resource::RLIMIT_NOFILE, most, most);
        }
        // The library makes no server without a listener. This one is never accepted from.
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let unused = format!("ismsd-unused-{}-{now}", std::process::id());
        let server = RpcServer::setup_unix_server_abstract(unused.as_bytes()).map_err(failure)?;
        server.set_android13plus(WIRE_VERSION);
        server.set_max_threads(THREADS_PER_CLIENT);
        server.set_reply_timeout(Some(STUCK_CLIENT_TIMEOUT));
        for (name, binder) in services {
            server.add_service(name, binder.0.clone()).map_err(failure)?;
        }
        let (listener, audience) = (self.listener.clone(), self.audience);
        std::thread::Builder::new()
            .name("accept".into())
            .spawn(move || accept(&listener, audience, &server))
            .map(drop)
            .map_err(transport)
    }
}

impl Drop for SocketServer {
    fn drop(&mut self) {
        // A later daemon may have put its own socket there.
        if fs::symlink_metadata(&self.path).is_ok_and(|file| file.ino() == self.inode) {
            let _ = fs::remove_file(&self.path);
        }
        // This wakes the accepting thread, with EINVAL.
        let _ = shutdown(self.listener.as_raw_fd(), Shutdown::Both);
    }
}

fn remove_if_stale(path: &Path) -> io::Result<()> {
    let Ok(file) = fs::symlink_metadata(path) else { return Ok(()) };
    if !file.file_type().is_socket() {
        return Err(io::Error::other("something that is not a socket is there"));
    }
    match UnixStream::connect(path) {
        Ok(_) => Err(io::Error::other("another process is listening there")),
        Err(error) if error.kind() == ErrorKind::ConnectionRefused => fs::remove_file(path),
        Err(error) => Err(error),
    }
}

fn accept(listener: &UnixListener, audience: Audience, server: &Arc<RpcServer>) {
    let owner = nix::unistd::geteuid().as_raw();
    let open = Connections::default();
    for stream in listener.incoming() {
        let stream = match stream {
            Ok(stream) => stream,
            Err(error) if error.kind() == ErrorKind::InvalidInput => break,
            Err(error) => {
                log::warn!("cannot accept a client: {error}");
                std::thread::sleep(ACCEPT_BACKOFF);
                continue;
            }
        };
        let Ok(transport) = UnixTransport::from_stream(stream) else { continue };
        let PeerIdentity::Local { uid, .. } = transport.peer_identity() else { continue };
        let is_owner = uid == owner || uid == 0;
        // The file's mode says the same, but is set only after the socket is there.
        if audience == Audience::Owner && !is_owner {
            continue;
        }
        let mut counts = lock(&open);
        let count = counts.entry(uid).or_default();
        if !is_owner && *count >= CONNECTIONS_PER_USER {
            log::warn!("uid {uid} has {CONNECTIONS_PER_USER} connections; refusing another");
            continue;
        }
        *count += 1;
        drop(counts);
        server.serve_connection(Box::new(ClientSocket { transport, uid, open: open.clone() }));
    }
    server.terminate();
}

/// How many sockets each user has open.
type Connections = Arc<Mutex<HashMap<u32, usize>>>;

/// A client's socket, counted against its user and cut off if it sends too large a call.
struct ClientSocket {
    transport: UnixTransport,
    uid: u32,
    open: Connections,
}

impl Drop for ClientSocket {
    fn drop(&mut self) {
        lock(&self.open).retain(|&uid, count| {
            *count -= usize::from(uid == self.uid);
            *count > 0
        });
    }
}

impl RpcTransport for ClientSocket {
    fn recv_raw(&self, buffer: &mut [u8]) -> RpcResult<usize> {
        // The library asks for a whole call at once, into pages that it has not yet touched.
        if buffer.len() > MAX_CALL_SIZE {
            log::warn!("uid {} sent a call of over {MAX_CALL_SIZE} bytes; hanging up", self.uid);
            return Err(RpcError::Protocol("the call is too large"));
        }
        self.transport.recv_raw(buffer)
    }

    fn recv_frame(&self) -> RpcResult<Vec<u8>> {
        Err(RpcError::Protocol("only Android 13's protocol is spoken"))
    }

    fn send_frame(&self, frame: &[u8]) -> RpcResult<()> {
        self.transport.send_frame(frame)
    }

    fn send_raw(&self, bytes: &[u8]) -> RpcResult<()> {
        self.transport.send_raw(bytes)
    }

    fn send_raw_draining(
        &self,
        bytes: &[u8],
        files: &[BorrowedFd<'_>],
        drain: &mut dyn FnMut() -> RpcResult<()>,
    ) -> RpcResult<()> {
        self.transport.send_raw_draining(bytes, files, drain)
    }

    fn peer_identity(&self) -> PeerIdentity {
        self.transport.peer_identity()
    }

    fn describe(&self) -> &str {
        self.transport.describe()
    }

    fn set_read_timeout(&self, timeout: Option<Duration>) -> RpcResult<()> {
        self.transport.set_read_timeout(timeout)
    }

    fn set_write_timeout(&self, timeout: Option<Duration>) -> RpcResult<()> {
        self.transport.set_write_timeout(timeout)
    }

    fn peer_closed(&self) -> Option<bool> {
        self.transport.peer_closed()
    }

    fn shutdown_handle(&self) -> Option<Box<dyn FnOnce() + Send>> {
        self.transport.shutdown_handle()
    }

    fn shutdown(&self) -> RpcResult<()> {
        self.transport.shutdown()
    }
}
