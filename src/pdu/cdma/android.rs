//! Android's own layouts, which are never on the air. Integers are big-endian.

use super::{Address, CauseCodes, Message, Subaddress, Teleservice, TransportType};
use crate::pdu::reader::PduReader;
use crate::pdu::{DecodeError, EncodeError};

impl Message {
    /// What `SmsMessage.createFromPdu` reads. Digits are characters, whatever their mode.
    pub(super) fn to_android_pdu(&self) -> Result<Vec<u8>, EncodeError> {
        let mut out = Vec::new();
        write_ints(&mut out, [self.kind as u32, self.teleservice.0, self.category.into()]);
        write_address(&mut out, &self.address, &self.address.characters())?;
        write_ints(&mut out, [self.reply_seq.unwrap_or(0).into()]);
        let codes = self.cause_codes.unwrap_or_default();
        out.extend([codes.reply_seq, codes.error_class, codes.cause]);
        let length = EncodeError::check("Bearer Data", self.bearer.len(), u8::MAX.into())?;
        write_ints(&mut out, [length.into()]);
        out.extend(&self.bearer);
        Ok(out)
    }

    pub(super) fn read_android_pdu(input: &mut PduReader) -> Result<Message, DecodeError> {
        let kind = TransportType::read(input, 4)?;
        let teleservice = read_teleservice(input)?;
        let category = read_int(input, "service category")? as u16;
        let (form, characters) = read_address(input)?;
        let address = form.with_characters(characters);
        input.note(|| address.describe());
        let reply_seq = Some(read_int(input, "bearer reply")? as u8).filter(|&seq| seq != 0);
        let [seq, error_class, cause] = input.array("cause codes")?;
        let codes = CauseCodes { reply_seq: seq, error_class, cause };
        let mut message = Message {
            kind,
            teleservice,
            category,
            address,
            reply_seq,
            cause_codes: Some(codes).filter(|codes| *codes != CauseCodes::default()),
            ..Message::default()
        };
        let length = read_int(input, "bearer length")?;
        message.read_bearer(input, length as usize)?;
        Ok(message)
    }

    /// What `CommandsInterface.sendCdmaSms` takes. Digits are as on the air, one to a byte.
    pub(super) fn to_android_submit(&self) -> Result<Vec<u8>, EncodeError> {
        let is_broadcast = self.kind == TransportType::Broadcast;
        let mut out = Vec::new();
        write_ints(&mut out, [self.teleservice.0, is_broadcast.into(), self.category.into()]);
        write_address(&mut out, &self.address, &self.address.digits)?;
        let subaddress = self.subaddress.clone().unwrap_or_default();
        out.extend([subaddress.kind, subaddress.odd.into()]);
        write_counted(&mut out, "a subaddress", &subaddress.octets)?;
        write_counted(&mut out, "Bearer Data", &self.bearer)?;
        Ok(out)
    }

    pub(super) fn read_android_submit(input: &mut PduReader) -> Result<Message, DecodeError> {
        let teleservice = read_teleservice(input)?;
        let is_broadcast = read_int(input, "service present")? != 0;
        let category = read_int(input, "service category")? as u16;
        let (form, digits) = read_address(input)?;
        let address = Address { digits: digits.to_vec(), ..form };
        input.note(|| address.describe());
        let [kind, odd] = input.array("subaddress form")?;
        let octets = read_counted(input, "subaddress")?.to_vec();
        let mut message = Message {
            kind: if is_broadcast { TransportType::Broadcast } else { TransportType::PointToPoint },
            teleservice,
            category,
            address,
            subaddress: (!octets.is_empty()).then_some(Subaddress { kind, odd: odd != 0, octets }),
            outgoing: true,
            ..Message::default()
        };
        let length = input.number("bearer length")?;
        message.read_bearer(input, length.into())?;
        Ok(message)
    }
}

fn read_int(input: &mut PduReader, field: &'static str) -> Result<u32, DecodeError> {
    let value = u32::from_be_bytes(input.array(field)?);
    Ok(input.noted(value))
}

fn read_teleservice(input: &mut PduReader) -> Result<Teleservice, DecodeError> {
    let value = u32::from_be_bytes(input.array("teleservice")?);
    Ok(input.noted(Teleservice(value)))
}

fn read_counted<'a>(
    input: &mut PduReader<'a, '_>,
    field: &'static str,
) -> Result<&'a [u8], DecodeError> {
    let count = input.peek(field, 1)?[0];
    Ok(&input.take(field, 1 + usize::from(count))?[1..])
}

/// An address that still lacks its digits, and those.
fn read_address<'a>(input: &mut PduReader<'a, '_>) -> Result<(Address, &'a [u8]), DecodeError> {
    let [digit_mode, number_mode, number_type, number_plan] = input.array("address form")?;
    let (eight_bit, data_network) = (digit_mode != 0, number_mode != 0);
    let form = Address { eight_bit, data_network, number_type, number_plan, digits: Vec::new() };
    Ok((form, read_counted(input, "address")?))
}

fn write_ints<const N: usize>(out: &mut Vec<u8>, values: [u32; N]) {
    out.extend(values.into_iter().flat_map(u32::to_be_bytes));
}

fn write_counted(out: &mut Vec<u8>, field: &'static str, bytes: &[u8]) -> Result<(), EncodeError> {
    out.push(EncodeError::check(field, bytes.len(), u8::MAX.into())?);
    out.extend(bytes);
    Ok(())
}

fn write_address(out: &mut Vec<u8>, address: &Address, digits: &[u8]) -> Result<(), EncodeError> {
    out.extend([address.eight_bit, address.data_network].map(u8::from));
    out.extend([address.number_type, address.number_plan]);
    write_counted(out, "an address", digits)
}
