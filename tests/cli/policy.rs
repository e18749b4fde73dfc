//! Users other than the daemon's own: who may send, the rate limit, premium codes and sent rows.

use std::io::Write;

use ismsd::ids::SubscriptionId;
use ismsd::service::binder::Exception;
use ismsd::service::client::Client;
use ismsd::service::control::Choice;
use ismsd::service::intent::extra;
use ismsd::service::isms::{Method, Payload, SendCall};
use nix::sys::signal::Signal;

use crate::support::{as_user, can_change_user, next, Phone, Results, Running, FRIEND};

const APP: u32 = 10123;
const OTHER_APP: u32 = 10124;

struct App(Client, Results);

impl App {
    fn on(phone: &Phone, uid: u32) -> Self {
        let endpoint = phone.endpoint();
        Self(as_user(uid, || Client::connect(&endpoint)).unwrap(), Results::new())
    }

    fn submit(&self, to: &str) {
        self.0.send(&self.1.text(to, "Hi")).unwrap();
    }

    fn send(&self, to: &str) -> i32 {
        self.submit(to);
        self.1.next().code
    }
}

fn prompt(phone: &Phone) -> Running {
    let prompt = Running::start(phone.smsctl(&["prompt"]));
    assert_eq!(next(&prompt.err), "smsctl: waiting for questions");
    prompt
}

#[test]
fn only_allowed_users_send_and_none_of_them_reads() {
    if !can_change_user() {
        return;
    }
    let closed = Phone::start();
    let endpoint = closed.endpoint();
    let refused = as_user(APP, || Client::connect(&endpoint)).err().unwrap();
    assert!(refused.to_string().contains("Permission denied"), "{refused}");

    let phone = Phone::with(1, &["--allow-uid=10123"]);
    let (App(app, results), App(stranger, _)) = (App::on(&phone, APP), App::on(&phone, OTHER_APP));
    let mut unrecorded = results.text(FRIEND, "Hi");
    unrecorded.persist = false;
    for refusal in [
        stranger.send(&results.text(FRIEND, "Hi")),
        stranger.describe_sim(SubscriptionId(1)).map(drop),
        app.send(&unrecorded),
        app.status().map(drop),
        app.inbox().map(drop),
        app.sent_after(0).map(drop),
        app.delete_from_inbox(0, 9).map(drop),
        app.follow(drop),
        app.attach_prompt(drop),
        app.answer(1, Choice::Always).map(drop),
    ] {
        assert_eq!(refusal.unwrap_err().exception(), Some(Exception::SECURITY));
    }
    assert_eq!(phone.submissions(1), []);
    assert_eq!(App(app, results).send(FRIEND), -1);
}

#[test]
fn the_rate_limit_is_each_apps_own_and_asks_the_prompt() {
    if !can_change_user() {
        return;
    }
    let phone =
        Phone::with(1, &["--allow-uid=10123,10124", "--rate-parts=2", "--rate-window=3600"]);
    let app = App::on(&phone, APP);
    assert_eq!([(); 3].map(|()| app.send(FRIEND)), [-1, -1, 5]);
    assert_eq!(App::on(&phone, OTHER_APP).send(FRIEND), -1);
    phone.run(&["send", &[FRIEND; 3].join(","), "exempt"]).ok();

    let mut prompt = prompt(&phone);
    phone.run(&["prompt"]).ended(1, "another prompt is already attached");
    for (answer, result) in [("yes", -1), ("no", 5)] {
        app.submit(FRIEND);
        assert!(
            next(&prompt.out).starts_with("uid:10123 wants to send to +15555550100, and is over")
        );
        writeln!(prompt.input, "{answer}").unwrap();
        assert_eq!(app.1.next().code, result);
    }
    app.submit(FRIEND);
    next(&prompt.out);
    drop(prompt);
    assert_eq!(app.1.next().code, 5);

    // A program may give its answers before the questions.
    let mut prompt = self::prompt(&phone);
    writeln!(prompt.input, "no\nwhat?\nyes").unwrap();
    assert_eq!([(); 2].map(|()| app.send(FRIEND)), [5, -1]);
}

#[test]
fn premium_choices_are_asked_for_and_remembered() {
    if !can_change_user() {
        return;
    }
    let mut phone =
        Phone::with(1, &["--allow-uid=10123,10124", "--premium-code=900xxx", "--free-code=555"]);
    let apps = |phone: &Phone| [APP, OTHER_APP].map(|uid| App::on(phone, uid));
    let app = App::on(&phone, APP);
    assert_eq!(["900123", "12345", "555", "911"].map(|to| app.send(to)), [7, 7, -1, -1]);
    phone.run(&["send", "900123", "exempt"]).ok();

    let mut prompt = prompt(&phone);
    for (app, (answer, result)) in apps(&phone).iter().zip([("always", -1), ("never", 8)]) {
        app.submit("900123");
        assert!(next(&prompt.out).contains("900123, which costs extra"));
        writeln!(prompt.input, "{answer}").unwrap();
        assert_eq!(app.1.next().code, result);
    }
    phone.stop_daemon(Signal::SIGKILL);
    phone.start_daemon();
    assert_eq!(apps(&phone).map(|app| app.send("900456")), [-1, 8]);
}

#[test]
fn an_apps_text_gets_a_row_from_which_only_it_can_send_again_and_only_after_a_failure() {
    if !can_change_user() {
        return;
    }
    let phone = Phone::with(1, &["--allow-uid=10123,10124"]);
    let (app, other) = (App::on(&phone, APP), App::on(&phone, OTHER_APP));
    let rows = || phone.run(&["sent", "--json"]).ok().json();
    phone.run(&["send", FRIEND, "the default app keeps its own"]).ok();
    phone.tell_modem("fail 2 1");
    let halves = ["a", "b"].map(|letter| Some(letter.repeat(100).as_str().into()));
    let mut call = SendCall::new(SubscriptionId(1), FRIEND, Payload::Parts(Some(halves.into())));
    call.intents.sent = vec![app.1.intent(), app.1.intent()];
    app.0.send(&call).unwrap();
    let (first, last) = (app.1.next(), app.1.next());
    assert_eq!((first.text(extra::URI), last.text(extra::URI)), (None, Some("content://sms/1")));
    assert_eq!((rows().len(), &rows()[0]["failed"]), (1, &true.into()));

    let send_again = |App(client, results): &App| {
        let uri = Payload::Stored(Some("content://sms/1".into()));
        let mut call = SendCall::new(SubscriptionId(1), "", uri);
        (call.method, call.intents.sent) =
            (Method::SendStoredMultipart, vec![None, results.intent()]);
        client.send(&call).unwrap();
        results.next().code
    };
    assert_eq!([&other, &app, &app].map(send_again), [1, -1, 1]);
    assert_eq!(phone.submitted_texts()[3..].concat(), rows()[0]["text"]);
    assert_eq!((rows().len(), &rows()[0]["failed"]), (1, &false.into()));
}
