//! 3GPP2: the cases of the standard that the public vectors leave out.

use ismsd::pdu::cdma::{
    Address, BearerData, CategoryProgram, CategoryResult, CauseCodes, TransportType,
};
use ismsd::pdu::cdma::{Incoming, Layout, Message, MessageType, Status, Teleservice, UserData};
use ismsd::pdu::wap::{WdpPorts, WdpSegment};
use ismsd::pdu::{
    hex, Class, DecodedBody, Delivery, Format, Header, Segment, SubmitOptions, SubmitPdu, Voicemail,
};
use ismsd::ril::CdmaMessage;

use crate::support::{bytes, number, submits, text_of};

fn incoming(teleservice: Teleservice, bearer: Vec<u8>) -> Incoming {
    let address = Address::from(&number());
    Message { teleservice, address, bearer, ..Message::default() }.receive().unwrap()
}

fn segment(teleservice: Teleservice, bearer: Vec<u8>) -> Segment {
    match incoming(teleservice, bearer) {
        Incoming::Segment(segment) => segment,
        other => panic!("{other:?}"),
    }
}

fn carrying(message_id: u16, octets: &[u8]) -> Vec<u8> {
    let user_data = Some(UserData::octets(&Header::default(), octets).unwrap());
    BearerData { user_data, ..BearerData::new(MessageType::Deliver, message_id) }.encode().unwrap()
}

/// Bearer data with User Data made of `fields`, each a width and a value.
fn user_data(fields: &[(usize, u32)]) -> Vec<u8> {
    let mut bits: String =
        fields.iter().map(|&(width, value)| format!("{value:0width$b}")).collect();
    bits += &"0".repeat(bits.len().next_multiple_of(8) - bits.len());
    let octets = (0..bits.len()).step_by(8).map(|at| u8::from_str_radix(&bits[at..at + 8], 2));
    let head = [0, 3, 0x10, 0, 0x10, 1, (bits.len() / 8) as u8];
    head.into_iter().chain(octets.map(Result::unwrap)).collect()
}

#[test]
fn every_encoding_is_read() {
    for (fields, text) in [
        (&[(5, 0), (8, 2), (8, 0x48), (8, 0xE9)][..], "Hé"),
        (&[(5, 1), (8, 0x82), (8, 4), (6, 0x10), (6, 0x13), (6, 1), (6, 0x21)], "A"),
        (&[(5, 2), (8, 9), (7, 0x48), (7, 0x69)], "Hi"),
        (&[(5, 4), (8, 2), (16, 0xD83D), (16, 0xDE00)], "😀"),
        (&[(5, 7), (8, 2), (8, 0xF9), (8, 0x21)], "ש!"),
        (&[(5, 8), (8, 1), (8, 0xFF)], "ÿ"),
        (&[(5, 10), (8, 0x00), (8, 2), (16, 0xC834)], "Hi"),
        (&[(5, 10), (8, 0x08), (8, 2), (16, 0x0416)], "Ж"),
    ] {
        let body = segment(Teleservice::WMT, user_data(fields)).payload.body();
        assert_eq!(text_of(body).to_string(), text);
    }
    let shift_jis = segment(Teleservice::WMT, user_data(&[(5, 5), (8, 2), (16, 0x82A0)]));
    assert_eq!(shift_jis.payload.body(), DecodedBody::Data(vec![0x82, 0xA0]));
}

#[test]
fn unicode_after_an_odd_header_is_read_with_the_fill_at_either_end() {
    for text in [[(8, 0), (16, 0x0416)], [(16, 0x0416), (8, 0)]] {
        let header = [(5, 4), (8, 4), (32, 0x0404_0201), (8, 2)];
        let mut bearer = user_data(&[&header[..], &text].concat());
        bearer[4] |= 0x08;
        assert_eq!(text_of(segment(Teleservice::WEMT, bearer).payload.body()).to_string(), "Ж");
    }
}

