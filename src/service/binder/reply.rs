//! The status that opens a reply: the one place where an error becomes a Java exception, and back.

use super::{Caller, Error, Exception, Parcel, Reader, Result, Service};

/// `Parcel.EX_HAS_NOTED_APPOPS_REPLY_HEADER`: a header, then the real status.
const NOTED_APP_OPS_HEADER: i32 = -127;
/// `Parcel.EX_HAS_STRICTMODE_REPLY_HEADER`: a header, in place of the status of a success.
const STRICT_MODE_HEADER: i32 = -128;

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
