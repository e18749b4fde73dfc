//! A client generated from `aidl/` calls every method, as the daemon's user and as a stranger.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::mpsc::{self, Receiver, Sender};

use isms_generated::android::content::IIntentSender::{BnIntentSender, IIntentSender};
use isms_generated::com::android::internal::telephony::ISms::ISms;
use isms_generated::ismsd::standalone::IControl::IControl;
use isms_generated::ismsd::standalone::IListener::{BnListener, IListener};
use isms_generated::parcelables::{Bundle, Intent, PendingIntent, Uri};
use ismsd::pdu::hex;
use ismsd::ril::{ImsMessage, Request};
use ismsd::simulator::ClientEvent;
use rsbinder::{BinderResult, Client, Interface, SIBinder, Strong};

use crate::inbox::deliver;
use crate::support::{as_user, can_change_user, next, Phone, FRIEND, PATIENCE};

type Fired = (i32, BTreeMap<String, String>);

struct Callback<T>(Sender<T>);

impl<T: Send> Interface for Callback<T> {}

impl IIntentSender for Callback<Fired> {
    fn send(
        &self,
        code: i32,
        intent: Option<&Intent>,
        _: Option<&str>,
        _: Option<&SIBinder>,
        _: Option<&SIBinder>,
        _: Option<&str>,
        _: Option<&Bundle>,
    ) -> BinderResult<()> {
        let _ = self.0.send((code, intent.unwrap().0 .0.clone()));
        Ok(())
    }
}

impl Callback<String> {
    fn note(&self, what: String) -> BinderResult<()> {
        let _ = self.0.send(what);
        Ok(())
    }
}

impl IListener for Callback<String> {
    fn onInboxChanged(&self) -> BinderResult<()> {
        self.note("changed".into())
    }

    fn onFlash(&self, message: &str) -> BinderResult<()> {
        self.note(format!("flash {message}"))
    }

    fn onQuestion(&self, question: &str) -> BinderResult<()> {
        self.note(format!("question {question}"))
    }
}

/// Connects as docs/cli.md tells a client to.
fn connect(phone: &Phone) -> Client {
    let uri = format!("unix://{}?profile=android13plus", phone.path("isms").display());
    let uri: rsbinder::Uri = uri.parse().unwrap();
    Client::open_with(uri, |options, _| options.incoming_connections = Some(1)).unwrap()
}

fn intent() -> (PendingIntent, Receiver<Fired>) {
    let (sender, fired) = mpsc::channel::<Fired>();
    (PendingIntent(Some(BnIntentSender::new_binder(Callback(sender)).as_binder())), fired)
}

/// What a method returned, or the class of its exception.
fn outcome<T: Debug>(result: BinderResult<T>) -> String {
    result.map_or_else(
        |status| format!("{:?}", status.exception_code()),
        |value| format!("{value:?}"),
    )
}

