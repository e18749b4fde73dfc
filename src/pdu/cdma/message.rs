//! A message of the transport layer (C.S0015 3.4), and what it means to a receiver.

use std::fmt;

use super::bearer::{self, IDENTIFIER};
use super::parameter::read_parameter;
use super::{Address, BearerData, Encoding, Status, Subaddress, UserData};
use crate::pdu::reader::PduReader;
use crate::pdu::wap::WdpSegment;
use crate::pdu::{
    join, Concat, DecodeError, DecodedBody, EncodeError, Field, Format, Header, Payload, Ports,
};
use crate::pdu::{Segment, Timestamp, Voicemail, Width};

/// A teleservice identifier. Those over 16 bits are a modem's own and never on the air.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Teleservice(pub u32);

impl Teleservice {
    /// Wireless Messaging: plain text.
    pub const WMT: Teleservice = Teleservice(0x1002);
    /// Voice Mail Notification.
    pub const VMN: Teleservice = Teleservice(0x1003);
    /// WAP, in WDP segments.
    pub const WAP: Teleservice = Teleservice(0x1004);
    /// Wireless Enhanced Messaging: text with a header.
    pub const WEMT: Teleservice = Teleservice(0x1005);
    /// Service Category Programming.
    pub const SCPT: Teleservice = Teleservice(0x1006);
    /// WAP inside a second layer of bearer data, as China Telecom sends it.
    pub const WRAPPED_WAP: Teleservice = Teleservice(0xFDEA);
    /// A modem's form of the signalling channel's message waiting record.
    pub const MWI: Teleservice = Teleservice(0x40000);
}

impl fmt::Display for Teleservice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match *self {
            Teleservice(0x1001) => "paging",
            Teleservice::WMT => "text",
            Teleservice::VMN | Teleservice::MWI => "voicemail notification",
            Teleservice::WAP | Teleservice::WRAPPED_WAP => "WAP",
            Teleservice::WEMT => "enhanced text",
            Teleservice::SCPT => "service category programming",
            _ => "unknown",
        };
        write!(f, "{} (0x{:04X}), {name}", self.0, self.0)
    }
}

/// SMS_MSG_TYPE.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum TransportType {
    /// Between a phone and the centre.
    #[default]
    PointToPoint = 0,
    /// To every phone in an area.
    Broadcast = 1,
    /// The transport layer's answer to a message.
    Acknowledge = 2,
}

/// The Cause Codes of an acknowledgement (3.4.3.6).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct CauseCodes {
    /// REPLY_SEQ of the message that is answered.
    pub reply_seq: u8,
    /// 0 for none, 2 for a temporary error, 3 for a permanent one.
    pub error_class: u8,
    /// CAUSE_CODE, when there is an error.
    pub cause: u8,
}

/// The ways that a [`Message`] is laid out in bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// As on the air (3.4).
    Transport,
    /// A status octet and a length, then the transport layer (C.S0023 3.4.27).
    RuimRecord,
    /// Android's form of an outgoing message.
    AndroidSubmit,
    /// Android's form of an incoming message, in the `pdus` and `pdu` extras.
    AndroidPdu,
}

/// The transport layer taken apart, the bearer data left whole.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Message {
    /// SMS_MSG_TYPE.
    pub kind: TransportType,
    /// The teleservice; 0 in a broadcast or an acknowledgement.
    pub teleservice: Teleservice,
    /// The service category; 0 if there is none.
    pub category: u16,
    /// The other party.
    pub address: Address,
    /// The other party's subaddress.
    pub subaddress: Option<Subaddress>,
    /// Whether `address` is the destination rather than the origin.
    pub outgoing: bool,
    /// REPLY_SEQ, if the sender wants an acknowledgement.
    pub reply_seq: Option<u8>,
    /// In an acknowledgement, its verdict.
    pub cause_codes: Option<CauseCodes>,
    /// The bearer data.
    pub bearer: Vec<u8>,
}

