//! Opening a private, versioned SQLite file, and migrating it.

use std::ffi::OsString;
use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{ErrorKind, Read};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE as NO_CHECKPOINT_ON_CLOSE;
use rusqlite::Connection;

use super::{is_damage, Error};

/// Read and written by the daemon's user alone. SQLite gives its log the same mode.
const PRIVATE: u32 = 0o600;

/// Opens or creates the database at `path` and brings it up to date.
///
/// `migrations[n]` is the SQL that takes version `n` to version `n + 1`. A damaged database is set
/// aside and a new one made. One from a newer release is refused, and not written to.
pub fn open(path: &Path, migrations: &[&str]) -> Result<Connection, Error> {
    match connect(path, migrations) {
        Err(Error::Sqlite { cause, .. }) if is_damage(&cause) => {
            set_aside(path, None, &cause)?;
            connect(path, migrations)
        }
        other => other,
    }
}

/// Closes a damaged database and renames it, with its log, to the first free `NAME.damaged-N`.
pub fn set_aside(
    path: &Path,
    connection: Option<Connection>,
    damage: &rusqlite::Error,
) -> Result<(), Error> {
    if let Some(connection) = connection {
        // Closing would otherwise fold the log into the evidence.
        connection.set_db_config(NO_CHECKPOINT_ON_CLOSE, true).map_err(Error::sqlite(path))?;
    }
    let names = (1_u32..).map(|n| with_suffix(path, &format!(".damaged-{n}")));
    let aside = names.into_iter().find(|name| !name.exists()).unwrap_or_default();
    // The database goes first: a log left without it is ignored, but a database left without its
    // log would bring back an older state, and parts already sent with it.
    for suffix in ["", "-wal", "-journal"] {
        match fs::rename(with_suffix(path, suffix), with_suffix(&aside, suffix)) {
            Err(cause) if cause.kind() != ErrorKind::NotFound => {
                return Err(Error::io(path)(cause))
            }
            _ => {}
        }
    }
    log::error!("{} is damaged ({damage}); set aside as {}", path.display(), aside.display());
    Ok(())
}

/// Opens the database as [`open`] would, but makes its migrations only in memory.
///
/// This is how an older release's data is read when the disk has no room to migrate it. Dropping
/// the connection undoes the migrations. Gives `None` if the database has yet to be created.
pub(super) fn preview(path: &Path, migrations: &[&str]) -> Result<Option<Connection>, Error> {
    if !fs::metadata(path).is_ok_and(|file| file.len() > 0) {
        return Ok(None);
    }
    let (db, version) = lock(path, migrations.len())?;
    if version == 0 {
        return Ok(None);
    }
    let begin = "PRAGMA cache_spill = OFF; PRAGMA temp_store = MEMORY; BEGIN";
    let mut steps = [begin].into_iter().chain(migrations.iter().copied().skip(version));
    steps.try_for_each(|sql| db.execute_batch(sql)).map_err(Error::sqlite(path))?;
    Ok(Some(db))
}

fn connect(path: &Path, migrations: &[&str]) -> Result<Connection, Error> {
    let (mut db, version) = lock(path, migrations.len())?;
    configure(&mut db, version, migrations).map_err(Error::sqlite(path))?;
    Ok(db)
}

/// Opens the file for this process alone and gives its version, which must be at most `known`.
fn lock(path: &Path, known: usize) -> Result<(Connection, usize), Error> {
    let check = |found: usize| match found <= known {
        true => Ok(found),
        false => Err(Error::Newer { path: path.to_owned(), found, known }),
    };
    let sqlite = Error::sqlite(path);

    let mut options = OpenOptions::new();
    let options = options.read(true).write(true).create(true).truncate(false).mode(PRIVATE);
    let file = options.open(path).map_err(Error::io(path))?;
    check(version_in_header(&file))?;
    file.set_permissions(Permissions::from_mode(PRIVATE)).map_err(Error::io(path))?;
    // Closing any descriptor of a file drops the process's locks on it, SQLite's too.
    drop(file);

    let connection = Connection::open(path).map_err(&sqlite)?;
    connection.set_db_config(NO_CHECKPOINT_ON_CLOSE, true).map_err(&sqlite)?;
    // With an exclusive lock the log's index stays in memory, so opening needs no disk space.
    connection.pragma_update(None, "locking_mode", "EXCLUSIVE").map_err(&sqlite)?;
    // The log may hold a newer version than the header does.
    let version = connection.pragma_query_value(None, "user_version", |row| row.get(0));
    let version = check(version.map_err(&sqlite)?)?;
    Ok((connection, version))
}

fn configure(db: &mut Connection, version: usize, migrations: &[&str]) -> rusqlite::Result<()> {
    // A commit writes a whole page for each table that it changes, so small pages spare the flash.
    // An existing file keeps the size that it was made with.
    db.pragma_update(None, "page_size", 512)?;
    db.pragma_update(None, "journal_mode", "WAL")?;
    db.pragma_update(None, "synchronous", "FULL")?;
    db.pragma_update(None, "secure_delete", "ON")?;
    db.pragma_update(None, "temp_store", "MEMORY")?;
    db.pragma_update(None, "cache_size", -256)?;
    db.set_prepared_statement_cache_capacity(32);
    for (from, sql) in migrations.iter().enumerate().skip(version) {
        let step = db.transaction()?;
        step.execute_batch(sql)?;
        step.pragma_update(None, "user_version", from + 1)?;
        step.commit()?;
    }
    db.set_db_config(NO_CHECKPOINT_ON_CLOSE, false).map(drop)
}

/// The user version in the file's header; 0 if the file is not a database.
fn version_in_header(mut file: &File) -> usize {
    let mut header = [0; 64];
    match (file.read_exact(&mut header), header) {
        (Ok(()), [.., a, b, c, d]) if header.starts_with(b"SQLite format 3\0") => {
            usize::try_from(i32::from_be_bytes([a, b, c, d])).unwrap_or(0)
        }
        _ => 0,
    }
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(path);
    name.push(suffix);
    name.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEPS: [&str; 2] =
        ["CREATE TABLE t (a); INSERT INTO t VALUES (7)", "ALTER TABLE t ADD b DEFAULT 8"];

    fn sum(db: &Connection) -> i32 {
        db.query_row("SELECT a + b FROM t", [], |row| row.get(0)).unwrap()
    }

    #[test]
    fn a_preview_reads_the_new_format_and_leaves_the_old_one_on_disk() {
        let state = tempfile::tempdir().unwrap();
        let path = state.path().join("db");
        assert!(preview(&path, &STEPS).unwrap().is_none());
        drop(open(&path, &STEPS[..1]).unwrap());
        let before = fs::read(&path).unwrap();
        assert_eq!(sum(&preview(&path, &STEPS).unwrap().unwrap()), 15);
        assert!(fs::read(&path).unwrap() == before);
        assert_eq!(sum(&open(&path, &STEPS).unwrap()), 15);
    }
}
