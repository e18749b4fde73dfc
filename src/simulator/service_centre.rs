//! The service centre's PDUs: what it makes of a submitted message, and what it sends the phone.

use std::time::SystemTime;

use super::OWN_NUMBER;
use crate::pdu::cdma::{self, BearerData, Layout, MessageType, Teleservice};
use crate::pdu::wap::{Expiry, MmsNotification, WdpPorts, WdpSegment, PUSH_PORT};
use crate::pdu::{
    self, gsm, Class, Concat, DecodedBody, EncodeError, Format, Header, Languages, SubmitContent,
};
use crate::pdu::{Delivery, Number, Ports, SubmitOptions, SubmitPdu, Timestamp, Width};
use crate::ril::{CdmaMessage, Family, ImsMessage, Unsolicited};

/// The service centre's number, as text and as the field in front of a TPDU.
pub(super) const SMSC: &str = "+15555550100";
const SMSC_FIELD: [u8; 8] = [0x07, 0x91, 0x51, 0x55, 0x55, 0x05, 0x01, 0xF0];

/// The port from which a WAP gateway pushes.
const GATEWAY_PORT: u16 = 9200;
/// What fits in a part beside the ports and a concatenation header.
const PUSH_SEGMENT: usize = 128;

/// What the network tells a sender who asks for a status report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Reports {
    /// Delivered
    #[default]
    Delivered,
    /// Still trying, and then delivered
    Pending,
    /// Failed for good
    Failed,
    /// Nothing
    None,
}

/// A message from the phone, taken apart.
#[allow(clippy::large_enum_variant)] // Only one exists at a time.
pub(super) enum SubmittedMessage {
    Gsm(gsm::Submit),
    Cdma(cdma::Message, Box<BearerData>),
}

impl SubmittedMessage {
    pub fn read(message: &ImsMessage) -> Option<Self> {
        match message {
            ImsMessage::Gsm(message) => gsm::Submit::decode(&message.tpdu).ok().map(Self::Gsm),
            ImsMessage::Cdma(message) => {
                let message = cdma::Message::from(message.clone());
                let bearer = Box::new(message.bearer_data().ok()?);
                Some(Self::Cdma(message, bearer))
            }
        }
    }

    pub fn family(&self) -> Family {
        match self {
            Self::Gsm(_) => Family::Gsm,
            Self::Cdma(..) => Family::Cdma,
        }
    }

    pub fn recipient(&self) -> String {
        match self {
            Self::Gsm(submit) => submit.destination.text(),
            Self::Cdma(message, _) => message.address.text(),
        }
    }

    pub fn text(&self) -> Option<String> {
        let body = match self {
            Self::Gsm(submit) => submit.user_data.body(),
            Self::Cdma(_, bearer) => bearer.user_data.as_ref()?.payload().body(),
        };
        match body {
            DecodedBody::Text(text) => Some(text.to_string()),
            DecodedBody::Data(_) => None,
        }
    }

    fn wants_report(&self) -> bool {
        match self {
            Self::Gsm(submit) => submit.status_report_request,
            Self::Cdma(_, bearer) => bearer.reply_option.is_some_and(|option| option.delivery_ack),
        }
    }
}

/// Makes the PDUs that the phone gets. Its counters keep them apart.
#[derive(Default)]
pub(super) struct ServiceCentre {
    last_stamp: i64,
    last_message_ref: u8,
    last_concat_ref: u8,
    last_message_id: u16,
}

impl ServiceCentre {
    /// The modem numbers 3GPP messages itself, but a retry keeps its number.
    pub fn reference(&mut self, submitted: &SubmittedMessage) -> u16 {
        match submitted {
            SubmittedMessage::Gsm(submit) if submit.reject_duplicates => submit.message_ref.into(),
            SubmittedMessage::Gsm(_) => {
                self.last_message_ref = self.last_message_ref.wrapping_add(1);
                self.last_message_ref.into()
            }
            SubmittedMessage::Cdma(_, bearer) => bearer.message_id,
        }
    }

    /// What the phone is to get for a message that it sent: the message itself if it is addressed
    /// to the phone and does not fail, then any status reports.
    pub fn carry(
        &mut self,
        sent: SubmittedMessage,
        reference: u16,
        reports: Reports,
    ) -> Vec<Unsolicited> {
        let outcomes: &[Delivery] = match reports {
            _ if !sent.wants_report() => &[],
            Reports::Delivered => &[Delivery::Delivered],
            Reports::Pending => &[Delivery::Pending, Delivery::Delivered],
            Reports::Failed => &[Delivery::Failed],
            Reports::None => &[],
        };
        let to_self = Number::parse(OWN_NUMBER).is_ok_and(|own| own.matches(&sent.recipient()));
        let back = (to_self && reports != Reports::Failed).then(|| self.loop_back(&sent));
        let reports = outcomes.iter().map(|&outcome| self.report(&sent, reference, outcome));
        // Only a 3GPP2 message so full that a time stamp does not fit fails to encode.
        back.into_iter().chain(reports).filter_map(Result::ok).collect()
    }