/// Calls all 35 methods in the order of their codes. A send gives its result code.
fn call_everything(isms: &Strong<dyn ISms>) -> Vec<String> {
    let (intent, fired) = intent();
    let result = |called: BinderResult<()>| outcome(called.map(|()| next(&fired).0));
    let (one, list) = (Some(&intent), [None, Some(intent.clone())]);
    let (to, list) = (Some(FRIEND), Some(&list[..]));
    let (parts, pdu) = ([Some("a".into()), Some("b".into())], deliver(0, 0x19, &[], "injected"));
    let (other, uri) = (Some("uid:1"), Uri("content://sms/1".into()));
    let length = |token: Option<String>| token.unwrap().len();
    vec![
        outcome(
            isms.getAllMessagesFromIccEfForSubscriber(1, None)
                .map(|all| all.unwrap().iter().flatten().count()),
        ),
        outcome(isms.updateMessageOnIccEfForSubscriber(1, None, 1, 3, Some(&pdu))),
        outcome(isms.copyMessageToIccEfForSubscriber(1, None, 1, Some(&pdu[1..]), None)),
        result(isms.sendDataForSubscriber(1, None, None, to, None, 80, Some(b"data"), one, None)),
        result(isms.sendTextForSubscriber(1, None, None, to, None, Some("5"), one, None, true, 0)),
        result(isms.sendTextForSubscriberWithOptions(
            1,
            None,
            None,
            to,
            None,
            Some("6"),
            one,
            None,
            true,
            -1,
            true,
            60,
        )),
        result(isms.injectSmsPduForSubscriber(1, Some(&pdu), Some("3gpp"), one)),
        result(isms.sendMultipartTextForSubscriber(
            1,
            None,
            None,
            to,
            None,
            Some(&parts),
            list,
            None,
            true,
            0,
        )),
        result(isms.sendMultipartTextForSubscriberWithOptions(
            1,
            None,
            None,
            to,
            None,
            Some(&parts),
            list,
            None,
            true,
            0,
            false,
            -1,
        )),
        outcome(isms.enableCellBroadcastForSubscriber(1, 50, 1)),
        outcome(isms.disableCellBroadcastForSubscriber(1, 50, 1)),
        outcome(isms.enableCellBroadcastRangeForSubscriber(1, 50, 60, 1)),
        outcome(isms.disableCellBroadcastRangeForSubscriber(1, 50, 60, 1)),
        outcome(isms.getPremiumSmsPermission(other)),
        outcome(isms.getPremiumSmsPermissionForSubscriber(1, other)),
        outcome(isms.setPremiumSmsPermission(other, 2)),
        outcome(isms.setPremiumSmsPermissionForSubscriber(1, other, 3)),
        outcome(isms.isImsSmsSupportedForSubscriber(1)),
        outcome(isms.isSmsSimPickActivityNeeded(-1)),
        outcome(isms.getPreferredSmsSubscription()),
        outcome(isms.getImsSmsFormatForSubscriber(1)),
        outcome(isms.isSMSPromptEnabled()),
        result(isms.sendStoredText(1, None, None, Some(&uri), None, one, None)),
        result(isms.sendStoredMultipartText(1, None, None, Some(&uri), None, list, None)),
        outcome(isms.getCarrierConfigValuesForSubscriber(1)),
        outcome(isms.createAppSpecificSmsToken(1, None, one).map(length)),
        outcome(isms.createAppSpecificSmsTokenWithPackageInfo(1, other, None, one).map(length)),
        outcome(isms.setStorageMonitorMemoryStatusOverride(1, false)),
        outcome(isms.clearStorageMonitorMemoryStatusOverride(1)),
        outcome(isms.checkSmsShortCodeDestination(1, None, None, Some("12345"), Some("us"))),
        outcome(isms.getSmscAddressFromIccEfForSubscriber(1, None).map(|smsc| smsc.is_some())),
        outcome(isms.setSmscAddressOnIccEfForSubscriber(Some("+15555550199"), 1, None)),
        outcome(isms.getSmsCapacityOnIccForSubscriber(1).map(|records| records > 0)),
        outcome(isms.resetAllCellBroadcastRanges(1)),
        outcome(isms.getWapMessageSize(Some("http://mms.example/none"))),
    ]
}

/// The outcomes for the daemon's user, and which of the methods Android lets any app call.
const EXPECTED: [(&str, bool); 35] = [
    ("0", false),
    ("true", false),
    ("true", false),
    ("-1", false),
    ("-1", false),
    ("-1", false),
    ("1", false),
    ("-1", false),
    ("-1", false),
    ("UnsupportedOperation", false),
    ("UnsupportedOperation", false),
    ("UnsupportedOperation", false),
    ("UnsupportedOperation", false),
    ("0", false),
    ("0", false),
    ("()", false),
    ("()", false),
    ("false", true),
    ("true", true),
    ("1", true),
    ("\"unknown\"", true),
    ("false", true),
    ("1", false),
    ("1", false),
    ("Some(Bundle({}))", true),
    ("11", true),
    ("Security", false),
    ("()", false),
    ("()", false),
    ("3", false),
    ("true", false),
    ("true", false),
    ("true", false),
    ("UnsupportedOperation", false),
    ("IllegalArgument", true),
];

#[test]
fn the_daemons_user_is_served_by_every_method() {
    let phone = Phone::with(2, &[]);
    let isms = connect(&phone).get::<dyn ISms>("isms").unwrap();
    assert_eq!(call_everything(&isms), EXPECTED.map(|(outcome, _)| outcome));

    assert_eq!(phone.submitted_texts(), ["5", "6", "a", "b", "a", "b"]);
    let with_options = &phone.submissions(1)[2];
    let ImsMessage::Gsm(message) = &with_options.message else { panic!("not GSM") };
    // TP-VP 11 is an hour.
    assert!(with_options.expect_more && message.tpdu.ends_with(&[11, 1, b'6']), "{message:?}");
    assert_eq!(isms.getPremiumSmsPermission(Some("uid:1")).unwrap(), 3);
    assert_eq!(outcome(isms.setPremiumSmsPermission(Some("uid:1"), 4)), "IllegalArgument");
    let records = isms.getAllMessagesFromIccEfForSubscriber(1, None).unwrap().unwrap();
    assert_eq!(records.iter().flatten().map(|record| record.0[0]).collect::<Vec<_>>(), [3, 1]);
    let told_of_room = |seen: &[ClientEvent]| {
        let mut told = seen.iter().skip_while(|seen| {
            **seen != ClientEvent::Request(Request::ReportSmsMemoryStatus(false))
        });
        told.any(|seen| *seen == ClientEvent::Request(Request::ReportSmsMemoryStatus(true)))
    };
    assert!(phone.modems[0].wait_until(PATIENCE, told_of_room));
    phone.settle();
    assert_eq!(phone.client().inbox().unwrap()[0].text.as_deref(), Some("injected"));
}

