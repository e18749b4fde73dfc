//! The client against a hand-driven rild. A write to a Unix socket is readable at once, and time
//! is an argument, so nothing here waits.

use std::io::{ErrorKind, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::time::{Duration, Instant};

use ismsd::ril::{
    server, CdmaMessage, Client, Connection, Event, RadioError, RadioState, Request, RequestKind,
    Response, SendError, Serial, Unsolicited,
};
use nix::sys::socket::{self, Backlog};

use crate::frames::frame;
use crate::support::{bytes, next_event, send_sms};

const RADIO_ON: Event = Event::Unsolicited(Unsolicited::RadioStateChanged(RadioState::On));

struct Link {
    client: Connection,
    rild: UnixStream,
}

impl Link {
    fn new() -> Self {
        let (ours, rild) = UnixStream::pair().unwrap();
        rild.set_nonblocking(true).unwrap();
        Self { client: Connection::adopt(ours).unwrap(), rild }
    }

    fn greeted(version: i32) -> Self {
        let mut link = Self::new();
        greet(&link.rild, version);
        assert_eq!(link.events(), [Event::Connected { version }, RADIO_ON]);
        link
    }

    /// Writes the recorded frames of these names, and gives what the client makes of them.
    fn say(&mut self, names: &[&str]) -> Vec<Event> {
        names.iter().for_each(|name| self.rild.write_all(&frame(name)).unwrap());
        self.events()
    }

    fn events(&mut self) -> Vec<Event> {
        std::iter::from_fn(|| self.client.poll_event(Instant::now())).collect()
    }

    fn heard(&mut self) -> Vec<(Serial, RequestKind)> {
        std::iter::from_fn(|| server::read_request(&self.rild).ok())
            .map(|request| request.map(|(serial, request)| (serial, request.kind())).unwrap())
            .collect()
    }

    fn send(&mut self, serial: i32) {
        self.client.send(Serial(serial), &send_sms(&[1])).unwrap();
    }
}

fn greet(rild: &UnixStream, version: i32) {
    for response in server::greeting(version, RadioState::On) {
        server::write_response(rild, &response).unwrap();
    }
}

fn answered(events: &[Event]) -> Vec<i32> {
    let serial = |event: &Event| match event {
        Event::Reply { serial, .. } => serial.0,
        other => panic!("{other:?}"),
    };
    events.iter().map(serial).collect()
}

#[test]
fn every_release_is_greeted_once() {
    for (prefix, version) in [("", 12), ("v13.", 13), ("cm-13.0.", 11), ("jellybean.", 7)] {
        let greeting =
            ["ril_connected", "radio_state"].map(|name| format!("{prefix}greeting.{name}"));
        let mut link = Link::new();
        assert_eq!(
            link.say(&[&greeting[0], &greeting[1]]),
            [Event::Connected { version }, RADIO_ON]
        );
        assert_eq!(link.say(&[&greeting[0]]), []);
    }
    let events = Link::new().say(&["gingerbread.greeting.radio_state"]);
    assert_eq!(events, [Event::Connected { version: 3 }, RADIO_ON]);
}

#[test]
fn nothing_is_written_or_reported_before_the_greeting() {
    let mut link = Link::new();
    assert_eq!(link.client.send(Serial(1), &send_sms(&[1])), Err(SendError::NotConnected));
    assert_eq!(link.say(&["v13.unsol.new_sms"]), []);
    assert_eq!(link.heard(), []);
    let events = link.say(&["v13.greeting.ril_connected"]);
    assert!(matches!(
        events[..],
        [Event::Connected { version: 13 }, Event::Unsolicited(Unsolicited::NewSms(Some(_)))]
    ));
}

#[test]
fn a_radio_state_that_overtakes_the_greeting_does_not_fix_the_version() {
    let mut link = Link::new();
    link.say(&["greeting.radio_state"]);
    link.say(&["greeting.ril_connected"]);
    assert_eq!(link.client.version(), Some(12));
}

#[test]
fn wake_locks_are_released_for_types_3_and_4_only() {
    let release = (Serial(0), RequestKind::ResponseAcknowledgement);
    let mut link = Link::greeted(13);
    link.send(3);
    assert_eq!(link.say(&["v13.send_sms.async.solicited_ack"]), []);
    assert_eq!(link.heard(), [(Serial(3), RequestKind::SendSms)]);
    assert_eq!(answered(&link.say(&["v13.send_sms.async.response_ack_exp"])), [3]);
    assert_eq!(link.heard(), [release]);

    // An indication that we skip holds the lock all the same.
    link.rild.write_all(&bytes("00000008 04000000 F1030000")).unwrap();
    assert_eq!(link.say(&["unsol.new_sms"]).len(), 1);
    assert_eq!(link.heard(), [release]);
}

#[test]
fn replies_come_in_any_order_and_once() {
    let mut link = Link::greeted(12);
    (1..=3).for_each(|serial| link.send(serial));
    link.client.forget(Serial(2));
    let replies = ["empty_smsc", "null_smsc", "ok", "ok", "ack_pdu"]
        .map(|n| format!("send_sms.{n}.response"));
    assert_eq!(answered(&link.say(&replies.each_ref().map(String::as_str))), [3, 1]);
}

#[test]
fn unknown_and_malformed_frames_are_skipped() {
    let mut link = Link::greeted(12);
    let junk = "00000000  00000002 0100  00000008 09000000 00000000  00000008 01000000 E8030000";
    link.rild.write_all(&bytes(junk)).unwrap();
    let events =
        link.say(&["legacy_state.greeting.sim_status_changed", "unsol.new_sms.null_string"]);
    assert_eq!(events, [Event::Unsolicited(Unsolicited::NewSms(None))]);
}

#[test]
fn an_oversized_frame_ends_the_session() {
    let mut link = Link::greeted(12);
    link.rild.write_all(&[frame("greeting.radio_state"), bytes("00002001")].concat()).unwrap();
    assert_eq!(link.events(), [RADIO_ON, Event::Disconnected]);
    assert!(link.client.fd().is_none());
    assert_eq!(link.client.poll_timeout(Instant::now()), None);
}

#[test]
fn a_reply_written_just_before_a_hang_up_is_not_lost() {
    let mut link = Link::greeted(12);
    link.send(1);
    link.rild.write_all(&frame("send_sms.ok.response")).unwrap();
    link.rild.shutdown(std::net::Shutdown::Both).unwrap();
    link.send(2);
    let events = link.events();
    assert!(matches!(events[..], [Event::Reply { serial: Serial(1), .. }, Event::Disconnected]));
    assert_eq!(link.client.send(Serial(3), &send_sms(&[1])), Err(SendError::NotConnected));
}

#[test]
fn a_request_that_rild_no_longer_listens_for_is_withdrawn() {
    let mut link = Link::greeted(12);
    assert_eq!(link.client.send_or_withdraw(Serial(1), &send_sms(&[1])), Ok(()));
    link.rild.shutdown(std::net::Shutdown::Read).unwrap();
    let second = link.client.send_or_withdraw(Serial(2), &send_sms(&[1]));
    assert_eq!(second, Err(SendError::NotConnected));
    let events = link.say(&["send_sms.ok.response"]);
    assert!(matches!(events[..], [Event::Reply { serial: Serial(1), .. }]));
}

#[test]
fn an_old_rild_is_not_asked_what_it_would_misread() {
    let mut link = Link::greeted(8);
    link.client.send(Serial(1), &Request::ImsRegistrationState).unwrap();
    assert_eq!(link.client.poll_timeout(Instant::now()), Some(Duration::ZERO));
    let error = RadioError::REQUEST_NOT_SUPPORTED;
    assert_eq!(link.events(), [Event::Reply { serial: Serial(1), error, reply: None }]);
    assert_eq!(link.heard(), []);
}

#[test]
fn only_the_bridge_hears_request_148() {
    for (mut client, number) in [(Client::default(), 87), (Client::for_bridge(), 148)] {
        client.receive(&frame("greeting.ril_connected")).unwrap();
        let request = Request::CdmaSendSms { message: CdmaMessage::default(), expect_more: true };
        client.send(Serial(1), &request).unwrap();
        assert_eq!(client.output().unwrap()[4], number);
    }
}

#[test]
fn a_rild_that_stops_reading_neither_blocks_us_nor_gets_forgotten_requests() {
    let mut link = Link::greeted(12);
    let long = send_sms(&[0; 2000]);
    let refused = (1..).find(|&serial| link.client.send(Serial(serial), &long).is_err()).unwrap();
    assert_eq!(link.client.send(Serial(refused), &long), Err(SendError::Backlog));
    assert!(link.client.wants_write());
    link.client.forget(Serial(refused - 2));

    let mut stream = Vec::new();
    while link.client.wants_write() {
        link.events();
        assert_eq!(link.rild.read_to_end(&mut stream).unwrap_err().kind(), ErrorKind::WouldBlock);
    }
    let expected = (1..refused).filter(|&serial| serial != refused - 2);
    assert!(stream
        .into_iter()
        .eq(expected.flat_map(|serial| long.encode(Serial(serial)).unwrap())));
}

#[test]
fn a_half_written_request_is_finished_even_if_forgotten() {
    let mut client = Client::default();
    client.receive(&frame("greeting.ril_connected")).unwrap();
    client.send(Serial(1), &Request::GetSmscAddress).unwrap();
    client.advance(5);
    client.forget(Serial(1));
    assert_eq!(client.output().map(<[u8]>::len), Some(7));
}

#[test]
fn dialling_backs_off_and_starts_afresh_after_a_session() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("rild");
    let (mut client, mut now) = (Connection::dial(&path), Instant::now());
    for pause in [50, 100, 200, 400, 800, 1600, 2000, 2000].map(Duration::from_millis) {
        assert_eq!(client.poll_event(now), None);
        assert_eq!(client.poll_timeout(now), Some(pause));
        now += pause;
    }
    let listener = UnixListener::bind(&path).unwrap();
    assert_eq!(client.poll_event(now), None);
    let (rild, _) = listener.accept().unwrap();
    greet(&rild, 12);
    rild.shutdown(std::net::Shutdown::Both).unwrap();
    let events: Vec<_> = std::iter::from_fn(|| client.poll_event(now)).take(3).collect();
    assert_eq!(events, [Event::Connected { version: 12 }, RADIO_ON, Event::Disconnected]);
    assert_eq!(client.poll_timeout(now), Some(Duration::from_millis(50)));
}