    fn loop_back(&mut self, sent: &SubmittedMessage) -> Result<Unsolicited, EncodeError> {
        match sent {
            SubmittedMessage::Gsm(submit) => {
                let sender = gsm::Address::parse(OWN_NUMBER)?;
                let deliver = gsm::Deliver {
                    status_report_indication: submit.status_report_request,
                    pid: submit.pid,
                    ..gsm::Deliver::new(sender, self.stamp(), submit.user_data.clone())
                };
                Ok(Unsolicited::NewSms(Some(from_smsc(&deliver.encode()))))
            }
            SubmittedMessage::Cdma(message, bearer) => {
                let id = self.message_id();
                let bearer = BearerData {
                    priority: bearer.priority,
                    ..deliver(id, bearer.user_data.clone())
                };
                self.cdma(message.teleservice, &message.address, bearer)
            }
        }
    }

    fn report(
        &mut self,
        sent: &SubmittedMessage,
        reference: u16,
        outcome: Delivery,
    ) -> Result<Unsolicited, EncodeError> {
        // Received, congestion, and no such recipient: TS 23.040 9.2.3.15, C.S0015 4.5.21.
        let (gsm_status, cdma_status) = match outcome {
            Delivery::Delivered => (0x00, 0x02),
            Delivery::Pending => (0x20, 0x84),
            Delivery::Failed => (0x43, 0xCA),
        };
        match sent {
            SubmittedMessage::Gsm(submit) => {
                let (to, status) = (submit.destination.clone(), gsm::Status(gsm_status));
                let report = gsm::StatusReport::new(reference as u8, to, self.stamp(), status);
                Ok(Unsolicited::NewSmsStatusReport(Some(from_smsc(&report.encode()))))
            }
            SubmittedMessage::Cdma(message, _) => {
                let mut ack = BearerData::new(MessageType::DeliveryAck, reference);
                ack.status = Some(cdma::Status(cdma_status));
                self.cdma(Teleservice::WMT, &message.address, ack)
            }
        }
    }

    /// The parts of a text from someone else.
    pub fn text(
        &mut self,
        family: Family,
        from: &str,
        text: &str,
    ) -> Result<Vec<Unsolicited>, EncodeError> {
        let format = match family {
            Family::Gsm => Format::Gsm,
            Family::Cdma => Format::Cdma,
        };
        let parts = self.parts(format, text)?.into_iter().map(|part| match part {
            SubmitPdu::Gsm(part) => Ok(Unsolicited::NewSms(Some(self.gsm(from, part.user_data)?))),
            SubmitPdu::Cdma(part) => {
                let user_data = part.bearer_data().ok().and_then(|bearer| bearer.user_data);
                let bearer = deliver(self.message_id(), user_data);
                self.cdma(part.teleservice, &cdma_address(from), bearer)
            }
        });
        parts.collect()
    }

    /// The parts of a text that is meant for the SIM, each behind its SMSC field.
    pub fn class_2(&mut self, from: &str, text: &str) -> Result<Vec<Vec<u8>>, EncodeError> {
        let parts = self.parts(Format::Gsm, text)?.into_iter().filter_map(|part| match part {
            SubmitPdu::Gsm(part) => Some(self.gsm(from, part.user_data.with_class(Class::Sim))),
            SubmitPdu::Cdma(_) => None,
        });
        parts.collect()
    }

