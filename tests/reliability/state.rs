//! What the daemon makes of the state directory that it is given.

use std::fs;

use ismsd::pdu::gsm::UserData;
use ismsd::pdu::{Header, Payload};
use nix::sys::signal::Signal;

use crate::support::{eventually, run, Phone, FRIEND};

#[test]
fn a_second_daemon_is_refused_and_the_first_goes_on() {
    let phone = Phone::start();
    run(&mut phone.ismsd()).ended(1, "another ismsd is already using state");
    phone.run(&["send", FRIEND, "still here"]).ok();
}

#[test]
fn damaged_databases_are_set_aside_and_sms_goes_on() {
    let mut phone = Phone::start();
    phone.stop_daemon(Signal::SIGTERM);
    let databases = ["state/ismsd.db", "state/standalone.db"].map(|name| phone.path(name));
    let _ = fs::remove_file(phone.path("state/standalone.db-wal"));
    databases.iter().for_each(|path| fs::write(path, "scribble".repeat(1000)).unwrap());
    phone.start_daemon();
    phone.run(&["send", ismsd::simulator::OWN_NUMBER, "hello"]).ok();
    phone.settle();
    assert_eq!(phone.run(&["inbox", "--json"]).ok().json()[0]["text"], "hello");
    for path in databases {
        assert_eq!(fs::read(path.with_extension("db.damaged-1")).unwrap().len(), 8000);
    }
    assert!(phone.log().contains("ismsd.db is damaged"), "{}", phone.log());
}

#[test]
fn a_newer_database_stops_the_daemon_with_a_clear_message() {
    let mut phone = Phone::start();
    phone.stop_daemon(Signal::SIGTERM);
    let path = phone.path("state/ismsd.db");
    rusqlite::Connection::open(&path).unwrap().execute_batch("PRAGMA user_version = 99").unwrap();
    let before = fs::read(&path).unwrap();
    run(&mut phone.ismsd()).ended(1, "format version 99, from a newer ismsd");
    assert!(fs::read(&path).unwrap() == before);
}

#[test]
fn neither_the_store_nor_the_log_keeps_a_text_that_has_been_dealt_with() {
    let phone = Phone::with(1, &["--verbose"]);
    let text = "секретный код";
    let data = UserData::ucs2(&Header::default(), &text.into()).unwrap();
    let Payload::Ucs2(incoming) = data.payload() else { panic!() };
    let outgoing: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let stored = |needle: &[u8]| {
        let files = ["state/ismsd.db", "state/ismsd.db-wal"]
            .map(|name| fs::read(phone.path(name)).unwrap());
        files.iter().any(|bytes| bytes.windows(needle.len()).any(|window| window == needle))
    };

    phone.tell_modem("stall 1");
    let _waiting = crate::support::Running::start(phone.smsctl(&["send", FRIEND, text]));
    eventually("the text is stored", || stored(&outgoing).then_some(()));
    eventually("the modem has it", || phone.submissions(1).pop());
    phone.tell_modem("disconnect");
    phone.tell_modem(&format!("deliver {FRIEND} {text}"));
    phone.settle();
    eventually("the texts are gone", || (!stored(&incoming) && !stored(&outgoing)).then_some(()));
    let log = phone.log();
    assert!(
        log.contains("outcome unknown") && !log.contains(text) && !log.contains(&FRIEND[2..]),
        "{log}"
    );
}
