//! Choosing among the parts of a sender whose reference never changes.

use ismsd::dispatch::Input;
use ismsd::pdu::gsm::Deliver;
use ismsd::pdu::Timestamp;

use crate::messages::*;
use crate::phone::Phone;

const HOUR: u64 = 3600;
const DAY: u64 = 24 * HOUR;

/// Receives parts written as `A1@5`: the text `A1`, which is part 1, dated at second 5.
fn receive(phone: &mut Phone, total: u8, parts: &str) {
    for word in parts.split(' ') {
        let (text, second) = word.split_once('@').unwrap();
        let number = text[1..].parse().unwrap();
        phone.receive(&part(FRIEND, second.parse().unwrap(), (0, number, total), text));
    }
}

/// Checks what is handed over with no wait, and what more once every wait has ended. It must make
/// no difference if the daemon restarts after each part.
#[track_caller]
fn check(total: u8, parts: &str, at_once: &str, later: &str) {
    for restart in [false, true] {
        let mut phone = Phone::new();
        for part in parts.split(' ') {
            receive(&mut phone, total, part);
            if restart {
                phone.restart();
            }
        }
        assert_eq!(phone.texts().join(" "), at_once, "restart: {restart}");
        phone.wait(2 * DAY);
        assert_eq!(phone.texts().join(" "), later, "restart: {restart}");
        assert!(phone.disk.arrivals.is_empty());
    }
}

#[test]
fn a_senders_retry_of_any_part_garbles_nothing_and_is_never_shown() {
    check(2, "A1@0 A2@1 A2@5 B1@60 B2@61 C1@120 C2@121", "A1A2 B1B2 C1C2", "");
    check(2, "A1@0 A2@0 A2@1 B1@1 B2@1 C1@1 C2@1", "A1A2 B1B2 C1C2", "");
    check(2, "A1@0 A2@1 B1@10 A2@11 B2@12", "A1A2 B1B2", "");
    check(2, "A1@0 A2@1 A1@3 B2@11 B1@10", "A1A2 B1B2", "");
    check(2, "A1@0 A1@4 A2@5 B2@11 B1@10", "A1A2 B1B2", "");
    check(3, "A1@0 A2@1 A3@2 A2@5 B1@9 B3@11 B2@10", "A1A2A3 B1B2B3", "");
    check(2, "A1@0 A2@1 A2@5", "A1A2", "");
}

#[test]
fn a_lost_part_garbles_no_later_message() {
    check(2, "A2@1 B1@10 B2@11 C1@20 C2@21", "B1B2 C1C2", "[…]A2");
    check(2, "A1@0 B2@61 B1@60", "B1B2", "A1[…]");
    check(3, "A2@1 A3@2 B1@10 B2@11 B3@12", "B1B2B3", "[…]A2A3");
    check(3, "A1@0 A2@1 B1@5 B3@7 B2@6", "B1B2B3", "A1A2[…]");
    check(2, "A2@1 B1@10 B2@11 C1@20", "B1B2", "[…]A2 C1[…]");
    check(2, "A1@0 A2@1 B2@3 C1@4 C2@5", "A1A2 C1C2", "[…]B2");
}

#[test]
fn an_ordinary_message_never_waits() {
    check(3, "A3@2 A1@0 A2@1 B2@10 B3@10 B1@10", "A1A2A3 B1B2B3", "");
    // The same opening, the same whole text, and the same ending a while later.
    check(2, "A1@0 A2@1 A1@30 B2@31", "A1A2 A1B2", "");
    check(2, "A1@0 A2@1 A1@30 A2@31", "A1A2 A1A2", "");
    check(2, "A1@0 A2@1 B1@600 A2@601", "A1A2 B1A2", "");
    // A backlog, in whatever order the network brings it.
    check(2, "B1@100 A1@0 C1@200 A2@1 C2@201 B2@101", "A1A2 C1C2 B1B2", "");
}

#[test]
fn the_only_candidate_is_joined_within_ten_seconds_however_badly_it_fits() {
    for (parts, expected) in [
        ("A1@0 A2@1860", "A1A2"),
        ("A1@-2592000 A2@0", "A1A2"),
        ("A2@0 A1@300", "A1A2"),
        ("A1@0 A2@1 A2@30 B1@90", "A1A2 B1A2"),
        ("A1@0 A2@1 B1@30 A2@31", "A1A2 B1A2"),
        ("A1@0 A2@1 A2@30 B1@32", "A1A2 B1A2"),
    ] {
        let mut phone = Phone::new();
        receive(&mut phone, 2, parts);
        assert!(phone.awake(), "sleep would lengthen the wait");
        phone.wait(10);
        assert_eq!((phone.texts().join(" ").as_str(), phone.awake()), (expected, false));
    }
}

#[test]
fn a_slow_sender_is_not_given_old_parts_for_its_own() {
    // Each new part makes another whole message, which has a wait of its own.
    for (age, pause) in [(HOUR, 3), (HOUR, 9), (30 * DAY, 6), (30 * DAY, 60)] {
        let mut phone = Phone::new();
        (2..=6).for_each(|n| receive(&mut phone, 6, &format!("A{n}@{}", n - age as i64)));
        for n in 1..=6 {
            phone.wait(pause);
            receive(&mut phone, 6, &format!("B{n}@{}", n * pause));
        }
        phone.wait(10);
        assert_eq!(phone.texts()[0], "B1B2B3B4B5B6", "{age} {pause}");
    }
}

