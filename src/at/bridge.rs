//! The thread that serves one modem: it gives a [`Session`] its port, its files, its clock and its
//! rild connection. A modem that floods or hangs therefore holds up no other.

use std::io;
use std::net::Shutdown;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nix::errno::Errno;
use nix::poll::{poll, PollFd, PollFlags, PollTimeout};
use nix::sys::eventfd::{EfdFlags, EventFd};
use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};

use super::files::Files;
use super::port::Port;
use super::session::{Output, Session, SessionConfig};
use super::status::{ModemStatus, Problem};
use crate::ril::{server, Response};
use crate::time::{Clock, Time};

/// The pause before a port is opened again. It doubles from the first to the longest.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// How long `smsctl status` waits for a fresh signal, and for how long one stays fresh.
const REFRESH_WAIT: Duration = Duration::from_millis(300);
const FRESH_FOR: Duration = Duration::from_secs(1);

/// What a bridge is started with.
pub(crate) struct BridgeConfig {
    pub port: PathBuf,
    pub baud: u32,
    pub pin_file: Option<PathBuf>,
    /// The daemon's state directory, which the daemon must have locked.
    pub state: PathBuf,
    pub session: SessionConfig,
}

/// A running bridge. Dropping it stops it.
pub(crate) struct Bridge {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

/// What the thread shares with its owner.
struct Shared {
    mailbox: Mutex<Mailbox>,
    refreshed: Condvar,
    waker: EventFd,
}

#[derive(Default)]
struct Mailbox {
    status: ModemStatus,
    wants_refresh: bool,
    wants_no_sends: bool,
    wants_stop: bool,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Mailbox> {
        self.mailbox.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wake(&self) {
        // This fails only on a full counter, which wakes the thread as well.
        let _ = self.waker.write(1);
    }
}

impl Bridge {
    /// Each time that the modem becomes ready, `attach` gets the daemon's end of a new connection.
    pub fn start(
        config: BridgeConfig,
        attach: impl Fn(UnixStream) + Send + 'static,
    ) -> io::Result<Self> {
        let waker = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?;
        let shared =
            Arc::new(Shared { mailbox: Mutex::default(), refreshed: Condvar::new(), waker });
        let (files, clock) =
            (Files::new(config.state.clone(), config.session.slot), Clock::start());
        let mut driver = Driver {
            session: Session::new(config.session.clone(), files.load_kept()),
            // This clock runs while the machine sleeps, so the modem is checked on resuming.
            timer: TimerFd::new(ClockId::CLOCK_BOOTTIME, TimerFlags::TFD_CLOEXEC)?,
            open_at: clock.now(),
            pause: FIRST_PAUSE,
            fresh_until: clock.now(),
            port: None,
            daemon: None,
            attach: Box::new(attach),
            shared: shared.clone(),
            config,
            files,
            clock,
        };
        // The first `smsctl status` can then already name a port that is missing.
        driver.open_port();
        driver.publish_status();
        let thread = thread::Builder::new().name("at".into()).spawn(move || {
            if let Err(error) = driver.run() {
                log::error!(
                    "{}: the modem's thread has stopped: {error}",
                    driver.config.session.slot
                );
            }
        })?;
        Ok(Self { shared, thread: Some(thread) })
    }

    /// Has the thread call [`Session::stop_sending`].
    pub fn stop_sending(&self) {
        self.shared.lock().wants_no_sends = true;
        self.shared.wake();
    }

