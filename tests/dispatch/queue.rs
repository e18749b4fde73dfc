//! Each SIM's queue: who waits for whom, for how long, and cancelling.

use std::time::Duration;

use ismsd::dispatch::*;
use ismsd::ids::{MessageId, Sim, Uid};
use ismsd::ril::RadioError;

use crate::messages::*;
use crate::phone::Phone;

/// How many parts were cancelled, and how many were in flight.
fn cancel(phone: &mut Phone, id: MessageId, owner: Option<u32>) -> Option<(usize, usize)> {
    let outcome = phone.with(|dispatcher, now| dispatcher.cancel(now, id, owner.map(Uid)));
    outcome.ok().map(|done| (done.parts_cancelled, done.parts_in_flight))
}

#[test]
fn the_queue_lists_what_has_a_part_without_a_result() {
    let mut phone = Phone::new();
    let first = phone.send(text(&["a", "b", "c"]));
    phone.succeed(1);
    phone.wait(5);
    let second = phone.send(from_app(10_200, &["d"]));
    let queue = phone.dispatcher.queue(phone.now);
    let seen: Vec<_> =
        queue.iter().map(|m| (m.id, m.uid.0, m.parts_sent, m.parts_unsent, m.state)).collect();
    let expected =
        [(first, 10_100, 1, 2, QueueState::Sending), (second, 10_200, 0, 1, QueueState::Queued)];
    assert_eq!((seen, queue[0].age), (expected.into(), Duration::from_secs(5)));
}

#[test]
fn only_its_owner_cancels_a_message_and_each_part_gets_its_result() {
    let mut phone = Phone::new();
    phone.hang_up(SIM_1);
    let id = phone.send(from_app(10_200, &["a", "b"]));
    assert_eq!(cancel(&mut phone, id, Some(10_201)), None);
    assert_eq!(cancel(&mut phone, id, Some(10_200)), Some((2, 0)));
    assert_eq!(cancel(&mut phone, id, None), None);
    phone.restart();
    assert_eq!((phone.codes(), phone.requests.len()), (vec![23, 23], 0));
}

#[test]
fn the_part_in_flight_keeps_its_own_result_and_nothing_follows_it() {
    type End = fn(&mut Phone);
    let endings: [(End, i32); 3] = [
        (|phone| drop(phone.succeed(2)), -1),
        (|phone| drop(phone.fail(RadioError::SMS_SEND_FAIL_RETRY)), 23),
        (Phone::restart, 1),
    ];
    for (ending, code) in endings {
        let mut phone = Phone::new();
        let id = phone.send(text(&["a", "b", "c", "d"]));
        phone.succeed(1);
        assert_eq!(cancel(&mut phone, id, None), Some((2, 1)));
        assert_eq!(cancel(&mut phone, id, None), Some((0, 1)));
        ending(&mut phone);
        phone.wait(10);
        assert_eq!((phone.codes(), phone.requests.len()), (vec![-1, code, 23, 23], 0));
        assert!(phone.disk.messages.is_empty());
    }
}

fn emergency(words: &str) -> Outgoing {
    let mut message = text(&[words]);
    message.terms.emergency = true;
    message
}

#[test]
fn a_text_to_a_hundred_people_does_not_fail_on_a_slow_modem_nor_across_a_restart() {
    let mut phone = Phone::new();
    (0..100).for_each(|_| _ = phone.send(text(&["a"])));
    for sent in 0..99 {
        if sent == 50 {
            phone.restart();
        }
        phone.wait(20);
        phone.succeed(sent);
    }
    let failed: Vec<_> = phone.results().into_iter().filter(|r| r.outcome.code.0 != -1).collect();
    assert!(matches!(&failed[..], [only] if only.outcome.unknown), "{failed:?}");
    assert!(phone.disk.messages.is_empty());
}

#[test]
fn a_message_fails_five_minutes_after_its_sim_last_sent_anything() {
    let mut phone = Phone::new();
    phone.send(text(&["a", "b", "c"]));
    phone.wait(50);
    phone.succeed(1);
    phone.hang_up(SIM_1);
    // What the other SIM sends does not count.
    phone.wait(200);
    phone.send(Outgoing { sim: Sim::standalone(SIM_2), ..text(&["other"]) });
    phone.succeed(1);
    phone.wait(99);
    assert_eq!(phone.codes(), [-1, 1, -1]);
    phone.wait(1);
    assert_eq!(phone.codes(), [100]);
}

#[test]
fn an_answer_that_comes_after_a_long_sleep_does_not_let_the_rest_go_late() {
    let mut phone = Phone::new();
    phone.send(text(&["a", "b"]));
    phone.send(text(&["c"]));
    phone.sleep(3 * 24 * 3600);
    phone.succeed(1);
    assert_eq!((phone.codes(), phone.requests.len()), (vec![-1, 1, 1], 0));
}

#[test]
fn no_message_waits_more_than_a_day_however_busy_its_sim_is() {
    let mut phone = Phone::new();
    (0..8).for_each(|_| _ = phone.send(text(&["x"; 255])));
    let mut sent = 0;
    while !phone.requests.is_empty() {
        phone.wait(50);
        phone.succeed(1);
        sent += 1;
    }
    assert_eq!((sent, phone.codes().len()), (24 * 3600 / 50, 8 * 255));
}

#[test]
fn an_emergency_text_waits_neither_for_an_answer_nor_for_a_retry() {
    let mut phone = Phone::new();
    phone.send(text(&["a", "b"]));
    let unanswered = phone.asked();
    phone.send(emergency("help"));
    let first = phone.asked();
    phone.send(emergency("quickly"));
    assert_eq!(
        (words(&first.request), words(&phone.succeed(1))),
        ("help".into(), "quickly".into())
    );

    // Ordinary parts wait until the emergency texts have finished.
    phone.reply(&unanswered, RadioError::SUCCESS, None);
    assert!(phone.requests.is_empty());
    phone.reply(&first, RadioError::SUCCESS, None);
    assert_eq!(words(&phone.fail(RadioError::SMS_SEND_FAIL_RETRY)), "b");
    phone.send(emergency("again"));
    assert_eq!(words(&phone.succeed(2)), "again");
    phone.wait(2);
    assert_eq!(words(&phone.succeed(3)), "b");
    assert_eq!(phone.codes(), [-1; 5]);
}

#[test]
fn only_a_message_that_is_on_a_failing_disk_waits_for_it() {
    let mut phone = Phone::new();
    phone.send(text(&["a", "b"]));
    phone.disk_says = Stored::No;
    phone.succeed(1);
    phone.send(text(&["new"]));
    assert_eq!(words(&phone.succeed(2)), "new");
    assert_eq!((phone.codes(), phone.requests.len()), (vec![-1], 0));
    phone.disk_says = Stored::Yes;
    phone.wait(5);
    assert_eq!(words(&phone.succeed(3)), "b");
    assert_eq!(phone.codes(), [-1, -1]);
}
