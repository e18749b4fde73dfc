//! WSP pushes, MMS notifications and WDP segments.

use ismsd::pdu::wap::{
    ContentType, Expiry, MmsNotification, Push, WapError, WdpPorts, WdpSegment, PUSH_PORT,
};

use crate::support::{bytes, mutated};

fn push(header: &[u8], body: &[u8]) -> Vec<u8> {
    [&[0x2A, 0x06, header.len() as u8], header, body].concat()
}

fn content_type(header: &[u8]) -> ContentType {
    Push::decode(&push(header, b"")).unwrap().content_type
}

const NOTIFICATION: &[u8] = b"\x8C\x82\x98T-1\0\x8D\x92\x89\x18\x80+15555550123/TYPE=PLMN\0\
    \x96\x08\xEA\x7F\xC3\x89t\xC3\xA9\0X-Carrier\0yes\0\x8A\x80\x8E\x02\x4E\x20\
    \x88\x05\x81\x03\x03\xF4\x80\x83http://mms.example/1\0";

#[test]
fn a_push_gives_what_the_broadcast_needs() {
    let pdu = push(&bytes("BE 8D 02 1234 B4 84 AF 84"), b"body");
    let push = Push::decode(&pdu).unwrap();
    assert_eq!((push.transaction_id, push.pdu_type), (0x2A, 6));
    assert!(push.content_type.is(ContentType::MMS));
    assert_eq!(push.application_id.as_deref(), Some("4"));
    assert_eq!(push.header, 3..12);
    assert_eq!(&pdu[push.data()], b"body");
}

#[test]
fn content_types_come_by_number_or_by_name() {
    for (header, name, number) in [
        (&b"\x80"[..], Some("*/*"), Some(0)),
        (b"\xD4", Some("application/vnd.oma.dcdc"), Some(0x54)),
        (b"\xF0", None, Some(0x70)),
        (b"\x03\x02\x02\x01", Some("application/vnd.uplanet.cacheop-wbxml"), Some(0x201)),
        (b"\x03\x02\x03\x12", Some("application/vnd.omaloc-supl-init"), Some(0x312)),
        (b"text/x-own\0", Some("text/x-own"), None),
        (b"\x1F\x04a/b\0", Some("a/b"), None),
    ] {
        let found = content_type(header);
        assert_eq!((found.name.as_deref(), found.number), (name, number));
    }
}

#[test]
fn parameters_are_named_as_android_names_them() {
    let parameters = b"\xB6\x91\x81\x92AB12\0\x80\x83\x31own\0\"quoted\0\x97\0\xFE\x02\x01\x00";
    let found = content_type(&[&[parameters.len() as u8][..], parameters].concat()).parameters;
    let found: Vec<_> = found.iter().map(|(name, value)| (&**name, value.as_deref())).collect();
    let expected = [
        ("SEC", Some("1")),
        ("MAC", Some("AB12")),
        ("Q", Some("433")),
        ("own", Some("quoted")),
        ("Name", None),
        ("unassigned/0x7e", Some("256")),
    ];
    assert_eq!(found, expected);
}

#[test]
fn the_application_id_is_sought_in_the_headers_alone() {
    let id = |header: &[u8], body: &[u8]| Push::decode(&push(header, body)).unwrap().application_id;
    assert_eq!(id(b"\xBE\xAFx-wap:own\0", b"").as_deref(), Some("x-wap:own"));
    assert_eq!(id(b"\xBE\xAF\x02\x90\x00", b"").as_deref(), Some("36864"));
    assert_eq!(id(b"\xBE\x8D\xAF\xB4\x84", b"\xAF\x84"), None);
}

#[test]
fn a_cache_operation_is_handed_over_whole() {
    assert_eq!(Push::decode(&push(b"\xB2", b"body")).unwrap().data(), 0..8);
}

#[test]
fn a_push_may_follow_a_carriers_prefix() {
    let pdu = [&[0, 0, 0][..], &push(b"\xBE", b"body")].concat();
    assert_eq!(Push::decode(&pdu), Err(WapError::NotPush(0)));
    assert_eq!(Push::decode_at(&pdu, 3).unwrap().body, 7..11);
}

#[test]
fn a_broken_push_names_its_field() {
    for (hex, field, offset) in [
        ("", "transaction id", 0),
        ("01 06 FFFFFFFFFF 01", "header length", 2),
        ("01 06 8FFFFFFF7F BE", "header", 7),
        ("01 06 02 6162 00", "content type", 3),
    ] {
        assert_eq!(Push::decode(&bytes(hex)), Err(WapError::Malformed { field, offset }));
    }
}

#[test]
fn a_notification_is_read() {
    let expected = MmsNotification {
        transaction_id: "T-1".into(),
        from: Some("+15555550123".into()),
        subject: Some("Été".into()),
        size: Some(20_000),
        expiry: Some(Expiry::After(259_200)),
        location: "http://mms.example/1".into(),
    };
    assert_eq!(MmsNotification::decode(NOTIFICATION).as_ref(), Ok(&expected));
    assert_eq!(MmsNotification::decode(&[NOTIFICATION, b"\0"].concat()), Ok(expected));
}

