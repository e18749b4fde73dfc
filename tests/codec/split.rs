//! Splitting and composing.

use ismsd::pdu::{
    self, hex, EncodeError, Format, Languages, SubmitContent, SubmitOptions, SubmitPdu, Text,
};

use crate::support::{language, number, on_air, payload, submits, text_of};

/// The units in each part.
fn lengths(text: &str, format: Format, languages: Languages) -> Vec<usize> {
    pdu::split(&text.into(), format, languages).unwrap().iter().map(Text::len).collect()
}

fn gsm_lengths(text: &str) -> Vec<usize> {
    lengths(text, Format::Gsm, Languages::NONE)
}

#[test]
fn parts_are_filled_to_the_limit() {
    assert_eq!(gsm_lengths(""), [0]);
    assert_eq!(gsm_lengths(&"a".repeat(160)), [160]);
    assert_eq!(gsm_lengths(&"a".repeat(161)), [153, 8]);
    assert_eq!(gsm_lengths(&"€".repeat(80)), [80]);
    assert_eq!(gsm_lengths(&"ж".repeat(70)), [70]);
    assert_eq!(gsm_lengths(&"ж".repeat(71)), [67, 4]);
    for fits in ["`", "é"] {
        assert_eq!(lengths(&fits.repeat(160), Format::Cdma, Languages::NONE), [160]);
    }
}

#[test]
fn no_character_or_grapheme_is_cut() {
    let after = |lead: &str, count, rest: &str| lead.repeat(count) + rest + &lead.repeat(10);
    assert_eq!(gsm_lengths(&after("a", 152, "€")), [152, 11]);
    assert_eq!(gsm_lengths(&after("a", 152, "\r\n")), [152, 12]);
    assert_eq!(gsm_lengths(&after("ж", 66, "😀")), [66, 12]);
    assert_eq!(gsm_lengths(&after("ж", 66, "e\u{301}")), [66, 12]);
    assert_eq!(gsm_lengths(&after("ж", 60, "👩‍👩‍👧")), [60, 18]);
    assert_eq!(gsm_lengths(&"🇧🇷".repeat(20)), [64, 16]);
}

#[test]
fn a_grapheme_too_long_for_a_part_costs_no_extra_part() {
    assert_eq!(gsm_lengths(&format!("abc{}", "\u{301}".repeat(131))), [67, 67]);
}

#[test]
fn national_tables_are_used_only_when_enabled() {
    let (text, turkish) = ("ğ".repeat(155), language("turkish"));
    assert_eq!(gsm_lengths(&text), [67, 67, 21]);
    assert_eq!(lengths(&text, Format::Gsm, Languages::NONE.with_single(turkish)), [74, 74, 7]);
    assert_eq!(lengths(&text, Format::Gsm, Languages::NONE.with_locking(turkish)), [155]);
    assert_eq!(lengths(&text, Format::Cdma, Languages::ALL), [67, 67, 21]);
}

#[test]
fn each_part_has_its_own_tables_unless_ucs2_is_shorter() {
    let text = "क".repeat(149) + &"க".repeat(149) + &"A".repeat(153);
    assert_eq!(lengths(&text, Format::Gsm, Languages::ALL), [149, 149, 153]);
    assert_eq!(lengths(&"कக".repeat(40), Format::Gsm, Languages::ALL), [67, 13]);
}

#[test]
fn more_than_255_parts_are_refused() {
    for (unit, room) in [("a", 153), ("ж", 67)] {
        assert_eq!(gsm_lengths(&unit.repeat(255 * room)).len(), 255);
        let text = Text::from(unit.repeat(255 * room + 1).as_str());
        assert_eq!(pdu::split(&text, Format::Gsm, Languages::NONE), Err(EncodeError::TooManyParts));
    }
}

#[test]
fn what_cannot_be_sent_is_named() {
    let error = |format, content| {
        let options = SubmitOptions { reference: Some(1), ..SubmitOptions::default() };
        pdu::compose(format, &number(), content, &options).unwrap_err().to_string()
    };
    let long = ["a".into(), "a".repeat(154).as_str().into()];
    let widened = ["a".repeat(68).as_str().into(), "ж".into()];
    let many = vec![Text::default(); 256];
    for format in [Format::Gsm, Format::Cdma] {
        assert_eq!(error(format, SubmitContent::Text(&[])), "the message has no parts");
        assert_eq!(error(format, SubmitContent::Text(&many)), "the text needs more than 255 parts");
        assert_eq!(
            error(format, SubmitContent::Text(&long)),
            "part 2 is 154 septets long; 153 fit"
        );
        assert_eq!(
            error(format, SubmitContent::Text(&widened)),
            "part 1 is 136 octets long; 134 fit"
        );
        let data = SubmitContent::Data { port: 1, bytes: &[0; 134] };
        assert_eq!(error(format, data), "part 1 is 134 octets long; 133 fit");
    }
}

#[test]
fn an_apps_parts_are_sent_as_given_in_one_encoding() {
    let parts = ["a".into(), Text::default(), vec![0xD83D].into(), vec![0xDE00].into()];
    for format in [Format::Gsm, Format::Cdma] {
        for (part, submit) in parts.iter().zip(submits(format, &parts, SubmitOptions::default())) {
            let payload = payload(format, &on_air(&submit));
            assert!(matches!(payload, pdu::Payload::Ucs2(_)));
            assert_eq!(text_of(payload.body()).units(), part.units());
        }
    }
}

#[test]
fn the_options_reach_each_part() {
    let options = SubmitOptions {
        status_reports: &[true],
        validity_minutes: Some(60),
        ..SubmitOptions::default()
    };
    let mut submits = submits(Format::Gsm, &["a".into(), "b".into()], options);
    if let SubmitPdu::Gsm(retry) = &mut submits[1] {
        (retry.message_ref, retry.reject_duplicates) = (0x2A, true);
    }
    let tpdus: Vec<_> = submits.iter().map(|submit| hex::encode(&on_air(submit))).collect();
    assert_eq!(tpdus[0], "71000B915155550501F000000B08050003070201C2");
    assert_eq!(tpdus[1], "552A0B915155550501F000000B08050003070202C4");
}
