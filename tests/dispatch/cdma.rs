//! What is different on CDMA.

use ismsd::dispatch::*;
use ismsd::pdu::cdma::{self, BearerData, Layout, Message, MessageType, Teleservice, UserData};
use ismsd::pdu::wap::{WdpPorts, WdpSegment};
use ismsd::pdu::{Format, Header, Number};
use ismsd::ril::{RadioError, RadioTechnology, Request, Unsolicited};

use crate::messages::*;
use crate::phone::Phone;

fn cdma_phone() -> Phone {
    let mut phone = Phone::new();
    phone.network(|network| network.technology = RadioTechnology::ONE_X_RTT);
    phone
}

fn from_friend(bearer: &BearerData) -> Message {
    Message::new((&Number::parse("5555550123").unwrap()).into(), bearer).unwrap()
}

fn saying(id: u16, header: &Header, text: &str) -> Message {
    let user_data = Some(UserData::unicode(header, &text.into()).unwrap());
    from_friend(&BearerData { user_data, ..BearerData::new(MessageType::Deliver, id) })
}

fn receive(phone: &mut Phone, message: &Message) {
    phone.indicate(SIM_1, Unsolicited::CdmaNewSms(Some(message.clone().into())));
}

fn causes(phone: &Phone) -> Vec<u8> {
    let cause = |ack: &Request| match *ack {
        Request::CdmaSmsAcknowledge { success, cause } if success == (cause == 0) => cause,
        ref other => panic!("{other:?}"),
    };
    phone.acks.iter().map(cause).collect()
}

#[test]
fn message_ids_count_from_1_across_restarts_and_acknowledgements_match_them() {
    let mut phone = cdma_phone();
    let options = Options { priority: Some(2), ..Options::default() };
    for id in [1, 2] {
        phone.send(Outgoing { options, ..reported(&["a"]) });
        let bearer = cdma_submit(&phone.answer(RadioError::SUCCESS, None));
        assert_eq!((bearer.message_id, bearer.priority), (id, Some(2)));
        assert!(bearer.reply_option.unwrap().delivery_ack);
        phone.restart();
    }
    for (id, status) in [(2, 0x80 | 4), (2, 0x02), (1, 0xC0 | 5)] {
        let status = Some(cdma::Status(status));
        receive(
            &mut phone,
            &from_friend(&BearerData { status, ..BearerData::new(MessageType::DeliveryAck, id) }),
        );
    }
    let seen: Vec<_> =
        phone.reports().iter().map(|r| (r.part.message.0, r.status, r.delivery)).collect();
    use Delivery::{Delivered, Failed, Pending};
    assert_eq!(seen, [(2, 0x204, Pending), (2, 0x002, Delivered), (1, 0x305, Failed)]);
    assert_eq!(causes(&phone), [0, 0, 0]);
}

#[test]
fn a_long_text_reaches_apps_in_androids_layout() {
    let mut phone = cdma_phone();
    let parts = [saying(1, &concat(9, 1, 2), "Жи"), saying(2, &concat(9, 2, 2), "знь")];
    [&parts[1], &parts[1], &parts[0]].into_iter().for_each(|part| receive(&mut phone, part));
    let [message] = &phone.received()[..] else { panic!() };
    assert_eq!((message.format, &message.body), (Format::Cdma, &Body::Text("Жизнь".into())));
    assert_eq!(message.pdus, parts.map(|part| part.encode(Layout::AndroidPdu).unwrap()));
}

#[test]
fn an_undated_message_is_a_repeat_only_for_a_while() {
    let mut phone = cdma_phone();
    for pause in [0, 299, 1] {
        phone.wait(pause);
        receive(&mut phone, &saying(0, &Header::default(), "ok"));
    }
    assert_eq!(phone.texts(), ["ok", "ok"]);
}

#[test]
fn wap_segments_are_joined() {
    let mut phone = cdma_phone();
    let ports = Some(WdpPorts { source: 9200, destination: 2948 });
    for (index, ports, data) in [(1, None, b"sh"), (0, ports, b"pu")] {
        let wdp = WdpSegment { total: 2, index, ports, data }.encode();
        let user_data = Some(UserData::octets(&Header::default(), &wdp).unwrap());
        let segment =
            from_friend(&BearerData { user_data, ..BearerData::new(MessageType::Deliver, 7) });
        receive(&mut phone, &Message { teleservice: Teleservice::WAP, ..segment });
    }
    assert_eq!(phone.received()[0].body, Body::WapPush(b"push".to_vec()));
}

#[test]
fn a_voicemail_count_may_return_to_what_it_was() {
    let mut phone = cdma_phone();
    for count in [1, 0, 1] {
        let notice =
            BearerData { message_count: Some(count), ..BearerData::new(MessageType::Deliver, 0) };
        receive(&mut phone, &Message { teleservice: Teleservice::VMN, ..from_friend(&notice) });
    }
    let seen: Vec<_> = phone.received().into_iter().map(|m| (m.voicemail, m.body)).collect();
    assert_eq!(seen, [1, 0, 1].map(|count| (Some(count), Body::VoicemailOnly)));
}

#[test]
fn broadcasts_are_passed_on_and_refusals_have_their_causes() {
    let mut phone = cdma_phone();
    let message = saying(1, &Header::default(), "a");
    receive(
        &mut phone,
        &Message { kind: cdma::TransportType::Broadcast, category: 0x1000, ..message.clone() },
    );
    receive(&mut phone, &Message { teleservice: Teleservice::SCPT, ..message.clone() });
    receive(&mut phone, &Message { teleservice: Teleservice(0x1234), ..message.clone() });
    phone.indicate(SIM_1, Unsolicited::CdmaNewSms(None));
    phone.tell(Event::StorageFull(true));
    receive(&mut phone, &message);
    assert_eq!(causes(&phone), [0, 0, 4, 39, 35]);
    let programs = phone.take(|task| match task {
        Task::CdmaBroadcast { program, .. } => Some(*program),
        _ => None,
    });
    assert_eq!((programs, phone.received()), (vec![false, true], vec![]));
}