#[test]
fn a_refusal_is_no_session() {
    let dir = tempfile::tempdir().unwrap();
    let listener = UnixListener::bind(dir.path().join("rild")).unwrap();
    let (mut client, now) = (Connection::dial(dir.path().join("rild")), Instant::now());
    assert_eq!(client.poll_event(now), None);
    listener.accept().unwrap().0.shutdown(std::net::Shutdown::Both).unwrap();
    assert_eq!(client.poll_event(now), None);
    assert_eq!(client.poll_timeout(now), Some(Duration::from_millis(50)));
}

#[test]
fn a_queued_connection_is_kept_and_a_full_backlog_does_not_block() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("rild");
    let listener = UnixListener::bind(&path).unwrap();
    socket::listen(&listener, Backlog::new(0).unwrap()).unwrap();
    let (mut queued, now) = (Connection::dial(&path), Instant::now());
    assert_eq!(queued.poll_event(now), None);
    let fd = queued.fd().unwrap().as_raw_fd();

    let mut turned_away = Connection::dial(&path);
    assert_eq!(turned_away.poll_event(now), None);
    assert!(turned_away.fd().is_none());

    let tomorrow = now + Duration::from_secs(86_400);
    assert_eq!((queued.poll_event(tomorrow), queued.poll_timeout(tomorrow)), (None, None));
    assert_eq!(queued.fd().unwrap().as_raw_fd(), fd);
    let greeting = Response::Unsolicited(Unsolicited::RilConnected(12));
    let (rild, _) = listener.accept().unwrap();
    server::write_response(&rild, &greeting).unwrap();
    assert_eq!(next_event(&mut queued), Event::Connected { version: 12 });
}