#[test]
fn a_part_from_days_before_its_message_is_a_last_resort_and_lets_the_phone_sleep() {
    let mut phone = Phone::new();
    receive(&mut phone, 2, "A2@-2592000 B1@0");
    phone.wait(599);
    assert!(phone.texts().is_empty() && !phone.awake());
    phone.wait(1);
    assert_eq!(phone.texts(), ["B1A2"]);
}

#[test]
fn a_part_that_comes_too_late_for_its_message_does_not_garble_the_next() {
    let mut phone = Phone::new();
    receive(&mut phone, 2, "A2@-3600");
    for (text, second) in [('B', 0), ('C', 14), ('D', 28)] {
        receive(&mut phone, 2, &format!("{text}1@{second}"));
        phone.wait(12);
        receive(&mut phone, 2, &format!("{text}2@{}", second + 12));
        phone.wait(2);
    }
    assert_eq!(phone.texts(), ["B1A2", "C1C2", "D1D2"]);
}

#[test]
fn parts_that_are_dated_just_out_of_order_wait_a_second() {
    check(2, "A2@2 B1@4 B2@5", "B1B2", "[…]A2");
    let mut phone = Phone::new();
    receive(&mut phone, 2, "A2@0 A1@2");
    phone.wait(1);
    assert_eq!(phone.texts(), ["A1A2"]);
}

#[test]
fn parts_from_different_zones_are_joined_at_once() {
    let zoned = |second| Timestamp::from_unix(START.unix_seconds() + second, 4);
    for timestamp in [zoned(1), zoned(1 - HOUR as i64)] {
        let mut phone = Phone::new();
        receive(&mut phone, 2, "A1@0");
        phone.receive(&Deliver { timestamp, ..part(FRIEND, 0, (0, 2, 2), "A2") });
        assert_eq!(phone.texts(), ["A1A2"]);
    }
}

#[test]
fn incomplete_messages_are_not_mixed_when_they_are_handed_over() {
    check(3, "O1@-2592000 N2@0", "", "O1[…] […]N2[…]");
    check(3, "A1@0 B1@100 B2@101", "", "A1[…] B1B2[…]");
    check(3, "A1@0 A3@1860", "", "A1[…]A3");
}

#[test]
fn a_restart_does_not_join_a_waiting_message_differently() {
    let mut phone = Phone::new();
    phone.platform_answers = false;
    receive(&mut phone, 2, "A2@0 A1@300");
    phone.wait(10);
    receive(&mut phone, 2, "B2@301");
    let offered = phone.received();
    phone.restart();
    assert_eq!((offered.len(), phone.received()), (1, offered));
}

#[test]
fn the_part_that_wakes_the_phone_is_joined_and_without_one_the_rest_is_handed_over() {
    // The part is there at once; the timer fires first; no part comes.
    for (delay, expected) in [(Some(0), "A1A2"), (Some(3), "A1A2"), (None, "A1[…]")] {
        let mut phone = Phone::new();
        receive(&mut phone, 2, "A1@0");
        phone.sleep(25 * HOUR);
        if delay != Some(0) {
            phone.input(Input::LowOnSpace(false));
            assert!(phone.awake());
            phone.wait(delay.unwrap_or(5));
        }
        if delay.is_some() {
            receive(&mut phone, 2, "A2@1");
        }
        assert_eq!(phone.texts(), [expected]);
    }
}

#[test]
fn a_flood_of_one_part_number_is_bounded() {
    let mut phone = Phone::new();
    (0..100).for_each(|n| phone.receive(&part(FRIEND, n, (0, 1, 2), &n.to_string())));
    assert_eq!((phone.disk.arrivals.len(), phone.texts().len()), (32, 68));
}

#[test]
fn a_busy_sender_whose_texts_all_end_alike_has_each_joined_within_ten_seconds() {
    // The second pause is none at all, so that more texts wait than a group has room for.
    for pause in [3, 0] {
        let mut phone = Phone::new();
        let mut texts = Vec::new();
        for n in 0..60 {
            phone.receive(&part(FRIEND, 3 * n, (0, 1, 2), &n.to_string()));
            phone.receive(&part(FRIEND, 3 * n + 1, (0, 2, 2), ", stop"));
            phone.wait(pause);
            texts.extend(phone.texts());
            // Once two texts have had that ending, it raises no doubt.
            assert!(pause == 0 || n < 5 || texts.len() == n as usize + 1, "{texts:?}");
        }
        phone.wait(10);
        texts.extend(phone.texts());
        texts.sort_by_key(|text| text.trim_end_matches(", stop").parse::<u8>().unwrap());
        assert_eq!(texts, (0..60).map(|n| format!("{n}, stop")).collect::<Vec<_>>());
    }
}

#[test]
fn a_message_that_waits_keeps_its_part_when_a_newer_one_overtakes_it() {
    check(2, "A1@0 A2@1 B1@5 A2@6 C1@8 C2@9", "A1A2 C1C2", "B1A2");
}

#[test]
fn a_reference_that_comes_round_in_its_turn_raises_no_doubt() {
    let mut phone = Phone::new();
    for n in 0..300 {
        let (second, reference) = (i64::from(n / 10), n % 256);
        phone.receive(&part(FRIEND, second, (reference, 1, 2), &n.to_string()));
        phone.receive(&part(FRIEND, second, (reference, 2, 2), ", stop"));
    }
    assert_eq!(phone.texts().len(), 300);
}

#[test]
fn a_first_part_that_its_sender_retried_beats_another_messages() {
    check(2, "A1@0 B2@101 B1@105", "", "B1B2 A1[…]");
    check(2, "A2@1 A1@5 B2@101", "", "A1A2 […]B2");
}
