//! What the tests of this directory share.

use std::time::{Duration, Instant};

use ismsd::ril::{Connection, Event, GsmMessage, Request};
use nix::poll::{poll, PollFd, PollFlags, PollTimeout};

/// Long enough for any loaded machine. Only a failing test waits it out.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub fn bytes(hex: &str) -> Vec<u8> {
    let digits = hex.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|i| u8::from_str_radix(&digits[i..i + 2], 16).unwrap())
        .collect()
}

/// `original` with a few bytes changed, dropped or added.
pub fn mutated(rng: &mut fastrand::Rng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..5) {
        let at = rng.usize(..=bytes.len());
        let byte = [rng.u8(..), 0, 0x1F, 0x7F, 0x80, 0xFF][rng.usize(..6)];
        match rng.u8(..8) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, byte),
            _ => bytes.iter_mut().skip(at).take(rng.usize(1..5)).for_each(|old| *old = byte),
        }
    }
    bytes
}

pub fn send_sms(tpdu: &[u8]) -> Request {
    Request::SendSms { message: GsmMessage { smsc: None, tpdu: tpdu.to_vec() }, expect_more: false }
}

/// Drives a connection as the daemon's loop does, up to its next event.
pub fn next_event(connection: &mut Connection) -> Event {
    let deadline = Instant::now() + PATIENCE;
    loop {
        let now = Instant::now();
        assert!(now < deadline, "no event came");
        if let Some(event) = connection.poll_event(now) {
            return event;
        }
        let mut flags = PollFlags::POLLIN;
        flags.set(PollFlags::POLLOUT, connection.wants_write());
        let mut fds: Vec<_> = connection.fd().iter().map(|&fd| PollFd::new(fd, flags)).collect();
        let timeout = connection.poll_timeout(now).unwrap_or(PATIENCE);
        poll(&mut fds, PollTimeout::try_from(timeout).unwrap()).unwrap();
    }
}
