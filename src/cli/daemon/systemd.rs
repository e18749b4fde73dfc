//! Telling systemd how the daemon is doing, as sd_notify(3) describes.

use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixDatagram;

use nix::sys::socket::{sendto, MsgFlags, UnixAddr};

/// The daemon's socket takes calls, so the units that wait for it may start.
pub(super) const READY: &str = "READY=1";
/// The daemon is finishing what it has begun, and will then exit.
pub(super) const STOPPING: &str = "STOPPING=1";

/// Does nothing unless systemd has started the daemon.
pub(super) fn notify(state: &str) {
    let Some(name) = std::env::var_os("NOTIFY_SOCKET") else { return };
    let send = || -> io::Result<usize> {
        let address = match name.as_bytes() {
            [b'@', name @ ..] => UnixAddr::new_abstract(name),
            path => UnixAddr::new(path),
        }?;
        let socket = UnixDatagram::unbound()?;
        Ok(sendto(socket.as_raw_fd(), state.as_bytes(), &address, MsgFlags::empty())?)
    };
    if let Err(error) = send() {
        log::warn!("cannot tell systemd {state}: {error}");
    }
}
