//! The client's side of one session with rild. No I/O: bytes go in, bytes and events come out.

use std::collections::{HashMap, VecDeque};

use super::{
    Deframer, RadioError, Reply, Request, RequestKind, Response, Serial, Unsolicited, WireError,
};

/// The version of a rild that greets with the radio's state alone, as Android 2.3's does.
const GINGERBREAD: i32 = 3;

/// The most requests that may be unwritten or unanswered, each of 8 KiB at most. The dispatcher
/// keeps a handful.
const MAX_OUTSTANDING: usize = 256;

/// The most indications kept while the greeting is awaited.
const MAX_EARLY: usize = 16;

/// The serial of every `ResponseAcknowledgement`. Callers' serials are positive.
const WAKE_LOCK_SERIAL: Serial = Serial(0);

/// What a client hears.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// rild has greeted us, and requests may be sent. The radio's state follows.
    Connected {
        /// The vendor library's version.
        version: i32,
    },
    /// rild is gone, and no request made so far will be answered. It follows only `Connected`.
    Disconnected,
    /// The end of a request. Requests may end in any order.
    Reply {
        /// The request's serial.
        serial: Serial,
        /// Its outcome.
        error: RadioError,
        /// A failure may have a payload, and a success may lack one.
        reply: Option<Reply>,
    },
    /// An indication.
    Unsolicited(Unsolicited),
}

/// Why a request was not taken. None of it has reached rild, and none will.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SendError {
    /// rild has not greeted us. Anything written now might be carried out much later.
    #[error("not connected to rild")]
    NotConnected,
    /// rild has stopped reading or answering.
    #[error("rild has {MAX_OUTSTANDING} requests outstanding")]
    Backlog,
    /// The request does not fit the protocol.
    #[error(transparent)]
    Wire(#[from] WireError),
}

/// One session, from connecting to hanging up.
#[derive(Debug, Default)]
pub struct Client {
    bridge: bool,
    version: Option<i32>,
    input: Deframer,
    events: VecDeque<Event>,
    awaited: HashMap<Serial, RequestKind>,
    output: VecDeque<(Serial, Vec<u8>)>,
    /// How much of the first frame of `output` has been written.
    written: usize,
}

impl Client {
    /// A session with the shim's bridge, which knows one request more than rild.
    pub fn for_bridge() -> Self {
        Self { bridge: true, ..Self::default() }
    }

    /// rild's version, once it has greeted us.
    pub fn version(&self) -> Option<i32> {
        self.version
    }

    /// Queues a request. One that this rild is too old for is answered here, as not supported.
    pub fn send(&mut self, serial: Serial, request: &Request) -> Result<(), SendError> {
        let version = self.version.ok_or(SendError::NotConnected)?;
        let kind = match request.kind() {
            RequestKind::CdmaSendSmsExpectMore if !self.bridge => RequestKind::CdmaSendSms,
            kind => kind,
        };
        if !kind.exists_in(version) {
            let error = RadioError::REQUEST_NOT_SUPPORTED;
            self.events.push_back(Event::Reply { serial, error, reply: None });
        } else if self.awaited.len().max(self.output.len()) >= MAX_OUTSTANDING {
            return Err(SendError::Backlog);
        } else {
            self.output.push_back((serial, request.encode_as(kind, serial)?));
            self.awaited.insert(serial, kind);
        }
        Ok(())
    }

    /// Gives up on a request: a late reply is dropped, and so is the request if still unwritten.
    pub fn forget(&mut self, serial: Serial) {
        self.awaited.remove(&serial);
        match self.output.iter().position(|(queued, _)| *queued == serial) {
            Some(0) if self.written > 0 => {}
            Some(index) => drop(self.output.remove(index)),
            None => {}
        }
    }

    /// Whether a request is queued, and none of it has been written.
    pub(super) fn is_unwritten(&self, serial: Serial) -> bool {
        let mut unwritten = self.output.iter().skip(usize::from(self.written > 0));
        unwritten.any(|(queued, _)| *queued == serial)
    }

    /// Takes bytes from rild. An error means that framing is lost and the session is over.
    pub fn receive(&mut self, bytes: &[u8]) -> Result<(), WireError> {
        self.input.push(bytes);
        while let Some(body) = self.input.next_frame()? {
            let holds_wake_lock = Response::holds_wake_lock(body);
            let response = Response::decode(body, |serial| self.awaited.get(&serial).copied());
            // If rild has stopped reading, its wake lock lapses by itself.
            if holds_wake_lock && self.output.len() < MAX_OUTSTANDING / 2 {
                let frame = Request::ResponseAcknowledgement.encode(WAKE_LOCK_SERIAL)?;
                self.output.push_back((WAKE_LOCK_SERIAL, frame));
            }
            match response {
                Ok(response) => self.handle(response),
                Err(WireError::Unknown(_)) => {}
                Err(error) => log::warn!("skipped a frame from rild: {error}"),
            }
        }
        Ok(())
    }

    /// Whether [`Client::next_event`] has one.
    pub fn has_event(&self) -> bool {
        self.version.is_some() && !self.events.is_empty()
    }

    /// The next event. The first is always `Connected`.
    pub fn next_event(&mut self) -> Option<Event> {
        self.version.and_then(|_| self.events.pop_front())
    }

    /// Bytes that are due to rild, if any.
    pub fn output(&self) -> Option<&[u8]> {
        self.version.and(self.output.front())?.1.get(self.written..)
    }

    /// Notes that `len` bytes of [`Client::output`] have been written.
    pub fn advance(&mut self, len: usize) {
        self.written += len;
        if self.output.front().is_some_and(|(_, frame)| self.written >= frame.len()) {
            self.output.pop_front();
            self.written = 0;
        }
    }

    fn handle(&mut self, response: Response) {
        match response {
            Response::Accepted(_) => {}
            Response::Reply { serial, error, reply } => {
                if self.awaited.remove(&serial).is_some() {
                    self.events.push_back(Event::Reply { serial, error, reply });
                }
            }
            Response::Unsolicited(Unsolicited::RilConnected(version)) => self.greeted(version),
            Response::Unsolicited(indication) => {
                if let (None, Unsolicited::RadioStateChanged(_)) = (self.version, &indication) {
                    self.greeted(GINGERBREAD);
                }
                if self.version.is_some() || self.events.len() < MAX_EARLY {
                    self.events.push_back(Event::Unsolicited(indication));
                }
            }
        }
    }

    /// The vendor's threads can get an indication in ahead of the greeting. It is reported after
    /// `Connected`, when it can be acknowledged; and a late greeting only corrects the version.
    fn greeted(&mut self, version: i32) {
        if self.version.replace(version).is_none() {
            self.events.push_front(Event::Connected { version });
        }
    }
}
