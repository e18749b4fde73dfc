//! The transport layer's parameters (C.S0015 3.4.3).

use super::bits::BitReader;
use super::parameter::{read_parameter, too_short, write_parameter};
use super::{Address, CauseCodes, Message, Subaddress, Teleservice, TransportType};
use crate::pdu::gsm::SimStatus;
use crate::pdu::reader::{counted, PduReader};
use crate::pdu::{hex, DecodeError, EncodeError, Problem};

const TELESERVICE: u8 = 0;
const CATEGORY: u8 = 1;
const ORIGIN: u8 = 2;
const ORIGIN_SUBADDRESS: u8 = 3;
const DESTINATION: u8 = 4;
const DESTINATION_SUBADDRESS: u8 = 5;
const REPLY_OPTION: u8 = 6;
const CAUSE_CODES: u8 = 7;
const BEARER_DATA: u8 = 8;

fn name(id: u8) -> &'static str {
    match id {
        TELESERVICE => "Teleservice Identifier",
        CATEGORY => "Service Category",
        ORIGIN => "Originating Address",
        ORIGIN_SUBADDRESS => "Originating Subaddress",
        DESTINATION => "Destination Address",
        DESTINATION_SUBADDRESS => "Destination Subaddress",
        REPLY_OPTION => "Bearer Reply Option",
        CAUSE_CODES => "Cause Codes",
        BEARER_DATA => "Bearer Data",
        _ => "reserved parameter",
    }
}

impl TransportType {
    /// Reads a big-endian field of `octets`.
    pub(super) fn read(input: &mut PduReader, octets: usize) -> Result<TransportType, DecodeError> {
        const FIELD: &str = "SMS_MSG_TYPE";
        let value = input.peek(FIELD, octets)?.iter().fold(0, |sum, &it| sum << 8 | u32::from(it));
        let (kind, name) = match value {
            0 => (TransportType::PointToPoint, "point-to-point"),
            1 => (TransportType::Broadcast, "broadcast"),
            2 => (TransportType::Acknowledge, "acknowledge"),
            _ => return Err(input.error(FIELD, Problem::Invalid { value, why: "reserved" })),
        };
        input.take(FIELD, octets)?;
        input.noted(name);
        Ok(kind)
    }
}

impl Message {
    pub(super) fn read_transport(input: &mut PduReader) -> Result<Message, DecodeError> {
        let mut message = Message { kind: TransportType::read(input, 1)?, ..Message::default() };
        let missing = input.error(name(TELESERVICE), Problem::Missing);
        let mut has_teleservice = false;
        while !input.rest().is_empty() {
            let start = input.offset();
            let (id, value) = match *input.rest() {
                [BEARER_DATA, length, ..] => {
                    input.take(name(BEARER_DATA), 2)?;
                    input.note(|| counted(length, "octet"));
                    message.read_bearer(input, length.into())?;
                    continue;
                }
                // Some cards hold a teleservice whose length says 0; Android never looks at it.
                [TELESERVICE, 0, ..] => (TELESERVICE, &input.take(name(TELESERVICE), 4)?[2..]),
                _ => read_parameter(input, name)?,
            };
            has_teleservice |= id == TELESERVICE;
            message.set(id, value, input).ok_or_else(|| too_short(name(id), start, value))?;
        }
        match message.kind {
            TransportType::PointToPoint if !has_teleservice => Err(missing),
            _ => Ok(message),
        }
    }

    /// Stores and explains a parameter, unless it is too short.
    fn set(&mut self, id: u8, value: &[u8], input: &mut PduReader) -> Option<()> {
        let bits = &mut BitReader::new(value);
        match id {
            TELESERVICE => self.teleservice = input.noted(Teleservice(bits.word()?.into())),
            CATEGORY => self.category = input.noted(bits.word()?),
            ORIGIN | DESTINATION => {
                (self.address, self.outgoing) = (Address::read(bits, true)?, id == DESTINATION);
                input.note(|| self.address.describe());
            }
            ORIGIN_SUBADDRESS | DESTINATION_SUBADDRESS => {
                let subaddress = self.subaddress.insert(Subaddress::read(bits)?);
                input.note(|| {
                    format!("type {}: {}", subaddress.kind, hex::encode(&subaddress.octets))
                });
            }
            REPLY_OPTION => self.reply_seq = Some(input.noted(bits.read(6)?)),
            CAUSE_CODES => {
                let (reply_seq, error_class) = (bits.read(6)?, bits.read(2)?);
                let cause = if error_class == 0 { 0 } else { bits.read(8)? };
                self.cause_codes = Some(CauseCodes { reply_seq, error_class, cause });
                input.note(|| {
                    format!("answers {reply_seq}: error class {error_class}, cause {cause}")
                });
            }
            _ => input.note(|| "stepped over".to_owned()),
        }
        Some(())
    }

    pub(super) fn to_transport(&self) -> Result<Vec<u8>, EncodeError> {
        let mut out = vec![self.kind as u8];
        let mut put = |id, value: &[u8]| write_parameter(&mut out, name(id), id, value);
        if self.kind == TransportType::PointToPoint {
            let wide = EncodeError::TooLong { field: name(TELESERVICE), length: 4, limit: 2 };
            put(TELESERVICE, &u16::try_from(self.teleservice.0).or(Err(wide))?.to_be_bytes())?;
        }
        if self.kind == TransportType::Broadcast || self.category != 0 {
            put(CATEGORY, &self.category.to_be_bytes())?;
        }
        let (address, subaddress) = match self.outgoing {
            true => (DESTINATION, DESTINATION_SUBADDRESS),
            false => (ORIGIN, ORIGIN_SUBADDRESS),
        };
        if self.kind == TransportType::PointToPoint || !self.address.digits.is_empty() {
            put(address, &self.address.encode(true)?)?;
        }
        if let Some(value) = &self.subaddress {
            put(subaddress, &value.encode()?)?;
        }
        if let Some(reply_seq) = self.reply_seq {
            put(REPLY_OPTION, &[reply_seq << 2])?;
        }
        if let Some(CauseCodes { reply_seq, error_class, cause }) = self.cause_codes {
            let value = [reply_seq << 2 | error_class & 3, cause];
            put(CAUSE_CODES, if error_class == 0 { &value[..1] } else { &value })?;
        }
        if !self.bearer.is_empty() {
            put(BEARER_DATA, &self.bearer)?;
        }
        Ok(out)
    }

    pub(super) fn read_ruim_record(input: &mut PduReader) -> Result<Message, DecodeError> {
        let status = SimStatus::from_octet(input.octet("record status")?);
        input.note(|| status.map_or("free".to_owned(), |it| format!("{it:?}").to_lowercase()));
        let length = input.number("record length")?;
        Message::read_transport(&mut input.section("record", length.into())?)
    }

    pub(super) fn to_ruim_record(&self) -> Result<Vec<u8>, EncodeError> {
        let status = if self.outgoing { SimStatus::Unsent } else { SimStatus::Unread };
        let mut record = Vec::new();
        write_parameter(&mut record, "a RUIM record", status as u8, &self.to_transport()?)?;
        Ok(record)
    }
}
