//! From a message to the requests that send its parts.

use crate::dispatch::{Accepted, Content, Outgoing, Route};
use crate::pdu::{self, gsm, EncodeError, Format, SubmitPdu};
use crate::ril::{GsmMessage, ImsMessage, Request};

/// A message's parts in one format, each lacking only its reference.
pub(super) struct Encoded {
    format: Format,
    parts: Vec<SubmitPdu>,
}

impl Encoded {
    pub fn new(accepted: &Accepted, format: Format) -> Result<Self, EncodeError> {
        let message = &accepted.message;
        let content = match &message.content {
            Content::Text(text) => pdu::SubmitContent::Text(std::slice::from_ref(text)),
            Content::Parts(parts) => pdu::SubmitContent::Text(parts),
            Content::Data { port, bytes } => pdu::SubmitContent::Data { port: *port, bytes },
        };
        let options = pdu::SubmitOptions {
            reference: (message.part_count() > 1).then_some(accepted.concat_reference),
            status_reports: &message.wants_report,
            validity_minutes: message.options.validity_minutes,
            priority: message.options.priority,
            languages: message.terms.languages,
            cdma_ascii: message.terms.cdma_ascii,
        };
        Ok(Self { format, parts: pdu::compose(format, &message.destination, content, &options)? })
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn request(
        &self,
        message: &Outgoing,
        index: u8,
        route: Route,
        reference: u16,
        retry: bool,
    ) -> Result<Request, EncodeError> {
        let index = usize::from(index);
        let part = match self.parts.get(index).ok_or(EncodeError::NoParts)?.clone() {
            SubmitPdu::Gsm(mut submit) => {
                submit.message_ref = reference.to_le_bytes()[0];
                // If the failed attempt did reach the centre, it refuses this one (9.2.3.25).
                submit.reject_duplicates = retry;
                let smsc = message.smsc.as_ref().map(|smsc| gsm::smsc_field(Some(&smsc.into())));
                ImsMessage::Gsm(GsmMessage { smsc, tpdu: submit.encode() })
            }
            SubmitPdu::Cdma(mut submit) => {
                submit.set_message_id(reference);
                ImsMessage::Cdma(submit.into())
            }
        };
        let expect_more = !retry && (index + 1 < self.parts.len() || message.options.expect_more);
        Ok(match part {
            part if route.ims => {
                // To rild this is the failed attempt's reference; the ImsService wants each one's.
                let reference = if retry || route.ims_service { reference.into() } else { 0 };
                Request::ImsSendSms { retry, reference, message: part }
            }
            ImsMessage::Gsm(message) => Request::SendSms { message, expect_more },
            ImsMessage::Cdma(message) => Request::CdmaSendSms { message, expect_more },
        })
    }
}
