//! A [`Client`] on a non-blocking socket, for a poll(2) loop.

use std::io::{self, ErrorKind, Read};
use std::net::Shutdown;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::socket::{self, AddressFamily, MsgFlags, SockFlag, SockType, UnixAddr};

use super::{Client, Event, Request, SendError, Serial};

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// The link to one SIM's rild.
///
/// Poll [`fd`](Self::fd) for reading, and for writing if [`wants_write`](Self::wants_write), for
/// at most [`poll_timeout`](Self::poll_timeout). Then call [`poll_event`](Self::poll_event) until
/// it gives `None`.
#[derive(Debug)]
pub struct Connection {
    stream: Option<UnixStream>,
    client: Client,
    dialer: Option<Dialer>,
    /// The stream is finished, and is closed once its last events have been taken.
    ended: bool,
}

impl Connection {
    /// Connects to rild at `path` from the first `poll_event` on, and again whenever it is lost.
    ///
    /// A connection is held for as long as rild keeps it waiting: libril dies when it greets a
    /// client that has already left.
    ///
    /// An empty path is never dialled. It keeps the place of a SIM whose socket is adopted later.
    pub fn dial(path: impl Into<PathBuf>) -> Self {
        let path = Some(path.into()).filter(|path| !path.as_os_str().is_empty());
        let dialer =
            path.map(|path| Dialer { path, due: None, pause: FIRST_PAUSE, complaint: None });
        Self { stream: None, client: Client::default(), dialer, ended: false }
    }

    /// Takes over one end of the bridge's socket pair. Once that is lost, it stays lost.
    pub fn adopt(stream: UnixStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        Ok(Self { stream: Some(stream), client: Client::for_bridge(), dialer: None, ended: false })
    }

    /// The socket, if there is one. Any `poll_event` may change it.
    pub fn fd(&self) -> Option<BorrowedFd<'_>> {
        self.stream.as_ref().map(AsFd::as_fd)
    }

    /// Whether bytes are waiting for room in the socket.
    pub fn wants_write(&self) -> bool {
        self.client.output().is_some()
    }

    /// How long until `poll_event` has work even if the socket stays quiet; `None` for never.
    pub fn poll_timeout(&self, now: Instant) -> Option<Duration> {
        match &self.stream {
            Some(_) => (self.ended || self.client.has_event()).then_some(Duration::ZERO),
            None => self.dialer.as_ref().map(|dialer| dialer.wait(now)),
        }
    }

    /// rild's version, while connected.
    pub fn version(&self) -> Option<i32> {
        self.client.version()
    }

    /// Writes a request, or queues it if the socket is full. `Ok` leads to its reply, to
    /// `Disconnected`, or to silence, which the caller must time out. Serials must be positive.
    pub fn send(&mut self, serial: Serial, request: &Request) -> Result<(), SendError> {
        if self.ended {
            return Err(SendError::NotConnected);
        }
        self.client.send(serial, request)?;
        self.flush();
        Ok(())
    }

    /// As [`send`](Self::send), but a request that rild had stopped listening for before its first
    /// byte is an error too. The caller then knows that rild has not seen it.
    pub fn send_or_withdraw(&mut self, serial: Serial, request: &Request) -> Result<(), SendError> {
        self.send(serial, request)?;
        if !self.flush() && self.client.is_unwritten(serial) {
            self.client.forget(serial);
            return Err(SendError::NotConnected);
        }
        Ok(())
    }

    /// Gives up on a request: a late reply is dropped, and so is the request if still unwritten.
    pub fn forget(&mut self, serial: Serial) {
        self.client.forget(serial);
    }

    /// Does whatever connecting, writing and reading can be done at once, up to the next event.
    pub fn poll_event(&mut self, now: Instant) -> Option<Event> {
        if self.stream.is_none() {
            self.stream = Some(self.dialer.as_mut()?.dial(now)?);
        }
        loop {
            self.flush();
            if let Some(event) = self.client.next_event() {
                return Some(event);
            }
            if self.ended {
                return self.close(now);
            }
            match self.read() {
                Ok(more) => self.ended = !more,
                Err(error) if error.kind() == ErrorKind::WouldBlock => return None,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    log::warn!("reading from rild: {error}");
                    self.ended = true;
                }
            }
        }
    }

    /// Reads once; `false` at the end of the stream.
    fn read(&mut self) -> io::Result<bool> {
        let Some(stream) = &mut self.stream else { return Ok(false) };
        let mut buffer = [0; 4096];
        let len = stream.read(&mut buffer)?;
        self.client.receive(&buffer[..len]).map_err(io::Error::other)?;
        Ok(len > 0)
    }

    /// Writes as much as the socket takes; `false` if rild no longer listens.
    fn flush(&mut self) -> bool {
        let Some(stream) = &self.stream else { return false };
        while let Some(bytes) = self.client.output() {
            match socket::send(stream.as_raw_fd(), bytes, MsgFlags::MSG_NOSIGNAL) {
                Ok(len) => self.client.advance(len),
                Err(Errno::EINTR) => {}
                Err(Errno::EAGAIN) => break,
                // rild's last replies can still be read, and the end of the stream follows them.
                Err(_) => {
                    self.ended |= stream.shutdown(Shutdown::Write).is_err();
                    return false;
                }
            }
        }
        true
    }

    fn close(&mut self, now: Instant) -> Option<Event> {
        let greeted = std::mem::take(&mut self.client).version().is_some();
        self.stream = None;
        self.ended = false;
        if let Some(dialer) = &mut self.dialer {
            if greeted {
                (dialer.pause, dialer.complaint) = (FIRST_PAUSE, None);
            } else {
                dialer.complain("closed without a greeting; rild admits only the user radio");
            }
            dialer.back_off(now);
        }
        greeted.then_some(Event::Disconnected)
    }
}

/// When to try rild's socket next.
#[derive(Debug)]
struct Dialer {
    path: PathBuf,
    due: Option<Instant>,
    pause: Duration,
    /// The last failure logged, so that a lasting one is logged once.
    complaint: Option<String>,
}

impl Dialer {
    fn wait(&self, now: Instant) -> Duration {
        self.due.map_or(Duration::ZERO, |due| due.saturating_duration_since(now))
    }

    fn dial(&mut self, now: Instant) -> Option<UnixStream> {
        if !self.wait(now).is_zero() {
            return None;
        }
        connect(&self.path)
            .inspect_err(|errno| {
                self.complain(errno.desc());
                self.back_off(now);
            })
            .ok()
    }

    fn back_off(&mut self, now: Instant) {
        self.due = Some(now + self.pause);
        self.pause = (self.pause * 2).min(LONGEST_PAUSE);
    }

    fn complain(&mut self, cause: &str) {
        if self.complaint.as_deref() != Some(cause) {
            log::warn!("waiting for rild at {}: {cause}", self.path.display());
            self.complaint = Some(cause.into());
        }
    }
}

/// The standard library's `connect` would block while rild's backlog is full; this one fails.
fn connect(path: &Path) -> nix::Result<UnixStream> {
    let flags = SockFlag::SOCK_NONBLOCK | SockFlag::SOCK_CLOEXEC;
    let socket = socket::socket(AddressFamily::Unix, SockType::Stream, flags, None)?;
    socket::connect(socket.as_raw_fd(), &UnixAddr::new(path)?)?;
    Ok(socket.into())
}
