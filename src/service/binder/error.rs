//! What can go wrong in a call, and the one place where that becomes a Java exception.

use std::fmt;

use super::{Caller, Parcel, Reader, Result, Service};

/// `Parcel.EX_HAS_NOTED_APPOPS_REPLY_HEADER`: a header, then the real status.
const NOTED_APP_OPS_HEADER: i32 = -127;
/// `Parcel.EX_HAS_STRICTMODE_REPLY_HEADER`: a header, in place of the status of a success.
const STRICT_MODE_HEADER: i32 = -128;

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

/// Has `service` answer a call. `None` stands for binder's UNKNOWN_TRANSACTION.
pub(super) fn answer(
    service: &dyn Service,
    caller: Caller,
    code: u32,
    data: &mut Reader<'_>,
) -> Option<Parcel> {
    let (exception, message) = match service.transact(caller, code, data) {
        Ok(reply) => return Some(reply),
        Err(Error::UnknownMethod) => return None,
        Err(Error::Thrown(exception, message)) => (exception, message),
        Err(error @ Error::Malformed(_)) => (Exception::BAD_PARCELABLE, error.to_string()),
        // A failure further on must not read as the death of this service.
        Err(error @ (Error::Dead | Error::Transport(_))) => {
            (Exception::ILLEGAL_STATE, error.to_string())
        }
    };
    let mut reply = Parcel::new();
    // The last word is the size of the stack trace.
    reply.i32(exception.0).str(&message).i32(0);
    Some(reply)
}

/// Reads the status that opens a reply.
pub(super) fn read_status(reply: &mut Reader<'_>) -> Result<()> {
    let mut code = reply.i32()?;
    if code == NOTED_APP_OPS_HEADER {
        skip_header(reply)?;
        code = reply.i32()?;
    }
    match code {
        0 => Ok(()),
        STRICT_MODE_HEADER => skip_header(reply),
        _ => Err(Error::Thrown(Exception(code), reply.string()?.unwrap_or_default())),
    }
}

fn skip_header(reply: &mut Reader<'_>) -> Result<()> {
    // The size counts itself.
    let words = reply.i32()? / 4;
    (1..words).try_for_each(|_| reply.i32().map(drop))
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Fails(Error);

    impl Service for Fails {
        fn transact(&self, _: Caller, _: u32, _: &mut Reader<'_>) -> Result<Parcel> {
            Err(self.0.clone())
        }
    }

    fn seen_by_the_caller(error: Error) -> Option<Error> {
        let caller = Caller { uid: 0, pid: 0 };
        let reply = Parcel::new().read(|data| answer(&Fails(error), caller, 1, data))?;
        reply.read(read_status).err()
    }

    #[test]
    fn errors_become_exceptions() {
        let class = |error| seen_by_the_caller(error).and_then(|seen| seen.exception());
        assert_eq!(seen_by_the_caller(Error::security("no")), Some(Error::security("no")));
        assert_eq!(class(Error::Malformed("cut short")), Some(Exception::BAD_PARCELABLE));
        assert_eq!(class(Error::Dead), Some(Exception::ILLEGAL_STATE));
        assert_eq!(seen_by_the_caller(Error::UnknownMethod), None);
    }

    #[test]
    fn the_headers_that_java_adds_are_stepped_over() {
        let mut reply = Parcel::new();
        reply.i32(NOTED_APP_OPS_HEADER).i32(12).i32(7).i32(7);
        reply.i32(STRICT_MODE_HEADER).i32(8).i32(7).i32(42);
        assert_eq!(reply.read(|reply| read_status(reply).and_then(|()| reply.i32())), Ok(42));
    }
}
