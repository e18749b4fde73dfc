//! The event loop, which gives the dispatcher its sockets, its store and its clock.
//!
//! One thread runs a [`Daemon`], and the others reach it through a [`Handle`]. This module may use
//! `dispatch`, `store`, `ril`, `pdu`, `ids` and `time`. It knows nothing of binder or of a platform.

mod handle;
mod links;
mod timer;
mod watchdog;

use std::collections::BTreeMap;
use std::io;
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, SyncSender};
use std::sync::Arc;
use std::time::Duration;

use nix::sys::eventfd::{EfdFlags, EventFd};

use self::handle::Command;
pub use self::handle::{Handle, Stopped};
use self::links::Links;
use self::timer::BootTimer;
use self::watchdog::Watchdog;
use crate::dispatch::{
    Dispatcher, Event, InboundResult, Input, Limits, Output, RadioFailure, Refusal, Task, Ticket,
};
use crate::ids::{Sim, Slot};
use crate::ril::{self, Connection, Reply, Unsolicited};
use crate::store::{self, Store};
use crate::time::{Clock, ClockReading, Time};

/// How often a nearly full file system is looked at. Linux has no event for space coming free.
const SPACE_CHECK: Duration = Duration::from_secs(2);

/// How long a daemon that is told to stop waits for the modem's answer to a part in flight.
const STOP_GRACE: Duration = Duration::from_secs(5);

/// How many commands are taken before the modems get a turn.
const COMMANDS_PER_TURN: usize = 256;

/// What a daemon is started with.
#[derive(Clone, Debug)]
pub struct Config {
    /// The state directory. It is made if it is missing.
    pub state: PathBuf,
    /// rild's socket for each SIM. With the shim there are none: it attaches its own.
    pub rild: Vec<PathBuf>,
    /// The dispatcher's limits.
    pub limits: Limits,
    /// How long one turn of the event loop may take before SIGALRM ends the process.
    pub watchdog: Option<Duration>,
}

/// Why the daemon could not start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The state cannot be used.
    #[error(transparent)]
    Store(#[from] store::Error),
    /// The system would not let the loop sleep.
    #[error("cannot wait for events: {0}")]
    Wait(io::Error),
}

/// A daemon that has its state, and is ready to run.
pub struct Daemon {
    dispatcher: Dispatcher,
    store: Store,
    links: Links,
    clock: Clock,
    /// The first reading of the clocks, which names this boot.
    started: ClockReading,
    timer: BootTimer,
    handle: Handle,
    commands: Receiver<Command>,
    waker: Arc<EventFd>,
    callers: BTreeMap<Ticket, Caller>,
    last_ticket: Ticket,
    scrub_at: Option<Time>,
    check_space_at: Option<Time>,
    /// Set once the daemon has been told to stop: when it stops at the latest.
    stop_at: Option<Time>,
    watchdog: Option<Duration>,
}

/// A thread that waits for an answer.
enum Caller {
    Send(SyncSender<Result<(), Refusal>>),
    Inject(SyncSender<InboundResult>),
    Radio(SyncSender<Result<Option<Reply>, RadioFailure>>),
}

