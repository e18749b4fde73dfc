//! Putting long messages together.

use ismsd::dispatch::{Body, Event};
use ismsd::ids::{Sim, SubscriptionId};
use ismsd::pdu::gsm::{Deliver, UserData};
use ismsd::pdu::Text;
use ismsd::ril::Unsolicited;

use crate::messages::*;
use crate::phone::{Phone, ACK};

const DAY: u64 = 24 * 3600;

#[test]
fn all_255_parts_in_any_order_and_with_repeats() {
    let mut phone = Phone::new();
    let mut order: Vec<u8> = (1..=255).chain(1..=50).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut order);
    for seq in order {
        phone.receive(&part(FRIEND, i64::from(seq) * 5, (0, seq, 255), &format!("{seq},")));
    }
    assert_eq!(phone.texts(), [(1..=255).map(|seq| format!("{seq},")).collect::<String>()]);
    assert_eq!((phone.acks, phone.disk.arrivals.len()), (vec![ACK; 305], 0));
}

#[test]
fn sets_are_kept_apart_by_sim_sender_reference_and_count() {
    let mut phone = Phone::new();
    phone.receive(&part(FRIEND, 0, (5, 1, 2), "right "));
    phone.receive(&part(STRANGER, 0, (5, 2, 2), "sender"));
    phone.receive(&part(FRIEND, 0, (6, 2, 2), "reference"));
    phone.receive(&part(FRIEND, 0, (0x105, 2, 2), "wide reference"));
    phone.receive(&part(FRIEND, 0, (5, 2, 3), "count"));
    let other_slot = pdu(part(FRIEND, 0, (5, 2, 2), "slot").encode());
    phone.indicate(SIM_2, Unsolicited::NewSms(Some(other_slot)));
    phone.tell(Event::Subscription(Sim { slot: SIM_1, subscription: SubscriptionId(9) }));
    phone.receive(&part(FRIEND, -1, (5, 2, 2), "card"));
    assert_eq!(phone.texts(), [""; 0]);
    phone.tell(Event::Subscription(Sim::standalone(SIM_1)));
    phone.receive(&part(FRIEND, 0, (5, 2, 2), "one"));
    assert_eq!(phone.texts(), ["right one"]);
}

#[test]
fn a_character_cut_between_parts_is_whole_again() {
    let mut phone = Phone::new();
    for (seq, units) in [(2, vec![0xDE00, 0x21]), (1, vec![0x41, 0xD83D])] {
        let data = UserData::ucs2(&concat(1, seq, 2), &Text::from(units)).unwrap();
        phone.receive(&deliver(FRIEND, 0, data));
    }
    assert_eq!(phone.texts(), ["A😀!"]);
}

#[test]
fn a_stale_part_never_completes_a_new_message() {
    let mut phone = Phone::new();
    phone.receive(&part(FRIEND, 0, (5, 1, 2), "Do not "));
    phone.wait(3600);
    phone.receive(&part(FRIEND, 3601, (5, 2, 2), "sell"));
    phone.receive(&part(FRIEND, 3600, (5, 1, 2), "Do "));
    phone.wait(60);
    assert_eq!(phone.texts(), ["Do sell", "Do not […]"]);
}

#[test]
fn a_part_that_the_network_brings_late_still_belongs() {
    let mut phone = Phone::new();
    phone.receive(&part(FRIEND, 0, (5, 1, 2), "slow "));
    phone.wait(DAY - 1);
    phone.receive(&part(FRIEND, 2, (5, 2, 2), "network"));
    assert_eq!(phone.texts(), ["slow network"]);
}

