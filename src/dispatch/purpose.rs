//! Why a request was made of a modem, and so which state machine gets the answer.

use super::Ticket;
use crate::ids::PartId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Power,
    Registration,
    VoiceRadioTech,
    ImsRegistration,
    MemoryStatus { is_retry: bool },
    Acknowledge,
    AcknowledgeWithPdu(bool),
    Send(PartId),
    Card(CardStep),
    Caller(Ticket),
}

/// What a request to the SIM card was for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum CardStep {
    /// To give the card this PDU in an envelope.
    Download(AckId, Vec<u8>),
    /// To write the PDU to the card instead.
    Write(AckId),
    /// To read a record, after so many failures.
    Read { record: u8, failures: u8 },
}

impl CardStep {
    /// TP-FCS for a download that the card did not take.
    pub const DOWNLOAD_ERROR: u8 = 0xD5;
}

/// Names an acknowledgement that the network is owed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct AckId(pub u64);
