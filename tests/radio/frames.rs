//! The codec against frames recorded from the real libril; `tests/data/README.md` says how.

use ismsd::ril::{
    BroadcastRange, CdmaMessage, Deframer, Family, GsmMessage, ImsMessage, ImsRegistration,
    RadioError, RadioState, RadioTechnology, Registration, Reply, Request, RequestKind, Response,
    Serial, SimIo, SimIoResult, SimStatus, SmsResult, Unsolicited, WireError, MAX_BODY,
};
use serde_json::Value;

use crate::support::{bytes, mutated, send_sms};

fn recorded() -> Vec<Value> {
    let lines = include_str!("../data/rild-frames.jsonl").lines();
    lines.map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The recorded frame of this name, length included.
pub fn frame(name: &str) -> Vec<u8> {
    hex(&recorded().iter().find(|line| line["name"] == name).expect(name)["hex"]).unwrap()
}

fn int(value: &Value) -> i32 {
    value.as_i64().unwrap() as i32
}

fn hex(value: &Value) -> Option<Vec<u8>> {
    value.as_str().map(bytes)
}

fn cdma(fields: &Value) -> CdmaMessage {
    let fields = &fields["cdma"];
    let byte = |key: &str| int(&fields[key]) as u8;
    let list = |key: &str| fields[key].as_array().unwrap().iter().map(|b| int(b) as u8).collect();
    CdmaMessage {
        teleservice: int(&fields["teleservice"]),
        service_present: byte("service_present") == 1,
        service_category: int(&fields["service_category"]),
        digit_mode: byte("digit_mode"),
        number_mode: byte("number_mode"),
        number_type: byte("number_type"),
        number_plan: byte("number_plan"),
        digits: list("digits"),
        subaddress_type: byte("subaddress_type"),
        subaddress_odd: byte("subaddress_odd") == 1,
        subaddress: list("subaddress_digits"),
        bearer_data: list("bearer_data"),
    }
}

/// The request that a line's `fields` describe.
fn request(f: &Value) -> Request {
    let (ints, strings) = (&f["ints"], &f["strings"]);
    let gsm = |smsc, tpdu| GsmMessage { smsc: hex(smsc), tpdu: hex(tpdu).unwrap() };
    let status =
        || [SimStatus::Unread, SimStatus::Read, SimStatus::Unsent][int(&f["status"]) as usize];
    match int(&f["request"]) {
        20 => Request::VoiceRegistrationState,
        23 => Request::RadioPower(ints[0] == 1),
        n @ (25 | 26) => {
            Request::SendSms { message: gsm(&strings[0], &strings[1]), expect_more: n == 26 }
        }
        37 => Request::SmsAcknowledge { success: ints[0] == 1, cause: int(&ints[1]) as u8 },
        63 => Request::WriteSmsToSim(status(), gsm(&f["smsc"], &f["pdu"])),
        64 => Request::DeleteSmsOnSim(int(&ints[0])),
        87 => Request::CdmaSendSms { message: cdma(f), expect_more: false },
        88 => Request::CdmaSmsAcknowledge {
            success: f["error_class"] == 0,
            cause: int(&f["cause"]) as u8,
        },
        96 => Request::CdmaWriteSmsToRuim(status(), cdma(f)),
        97 => Request::CdmaDeleteSmsOnRuim(int(&ints[0])),
        100 => Request::GetSmscAddress,
        101 => Request::SetSmscAddress(f["string"].as_str().unwrap().into()),
        102 => Request::ReportSmsMemoryStatus(ints[0] == 1),
        106 => Request::AcknowledgeWithPdu {
            success: strings[0] == "1",
            tpdu: hex(&strings[1]).unwrap(),
        },
        112 => Request::ImsRegistrationState,
        113 => Request::ImsSendSms {
            retry: f["retry"] == 1,
            reference: int(&f["message_ref"]),
            message: match int(&f["tech"]) {
                1 => ImsMessage::Gsm(gsm(&strings[0], &strings[1])),
                _ => ImsMessage::Cdma(cdma(f)),
            },
        },
        800 => Request::ResponseAcknowledgement,
        other => panic!("request {other}"),
    }
}

fn reply(to: i32, f: &Value) -> Option<Reply> {
    // Past the type, the serial and the error.
    f.as_object().unwrap().keys().nth(3)?;
    Some(match to {
        20 => {
            Reply::Registration(Registration(serde_json::from_value(f["strings"].clone()).unwrap()))
        }
        63 | 96 => Reply::Index(int(&f["ints"][0])),
        100 => Reply::SmscAddress(f["string"].as_str().unwrap().into()),
        112 => Reply::ImsRegistration(ImsRegistration {
            registered: f["ints"][0] == 1,
            family: Some([Family::Gsm, Family::Cdma][int(&f["ints"][1]) as usize - 1]),
            through_ims_service: false,
        }),
        _ => Reply::Sms(SmsResult {
            reference: int(&f["message_ref"]),
            ack_pdu: hex(&f["ack_pdu"]),
            error_code: int(&f["error_code"]),
        }),
    })
}

fn indication(f: &Value) -> Result<Unsolicited, WireError> {
    Ok(match int(&f["unsol"]) {
        1000 => Unsolicited::RadioStateChanged(match int(&f["radio_state"]) {
            0 => RadioState::Off,
            1 => RadioState::Unavailable,
            _ => RadioState::On,
        }),
        1002 => Unsolicited::VoiceNetworkStateChanged,
        1003 => Unsolicited::NewSms(hex(&f["string"])),
        1004 => Unsolicited::NewSmsStatusReport(hex(&f["string"])),
        1005 => Unsolicited::NewSmsOnSim(int(&f["ints"][0])),
        1016 => Unsolicited::SimSmsStorageFull,
        1020 => Unsolicited::CdmaNewSms(Some(cdma(f))),
        1021 => Unsolicited::NewBroadcastSms(hex(&f["bytes"]).unwrap()),
        1022 => Unsolicited::CdmaRuimSmsStorageFull,
        1034 => Unsolicited::RilConnected(int(&f["ints"][0])),
        1035 => Unsolicited::VoiceRadioTechChanged(RadioTechnology(int(&f["ints"][0]))),
        1037 => Unsolicited::ImsNetworkStateChanged,
        other => return Err(WireError::Unknown(other)),
    })
}

fn check_request(name: &str, fields: &Value, frame: &[u8]) {
    let (serial, decoded) = (Serial(int(&fields["serial"])), Request::decode(&frame[4..]));
    if name == "malformed.cdma_ack_with_count.request" {
        // As libril does, the count is taken for an error class.
        assert_eq!(decoded, Ok((serial, Request::CdmaSmsAcknowledge { success: false, cause: 0 })));
    } else if name.starts_with("malformed.") || [0, 9999].contains(&int(&fields["request"])) {
        assert_eq!(decoded.expect_err(name).serial, Some(serial), "{name}");
    } else {
        assert_eq!(decoded, Ok((serial, request(fields))), "{name}");
        // We pad bytes with zeros, as libril does.
        if name != "cdma_send_sms.sign_extended.request" {
            assert_eq!(request(fields).encode(serial).unwrap(), frame, "{name}");
        }
    }
}

fn check_response(name: &str, line: &Value, frame: &[u8]) {
    let (fields, to) = (&line["fields"], line["reply_to"].as_i64().unwrap_or(0) as i32);
    let expected = match int(&fields["type"]) {
        1 | 4 => indication(fields).map(Response::Unsolicited),
        2 => Ok(Response::Accepted(Serial(int(&fields["serial"])))),
        _ => Ok(Response::Reply {
            serial: Serial(int(&fields["serial"])),
            error: RadioError(int(&fields["error"])),
            reply: reply(to, fields),
        }),
    };
    assert_eq!(Response::decode(&frame[4..], |_| RequestKind::from_number(to)), expected, "{name}");
    let wake_lock = int(&fields["type"]) >= 3;
    assert_eq!(Response::holds_wake_lock(&frame[4..]), wake_lock, "{name}");
    // We write "on" as 10, never as one of the old states.
    if let (Ok(response), false) = (expected, name == "gingerbread.greeting.radio_state") {
        let encoded = if wake_lock { response.encode_with_wake_lock() } else { response.encode() };
        assert_eq!(encoded.unwrap(), frame, "{name}");
    }
}

#[test]
fn every_recorded_frame_is_read_and_written_byte_for_byte() {
    let lines = recorded();
    assert!(lines.len() > 200);
    for line in lines {
        let (name, frame) = (line["name"].as_str().unwrap(), hex(&line["hex"]).unwrap());
        match line["direction"] == "client_to_rild" {
            true => check_request(name, &line["fields"], &frame),
            false => check_response(name, &line, &frame),
        }
    }
}

/// These were not recorded; their layout is that of libril's dispatch and response functions.
#[test]
fn the_other_requests_and_replies_have_librils_layout() {
    let range = BroadcastRange { ids: (1, 2), schemes: (3, 4), selected: true };
    let ranges = "01000000 01000000 02000000 03000000 04000000 01000000";
    let card = |data: &[u8]| Reply::SimIo(SimIoResult { sw1: 0x90, sw2: 0, data: data.to_vec() });
    let ims =
        ImsRegistration { registered: true, family: Some(Family::Cdma), through_ims_service: true };
    for (request, asked, reply, answered) in [
        (
            Request::SimIo(SimIo::on_ef_sms(SimIo::READ_RECORD, 1, SimIo::ABSOLUTE, 176)),
            "1C000000 07000000 B2000000 3C6F0000 08000000 3300460030003000 3700460031003000 00000000 \
             01000000 04000000 B0000000 FFFFFFFF FFFFFFFF FFFFFFFF",
            card(&[0xAB]),
            "90000000 00000000 02000000 41004200 00000000",
        ),
        (
            Request::StkSendEnvelopeWithStatus(vec![0xD1]),
            "6B000000 07000000 02000000 44003100 00000000",
            card(&[]),
            "90000000 00000000 FFFFFFFF",
        ),
        (
            Request::VoiceRadioTech,
            "6C000000 07000000",
            Reply::RadioTechnology(RadioTechnology::LTE),
            "01000000 0E000000",
        ),
        (Request::GsmGetBroadcastConfig, "59000000 07000000", Reply::BroadcastConfig(vec![range]), ranges),
        (
            Request::ImsRegistrationState,
            "70000000 07000000",
            Reply::ImsRegistration(ims),
            "03000000 01000000 02000000 01000000",
        ),
    ] {
        let serial = Serial(7);
        assert_eq!(request.encode(serial).unwrap()[4..], bytes(asked));
        assert_eq!(Request::decode(&bytes(asked)), Ok((serial, request.clone())));
        let body = bytes(&format!("00000000 07000000 00000000 {answered}"));
        let response = Response::Reply { serial, error: RadioError::SUCCESS, reply: Some(reply) };
        assert_eq!(response.encode().unwrap()[4..], body);
        assert_eq!(Response::decode(&body, |_| Some(request.kind())), Ok(response));
    }
    let set = Request::GsmSetBroadcastConfig(vec![range]).encode(Serial(7)).unwrap();
    assert_eq!(set[4..], bytes(&format!("5A000000 07000000 {ranges}")));
}

#[test]
fn an_unreadable_message_is_still_reported() {
    for (payload, expected) in [
        ("EB030000", Unsolicited::NewSms(None)),
        ("EB030000 01000000 30000000", Unsolicited::NewSms(None)),
        ("EB030000 02000000 30004700 00000000", Unsolicited::NewSms(None)),
        ("EB030000 02000000 61006600 00000000", Unsolicited::NewSms(Some(vec![0xAF]))),
        ("EC030000 FFFFFF7F 30003000", Unsolicited::NewSmsStatusReport(None)),
        ("FC030000 02100000", Unsolicited::CdmaNewSms(None)),
    ] {
        let decoded = Response::decode(&bytes(&format!("01000000 {payload}")), |_| None);
        assert_eq!(decoded, Ok(Response::Unsolicited(expected)));
    }
}

#[test]
fn a_broken_ack_pdu_does_not_cost_the_reference() {
    let body = bytes("00000000 01000000 00000000 2A000000 01000000 78000000 05000000");
    let Ok(Response::Reply { reply, .. }) = Response::decode(&body, |_| Some(RequestKind::SendSms))
    else {
        panic!("not a reply")
    };
    assert_eq!(reply, Some(Reply::Sms(SmsResult { reference: 42, ack_pdu: None, error_code: 5 })));
}

#[test]
fn what_libril_would_misread_is_not_encoded() {
    assert_eq!(send_sms(&[0; 2042]).encode(Serial(1)).unwrap().len(), 4 + MAX_BODY);
    assert_eq!(send_sms(&[0; 2043]).encode(Serial(1)), Err(WireError::Oversized(MAX_BODY + 4)));
    let message = CdmaMessage { digits: vec![1; 37], ..CdmaMessage::default() };
    let error = Request::CdmaSendSms { message, expect_more: false }.encode(Serial(1)).unwrap_err();
    assert_eq!(error.to_string(), "37 is not a valid CDMA address length");
}

#[test]
fn frames_are_found_however_the_stream_is_cut() {
    let frames: Vec<_> = recorded().iter().map(|line| hex(&line["hex"]).unwrap()).collect();
    for size in [1, 3, 100, 4096] {
        let (mut deframer, mut found) = (Deframer::default(), Vec::new());
        for chunk in frames.concat().chunks(size) {
            deframer.push(chunk);
            while let Some(body) = deframer.next_frame().unwrap() {
                found.push(body.to_vec());
            }
        }
        assert!(found.iter().eq(frames.iter().map(|frame| &frame[4..])));
    }
}

#[test]
fn registration_is_read_from_however_many_strings_there_are() {
    let read = |fields: &[Option<&str>]| {
        let registration = Registration(fields.iter().map(|f| f.map(String::from)).collect());
        (registration.in_service(), registration.technology().family())
    };
    assert_eq!(read(&[Some("1"), None, None, Some("14")]), (true, Some(Family::Gsm)));
    assert_eq!(read(&[Some("5"), None, None, Some("13")]), (true, Some(Family::Cdma)));
    assert_eq!(read(&[Some("12"), None, None, Some("0")]), (false, None));
    assert_eq!(read(&[None]), (false, None));
    assert_eq!(read(&[]), (false, None));
}

#[test]
fn the_bridges_errors_are_apart_from_the_radios() {
    assert_eq!(RadioError::from_sms_manager_result(4), RadioError(0x10004));
    assert_eq!(RadioError(0x10004).sms_manager_result(), Some(4));
    for other in [RadioError::IMS_FALLBACK, RadioError(501), RadioError(i32::MIN)] {
        assert_eq!(other.sms_manager_result(), None);
    }
}

#[test]
fn no_frame_panics_and_what_is_read_can_be_written() {
    let mut rng = fastrand::Rng::with_seed(3);
    for line in recorded() {
        let original = hex(&line["hex"]).unwrap();
        let kind = line["reply_to"].as_i64().and_then(|to| RequestKind::from_number(to as i32));
        for _ in 0..200 {
            let body = mutated(&mut rng, &original[4..]);
            if let Ok((serial, request)) = Request::decode(&body) {
                let again = Request::decode(&request.encode(serial).unwrap()[4..]);
                assert_eq!(again, Ok((serial, request)));
            }
            if let Ok(response) = Response::decode(&body, |_| kind) {
                assert_eq!(
                    Response::decode(&response.encode().unwrap()[4..], |_| kind),
                    Ok(response)
                );
            }
        }
    }
}
