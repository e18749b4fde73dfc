//! From a message to the requests that send its parts.

use crate::dispatch::{Accepted, Content, Outgoing, Paging, Route};
use crate::pdu::{self, gsm, EncodeError, Format, Submit, Text};
use crate::ril::{GsmMessage, ImsMessage, Request};

/// Beyond this many parts Android uses a header even for a carrier without EMS.
const MAX_NUMBERED_PAGES: usize = 9;

/// A message's parts in one format, each lacking only its reference.
pub(super) struct Encoded {
    format: Format,
    parts: Vec<Submit>,
}

impl Encoded {
    pub fn new(accepted: &Accepted, format: Format) -> Result<Self, EncodeError> {
        let message = &accepted.message;
        let pages = numbered_pages(message);
        let (content, joined) = match (&message.content, &pages) {
            (_, Some(pages)) => (pdu::Content::Text(pages), false),
            (Content::Parts(parts), _) => (pdu::Content::Text(parts), parts.len() > 1),
            (Content::Text(text), _) => (pdu::Content::Text(std::slice::from_ref(text)), false),
            (Content::Data { port, bytes }, _) => {
                (pdu::Content::Data { port: *port, bytes }, false)
            }
        };
        let options = pdu::Options {
            reference: joined.then_some(accepted.concat_reference),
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
            Submit::Gsm(mut submit) => {
                submit.message_ref = reference.to_le_bytes()[0];
                // If the failed attempt did reach the centre, it refuses this one (9.2.3.25).
                submit.reject_duplicates = retry;
                let smsc = message.smsc.as_ref().map(|smsc| gsm::smsc_field(Some(&smsc.into())));
                ImsMessage::Gsm(GsmMessage { smsc, tpdu: submit.encode() })
            }
            Submit::Cdma(mut submit) => {
                submit.set_message_id(reference);
                ImsMessage::Cdma(submit.into())
            }
        };
        let expect_more = !retry && (index + 1 < self.parts.len() || message.options.expect_more);
        Ok(match part {
            part if route.ims => {
                Request::ImsSendSms { retry, reference: reference.into(), message: part }
            }
            ImsMessage::Gsm(message) => Request::SendSms { message, expect_more },
            ImsMessage::Cdma(message) => Request::CdmaSendSms { message, expect_more },
        })
    }
}

/// The parts with their page numbers, if the carrier wants those in place of a header.
fn numbered_pages(message: &Outgoing) -> Option<Vec<Text>> {
    let Content::Parts(parts) = &message.content else { return None };
    let (paging, total) = (message.terms.paging, parts.len());
    let page = |(part, number): (&Text, usize)| match paging {
        Paging::Prefix => {
            Text::concat(&[format!("{number}/{total} ").as_str().into(), part.clone()])
        }
        _ => Text::concat(&[part.clone(), format!(" {number}/{total}").as_str().into()]),
    };
    let numbered = paging != Paging::Header && (2..=MAX_NUMBERED_PAGES).contains(&total);
    numbered.then(|| parts.iter().zip(1..).map(page).collect())
}
