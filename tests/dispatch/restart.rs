//! What outlives a crash of the daemon or of the phone process.

use std::time::Duration;

use ismsd::dispatch::*;
use ismsd::ril::RadioError;
use ismsd::time::Time;

use crate::messages::*;
use crate::phone::{Phone, ACK};

#[test]
fn the_part_in_flight_is_unknown_and_the_rest_go_on() {
    let mut phone = Phone::new();
    let id = phone.send(reported(&["a", "b", "c"]));
    let concat = gsm_submit(&phone.succeed(1)).user_data.header().concat.unwrap();
    phone.restart();
    assert!(phone.tasks.contains(&Task::Known(vec![id])));
    let last = gsm_submit(&phone.succeed(3)).user_data.header().concat.unwrap();
    assert_eq!((last.reference, last.seq), (concat.reference, 3));
    let results = phone.results();
    let seen: Vec<_> =
        results.iter().map(|r| (r.index, r.outcome.code.0, r.outcome.unknown)).collect();
    assert_eq!(seen, [(0, -1, false), (1, 1, true), (2, -1, false)]);
    assert_eq!(results[2].finish, Some(MessageSummary { any_part_failed: true }));
    phone.receive_report(SIM_1, &report(1, FRIEND, 0, 0));
    assert_eq!(phone.reports()[0].part.index, 0);
}

#[test]
fn a_retry_keeps_its_count_and_reference() {
    let mut phone = Phone::new();
    phone.send(text(&["a"]));
    let first = gsm_submit(&phone.fail(RadioError::SMS_SEND_FAIL_RETRY));
    for _ in 0..3 {
        phone.restart();
        let retry = gsm_submit(&phone.fail(RadioError::SMS_SEND_FAIL_RETRY));
        assert_eq!((retry.reject_duplicates, retry.message_ref), (true, first.message_ref));
    }
    assert_eq!(phone.codes(), [101]);
}

#[test]
fn unanswered_tasks_are_given_again_unchanged() {
    let mut phone = Phone::new();
    phone.platform_answers = false;
    phone.send(reported(&["a"]));
    phone.succeed(1);
    phone.receive_report(SIM_1, &report(1, FRIEND, 0, 0));
    phone.receive(&plain(FRIEND, 0, "hello"));
    let open = |phone: &mut Phone| (phone.results(), phone.reports(), phone.received());
    let first = open(&mut phone);
    assert_eq!((first.0.len(), first.1.len(), first.2.len()), (1, 1, 1));

    phone.tell(Event::Detached);
    phone.tell(Event::Attached);
    assert_eq!(open(&mut phone), first);
    phone.platform_answers = true;
    phone.restart();
    assert_eq!(open(&mut phone), first);
    phone.restart();
    assert_eq!(open(&mut phone), Default::default());
}

#[test]
fn a_repeat_is_known_after_a_restart_and_a_set_is_completed() {
    let mut phone = Phone::new();
    phone.receive(&plain(FRIEND, 0, "once"));
    phone.receive(&part(FRIEND, 1, (7, 2, 2), "half"));
    // Off for longer than a set waits: the network still gets time to bring the rest.
    phone.now = phone.now + Duration::from_secs(2 * 24 * 3600);
    phone.restart();
    phone.wait(60);
    phone.receive(&plain(FRIEND, 0, "once"));
    phone.receive(&part(FRIEND, 1, (7, 1, 2), "other "));
    assert_eq!(phone.texts(), ["once", "other half"]);
    assert_eq!(phone.acks, vec![ACK; 4]);
}

#[test]
fn waiting_parts_give_a_restarted_radio_a_minute_to_find_service() {
    for (back_after, code) in [(59, -1), (60, 4)] {
        let mut phone = Phone::new();
        phone.send(text(&["a", "b"]));
        phone.hang_up(SIM_1);
        phone.in_service = false;
        phone.connect(SIM_1);
        phone.wait(back_after);
        phone.network(|network| network.in_service = true);
        if code == -1 {
            phone.succeed(1);
        }
        assert_eq!(phone.codes(), [1, code]);
    }
}

#[test]
fn an_old_message_is_not_sent_whichever_way_the_clock_went() {
    for now in [START + Duration::from_secs(300), Time(0)] {
        let mut phone = Phone::new();
        phone.hang_up(SIM_1);
        phone.send(text(&["a"]));
        phone.now = now;
        phone.restart();
        assert_eq!((phone.codes(), phone.requests.len()), (vec![100], 0));
    }
}

#[test]
fn a_message_whose_sender_saw_the_crash_is_not_sent() {
    let mut phone = Phone::new();
    phone.hang_up(SIM_1);
    let id = phone.send(text(&["a", "b"]));
    phone.tell(Event::Withdrawn(id));
    phone.restart();
    assert_eq!((phone.codes(), phone.requests.len()), (vec![31, 31], 0));
}

#[test]
fn a_platform_that_attaches_is_told_the_true_state_of_the_wake_lock() {
    let mut phone = Phone::new();
    for sending in [false, true] {
        if sending {
            phone.send(text(&["a"]));
        }
        phone.tell(Event::Detached);
        phone.tasks.clear();
        phone.tell(Event::Attached);
        assert!(phone.tasks.contains(&Task::WakeLock(sending)), "{:?}", phone.tasks);
    }
}
