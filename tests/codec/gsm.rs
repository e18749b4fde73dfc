//! 3GPP: the cases of the standard that the public vectors leave out.

use ismsd::pdu::gsm::{self, Address, Alphabet, Dcs, Deliver, NumberType, SimRecord, SimStatus};
use ismsd::pdu::gsm::{StatusReport, Submit, UserData, Validity};
use ismsd::pdu::{
    hex, join, Class, DecodedBody, Delivery, Header, Payload, Tables, Voicemail, Width,
};

use crate::support::{bytes, language, text_of};

const SENDER: &str = "0B915155550501F0";
const TIME: &str = "42211351030000";

/// From TP-PID on, but for the time stamp.
fn deliver(first: u8, pid_and_dcs: &str, user_data: &str) -> Deliver {
    Deliver::decode(&bytes(&format!("{first:02X}{SENDER}{pid_and_dcs}{TIME}{user_data}"))).unwrap()
}

fn with_header(elements: &str) -> Deliver {
    let length = bytes(elements).len();
    deliver(0x44, "0004", &format!("{:02X}{length:02X}{elements}2A", length + 2))
}

fn septets(septets: &[u8]) -> Payload {
    Payload::Septets(septets.to_vec(), Tables::DEFAULT)
}

#[test]
fn every_coding_scheme_has_its_alphabet_and_class() {
    // A row for each coding group; a letter for each value of bits 3 and 2.
    let (general, squeezed) = ("78u7", "8888");
    let rows = [general, general, squeezed, squeezed, general, general, squeezed, squeezed];
    let rows = [rows, ["7777", "7777", "7777", "7777", "7777", "7777", "uuuu", "7878"]].concat();
    for value in 0..=255u8 {
        let alphabet = match rows[usize::from(value >> 4)].as_bytes()[usize::from(value >> 2 & 3)] {
            _ if value == 0x84 => Alphabet::Octets,
            b'7' => Alphabet::Gsm7,
            b'8' => Alphabet::Octets,
            _ => Alphabet::Ucs2,
        };
        let has_class = value >= 0xF0 || value < 0x80 && value & 0x10 != 0;
        assert_eq!(Dcs(value).alphabet(), alphabet, "{value:#x}");
        assert_eq!(Dcs(value).class().map(Class::number), has_class.then_some(value & 3));
    }
}

#[test]
fn every_type_of_address_is_read() {
    for (field, kind, text) in [
        ("04812143", NumberType::Unknown, "1234"),
        ("039121F3", NumberType::International, "+123"),
        ("04A12143", NumberType::National, "1234"),
        ("04B9BA21", NumberType::NetworkSpecific, "*#12"),
        ("04C1DCFE", NumberType::Subscriber, "abc"),
        ("07D0C2B07B0D", NumberType::Alphanumeric, "Bank"),
        ("04E1F132", NumberType::Abbreviated, "123"),
        ("02F121", NumberType::Reserved, "12"),
        ("0091", NumberType::International, ""),
    ] {
        let tpdu = bytes(&format!("04{field}0000{TIME}00"));
        let deliver = Deliver::decode(&tpdu).unwrap();
        assert_eq!((deliver.sender.number_type(), deliver.sender.text().as_str()), (kind, text));
        assert_eq!(deliver.encode(), tpdu);
    }
    assert_eq!(Address::parse("#31#+1555").unwrap().text(), "#31#+1555");
    assert!(Address::alphanumeric("TwelveLetter").is_err());
    assert!(Address::alphanumeric("Банк").is_err());
}

#[test]
fn zones_are_signed_quarter_hours_and_impossible_dates_are_survived() {
    let at = |time: &str| Deliver::decode(&bytes(&format!("04{SENDER}0000{time}00"))).unwrap();
    assert_eq!(at("42211351030032").timestamp.to_string(), "2024-12-31T15:30:00+05:45");
    assert_eq!(at("42211351030049").timestamp.to_string(), "2024-12-31T15:30:00-03:30");
    assert_eq!(at("42211351030049").timestamp.unix_seconds(), 1_735_671_600);
    assert_eq!(at("00000000000000").segment().timestamp, None);
}

#[test]
fn every_validity_format_is_read() {
    for (first, field, shown) in [
        (0x11, "00", "for 5 min"),
        (0x11, "90", "for 12 h 30 min"),
        (0x11, "A8", "for 2 d"),
        (0x11, "FF", "for 441 d"),
        (0x19, TIME, "until 2024-12-31T15:30:00+00:00"),
        (0x09, "01A70000000000", "for 1 d"),
        (0x09, "421E0000000000", "for 30 s, one attempt"),
        (0x09, "83001020300000", "for 1 h 2 min 3 s"),
        (0x09, "00000000000000", "no period given"),
    ] {
        let tpdu = bytes(&format!("{first:02X}00{SENDER}0000{field}0141"));
        let submit = Submit::decode(&tpdu).unwrap();
        assert_eq!(submit.validity.unwrap().to_string(), shown);
        assert_eq!(submit.encode(), tpdu);
    }
    assert_eq!([4, 635_041].map(Validity::from_minutes), [None, None]);
}

