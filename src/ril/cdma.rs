//! A 3GPP2 message as the radio interface carries it.

use super::parcel::{Reader, Writer};
use super::WireError;

const MAX_DIGITS: usize = 36;
const MAX_BEARER_DATA: usize = 255;

/// `RIL_CDMA_SMS_Message`: the transport layer of C.S0015 taken apart, the bearer data left whole.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CdmaMessage {
    /// The teleservice identifier, such as 0x1002 for text.
    pub teleservice: i32,
    /// Whether this is a broadcast.
    pub service_present: bool,
    /// A broadcast's service category.
    pub service_category: i32,
    /// 0: the digits are DTMF codes; 1: they are 8-bit characters.
    pub digit_mode: u8,
    /// 0: a telephone number; 1: a data network address.
    pub number_mode: u8,
    /// The type of number.
    pub number_type: u8,
    /// The numbering plan.
    pub number_plan: u8,
    /// The other party's address, one digit a byte; at most 36.
    pub digits: Vec<u8>,
    /// 0: NSAP; 1: user-specified.
    pub subaddress_type: u8,
    /// Whether the subaddress's last byte is half used.
    pub subaddress_odd: bool,
    /// The subaddress; at most 36 bytes.
    pub subaddress: Vec<u8>,
    /// The bearer data; at most 255 bytes.
    pub bearer_data: Vec<u8>,
}

impl CdmaMessage {
    pub(super) fn write(&self, out: &mut Writer) -> Result<(), WireError> {
        out.int(self.teleservice).int(self.service_present).int(self.service_category);
        out.int(self.digit_mode).int(self.number_mode).int(self.number_type).int(self.number_plan);
        write_bytes(out, &self.digits, MAX_DIGITS, "CDMA address length")?;
        out.int(self.subaddress_type).int(self.subaddress_odd);
        write_bytes(out, &self.subaddress, MAX_DIGITS, "CDMA subaddress length")?;
        write_bytes(out, &self.bearer_data, MAX_BEARER_DATA, "CDMA bearer data length")
    }

    pub(super) fn read(input: &mut Reader) -> Result<Self, WireError> {
        Ok(Self {
            teleservice: input.int()?,
            service_present: input.byte()? != 0,
            service_category: input.int()?,
            digit_mode: input.byte()?,
            number_mode: input.byte()?,
            number_type: input.byte()?,
            number_plan: input.byte()?,
            digits: read_bytes(input, MAX_DIGITS)?,
            subaddress_type: input.byte()?,
            subaddress_odd: input.byte()? != 0,
            subaddress: read_bytes(input, MAX_DIGITS)?,
            bearer_data: read_bytes(input, MAX_BEARER_DATA)?,
        })
    }
}

/// Past its cap libril would read the next field from the middle of this one, so that is refused.
fn write_bytes(
    out: &mut Writer,
    bytes: &[u8],
    cap: usize,
    field: &'static str,
) -> Result<(), WireError> {
    if bytes.len() > cap {
        return Err(WireError::Invalid { field, value: bytes.len() as i64 });
    }
    bytes.iter().fold(out.count(bytes.len()), |out, &byte| out.int(byte));
    Ok(())
}

/// Past its cap libril passes the count on as it is, but only the capped number of items.
fn read_bytes(input: &mut Reader, cap: usize) -> Result<Vec<u8>, WireError> {
    (0..input.count(0)?.min(cap)).map(|_| input.byte()).collect()
}