    /// The modem's state, with a fresh signal unless the modem is too busy to give one soon.
    pub fn status(&self) -> ModemStatus {
        let mut mailbox = self.shared.lock();
        // If an earlier caller's refresh is still waiting, the modem is busy.
        if std::mem::replace(&mut mailbox.wants_refresh, true) {
            return mailbox.status.clone();
        }
        self.shared.wake();
        let waited =
            self.shared.refreshed.wait_timeout_while(mailbox, REFRESH_WAIT, |m| m.wants_refresh);
        waited.unwrap_or_else(PoisonError::into_inner).0.status.clone()
    }
}

impl Drop for Bridge {
    fn drop(&mut self) {
        self.shared.lock().wants_stop = true;
        self.shared.wake();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// The thread's own state.
struct Driver {
    config: BridgeConfig,
    session: Session,
    files: Files,
    clock: Clock,
    timer: TimerFd,
    port: Option<Port>,
    /// While there is no port, when to try it again.
    open_at: Time,
    pause: Duration,
    /// Our end of the rild connection.
    daemon: Option<UnixStream>,
    attach: Box<dyn Fn(UnixStream) + Send>,
    shared: Arc<Shared>,
    fresh_until: Time,
}

impl Driver {
    fn run(&mut self) -> nix::Result<()> {
        loop {
            self.carry_out_outputs();
            self.publish_status();
            let [woken, port_is_ready, daemon_is_ready] = self.sleep()?;
            if woken && !self.obey_owner() {
                return Ok(());
            }
            if port_is_ready {
                self.serve_port();
                self.carry_out_outputs();
            }
            if daemon_is_ready {
                self.read_request();
            }
            if self.port.is_none() && self.open_at <= self.clock.now() {
                self.open_port();
            }
            self.session.advance(self.clock.now());
        }
    }

    /// Waits for work, and says whether the owner, the port and the daemon have any.
    fn sleep(&self) -> nix::Result<[bool; 3]> {
        match self.session.deadline().or(self.port.is_none().then_some(self.open_at)) {
            Some(due) => {
                // A time of zero would switch the timer off.
                let delay = due.since(self.clock.now()).max(Duration::from_nanos(1));
                self.timer.set(Expiration::OneShot(delay.into()), TimerSetTimeFlags::empty())?;
            }
            None => self.timer.unset()?,
        }
        let mut port_flags = PollFlags::POLLIN;
        port_flags.set(PollFlags::POLLOUT, self.port.as_ref().is_some_and(Port::wants_write));
        // The timer stands in for what we do not have, and its readiness is then ignored.
        let timer = self.timer.as_fd();
        let mut fds = [
            PollFd::new(self.shared.waker.as_fd(), PollFlags::POLLIN),
            PollFd::new(self.port.as_ref().map_or(timer, Port::fd), port_flags),
            PollFd::new(self.daemon.as_ref().map_or(timer, AsFd::as_fd), PollFlags::POLLIN),
            PollFd::new(timer, PollFlags::POLLIN),
        ];
        match poll(&mut fds, PollTimeout::NONE) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno),
        }
        let [woken, port, daemon, _] = fds.map(|fd| fd.any().unwrap_or(true));
        Ok([woken, port && self.port.is_some(), daemon && self.daemon.is_some()])
    }

    /// Says `false` if it is time to stop.
    fn obey_owner(&mut self) -> bool {
        let _ = self.shared.waker.read();
        let now = self.clock.now();
        if self.shared.lock().wants_no_sends {
            self.session.stop_sending(now);
        } else if self.fresh_until <= now {
            self.fresh_until = now + FRESH_FOR;
            self.session.refresh_status(now);
        }
        !self.shared.lock().wants_stop
    }

    fn open_port(&mut self) {
        match Port::open(&self.config.port, self.config.baud) {
            Ok(port) => {
                self.port = Some(port);
                self.session.port_opened(self.clock.now());
            }
            Err(problem) => self.lose_port(problem),
        }
    }

    fn lose_port(&mut self, problem: Problem) {
        self.port = None;
        self.open_at = self.clock.now() + self.pause;
        self.pause = (self.pause * 2).min(LONGEST_PAUSE);
        self.session.port_closed(problem);
    }

    fn serve_port(&mut self) {
        let Some(port) = &mut self.port else { return };
        let mut buffer = [0; 4096];
        let written = if port.wants_write() { port.write(&[]) } else { Ok(()) };
        match written.and_then(|()| port.read(&mut buffer)) {
            Ok(bytes) => self.session.receive(self.clock.now(), bytes),
            Err(error) => self.lose_port(error.into()),
        }
    }

