//! A received part, whichever format it came in.

use super::{Concat, Format, Payload, Ports, Timestamp};

/// Where the sender wants a message to go (TS 23.038 4).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Class {
    /// Class 0: shown at once and not kept.
    Flash = 0,
    /// Class 1: the phone.
    Phone = 1,
    /// Class 2: the SIM.
    Sim = 2,
    /// Class 3: attached equipment.
    Terminal = 3,
}

impl Class {
    /// 0 to 3.
    pub fn number(self) -> u8 {
        self as u8
    }
}

/// What reassembly needs to know of one part.
#[derive(Clone, PartialEq, Eq)]
pub struct Segment {
    /// The format it came in.
    pub format: Format,
    /// The originating address: a number, with `+` if international, or a name.
    pub sender: String,
    /// The service centre's time, if it gave a possible one.
    pub timestamp: Option<Timestamp>,
    /// The message class, if any.
    pub class: Option<Class>,
    /// Its place in a longer message, if it has a valid one.
    pub concat: Option<Concat>,
    /// Whether `concat` comes from WDP over CDMA, whose references are not those of headers.
    pub wdp: bool,
    /// Application ports. Under WDP only the first part has them.
    pub ports: Option<Ports>,
    /// The user data, to be passed to [`join`](super::join).
    pub payload: Payload,
}

impl std::fmt::Debug for Segment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Segment")
            .field("format", &self.format)
            .field("sender", &super::redact(&self.sender))
            .field("concat", &self.concat)
            .field("ports", &self.ports)
            .field("payload", &self.payload)
            .finish_non_exhaustive()
    }
}
