//! The upkeep of SQLite's write-ahead log, done only through SQLite.
//!
//! The log keeps old copies of deleted rows, and so the texts that have been dealt with. They
//! leave it in one of two ways:
//!
//! - The log is emptied, once commits pause or its oldest content reaches [`MAX_AGE`].
//! - Under heavy traffic the log is overwritten from its start, one *lap* after another. That is
//!   faster than emptying it, because syncing a file that grows costs more.

use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::{Connection, ErrorCode, Result};

use super::reserve::Reserve;

/// How long commits must pause before the log is emptied.
const PAUSE: Duration = Duration::from_millis(500);
/// How long anything stays in the log while commits go on.
const MAX_AGE: Duration = Duration::from_secs(5);
/// The length of a lap: about half a megabyte of log.
const COMMITS_PER_LAP: u32 = 400;

// The sizes of the log's header and of each page's (sqlite.org/fileformat2.html, 4.1).
const LOG_HEADER_BYTES: i64 = 32;
const FRAME_HEADER_BYTES: i64 = 24;

/// What the store knows of its database's log.
pub(super) struct Wal {
    /// When the oldest commit that the file may still hold was made.
    oldest: Option<Instant>,
    lap_started: Option<Instant>,
    commits_in_lap: u32,
    /// An empty log owns no blocks, so this is the room for the next commits on a full disk.
    reserve: Reserve,
}

impl Wal {
    /// For the database at `path`.
    pub fn new(path: &Path) -> Self {
        Self { oldest: None, lap_started: None, commits_in_lap: 0, reserve: Reserve::beside(path) }
    }

    /// Runs `transaction`, and runs it again in the reserve's space if the disk is full.
    pub fn commit(
        &mut self,
        db: &Connection,
        now: Instant,
        transaction: impl Fn() -> Result<()>,
    ) -> Result<()> {
        // Even a commit that fails may leave pages in the log.
        self.oldest.get_or_insert(now);
        self.with_reserve(transaction)?;
        if self.commits_in_lap == 0 {
            // SQLite has just cut the file down to the lap before this one.
            self.oldest = self.lap_started.replace(now).or(self.oldest);
        }
        self.commits_in_lap = self.commits_in_lap.saturating_add(1);
        if self.commits_in_lap >= COMMITS_PER_LAP {
            match end_lap(db) {
                Ok(()) => self.commits_in_lap = 0,
                Err(error) => log::debug!("cannot checkpoint the store's log: {error}"),
            }
        }
        Ok(())
    }

    /// How soon [`empty`](Self::empty) must be called, unless another commit comes first.
    pub fn time_to_empty(&self, now: Instant) -> Duration {
        let age = self.oldest.map_or(Duration::ZERO, |oldest| now.duration_since(oldest));
        MAX_AGE.saturating_sub(age).min(PAUSE)
    }

    /// Syncs the log, copies it into the database, and cuts it to nothing.
    pub fn empty(&mut self, db: &Connection) -> Result<()> {
        // If this fails, the next try comes after the usual delay, not after every commit.
        (self.oldest, self.lap_started, self.commits_in_lap) = (None, None, 0);
        self.with_reserve(|| db.pragma_update(None, "wal_checkpoint", "TRUNCATE"))?;
        if let Err(error) = self.reserve.refill() {
            log::debug!("cannot keep space in reserve: {error}");
        }
        Ok(())
    }

    fn with_reserve(&mut self, write: impl Fn() -> Result<()>) -> Result<()> {
        let is_full = |e: &rusqlite::Error| e.sqlite_error_code() == Some(ErrorCode::DiskFull);
        match write() {
            Err(error) if is_full(&error) && self.reserve.release() => write(),
            outcome => outcome,
        }
    }
}

/// Checkpoints, so that the next commit starts at the head of the log, and has that commit cut
/// off whatever lies beyond the lap that ends here.
fn end_lap(db: &Connection) -> Result<()> {
    let frames: i64 = db.query_row("PRAGMA wal_checkpoint(RESTART)", [], |row| row.get(1))?;
    let page: i64 = db.pragma_query_value(None, "page_size", |row| row.get(0))?;
    let length = LOG_HEADER_BYTES + frames * (FRAME_HEADER_BYTES + page);
    db.pragma_update(None, "journal_size_limit", length)?;
    // SQLite's own checkpoints are needed only when commits are unusually large.
    db.pragma_update(None, "wal_autocheckpoint", COMMITS_PER_LAP * 5)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Commits at a steady pace on a virtual clock, and empties the log when told to. One secret
    /// is deleted at the end of a lap of large rows, where later laps do not reach.
    ///
    /// Gives how long the files kept the secret, and how often the log was emptied.
    fn steady_traffic(interval: Duration) -> (Duration, u32) {
        const SECRET: &[u8] = b"the secret code";
        let state = tempfile::tempdir().unwrap();
        let path = state.path().join("db");
        let db =
            crate::store::open(&path, &["CREATE TABLE t (id INTEGER PRIMARY KEY, x)"]).unwrap();
        db.pragma_update(None, "synchronous", "OFF").unwrap();
        let is_kept = || {
            let files =
                ["db", "db-wal"].map(|name| std::fs::read(state.path().join(name)).unwrap());
            files.iter().any(|bytes| bytes.windows(SECRET.len()).any(|window| window == SECRET))
        };
        let (mut wal, start, mut emptied) = (Wal::new(&path), Instant::now(), 0);
        let written = COMMITS_PER_LAP - 2;
        for n in 0..20 * COMMITS_PER_LAP {
            let row = match n {
                _ if n < written => vec![n as u8; 1500],
                _ if n == written => SECRET.to_vec(),
                _ => n.to_be_bytes().to_vec(),
            };
            let now = start + interval * n;
            wal.commit(&db, now, || db.execute("REPLACE INTO t VALUES (1, ?)", [&row]).map(drop))
                .unwrap();
            assert!(n != written || is_kept());
            let is_due = wal.time_to_empty(now) <= interval;
            if is_due {
                wal.empty(&db).unwrap();
                emptied += 1;
            }
            if n > written && (is_due || n % COMMITS_PER_LAP == 0) && !is_kept() {
                return (interval * (n - written), emptied);
            }
        }
        panic!("the secret was never removed");
    }

    #[test]
    fn light_traffic_has_the_log_emptied_in_time() {
        let (kept, emptied) = steady_traffic(Duration::from_millis(70));
        assert!(kept <= MAX_AGE && emptied > 0, "{kept:?}");
    }

    #[test]
    fn heavy_traffic_overwrites_the_log_in_time_without_emptying_it() {
        let (kept, emptied) = steady_traffic(Duration::from_millis(5));
        assert!(kept <= MAX_AGE && emptied == 0, "{kept:?} {emptied}");
    }
}
