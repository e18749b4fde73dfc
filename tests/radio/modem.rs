//! The simulated modem, through the real client.

use std::collections::VecDeque;
use std::os::unix::net::UnixListener;
use std::time::Instant;

use ismsd::pdu::cdma::{self, Incoming};
use ismsd::pdu::wap::{MmsNotification, Push};
use ismsd::pdu::{
    compose, join, DecodedBody, Delivery, Format, Number, SubmitContent, SubmitOptions, SubmitPdu,
};
use ismsd::ril::{
    Connection, Event, Family, GsmMessage, ImsMessage, RadioError, RadioState, Reply, Request,
    Serial, SimIo, SimIoResult, SimStatus, SmsResult, Unsolicited,
};
use ismsd::simulator::{ClientEvent, Config, Modem, OWN_NUMBER};
use tempfile::TempDir;

use crate::support::{bytes, next_event, send_sms, PATIENCE};

/// "hello" to +15551234567 and to +15555550123, asking for a status report.
const TO_SELF: &str = "21 00 0B915155214365F7 00 00 05E8329BFD06";
const TO_OTHER: &str = "21 00 0B915155550521F3 00 00 05E8329BFD06";
const SUCCESS: RadioError = RadioError::SUCCESS;

struct Phone {
    client: Connection,
    modem: Modem,
    heard: VecDeque<Unsolicited>,
    serial: i32,
    _dir: TempDir,
}

impl Phone {
    fn new(setup: &[&str]) -> Self {
        Self::of_version(12, setup)
    }

    fn of_version(version: i32, setup: &[&str]) -> Self {
        let dir = tempfile::tempdir().unwrap();
        let setup = setup.iter().map(|line| line.parse().unwrap()).collect();
        let modem =
            Modem::start(dir.path().join("rild"), Config { version, sim_records: 2, setup });
        let modem = modem.unwrap();
        let mut client = Connection::dial(modem.path());
        assert_eq!(next_event(&mut client), Event::Connected { version });
        Self { client, modem, heard: VecDeque::new(), serial: 0, _dir: dir }
    }

    fn tell(&self, line: &str) {
        self.modem.apply(line.parse().unwrap()).unwrap();
    }

    fn post(&mut self, request: &Request) -> Serial {
        self.serial += 1;
        self.client.send(Serial(self.serial), request).unwrap();
        Serial(self.serial)
    }

    /// Asks, and expects the next reply to be the answer.
    fn ask(&mut self, request: Request) -> (RadioError, Option<Reply>) {
        let asked = self.post(&request);
        loop {
            match next_event(&mut self.client) {
                Event::Unsolicited(indication) => self.heard.push_back(indication),
                Event::Reply { serial, error, reply } if serial == asked => return (error, reply),
                other => panic!("{other:?}"),
            }
        }
    }

    fn send(&mut self, tpdu: &str) -> RadioError {
        self.ask(send_sms(&bytes(tpdu))).0
    }

    /// All that the modem has said so far. The first round trip lets it act on any command.
    fn indications(&mut self) -> Vec<Unsolicited> {
        self.ask(Request::GetSmscAddress);
        self.ask(Request::GetSmscAddress);
        self.heard.drain(..).collect()
    }

    /// The 3GPP message or report now on offer. There is never more than one.
    fn offer(&mut self) -> Option<Vec<u8>> {
        let mut pdus = self.indications().into_iter().filter_map(|indication| match indication {
            Unsolicited::NewSms(pdu) | Unsolicited::NewSmsStatusReport(pdu) => pdu,
            _ => None,
        });
        let offer = pdus.next();
        assert_eq!(pdus.next(), None);
        offer
    }

    fn ack(&mut self, cause: u8) -> RadioError {
        self.ask(Request::SmsAcknowledge { success: cause == 0, cause }).0
    }

    fn take_all(&mut self) -> Vec<Vec<u8>> {
        std::iter::from_fn(|| self.offer().inspect(|_| assert_eq!(self.ack(0), SUCCESS))).collect()
    }

    fn reconnect(&mut self) {
        while next_event(&mut self.client) != Event::Disconnected {}
        assert!(matches!(next_event(&mut self.client), Event::Connected { .. }));
    }
}

/// A PDU from the simulator's service centre, without that field and the time stamps.
fn timeless(pdu: &[u8], stamps: std::ops::Range<usize>) -> Vec<u8> {
    let tpdu = pdu.strip_prefix(&bytes("07915155550501F0")[..]).unwrap();
    [&tpdu[..stamps.start], &tpdu[stamps.end..]].concat()
}

