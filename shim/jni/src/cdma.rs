//! CDMA messages, between rild's structure and the two byte layouts of Android's framework.

use ismsd::ril::CdmaMessage;
use ismsd::service::binder::{Error, Result};

use crate::protocol::Upcall;

const BROADCAST: i32 = 1;
const DTMF: &[u8] = b"D1234567890*#ABC";

pub fn read(pdu: &[u8]) -> Option<CdmaMessage> {
    let (ints, rest) = pdu.split_first_chunk::<12>()?;
    let int = |at: usize| Some(i32::from_be_bytes(ints.get(at..at + 4)?.try_into().ok()?));
    let (&[digit_mode, number_mode, number_type, number_plan, count], rest) =
        rest.split_first_chunk()?;
    let digits = rest.get(..count.into())?;
    let (length, rest) = rest.get(usize::from(count) + 7..)?.split_first_chunk()?;
    let code = |digit: &u8| match digit_mode {
        0 => DTMF.iter().position(|d| d == digit).unwrap_or(0) as u8,
        _ => *digit,
    };
    Some(CdmaMessage {
        service_present: int(0)? == BROADCAST,
        teleservice: int(4)?,
        service_category: int(8)?,
        digit_mode,
        number_mode,
        number_type,
        number_plan,
        digits: digits.iter().map(code).collect(),
        bearer_data: rest.get(..u32::from_be_bytes(*length) as usize)?.to_vec(),
        ..CdmaMessage::default()
    })
}

pub fn write(m: &CdmaMessage) -> Vec<u8> {
    let mut out = [m.teleservice, m.service_present.into(), m.service_category]
        .map(i32::to_be_bytes)
        .concat();
    out.extend([m.digit_mode, m.number_mode, m.number_type, m.number_plan, m.digits.len() as u8]);
    out.extend(&m.digits);
    out.extend([m.subaddress_type, m.subaddress_odd.into(), m.subaddress.len() as u8]);
    out.extend(&m.subaddress);
    out.push(m.bearer_data.len() as u8);
    out.extend(&m.bearer_data);
    out
}

pub fn broadcast(slot: u8, pdu: &[u8]) -> Result<Upcall> {
    let m = read(pdu).ok_or_else(|| Error::illegal_argument("a CDMA broadcast is cut short"))?;
    let ascii = |digit: &u8| match m.digit_mode {
        0 => DTMF[usize::from(digit & 15)],
        _ => *digit,
    };
    Ok(Upcall::CdmaBroadcast {
        slot,
        broadcast: m.service_present,
        teleservice: m.teleservice,
        category: m.service_category,
        digit_mode: m.digit_mode,
        digits: m.digits.iter().map(ascii).collect(),
        bearer_data: m.bearer_data,
    })
}
