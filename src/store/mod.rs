//! The dispatcher's state on disk, in SQLite.

mod column;
mod database;
mod error;
mod read;
mod reserve;
mod wal;
mod write;

use std::fs::{DirBuilder, File};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::fcntl::{Flock, FlockArg};
use rusqlite::{ffi, Connection};

pub use database::{open, set_aside};
pub use error::{is_damage, Error};

use self::wal::Wal;
use crate::dispatch::{Change, Commit, Saved, Stored};

/// The database's name in the state directory.
pub const FILE_NAME: &str = "ismsd.db";

/// A released step never changes; a new format adds one.
const MIGRATIONS: &[&str] = &[include_str!("v1.sql")];

/// Android's threshold for "storage full".
const MIN_FREE_BYTES: u128 = 1 << 20;

/// The state directory, locked, and the dispatcher's database in it.
pub struct Store {
    path: PathBuf,
    /// Absent while there is no room to create the database.
    db: Option<Connection>,
    /// Whether SQLite is set to sync each commit.
    syncing: bool,
    wal: Wal,
    directory: Flock<File>,
}

impl Store {
    /// Locks `directory`, making it if need be, and reads the state in it.
    pub fn open(directory: &Path) -> Result<(Self, Saved), Error> {
        let path = directory.join(FILE_NAME);
        let directory = lock(directory)?;
        let mut store = Self { wal: Wal::new(&path), path, db: None, syncing: true, directory };
        let db = match open(&store.path, MIGRATIONS) {
            Ok(db) => db,
            // Only creating or migrating it needs room.
            Err(error) if error.is_full() => {
                log::warn!("{error}; trying again when there is something to write");
                let saved = database::preview(&store.path, MIGRATIONS)?.map(|db| read::load(&db));
                let saved = saved.transpose().map_err(Error::sqlite(&store.path))?;
                return Ok((store, saved.unwrap_or_default()));
            }
            Err(error) => return Err(error),
        };
        match read::load(&db) {
            Ok(saved) => {
                store.db = Some(db);
                Ok((store, saved))
            }
            Err(damage) if is_damage(&damage) => {
                let saved = read::salvage(&db);
                set_aside(&store.path, Some(db), &damage)?;
                let changes = saved.arrivals.values().cloned().map(Change::Arrival).collect();
                store.commit(&Commit { replace: true, sync: true, changes });
                Ok((store, saved))
            }
            Err(cause) => Err(Error::sqlite(&store.path)(cause)),
        }
    }

    /// Makes a commit. A failure is logged; the dispatcher knows what to do about it.
    pub fn commit(&mut self, commit: &Commit) -> Stored {
        let Err(error) = self.try_commit(commit) else { return Stored::Yes };
        log::warn!("{error}");
        let Error::Sqlite { cause, .. } = error else { return Stored::No };
        if is_damage(&cause) {
            // The next commit replaces everything, and so fills a new database.
            if let Err(error) = set_aside(&self.path, self.db.take(), &cause) {
                log::error!("{error}");
            }
        }
        match cause.sqlite_error().map(|failure| failure.extended_code) {
            Some(ffi::SQLITE_IOERR_FSYNC) => Stored::InDoubt,
            _ => Stored::No,
        }
    }

    /// Syncs and empties SQLite's log, which keeps old copies of rows that have been deleted.
    pub fn scrub(&mut self) {
        let Some(db) = &self.db else { return };
        if let Err(error) = self.wal.empty(db).map_err(Error::sqlite(&self.path)) {
            log::warn!("{error}");
        }
    }

    /// How soon after a commit to [`scrub`](Self::scrub), unless another commit comes first.
    pub(crate) fn scrub_delay(&self) -> Duration {
        self.wal.time_to_empty(Instant::now())
    }

    /// Whether under 1 MB of the file system is free.
    pub fn is_low_on_space(&self) -> bool {
        nix::sys::statvfs::fstatvfs(&*self.directory).is_ok_and(|fs| {
            u128::from(fs.blocks_available()) * u128::from(fs.fragment_size()) < MIN_FREE_BYTES
        })
    }

    fn try_commit(&mut self, commit: &Commit) -> Result<(), Error> {
        let db = match &self.db {
            Some(db) => db,
            None => {
                self.syncing = true;
                self.db.insert(open(&self.path, MIGRATIONS)?)
            }
        };
        let sqlite = Error::sqlite(&self.path);
        set_syncing(db, &mut self.syncing, commit.sync).map_err(&sqlite)?;
        self.wal.commit(db, Instant::now(), || write::commit(db, commit)).map_err(sqlite)?;
        // Now, while nobody waits. If this fails, the next commit tries again.
        let _ = set_syncing(db, &mut self.syncing, true);
        Ok(())
    }
}

fn set_syncing(db: &Connection, syncing: &mut bool, wanted: bool) -> rusqlite::Result<()> {
    if *syncing != wanted {
        // NORMAL still syncs around a checkpoint, so a power cut cannot damage the file.
        db.pragma_update(None, "synchronous", if wanted { "FULL" } else { "NORMAL" })?;
        *syncing = wanted;
    }
    Ok(())
}

fn lock(path: &Path) -> Result<Flock<File>, Error> {
    DirBuilder::new().recursive(true).mode(0o700).create(path).map_err(Error::io(path))?;
    // The directory itself is locked, as that needs no room and leaves no file to go stale.
    let directory = File::open(path).map_err(Error::io(path))?;
    Flock::lock(directory, FlockArg::LockExclusiveNonblock).map_err(|(_, errno)| match errno {
        Errno::EWOULDBLOCK => Error::InUse(path.to_owned()),
        errno => Error::io(path)(errno.into()),
    })
}