#[test]
fn a_message_to_its_own_number_comes_back_and_is_reported_in_every_version() {
    for version in [3, 7, 12, 13] {
        let mut phone = Phone::of_version(version, &["delay 1"]);
        let sent = phone.ask(send_sms(&bytes(TO_SELF)));
        assert_eq!(sent, (SUCCESS, Some(Reply::Sms(SmsResult::new(1)))));
        let [message, report] = &phone.take_all()[..] else { panic!("version {version}") };
        assert_eq!(timeless(message, 11..18), bytes("24 0B915155214365F7 00 00 05E8329BFD06"));
        assert_eq!(timeless(report, 10..24), bytes("06 01 0B915155214365F7 00"));
        let released =
            phone.modem.seen().contains(&ClientEvent::Request(Request::ResponseAcknowledgement));
        assert_eq!(released, version == 13);
        assert!(phone.modem.wait_until_drained(PATIENCE));
    }
}

#[test]
fn reports_say_what_they_are_told_to_and_only_when_asked_for() {
    let mut phone = Phone::new(&[]);
    for (mode, statuses) in
        [("pending", &[0x20, 0][..]), ("failed", &[0x43]), ("none", &[]), ("delivered", &[0])]
    {
        phone.tell(&format!("reports {mode}"));
        assert_eq!(phone.send(TO_OTHER), SUCCESS);
        assert!(phone.take_all().iter().map(|report| report.last().unwrap()).eq(statuses));
    }
    phone.send(&TO_OTHER.replacen("21", "01", 1));
    assert_eq!(phone.offer(), None);
}

#[test]
fn references_wrap_and_a_retry_keeps_its_own() {
    let mut phone = Phone::new(&["reports none"]);
    let mut reference = |tpdu: &str| match phone.ask(send_sms(&bytes(tpdu))) {
        (_, Some(Reply::Sms(result))) => result.reference,
        other => panic!("{other:?}"),
    };
    assert!((1..=257).all(|count| reference(TO_OTHER) == count % 256));
    assert_eq!(reference(&TO_OTHER.replacen("21 00", "25 2A", 1)), 0x2A);
}

#[test]
fn equal_texts_differ_in_their_time_stamps() {
    let mut pdus = Phone::new(&["deliver +15555550123 hi"; 5]).take_all();
    pdus.dedup();
    assert_eq!(pdus.len(), 5);
}

#[test]
fn what_is_not_taken_is_offered_again() {
    let mut phone = Phone::new(&["pdu 0004", "pdu 0008", "pdu 000C"]);
    assert_eq!(phone.offer(), Some(vec![0, 4]));
    phone.ack(0xD3);
    assert_eq!(phone.offer(), Some(vec![0, 8]));
    assert_eq!(phone.offer(), None);

    phone.tell("disconnect");
    phone.reconnect();
    assert_eq!(phone.offer(), Some(vec![0, 4]));
    phone.ack(0xD3);
    assert_eq!(phone.take_all(), [[0, 8], [0, 12]]);
    phone.ask(Request::ReportSmsMemoryStatus(true));
    assert_eq!(phone.take_all(), [[0, 4]]);
    assert_eq!(phone.ack(0), RadioError::NO_SMS_TO_ACK);
}

#[test]
fn faults_strike_the_sends_that_they_are_meant_for() {
    let mut phone = Phone::new(&["reports none", "fail 10 2 1"]);
    assert_eq!([(); 4].map(|()| phone.send(TO_OTHER).0), [0, 10, 10, 0]);
    assert_eq!(phone.send("0100"), RadioError::INVALID_SMS_FORMAT);

    phone.tell("stall 1");
    phone.post(&send_sms(&bytes(TO_SELF)));
    assert_eq!(phone.send(TO_OTHER), SUCCESS);

    phone.tell("hang-up");
    phone.post(&send_sms(&bytes(TO_SELF)));
    phone.reconnect();
    phone.tell("ok");
    assert_eq!(phone.send(TO_OTHER), SUCCESS);
    assert_eq!(phone.offer(), None);
}

#[test]
fn a_slow_send_is_overtaken() {
    let mut phone = Phone::new(&["delay 3600000"]);
    phone.post(&send_sms(&bytes(TO_SELF)));
    assert_eq!(phone.offer(), None);
}

