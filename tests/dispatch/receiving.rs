//! Each kind of incoming 3GPP message.

use ismsd::dispatch::*;
use ismsd::ids::Sim;
use ismsd::pdu::gsm::{Dcs, Deliver, Pid, SimRecord, SimStatus, UserData};
use ismsd::pdu::{Class, Format, Header, Ports, Voicemail, Width};
use ismsd::ril::{self, RadioError, Reply, Request, SimIoResult, Unsolicited};

use crate::messages::*;
use crate::phone::{nack, Phone, ACK};

fn to_port(destination: u16, bytes: &[u8]) -> Deliver {
    let ports = Some(Ports { destination, source: 0, width: Width::Sixteen });
    deliver(FRIEND, 0, UserData::octets(&Header { ports, ..Header::default() }, bytes).unwrap())
}

pub fn in_class(class: Class, text: &str) -> Deliver {
    let message = plain(FRIEND, 0, text);
    Deliver { user_data: message.user_data.with_class(class), ..message }
}

fn download() -> Deliver {
    Deliver { pid: Pid::SIM_DOWNLOAD, ..in_class(Class::Sim, "for the card") }
}

fn card_says(sw1: u8, sw2: u8, data: &[u8]) -> Option<Reply> {
    Some(Reply::SimIo(SimIoResult { sw1, sw2, data: data.to_vec() }))
}

#[test]
fn nothing_is_acknowledged_or_handed_over_before_it_is_stored() {
    let mut phone = Phone::new();
    let message = pdu(plain(FRIEND, 5, "hello").encode());
    let event = ril::Event::Unsolicited(Unsolicited::NewSms(Some(message.clone())));
    let dispatcher = &mut phone.dispatcher;
    dispatcher.handle(START, Input::Radio(SIM_1, event));
    let commit = dispatcher.poll_commit(START).unwrap();
    assert!(commit.sync);
    assert!(commit.changes.iter().any(|c| matches!(c, Change::Arrival(a) if a.pdu == message)));
    assert_eq!(dispatcher.poll_output(), Some(Output::Task(Task::WakeLock(true))));
    assert_eq!(dispatcher.poll_output(), None);

    dispatcher.stored(START, Stored::Yes);
    assert!(matches!(dispatcher.poll_output(), Some(Output::Radio(SIM_1, _, ACK))));
    let Some(Output::Task(Task::HandOver(received))) = dispatcher.poll_output() else { panic!() };
    assert_eq!((received.from.as_str(), received.timestamp), (FRIEND, date(5)));
    assert_eq!((received.pdus, received.body), (vec![message], Body::Text("hello".into())));
}

#[test]
fn a_broken_pdu_is_refused_and_does_not_block_the_next() {
    let mut phone = Phone::new();
    for broken in [None, Some(vec![]), Some(vec![0, 4, 11])] {
        phone.indicate(SIM_1, Unsolicited::NewSms(broken));
    }
    phone.receive(&plain(FRIEND, 0, "next"));
    assert_eq!(phone.acks, [nack(0xFF), nack(0xFF), nack(0xFF), ACK]);
    assert_eq!(phone.texts(), ["next"]);
    assert!(phone
        .tasks
        .contains(&Task::Rejected(Sim::standalone(SIM_1), InboundResult::GenericError)));
}

#[test]
fn repeats_are_acknowledged_and_dropped_but_the_same_words_anew_are_not() {
    let mut phone = Phone::new();
    for message in [plain(FRIEND, 0, "ok"), to_port(5000, b"data")] {
        phone.receive(&message);
        phone.receive(&Deliver { more_messages: !message.more_messages, ..message.clone() });
        assert_eq!(phone.received().len(), 1);
    }
    phone.receive(&plain(FRIEND, 1, "ok"));
    phone.indicate(SIM_2, Unsolicited::NewSms(Some(pdu(plain(FRIEND, 0, "ok").encode()))));
    assert_eq!((phone.texts().len(), phone.acks), (2, vec![ACK; 6]));
}