#[test]
fn a_submit_is_laid_out_for_the_air_for_android_and_for_rild() {
    let options =
        SubmitOptions { status_reports: &[true], priority: Some(2), ..SubmitOptions::default() };
    let SubmitPdu::Cdma(mut message) = submits(Format::Cdma, &["Hi".into()], options).remove(0)
    else {
        panic!("not 3GPP2");
    };
    message.set_message_id(0xABCD);
    let bearer = "00032ABCD0 010410148D20 0A0140 080180";
    assert_eq!(message.bearer, bytes(bearer));
    let digits = hex::encode(b"15555550100");
    let expected = format!("00001002 00000000 00000000 01000101 0B{digits} 000000 11 {bearer}");
    assert_eq!(message.encode(Layout::AndroidSubmit).unwrap(), bytes(&expected));
    assert_eq!(message.address.text(), number().as_str());

    let wire = CdmaMessage::from(message.clone());
    assert_eq!((wire.teleservice, wire.digit_mode, wire.number_type), (0x1002, 1, 1));
    assert_eq!(Message { outgoing: true, ..wire.into() }, message);
}

#[test]
fn apps_get_dtmf_digits_as_characters() {
    let wire =
        CdmaMessage { teleservice: 0x1002, digits: vec![1, 10, 11, 12], ..Default::default() };
    let pdu = Message::from(wire).encode(Layout::AndroidPdu).unwrap();
    let expected = "00000000 00001002 00000000 00000000 0431302A23 00000000 000000 00000000";
    assert_eq!(pdu, bytes(expected));
}

#[test]
fn long_messages_take_the_carriers_alphabet_but_lose_nothing() {
    for (parts, cdma_ascii, encoding, teleservice) in [
        (["a", "b"], false, "gsm7", Teleservice::WEMT),
        (["a", "b"], true, "ascii7", Teleservice::WMT),
        (["a", "é"], true, "ucs2", Teleservice::WEMT),
        (["a", "ж"], false, "ucs2", Teleservice::WEMT),
    ] {
        let options = SubmitOptions { cdma_ascii, ..SubmitOptions::default() };
        for submit in submits(Format::Cdma, &parts.map(Into::into), options) {
            let SubmitPdu::Cdma(message) = submit else { panic!("not 3GPP2") };
            let data = message.bearer_data().unwrap().user_data.unwrap();
            assert_eq!((data.encoding().name(), message.teleservice), (encoding, teleservice));
        }
    }
}

#[test]
fn delivery_acknowledgements_give_their_outcome() {
    for (status, outcome) in [
        ("", Delivery::Delivered),
        ("140100", Delivery::Pending),
        ("140101", Delivery::Delivered),
        ("140102", Delivery::Delivered),
        ("140103", Delivery::Failed),
        ("14011F", Delivery::Pending),
        ("140184", Delivery::Pending),
        ("1401CA", Delivery::Failed),
    ] {
        let received = incoming(Teleservice::WMT, bytes(&format!("0003412340{status}")));
        let Incoming::DeliveryAck { message_id, status } = received else { panic!("{received:?}") };
        assert_eq!((message_id, status.outcome()), (0x1234, outcome));
    }
    assert_eq!(Status(0x00).to_string(), "pending: accepted");
    assert_eq!(Status(0x03).to_string(), "failed: cancelled");
    assert_eq!(Status(0xCA).to_string(), "failed: invalid destination");
}

#[test]
fn teleservices_are_told_apart() {
    let news = |count| Incoming::Voicemail(Voicemail { count, discard: true });
    let is91 = user_data(&[(5, 1), (8, 0x82), (8, 3), (6, 0x11), (6, 0x12), (6, 0)]);
    assert_eq!(incoming(Teleservice::VMN, bytes("0003100010 0B0142")), news(Some(42)));
    assert_eq!(incoming(Teleservice::VMN, is91), news(Some(12)));
    assert_eq!(incoming(Teleservice::VMN, bytes("0003100010")), news(None));
    assert_eq!(incoming(Teleservice::MWI, vec![200]), news(Some(99)));
    assert_eq!(incoming(Teleservice::SCPT, vec![]), Incoming::CategoryProgram);
    assert_eq!(incoming(Teleservice(0x1001), vec![]), Incoming::Unsupported);
    assert_eq!(segment(Teleservice::WMT, bytes("0003100010 0F0100")).class, Some(Class::Flash));
    let broadcast = CdmaMessage { service_present: true, ..CdmaMessage::default() };
    assert_eq!(Message::from(broadcast).receive(), Ok(Incoming::Broadcast));
}

