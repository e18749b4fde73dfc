//! What can go wrong with a database.

use std::io;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

/// Why the state cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Another daemon holds the directory's lock.
    #[error("another ismsd is already using {}", .0.display())]
    InUse(PathBuf),
    /// The database is from a later release.
    #[error(
        "{} has format version {found}, from a newer ismsd; this one reads up to version {known}. \
         It was left untouched: run the newer ismsd, or use another state directory",
        .path.display()
    )]
    Newer {
        /// The database.
        path: PathBuf,
        /// Its version.
        found: usize,
        /// The latest version that this release reads.
        known: usize,
    },
    /// The file system refused.
    #[error("cannot use {}: {cause}", .path.display())]
    Io {
        /// The file or directory.
        path: PathBuf,
        /// The system's error.
        cause: io::Error,
    },
    /// SQLite refused.
    #[error("cannot use {}: {cause}", .path.display())]
    Sqlite {
        /// The database.
        path: PathBuf,
        /// SQLite's error.
        cause: rusqlite::Error,
    },
}

impl Error {
    pub(super) fn io(path: &Path) -> impl Fn(io::Error) -> Self + '_ {
        |cause| Self::Io { path: path.to_owned(), cause }
    }

    pub(super) fn sqlite(path: &Path) -> impl Fn(rusqlite::Error) -> Self + '_ {
        |cause| Self::Sqlite { path: path.to_owned(), cause }
    }

    /// Whether the disk is full, so that trying later may work.
    pub fn is_full(&self) -> bool {
        match self {
            Self::Io { cause, .. } => {
                matches!(cause.raw_os_error(), Some(libc::ENOSPC | libc::EDQUOT))
            }
            Self::Sqlite { cause, .. } => cause.sqlite_error_code() == Some(ErrorCode::DiskFull),
            Self::InUse(_) | Self::Newer { .. } => false,
        }
    }
}

/// Whether `error` is the fault of the database's contents, and not of the machine.
pub fn is_damage(error: &rusqlite::Error) -> bool {
    use rusqlite::Error as E;
    match error {
        // `Unknown` is SQLITE_ERROR, which our fixed statements meet only in a wrong schema.
        E::SqliteFailure(failure, _) => matches!(
            failure.code,
            ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown
        ),
        E::SqlInputError { .. }
        | E::FromSqlConversionFailure(..)
        | E::IntegralValueOutOfRange(..)
        | E::InvalidColumnName(_)
        | E::InvalidColumnType(..)
        | E::Utf8Error(..) => true,
        _ => false,
    }
}