#[test]
fn nothing_moves_without_radio_and_service() {
    for (off, on, error) in [
        ("radio off", "radio on", RadioError::RADIO_NOT_AVAILABLE),
        ("service off", "service on", RadioError::NETWORK_NOT_READY),
    ] {
        let mut phone = Phone::new(&[off, "pdu 0004"]);
        let in_service = |phone: &mut Phone| match phone.ask(Request::VoiceRegistrationState) {
            (_, Some(Reply::Registration(registration))) => registration.in_service(),
            other => panic!("{other:?}"),
        };
        assert_eq!(
            (phone.send(TO_OTHER), phone.offer(), in_service(&mut phone)),
            (error, None, false)
        );
        phone.tell(on);
        assert_eq!((phone.offer(), in_service(&mut phone)), (Some(vec![0, 4]), true));
    }
}

#[test]
fn routes_follow_the_technology_and_ims() {
    let mut phone = Phone::new(&["reports none"]);
    let message = ImsMessage::Gsm(GsmMessage { smsc: None, tpdu: bytes(TO_OTHER) });
    let over_ims = Request::ImsSendSms { retry: false, reference: 0, message };
    assert_eq!(phone.ask(over_ims.clone()).0, RadioError::NETWORK_NOT_READY);
    assert_eq!(phone.indications(), [Unsolicited::RadioStateChanged(RadioState::On)]);
    phone.tell("ims on");
    assert_eq!(phone.indications(), [Unsolicited::ImsNetworkStateChanged]);
    assert_eq!(phone.ask(over_ims).0, SUCCESS);

    phone.tell("technology cdma");
    let Unsolicited::VoiceRadioTechChanged(technology) = phone.indications()[0] else { panic!() };
    assert_eq!(technology.family(), Some(Family::Cdma));
    assert_eq!(phone.send(TO_OTHER), RadioError::MODE_NOT_SUPPORTED);
}

#[test]
fn the_sim_keeps_messages() {
    let mut phone = Phone::new(&[]);
    let card = |phone: &mut Phone, command, record| match phone
        .ask(Request::SimIo(SimIo::on_ef_sms(command, record, SimIo::ABSOLUTE, 176)))
    {
        (SUCCESS, Some(Reply::SimIo(result))) => result,
        other => panic!("{other:?}"),
    };
    let write =
        Request::WriteSmsToSim(SimStatus::Sent, GsmMessage { smsc: None, tpdu: vec![1, 2] });
    assert_eq!(phone.ask(write.clone()), (SUCCESS, Some(Reply::Index(1))));
    phone.tell("store +15555550123 one");
    phone.tell("store +15555550123 two");
    assert_eq!(
        phone.indications()[1..],
        [Unsolicited::NewSmsOnSim(2), Unsolicited::SimSmsStorageFull]
    );
    assert_eq!(phone.ask(write).0, RadioError::SIM_FULL);

    let description = card(&mut phone, SimIo::GET_RESPONSE, 0).data;
    assert_eq!(description, bytes("0000 0160 6F3C 04 00 11FF44 01 02 01 B0"));
    assert_eq!(card(&mut phone, SimIo::READ_RECORD, 1).data[..5], [5, 0, 1, 2, 0xFF]);
    assert_eq!(card(&mut phone, SimIo::READ_RECORD, 2).data[..3], [3, 7, 0x91]);
    assert!(!card(&mut phone, SimIo::READ_RECORD, 3).is_success());
    assert_eq!(phone.ask(Request::DeleteSmsOnSim(1)).0, SUCCESS);
    assert_eq!(card(&mut phone, SimIo::READ_RECORD, 1).data[..2], [0, 0xFF]);
    assert_eq!(phone.ask(Request::DeleteSmsOnSim(0)).0, RadioError::INVALID_ARGUMENTS);
}

#[test]
fn the_sim_keeps_the_smsc_and_answers_envelopes() {
    let mut phone = Phone::new(&["envelope ABCD9102"]);
    phone.ask(Request::SetSmscAddress("+15555550199".into()));
    assert_eq!(
        phone.ask(Request::GetSmscAddress).1,
        Some(Reply::SmscAddress("+15555550199".into()))
    );
    let answer = SimIoResult { sw1: 0x91, sw2: 2, data: vec![0xAB, 0xCD] };
    assert_eq!(
        phone.ask(Request::StkSendEnvelopeWithStatus(vec![0xD1])).1,
        Some(Reply::SimIo(answer))
    );
}

