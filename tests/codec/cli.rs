//! `smsctl decode` and `smsctl encode`, as a person uses them.

use ismsd::pdu::wap::{Expiry, MmsNotification};
use ismsd::pdu::{gsm, hex, Header, Ports, Timestamp, Width};
use serde_json::{json, Value};

use crate::support::smsctl;

const HI: &str = "0001000B915155550501F0000002C834";

fn decode_json(args: &[&str], input: &str) -> Value {
    let (code, out, errors) = smsctl(&[&["decode", "--json"], args].concat(), input);
    assert_eq!((code, out.lines().count()), (0, 1), "{errors}");
    serde_json::from_str(&out).unwrap()
}

fn deliver(sender: &str, data: gsm::UserData) -> String {
    let time = Timestamp::from_unix(1_700_000_000, 0);
    hex::encode(&gsm::Deliver::new(gsm::Address::parse(sender).unwrap(), time, data).encode())
}

#[test]
fn explains_each_field_with_its_offset() {
    let expected = "\
Offset  Octets                   Field        Meaning
     0  00                       SMSC         none given
     1  01                       first octet  TP-MTI: SMS-SUBMIT
     2  00                       TP-MR        0
     3  0B 91 51 55 55 05 01 F0  TP-DA        +15555550100
                                              international, E.164 numbering plan
    11  00                       TP-PID       ordinary message
    12  00                       TP-DCS       GSM 7-bit
    13  02                       TP-UDL       2 septets
    14  C8 34                    TP-UD

Text      Hi
";
    assert_eq!(smsctl(&["decode", HI], ""), (0, expected.to_owned(), String::new()));
}

#[test]
fn takes_hex_however_it_is_pasted() {
    let spaced = "00 01 00 0b 91 51 55 55 05 01 f0 00 00 02 c8 34";
    let expected = decode_json(&[HI], "");
    assert_eq!(expected["text"], "Hi");
    assert_eq!(decode_json(&[spaced], ""), expected);
    assert_eq!(decode_json(&spaced.split(' ').collect::<Vec<_>>(), ""), expected);
    assert_eq!(decode_json(&[], &format!("\u{FEFF}{spaced}\r\n\r\n")), expected);
}

#[test]
fn an_error_names_the_field_and_offset_after_the_fields_before_it() {
    let (code, out, errors) = smsctl(&["decode", &HI[..30]], "");
    assert_eq!(code, 1);
    assert!(out.contains("TP-UDL"), "{out}");
    assert!(errors.contains("TP-UD at offset 14: cut short: needs 2 octet(s), 1 left"), "{errors}");
    assert_eq!(smsctl(&["decode", "--json", &HI[..30]], "").1, "");

    let (code, _, errors) =
        smsctl(&["decode", "--format=3gpp2", "000002100208050003100010 0109"], "");
    assert_eq!(code, 1);
    assert!(errors.contains("Service Category at offset 12"), "{errors}");
}

#[test]
fn a_missing_option_is_suggested() {
    let (code, _, errors) = smsctl(&["decode", &HI[2..]], "");
    assert_eq!(code, 1);
    assert!(errors.contains("--no-smsc"), "{errors}");
}

#[test]
fn bad_input_is_bad_usage() {
    for (args, cause) in [
        (&["decode", "0001000G915155"][..], "'G' at position 8"),
        (&["decode"], "give a PDU"),
        (&["decode", "--format=3gpp", "--layout=transport", HI], "only for --format 3gpp2"),
        (&["encode", "555-CALL", "Hi"], "'C'"),
        (&["encode", "5555550100", &"a".repeat(255 * 153 + 1)], "more than 255 parts"),
        (&["encode", "--language=klingon", "5555550100", "Hi"], "turkish"),
    ] {
        let (code, out, errors) = smsctl(args, "");
        assert_eq!((code, out.as_str()), (2, ""));
        assert!(errors.contains(cause), "{errors}");
    }
}

