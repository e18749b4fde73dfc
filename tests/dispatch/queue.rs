//! Each SIM's queue: looking at it, and cancelling.

use std::time::Duration;

use ismsd::dispatch::*;
use ismsd::ids::{MessageId, Uid};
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
