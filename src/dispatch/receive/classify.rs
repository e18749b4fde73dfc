//! Sorts an incoming PDU of either format by what must be done with it.

use std::time::Duration;

use super::duplicates::fingerprint;
use crate::dispatch::status_reports::ReceivedReport;
use crate::dispatch::InboundResult;
use crate::ids::Sim;
use crate::pdu::cdma::{self, Layout};
use crate::pdu::gsm::{self, Tpdu};
use crate::pdu::{Class, Error, Format, Payload, Segment, Timestamp, Voicemail, Width};

/// How long a dated PDU is known again: as long as service centres keep trying.
const DATED_MEMORY: Duration = Duration::from_secs(7 * 24 * 60 * 60);

/// Without a date, the same PDU may as well be the same words sent anew.
const UNDATED_MEMORY: Duration = Duration::from_secs(5 * 60);

/// TP-MMS and TP-LP, which a service centre may set differently when it tries again.
const DELIVERY_FLAGS: u8 = 0x0C;

pub(super) enum Kind {
    Message(InboundPart),
    Report(ReceivedReport),
    TypeZero,
    DataDownload,
    Broadcast {
        program: bool,
    },
    /// Broken in a way that sending it again would not mend.
    Ignored,
    Refused(InboundResult),
}

/// What placing a part needs to know of it.
pub(super) struct InboundPart {
    pub sender: String,
    /// The service centre's time, in Unix seconds.
    pub dated: Option<i64>,
    /// Its set, and its place in that from 1.
    pub concat: Option<(Concat, u8)>,
    /// A hash of its user data.
    pub content: i64,
    /// A hash of all that a repeat of it has in common, and how long a repeat may take.
    pub identity: Option<(i64, Duration)>,
    pub class: Option<u8>,
    /// False if it is not meant to be kept, and so is taken even when storage is full.
    pub needs_room: bool,
}

/// What the parts of one message have in common, besides their sender.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Concat {
    format: Format,
    wdp: bool,
    width: Width,
    reference: u16,
    pub total: u8,
}

pub(super) fn classify(sim: Sim, format: Format, pdu: &[u8]) -> Result<Kind, Error> {
    match format {
        Format::Gsm => classify_gsm(sim, pdu),
        Format::Cdma => classify_cdma(sim, pdu),
    }
}

fn classify_gsm(sim: Sim, pdu: &[u8]) -> Result<Kind, Error> {
    let (_, tpdu) = gsm::split_smsc(pdu)?;
    Ok(match Tpdu::decode(tpdu)? {
        Tpdu::Deliver(deliver) if deliver.is_type_zero() => Kind::TypeZero,
        Tpdu::Deliver(deliver) if deliver.is_sim_download() => Kind::DataDownload,
        Tpdu::Deliver(deliver) => {
            // Encoded anew, so that padding from a modem or a SIM record makes no difference.
            let mut octets = deliver.encode();
            octets.iter_mut().take(1).for_each(|first| *first &= !DELIVERY_FLAGS);
            let identity = fingerprint(&[&[sim.slot.0], &octets]);
            Kind::Message(InboundPart::new(deliver.segment(), deliver.voicemail(), identity))
        }
        Tpdu::StatusReport(report) if report.answers_command => Kind::Ignored,
        Tpdu::StatusReport(report) => Kind::Report(ReceivedReport {
            sim,
            format: Format::Gsm,
            reference: report.message_ref.into(),
            recipient: report.recipient.text(),
            submitted: Some(&report.timestamp)
                .filter(|at| at.is_valid())
                .map(Timestamp::unix_seconds),
            status: report.status.0.into(),
            pdu: pdu.to_vec(),
        }),
        Tpdu::Submit(_) => Kind::Refused(InboundResult::GenericError),
    })
}

fn classify_cdma(sim: Sim, pdu: &[u8]) -> Result<Kind, Error> {
    let message = cdma::Message::decode(pdu, Layout::AndroidPdu)?;
    Ok(match message.receive()? {
        cdma::Received::Segment(segment) => {
            let teleservice = message.teleservice.0.to_le_bytes();
            let fields =
                [&[sim.slot.0][..], &teleservice, segment.sender.as_bytes(), &message.bearer];
            let identity = fingerprint(&fields);
            Kind::Message(InboundPart::new(segment, None, identity))
        }
        // A count can return to what it was, so the same notice again is news.
        cdma::Received::Voicemail(_) => Kind::Message(InboundPart {
            sender: message.address.text(),
            dated: None,
            concat: None,
            content: 0,
            identity: None,
            class: None,
            needs_room: false,
        }),
        cdma::Received::DeliveryAck { message_id, status } => Kind::Report(ReceivedReport {
            sim,
            format: Format::Cdma,
            reference: message_id,
            recipient: message.address.text(),
            submitted: None,
            status: status.code(),
            pdu: pdu.to_vec(),
        }),
        cdma::Received::Broadcast => Kind::Broadcast { program: false },
        cdma::Received::CategoryProgram => Kind::Broadcast { program: true },
        cdma::Received::BrokenWap => Kind::Ignored,
        cdma::Received::Unsupported => Kind::Refused(InboundResult::Unsupported),
    })
}

impl InboundPart {
    fn new(segment: Segment, voicemail: Option<Voicemail>, identity: i64) -> Self {
        let Segment { format, wdp, .. } = segment;
        let concat = segment.concat.map(|c| {
            (Concat { format, wdp, width: c.width, reference: c.reference, total: c.total }, c.seq)
        });
        let content = match &segment.payload {
            Payload::Septets(octets, _) | Payload::Ucs2(octets) | Payload::Octets(octets) => {
                fingerprint(&[octets])
            }
            Payload::Text(text) => fingerprint(&[text.to_string().as_bytes()]),
        };
        let class = segment.class.map(Class::number);
        let memory = if segment.timestamp.is_some() { DATED_MEMORY } else { UNDATED_MEMORY };
        Self {
            dated: segment.timestamp.as_ref().map(Timestamp::unix_seconds),
            sender: segment.sender,
            concat,
            content,
            identity: Some((identity, memory)),
            class,
            needs_room: class != Some(0) && !voicemail.is_some_and(|notice| notice.discard),
        }
    }
}