    fn read_request(&mut self) {
        let Some(daemon) = &self.daemon else { return };
        match server::read_request(daemon) {
            Ok(Ok((serial, request))) => self.session.request(self.clock.now(), serial, request),
            Ok(Err(error)) => log::warn!("{}: a bad request: {error}", self.config.session.slot),
            // The daemon closes its end only when it is stopping.
            Err(_) => self.daemon = None,
        }
    }

    fn carry_out_outputs(&mut self) {
        let slot = self.config.session.slot;
        while let Some(output) = self.session.next_output() {
            let outcome = match output {
                Output::Write(bytes) => {
                    if let Some(Err(error)) = self.port.as_mut().map(|port| port.write(&bytes)) {
                        self.lose_port(error.into());
                    }
                    Ok(())
                }
                Output::Connect => self.connect(),
                Output::Respond(response) => {
                    // A daemon that is stopping needs no answer.
                    let _ = self.daemon.as_ref().map(|to| server::write_response(to, &response));
                    Ok(())
                }
                Output::HangUp => self.daemon.take().map_or(Ok(()), hang_up),
                Output::CheckPort => {
                    if self.port.as_ref().is_some_and(|port| !port.is_at(&self.config.port)) {
                        self.lose_port(Problem::PortMissing);
                    }
                    Ok(())
                }
                Output::FindPin if !self.session.wants_pin() => Ok(()),
                Output::FindPin => {
                    let pin = self.files.begin_pin_attempt(self.config.pin_file.as_deref());
                    self.session.enter_pin(self.clock.now(), pin);
                    Ok(())
                }
                Output::PinAccepted => self.files.forget_rejected_pins(),
                Output::SaveKept(kept) => self.files.save_kept(&kept),
                Output::SaveUnreadable(pdu) => {
                    let saved = self.files.save_unreadable(&pdu);
                    self.session.pdu_saved(self.clock.now(), saved.is_ok());
                    saved
                        .map(|to| log::warn!("{slot}: saved an unreadable PDU in {}", to.display()))
                }
            };
            if let Err(error) = outcome {
                log::error!("{slot}: in {}: {error}", self.config.state.display());
            }
        }
    }

    fn connect(&mut self) -> io::Result<()> {
        let (ours, theirs) = UnixStream::pair().inspect_err(|error| {
            self.lose_port(Problem::PortFailed(error.to_string()));
        })?;
        (self.daemon, self.pause) = (Some(ours), FIRST_PAUSE);
        (self.attach)(theirs);
        Ok(())
    }

    fn publish_status(&self) {
        let (status, mut mailbox) = (self.session.status(), self.shared.lock());
        let is_news = status.problem != mailbox.status.problem;
        let problem = status.problem.clone().filter(|_| is_news);
        mailbox.status = status;
        if mailbox.wants_refresh && !self.session.is_refreshing_status() {
            mailbox.wants_refresh = false;
            self.shared.refreshed.notify_all();
        }
        drop(mailbox);
        if let Some(problem) = problem {
            log::warn!("{}: {}: {problem}", self.config.session.slot, self.config.port.display());
        }
    }
}

/// Closes a rild connection, leaving no request unanswered. To the dispatcher, a send without an
/// answer has an unknown outcome, and these have certainly not gone.
fn hang_up(daemon: UnixStream) -> io::Result<()> {
    // From here on the daemon's writes fail, so it knows that they were not made.
    daemon.shutdown(Shutdown::Read)?;
    while let Ok(frame) = server::read_request(&daemon) {
        if let Ok((serial, request)) = frame {
            let error = Session::turn_away(&request);
            let _ =
                server::write_response(&daemon, &Response::Reply { serial, error, reply: None });
        }
    }
    Ok(())
}
