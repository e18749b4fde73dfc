//! What a client asks of rild.
//!
//! This file has the requests, and `wire` their bytes. This folder may use only the rest of `ril`.

mod wire;

use super::parcel::{Reader, Writer};
use super::{CdmaMessage, WireError};

/// The client's number for a request, which the reply repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Serial(pub i32);

/// A 3GPP message and the service centre that goes with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GsmMessage {
    /// A length octet, a type octet and BCD digits; `None` selects the default.
    pub smsc: Option<Vec<u8>>,
    /// The TPDU alone.
    pub tpdu: Vec<u8>,
}

/// A message for IMS, which takes either format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ImsMessage {
    /// 3GPP.
    Gsm(GsmMessage),
    /// 3GPP2.
    Cdma(CdmaMessage),
}

/// The state of a message kept on the card, in rild's numbering (which is not EF_SMS's).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SimStatus {
    /// Received, not yet read.
    Unread = 0,
    /// Received and read.
    Read = 1,
    /// To be sent.
    Unsent = 2,
    /// Sent.
    Sent = 3,
}

/// A command on one of the card's files (TS 27.007 +CRSM).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SimIo {
    /// The instruction, such as [`SimIo::READ_RECORD`].
    pub command: i32,
    /// The elementary file, such as [`SimIo::EF_SMS`].
    pub file: i32,
    /// The directory, in hex.
    pub path: Option<String>,
    /// P1: for a record, its number from 1.
    pub p1: i32,
    /// P2: for a record, [`SimIo::ABSOLUTE`].
    pub p2: i32,
    /// P3: the length to read or write.
    pub p3: i32,
    /// What to write.
    pub data: Option<Vec<u8>>,
    /// PIN2, for files that need it.
    pub pin2: Option<String>,
    /// The card application's identifier, in hex.
    pub aid: Option<String>,
}

impl SimIo {
    /// Reads one record.
    pub const READ_RECORD: i32 = 0xB2;
    /// Describes the file: its size in bytes 2 and 3, the length of a record in byte 14.
    pub const GET_RESPONSE: i32 = 0xC0;
    /// Replaces one record.
    pub const UPDATE_RECORD: i32 = 0xDC;
    /// The mode in which P1 is the record's number.
    pub const ABSOLUTE: i32 = 4;
    /// The file of short messages (TS 51.011 10.5.3).
    pub const EF_SMS: i32 = 0x6F3C;
    /// The length of a record of EF_SMS: a status byte, the SMSC, the TPDU, and 0xFF filler.
    pub const SMS_RECORD_LEN: usize = 176;

    /// A command on EF_SMS in DF_TELECOM.
    pub fn on_ef_sms(command: i32, p1: i32, p2: i32, p3: i32) -> Self {
        let path = Some("3F007F10".into());
        Self { command, file: Self::EF_SMS, path, p1, p2, p3, ..Self::default() }
    }
}

/// One line of the GSM cell broadcast configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BroadcastRange {
    /// The first and last message identifiers.
    pub ids: (i32, i32),
    /// The first and last coding schemes.
    pub schemes: (i32, i32),
    /// Whether these are accepted.
    pub selected: bool,
}

impl BroadcastRange {
    pub(super) fn write_all(ranges: &[Self], out: &mut Writer) {
        out.count(ranges.len());
        for Self { ids, schemes, selected } in ranges {
            out.int(ids.0).int(ids.1).int(schemes.0).int(schemes.1).int(*selected);
        }
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, WireError> {
        let (ids, schemes) = ((input.int()?, input.int()?), (input.int()?, input.int()?));
        Ok(Self { ids, schemes, selected: input.flag()? })
    }
}

/// A request. Each is named after its `RIL_REQUEST_` constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// Is the radio registered?
    VoiceRegistrationState,
    /// Switches the radio on or off.
    RadioPower(bool),
    /// Sends a 3GPP message.
    SendSms {
        /// The message.
        message: GsmMessage,
        /// Whether to keep the link up for another.
        expect_more: bool,
    },
    /// Reads or writes a file of the card.
    SimIo(SimIo),
    /// Answers the last 3GPP message or status report.
    SmsAcknowledge {
        /// Whether it was taken.
        success: bool,
        /// If not, TP-FCS; else 0.
        cause: u8,
    },
    /// Keeps a 3GPP message on the card.
    WriteSmsToSim(SimStatus, GsmMessage),
    /// Frees a record, counted from 1.
    DeleteSmsOnSim(i32),
    /// Sends a 3GPP2 message.
    CdmaSendSms {
        /// The message.
        message: CdmaMessage,
        /// Whether to keep the link up for another. Only the bridge is told.
        expect_more: bool,
    },
    /// Answers the last 3GPP2 message.
    CdmaSmsAcknowledge {
        /// Whether it was taken.
        success: bool,
        /// If not, the cause code of C.S0015; else 0.
        cause: u8,
    },
    /// Which cell broadcasts are accepted?
    GsmGetBroadcastConfig,
    /// Chooses the cell broadcasts to accept.
    GsmSetBroadcastConfig(Vec<BroadcastRange>),
    /// Keeps a 3GPP2 message on the card.
    CdmaWriteSmsToRuim(SimStatus, CdmaMessage),
    /// Frees a record, counted from 1.
    CdmaDeleteSmsOnRuim(i32),
    /// Which is the default service centre?
    GetSmscAddress,
    /// Sets the default service centre.
    SetSmscAddress(String),
    /// Tells the network whether there is room for messages.
    ReportSmsMemoryStatus(bool),
    /// Answers the last 3GPP message with an SMS-DELIVER-REPORT.
    AcknowledgeWithPdu {
        /// Whether it was taken.
        success: bool,
        /// The report.
        tpdu: Vec<u8>,
    },
    /// Gives the card an ENVELOPE, and asks for its status words.
    StkSendEnvelopeWithStatus(Vec<u8>),
    /// Which technology is in use?
    VoiceRadioTech,
    /// Is IMS registered?
    ImsRegistrationState,
    /// Sends a message over IMS.
    ImsSendSms {
        /// Whether this repeats a failed attempt.
        retry: bool,
        /// That attempt's reference.
        reference: i32,
        /// The message.
        message: ImsMessage,
    },
    /// Releases rild's wake lock. It acknowledges no SMS, and has no reply.
    ResponseAcknowledgement,
}

