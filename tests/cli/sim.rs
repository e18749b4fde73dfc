//! `smsctl sim`.

use ismsd::pdu::cdma::Layout;
use ismsd::pdu::{self, hex, Format, Number, SubmitContent, SubmitOptions, SubmitPdu};
use ismsd::ril::Request;
use ismsd::service::binder::Parcel;
use ismsd::service::isms::Method;
use ismsd::simulator::ClientEvent;
use serde_json::json;

use crate::inbox::deliver;
use crate::support::{Phone, FRIEND};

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

    let capacity = ismsd::simulator::Config::default().sim_records;
    assert_eq!(phone.run(&["sim", "capacity"]).ok().out, format!("{capacity}\n"));
    phone.run(&["sim", "delete", "255"]).ended(1, &format!("has records 1 to {capacity}"));
    phone.run(&["sim", "write", "07 91"]).ended(2, "no TPDU");
    phone.run(&["sim", "write", &"00".repeat(176)]).ended(1, "too long for a record");
}

#[test]
fn on_cdma_the_ruim_is_used() {
    let phone = Phone::start();
    phone.tell_modem("technology cdma");
    phone.await_status("it is on CDMA", |status| status["sims"][0]["format"] == "3gpp2");
    let (to, text) = (Number::parse(FRIEND).unwrap(), ["kept".into()]);
    let parts =
        pdu::compose(Format::Cdma, &to, SubmitContent::Text(&text), &SubmitOptions::default());
    let [SubmitPdu::Cdma(message)] = &parts.unwrap()[..] else { panic!("not one CDMA part") };
    // As SmsManager.copyMessageToIcc does: read, with no service centre.
    let submit = message.encode(Layout::AndroidSubmit).unwrap();
    let call =
        Parcel::new().with(|call| call.i32(1).string(None).i32(1).bytes(Some(&submit)).bytes(None));
    assert_eq!(
        phone.client().call(Method::CopyMessageToSim, &call, |reply| reply.bool()),
        Ok(true)
    );

    let listed = phone.run(&["sim", "list", "--json"]).ok().json();
    let pdu = listed[0]["pdu"].as_str().unwrap();
    let decoded = phone.run(&["decode", "--json", "--format=3gpp2", "--layout=ruim_record", pdu]);
    assert_eq!(decoded.ok().json()[0]["text"], "kept");
    phone.run(&["sim", "delete", "1"]).ok();
    assert!(phone.modems[0]
        .seen()
        .contains(&ClientEvent::Request(Request::CdmaDeleteSmsOnRuim(1))));
    assert_eq!(phone.run(&["sim", "list"]).ok().out, "");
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