#[test]
fn what_is_encoded_decodes_in_any_order() {
    let text = "-Grüße 🇧🇷 ".repeat(20);
    for format in ["--format=3gpp", "--format=3gpp2"] {
        let pdus = smsctl(&["encode", format, "--reference=9", "+1 (555) 555-0100", &text], "").1;
        let mut lines: Vec<&str> = pdus.lines().rev().collect();
        let whole = decode_json(&[format, "--no-smsc"], &lines.join("\n"));
        assert_eq!((&whole["text"], &whole["address"]), (&json!(text), &json!("+15555550100")));
        assert_eq!(whole["concat"], json!({"ref": 9, "total": 4, "bits": 8}));

        lines.remove(1);
        let holed = decode_json(&[format, "--no-smsc"], &lines.join("\n"));
        assert_eq!(holed["missing_parts"], json!([3]));
        assert!(holed["text"].as_str().unwrap().contains("[…]"));
    }
}

#[test]
fn parts_of_different_messages_are_not_joined() {
    let first = |reference| {
        let pdus = smsctl(&["encode", reference, "5555550100", &"a".repeat(200)], "").1;
        pdus.lines().next().unwrap().to_owned()
    };
    let (one, other) = (first("--reference=1"), first("--reference=2"));
    let (code, _, errors) = smsctl(&["decode", "--no-smsc", &one, &other], "");
    assert_eq!(code, 1);
    assert!(errors.contains("PDUs 1 and 2 are not parts of one message"), "{errors}");
}

#[test]
fn encode_takes_the_options_of_a_send() {
    let args = ["encode", "--report", "--validity=60", "--port=9200", "5555550100", "Hi"];
    let decoded = decode_json(&["--no-smsc"], &smsctl(&args, "").1);
    assert_eq!(decoded["status_report_request"], true);
    assert_eq!(decoded["validity_seconds"], 3600);
    assert_eq!((&decoded["ports"]["dst"], &decoded["data_hex"]), (&json!(9200), &json!("4869")));

    let pdu = smsctl(&["encode", "--language=turkish", "5555550100", "Günaydın"], "").1;
    let decoded = decode_json(&["--no-smsc"], &pdu);
    assert_eq!((&decoded["encoding"], &decoded["text"]), (&json!("gsm7"), &json!("Günaydın")));
}

#[test]
fn a_senders_controls_never_reach_the_terminal() {
    let text = "\x1b]0;x\x07\u{9b}2J\u{202e}\x7f";
    let pdu = deliver("a\rb", gsm::UserData::text(&Header::default(), &text.into()).unwrap());
    for args in [&["decode", "--no-smsc", &pdu][..], &["decode", "--no-smsc", "--json", &pdu]] {
        let (code, out, _) = smsctl(args, "");
        assert_eq!(code, 0);
        assert!(out.chars().all(|it| it == '\n' || (' '..='~').contains(&it)), "{out:?}");
    }
    assert_eq!(decode_json(&["--no-smsc", &pdu], "")["text"], text);
}

#[test]
fn an_mms_notification_is_shown() {
    let notification = MmsNotification {
        transaction_id: "T1".into(),
        from: Some("+15555550123".into()),
        subject: None,
        size: Some(4096),
        expiry: Some(Expiry::After(3600)),
        location: "http://mms.example/1".into(),
    };
    let ports = Ports { destination: 2948, source: 9200, width: Width::Sixteen };
    let header = Header { ports: Some(ports), ..Header::default() };
    let pdu = deliver("1000", gsm::UserData::octets(&header, &notification.to_push()).unwrap());
    let out = smsctl(&["decode", "--no-smsc", &pdu], "").1;
    for line in
        ["to port 2948", "vnd.wap.mms-message", "+15555550123", "4096 bytes", "mms.example/1"]
    {
        assert!(out.contains(line), "{line} in {out}");
    }
    assert_eq!(decode_json(&["--no-smsc", &pdu], "")["mms"]["size"], 4096);
}

#[test]
fn encode_takes_one_number_in_any_spelling() {
    for format in ["3gpp", "3gpp2"] {
        let encode = |to| smsctl(&["encode", "--format", format, to, "Hi"], "");
        assert_eq!(encode("tel:+১ 555/555 0100;12"), encode("+15555550100"));
        let (code, _, errors) = encode("5555550100,5555550101");
        assert!(code == 2 && errors.contains("takes only one"), "{errors}");
    }
}
