//! The frames that rild writes.

use super::parcel::{Reader, Writer};
use super::{RadioError, Reply, RequestKind, Serial, Unsolicited, WireError};

const SOLICITED: i32 = 0;
const UNSOLICITED: i32 = 1;
const SOLICITED_ACK: i32 = 2;
const SOLICITED_ACK_EXP: i32 = 3;
const UNSOLICITED_ACK_EXP: i32 = 4;

/// A frame from rild.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Response {
    /// The end of a request.
    Reply {
        /// The request's serial.
        serial: Serial,
        /// Its outcome.
        error: RadioError,
        /// A failure may have a payload, and a success may lack one.
        reply: Option<Reply>,
    },
    /// The request has arrived and will be slow. Its reply is still to come.
    Accepted(Serial),
    /// An indication.
    Unsolicited(Unsolicited),
}

impl Response {
    /// The whole frame, length included.
    pub fn encode(&self) -> Result<Vec<u8>, WireError> {
        self.encode_as(SOLICITED, UNSOLICITED)
    }

    /// The frame in the form that asks for `ResponseAcknowledgement` (version 13 and up).
    pub fn encode_with_wake_lock(&self) -> Result<Vec<u8>, WireError> {
        self.encode_as(SOLICITED_ACK_EXP, UNSOLICITED_ACK_EXP)
    }

    fn encode_as(&self, solicited: i32, unsolicited: i32) -> Result<Vec<u8>, WireError> {
        let mut out = Writer::new();
        match self {
            Self::Reply { serial, error, reply } => {
                out.int(solicited).int(serial.0).int(error.0);
                if let Some(reply) = reply {
                    reply.write(&mut out);
                }
            }
            Self::Accepted(serial) => {
                out.int(SOLICITED_ACK).int(serial.0);
            }
            Self::Unsolicited(indication) => indication.write(out.int(unsolicited))?,
        }
        out.finish()
    }

    /// Whether rild holds a wake lock for this body, be the rest of it readable or not.
    pub fn holds_wake_lock(body: &[u8]) -> bool {
        matches!(Reader(body).int(), Ok(SOLICITED_ACK_EXP | UNSOLICITED_ACK_EXP))
    }

    /// Reads a frame's body. A payload can be read only by knowing its request, which `asked`
    /// supplies. One that is unreadable counts as absent, since the outcome still stands.
    pub fn decode(
        body: &[u8],
        asked: impl FnOnce(Serial) -> Option<RequestKind>,
    ) -> Result<Self, WireError> {
        let mut input = Reader(body);
        match input.int()? {
            SOLICITED | SOLICITED_ACK_EXP => {
                let (serial, error) = (Serial(input.int()?), RadioError(input.int()?));
                let reply = asked(serial).and_then(|kind| Reply::read(kind, &mut input).ok()?);
                Ok(Self::Reply { serial, error, reply })
            }
            SOLICITED_ACK => Ok(Self::Accepted(Serial(input.int()?))),
            UNSOLICITED | UNSOLICITED_ACK_EXP => {
                Unsolicited::read(&mut input).map(Self::Unsolicited)
            }
            other => Err(WireError::invalid("response type", other)),
        }
    }
}