#[test]
fn an_mms_notification_comes_to_the_push_port() {
    let pdus = Phone::new(&["mms +15555550123 http://mms.example/1"]).take_all();
    let (header, push) = pdus[0][8 + 19..].split_at(7);
    assert_eq!(header[..5], bytes("06 05 04 0B84"));
    let notification = MmsNotification::decode(&push[Push::decode(push).unwrap().body]).unwrap();
    assert_eq!(notification.location, "http://mms.example/1");
}

#[test]
fn a_second_client_waits_for_the_first_to_leave() {
    let mut phone = Phone::new(&[]);
    let mut second = Connection::dial(phone.modem.path());
    assert_eq!(second.poll_event(Instant::now()), None);
    phone.indications();
    assert_eq!(second.poll_event(Instant::now()), None);
    drop(phone.client);
    assert_eq!(next_event(&mut second), Event::Connected { version: 12 });
}

#[test]
fn only_a_dead_socket_is_replaced() {
    let dir = tempfile::tempdir().unwrap();
    let start = |name| Modem::start(dir.path().join(name), Config::default());
    std::fs::write(dir.path().join("file"), "kept").unwrap();
    assert!(start("file").is_err());
    assert_eq!(std::fs::read(dir.path().join("file")).unwrap(), b"kept");

    let live = UnixListener::bind(dir.path().join("live")).unwrap();
    assert!(start("live").err().unwrap().to_string().contains("in use"));
    live.set_nonblocking(true).unwrap();
    assert!(live.accept().is_err(), "the listener was probed");

    nix::sys::stat::mknod(
        &dir.path().join("dead"),
        nix::sys::stat::SFlag::S_IFSOCK,
        nix::sys::stat::Mode::S_IRWXU,
        0,
    )
    .unwrap();
    drop(start("dead").unwrap());
    assert!(!dir.path().join("dead").exists());
}

#[test]
fn a_bad_command_says_what_is_wrong() {
    for (line, message) in [
        ("explode", r#""explode" is not a command"#),
        ("radio", r#"expected on, off or unavailable, found """#),
        ("fail 2 soon", r#"expected a count, found "soon""#),
        ("ok then", r#"expected no more, found "then""#),
        ("envelope 90", r#"expected hex that ends in two status words, found "90""#),
    ] {
        assert_eq!(line.parse::<ismsd::simulator::Command>().unwrap_err().to_string(), message);
    }
}

#[test]
fn cdma_messages_loop_back_are_reported_and_come_in() {
    let mut phone = Phone::new(&["technology cdma", "reports pending"]);
    let options = SubmitOptions { status_reports: &[true], ..SubmitOptions::default() };
    let own = Number::parse(OWN_NUMBER).unwrap();
    let composed =
        compose(Format::Cdma, &own, SubmitContent::Text(&["hi".into()]), &options).unwrap();
    let SubmitPdu::Cdma(mut message) = composed[0].clone() else { panic!() };
    message.set_message_id(700);
    let sent = phone.ask(Request::CdmaSendSms { message: message.into(), expect_more: true });
    assert_eq!(sent, (SUCCESS, Some(Reply::Sms(SmsResult::new(700)))));
    phone.tell(&format!("deliver +15555550123 {}", "é".repeat(200)));
    phone.tell(&format!("mms +15555550123 http://mms.example/{}", "a".repeat(100)));

    let (mut payloads, mut reports) = (Vec::new(), Vec::new());
    while let Some(Unsolicited::CdmaNewSms(Some(message))) = phone.indications().pop() {
        match cdma::Message::from(message).receive().unwrap() {
            Incoming::Segment(segment) => payloads.push(segment.payload),
            Incoming::DeliveryAck { message_id, status } => {
                reports.push((message_id, status.outcome()))
            }
            other => panic!("{other:?}"),
        }
        assert_eq!(phone.ack(0), RadioError::NO_SMS_TO_ACK);
        phone.ask(Request::CdmaSmsAcknowledge { success: true, cause: 0 });
    }
    assert_eq!(reports, [(700, Delivery::Pending), (700, Delivery::Delivered)]);
    let (texts, push) = payloads.split_at(payloads.len() - 2);
    assert_eq!(
        join(texts.iter().map(Some)),
        DecodedBody::Text(format!("hi{}", "é".repeat(200)).as_str().into())
    );
    let DecodedBody::Data(push) = join(push.iter().map(Some)) else { panic!() };
    assert!(MmsNotification::decode(&push[Push::decode(&push).unwrap().body]).is_ok());
}
