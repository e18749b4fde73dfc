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

/// A call that gets one of binder's own statuses in place of a reply.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum NoReply {
    /// UNKNOWN_TRANSACTION.
    Unknown,
    /// FAILED_TRANSACTION: to Java a RemoteException, which SmsManager turns into result 31.
    Failed,
}

/// Has `service` answer a call.
pub(super) fn answer(
    service: &dyn Service,
    caller: Caller,
    code: u32,
    data: &mut Reader<'_>,
) -> std::result::Result<Parcel, NoReply> {
    let (exception, message) = match service.transact(caller, code, data) {
        Ok(reply) => return Ok(reply),
        Err(Error::Thrown(exception, message)) => (exception, message),
        Err(error @ Error::Malformed(_)) => (Exception::BAD_PARCELABLE, error.to_string()),
        Err(Error::UnknownMethod) => return Err(NoReply::Unknown),
        Err(error @ (Error::Dead | Error::Transport(_))) => {
            log::warn!("call {code} from uid {} failed: {error}", caller.uid);
            return Err(NoReply::Failed);
        }
    };
    let mut reply = Parcel::new();
    // The last word is the size of the stack trace.
    reply.i32(exception.0).str(&message).i32(0);
    Ok(reply)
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

    fn seen_by_the_caller(error: Error) -> std::result::Result<Result<()>, NoReply> {
        let caller = Caller { uid: 0, pid: 0 };
        let reply = Parcel::new().read(|data| answer(&Fails(error), caller, 1, data))?;
        Ok(reply.read(read_status))
    }

    #[test]
    fn errors_become_exceptions_or_statuses() {
        let bad_parcel = Error::Thrown(Exception::BAD_PARCELABLE, "malformed parcel: x".into());
        assert_eq!(seen_by_the_caller(Error::security("no")), Ok(Err(Error::security("no"))));
        assert_eq!(seen_by_the_caller(Error::Malformed("x")), Ok(Err(bad_parcel)));
        assert_eq!(seen_by_the_caller(Error::Dead), Err(NoReply::Failed));
        assert_eq!(seen_by_the_caller(Error::UnknownMethod), Err(NoReply::Unknown));
    }

    #[test]
    fn the_headers_that_java_adds_are_stepped_over() {
        let mut reply = Parcel::new();
        reply.i32(NOTED_APP_OPS_HEADER).i32(12).i32(7).i32(7);
        reply.i32(STRICT_MODE_HEADER).i32(8).i32(7).i32(42);
        assert_eq!(reply.read(|reply| read_status(reply).and_then(|()| reply.i32())), Ok(42));
    }
}
