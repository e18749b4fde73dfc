//! rild's end of a blocking socket, for the simulated modem and the shim's bridge.

use std::io::{self, ErrorKind, Read};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;

use nix::errno::Errno;
use nix::sys::socket::{self, MsgFlags};

use super::frame::{body_len, PREFIX_LEN};
use super::{BadRequest, RadioState, Request, Response, Serial, Unsolicited};

/// The two frames with which rild greets a client.
pub fn greeting(version: i32, radio: RadioState) -> [Response; 2] {
    [Unsolicited::RilConnected(version), Unsolicited::RadioStateChanged(radio)]
        .map(Response::Unsolicited)
}

/// Waits for the client's next frame. The outer error ends the session: the client has left
/// (`UnexpectedEof`), or framing is lost. After the inner one the session goes on.
pub fn read_request(mut stream: impl Read) -> io::Result<Result<(Serial, Request), BadRequest>> {
    let mut prefix = [0; PREFIX_LEN];
    stream.read_exact(&mut prefix)?;
    let len = body_len(prefix).map_err(|error| io::Error::new(ErrorKind::InvalidData, error))?;
    let mut body = vec![0; len];
    stream.read_exact(&mut body)?;
    Ok(Request::decode(&body))
}

/// Writes a response. `InvalidInput` means that it does not fit the protocol, and that nothing was
/// written. Threads that share the stream must take turns.
pub fn write_response(stream: &UnixStream, response: &Response) -> io::Result<()> {
    let frame =
        response.encode().map_err(|error| io::Error::new(ErrorKind::InvalidInput, error))?;
    write_frame(stream, &frame)
}

/// Writes an encoded frame. A client that has left is an error, never SIGPIPE.
pub fn write_frame(stream: &UnixStream, mut frame: &[u8]) -> io::Result<()> {
    while !frame.is_empty() {
        match socket::send(stream.as_raw_fd(), frame, MsgFlags::MSG_NOSIGNAL) {
            Ok(len) => frame = frame.get(len..).unwrap_or_default(),
            Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno.into()),
        }
    }
    Ok(())
}
