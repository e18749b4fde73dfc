//! A clean stop while a modem has a part.

use nix::sys::signal::Signal;

use crate::support::{eventually, Phone, Running, FRIEND};

#[test]
fn a_clean_stop_waits_for_the_answer_and_leaves_the_other_parts_for_the_next_start() {
    let mut phone = Phone::start();
    phone.tell_modem("delay 2000");
    let sender = Running::start(phone.smsctl(&["send", "--json", FRIEND, &"long ".repeat(40)]));
    eventually("the modem has a part", || phone.submissions(1).pop());
    assert!(phone.stop_daemon(Signal::SIGTERM).success());
    assert_eq!(sender.finish().json()[0]["result"], -1);

    phone.tell_modem("delay 0");
    phone.start_daemon();
    phone.await_status("the rest is sent", |status| status["sims"][0]["unsent_parts"] == 0);
    assert_eq!(phone.submitted_texts().concat(), "long ".repeat(40));
    assert!(!phone.log().contains("outcome unknown"), "{}", phone.log());
}

#[test]
fn a_modem_that_never_answers_does_not_hold_up_the_stop() {
    let mut phone = Phone::with(1, &["--send-timeout", "600"]);
    phone.tell_modem("stall 1");
    let _sender = Running::start(phone.smsctl(&["send", FRIEND, "unanswered"]));
    eventually("the modem has it", || phone.submissions(1).pop());
    assert!(phone.stop_daemon(Signal::SIGTERM).success());
    phone.start_daemon();
    assert!(phone.log().contains("outcome unknown"), "{}", phone.log());
    assert_eq!(phone.submissions(1).len(), 1);
}