impl Daemon {
    /// Locks and reads the state. Nothing is sent, and no socket is touched, until [`run`](Self::run).
    pub fn open(config: Config) -> Result<Self, Error> {
        let (store, saved, mut bookkeeping) = Store::open_with_bookkeeping(&config.state)?;
        let started = ClockReading::of_system();
        let clock = Clock::on(&bookkeeping.resume_timeline(&saved, &config.limits, started));
        let mut dispatcher = Dispatcher::resume(clock.now(), config.limits, saved, bookkeeping);
        let mut links = Links::default();
        for (slot, path) in (0..=u8::MAX).map(Slot).zip(config.rild) {
            links.insert(slot, Connection::dial(path));
            dispatcher.ask_voice_radio_tech(slot);
            dispatcher
                .handle(clock.now(), Input::Platform(Event::Subscription(Sim::standalone(slot))));
        }
        let waker = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK);
        let waker = Arc::new(waker.map_err(|errno| Error::Wait(errno.into()))?);
        let (handle, commands) = Handle::new(waker.clone(), dispatcher.first_free_id());
        Ok(Self {
            dispatcher,
            store,
            links,
            clock,
            started,
            timer: BootTimer::new().map_err(|errno| Error::Wait(errno.into()))?,
            handle,
            commands,
            waker,
            callers: BTreeMap::new(),
            last_ticket: Ticket(0),
            // A daemon that was killed may have left a commit unsynced, and we are about to rely on it.
            scrub_at: Some(clock.now()),
            check_space_at: Some(clock.now()),
            stop_at: None,
            watchdog: config.watchdog,
        })
    }

    /// The way in for other threads.
    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }

    /// Serves on this thread until [`Handle::stop`]. `platform` must not block.
    pub fn run(mut self, mut platform: impl FnMut(Task)) -> Result<(), Error> {
        loop {
            let watchdog = self.watchdog.map(Watchdog::start);
            self.do_chores();
            let mut taken = 0;
            while let Some(command) = self.commands.try_iter().next() {
                self.obey(command, &mut platform);
                taken += 1;
                if taken == COMMANDS_PER_TURN {
                    break;
                }
            }
            // The modems are heard first, so that no part is given to one known to have gone.
            for (slot, event) in self.links.take_events() {
                self.hear(slot, event);
            }
            self.settle(&mut platform);
            if self.is_done() {
                self.store.scrub();
                return Ok(());
            }
            let timeout =
                if taken == COMMANDS_PER_TURN { Some(Duration::ZERO) } else { self.timeout() };
            drop(watchdog);
            self.timer.set(timeout).map_err(|errno| Error::Wait(errno.into()))?;
            if self.links.wait(self.waker.as_fd(), self.timer.fd(), timeout).map_err(Error::Wait)? {
                // It only resets the counter; the commands are in the channel.
                let _ = self.waker.read();
            }
        }
    }

    fn is_done(&self) -> bool {
        let is_due = |due| due <= self.clock.now() || !self.dispatcher.is_finishing_sends();
        self.stop_at.is_some_and(is_due)
    }

    fn obey(&mut self, command: Command, platform: &mut impl FnMut(Task)) {
        match command {
            Command::Send(message, caller) => {
                let ticket = self.ticket(Caller::Send(caller));
                self.input(Input::Send(ticket, message));
            }
            Command::Inject(sim, format, pdu, caller) => {
                let ticket = self.ticket(Caller::Inject(caller));
                self.check_space();
                self.input(Input::Inject(ticket, sim, format, pdu));
            }
            Command::AskRadio(slot, request, caller) => {
                let ticket = self.ticket(Caller::Radio(caller));
                self.input(Input::AskRadio(ticket, slot, request));
            }
            Command::Event(event) => self.input(Input::Platform(event)),
            Command::AttachRadio(slot, socket) => match Connection::adopt(socket) {
                Ok(connection) => {
                    // What was meant for the old connection must not reach the new one.
                    for event in self.links.remove(slot) {
                        self.hear(slot, event);
                    }
                    self.settle(platform);
                    self.links.insert(slot, connection);
                }
                Err(error) => log::error!("{slot}: cannot use the bridge's socket: {error}"),
            },
            Command::Route(slot, caller) => answer(&caller, self.dispatcher.route(slot)),
            Command::Status(caller) => {
                self.check_space();
                answer(&caller, self.dispatcher.status());
            }
            Command::Queue(caller) => answer(&caller, self.dispatcher.queue(self.clock.now())),
            Command::Cancel(message, owner, caller) => {
                let outcome = self.dispatcher.cancel(self.clock.now(), message, owner);
                self.settle(platform);
                answer(&caller, outcome);
            }
            Command::EndIncompleteMessages => {
                self.dispatcher.end_incomplete_messages(self.clock.now());
            }
            Command::SwitchRadiosOn(allowed) => self.dispatcher.switch_radios_on(allowed),
            Command::Stop => {
                let grace = if self.dispatcher.stop_sending(self.clock.now()) {
                    STOP_GRACE
                } else {
                    Duration::ZERO
                };
                self.stop_at.get_or_insert(self.clock.now() + grace);
            }
        }
    }

    fn hear(&mut self, slot: Slot, event: ril::Event) {
        use Unsolicited::{CdmaNewSms, NewSms, NewSmsOnSim};
        if matches!(event, ril::Event::Unsolicited(NewSms(_) | CdmaNewSms(_) | NewSmsOnSim(_))) {
            self.check_space();
        }
        self.input(Input::Radio(slot, event));
    }

    /// Makes commits and carries out outputs until there are none.
    fn settle(&mut self, platform: &mut impl FnMut(Task)) {
        loop {
            let commit = self.dispatcher.poll_commit(self.clock.now());
            let mut news = self.perform(platform);
            if let Some(commit) = commit {
                let stored =
                    self.store.commit_with_bookkeeping(&commit, self.dispatcher.bookkeeping());
                let now = self.clock.now();
                self.scrub_at = Some(now + self.store.scrub_delay());
                self.dispatcher.stored(now, stored);
                news.extend(self.perform(platform));
            } else if news.is_empty() {
                return;
            }
            news.into_iter().for_each(|input| self.input(input));
        }
    }

    /// Carries out the outputs. Returns what the dispatcher must hear of that.
    fn perform(&mut self, platform: &mut impl FnMut(Task)) -> Vec<Input> {
        let mut news = Vec::new();
        while let Some(output) = self.dispatcher.poll_output() {
            match output {
                Output::Radio(slot, serial, request) => {
                    if let Err(error) = self.links.send(slot, serial, &request) {
                        log::debug!("{slot}: {:?} was not written: {error}", request.kind());
                        news.push(Input::NotWritten(slot, serial));
                    }
                }
                Output::Forget(slot, serial) => self.links.forget(slot, serial),
                Output::Task(task) => platform(task),
                Output::Accepted(ticket, result) => {
                    if let Some(Caller::Send(caller)) = self.callers.remove(&ticket) {
                        answer(&caller, result);
                    }
                }
                Output::Injected(ticket, result) => {
                    if let Some(Caller::Inject(caller)) = self.callers.remove(&ticket) {
                        answer(&caller, result);
                    }
                }
                Output::RadioAnswer(ticket, result) => {
                    if let Some(Caller::Radio(caller)) = self.callers.remove(&ticket) {
                        answer(&caller, result);
                    }
                }
            }
        }
        news
    }

    fn do_chores(&mut self) {
        self.dispatcher.follow_date(self.started.again());
        let now = self.clock.now();
        if self.scrub_at.is_some_and(|due| due <= now) {
            self.scrub_at = None;
            self.store.scrub();
        }
        if self.check_space_at.is_some_and(|due| due <= now) {
            self.check_space();
        }
    }

    fn check_space(&mut self) {
        let low = self.store.is_low_on_space();
        self.check_space_at = low.then(|| self.clock.now() + SPACE_CHECK);
        self.input(Input::LowOnSpace(low));
    }

    fn timeout(&self) -> Option<Duration> {
        let deadlines =
            [self.dispatcher.poll_timeout(), self.scrub_at, self.check_space_at, self.stop_at];
        deadlines.into_iter().flatten().min().map(|due| due.since(self.clock.now()))
    }

    fn input(&mut self, input: Input) {
        self.dispatcher.handle(self.clock.now(), input);
    }

    fn ticket(&mut self, caller: Caller) -> Ticket {
        self.last_ticket.0 += 1;
        self.callers.insert(self.last_ticket, caller);
        self.last_ticket
    }
}

fn answer<T>(caller: &SyncSender<T>, value: T) {
    // The channel has room for its one answer, and a caller that has gone needs none.
    let _ = caller.try_send(value);
}
