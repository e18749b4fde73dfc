//! `smsctl inbox`, and what the standalone platform does with each kind of message.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use ismsd::pdu::hex;
use ismsd::service::binder::Parcel;
use ismsd::service::isms::Method;
use nix::sys::signal::Signal;
use serde_json::{json, Value};

use crate::support::{eventually, next, Phone, Process, Running, FRIEND};

/// An SMS-DELIVER in UCS-2 from [`FRIEND`], at 12:34:56 on 2 January 2025 in India.
pub fn deliver(pid: u8, dcs: u8, header: &[u8], text: &str) -> Vec<u8> {
    let data: Vec<u8> =
        header.iter().copied().chain(text.encode_utf16().flat_map(u16::to_be_bytes)).collect();
    let first = if header.is_empty() { 0x04 } else { 0x44 };
    let sender = [0x0B, 0x91, 0x51, 0x55, 0x55, 0x05, 0x01, 0xF0];
    let time = [0x52, 0x10, 0x20, 0x21, 0x43, 0x65, 0x22];
    [&[0, first][..], &sender, &[pid, dcs], &time, &[data.len() as u8], &data].concat()
}

fn receive(phone: &Phone, pid: u8, dcs: u8, header: &[u8], text: &str) {
    phone.tell_modem(&format!("pdu {}", hex::encode(&deliver(pid, dcs, header, text))));
    phone.settle();
}

fn texts(phone: &Phone) -> Vec<String> {
    phone.client().inbox().unwrap().into_iter().filter_map(|message| message.text).collect()
}

#[test]
fn messages_are_kept_in_order_across_a_crash_until_they_are_deleted() {
    let mut phone = Phone::start();
    ["one", "a secret", "three"].iter().for_each(|text| receive(&phone, 0, 0x08, &[], text));
    phone.stop_daemon(Signal::SIGKILL);
    phone.start_daemon();
    let first = json!({"id": 1, "from": FRIEND, "sim": 1, "timestamp": "2025-01-02T12:34:56+05:30", "parts": 1, "class": null, "text": "one"});
    assert_eq!(phone.run(&["inbox", "--json"]).ok().json()[0], first);
    assert_eq!(phone.run(&["inbox", "--json", "--after", "2"]).ok().json()[0]["text"], "three");

    phone.run(&["inbox", "--delete", "2,9"]).ended(1, "no message 9");
    assert_eq!(texts(&phone), ["one", "three"]);
    for file in fs::read_dir(phone.path("state")).unwrap() {
        let bytes = fs::read(file.unwrap().path()).unwrap();
        assert!(!String::from_utf8_lossy(&bytes).contains("a secret"));
    }
    phone.run(&["inbox", "--clear"]).ok();
    assert_eq!(phone.run(&["inbox"]).ok().out, "");
}

#[test]
fn a_follower_sees_old_new_and_class_0_and_notices_the_daemon_go() {
    let mut phone = Phone::start();
    receive(&phone, 0, 0x08, &[], "old");
    let follower = Running::start(phone.smsctl(&["inbox", "--follow", "--json"]));
    let shown = || serde_json::from_str::<Value>(&next(&follower.out)).unwrap();
    assert_eq!(shown()["text"], "old");
    receive(&phone, 0, 0x18, &[], "flash");
    let flash = shown();
    assert_eq!((&flash["text"], &flash["class"]), (&json!("flash"), &json!(0)));
    receive(&phone, 0, 0x08, &[], "new");
    assert_eq!(shown()["text"], "new");
    assert_eq!(texts(&phone), ["old", "new"]);
    phone.stop_daemon(Signal::SIGTERM);
    assert_eq!(follower.finish().ended(1, "ismsd has gone").out, "");
}

