//! What rild says unasked.

use super::parcel::{Reader, Writer};
use super::{CdmaMessage, RadioState, RadioTechnology, WireError};

const RADIO_STATE_CHANGED: i32 = 1000;
const VOICE_NETWORK_STATE_CHANGED: i32 = 1002;
const NEW_SMS: i32 = 1003;
const NEW_SMS_STATUS_REPORT: i32 = 1004;
const NEW_SMS_ON_SIM: i32 = 1005;
const SIM_SMS_STORAGE_FULL: i32 = 1016;
const CDMA_NEW_SMS: i32 = 1020;
const NEW_BROADCAST_SMS: i32 = 1021;
const CDMA_RUIM_SMS_STORAGE_FULL: i32 = 1022;
const RIL_CONNECTED: i32 = 1034;
const VOICE_RADIO_TECH_CHANGED: i32 = 1035;
const IMS_NETWORK_STATE_CHANGED: i32 = 1037;

/// An indication. Each is named after its `RIL_UNSOL_` constant.
///
/// A message that cannot be read arrives as `None` and is not skipped: the modem holds back every
/// other message until that one has been refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unsolicited {
    /// The radio was switched on or off, or went away.
    RadioStateChanged(RadioState),
    /// Ask `VoiceRegistrationState` again.
    VoiceNetworkStateChanged,
    /// The SMSC, then an SMS-DELIVER. It awaits `SmsAcknowledge` or `AcknowledgeWithPdu`.
    NewSms(Option<Vec<u8>>),
    /// The SMSC, then an SMS-STATUS-REPORT. It awaits `SmsAcknowledge`.
    NewSmsStatusReport(Option<Vec<u8>>),
    /// The modem put a message in this record of the card.
    NewSmsOnSim(i32),
    /// The SIM has no free record.
    SimSmsStorageFull,
    /// A 3GPP2 message. It awaits `CdmaSmsAcknowledge`.
    CdmaNewSms(Option<CdmaMessage>),
    /// A page of a cell broadcast.
    NewBroadcastSms(Vec<u8>),
    /// The R-UIM has no free record.
    CdmaRuimSmsStorageFull,
    /// The greeting, with the vendor library's version. A client sees `Event::Connected` instead.
    RilConnected(i32),
    /// The radio moved to another technology.
    VoiceRadioTechChanged(RadioTechnology),
    /// Ask `ImsRegistrationState` again.
    ImsNetworkStateChanged,
}

impl Unsolicited {
    pub(super) fn write(&self, out: &mut Writer) -> Result<(), WireError> {
        match self {
            Self::RadioStateChanged(state) => out.int(RADIO_STATE_CHANGED).int(state.code()),
            Self::VoiceNetworkStateChanged => out.int(VOICE_NETWORK_STATE_CHANGED),
            Self::NewSms(pdu) => out.int(NEW_SMS).hex(pdu.as_deref()),
            Self::NewSmsStatusReport(pdu) => out.int(NEW_SMS_STATUS_REPORT).hex(pdu.as_deref()),
            Self::NewSmsOnSim(index) => out.int(NEW_SMS_ON_SIM).ints(&[*index]),
            Self::SimSmsStorageFull => out.int(SIM_SMS_STORAGE_FULL),
            Self::CdmaNewSms(Some(message)) => return message.write(out.int(CDMA_NEW_SMS)),
            Self::CdmaNewSms(None) => out.int(CDMA_NEW_SMS),
            Self::NewBroadcastSms(page) => out.int(NEW_BROADCAST_SMS).raw(page),
            Self::CdmaRuimSmsStorageFull => out.int(CDMA_RUIM_SMS_STORAGE_FULL),
            Self::RilConnected(version) => out.int(RIL_CONNECTED).ints(&[*version]),
            Self::VoiceRadioTechChanged(tech) => out.int(VOICE_RADIO_TECH_CHANGED).ints(&[tech.0]),
            Self::ImsNetworkStateChanged => out.int(IMS_NETWORK_STATE_CHANGED),
        };
        Ok(())
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, WireError> {
        Ok(match input.int()? {
            RADIO_STATE_CHANGED => Self::RadioStateChanged(RadioState::from_code(input.int()?)),
            VOICE_NETWORK_STATE_CHANGED => Self::VoiceNetworkStateChanged,
            NEW_SMS => Self::NewSms(input.pdu().ok()),
            NEW_SMS_STATUS_REPORT => Self::NewSmsStatusReport(input.pdu().ok()),
            NEW_SMS_ON_SIM => Self::NewSmsOnSim(input.first_int()?),
            SIM_SMS_STORAGE_FULL => Self::SimSmsStorageFull,
            CDMA_NEW_SMS => Self::CdmaNewSms(CdmaMessage::read(input).ok()),
            NEW_BROADCAST_SMS => Self::NewBroadcastSms(input.raw()?.unwrap_or_default().to_vec()),
            CDMA_RUIM_SMS_STORAGE_FULL => Self::CdmaRuimSmsStorageFull,
            RIL_CONNECTED => Self::RilConnected(input.first_int()?),
            VOICE_RADIO_TECH_CHANGED => {
                Self::VoiceRadioTechChanged(RadioTechnology(input.first_int()?))
            }
            IMS_NETWORK_STATE_CHANGED => Self::ImsNetworkStateChanged,
            number => return Err(WireError::Unknown(number)),
        })
    }
}
