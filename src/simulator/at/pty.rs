//! The AT modem's pty and thread.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, AsRawFd, FromRawFd, IntoRawFd};
use std::os::unix::fs::{symlink, OpenOptionsExt};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use nix::errno::Errno;
use nix::fcntl::OFlag;
use nix::poll::{poll, PollFd, PollFlags};
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::termios::{cfmakeraw, tcgetattr, tcsetattr, SetArg};

use super::firmware::Firmware;
use super::{AtConfig, AtControl};
use crate::simulator::server::{poll_timeout, Observer};
use crate::simulator::{ClientEvent, CommandError, StartError};

/// What no client has read is dropped beyond this, as a real port's buffer overflows.
const MAX_UNWRITTEN: usize = 1 << 20;

/// A running AT modem. Dropping it stops it and removes its link.
pub struct AtModem {
    shared: Arc<Mutex<Device>>,
    /// A byte wakes the thread, and the end of the stream stops it.
    bell: UnixStream,
    thread: Option<JoinHandle<()>>,
}

/// The modem and its port.
struct Device {
    firmware: Firmware,
    link: PathBuf,
    pty: Option<Arc<Pty>>,
    /// The firmware's count of unplugs when `pty` was made.
    unplugs: u32,
    observer: Observer,
}

fn lock(device: &Mutex<Device>) -> MutexGuard<'_, Device> {
    device.lock().unwrap_or_else(PoisonError::into_inner)
}

impl AtModem {
    /// Makes a pty, and a symbolic link to it at `link`. `observer` is told what the client does.
    pub fn start(
        link: impl AsRef<Path>,
        mut config: AtConfig,
        observer: impl FnMut(&ClientEvent) + Send + 'static,
    ) -> Result<Self, StartError> {
        let (link, setup) = (link.as_ref(), std::mem::take(&mut config.setup));
        let mut firmware = Firmware::new(config);
        setup.into_iter().try_for_each(|control| firmware.control(control))?;
        let observer = Box::new(observer);
        let mut device = Device { firmware, link: link.into(), pty: None, unplugs: 0, observer };
        let spawn = || {
            device.turn()?;
            let (bell, ear) = UnixStream::pair()?;
            bell.set_nonblocking(true)?;
            let shared = Arc::new(Mutex::new(device));
            let served = shared.clone();
            let thread = thread::Builder::new().name("at-modem".into()).spawn(move || {
                if let Err(error) = serve(&served, &ear) {
                    log::error!("the simulated modem has stopped: {error}");
                }
            })?;
            Ok(Self { shared, bell, thread: Some(thread) })
        };
        spawn().map_err(|cause| StartError::Listen { path: link.into(), cause })
    }

    /// Carries a control out. Every command that is read after this returns meets its effect.
    pub fn apply(&self, control: AtControl) -> Result<(), CommandError> {
        let mut device = lock(&self.shared);
        device.firmware.control(control)?;
        // The thread meets any failure again, and reports it.
        let _ = device.turn();
        // If the bell is full, it has been rung already.
        let _ = (&self.bell).write(&[0]);
        Ok(())
    }

    /// The latest command lines that the client has given, oldest first.
    pub fn commands(&self) -> Vec<String> {
        lock(&self.shared).firmware.history.iter().cloned().collect()
    }

    /// How many messages its stores hold.
    pub fn stored(&self) -> usize {
        lock(&self.shared).firmware.storage.messages.len()
    }

    /// How many bytes of [`AtControl::Noise`] it has yet to write.
    pub fn noise_left(&self) -> u32 {
        lock(&self.shared).firmware.noise
    }

    /// Whether the client has taken all that the network and the stores held.
    pub fn is_drained(&self) -> bool {
        lock(&self.shared).firmware.is_drained()
    }
}

impl Drop for AtModem {
    fn drop(&mut self) {
        let _ = self.bell.shutdown(std::net::Shutdown::Both);
        let _ = self.thread.take().map(JoinHandle::join);
        lock(&self.shared).remove_port();
    }
}

