//! How a card describes EF_SMS, its file of messages, in answer to GET RESPONSE.

use super::SimIo;

/// The tags of a USIM's File Control Parameters (TS 102 221 11.1.1.3).
const FCP_TEMPLATE: u8 = 0x62;
const FILE_DESCRIPTOR: u8 = 0x82;
/// The first octet of a length that takes a second one.
const LONG_LENGTH: u8 = 0x81;

/// The description that a 2G SIM gives of a file with so many records (TS 51.011 9.2.1).
pub(crate) fn describe_ef_sms(records: u8) -> Vec<u8> {
    let size = (u16::from(records) * SimIo::SMS_RECORD_LEN as u16).to_be_bytes();
    let file = (SimIo::EF_SMS as u16).to_be_bytes();
    let (elementary, access, valid, linear_fixed) = (0x04, [0x11, 0xFF, 0x44], 0x01, 0x01);
    let structure = [valid, 2, linear_fixed, SimIo::SMS_RECORD_LEN as u8];
    [&[0, 0][..], &size, &file, &[elementary, 0], &access, &structure].concat()
}

/// Reads either kind of description: how many records the file has, and how long each is.
pub(crate) fn ef_sms_size(description: &[u8]) -> Option<(u8, u8)> {
    let (records, length) = match description {
        [FCP_TEMPLATE, LONG_LENGTH, _, objects @ ..] | [FCP_TEMPLATE, _, objects @ ..] => {
            match *find_object(objects, FILE_DESCRIPTOR)? {
                [_structure, _coding, 0, length, records, ..] => (records, length),
                _ => return None,
            }
        }
        [_, _, high, low, ..] => {
            let length = *description.get(14)?;
            let records = u16::from_be_bytes([*high, *low]).checked_div(length.into())?;
            (records.try_into().unwrap_or(u8::MAX), length)
        }
        _ => return None,
    };
    (length > 0).then_some((records, length))
}

/// The value of the first BER-TLV object that has this tag.
fn find_object(mut objects: &[u8], wanted: u8) -> Option<&[u8]> {
    loop {
        let ([tag, LONG_LENGTH, length, rest @ ..] | [tag, length, rest @ ..]) = objects else {
            return None;
        };
        let length = usize::from(*length);
        if *tag == wanted {
            return rest.get(..length);
        }
        objects = rest.get(length..)?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pdu::hex;

    fn size(description: &str) -> Option<(u8, u8)> {
        ef_sms_size(&hex::decode(description).unwrap())
    }

    #[test]
    fn both_kinds_of_card_are_read() {
        assert_eq!(size("0000 14A0 6F3C 04 00 11FF44 01 02 01 B0"), Some((30, 176)));
        assert_eq!(size("62 0F 8205 4221 00B0 32 8302 6F3C 8002 2260"), Some((50, 176)));
        assert_eq!(size("62 810F 8302 6F3C 8002 2260 8205 4221 00B0 32"), Some((50, 176)));
        // A modem may cut the description to the 15 bytes that were asked for.
        assert_eq!(size("62 1E 8205 4221 00B0 32 8302 6F3C A503"), Some((50, 176)));
    }

    #[test]
    fn a_broken_description_is_refused() {
        for broken in
            ["", "62", "62 04 8202 4121", "62 07 8205 4221", "0000 14A0", &"00".repeat(15)]
        {
            assert_eq!(size(broken), None, "{broken}");
        }
    }
}
