//! The protocol identifier (TS 23.040 9.2.3.9).

use std::fmt;

use crate::pdu::reader::PduReader;
use crate::pdu::DecodeError;

/// TP-PID.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Pid(pub u8);

impl Pid {
    /// Short message type 0: acknowledged, never shown.
    pub const TYPE_ZERO: Pid = Pid(0x40);
    /// ANSI-136 R-DATA.
    pub const ANSI_136: Pid = Pid(0x7C);
    /// (U)SIM data download.
    pub const SIM_DOWNLOAD: Pid = Pid(0x7F);

    /// 1 to 7 if the message replaces an earlier one of that type from the same sender.
    pub fn replace_type(self) -> Option<u8> {
        matches!(self.0, 0x41..=0x47).then_some(self.0 & 7)
    }

    #[inline]
    pub(super) fn read(input: &mut PduReader) -> Result<Pid, DecodeError> {
        let octet = input.octet("TP-PID")?;
        Ok(input.noted(Pid(octet)))
    }
}

impl fmt::Display for Pid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            0x00 => "ordinary message",
            0x01..=0x1F => return write!(f, "SME-to-SME protocol {}", self.0),
            0x22 | 0x23 => "interworking with fax",
            0x24 => "interworking with a voice telephone",
            0x32 => "interworking with e-mail",
            0x20..=0x3F => return write!(f, "interworking with device type {}", self.0 & 0x1F),
            0x40 => "type 0: acknowledged, never shown",
            0x41..=0x47 => return write!(f, "replace type {}", self.0 & 7),
            0x48 => "device triggering",
            0x5E => "enhanced message service (obsolete)",
            0x5F => "return call",
            0x7C => "ANSI-136 R-DATA",
            0x7D => "ME data download",
            0x7E => "ME de-personalization",
            0x7F => "(U)SIM data download",
            0xC0..=0xFF => "specific to the service centre",
            _ => "reserved",
        })
    }
}