#[test]
fn the_memory_of_repeats_is_bounded_in_count_and_age() {
    let mut phone = Phone::with_limits(|limits| limits.remembered_parts = 10);
    (0..50).for_each(|second| phone.receive(&plain(FRIEND, second, "a")));
    assert_eq!((phone.disk.seen.len(), phone.disk.arrivals.len()), (10, 0));
    phone.wait(7 * 24 * 3600);
    phone.receive(&plain(FRIEND, 50, "a"));
    assert_eq!(phone.disk.seen.len(), 1);
}

#[test]
fn ports_classes_and_replace_types_reach_the_platform() {
    let mut phone = Phone::new();
    phone.receive(&to_port(5000, b"data"));
    phone.receive(&to_port(2948, b"push"));
    phone.receive(&in_class(Class::Flash, "flash"));
    phone.receive(&Deliver { pid: Pid(0x43), ..plain(FRIEND, 0, "new") });
    let seen: Vec<_> = phone.received().into_iter().map(|m| (m.body, m.class, m.replace)).collect();
    let expected = [
        (Body::Data { port: Some(5000), bytes: b"data".to_vec() }, None, None),
        (Body::WapPush(b"push".to_vec()), None, None),
        (Body::Text("flash".into()), Some(0), None),
        (Body::Text("new".into()), None, Some(3)),
    ];
    assert_eq!(seen, expected);
}

#[test]
fn type_0_is_acknowledged_and_neither_stored_nor_shown() {
    let mut phone = Phone::new();
    phone.platform_answers = false;
    phone.receive(&Deliver { pid: Pid::TYPE_ZERO, ..plain(FRIEND, 0, "ping") });
    assert_eq!(phone.received()[0].body, Body::TypeZero);
    assert_eq!((phone.acks, phone.disk.arrivals.len()), (vec![ACK], 0));
}

#[test]
fn message_waiting_comes_by_dcs_header_and_cphs() {
    let by_dcs = |dcs| {
        let message = plain(FRIEND, 0, "call");
        Deliver { user_data: message.user_data.with_dcs(Dcs(dcs)).unwrap(), ..message }
    };
    let header = Header {
        voicemail: Some(Voicemail { count: Some(3), discard: false }),
        ..Header::default()
    };
    let by_header = deliver(FRIEND, 0, UserData::text(&header, &"call".into()).unwrap());
    // An alphanumeric address whose first octet says "set line 1", and a text of one space.
    let by_cphs = ismsd::pdu::hex::decode("04 04D01100 00 00 72105180000000 01 20").unwrap();

    let mut phone = Phone::new();
    for message in [by_dcs(0xC8), by_dcs(0xD0), by_header, Deliver::decode(&by_cphs).unwrap()] {
        phone.receive(&message);
    }
    let seen: Vec<_> = phone.received().into_iter().map(|m| (m.voicemail, m.body)).collect();
    let (text, only) = (Body::Text("call".into()), Body::VoicemailOnly);
    assert_eq!(
        seen,
        [(Some(-1), only.clone()), (Some(0), text.clone()), (Some(3), text), (Some(-1), only)]
    );
}

#[test]
fn a_stuck_receiver_holds_up_no_other_and_a_failure_is_offered_again() {
    let mut phone = Phone::new();
    phone.platform_answers = false;
    phone.receive(&plain(FRIEND, 0, "stuck"));
    phone.receive(&plain(FRIEND, 1, "failed"));
    let offered = phone.received();
    assert_eq!(offered.len(), 2);
    for pause in [5, 10, 20, 40, 80, 160, 300, 300] {
        phone.tell(Event::HandOverFailed(offered[1].id));
        phone.wait(pause - 1);
        assert_eq!(phone.received(), []);
        phone.wait(1);
        assert_eq!(phone.received(), offered[1..]);
    }
}