    /// The parts of an MMS notification.
    pub fn mms(
        &mut self,
        family: Family,
        from: &str,
        location: &str,
    ) -> Result<Vec<Unsolicited>, EncodeError> {
        let reference = self.message_id();
        let notification = MmsNotification {
            transaction_id: format!("T{reference}"),
            from: Some(from.into()),
            subject: None,
            size: Some(48_000),
            expiry: Some(Expiry::After(3 * 24 * 60 * 60)),
            location: location.into(),
        };
        let push = notification.to_push();
        let total = u8::try_from(push.len().div_ceil(PUSH_SEGMENT));
        let total = total.map_err(|_| EncodeError::TooManyParts)?;
        let (source, destination) = (GATEWAY_PORT, PUSH_PORT);
        let parts = push.chunks(PUSH_SEGMENT).zip(0..total).map(|(data, index)| match family {
            Family::Gsm => {
                let (reference, seq) = (reference & 0xFF, index + 1);
                let header = Header {
                    concat: (total > 1).then_some(Concat {
                        reference,
                        width: Width::Eight,
                        total,
                        seq,
                    }),
                    ports: Some(Ports { destination, source, width: Width::Sixteen }),
                    ..Header::default()
                };
                Ok(Unsolicited::NewSms(Some(
                    self.gsm(from, gsm::UserData::octets(&header, data)?)?,
                )))
            }
            Family::Cdma => {
                let ports = (index == 0).then_some(WdpPorts { source, destination });
                let segment = WdpSegment { total, index, ports, data }.encode();
                let user_data = cdma::UserData::octets(&Header::default(), &segment)?;
                self.cdma(
                    Teleservice::WAP,
                    &cdma_address(from),
                    deliver(reference, Some(user_data)),
                )
            }
        });
        parts.collect()
    }

    /// The text as another phone would submit it.
    fn parts(&mut self, format: Format, text: &str) -> Result<Vec<SubmitPdu>, EncodeError> {
        let text = text.into();
        let parts = pdu::split(&text, format, Languages::NONE)?;
        self.last_concat_ref = self.last_concat_ref.wrapping_add((parts.len() > 1).into());
        let reference = (parts.len() > 1).then_some(self.last_concat_ref);
        let own = Number::parse(OWN_NUMBER).map_err(|_| EncodeError::NoParts)?;
        pdu::compose(
            format,
            &own,
            SubmitContent::Text(&parts),
            &SubmitOptions { reference, ..SubmitOptions::default() },
        )
    }

    fn gsm(&mut self, from: &str, user_data: gsm::UserData) -> Result<Vec<u8>, EncodeError> {
        Ok(from_smsc(
            &gsm::Deliver::new(gsm::Address::parse(from)?, self.stamp(), user_data).encode(),
        ))
    }

    fn cdma(
        &mut self,
        teleservice: Teleservice,
        from: &cdma::Address,
        bearer: BearerData,
    ) -> Result<Unsolicited, EncodeError> {
        let bearer = BearerData { timestamp: Some(self.stamp()), ..bearer };
        let message = cdma::Message { teleservice, ..cdma::Message::new(from.clone(), &bearer)? };
        Ok(Unsolicited::CdmaNewSms(Some(message.into())))
    }

    /// No two messages to a phone have one time stamp (TS 23.040 9.2.3.11), so a burst runs ahead
    /// of the clock. Otherwise equal texts would look like repeats.
    fn stamp(&mut self) -> Timestamp {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as i64;
        self.last_stamp = now.max(self.last_stamp + 1);
        Timestamp::from_unix(self.last_stamp, 0)
    }

    fn message_id(&mut self) -> u16 {
        self.last_message_id = self.last_message_id.wrapping_add(1);
        self.last_message_id
    }
}

fn from_smsc(tpdu: &[u8]) -> Vec<u8> {
    [&SMSC_FIELD, tpdu].concat()
}

fn deliver(id: u16, user_data: Option<cdma::UserData>) -> BearerData {
    BearerData { user_data, ..BearerData::new(MessageType::Deliver, id) }
}

fn cdma_address(from: &str) -> cdma::Address {
    Number::parse(from).map_or_else(|_| cdma::Address::email(from), |number| (&number).into())
}

/// The indication that carries a PDU, however broken: TP-MTI alone decides.
pub(super) fn raw_3gpp(pdu: Vec<u8>) -> Unsolicited {
    const STATUS_REPORT: u8 = 2;
    let first_octet = pdu.first().and_then(|&smsc_len| pdu.get(1 + usize::from(smsc_len)));
    match first_octet.map(|octet| octet & 3) {
        Some(STATUS_REPORT) => Unsolicited::NewSmsStatusReport(Some(pdu)),
        _ => Unsolicited::NewSms(Some(pdu)),
    }
}

pub(super) fn raw_3gpp2(transport: &[u8]) -> Result<Unsolicited, pdu::DecodeError> {
    Ok(Unsolicited::CdmaNewSms(Some(cdma::Message::decode(transport, Layout::Transport)?.into())))
}

/// What follows the status byte in an R-UIM's record: a length and the transport layer.
pub(super) fn ruim_record(message: &CdmaMessage) -> Option<Vec<u8>> {
    let transport = cdma::Message::from(message.clone()).encode(Layout::Transport).ok()?;
    Some([&[u8::try_from(transport.len()).ok()?], &transport[..]].concat())
}
