//! What the first octet of every TPDU has in common (TS 23.040 9.2.3).

use crate::pdu::reader::PduReader;
use crate::pdu::DecodeError;

/// TP-MTI: the kind of TPDU.
pub(super) const MTI: u8 = 0x03;
/// TP-UDHI: the user data starts with a header.
pub(super) const UDHI: u8 = 0x40;

/// Reads the first octet, and explains it with the names of those `flags` that are set.
#[inline]
pub(super) fn read_first_octet(
    input: &mut PduReader,
    kind: &str,
    flags: &[(u8, &str)],
) -> Result<u8, DecodeError> {
    let first = input.octet("first octet")?;
    if input.is_explaining() {
        input.note(|| format!("TP-MTI: {kind}"));
        for &(bit, meaning) in flags.iter().chain(&[(UDHI, "TP-UDHI: the user data has a header")])
        {
            if first & bit != 0 {
                input.note(|| meaning.to_owned());
            }
        }
    }
    Ok(first)
}

#[inline]
pub(super) fn flag(set: bool, bit: u8) -> u8 {
    u8::from(set) * bit
}
