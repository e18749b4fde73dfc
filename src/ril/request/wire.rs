//! The layout of each request.

use super::{
    BadRequest, BroadcastRange, GsmMessage, ImsMessage, Request, RequestKind, Serial, SimIo,
    SimStatus,
};
use crate::ril::parcel::{Reader, Writer};
use crate::ril::{CdmaMessage, Family, WireError};

impl Request {
    /// The whole frame, length included.
    pub fn encode(&self, serial: Serial) -> Result<Vec<u8>, WireError> {
        self.encode_as(self.kind(), serial)
    }

    /// The frame under the number of another request that has the same payload.
    pub(in crate::ril) fn encode_as(
        &self,
        kind: RequestKind,
        serial: Serial,
    ) -> Result<Vec<u8>, WireError> {
        let mut out = Writer::new();
        self.write_payload(out.int(kind as i32).int(serial.0))?;
        out.finish()
    }

    /// Reads a frame's body.
    pub fn decode(body: &[u8]) -> Result<(Serial, Self), BadRequest> {
        let mut input = Reader(body);
        let (Ok(number), Ok(serial)) = (input.int(), input.int().map(Serial)) else {
            return Err(BadRequest { serial: None, cause: WireError::Truncated });
        };
        RequestKind::from_number(number)
            .ok_or(WireError::Unknown(number))
            .and_then(|kind| Self::read_payload(kind, &mut input))
            .map(|request| (serial, request))
            .map_err(|cause| BadRequest { serial: Some(serial), cause })
    }

    fn write_payload(&self, out: &mut Writer) -> Result<(), WireError> {
        match self {
            Self::VoiceRegistrationState
            | Self::GsmGetBroadcastConfig
            | Self::GetSmscAddress
            | Self::VoiceRadioTech
            | Self::ImsRegistrationState
            | Self::ResponseAcknowledgement => {}
            Self::RadioPower(flag) | Self::ReportSmsMemoryStatus(flag) => {
                out.ints(&[(*flag).into()]);
            }
            Self::DeleteSmsOnSim(index) | Self::CdmaDeleteSmsOnRuim(index) => {
                out.ints(&[*index]);
            }
            Self::SendSms { message, .. } => message.write(out),
            Self::SimIo(io) => io.write(out),
            Self::SmsAcknowledge { success, cause } => {
                out.ints(&[(*success).into(), (*cause).into()]);
            }
            // The strings come in the opposite order to a send's.
            Self::WriteSmsToSim(status, message) => {
                out.int(*status as i32).hex(Some(&message.tpdu)).hex(message.smsc.as_deref());
            }
            Self::CdmaSendSms { message, .. } => message.write(out)?,
            // An error class, so 0 is success, and there is no count.
            Self::CdmaSmsAcknowledge { success, cause } => {
                out.int(!success).int(*cause);
            }
            Self::GsmSetBroadcastConfig(ranges) => BroadcastRange::write_all(ranges, out),
            Self::CdmaWriteSmsToRuim(status, message) => message.write(out.int(*status as i32))?,
            Self::SetSmscAddress(address) => {
                out.string(Some(address));
            }
            Self::AcknowledgeWithPdu { success, tpdu } => {
                out.count(2).string(Some(if *success { "1" } else { "0" })).hex(Some(tpdu));
            }
            Self::StkSendEnvelopeWithStatus(envelope) => {
                out.hex(Some(envelope));
            }
            Self::ImsSendSms { retry, reference, message: ImsMessage::Gsm(message) } => {
                message.write(out.int(Family::Gsm.code()).int(*retry).int(*reference));
            }
            Self::ImsSendSms { retry, reference, message: ImsMessage::Cdma(message) } => {
                message.write(out.int(Family::Cdma.code()).int(*retry).int(*reference))?;
            }
        }
        Ok(())
    }

