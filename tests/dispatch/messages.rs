//! Messages to send, and PDUs to receive.

use ismsd::dispatch::{Content, Options, Outgoing, Terms};
use ismsd::ids::{MessageId, Sim, Slot, Uid};
use ismsd::pdu::cdma::{self, BearerData};
use ismsd::pdu::gsm::{Address, Deliver, Status, StatusReport, Submit, UserData};
use ismsd::pdu::{Concat, Header, Number, Timestamp, Width};
use ismsd::ril::{ImsMessage, Request};
use ismsd::time::Time;

pub const SIM_1: Slot = Slot(0);
pub const SIM_2: Slot = Slot(1);
pub const FRIEND: &str = "+15555550123";
pub const STRANGER: &str = "+15555550199";
pub const START: Time = Time(1_800_000_000_000_000);

/// A text from the default app on SIM 1.
pub fn text(parts: &[&str]) -> Outgoing {
    Outgoing {
        id: MessageId(0),
        sim: Sim::standalone(SIM_1),
        uid: Uid(10_100),
        package: "com.android.messaging".into(),
        destination: Number::parse(FRIEND).unwrap(),
        smsc: None,
        content: match parts {
            [only] => Content::Text((*only).into()),
            _ => Content::Parts(parts.iter().map(|&part| part.into()).collect()),
        },
        wants_report: Vec::new(),
        options: Options::default(),
        terms: Terms { default_app: true, ..Terms::default() },
    }
}

pub fn reported(parts: &[&str]) -> Outgoing {
    Outgoing { wants_report: vec![true; parts.len()], ..text(parts) }
}

pub fn from_app(uid: u32, parts: &[&str]) -> Outgoing {
    Outgoing { uid: Uid(uid), terms: Terms::default(), ..text(parts) }
}

/// The date so many seconds after the tests' clock starts.
pub fn date(seconds: i64) -> Timestamp {
    Timestamp::from_unix(START.unix_seconds() + seconds, 0)
}

pub fn deliver(from: &str, second: i64, data: UserData) -> Deliver {
    Deliver::new(Address::parse(from).unwrap(), date(second), data)
}

pub fn plain(from: &str, second: i64, text: &str) -> Deliver {
    deliver(from, second, UserData::text(&Header::default(), &text.into()).unwrap())
}

pub fn concat(reference: u16, seq: u8, total: u8) -> Header {
    let width = if reference > 255 { Width::Sixteen } else { Width::Eight };
    Header { concat: Some(Concat { reference, width, total, seq }), ..Header::default() }
}

/// Part `seq` of `total`.
pub fn part(
    from: &str,
    second: i64,
    (reference, seq, total): (u16, u8, u8),
    text: &str,
) -> Deliver {
    deliver(from, second, UserData::text(&concat(reference, seq, total), &text.into()).unwrap())
}

pub fn report(reference: u8, recipient: &str, second: i64, status: u8) -> StatusReport {
    StatusReport::new(reference, Address::parse(recipient).unwrap(), date(second), Status(status))
}

/// A TPDU behind an empty SMSC field.
pub fn pdu(tpdu: Vec<u8>) -> Vec<u8> {
    [vec![0], tpdu].concat()
}

pub fn gsm_submit(request: &Request) -> Submit {
    match request {
        Request::SendSms { message, .. }
        | Request::ImsSendSms { message: ImsMessage::Gsm(message), .. } => {
            Submit::decode(&message.tpdu).unwrap()
        }
        other => panic!("not a 3GPP send: {other:?}"),
    }
}

pub fn cdma_submit(request: &Request) -> BearerData {
    match request {
        Request::CdmaSendSms { message, .. }
        | Request::ImsSendSms { message: ImsMessage::Cdma(message), .. } => {
            cdma::Message::from(message.clone()).bearer_data().unwrap()
        }
        other => panic!("not a 3GPP2 send: {other:?}"),
    }
}

/// The text of a 3GPP send.
pub fn words(request: &Request) -> String {
    match gsm_submit(request).user_data.body() {
        ismsd::pdu::DecodedBody::Text(text) => text.to_string(),
        ismsd::pdu::DecodedBody::Data(_) => panic!("not a text"),
    }
}