#[test]
fn header_elements_are_found_among_unknown_ones() {
    let segment = with_header("7F00 0804ABCD0302 C003010203 0402F1F2").segment();
    let (concat, ports) = (segment.concat.unwrap(), segment.ports.unwrap());
    assert_eq!((concat.reference, concat.width), (0xABCD, Width::Sixteen));
    assert_eq!((concat.total, concat.seq), (3, 2));
    assert_eq!((ports.destination, ports.source, ports.width), (0xF1, 0xF2, Width::Eight));
    assert_eq!(segment.payload.body(), DecodedBody::Data(vec![0x2A]));
}

#[test]
fn impossible_or_broken_concatenation_is_ignored() {
    for element in ["0003010000", "0003010200", "0003010203", "00020102", "00030102"] {
        assert_eq!(with_header(element).segment().concat, None, "{element}");
    }
    assert_eq!(with_header("0003010201 0003020201").segment().concat.unwrap().reference, 2);
}

#[test]
fn the_header_picks_the_tables() {
    let tables = Tables { locking: language("hindi"), single: language("turkish") };
    let data = UserData::septets(&Header { tables, ..Header::default() }, &"कğ".into()).unwrap();
    let tpdu = Submit::new(Address::parse("1").unwrap(), data).encode();
    // Eight septets of header, then 0x15 and the escaped 0x67.
    assert_eq!(hex::encode(&tpdu[7..]), "0B0624010125010695CD19");
    assert_eq!(text_of(Submit::decode(&tpdu).unwrap().user_data.body()).to_string(), "कğ");
}

#[test]
fn an_escape_before_an_unknown_septet_gives_the_plain_character() {
    let body = septets(&[0x1B, b'A', 0x1B, 0x1B, b'B', 0x1B]).body();
    assert_eq!(text_of(body).to_string(), "A B");
}

#[test]
fn parts_are_joined_before_they_are_decoded() {
    let ucs2 = |text| Some(Payload::Ucs2(bytes(text)));
    let turkish = Tables { single: language("turkish"), ..Tables::DEFAULT };
    let (cut, rest) = (Some(septets(&[b'5', 0x1B])), Some(septets(&[0x65])));
    for (parts, text) in [
        (vec![cut.clone(), rest.clone()], "5€"),
        (vec![cut.clone(), Some(Payload::Septets(vec![0x67], turkish))], "5ğ"),
        (vec![ucs2("D83D"), ucs2("DE00")], "😀"),
        (vec![ucs2("0041D8"), ucs2(""), ucs2("3DDE"), ucs2("00")], "A😀"),
        (vec![rest.clone(), ucs2("0416"), Some(Payload::Octets(vec![0xE9]))], "eЖé"),
        (vec![None, cut, None, None, rest], "[…]5[…]e"),
    ] {
        assert_eq!(text_of(join(parts.iter().map(Option::as_ref))).to_string(), text);
    }
    let octets = Payload::Octets(vec![1, 2]);
    assert_eq!(join([Some(&octets), None, Some(&octets)]), DecodedBody::Data(vec![1, 2, 1, 2]));
}

#[test]
fn voicemail_comes_by_coding_scheme_header_or_address() {
    let news = |count, discard| Some(Voicemail { count, discard });
    assert_eq!(deliver(0x04, "00C8", "00").voicemail(), news(None, true));
    assert_eq!(deliver(0x04, "00E0", "00").voicemail(), news(Some(0), false));
    assert_eq!(deliver(0x04, "00D9", "00").voicemail(), None, "fax");
    assert_eq!(with_header("01020003").voicemail(), news(Some(3), true));
    assert_eq!(with_header("01028003 01028105").voicemail(), news(Some(3), false));
    assert_eq!(deliver(0x44, "00E8", "050401020000").voicemail(), news(Some(0), false));
    for (address, text, expected) in
        [("11", "20", news(None, true)), ("10", "41", news(Some(0), false))]
    {
        let tpdu = bytes(&format!("0404D0{address}000000{TIME}01{text}"));
        assert_eq!(Deliver::decode(&tpdu).unwrap().voicemail(), expected);
    }
}

#[test]
fn the_protocol_identifier_marks_special_messages() {
    assert!(deliver(0x04, "4000", "00").is_type_zero());
    let replace = |pid| deliver(0x04, pid, "00").pid.replace_type();
    assert_eq!(["4000", "4100", "4700", "4800"].map(replace), [None, Some(1), Some(7), None]);
    let download = |pid_and_dcs| deliver(0x04, pid_and_dcs, "00").is_sim_download();
    assert_eq!(["7FF6", "7C16", "7FF5", "00F6"].map(download), [true, true, false, false]);
}