#[test]
fn a_class_0_text_that_no_follower_can_show_is_kept() {
    let phone = Phone::start();
    receive(&phone, 0, 0x18, &[], "nobody follows");
    assert_eq!(phone.run(&["inbox", "--json"]).ok().json()[0]["class"], 0);

    // As in `smsctl inbox --follow | head -1`.
    let mut follow = phone.smsctl(&["inbox", "--follow", "--json"]);
    let mut follower = Process(follow.stdout(Stdio::piped()).spawn().unwrap());
    BufReader::new(follower.0.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    receive(&phone, 0, 0x18, &[], "nobody reads");
    assert_eq!(texts(&phone), ["nobody follows", "nobody reads"]);
}

#[test]
fn deleting_reports_in_json_and_takes_a_socket() {
    let phone = Phone::start();
    ["one", "two", "three"].iter().for_each(|text| receive(&phone, 0, 0x08, &[], text));
    let deleted = phone.run(&["inbox", "--delete", "2,9", "--json"]).ended(1, "no message 9");
    assert_eq!(deleted.json(), [json!({"deleted": 1, "not_found": [9]})]);
    phone.run(&["inbox", "--clear", "--after", "1"]).ended(2, "cannot be used with");
    let cleared = phone.run(&["inbox", "--clear", "--json", "--socket", "isms"]).ok();
    assert_eq!(cleared.json(), [json!({"deleted": 2, "not_found": []})]);
}

#[test]
fn replace_types_replace_and_type_0_and_voicemail_notices_are_not_shown() {
    let phone = Phone::start();
    receive(&phone, 0x41, 0x08, &[], "balance 10");
    receive(&phone, 0x40, 0x08, &[], "silent");
    receive(&phone, 0x41, 0x08, &[], "balance 7");
    // A special message indication (TS 23.040 9.2.3.24.2) for three voicemails, to be discarded.
    receive(&phone, 0, 0x08, &[4, 0x01, 2, 0x00, 3], "");
    assert_eq!(texts(&phone), ["balance 7"]);
    for name in ["state/standalone.db", "state/standalone.db-wal"] {
        assert!(
            !String::from_utf8_lossy(&fs::read(phone.path(name)).unwrap()).contains("balance 10")
        );
    }
    assert_eq!(phone.run(&["status", "--json"]).ok().json()[0]["sims"][0]["voicemail"], 3);
    assert!(phone.run(&["status"]).ok().out.contains("Voicemail is waiting on SIM 1: 3"));
}

#[test]
fn a_senders_control_characters_never_reach_the_terminal() {
    let (phone, text) = (Phone::start(), "a\x1b[2J\u{9b}\u{202e}\x07\n#9  forged\rb");
    receive(&phone, 0, 0x08, &[], text);
    let (plain, json) = (phone.run(&["inbox"]).ok(), phone.run(&["inbox", "--json"]).ok());
    assert!(
        plain.out.ends_with("\n    a\\u{1b}[2J\\u{9b}\\u{202e}\\u{7}\n    #9  forged\\rb\n"),
        "{plain:?}"
    );
    assert!(json.out.trim_end().chars().all(|c| c.is_ascii() && !c.is_control()), "{json:?}");
    assert_eq!(json.json()[0]["text"], text);
}

#[test]
fn an_mms_notification_is_readable_and_its_size_can_be_asked_for() {
    let (phone, url) = (Phone::start(), "http://mms.example/m/1");
    phone.tell_modem(&format!("mms {FRIEND} {url}"));
    phone.settle();
    let shown = phone.run(&["inbox"]).ok().out;
    assert!(
        shown.contains("MMS notification") && shown.contains(&format!("Location: {url}")),
        "{shown}"
    );
    let message = &phone.run(&["inbox", "--json"]).ok().json()[0];
    assert_eq!((&message["port"], &message["mms"]["from"]), (&json!(2948), &json!(FRIEND)));
    let data = Parcel::new().with(|data| data.str(url));
    let size = phone.client().call(Method::GetWapMessageSize, &data, |reply| reply.i64());
    assert_eq!(message["mms"]["size"], size.unwrap());
}

#[test]
fn an_incomplete_message_is_marked() {
    let phone = Phone::with(1, &["--reassembly-lifetime=0.1"]);
    receive(&phone, 0, 0x08, &[5, 0x00, 3, 9, 3, 2], "middle");
    let message = eventually("it is given up on", || phone.client().inbox().unwrap().pop());
    assert_eq!((message.incomplete, message.missing, message.parts), (true, vec![1, 3], 3));
    let shown = phone.run(&["inbox"]).ok().out;
    assert!(shown.contains("INCOMPLETE: parts 1, 3 of 3 never came") && shown.contains("middle"));
}

#[test]
fn an_inbox_of_several_pages_is_shown_whole() {
    let phone = Phone::start();
    (0..300).for_each(|n| phone.tell_modem(&format!("deliver {FRIEND} number {n}")));
    phone.settle();
    let shown: Vec<_> =
        phone.run(&["inbox", "--json"]).ok().json().iter().map(|m| m["text"].clone()).collect();
    assert_eq!(shown, (0..300).map(|n| format!("number {n}")).collect::<Vec<_>>());
}