#[test]
fn a_sender_that_never_changes_its_reference_is_not_garbled() {
    for restart in [false, true] {
        let mut phone = Phone::new();
        phone.receive(&part(FRIEND, 0, (0, 1, 2), "A1"));
        phone.receive(&part(FRIEND, 5, (0, 1, 2), "B1"));
        phone.receive(&part(FRIEND, 6, (0, 2, 2), "B2"));
        if restart {
            phone.restart();
        }
        phone.receive(&part(FRIEND, 11, (0, 2, 2), "C2"));
        phone.receive(&part(FRIEND, 10, (0, 1, 2), "C1"));
        phone.receive(&part(FRIEND, 1, (0, 2, 2), "A2"));
        assert_eq!(phone.texts(), ["B1B2", "C1C2", "A1A2"]);
    }
}

#[test]
fn a_senders_retry_of_a_part_is_a_repeat_but_the_same_opening_later_is_not() {
    let mut phone = Phone::new();
    phone.receive(&part(FRIEND, 0, (0, 1, 3), "Your code is "));
    phone.receive(&part(FRIEND, 4, (0, 1, 3), "Your code is "));
    phone.receive(&part(FRIEND, 5, (0, 3, 3), "11"));
    for (seq, words) in [(1, "Your code is "), (2, "22"), (3, "22")] {
        phone.receive(&part(FRIEND, 600, (0, seq, 3), words));
    }
    phone.wait(DAY);
    assert_eq!(phone.texts(), ["Your code is 2222", "Your code is […]11"]);
}

#[test]
fn what_did_arrive_is_handed_over_when_a_set_expires() {
    let mut phone = Phone::new();
    let parts = [part(FRIEND, 0, (5, 2, 4), "two"), part(FRIEND, 0, (5, 3, 4), "three")];
    parts.iter().for_each(|part| phone.receive(part));
    phone.wait(DAY - 1);
    assert_eq!(phone.received(), []);
    phone.wait(1);
    let [message] = &phone.received()[..] else { panic!() };
    assert_eq!((message.missing.as_slice(), message.part_count()), (&[1, 4][..], 4));
    assert_eq!(message.body, Body::Text("[…]twothree[…]".into()));
    assert_eq!(message.pdus, parts.map(|part| pdu(part.encode())));
    assert_eq!((phone.disk.arrivals.len(), phone.dispatcher.poll_timeout()), (0, None));
}

/// One message is begun before the flood and one in the midst of it. Both must come whole.
fn survives(flood: impl Fn(u16) -> Deliver, bound: usize) {
    let mut phone = Phone::with_limits(|limits| {
        (limits.incomplete_parts_per_sender, limits.incomplete_parts) = (300, 400);
    });
    phone.receive(&part(FRIEND, 0, (1, 1, 2), "before "));
    for n in 0..1000 {
        phone.receive(&flood(n));
        assert!(phone.disk.arrivals.len() <= bound);
        if n == 900 {
            phone.receive(&part(FRIEND, 0, (2, 1, 2), "during "));
        }
    }
    assert!(phone.received().iter().all(|message| message.from != FRIEND));
    phone.receive(&part(FRIEND, 0, (1, 2, 2), "it"));
    phone.receive(&part(FRIEND, 0, (2, 2, 2), "it"));
    assert_eq!(phone.texts(), ["before it", "during it"]);
}

#[test]
fn a_flood_is_bounded_and_pushes_out_only_its_own() {
    survives(|n| part(STRANGER, 0, (n, 1, 2), "x"), 302);
    survives(|n| part(&format!("+1555555{}", 1000 + n % 3), 0, (n, 1, 2), "x"), 400);
    survives(|n| part(&format!("+1555555{}", 1000 + n), 0, (1, 1, 2), "x"), 400);
}

#[test]
fn incomplete_messages_can_be_handed_over_at_once() {
    let mut phone = Phone::new();
    phone.receive(&part(FRIEND, 0, (5, 1, 2), "half "));
    assert!(!phone.dispatcher.has_handed_over_everything());
    phone.with(|dispatcher, now| dispatcher.end_incomplete_messages(now));
    assert_eq!(phone.texts(), ["half […]"]);
    assert!(phone.dispatcher.has_handed_over_everything() && phone.disk.arrivals.is_empty());
}