#[test]
fn subjects_are_read_in_their_character_set() {
    for subject in [
        &b"\x04\x84\x7F\xE9\0"[..],
        b"\x06\x02\x03\xE8\x00\xE9\0",
        b"\x09\x02\x03\xF7\x7F\xFF\xFE\xE9\x00\0",
        b"\x7F\xC3\xA9\0",
    ] {
        let body = [b"\x8C\x82\x96", subject, b"\x83here\0"].concat();
        assert_eq!(MmsNotification::decode(&body).unwrap().subject.as_deref(), Some("é"));
    }
}

#[test]
fn the_sender_is_whole_however_its_character_set_is_written() {
    // Short-integers, Long-integers, numbers that lack the top bit, and no set at all.
    for charset in
        ["EA", "83", "80", "016A", "02006A", "040000006A", "03", "04", "11", "6A", "00", ""]
    {
        for sender in ["15555550100", "+15555550100"] {
            let text = [&bytes(charset), sender.as_bytes(), b"/TYPE=PLMN\0"].concat();
            let from = [0x89, text.len() as u8 + 2, 0x80, text.len() as u8];
            let body = [b"\x8C\x82", &from[..], &text, b"\x83http://a\0"].concat();
            let found = MmsNotification::decode(&body).unwrap().from;
            assert_eq!(found.as_deref(), Some(sender), "{charset}");
        }
    }
}

#[test]
fn other_mms_pdus_are_not_notifications() {
    let error = |body: &[u8]| MmsNotification::decode(body).unwrap_err();
    assert_eq!(error(b"\x8C\x86\x8D\x92"), WapError::NotNotification(0x86));
    assert_eq!(error(b"\x8C\x82\x98T\0"), WapError::Missing("content location"));
    assert_eq!(error(b"\x83here\0"), WapError::Missing("message type"));
    assert_eq!(error(b"\x8C\x82\x83he"), WapError::Malformed { field: "MMS header", offset: 2 });
}

#[test]
fn notifications_survive_a_round_trip() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let subject: String = (0..rng.usize(..90)).map(|_| rng.char('\u{1}'..'\u{2000}')).collect();
        let time = rng.u64(..) >> rng.u8(..64);
        let sent = MmsNotification {
            transaction_id: rng.u32(..).to_string(),
            from: rng
                .choice(["+15555550123", "a@example.com", ""])
                .filter(|a| !a.is_empty())
                .map(Into::into),
            subject: rng.bool().then_some(subject),
            size: rng.bool().then_some(time),
            expiry: [None, Some(Expiry::At(time)), Some(Expiry::After(time))][rng.usize(..3)],
            location: "http://mms.example/1".into(),
        };
        let pdu = sent.to_push();
        assert_eq!(MmsNotification::decode(&pdu[Push::decode(&pdu).unwrap().body]), Ok(sent));
    }
}

#[test]
fn only_the_first_wdp_segment_has_ports() {
    let ports = Some(WdpPorts { source: 9200, destination: PUSH_PORT });
    for (hex, segment) in [
        ("00 02 00 23F0 0B84 AA", WdpSegment { total: 2, index: 0, ports, data: &[0xAA] }),
        ("00 02 01 BB", WdpSegment { total: 2, index: 1, ports: None, data: &[0xBB] }),
    ] {
        assert_eq!(WdpSegment::decode(&bytes(hex)), Ok(segment));
        assert_eq!(segment.encode(), bytes(hex));
    }
    assert_eq!(WdpSegment::decode(&[1, 1, 0]), Err(WapError::NotWdp(1)));
    assert_eq!(WdpSegment::decode(&[0, 2, 2]), Err(WapError::NoSuchSegment { index: 2, total: 2 }));
}

#[test]
fn repeated_ports_before_a_dm_notification_are_dropped() {
    let data = |hex| WdpSegment::decode(&bytes(hex)).unwrap().data.to_vec();
    assert_eq!(data("000100 23F00B84 23F00B84 010601C4 AA"), bytes("010601C4 AA"));
    assert_eq!(data("000100 23F00B84 010601BE 010601C4"), bytes("010601BE 010601C4"));
}

#[test]
fn no_input_panics() {
    let mut rng = fastrand::Rng::with_seed(2);
    let seed = push(b"\x0C\xB6\x91\x81\x92AB\0\x80\x31a\0\0\xAF\x84", NOTIFICATION);
    let mut read = 0;
    for _ in 0..30_000 {
        let pdu = mutated(&mut rng, &seed);
        if let Ok(push) = Push::decode_at(&pdu, rng.usize(..8) / 7) {
            read += usize::from(MmsNotification::decode(&pdu[push.data()]).is_ok());
        }
        if let Ok(segment) = WdpSegment::decode(&mutated(&mut rng, &[0, 2, 0, 1, 2, 3, 4, 5])) {
            assert!(segment.index < segment.total);
        }
    }
    assert!(read > 1000, "only {read} inputs reached the innermost parser");
}