#[test]
fn a_user_without_permissions_gets_no_more_than_android_gives() {
    if !can_change_user() {
        return;
    }
    let phone = Phone::with(2, &["--allow-uid=10123"]);
    let isms = as_user(10999, || connect(&phone)).get::<dyn ISms>("isms").unwrap();
    let expected = EXPECTED.map(|(outcome, open)| if open { outcome } else { "Security" });
    assert_eq!(call_everything(&isms), expected);
    assert_eq!(isms.getPremiumSmsPermission(Some("uid:10999")).unwrap(), 0);
    assert_eq!((phone.submissions(1), phone.client().inbox().unwrap()), (vec![], vec![]));
}

#[test]
fn intents_carry_androids_extras_and_the_queries_follow_ims() {
    let phone = Phone::start();
    phone.tell_modem("ims on");
    phone.await_status("IMS registers", |status| status["sims"][0]["ims"] == true);
    let isms = connect(&phone).get::<dyn ISms>("isms").unwrap();
    assert!(isms.isImsSmsSupportedForSubscriber(1).unwrap());
    assert_eq!(isms.getImsSmsFormatForSubscriber(1).unwrap(), "3gpp");

    let ((sent, results), (delivered, reports)) = (intent(), intent());
    let (to, sent, delivered) = (Some(FRIEND), Some(&sent), Some(&delivered));
    isms.sendTextForSubscriber(1, None, None, to, None, Some("Hi"), sent, delivered, true, 0)
        .unwrap();
    assert_eq!(format!("{:?}", next(&results)), r#"(-1, {"format": "3gpp", "ims": "false"})"#);
    let (code, extras) = next(&reports);
    assert_eq!((code, extras.keys().map(String::as_str).collect()), (-1, vec!["format", "pdu"]));
}

#[test]
fn the_control_interface_is_as_declared() {
    let phone = Phone::start();
    let control = connect(&phone).get::<dyn IControl>("isms.control").unwrap();
    let (notices, noticed) = mpsc::channel::<String>();
    let listener = BnListener::new_binder(Callback(notices));
    control.follow(&listener).unwrap();
    control.attachPrompt(&listener).unwrap();
    for dcs in [0x08, 0x18] {
        phone.tell_modem(&format!("pdu {}", hex::encode(&deliver(0, dcs, &[], "Hi"))));
    }
    assert_eq!(next(&noticed), "changed");
    assert!(next(&noticed).starts_with("flash {"));
    assert!(control.getStatus().unwrap().contains(r#""connected":true"#));
    assert_eq!(
        control.describeSim(1).unwrap(),
        r#"{"connected":true,"format":"3gpp","languages":0}"#
    );
    assert!(control.readInbox(0).unwrap().starts_with(r#"[{"id":1,"#));
    assert_eq!(control.deleteFromInbox(1, 1).unwrap(), 1);
    assert_eq!(control.readSent(0).unwrap(), "[]");
    assert!(!control.answer(1, 3).unwrap());

    phone.tell_modem("stall");
    assert_eq!(control.readOwnSent(0).unwrap(), "[]");
    assert_eq!(outcome(control.enqueue(r#"{"to": "1"}"#)), "IllegalArgument");
    let queued = control.enqueue(r#"{"to": "+15555550100", "text": "Hi"}"#).unwrap();
    let id = serde_json::from_str::<serde_json::Value>(&queued).unwrap()["id"].as_i64().unwrap();
    assert_eq!(queued, format!(r#"{{"event":"queued","id":{id},"parts":1}}"#));
    assert!(control.readQueue(0).unwrap().starts_with(&format!(r#"[{{"id":{id},"#)));
    assert!(control.cancel(id).unwrap().contains("parts_cancelled"));
    assert_eq!([control.readQueue(id).unwrap(), control.cancel(1).unwrap()], ["[]", "null"]);
}