#[test]
fn wap_is_unwrapped_into_parts() {
    let ports = Some(WdpPorts { source: 9200, destination: 2948 });
    let plain = carrying(77, &WdpSegment { total: 2, index: 0, ports, data: b"ab" }.encode());
    let wrapped = segment(Teleservice::WRAPPED_WAP, carrying(1, &plain));
    assert_eq!(segment(Teleservice::WAP, plain), wrapped);
    let concat = wrapped.concat.unwrap();
    assert_eq!((wrapped.wdp, concat.reference, concat.total, concat.seq), (true, 77, 2, 1));
    assert_eq!(wrapped.ports.unwrap().destination, 2948);
    assert_eq!(wrapped.payload.body(), DecodedBody::Data(b"ab".to_vec()));

    assert_eq!(incoming(Teleservice::WAP, carrying(1, &[0, 2, 2])), Incoming::BrokenWap);
    assert_eq!(incoming(Teleservice::WRAPPED_WAP, carrying(1, &[9])), Incoming::BrokenWap);
}

#[test]
fn list_subparameters_go_both_ways() {
    let header = Header::default();
    let ascii = |text: &str| UserData::ascii(&header, &text.into()).unwrap();
    let program = |category, name| CategoryProgram {
        operation: 1,
        category,
        language: 1,
        max_messages: 9,
        alert: 2,
        name: ascii(name),
    };
    let bearer = BearerData {
        multiple_encoding: vec![ascii("abc"), UserData::unicode(&header, &"ж".into()).unwrap()],
        programs: vec![program(0x1001, "News"), program(0x1002, "Sport")],
        program_results: vec![CategoryResult { category: 0x1001, result: 3 }],
        other: vec![(0x16, vec![1, 2, 3])],
        ..BearerData::default()
    };
    let encoded = bearer.encode().unwrap();
    assert_eq!(BearerData::decode(&encoded), Ok(bearer));
    assert_eq!(text_of(segment(Teleservice::WMT, encoded).payload.body()).to_string(), "abcж");
}

#[test]
fn the_transport_layer_has_three_kinds_of_message() {
    let cause_codes = Some(CauseCodes { reply_seq: 1, error_class: 2, cause: 35 });
    let email = Address::email("a@b");
    for (encoded, message) in [
        (
            "02 07020623",
            Message { kind: TransportType::Acknowledge, cause_codes, ..Message::default() },
        ),
        (
            "01 01021000",
            Message { kind: TransportType::Broadcast, category: 0x1000, ..Message::default() },
        ),
        (
            "00 00021002 0205D01B0A0310",
            Message { teleservice: Teleservice::WMT, address: email, ..Message::default() },
        ),
    ] {
        assert_eq!(message.encode(Layout::Transport).unwrap(), bytes(encoded));
        assert_eq!(Message::decode(&bytes(encoded), Layout::Transport), Ok(message));
    }
}

#[test]
fn errors_name_the_subparameter_and_offset() {
    for (bearer, error) in [
        ("080140", "Message Identifier at offset 0: missing"),
        ("0003100010 010510", "User Data at offset 5: cut short: needs 7 octet(s), 3 left"),
        ("0003100010 010110", "User Data at offset 5: 1 is too small a length for its fields"),
    ] {
        assert_eq!(BearerData::decode(&bytes(bearer)).unwrap_err().to_string(), error);
    }
}

#[test]
fn a_teleservice_of_zero_is_not_a_missing_one() {
    let zero = Message::default();
    for layout in [Layout::Transport, Layout::RuimRecord] {
        assert_eq!(Message::decode(&zero.encode(layout).unwrap(), layout).as_ref(), Ok(&zero));
    }
    assert_eq!(
        Message::decode(&[0], Layout::Transport).unwrap_err().field,
        "Teleservice Identifier"
    );
}
