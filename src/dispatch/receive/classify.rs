//! Sorts an incoming PDU of either format by what must be done with it.

use super::duplicates::stable_hash;
use crate::dispatch::status_reports::ReceivedReport;
use crate::dispatch::InboundResult;
use crate::ids::Sim;
use crate::pdu::cdma::{self, Layout};
use crate::pdu::gsm::{self, Tpdu};
use crate::pdu::{Class, DecodeError, Format, Payload, Segment, Timestamp, Voicemail, Width};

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

/// What the receiving side needs to know of a message, or of one part of a long message.
pub(super) struct InboundPart {
    pub sender: String,
    /// When the service centre took it.
    pub timestamp: Option<Timestamp>,
    /// What it shares with the other parts of its message, and its number among them, from 1.
    pub concat: Option<(ConcatInfo, u8)>,
    /// A hash of its user data.
    pub content: i64,
    /// A hash of all that the network's repeat of it has in common with it.
    pub fingerprint: Option<i64>,
    pub class: Option<u8>,
    /// False if it is not meant to be kept, and so is taken even when storage is full.
    pub needs_room: bool,
}

/// What the parts of one message have in common, besides their sender.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ConcatInfo {
    format: Format,
    wdp: bool,
    is_16_bit: bool,
    reference: u16,
    pub total: u8,
}

impl ConcatInfo {
    pub fn to_bytes(self) -> [u8; 6] {
        let [low, high] = self.reference.to_le_bytes();
        let is_cdma = self.format == Format::Cdma;
        [is_cdma.into(), self.wdp.into(), self.is_16_bit.into(), low, high, self.total]
    }
}

pub(super) fn classify(sim: Sim, format: Format, pdu: &[u8]) -> Result<Kind, DecodeError> {
    match format {
        Format::Gsm => classify_gsm(sim, pdu),
        Format::Cdma => classify_cdma(sim, pdu),
    }
}

fn classify_gsm(sim: Sim, pdu: &[u8]) -> Result<Kind, DecodeError> {
    let (_, tpdu) = gsm::split_smsc(pdu)?;
    Ok(match Tpdu::decode(tpdu)? {
        Tpdu::Deliver(deliver) if deliver.is_type_zero() => Kind::TypeZero,
        Tpdu::Deliver(deliver) if deliver.is_sim_download() => Kind::DataDownload,
        Tpdu::Deliver(deliver) => {
            // Encoded anew, so that padding from a modem or a SIM record makes no difference.
            let mut octets = deliver.encode();
            octets.iter_mut().take(1).for_each(|first| *first &= !DELIVERY_FLAGS);
            let identity = stable_hash(&[&[sim.slot.0], &octets]);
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

fn classify_cdma(sim: Sim, pdu: &[u8]) -> Result<Kind, DecodeError> {
    let message = cdma::Message::decode(pdu, Layout::AndroidPdu)?;
    Ok(match message.receive()? {
        cdma::Incoming::Segment(segment) => {
            let teleservice = message.teleservice.0.to_le_bytes();
            let fields =
                [&[sim.slot.0][..], &teleservice, segment.sender.as_bytes(), &message.bearer];
            let identity = stable_hash(&fields);
            Kind::Message(InboundPart::new(segment, None, identity))
        }
        // A count can return to what it was, so the same notice again is news.
        cdma::Incoming::Voicemail(_) => Kind::Message(InboundPart {
            sender: message.address.text(),
            timestamp: None,
            concat: None,
            content: 0,
            fingerprint: None,
            class: None,
            needs_room: false,
        }),
        cdma::Incoming::DeliveryAck { message_id, status } => Kind::Report(ReceivedReport {
            sim,
            format: Format::Cdma,
            reference: message_id,
            recipient: message.address.text(),
            submitted: None,
            status: status.code(),
            pdu: pdu.to_vec(),
        }),
        cdma::Incoming::Broadcast => Kind::Broadcast { program: false },
        cdma::Incoming::CategoryProgram => Kind::Broadcast { program: true },
        cdma::Incoming::BrokenWap => Kind::Ignored,
        cdma::Incoming::Unsupported => Kind::Refused(InboundResult::Unsupported),
    })
}

impl InboundPart {
    fn new(segment: Segment, voicemail: Option<Voicemail>, identity: i64) -> Self {
        let Segment { format, wdp, .. } = segment;
        let concat = segment.concat.map(|c| {
            let is_16_bit = c.width == Width::Sixteen;
            (ConcatInfo { format, wdp, is_16_bit, reference: c.reference, total: c.total }, c.seq)
        });
        let content = match &segment.payload {
            Payload::Septets(octets, _) | Payload::Ucs2(octets) | Payload::Octets(octets) => {
                stable_hash(&[octets])
            }
            Payload::Text(text) => stable_hash(&[text.to_string().as_bytes()]),
        };
        let class = segment.class.map(Class::number);
        Self {
            timestamp: segment.timestamp,
            sender: segment.sender,
            concat,
            content,
            fingerprint: Some(identity),
            class,
            needs_room: class != Some(0) && !voicemail.is_some_and(|notice| notice.discard),
        }
    }
}
