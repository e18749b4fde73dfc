//! `smsctl sim`.

use ismsd::pdu::hex;
use serde_json::json;

use crate::inbox::deliver;
use crate::support::Phone;

#[test]
fn messages_are_written_listed_and_deleted() {
    // The text ends in the byte that also pads a record.
    let (phone, pdu) = (Phone::with(2, &[]), hex::encode(&deliver(0, 0x08, &[], "ÿ")));
    let list = |sim| phone.run(&["sim", "list", "--json", "--sim", sim]).ok().json();
    phone.run(&["sim", "write", &pdu]).ok();
    phone.run(&["sim", "write", "--status", "unread", &pdu]).ok();
    phone.run(&["sim", "delete", "1"]).ok();
    assert_eq!(list("1"), [json!({"index": 2, "status": "unread", "pdu": pdu})]);
    assert_eq!(list("2").len(), 0);

    let capacity = ismsd::modem::Config::default().sim_records;
    assert_eq!(phone.run(&["sim", "capacity"]).ok().out, format!("{capacity}\n"));
    phone.run(&["sim", "delete", "255"]).ended(1, &format!("has records 1 to {capacity}"));
    phone.run(&["sim", "write", "07 91"]).ended(2, "no TPDU");
    phone.run(&["sim", "write", &"00".repeat(176)]).ended(1, "too long for a record");
}

#[test]
fn the_service_centre_is_set_and_read() {
    let phone = Phone::start();
    phone.run(&["sim", "smsc", "+1 555 555 0199"]).ok();
    assert_eq!(phone.run(&["sim", "smsc"]).ok().out, "+15555550199\n");
}

#[test]
fn a_missing_modem_is_named() {
    let mut phone = Phone::stopped(1, &[]);
    phone.start_daemon();
    phone.run(&["sim", "list"]).ended(1, "not connected");
}
