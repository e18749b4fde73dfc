//! A modem's serial port, or a pty: opened raw, without blocking, and for us alone.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;

use nix::errno::Errno;
use nix::fcntl::{Flock, FlockArg};
use serial2::SerialPort;

use super::status::Problem;

/// Linux's major numbers for the terminal end of a pty.
const PTY_MAJORS: std::ops::RangeInclusive<u64> = 136..=143;

/// The most bytes that may wait for a port. The longest command is a tenth of this.
const MAX_UNWRITTEN: usize = 4096;

mod ioctl {
    nix::ioctl_read_bad!(get_exclusive, libc::TIOCGEXCL, libc::c_int);
    nix::ioctl_none_bad!(set_exclusive, libc::TIOCEXCL);
}

pub(super) struct Port {
    port: SerialPort,
    /// The device that the path led to when it was opened.
    identity: (u64, u64),
    unwritten: Vec<u8>,
    _lock: Flock<File>,
}

impl Port {
    pub fn open(path: &Path, baud: u32) -> Result<Self, Problem> {
        let flags = libc::O_NONBLOCK | libc::O_NOCTTY;
        let file = File::options().read(true).write(true).custom_flags(flags).open(path)?;
        if !file.is_terminal() {
            return Err(Problem::NotATty);
        }
        // The port is claimed before it is configured, so as not to disturb a program that has it.
        let metadata = file.metadata()?;
        let lock = claim(file.try_clone()?, &metadata)?;
        let port = SerialPort::from(OwnedFd::from(file));
        let mut settings = port.get_configuration()?;
        settings.set_raw();
        // Many modems never raise the carrier line.
        settings.as_termios_mut().c_cflag |= libc::CLOCAL | libc::CREAD;
        settings.set_baud_rate(baud)?;
        port.set_configuration(&settings)?;
        // What is waiting to be read is kept: it may be a message that the modem has pushed.
        Ok(Self { port, identity: identity(&metadata), unwritten: Vec::new(), _lock: lock })
    }

    /// Whether `path` still leads to this port.
    pub fn is_at(&self, path: &Path) -> bool {
        path.metadata().is_ok_and(|metadata| identity(&metadata) == self.identity)
    }

    pub fn fd(&self) -> BorrowedFd<'_> {
        self.port.as_fd()
    }

    pub fn wants_write(&self) -> bool {
        !self.unwritten.is_empty()
    }

    /// Reads what has come, which may be nothing. An error means that the port is lost.
    pub fn read<'a>(&self, buffer: &'a mut [u8]) -> io::Result<&'a [u8]> {
        match nix::unistd::read(self.port.as_raw_fd(), buffer) {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            Ok(len) => Ok(&buffer[..len]),
            Err(Errno::EAGAIN | Errno::EINTR) => Ok(&[]),
            Err(errno) => Err(errno.into()),
        }
    }

    /// Writes as much as the port takes of what is waiting and of `bytes`, and keeps the rest.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.unwritten.extend(bytes);
        match nix::unistd::write(&self.port, &self.unwritten) {
            Ok(len) => drop(self.unwritten.drain(..len)),
            Err(Errno::EAGAIN | Errno::EINTR) => {}
            Err(errno) => return Err(errno.into()),
        }
        match self.unwritten.len() {
            ..=MAX_UNWRITTEN => Ok(()),
            _ => Err(io::Error::other("it takes no more bytes")),
        }
    }
}

impl Drop for Port {
    /// Closing a serial port would wait up to 30 seconds for a stuck modem to take its bytes.
    fn drop(&mut self) {
        let _ = self.port.discard_output_buffer();
    }
}

/// Takes the port in both ways that other programs use and respect: `flock` and `TIOCEXCL`.
fn claim(file: File, metadata: &Metadata) -> Result<Flock<File>, Problem> {
    let lock = Flock::lock(file, FlockArg::LockExclusiveNonblock).map_err(|_| Problem::PortBusy)?;
    // A pty keeps the flag after its last user has gone, so there it means nothing, and ours
    // would lock out the next daemon.
    if PTY_MAJORS.contains(&nix::sys::stat::major(metadata.rdev())) {
        return Ok(lock);
    }
    // The kernel lets root open a port that another program has made exclusive.
    let mut is_exclusive = 0;
    // SAFETY: the descriptor is open, and the call writes one int to where we point.
    let _ = unsafe { ioctl::get_exclusive(lock.as_raw_fd(), &mut is_exclusive) };
    if is_exclusive != 0 {
        return Err(Problem::PortBusy);
    }
    // SAFETY: the descriptor is open, and the call takes no argument.
    let _ = unsafe { ioctl::set_exclusive(lock.as_raw_fd()) };
    Ok(lock)
}

fn identity(metadata: &Metadata) -> (u64, u64) {
    (metadata.rdev(), metadata.ino())
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        match error.raw_os_error().map(Errno::from_raw) {
            Some(Errno::ENOENT | Errno::ENODEV | Errno::ENXIO | Errno::EIO) => Self::PortMissing,
            None if error.kind() == ErrorKind::UnexpectedEof => Self::PortMissing,
            Some(Errno::EBUSY) => Self::PortBusy,
            Some(Errno::EACCES | Errno::EPERM) => Self::PortNotPermitted,
            Some(Errno::EISDIR | Errno::ENOTTY) => Self::NotATty,
            _ => Self::PortFailed(error.to_string()),
        }
    }
}
