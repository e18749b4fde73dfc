//! The modem's socket and thread.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::{UnixDatagram, UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::{poll, PollFd, PollFlags, PollTimeout};
use nix::sys::socket::{self, MsgFlags};

use super::rild::{Effect, Rild};
use super::{ClientEvent, Command, CommandError, Config, StartError, Vendor};
use crate::ril::Deframer;

/// A client with this much unread is not listened to until it catches up.
const MAX_UNWRITTEN: usize = 1 << 20;

pub(crate) type Observer = Box<dyn FnMut(&ClientEvent) + Send>;

/// A running simulator. Dropping it stops it and removes its socket.
pub struct Modem {
    path: PathBuf,
    shared: Arc<Shared>,
    /// A byte wakes the thread, and the end of the stream stops it.
    bell: UnixStream,
    thread: Option<JoinHandle<()>>,
}

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    rild: Rild,
    log: Vec<ClientEvent>,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Modem {
    /// Listens on `path`, and keeps all that it sees for [`seen`](Self::seen).
    pub fn start(path: impl AsRef<Path>, config: Config) -> Result<Self, StartError> {
        Self::start_as(Vendor::Ideal, path, config)
    }

    /// As [`start`](Self::start), with the habits of `vendor`.
    pub fn start_as(
        vendor: Vendor,
        path: impl AsRef<Path>,
        config: Config,
    ) -> Result<Self, StartError> {
        Self::launch(vendor, path.as_ref(), config, None)
    }

    /// Listens on `path`, and keeps nothing: the modem's thread tells `observer` instead.
    pub fn start_observed(
        path: impl AsRef<Path>,
        config: Config,
        observer: impl FnMut(&ClientEvent) + Send + 'static,
    ) -> Result<Self, StartError> {
        Self::launch(Vendor::Ideal, path.as_ref(), config, Some(Box::new(observer)))
    }

    pub(crate) fn launch(
        vendor: Vendor,
        path: &Path,
        config: Config,
        observer: Option<Observer>,
    ) -> Result<Self, StartError> {
        let mut rild = Rild::new(&config, vendor);
        config.setup.into_iter().try_for_each(|command| rild.command(command))?;
        let state = Mutex::new(State { rild, log: Vec::new() });
        let shared = Arc::new(Shared { state, changed: Condvar::new() });
        let spawn = || {
            let (bell, ear) = UnixStream::pair()?;
            bell.set_nonblocking(true)?;
            let listener = listen(path)?;
            let server = Server { listener, ear, peer: None, shared: shared.clone(), observer };
            let thread = thread::Builder::new().name("modem".into()).spawn(|| server.run())?;
            Ok(Self { path: path.into(), shared: shared.clone(), bell, thread: Some(thread) })
        };
        spawn().map_err(|cause| StartError::Listen { path: path.into(), cause })
    }

    /// The socket.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Carries a command out. Every request that is read after this returns meets its effect.
    pub fn apply(&self, command: Command) -> Result<(), CommandError> {
        self.shared.lock().rild.command(command)?;
        // If the bell is full, it has been rung already.
        let _ = (&self.bell).write(&[0]);
        Ok(())
    }

    /// All that has passed so far, oldest first.
    pub fn seen(&self) -> Vec<ClientEvent> {
        self.shared.lock().log.clone()
    }

    /// Waits until `done` holds of all that has passed; `false` if `timeout` comes first.
    #[must_use]
    pub fn wait_until(
        &self,
        timeout: Duration,
        mut done: impl FnMut(&[ClientEvent]) -> bool,
    ) -> bool {
        self.wait(timeout, |state| done(&state.log))
    }

    /// Waits until the client has taken every message and report that the network holds for it;
    /// `false` if `timeout` comes first.
    #[must_use]
    pub fn wait_until_drained(&self, timeout: Duration) -> bool {
        self.wait(timeout, |state| state.rild.network.len() == 0 && state.rild.deadline().is_none())
    }

    fn wait(&self, timeout: Duration, mut done: impl FnMut(&State) -> bool) -> bool {
        let state = self.shared.lock();
        let waited = self.shared.changed.wait_timeout_while(state, timeout, |state| !done(state));
        waited.is_ok_and(|(_state, result)| !result.timed_out())
    }
}

impl Drop for Modem {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.path);
        let _ = self.bell.shutdown(std::net::Shutdown::Both);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// The time until `deadline`, rounded up.
pub(super) fn poll_timeout(deadline: Option<Instant>) -> PollTimeout {
    deadline.map_or(PollTimeout::NONE, |deadline| {
        let micros = deadline.saturating_duration_since(Instant::now()).as_micros();
        micros.div_ceil(1000).try_into().unwrap_or(PollTimeout::MAX)
    })
}