#[test]
fn a_status_report_outlives_a_broken_tail() {
    for (tail, outcome) in [
        ("00", Delivery::Delivered),
        ("20FFFFFF", Delivery::Pending),
        ("3F07", Delivery::Pending),
        ("460700000541", Delivery::Failed),
        ("6080", Delivery::Failed),
    ] {
        let report =
            StatusReport::decode(&bytes(&format!("062A{SENDER}{TIME}{TIME}{tail}"))).unwrap();
        assert_eq!((report.message_ref, report.status.outcome()), (42, outcome));
    }
}

#[test]
fn errors_name_the_field_and_offset() {
    for (tpdu, error) in [
        (String::new(), "first octet at offset 0: cut short: needs 1 octet(s), 0 left"),
        ("04FF91".to_owned(), "TP-OA at offset 1: length 255 is over the limit of 64"),
        (
            format!("04{SENDER}00004221"),
            "TP-SCTS at offset 11: cut short: needs 7 octet(s), 2 left",
        ),
        (
            format!("44{SENDER}0004{TIME}020500"),
            "TP-UDHL at offset 19: length 5 is over the limit of 1",
        ),
        (format!("0100{SENDER}000000"), "TP-MTI at offset 0: 1 is not SMS-DELIVER"),
    ] {
        assert_eq!(Deliver::decode(&bytes(&tpdu)).unwrap_err().to_string(), error);
    }
}

#[test]
fn a_download_goes_to_the_sim_and_its_answer_comes_back() {
    let tpdu = format!("04{SENDER}7FF6{TIME}02ABCD");
    let envelope = |pdu: String| hex::encode(&gsm::download_envelope(&bytes(&pdu)).unwrap());
    assert_eq!(envelope(format!("03912143{tpdu}")), format!("D1208202838106039121438B15{tpdu}"));
    let long = format!("04{SENDER}7FF6{TIME}8C{}", "00".repeat(140));
    assert_eq!(envelope(format!("00{long}")), format!("D181A6820283818B819F{long}"));

    let report = |dcs, cause| gsm::deliver_report(&deliver(0x04, dcs, "00"), cause, &[9; 7]);
    assert_eq!(hex::encode(&report("7FF6", None)), "00077FF60709090909090909");
    assert_eq!(hex::encode(&report("7FF2", Some(0xD5))), "00D5077FF20809090909090909");
}

#[test]
fn a_sim_record_is_padded_and_trimmed() {
    let pdu = bytes(&format!("0004{SENDER}0004{TIME}02FFFF"));
    let record = SimRecord { status: SimStatus::Unread, pdu };
    let mut stored = record.encode().unwrap();
    assert_eq!((stored.len(), stored[0], stored[175]), (176, 3, 0xFF));
    assert_eq!(SimRecord::decode(&stored), Ok(Some(record)));
    stored[0] = 0;
    assert_eq!(SimRecord::decode(&stored), Ok(None));
    assert_eq!(SimRecord::decode(&[0xFF; 176]), Ok(None));
}

#[test]
fn a_byte_order_mark_sets_the_order_and_is_not_text() {
    for user_data in ["08FFFE48003DD800DE", "08FEFF0048D83DDE00", "060048D83DDE00"] {
        let data = deliver(0x04, "0008", user_data).user_data;
        assert_eq!(text_of(data.body()).to_string(), "H😀");
        assert_eq!(data.payload().body(), data.body());
    }
    for (parts, text) in [
        // A mark on each part; on the first alone; a change of order; a mark in a later part.
        (&["FFFE4100", "FFFE4200"][..], "AB"),
        (&["FFFE4100", "4200", "4300"], "ABC"),
        (&["FFFE4100", "FEFF0042", "0043"], "ABC"),
        (&["0041", "FFFE4200"], "AB"),
        // Cuts inside a surrogate pair and inside a unit, and a part that never came.
        (&["FFFE3DD8", "FFFE00DE"], "😀"),
        (&["FFFE410042", "004300"], "ABC"),
        (&["FFFE4100", "lost", "4300"], "A[…]C"),
        // These octets only look like marks.
        (&["4E", "FEFF01"], "\u{4EFE}！"),
        (&["0041FEFF0042"], "A\u{FEFF}B"),
    ] {
        let payloads: Vec<_> =
            parts.iter().map(|part| hex::decode(part).ok().map(Payload::Ucs2)).collect();
        assert_eq!(text_of(join(payloads.iter().map(Option::as_ref))).to_string(), text);
    }
}