    fn read_payload(kind: RequestKind, input: &mut Reader) -> Result<Self, WireError> {
        use RequestKind as Kind;
        Ok(match kind {
            Kind::VoiceRegistrationState => Self::VoiceRegistrationState,
            Kind::RadioPower => Self::RadioPower(input.first_int()? > 0),
            Kind::SendSms | Kind::SendSmsExpectMore => Self::SendSms {
                message: GsmMessage::read(input)?,
                expect_more: kind == Kind::SendSmsExpectMore,
            },
            Kind::SimIo => Self::SimIo(SimIo::read(input)?),
            Kind::SmsAcknowledge => {
                input.count(2)?;
                Self::SmsAcknowledge { success: input.flag()?, cause: input.byte()? }
            }
            Kind::WriteSmsToSim => Self::WriteSmsToSim(
                SimStatus::read(input)?,
                GsmMessage { tpdu: input.pdu()?, smsc: input.hex()? },
            ),
            Kind::DeleteSmsOnSim => Self::DeleteSmsOnSim(input.first_int()?),
            Kind::CdmaSendSms | Kind::CdmaSendSmsExpectMore => Self::CdmaSendSms {
                message: CdmaMessage::read(input)?,
                expect_more: kind == Kind::CdmaSendSmsExpectMore,
            },
            Kind::CdmaSmsAcknowledge => {
                Self::CdmaSmsAcknowledge { success: !input.flag()?, cause: input.byte()? }
            }
            Kind::GsmGetBroadcastConfig => Self::GsmGetBroadcastConfig,
            Kind::GsmSetBroadcastConfig => {
                Self::GsmSetBroadcastConfig(input.list(BroadcastRange::read)?)
            }
            Kind::CdmaWriteSmsToRuim => {
                Self::CdmaWriteSmsToRuim(SimStatus::read(input)?, CdmaMessage::read(input)?)
            }
            Kind::CdmaDeleteSmsOnRuim => Self::CdmaDeleteSmsOnRuim(input.first_int()?),
            Kind::GetSmscAddress => Self::GetSmscAddress,
            Kind::SetSmscAddress => Self::SetSmscAddress(input.string()?.unwrap_or_default()),
            Kind::ReportSmsMemoryStatus => Self::ReportSmsMemoryStatus(input.first_int()? != 0),
            Kind::AcknowledgeWithPdu => {
                input.count(2)?;
                let success = input.string()?.as_deref() == Some("1");
                Self::AcknowledgeWithPdu { success, tpdu: input.pdu()? }
            }
            Kind::StkSendEnvelopeWithStatus => Self::StkSendEnvelopeWithStatus(input.pdu()?),
            Kind::VoiceRadioTech => Self::VoiceRadioTech,
            Kind::ImsRegistrationState => Self::ImsRegistrationState,
            Kind::ImsSendSms => {
                let (family, retry, reference) = (input.int()?, input.byte()? != 0, input.int()?);
                let message = match Family::from_code(family) {
                    Some(Family::Gsm) => ImsMessage::Gsm(GsmMessage::read(input)?),
                    Some(Family::Cdma) => ImsMessage::Cdma(CdmaMessage::read(input)?),
                    None => return Err(WireError::invalid("technology family", family)),
                };
                Self::ImsSendSms { retry, reference, message }
            }
            Kind::ResponseAcknowledgement => Self::ResponseAcknowledgement,
        })
    }
}

impl GsmMessage {
    fn write(&self, out: &mut Writer) {
        out.count(2).hex(self.smsc.as_deref()).hex(Some(&self.tpdu));
    }

    fn read(input: &mut Reader) -> Result<Self, WireError> {
        input.count(2)?;
        Ok(Self { smsc: input.hex()?, tpdu: input.pdu()? })
    }
}

impl SimStatus {
    fn read(input: &mut Reader) -> Result<Self, WireError> {
        let code = input.int()?;
        [Self::Unread, Self::Read, Self::Unsent, Self::Sent]
            .into_iter()
            .find(|&status| status as i32 == code)
            .ok_or(WireError::invalid("message status", code))
    }
}

impl SimIo {
    fn write(&self, out: &mut Writer) {
        out.int(self.command).int(self.file).string(self.path.as_deref());
        out.int(self.p1).int(self.p2).int(self.p3).hex(self.data.as_deref());
        out.string(self.pin2.as_deref()).string(self.aid.as_deref());
    }

    fn read(input: &mut Reader) -> Result<Self, WireError> {
        Ok(Self {
            command: input.int()?,
            file: input.int()?,
            path: input.string()?,
            p1: input.int()?,
            p2: input.int()?,
            p3: input.int()?,
            data: input.hex()?,
            pin2: input.string()?,
            // Added in Android 4.0.
            aid: if input.is_empty() { None } else { input.string()? },
        })
    }
}
