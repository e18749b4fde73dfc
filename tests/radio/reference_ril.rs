//! The real daemon on a rild that behaves as Android 7's reference-ril does.

use ismsd::ril::{ImsMessage, Request};
use ismsd::simulator::{ClientEvent, Config, Modem, Vendor, OWN_NUMBER};

use crate::programs::{Phone, FRIEND};

fn start(options: &[&str]) -> Phone {
    let mut phone = Phone::stopped(1, options);
    let modem = Modem::start_as(Vendor::ReferenceRil, phone.path("rild1"), Config::default());
    phone.modems.push(modem.unwrap());
    phone.start_daemon();
    phone
}

#[test]
fn the_radio_is_switched_on_and_lte_gets_3gpp() {
    let phone = start(&[]);
    phone.run(&["send", "--report", OWN_NUMBER, "hello"]).ok();
    assert!(matches!(phone.submissions(1)[0].message, ImsMessage::Gsm(_)));
    phone.settle();
    assert_eq!(phone.run(&["inbox", "--json"]).ok().json()[0]["text"], "hello");
}

#[test]
fn the_radio_can_be_left_off() {
    let phone = start(&["--no-radio-power"]);
    phone.await_status("the radio is off", |status| status["sims"][0]["service"] == "radio off");
    assert_eq!(phone.run(&["send", "--json", FRIEND, "hello"]).ended(1, "").json()[0]["result"], 2);
    assert!(!phone.modems[0].seen().contains(&ClientEvent::Request(Request::RadioPower(true))));
}

#[test]
fn a_usims_messages_are_read() {
    let pdu = "00040B915155550501F000006221023132940005C8329BFD06";
    let phone = start(&[]);
    phone.await_status("it is in service", |status| status["sims"][0]["service"] == "in service");
    assert_eq!(phone.run(&["sim", "capacity"]).ok().out, "20\n");
    phone.run(&["sim", "write", pdu]).ok();
    assert_eq!(phone.run(&["sim", "list", "--json"]).ok().json()[0]["pdu"], pdu);
    phone.run(&["sim", "delete", "1"]).ok();
    assert_eq!(phone.run(&["sim", "list"]).ok().out, "");
}
