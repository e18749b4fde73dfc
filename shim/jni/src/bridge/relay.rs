//! What a bridge and its Java `Radio` say to each other. `Ril.java` has the same fields.

/// A radio's state, as Android's dispatcher would judge it.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Service {
    pub on: bool,
    pub in_service: bool,
    pub cdma: bool,
    /// The phone type whose format the modem's own IMS wants: 1 GSM, 2 CDMA, 0 if not registered.
    pub modem_ims: i32,
    /// The format that the ImsService wants, if it can send.
    pub ims_service: Option<String>,
}

/// A message or a status report that awaits its acknowledgement.
#[derive(Default)]
pub struct Arrival {
    /// Java's name for it.
    pub id: i64,
    pub format: String,
    /// As in the `pdus` extra; none if the framework could not read it.
    pub pdu: Option<Vec<u8>>,
    pub report: bool,
}

/// The radio's answer to a [`Relayed`] request.
#[derive(Default)]
pub struct RadioReply {
    pub ticket: i64,
    pub error: i32,
    /// Of a send.
    pub reference: Option<i32>,
    pub error_code: Option<i32>,
    /// Of an envelope.
    pub status_words: Option<Vec<u8>>,
    pub data: Option<Vec<u8>>,
}

/// What a bridge tells Java.
#[derive(Debug, PartialEq, Eq)]
pub enum BridgeEvent {
    /// The daemon has closed the socket.
    HungUp,
    /// Make a request of the radio, and give its ticket back with the reply.
    Request { ticket: i64, request: Relayed },
}

/// A request for `CommandsInterface` or the ImsService.
#[derive(Debug, PartialEq, Eq)]
pub enum Relayed {
    Send(Submission),
    /// It has no reply.
    Acknowledge(Acknowledgement),
    Memory {
        available: bool,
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

/// One part to send.
#[derive(Debug, PartialEq, Eq)]
pub struct Submission {
    pub way: Way,
    pub cdma: bool,
    pub smsc: Option<Vec<u8>>,
    pub pdu: Vec<u8>,
    pub expect_more: bool,
    /// Over IMS, a repeat says so, and names the reference of its first attempt.
    pub retry: bool,
    pub reference: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Circuit,
    ModemIms,
    ImsService,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Acknowledgement {
    /// The id of the [`Arrival`].
    pub arrival: i64,
    pub success: bool,
    pub cause: u8,
    /// An SMS-DELIVER-REPORT with what the SIM answered.
    pub pdu: Option<Vec<u8>>,
}
