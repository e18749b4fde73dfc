//! The modems' connections, and sleeping on them.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::BorrowedFd;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::{poll, PollFd, PollFlags, PollTimeout};

use crate::ids::Slot;
use crate::ril::{Connection, Event, Request, SendError, Serial};

/// How many events one modem may bring before the others, and the callers, get a turn.
const EVENTS_PER_TURN: usize = 32;

#[derive(Default)]
pub(super) struct Links(BTreeMap<Slot, Connection>);

impl Links {
    pub fn insert(&mut self, slot: Slot, connection: Connection) {
        self.0.insert(slot, connection);
    }

    /// Closes a connection, and returns its last events.
    pub fn remove(&mut self, slot: Slot) -> Vec<Event> {
        let Some(mut connection) = self.0.remove(&slot) else { return Vec::new() };
        let mut events: Vec<Event> = events_of(&mut connection, Instant::now()).collect();
        events.extend(connection.version().map(|_| Event::Disconnected));
        events
    }

    pub fn send(&mut self, slot: Slot, serial: Serial, request: &Request) -> Result<(), SendError> {
        self.0.get_mut(&slot).ok_or(SendError::NotConnected)?.send_or_withdraw(serial, request)
    }

    pub fn forget(&mut self, slot: Slot, serial: Serial) {
        if let Some(connection) = self.0.get_mut(&slot) {
            connection.forget(serial);
        }
    }

    pub fn take_events(&mut self) -> Vec<(Slot, Event)> {
        let (links, now) = (self.0.iter_mut(), Instant::now());
        links
            .flat_map(|(&slot, link)| events_of(link, now).map(move |event| (slot, event)))
            .collect()
    }

    /// Sleeps until a modem, `waker` or `timer` has something, and says whether `waker` has.
    pub fn wait(
        &self,
        waker: BorrowedFd<'_>,
        timer: BorrowedFd<'_>,
        timeout: Option<Duration>,
    ) -> io::Result<bool> {
        let now = Instant::now();
        let timeout =
            self.0.values().filter_map(|link| link.poll_timeout(now)).chain(timeout).min();
        // Rounded up, or the last millisecond would be spent spinning.
        let timeout = timeout.map_or(PollTimeout::NONE, |timeout| {
            PollTimeout::try_from(timeout.as_micros().div_ceil(1000)).unwrap_or(PollTimeout::MAX)
        });
        let mut fds = Vec::from([waker, timer].map(|fd| PollFd::new(fd, PollFlags::POLLIN)));
        fds.extend(self.0.values().filter_map(|link| {
            let write = if link.wants_write() { PollFlags::POLLOUT } else { PollFlags::empty() };
            Some(PollFd::new(link.fd()?, PollFlags::POLLIN | write))
        }));
        match poll(&mut fds, timeout) {
            Ok(_) | Err(Errno::EINTR) => Ok(fds[0].any().unwrap_or(true)),
            Err(errno) => Err(errno.into()),
        }
    }
}

/// Stops at a hang-up, so that requests made for one session are never written to the next.
fn events_of(connection: &mut Connection, now: Instant) -> impl Iterator<Item = Event> + '_ {
    let mut hung_up = false;
    let next = move || {
        let event = (!hung_up).then(|| connection.poll_event(now))??;
        hung_up = event == Event::Disconnected;
        Some(event)
    };
    std::iter::from_fn(next).take(EVENTS_PER_TURN)
}