/// Binds `path`, in place of a socket that a killed modem has left there.
fn listen(path: &Path) -> io::Result<UnixListener> {
    // A datagram socket tells a dead listener (refused) from a live one (wrong type) without
    // connecting, which could kill a real rild.
    let is_socket = path.symlink_metadata().is_ok_and(|found| found.file_type().is_socket());
    let refused = |error: io::Error| error.kind() == ErrorKind::ConnectionRefused;
    if is_socket && UnixDatagram::unbound()?.connect(path).is_err_and(refused) {
        std::fs::remove_file(path)?;
    }
    let listener = UnixListener::bind(path)?;
    listener.set_nonblocking(true)?;
    Ok(listener)
}

/// The one client. Others wait in the listener's backlog, unheard.
struct Peer {
    stream: UnixStream,
    input: Deframer,
    output: Vec<u8>,
}

impl Peer {
    /// Feeds rild what has come; an error ends the session.
    fn read(&mut self, rild: &mut Rild, now: Instant) -> io::Result<()> {
        let mut buffer = [0; 4096];
        match self.stream.read(&mut buffer) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(len) => self.input.push(&buffer[..len]),
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
        }
        while let Some(body) = self.input.next_frame().map_err(io::Error::other)? {
            rild.frame(body, now);
        }
        Ok(())
    }

    fn flush(&mut self) {
        if !self.output.is_empty() {
            match socket::send(self.stream.as_raw_fd(), &self.output, MsgFlags::MSG_NOSIGNAL) {
                Ok(len) => drop(self.output.drain(..len)),
                Err(Errno::EAGAIN | Errno::EINTR) => {}
                // The client has left. What it wrote first is still read and carried out.
                Err(_) => self.output.clear(),
            }
        }
    }
}

struct Server {
    listener: UnixListener,
    ear: UnixStream,
    peer: Option<Peer>,
    shared: Arc<Shared>,
    observer: Option<Observer>,
}

impl Server {
    fn run(mut self) {
        let mut deadline = None;
        loop {
            match self.sleep(deadline) {
                Ok(Some(readable)) => deadline = self.turn(readable),
                Ok(None) => return,
                Err(error) => return log::error!("the simulated modem has stopped: {error}"),
            }
        }
    }

    /// Waits for work, and tells whether there is any on the socket; `None` if it is time to stop.
    fn sleep(&mut self, deadline: Option<Instant>) -> io::Result<Option<bool>> {
        let socket = match &self.peer {
            None => PollFd::new(self.listener.as_fd(), PollFlags::POLLIN),
            Some(peer) => {
                let mut flags = PollFlags::empty();
                flags.set(PollFlags::POLLIN, peer.output.len() < MAX_UNWRITTEN);
                flags.set(PollFlags::POLLOUT, !peer.output.is_empty());
                PollFd::new(peer.stream.as_fd(), flags)
            }
        };
        let mut fds = [socket, PollFd::new(self.ear.as_fd(), PollFlags::POLLIN)];
        match poll(&mut fds, poll_timeout(deadline)) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno.into()),
        }
        let [readable, rung] = fds
            .map(|fd| fd.revents().is_some_and(|ready| !(ready - PollFlags::POLLOUT).is_empty()));
        let stopped = rung && self.ear.read(&mut [0; 256])? == 0;
        Ok((!stopped).then_some(readable))
    }

    /// Does all that is due, and gives the next deadline.
    fn turn(&mut self, readable: bool) -> Option<Instant> {
        let (shared, now) = (self.shared.clone(), Instant::now());
        let mut state = shared.lock();
        match &mut self.peer {
            _ if !readable => {}
            Some(peer) => {
                if peer.read(&mut state.rild, now).is_err() {
                    state.rild.disconnect();
                }
            }
            None => {
                let accepted = self.listener.accept().map(|(stream, _)| stream);
                if let Some(stream) = accepted.ok().filter(|s| s.set_nonblocking(true).is_ok()) {
                    self.peer =
                        Some(Peer { stream, input: Deframer::default(), output: Vec::new() });
                    state.rild.connect();
                }
            }
        }
        state.rild.advance(now);
        for effect in std::mem::take(&mut state.rild.effects) {
            match (effect, &mut self.observer) {
                (Effect::Note(seen), Some(observer)) => observer(&seen),
                (Effect::Note(seen), None) => state.log.push(seen),
                (Effect::Write(frame), _) => {
                    self.peer.iter_mut().for_each(|peer| peer.output.extend(&frame));
                }
                (Effect::HangUp, _) => self.peer.take().iter_mut().for_each(Peer::flush),
            }
        }
        self.peer.iter_mut().for_each(Peer::flush);
        shared.changed.notify_all();
        state.rild.deadline()
    }
}
