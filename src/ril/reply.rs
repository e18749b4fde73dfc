//! The payloads of replies.

use super::parcel::{Reader, Writer};
use super::{
    BroadcastRange, Family, ImsRegistration, RadioTechnology, Registration, RequestKind, WireError,
};

/// `RIL_SMS_Response`: what came of a send. A failure may carry one too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SmsResult {
    /// TP-MR, or the 3GPP2 message identifier. On a failure some modems put rubbish here.
    pub reference: i32,
    /// The network's SMS-SUBMIT-REPORT.
    pub ack_pdu: Option<Vec<u8>>,
    /// The network's cause (on GSM, from TS 27.005), or [`SmsResult::NO_ERROR_CODE`].
    pub error_code: i32,
}

impl SmsResult {
    /// The `error_code` that stands for none, or unknown.
    pub const NO_ERROR_CODE: i32 = -1;

    /// A result that is only a reference.
    pub fn new(reference: i32) -> Self {
        Self { reference, ack_pdu: None, error_code: Self::NO_ERROR_CODE }
    }
}

/// The card's answer to a command or an envelope.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SimIoResult {
    /// The first status word.
    pub sw1: u8,
    /// The second status word.
    pub sw2: u8,
    /// The response data; empty if there is none.
    pub data: Vec<u8>,
}

impl SimIoResult {
    /// Whether the command ended normally (TS 51.011 9.4.1).
    pub fn is_success(&self) -> bool {
        matches!(self.sw1, 0x90 | 0x91 | 0x9E | 0x9F)
    }
}

/// A reply's payload. The kind of request decides which it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    /// To every send.
    Sms(SmsResult),
    /// To `VoiceRegistrationState`.
    Registration(Registration),
    /// To `ImsRegistrationState`.
    ImsRegistration(ImsRegistration),
    /// To `VoiceRadioTech`.
    RadioTechnology(RadioTechnology),
    /// To `WriteSmsToSim` and `CdmaWriteSmsToRuim`: the record used.
    Index(i32),
    /// To `GetSmscAddress`, in whatever form the modem likes.
    SmscAddress(String),
    /// To `SimIo` and `StkSendEnvelopeWithStatus`.
    SimIo(SimIoResult),
    /// To `GsmGetBroadcastConfig`.
    BroadcastConfig(Vec<BroadcastRange>),
}

impl Reply {
    pub(super) fn write(&self, out: &mut Writer) {
        match self {
            Self::Sms(result) => {
                out.int(result.reference).hex(result.ack_pdu.as_deref()).int(result.error_code);
            }
            Self::Registration(Registration(fields)) => {
                fields.iter().fold(out.count(fields.len()), |out, f| out.string(f.as_deref()));
            }
            Self::ImsRegistration(ims) => {
                let (registered, family) =
                    (ims.registered.into(), ims.family.map_or(0, Family::code));
                match ims.through_ims_service {
                    true => out.ints(&[registered, family, 1]),
                    false => out.ints(&[registered, family]),
                };
            }
            Self::RadioTechnology(RadioTechnology(value)) | Self::Index(value) => {
                out.ints(&[*value]);
            }
            Self::SmscAddress(address) => {
                out.string(Some(address));
            }
            Self::SimIo(SimIoResult { sw1, sw2, data }) => {
                out.int(*sw1).int(*sw2).hex((!data.is_empty()).then_some(data));
            }
            Self::BroadcastConfig(ranges) => BroadcastRange::write_all(ranges, out),
        }
    }

    pub(super) fn read(kind: RequestKind, input: &mut Reader) -> Result<Option<Self>, WireError> {
        use RequestKind as Kind;
        Ok(Some(match kind {
            Kind::SendSms
            | Kind::SendSmsExpectMore
            | Kind::CdmaSendSms
            | Kind::CdmaSendSmsExpectMore
            | Kind::ImsSendSms => Self::Sms(SmsResult {
                reference: input.int()?,
                // Rubbish here must not cost the reference, which status reports are matched on.
                ack_pdu: input.hex().unwrap_or(None),
                error_code: input.int().unwrap_or(SmsResult::NO_ERROR_CODE),
            }),
            Kind::VoiceRegistrationState => {
                Self::Registration(Registration(input.list(Reader::string)?))
            }
            Kind::ImsRegistrationState => {
                let ints = input.list(Reader::int)?;
                Self::ImsRegistration(ImsRegistration {
                    registered: ints.first() == Some(&1),
                    family: ints.get(1).copied().and_then(Family::from_code),
                    through_ims_service: ints.get(2) == Some(&1),
                })
            }
            Kind::VoiceRadioTech => Self::RadioTechnology(RadioTechnology(input.first_int()?)),
            Kind::WriteSmsToSim | Kind::CdmaWriteSmsToRuim => Self::Index(input.first_int()?),
            Kind::GetSmscAddress => return Ok(input.string()?.map(Self::SmscAddress)),
            Kind::SimIo | Kind::StkSendEnvelopeWithStatus => Self::SimIo(SimIoResult {
                sw1: input.byte()?,
                sw2: input.byte()?,
                data: input.hex()?.unwrap_or_default(),
            }),
            Kind::GsmGetBroadcastConfig => Self::BroadcastConfig(input.list(BroadcastRange::read)?),
            _ => return Ok(None),
        }))
    }
}