fn serve(device: &Mutex<Device>, mut ear: &UnixStream) -> io::Result<()> {
    loop {
        let mut locked = lock(device);
        locked.turn()?;
        let (pty, firmware) = (locked.pty.clone(), &locked.firmware);
        let mut flags = PollFlags::POLLIN;
        flags.set(PollFlags::POLLOUT, !firmware.output.is_empty() || firmware.noise > 0);
        let timeout = poll_timeout(firmware.deadline());
        drop(locked);
        let mut fds = vec![PollFd::new(ear.as_fd(), PollFlags::POLLIN)];
        fds.extend(pty.as_ref().map(|pty| PollFd::new(pty.master.as_fd(), flags)));
        match poll(&mut fds, timeout) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno.into()),
        }
        if fds[0].any() == Some(true) && ear.read(&mut [0; 256])? == 0 {
            return Ok(());
        }
    }
}

impl Device {
    /// Reads, does what is due, and writes.
    fn turn(&mut self) -> io::Result<()> {
        self.follow_plug()?;
        let mut buffer = [0; 4096];
        if let Some(Ok(len)) = self.pty.as_ref().map(|pty| pty.read(&mut buffer)) {
            self.firmware.receive(&buffer[..len]);
        }
        self.firmware.advance(Instant::now());
        self.firmware.seen.drain(..).for_each(|seen| (self.observer)(&seen));
        self.follow_plug()?;
        let Firmware { output, noise, .. } = &mut self.firmware;
        if output.is_empty() {
            let len = std::cmp::min(*noise, 4096);
            output.extend((0..len).map(|nth| b"#\xFE~\0"[nth as usize % 4]));
            *noise -= len;
        }
        if let Some(Ok(len)) =
            self.pty.as_ref().map(|p| (&p.master).write(output.make_contiguous()))
        {
            output.drain(..len);
        }
        output.truncate(MAX_UNWRITTEN);
        Ok(())
    }

    /// Removes or makes the port, as the modem is unplugged or plugged in.
    fn follow_plug(&mut self) -> io::Result<()> {
        if std::mem::replace(&mut self.unplugs, self.firmware.unplugs) != self.unplugs {
            self.remove_port();
        }
        if self.pty.is_none() && self.firmware.is_plugged {
            self.pty = Some(Arc::new(Pty::open(&self.link)?));
        }
        Ok(())
    }

    fn remove_port(&mut self) {
        if self.pty.take().is_some() {
            let _ = fs::remove_file(&self.link);
        }
    }
}

struct Pty {
    master: File,
    /// Held open, or the master would report a hang-up whenever there is no client.
    terminal: File,
}

impl Pty {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = (&self.master).read(buffer)?;
        // A serial port forgets TIOCEXCL when it is closed. A pty does not, so a client that sets
        // it, as gammu does, would lock out every later one.
        // SAFETY: the descriptor is open, and the call takes no argument.
        unsafe { libc::ioctl(self.terminal.as_raw_fd(), libc::TIOCNXCL) };
        Ok(len)
    }

    fn open(link: &Path) -> io::Result<Self> {
        let flags = OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_NONBLOCK | OFlag::O_CLOEXEC;
        let master = posix_openpt(flags)?;
        grantpt(&master).and_then(|()| unlockpt(&master))?;
        let name = ptsname_r(&master)?;
        let terminal = File::options().read(true).custom_flags(libc::O_NOCTTY).open(&name)?;
        // Until a client has set the port up, the kernel would echo our words back to us.
        let mut termios = tcgetattr(&terminal)?;
        cfmakeraw(&mut termios);
        tcsetattr(&terminal, SetArg::TCSANOW, &termios)?;
        // A killed modem leaves its link behind. Nothing else is replaced.
        if fs::read_link(link).is_ok_and(|target| target.starts_with("/dev/pts")) {
            fs::remove_file(link)?;
        }
        symlink(name, link).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => io::Error::other("something else is there already"),
            _ => error,
        })?;
        // SAFETY: `into_raw_fd` gives up the descriptor, so the file is its only owner.
        let master = unsafe { File::from_raw_fd(master.into_raw_fd()) };
        Ok(Self { master, terminal })
    }
}
