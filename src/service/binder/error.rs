//! What can go wrong in a binder call.

use std::fmt;

/// Why a call failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The method threw.
    #[error("{1} ({0})")]
    Thrown(Exception, String),
    /// A parcel does not hold what the interface says.
    #[error("malformed parcel: {0}")]
    Malformed(&'static str),
    /// The object has no method with that code.
    #[error("no such method")]
    UnknownMethod,
    /// The object's process has gone, or has hung up.
    #[error("the other process has gone")]
    Dead,
    /// Binder itself failed.
    #[error("{0}")]
    Transport(String),
}

impl Error {
    /// The caller may not do this.
    pub fn security(reason: impl fmt::Display) -> Self {
        Self::Thrown(Exception::SECURITY, reason.to_string())
    }

    /// An argument is wrong.
    pub fn illegal_argument(reason: impl fmt::Display) -> Self {
        Self::Thrown(Exception::ILLEGAL_ARGUMENT, reason.to_string())
    }

    /// The call cannot be served just now.
    pub fn illegal_state(reason: impl fmt::Display) -> Self {
        Self::Thrown(Exception::ILLEGAL_STATE, reason.to_string())
    }

    /// The method has no meaning here.
    pub fn unsupported(reason: impl fmt::Display) -> Self {
        Self::Thrown(Exception::UNSUPPORTED_OPERATION, reason.to_string())
    }

    /// The exception, if the method threw one.
    pub fn exception(&self) -> Option<Exception> {
        match self {
            Self::Thrown(exception, _) => Some(*exception),
            _ => None,
        }
    }
}

/// A Java exception class, by its code in `android.os.Parcel`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exception(pub i32);

impl Exception {
    /// `SecurityException`.
    pub const SECURITY: Self = Self(-1);
    /// `BadParcelableException`.
    pub const BAD_PARCELABLE: Self = Self(-2);
    /// `IllegalArgumentException`.
    pub const ILLEGAL_ARGUMENT: Self = Self(-3);
    /// `NullPointerException`.
    pub const NULL_POINTER: Self = Self(-4);
    /// `IllegalStateException`.
    pub const ILLEGAL_STATE: Self = Self(-5);
    /// `UnsupportedOperationException`.
    pub const UNSUPPORTED_OPERATION: Self = Self(-7);
}

impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::SECURITY => "SecurityException",
            Self::BAD_PARCELABLE => "BadParcelableException",
            Self::ILLEGAL_ARGUMENT => "IllegalArgumentException",
            Self::NULL_POINTER => "NullPointerException",
            Self::ILLEGAL_STATE => "IllegalStateException",
            Self::UNSUPPORTED_OPERATION => "UnsupportedOperationException",
            Self(code) => return write!(f, "exception {code}"),
        })
    }
}