macro_rules! request_kinds {
    ($($name:ident = $number:literal,)*) => {
        /// A request's number, which is all that is needed to read its reply.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum RequestKind {
            $(#[doc = concat!("Request ", $number, ".")] $name = $number,)*
        }

        impl RequestKind {
            /// The kind that has this number.
            pub fn from_number(number: i32) -> Option<Self> {
                match number {
                    $($number => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

request_kinds! {
    VoiceRegistrationState = 20,
    RadioPower = 23,
    SendSms = 25,
    SendSmsExpectMore = 26,
    SimIo = 28,
    SmsAcknowledge = 37,
    WriteSmsToSim = 63,
    DeleteSmsOnSim = 64,
    CdmaSendSms = 87,
    CdmaSmsAcknowledge = 88,
    GsmGetBroadcastConfig = 89,
    GsmSetBroadcastConfig = 90,
    CdmaWriteSmsToRuim = 96,
    CdmaDeleteSmsOnRuim = 97,
    GetSmscAddress = 100,
    SetSmscAddress = 101,
    ReportSmsMemoryStatus = 102,
    AcknowledgeWithPdu = 106,
    StkSendEnvelopeWithStatus = 107,
    VoiceRadioTech = 108,
    ImsRegistrationState = 112,
    ImsSendSms = 113,
    CdmaSendSmsExpectMore = 148,
    ResponseAcknowledgement = 800,
}

impl RequestKind {
    /// Whether a rild of this version knows the request. An old one leaves the others unanswered,
    /// or, in Android 4.3, takes 112 for a send.
    pub fn exists_in(self, version: i32) -> bool {
        match self {
            Self::AcknowledgeWithPdu | Self::StkSendEnvelopeWithStatus => version >= 6,
            Self::VoiceRadioTech => version >= 7,
            Self::ImsRegistrationState | Self::ImsSendSms => version >= 9,
            _ => true,
        }
    }
}

/// A frame from a client that is not a [`Request`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct BadRequest {
    /// Its serial, if it is long enough to have one.
    pub serial: Option<Serial>,
    /// What is wrong with it.
    pub cause: WireError,
}

impl Request {
    /// The request's number.
    pub fn kind(&self) -> RequestKind {
        use RequestKind as Kind;
        match self {
            Self::VoiceRegistrationState => Kind::VoiceRegistrationState,
            Self::RadioPower(_) => Kind::RadioPower,
            Self::SendSms { expect_more: false, .. } => Kind::SendSms,
            Self::SendSms { expect_more: true, .. } => Kind::SendSmsExpectMore,
            Self::SimIo(_) => Kind::SimIo,
            Self::SmsAcknowledge { .. } => Kind::SmsAcknowledge,
            Self::WriteSmsToSim(..) => Kind::WriteSmsToSim,
            Self::DeleteSmsOnSim(_) => Kind::DeleteSmsOnSim,
            Self::CdmaSendSms { expect_more: false, .. } => Kind::CdmaSendSms,
            Self::CdmaSendSms { expect_more: true, .. } => Kind::CdmaSendSmsExpectMore,
            Self::CdmaSmsAcknowledge { .. } => Kind::CdmaSmsAcknowledge,
            Self::GsmGetBroadcastConfig => Kind::GsmGetBroadcastConfig,
            Self::GsmSetBroadcastConfig(_) => Kind::GsmSetBroadcastConfig,
            Self::CdmaWriteSmsToRuim(..) => Kind::CdmaWriteSmsToRuim,
            Self::CdmaDeleteSmsOnRuim(_) => Kind::CdmaDeleteSmsOnRuim,
            Self::GetSmscAddress => Kind::GetSmscAddress,
            Self::SetSmscAddress(_) => Kind::SetSmscAddress,
            Self::ReportSmsMemoryStatus(_) => Kind::ReportSmsMemoryStatus,
            Self::AcknowledgeWithPdu { .. } => Kind::AcknowledgeWithPdu,
            Self::StkSendEnvelopeWithStatus(_) => Kind::StkSendEnvelopeWithStatus,
            Self::VoiceRadioTech => Kind::VoiceRadioTech,
            Self::ImsRegistrationState => Kind::ImsRegistrationState,
            Self::ImsSendSms { .. } => Kind::ImsSendSms,
            Self::ResponseAcknowledgement => Kind::ResponseAcknowledgement,
        }
    }
}
