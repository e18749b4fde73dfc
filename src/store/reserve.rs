//! Disk space that the store keeps back for the day when the file system fills.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use libc::off_t;

/// Enough log for several messages to be sent and reported on.
const BYTES: off_t = 64 * 1024;
/// The space is taken a block at a time, so that a nearly full disk still yields some.
const BLOCK: off_t = 4096;

/// Blocks that are allocated to a file without a name, and never written.
///
/// The kernel frees them when the daemon ends, however it ends.
pub(super) struct Reserve {
    path: PathBuf,
    file: Option<File>,
    held: off_t,
}

impl Reserve {
    /// An empty reserve on the file system of `database`.
    pub fn beside(database: &Path) -> Self {
        Self { path: database.with_extension("reserve"), file: None, held: 0 }
    }

    /// Takes as much of the missing space as the file system has.
    pub fn refill(&mut self) -> io::Result<()> {
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(create_unnamed(&self.path)?),
        };
        while self.held < BYTES {
            allocate_block(file, self.held)?;
            self.held += BLOCK;
        }
        Ok(())
    }

    /// Gives the space back to the file system, and says whether there was any.
    pub fn release(&mut self) -> bool {
        self.file = None;
        std::mem::take(&mut self.held) > 0
    }
}

/// Calls libc, because nix's wrapper takes a raw descriptor up to 0.29 and a borrowed one after.
fn allocate_block(file: &File, offset: off_t) -> io::Result<()> {
    // SAFETY: the call takes no pointer, and `file` keeps the descriptor open.
    match unsafe { libc::posix_fallocate(file.as_raw_fd(), offset, BLOCK) } {
        0 => Ok(()),
        errno => Err(io::Error::from_raw_os_error(errno)),
    }
}

fn create_unnamed(path: &Path) -> io::Result<File> {
    let file = File::options().write(true).create(true).truncate(true).mode(0o600).open(path)?;
    fs::remove_file(path).map(|()| file)
}
