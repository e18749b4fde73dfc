//! The dispatcher's state on disk, in SQLite.
//!
//! `v1.sql` and `v2.sql` are the schema. `read.rs`, `write.rs` and `bookkeeping.rs` turn records
//! into rows and back. `database.rs` opens and migrates a file, and `wal.rs` looks after SQLite's
//! log. This module may use the records of `dispatch`, and `pdu`, `ids` and `time`.

mod bookkeeping;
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

use self::bookkeeping::Written;
use self::wal::Wal;
use crate::dispatch::{Bookkeeping, Change, Commit, Saved, Stored};

/// The database's name in the state directory.
pub const FILE_NAME: &str = "ismsd.db";

/// A released step never changes; a new format adds one.
const MIGRATIONS: &[&str] = &[include_str!("v1.sql"), include_str!("v2.sql")];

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
    bookkeeping: Written,
    directory: Flock<File>,
}

impl Store {
    /// Locks `directory`, making it if need be, and reads the messages in it.
    pub fn open(directory: &Path) -> Result<(Self, Saved), Error> {
        Self::open_with_bookkeeping(directory).map(|(store, saved, _)| (store, saved))
    }

    /// The same, and reads the dispatcher's bookkeeping too.
    pub fn open_with_bookkeeping(directory: &Path) -> Result<(Self, Saved, Bookkeeping), Error> {
        let path = directory.join(FILE_NAME);
        let directory = lock(directory)?;
        let load = |db: &Connection| Ok((read::load(db)?, bookkeeping::load(db)?));
        let (wal, bookkeeping) = (Wal::new(&path), Written::default());
        let mut store = Self { wal, bookkeeping, path, db: None, syncing: true, directory };
        let db = match open(&store.path, MIGRATIONS) {
            Ok(db) => db,
            // Only creating or migrating it needs room.
            Err(error) if error.is_full() => {
                log::warn!("{error}; trying again when there is something to write");
                let saved = database::preview(&store.path, MIGRATIONS)?.map(|db| load(&db));
                let saved = saved.transpose().map_err(Error::sqlite(&store.path))?;
                let (saved, books) = saved.unwrap_or_default();
                return Ok((store, saved, books));
            }
            Err(error) => return Err(error),
        };
        match load(&db) {
            Ok((saved, books)) => {
                (store.db, store.bookkeeping) = (Some(db), Written::from(&books));
                Ok((store, saved, books))
            }
            Err(damage) if is_damage(&damage) => {
                let saved = read::salvage(&db);
                set_aside(&store.path, Some(db), &damage)?;
                let changes = saved.arrivals.values().cloned().map(Change::Arrival).collect();
                store.commit(&Commit { replace: true, sync: true, changes });
                Ok((store, saved, Bookkeeping::default()))
            }
            Err(cause) => Err(Error::sqlite(&store.path)(cause)),
        }
    }

    /// Makes a commit. A failure is logged; the dispatcher knows what to do about it.
    pub fn commit(&mut self, commit: &Commit) -> Stored {
        self.commit_with_bookkeeping(commit, &Bookkeeping::default())
    }

    /// The same, and brings the bookkeeping up to date in the same transaction.
    pub fn commit_with_bookkeeping(&mut self, commit: &Commit, books: &Bookkeeping) -> Stored {
        let Err(error) = self.try_commit(commit, books) else {
            self.bookkeeping = Written::from(books);
            return Stored::Yes;
        };
        self.bookkeeping = Written::default();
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

    fn try_commit(&mut self, commit: &Commit, books: &Bookkeeping) -> Result<(), Error> {
        let db = match &self.db {
            Some(db) => db,
            None => {
                self.syncing = true;
                self.db.insert(open(&self.path, MIGRATIONS)?)
            }
        };
        let sqlite = Error::sqlite(&self.path);
        set_syncing(db, &mut self.syncing, commit.sync).map_err(&sqlite)?;
        let also = || bookkeeping::write(db, books, &self.bookkeeping);
        self.wal.commit(db, Instant::now(), || write::commit(db, commit, also)).map_err(sqlite)?;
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