#[test]
fn a_data_download_is_acknowledged_with_the_cards_answer() {
    let cases = [
        (RadioError::SUCCESS, card_says(0x90, 0, &[]), ACK),
        (RadioError::SUCCESS, card_says(0x91, 0x20, &[]), ACK),
        (RadioError::SUCCESS, card_says(0x93, 0, &[1]), nack(0xD4)),
        (RadioError::SUCCESS, card_says(0x6F, 0, &[]), nack(0xD5)),
        (RadioError::GENERIC_FAILURE, None, nack(0xD5)),
    ];
    for (error, reply, ack) in cases {
        let mut phone = Phone::new();
        phone.receive(&download());
        // Its acknowledgement names no message, so the next one's must wait behind it.
        phone.receive(&plain(FRIEND, 0, "next"));
        assert_eq!(phone.acks, []);
        let request = phone.answer(error, reply);
        assert!(
            matches!(request, Request::StkSendEnvelopeWithStatus(envelope) if envelope[0] == 0xD1)
        );
        assert_eq!((phone.texts(), phone.acks), (vec!["next".into()], vec![ack, ACK]));
    }
}

#[test]
fn the_cards_response_goes_back_in_a_report_if_the_modem_can() {
    let mut phone = Phone::new();
    let message =
        Deliver { user_data: to_port(1, b"x").user_data.with_class(Class::Sim), ..download() };
    phone.receive(&message);
    phone.answer(RadioError::SUCCESS, card_says(0x6F, 0, &[0xAB]));
    let tpdu = vec![0x00, 0xD5, 0x07, 0x7F, 0x16, 1, 0xAB];
    let request = phone.fail(RadioError::REQUEST_NOT_SUPPORTED);
    assert_eq!(request, Request::AcknowledgeWithPdu { success: false, tpdu });
    assert_eq!(phone.acks, [nack(0xD5)]);
}

#[test]
fn a_card_without_the_download_service_gets_the_message_written_to_it() {
    for (error, ack) in [(RadioError::SUCCESS, ACK), (RadioError::SIM_FULL, nack(0xFF))] {
        let mut phone = Phone::new();
        phone.receive(&download());
        phone.fail(RadioError::REQUEST_NOT_SUPPORTED);
        let Request::WriteSmsToSim(ril::SimStatus::Unread, written) = phone.fail(error) else {
            panic!()
        };
        assert_eq!((written.tpdu, phone.acks), (download().encode(), vec![ack]));
    }
}

#[test]
fn an_acknowledgement_owed_to_one_connection_is_not_given_to_the_next() {
    let mut phone = Phone::new();
    phone.receive(&download());
    phone.hang_up(SIM_1);
    phone.connect(SIM_1);
    phone.receive(&plain(FRIEND, 0, "next"));
    assert_eq!(phone.acks, [ACK]);
}

#[test]
fn a_message_on_the_sim_is_read_when_it_can_be_and_needs_no_acknowledgement() {
    let mut phone = Phone::new();
    phone.tell(Event::StorageFull(true));
    phone.indicate(SIM_1, Unsolicited::NewSmsOnSim(3));
    phone.wait(60);
    assert!(phone.requests.is_empty());
    phone.tell(Event::StorageFull(false));
    phone.fail(RadioError::SIM_BUSY);
    phone.wait(10);
    let record =
        SimRecord { status: SimStatus::Unread, pdu: pdu(in_class(Class::Sim, "kept").encode()) };
    let read = phone.answer(RadioError::SUCCESS, card_says(0x90, 0, &record.encode().unwrap()));
    assert!(
        matches!(read, Request::SimIo(io) if (io.command, io.file, io.p1) == (0xB2, 0x6F3C, 3))
    );
    assert_eq!((phone.texts(), phone.acks.len()), (vec!["kept".into()], 0));

    phone.indicate(SIM_1, Unsolicited::SimSmsStorageFull);
    assert!(phone.tasks.contains(&Task::SimFull(Sim::standalone(SIM_1))));
}

#[test]
fn only_class_1_may_be_injected() {
    let mut phone = Phone::new();
    let pdus = [in_class(Class::Phone, "in"), plain(FRIEND, 0, "out"), download()];
    for pdu in pdus.iter().map(|message| pdu(message.encode())).chain([vec![1]]) {
        phone.input(Input::Inject(Ticket(1), Sim::standalone(SIM_1), Format::Gsm, pdu));
    }
    use InboundResult::{GenericError, Handled};
    let expected = [Handled, GenericError, GenericError, GenericError];
    assert_eq!(phone.answers, expected.map(|result| Output::Injected(Ticket(1), result)));
    assert_eq!((phone.texts(), phone.acks.len()), (vec!["in".into()], 0));
}
