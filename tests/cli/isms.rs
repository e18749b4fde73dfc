//! What apps may give ISms, and what their intents bring back.

use ismsd::ids::SubscriptionId;
use ismsd::pdu::Text;
use ismsd::ril::ImsMessage;
use ismsd::service::binder::{Connection, Error, Exception, Parcel};
use ismsd::service::intent::{extra, Value};
use ismsd::service::isms::{ISms, Method, Payload, SendCall};

use crate::support::{Phone, Results, FRIEND};

fn parts(parts: &[&str]) -> Payload {
    Payload::Parts(Some(parts.iter().map(|part| Some(Text::from(*part))).collect()))
}

#[test]
fn whatever_cannot_be_sent_fires_every_sent_intent_with_a_reason() {
    let (phone, results) = (Phone::start(), Results::new());
    let client = phone.client();
    let refused = |change: &dyn Fn(&mut SendCall), code, said: &str| {
        let mut call = results.text(FRIEND, "Hi");
        change(&mut call);
        client.send(&call).unwrap();
        for _ in call.intents.sent.iter().flatten() {
            let firing = results.next();
            assert!(
                firing.code == code && firing.text(extra::REASON).unwrap().contains(said),
                "{firing:?}"
            );
        }
    };
    refused(&|call| call.destination = None, 1, "the destination is null");
    refused(&|call| call.destination = Some(String::new()), 3, "no digits");
    refused(&|call| call.destination = Some("555-CALL".into()), 3, "'C' (U+0043)");
    refused(&|call| call.smsc = Some("centre".into()), 19, "service centre");
    refused(&|call| call.subscription = SubscriptionId(2), 33, "no SIM 2");
    refused(&|call| call.payload = Payload::Text(None), 1, "the text is null");
    refused(&|call| call.payload = Payload::Text(Some("a".repeat(161).as_str().into())), 1, "160");
    for (payload, said) in [
        (Payload::Parts(None), "no parts"),
        (parts(&[]), "no parts"),
        (Payload::Parts(Some(vec![Some("a".into()), None])), "a part is null"),
        (parts(&["a"; 256]), "255"),
        (Payload::Data(80, None), "the data is null"),
        (Payload::Data(65_536, Some(vec![1])), "port"),
        (Payload::Data(80, Some(vec![0; 134])), "133"),
        (Payload::Stored(None), "URI"),
        (Payload::Stored(Some("content://sms/7".into())), "URI"),
    ] {
        let change = |call: &mut SendCall| {
            *call = SendCall::new(call.subscription, FRIEND, payload.clone());
            call.intents.sent = vec![results.intent()];
            if call.method == Method::SendMultipart {
                call.intents.sent.extend([None, results.intent()]);
            }
        };
        refused(&change, 1, said);
    }
    assert_eq!(phone.submissions(1), []);
}

#[test]
fn intent_lists_may_be_short_long_or_full_of_nulls() {
    let (phone, sent, delivered) = (Phone::start(), Results::new(), Results::new());
    let client = phone.client();
    let mut call = SendCall::new(SubscriptionId(1), FRIEND, parts(&["a", "b", "c"]));
    client.send(&call).unwrap();
    call.intents.sent = vec![None, sent.intent()];
    call.intents.delivery = vec![None, None, delivered.intent(), delivered.intent()];
    client.send(&call).unwrap();

    assert!(!sent.next().flag(extra::SEND_NEXT));
    assert_eq!(delivered.next().text(extra::FORMAT), Some("3gpp"));
    assert_eq!(phone.submitted_texts(), ["a", "b", "c", "a", "b", "c"]);
    let status = phone.await_status("all is sent", |status| status["counters"]["parts_sent"] == 6);
    assert_eq!(
        (&status["counters"]["reports"], &status["awaited_reports"]),
        (&1.into(), &0.into())
    );
}

#[test]
fn a_failed_last_part_carries_androids_extras() {
    let (phone, results) = (Phone::start(), Results::new());
    phone.tell_modem("fail 53 1 1");
    let mut call = SendCall::new(SubscriptionId(1), FRIEND, parts(&["a", "b"]));
    (call.intents.sent, call.options.app_message_id) =
        (vec![results.intent(), results.intent()], 77);
    let client = phone.client();
    client.send(&call).unwrap();
    let (first, last) = (results.next(), results.next());
    assert_eq!(
        (first.code, first.extras.keys().map(String::as_str).collect()),
        (-1, vec!["format", "ims"])
    );
    assert_eq!((last.code, last.flag(extra::SEND_NEXT)), (102, true));
    assert_eq!(last.extras[extra::MESSAGE_ID], Value::Long(77));
}

#[test]
fn a_lone_surrogate_reaches_the_air_unchanged() {
    let (phone, results) = (Phone::start(), Results::new());
    let mut call = results.text(FRIEND, "");
    call.payload = Payload::Text(Some(vec![0xDE00, 0x41, 0xD83D].into()));
    let client = phone.client();
    client.send(&call).unwrap();
    assert_eq!(results.next().code, -1);
    let ImsMessage::Gsm(message) = &phone.submissions(1)[0].message else { panic!("not GSM") };
    assert!(message.tpdu.ends_with(&[6, 0xDE, 0x00, 0x00, 0x41, 0xD8, 0x3D]), "{message:?}");
}

#[test]
fn malformed_and_unknown_calls_are_refused_and_the_next_is_served() {
    let phone = Phone::start();
    let connection = Connection::open(&phone.endpoint()).unwrap();
    let isms = connection.service("isms").unwrap().unwrap();
    let call = |code, data: &Parcel| isms.call::<ISms, _>(code, data, |reply| reply.i32());
    let huge_string = Parcel::new().with(|data| data.i32(1).i32(i32::MAX));
    assert_eq!(call(5, &huge_string).unwrap_err().exception(), Some(Exception::BAD_PARCELABLE));
    assert_eq!(call(44, &Parcel::new()), Err(Error::UnknownMethod));
    assert_eq!(call(20, &Parcel::new()), Ok(1));
}

#[test]
fn a_token_takes_one_text_from_the_inbox_unless_its_app_has_gone() {
    let (phone, results) = (Phone::start(), Results::new());
    let client = phone.client();
    let create = || {
        let intent = results.intent();
        let data = Parcel::new()
            .with(|d| d.i32(1).string(None).str("A:,B:").pending_intent(intent.as_ref()));
        client.call(Method::CreatePackageToken, &data, |reply| reply.string()).unwrap().unwrap()
    };
    let deliver = |text: String| {
        phone.tell_modem(&format!("deliver {FRIEND} {text}"));
        phone.settle();
        text
    };
    let token = create();
    let [wrong_prefix, taken, too_late] =
        ["C:", "B:", "A:"].map(|start| deliver(format!("{start} {token}")));
    assert_eq!(results.next().text("android.telephony.extra.SMS_MESSAGE"), Some(taken.as_str()));

    let token = create();
    drop(client);
    let orphaned = deliver(format!("A: {token}"));
    let inbox: Vec<_> =
        phone.client().inbox().unwrap().into_iter().filter_map(|m| m.text).collect();
    assert_eq!(inbox, [wrong_prefix, too_late, orphaned]);
}
