use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};

use ismsd::ril::{GsmMessage, RequestKind};

use super::*;

const PATIENCE: Duration = Duration::from_secs(60);
const ACK: Request = Request::SmsAcknowledge { success: true, cause: 0 };

fn bridge() -> (Arc<Bridge>, Receiver<BridgeEvent>) {
    let (java, heard) = mpsc::channel();
    (Bridge::new(0, move |event| _ = java.send(event)), heard)
}

/// The daemon's end, after the greeting.
struct Daemon(UnixStream);

impl Daemon {
    fn connect(bridge: &Arc<Bridge>) -> Self {
        let mut daemon = Self(bridge.connect().unwrap().unwrap());
        daemon.0.set_read_timeout(Some(PATIENCE)).unwrap();
        assert_eq!([daemon.hear(), daemon.hear()], server::greeting(RIL_VERSION, RadioState::Off));
        daemon
    }

    fn ask(&mut self, serial: i32, request: &Request) {
        self.0.write_all(&request.encode(Serial(serial)).unwrap()).unwrap();
    }

    fn hear(&mut self) -> Response {
        let mut length = [0; 4];
        self.0.read_exact(&mut length).unwrap();
        let mut body = vec![0; u32::from_be_bytes(length) as usize];
        self.0.read_exact(&mut body).unwrap();
        Response::decode(&body, |_| Some(RequestKind::SendSms)).unwrap()
    }
}

fn arrival(id: i64, pdu: Vec<u8>) -> Arrival {
    Arrival { id, format: "3gpp".into(), pdu: Some(pdu), report: false }
}

fn new_sms(pdu: Option<Vec<u8>>) -> Response {
    Response::Unsolicited(Unsolicited::NewSms(pdu))
}

fn bare_reply(serial: i32, error: RadioError) -> Response {
    Response::Reply { serial: Serial(serial), error, reply: None }
}

fn relayed(java: &Receiver<BridgeEvent>) -> (i64, Relayed) {
    match java.recv_timeout(PATIENCE).unwrap() {
        BridgeEvent::Request { ticket, request } => (ticket, request),
        other => panic!("Java heard {other:?}"),
    }
}

#[test]
fn a_message_is_given_again_until_acknowledged_and_the_next_waits() {
    let (bridge, java) = bridge();
    bridge.arrive(arrival(1, vec![1]));
    bridge.arrive(arrival(2, vec![2]));
    assert_eq!(Daemon::connect(&bridge).hear(), new_sms(Some(vec![1])));
    assert_eq!(java.recv_timeout(PATIENCE), Ok(BridgeEvent::HungUp));

    let mut daemon = Daemon::connect(&bridge);
    assert_eq!(daemon.hear(), new_sms(Some(vec![1])));
    daemon.ask(5, &ACK);
    assert_eq!(daemon.hear(), bare_reply(5, RadioError::SUCCESS));
    assert_eq!(daemon.hear(), new_sms(Some(vec![2])));
    let ack = Acknowledgement { arrival: 1, success: true, cause: 0, pdu: None };
    assert_eq!(relayed(&java).1, Relayed::Acknowledge(ack));
}

#[test]
fn an_ack_of_nothing_reaches_no_modem() {
    let (bridge, java) = bridge();
    let mut daemon = Daemon::connect(&bridge);
    daemon.ask(5, &ACK);
    assert_eq!(daemon.hear(), bare_reply(5, RadioError::NO_SMS_TO_ACK));
    assert!(java.try_recv().is_err());
}

#[test]
fn a_pdu_too_long_for_the_protocol_goes_as_unreadable() {
    let (bridge, _java) = bridge();
    bridge.arrive(arrival(1, vec![0; 5000]));
    assert_eq!(Daemon::connect(&bridge).hear(), new_sms(None));
}

#[test]
fn an_answer_for_a_dead_daemon_is_not_taken_for_its_successors() {
    let send =
        Request::SendSms { message: GsmMessage { smsc: None, tpdu: vec![1] }, expect_more: false };
    let (bridge, java) = bridge();
    let mut first = Daemon::connect(&bridge);
    first.ask(1, &send);
    let (stale, _) = relayed(&java);
    bridge.hang_up();

    let mut second = Daemon::connect(&bridge);
    second.ask(1, &send);
    let (ticket, _) = relayed(&java);
    bridge.reply(RadioReply { ticket: stale, ..RadioReply::default() });
    bridge.reply(RadioReply { ticket, error: RadioError::NETWORK_ERR.0, ..RadioReply::default() });
    assert_eq!(second.hear(), bare_reply(1, RadioError::NETWORK_ERR));
}
