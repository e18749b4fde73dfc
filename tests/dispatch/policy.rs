//! The rate limit, premium codes, emergencies and the bounds on queues.

use ismsd::dispatch::*;
use ismsd::ids::MessageId;
use ismsd::ril::RadioTechnology;

use crate::messages::*;
use crate::phone::Phone;

const APP: u32 = 10_200;

fn questions(phone: &mut Phone) -> Vec<(MessageId, Question)> {
    phone.take(
        |task| if let Task::Confirm(m, question) = task { Some((m.id, *question)) } else { None },
    )
}

fn send_parts(phone: &mut Phone, message: Outgoing) {
    let parts = message.part_count();
    phone.send(message);
    (0..parts).for_each(|_| drop(phone.succeed(1)));
    assert_eq!(phone.codes(), vec![-1; parts]);
}

fn premium(premium: Premium) -> Outgoing {
    let mut message = from_app(APP, &["a"]);
    message.terms.premium = premium;
    message
}

#[test]
fn the_devices_own_rate_limit_replaces_the_daemons() {
    let limited = |parts| {
        let mut message = from_app(APP, parts);
        message.terms.rate_parts = Some(40);
        message.terms.rate_window = Some(std::time::Duration::from_secs(600));
        message
    };
    let mut phone = Phone::new();
    send_parts(&mut phone, limited(&["x"; 40]));
    phone.wait(599);
    let asked = phone.send(limited(&["x"]));
    assert_eq!(questions(&mut phone), [(asked, Question::RateLimit)]);
    phone.wait(1);
    send_parts(&mut phone, limited(&["x"; 40]));
}

#[test]
fn the_31st_part_in_a_minute_needs_the_users_word() {
    let mut phone = Phone::new();
    send_parts(&mut phone, from_app(APP, &["x"; 20]));
    phone.wait(30);
    send_parts(&mut phone, from_app(APP, &["x"; 10]));
    let (denied, allowed) =
        (phone.send(from_app(APP, &["no"])), phone.send(from_app(APP, &["yes"])));
    assert_eq!(questions(&mut phone), [denied, allowed].map(|id| (id, Question::RateLimit)));
    assert!(!phone.awake(), "a dialog does not keep the device awake");

    send_parts(&mut phone, from_app(APP + 1, &["another app"]));
    send_parts(&mut phone, text(&["the default app"; 40]));
    phone.tell(Event::Answered(denied, Answer::Deny));
    phone.tell(Event::Answered(allowed, Answer::Allow));
    assert_eq!(words(&phone.succeed(1)), "yes");
    assert_eq!(phone.codes(), [5, -1]);

    // The window slides: the first twenty have left it, the next ten have not.
    phone.wait(30);
    send_parts(&mut phone, from_app(APP, &["x"; 20]));
    phone.send(from_app(APP, &["x"]));
    assert_eq!(questions(&mut phone).len(), 1);
}

#[test]
fn every_answer_about_a_premium_code_ends_in_a_result() {
    let mut phone = Phone::new();
    phone.send(premium(Premium::Never));
    assert_eq!((phone.codes(), questions(&mut phone)), (vec![8], vec![]));
    for (answer, code) in [(Answer::Deny, 7), (Answer::Never, 8)] {
        let id = phone.send(premium(Premium::AskCertain));
        assert_eq!(questions(&mut phone), [(id, Question::Premium)]);
        phone.tell(Event::Answered(id, answer));
        assert_eq!(phone.codes(), [code]);
    }
    let id = phone.send(premium(Premium::AskPossible));
    assert_eq!(questions(&mut phone), [(id, Question::PossiblyPremium)]);
    phone.wait(300);
    phone.tell(Event::Answered(id, Answer::Allow));
    assert_eq!(phone.codes(), [1]);
    assert!(phone.requests.is_empty() && phone.tasks.contains(&Task::Release(id)));
}

#[test]
fn an_app_may_have_five_questions_open() {
    let mut phone = Phone::new();
    let ids: Vec<_> = (0..6).map(|_| phone.send(premium(Premium::AskCertain))).collect();
    assert_eq!((questions(&mut phone).len(), phone.codes()), (5, vec![5]));
    phone.tell(Event::Answered(ids[0], Answer::Deny));
    phone.send(premium(Premium::AskCertain));
    assert_eq!(questions(&mut phone).len(), 1);
}

#[test]
fn a_question_is_asked_again_after_a_crash_but_an_answer_is_kept() {
    let mut phone = Phone::new();
    let id = phone.send(premium(Premium::AskCertain));
    phone.restart();
    assert_eq!(questions(&mut phone), [(id, Question::Premium); 2]);
    phone.hang_up(SIM_1);
    phone.tell(Event::Answered(id, Answer::Allow));
    phone.restart();
    phone.succeed(1);
    assert_eq!((phone.codes(), questions(&mut phone)), (vec![-1], vec![]));
}

#[test]
fn an_emergency_text_is_no_premium_code() {
    let mut phone = Phone::new();
    let mut message = premium(Premium::Never);
    (message.content, message.terms.emergency) = (Content::Text("help".into()), true);
    phone.send(message);
    assert_eq!(words(&phone.succeed(1)), "help");
}

#[test]
fn emergency_callback_mode_blocks_only_cdma() {
    let mut phone = Phone::new();
    let mut message = text(&["a"]);
    message.terms.emergency_callback_mode = true;
    send_parts(&mut phone, message.clone());
    phone.network(|network| network.technology = RadioTechnology::ONE_X_RTT);
    phone.send(message);
    assert_eq!(phone.codes(), [29]);
}

#[test]
fn apps_take_turns() {
    let mut phone = Phone::new();
    phone.send(text(&["1a", "1b"]));
    phone.send(text(&["2"]));
    phone.send(text(&["3"]));
    phone.send(from_app(APP, &["other"]));
    assert_eq!([0; 5].map(|_| words(&phone.succeed(1))), ["1a", "1b", "other", "2", "3"]);
}

#[test]
fn queues_are_bounded_and_no_app_can_shut_out_the_default_one() {
    let mut phone =
        Phone::with_limits(|limits| (limits.queued_parts_per_app, limits.queued_parts) = (3, 4));
    phone.send(from_app(APP, &["a", "b", "c"]));
    let refusal = phone.try_send(from_app(APP, &["d"])).unwrap_err();
    assert_eq!(
        (refusal.code.0, refusal.reason.as_str()),
        (5, "an app may have at most 3 parts queued")
    );
    phone.send(from_app(APP + 1, &["e"]));
    assert_eq!(phone.try_send(from_app(APP + 2, &["f"])).unwrap_err().code.0, 5);
    phone.send(text(&["g"]));
    (0..5).for_each(|_| drop(phone.succeed(1)));
    phone.send(from_app(APP, &["room", "once", "more"]));
}