/// What an incoming message asks of the phone.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Incoming {
    /// A message or a part of one: text, port-addressed or WAP.
    Segment(Segment),
    /// The status of a message that was sent.
    DeliveryAck {
        /// MESSAGE_ID of that message.
        message_id: u16,
        /// Its fate.
        status: Status,
    },
    /// News of the voice mailbox; there is nothing to show.
    Voicemail(Voicemail),
    /// A broadcast, for the cell broadcast service.
    Broadcast,
    /// Service category programming, also for the cell broadcast service.
    CategoryProgram,
    /// WAP with a broken WDP header or wrapping. It would be no better if sent again.
    BrokenWap,
    /// A teleservice that phones do not have.
    Unsupported,
}

impl Message {
    /// A text message to or from `address`, by the type in `bearer`.
    pub fn new(address: Address, bearer: &BearerData) -> Result<Message, EncodeError> {
        // Carriers that want long messages in ASCII also want them on the plain teleservice.
        let enhanced = |data: &UserData| data.has_header && data.encoding() != Encoding::Ascii;
        let is_enhanced = bearer.user_data.as_ref().is_some_and(enhanced);
        Ok(Message {
            teleservice: if is_enhanced { Teleservice::WEMT } else { Teleservice::WMT },
            address,
            outgoing: bearer.message_type == super::MessageType::Submit,
            bearer: bearer.encode()?,
            ..Message::default()
        })
    }

    /// Reads a message, leaving its bearer data unchecked.
    pub fn decode(bytes: &[u8], layout: Layout) -> Result<Message, DecodeError> {
        Message::read(&mut PduReader::new(bytes), layout)
    }

    /// Decodes, the bearer data too, and appends each field to `fields` as far as it gets.
    pub fn explain(
        bytes: &[u8],
        layout: Layout,
        fields: &mut Vec<Field>,
    ) -> Result<Self, DecodeError> {
        let mut input = PduReader::explaining(bytes, fields);
        let message = Message::read(&mut input, layout)?;
        input.ignore_rest();
        Ok(message)
    }

    /// Lays the message out. A RUIM record is marked as unread, or as unsent if it is outgoing.
    pub fn encode(&self, layout: Layout) -> Result<Vec<u8>, EncodeError> {
        match layout {
            Layout::Transport => self.to_transport(),
            Layout::RuimRecord => self.to_ruim_record(),
            Layout::AndroidSubmit => self.to_android_submit(),
            Layout::AndroidPdu => self.to_android_pdu(),
        }
    }

    fn read(input: &mut PduReader, layout: Layout) -> Result<Message, DecodeError> {
        match layout {
            Layout::Transport => Message::read_transport(input),
            Layout::RuimRecord => Message::read_ruim_record(input),
            Layout::AndroidSubmit => Message::read_android_submit(input),
            Layout::AndroidPdu => Message::read_android_pdu(input),
        }
    }

    /// Takes `length` octets of bearer data, which is looked into only to explain it.
    pub(super) fn read_bearer(
        &mut self,
        input: &mut PduReader,
        length: usize,
    ) -> Result<(), DecodeError> {
        let mut section = input.section("Bearer Data", length)?;
        self.bearer = section.rest().to_vec();
        if section.is_explaining() && length > 0 && self.teleservice != Teleservice::MWI {
            BearerData::read(&mut section)?;
        }
        Ok(())
    }

    /// Decodes the bearer data.
    pub fn bearer_data(&self) -> Result<BearerData, DecodeError> {
        BearerData::decode(&self.bearer)
    }

    /// Replaces MESSAGE_ID, if the bearer data has one.
    pub fn set_message_id(&mut self, id: u16) {
        let mut input = PduReader::new(&self.bearer);
        while let Ok((parameter, value)) = read_parameter(&mut input, bearer::name) {
            if let (IDENTIFIER, &[kind, _, flags, ..]) = (parameter, value) {
                let start = input.offset() - value.len();
                let [_, high, middle, low] = (u32::from(id) << 4).to_be_bytes();
                let octets = [kind & 0xF0 | high, middle, low | flags & 0x0F];
                return self.bearer[start..start + 3].copy_from_slice(&octets);
            }
        }
    }

