//! What Java and this library say to each other, besides the daemon's jobs and news that pass
//! through.

use ismsd::platform::shim::BinderIndex;
use serde::{Deserialize, Serialize};

/// What Java asks of the library.
#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum Order {
    /// Find the daemon and attach to it. The answer is an [`Attached`].
    Attach,
    /// Give the daemon the ledger, and ask for its tasks.
    Resume,
    /// Give up on the daemon, and fail the parts that it had.
    HandBack,
    /// Give the daemon a socket for this slot, unless it has one.
    Connect { slot: u8 },
    /// The state of a slot's radio.
    Service {
        slot: u8,
        #[serde(flatten)]
        service: Service,
    },
    /// A message or report has come, and awaits its acknowledgement.
    Arrival {
        slot: u8,
        #[serde(flatten)]
        arrival: Arrival,
    },
    /// The radio has answered a [`Relayed`] request.
    Reply {
        slot: u8,
        #[serde(flatten)]
        reply: RadioReply,
    },
    /// The apps have a received message.
    HandedOver { id: i64 },
    /// They could not be given it.
    HandOverFailed { id: i64 },
    /// News that is only for the daemon.
    #[serde(other)]
    Other,
}

#[derive(Serialize)]
pub struct Attached {
    pub isms: Option<BinderIndex>,
}

/// A radio's state, as Android's dispatcher would judge it.
#[derive(Clone, Default, PartialEq, Eq, Deserialize)]
pub struct Service {
    pub on: bool,
    pub in_service: bool,
    pub cdma: bool,
    /// The phone type whose format the modem's own IMS wants: 1 GSM, 2 CDMA, 0 if not registered.
    pub modem_ims: i32,
    /// The format that the ImsService wants, if it can send.
    pub ims_service: Option<String>,
}

#[derive(Deserialize)]
pub struct Arrival {
    /// Java's name for it.
    pub id: i64,
    pub format: String,
    /// As in the `pdus` extra; none if the framework could not read it.
    pub pdu: Option<Vec<u8>>,
    #[serde(default)]
    pub report: bool,
}

#[derive(Default, Deserialize)]
pub struct RadioReply {
    pub ticket: i64,
    pub error: i32,
    /// Of a send.
    pub reference: Option<i32>,
    pub error_code: Option<i32>,
    /// Of an envelope.
    pub status_words: Option<[u8; 2]>,
    pub data: Option<Vec<u8>>,
}

/// What the library tells Java.
#[derive(Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum Upcall {
    DaemonDied,
    /// The daemon has closed a slot's socket.
    HungUp {
        slot: u8,
    },
    /// Make a request of the radio, and give its ticket back with the reply.
    Radio {
        slot: u8,
        ticket: i64,
        #[serde(flatten)]
        request: Relayed,
    },
    /// The fields from which Java rebuilds a message for the cell broadcast service.
    CdmaBroadcast {
        slot: u8,
        broadcast: bool,
        teleservice: u32,
        category: u16,
        address: Vec<u8>,
        bearer_data: Vec<u8>,
    },
}

/// A request for `CommandsInterface` or the ImsService.
#[derive(Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "request", rename_all = "snake_case")]
pub enum Relayed {
    Send {
        way: Way,
        format: &'static str,
        smsc: Option<Vec<u8>>,
        pdu: Vec<u8>,
        expect_more: bool,
        retry: bool,
        reference: i32,
    },
    /// It has no reply.
    Acknowledge {
        arrival: i64,
        success: bool,
        cause: u8,
        pdu: Option<Vec<u8>>,
    },
    Memory {
        room: bool,
    },
    /// The message is to be stored as unread.
    WriteToSim {
        smsc: Option<Vec<u8>>,
        pdu: Vec<u8>,
    },
    Envelope {
        pdu: Vec<u8>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Way {
    Circuit,
    ModemIms,
    ImsService,
}