    /// Sorts an incoming message by its teleservice, as Android does.
    pub fn receive(&self) -> Result<Incoming, DecodeError> {
        if self.kind == TransportType::Broadcast {
            return Ok(Incoming::Broadcast);
        }
        let voicemail = |count: Option<u8>| {
            Incoming::Voicemail(Voicemail { count: count.map(|it| it.min(99)), discard: true })
        };
        Ok(match self.teleservice {
            Teleservice::MWI => voicemail(self.bearer.first().copied()),
            Teleservice::VMN => voicemail(self.bearer_data()?.voicemail_count()),
            Teleservice::SCPT => Incoming::CategoryProgram,
            Teleservice::WAP | Teleservice::WRAPPED_WAP => {
                self.wdp_segment(self.bearer_data()?).map_or(Incoming::BrokenWap, Incoming::Segment)
            }
            Teleservice::WMT | Teleservice::WEMT => {
                let bearer = self.bearer_data()?;
                match bearer.delivery_status() {
                    Some(status) => Incoming::DeliveryAck { message_id: bearer.message_id, status },
                    None => Incoming::Segment(self.segment(&bearer)),
                }
            }
            _ => Incoming::Unsupported,
        })
    }

    /// The user data of `bearer` as a part from this message's address.
    pub fn segment(&self, bearer: &BearerData) -> Segment {
        let header = bearer.user_data.as_ref().map_or(Header::default(), UserData::header);
        let payload = match &bearer.user_data {
            // With no port to go to, unspecified octets are Latin-1 text, as on Android.
            Some(data) if data.encoding() == Encoding::Octet && header.ports.is_none() => {
                let units = data.after_header().iter().copied().map(u16::from);
                Payload::Text(units.collect::<Vec<_>>().into())
            }
            Some(data) => data.payload(),
            None => {
                let runs: Vec<_> = bearer.multiple_encoding.iter().map(UserData::payload).collect();
                match join(runs.iter().map(Some)) {
                    DecodedBody::Data(data) if !data.is_empty() => Payload::Octets(data),
                    DecodedBody::Data(_) => Payload::Text("".into()),
                    DecodedBody::Text(text) => Payload::Text(text),
                }
            }
        };
        Segment {
            format: Format::Cdma,
            sender: self.address.text(),
            timestamp: bearer.timestamp.filter(Timestamp::is_valid),
            class: bearer.class(),
            concat: header.concat,
            wdp: false,
            ports: header.ports,
            payload,
        }
    }

    /// The message identifier is the reference, and WDP counts segments from 0 (WAP-259 6.5).
    fn wdp_segment(&self, mut bearer: BearerData) -> Option<Segment> {
        let outer = self.segment(&bearer);
        if self.teleservice == Teleservice::WRAPPED_WAP {
            bearer = BearerData::decode(bearer.user_data?.after_header()).ok()?;
        }
        let wdp = WdpSegment::decode(bearer.user_data.as_ref()?.after_header()).ok()?;
        let width = Width::Sixteen;
        let (reference, total, seq) = (bearer.message_id, wdp.total, wdp.index + 1);
        Some(Segment {
            concat: (total > 1).then_some(Concat { reference, width, total, seq }),
            wdp: true,
            ports: wdp.ports.map(|it| Ports {
                destination: it.destination,
                source: it.source,
                width,
            }),
            payload: Payload::Octets(wdp.data.to_vec()),
            ..outer
        })
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Message")
            .field("kind", &self.kind)
            .field("teleservice", &self.teleservice)
            .field("address", &self.address)
            .field("bearer_octets", &self.bearer.len())
            .finish_non_exhaustive()
    }
}
