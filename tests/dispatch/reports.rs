//! Matching status reports.

use ismsd::dispatch::*;
use ismsd::ids::MessageId;
use ismsd::pdu::{gsm, Number, Timestamp};
use ismsd::ril::{RadioError, Unsolicited};

use crate::messages::*;
use crate::phone::{Phone, ACK};

fn sent(phone: &mut Phone, to: &str, reference: i32) -> MessageId {
    let id = phone.send(Outgoing { destination: Number::parse(to).unwrap(), ..reported(&["a"]) });
    assert!(gsm_submit(&phone.succeed(reference)).status_report_request);
    id
}

fn matched(phone: &mut Phone) -> Vec<(MessageId, Delivery)> {
    phone.reports().iter().map(|report| (report.part.message, report.delivery)).collect()
}

#[test]
fn a_report_must_match_sim_and_reference_and_its_recipient_chooses() {
    let mut phone = Phone::new();
    let (friend, stranger) = (sent(&mut phone, FRIEND, 5), sent(&mut phone, STRANGER, 5));
    phone.receive_report(SIM_2, &report(5, FRIEND, 0, 0));
    phone.receive_report(SIM_1, &report(6, FRIEND, 0, 0));
    assert_eq!(matched(&mut phone), []);
    phone.receive_report(SIM_1, &report(5, STRANGER, 0, 0x41));
    let national = report(5, "5555550123", 0, 0);
    phone.receive_report(SIM_1, &national);
    assert_eq!(phone.tasks.iter().filter(|task| matches!(task, Task::Release(_))).count(), 2);
    let reports = phone.reports();
    let seen: Vec<_> = reports.iter().map(|r| (r.part.message, r.status, r.delivery)).collect();
    assert_eq!(seen, [(stranger, 0x41, Delivery::Failed), (friend, 0, Delivery::Delivered)]);
    assert_eq!(reports[1].pdu, pdu(national.encode()));
    assert_eq!(phone.acks, vec![ACK; 4]);
}

#[test]
fn a_pending_report_keeps_the_wait_open_and_a_final_one_ends_it() {
    let mut phone = Phone::new();
    let id = sent(&mut phone, FRIEND, 5);
    for status in [0x20, 0x3F, 0x00, 0x00] {
        phone.receive_report(SIM_1, &report(5, FRIEND, 0, status));
    }
    let expected = [Delivery::Pending, Delivery::Pending, Delivery::Delivered];
    assert_eq!(matched(&mut phone), expected.map(|delivery| (id, delivery)));
    assert!(phone.disk.waits.is_empty() && phone.disk.reports.is_empty());
}

#[test]
fn only_parts_with_a_delivery_intent_ask_for_a_report() {
    let mut phone = Phone::new();
    phone.send(Outgoing { wants_report: vec![false, true], ..text(&["a", "b", "c"]) });
    let asked =
        [1, 2, 3].map(|reference| gsm_submit(&phone.succeed(reference)).status_report_request);
    assert_eq!((asked, phone.disk.waits.len()), ([false, true, false], 1));
}

#[test]
fn a_reused_reference_is_told_apart_by_its_date() {
    let mut phone = Phone::new();
    let unreported = sent(&mut phone, FRIEND, 5);
    phone.wait(3600);
    let (first, second) = (sent(&mut phone, FRIEND, 5), sent(&mut phone, FRIEND, 5));
    for dated in [3602, 3602, 0] {
        phone.receive_report(SIM_1, &report(5, FRIEND, dated, 0));
    }
    assert_eq!(
        matched(&mut phone),
        [first, second, unreported].map(|id| (id, Delivery::Delivered))
    );
}

#[test]
fn a_report_that_overtakes_the_reply_is_fired_after_the_result() {
    let mut phone = Phone::new();
    phone.send(reported(&["a"]));
    phone.receive_report(SIM_1, &report(5, FRIEND, 0, 0));
    phone.succeed(5);
    let order = phone.take(|task| match task {
        Task::Result(_) => Some("result"),
        Task::Report(_) => Some("report"),
        _ => None,
    });
    assert_eq!(order, ["result", "report"]);
}

#[test]
fn references_past_255_and_replies_without_one_still_match() {
    let mut phone = Phone::new();
    sent(&mut phone, FRIEND, 258);
    phone.send(reported(&["a"]));
    let ours = gsm_submit(&phone.answer(RadioError::SUCCESS, None)).message_ref;
    phone.receive_report(SIM_1, &report(2, FRIEND, 0, 0));
    phone.receive_report(SIM_1, &report(ours, FRIEND, 0, 0));
    assert_eq!(matched(&mut phone).len(), 2);
}

#[test]
fn waits_end_after_a_week_or_when_there_are_too_many() {
    let mut phone = Phone::with_limits(|limits| limits.awaited_reports = 2);
    let ids = [1, 2, 3].map(|reference| {
        phone.wait(1);
        sent(&mut phone, FRIEND, reference)
    });
    let released = |phone: &mut Phone| {
        phone.take(|task| if let Task::Release(id) = task { Some(*id) } else { None })
    };
    assert_eq!(released(&mut phone), ids[..1]);
    phone.wait(7 * 24 * 3600 - 1);
    assert_eq!(released(&mut phone), ids[1..2]);
    phone.wait(1);
    assert_eq!((released(&mut phone), phone.disk.waits.len()), (vec![ids[2]], 0));
}

#[test]
fn a_broken_report_is_acknowledged() {
    let mut phone = Phone::new();
    phone.indicate(SIM_1, Unsolicited::NewSmsStatusReport(None));
    phone.indicate(SIM_1, Unsolicited::NewSmsStatusReport(Some(vec![0, 2])));
    assert_eq!(phone.acks, [ACK, ACK]);
}

/// What was dialled, and what the network's report calls it.
const REWRITTEN: [(&str, &str); 4] = [
    ("04111955550101", "+5511955550101"),
    ("+525555550102", "+5215555550102"),
    ("01015555550103", "+15555550103"),
    ("+15555550104", "0044915555550104"),
];

#[test]
fn the_only_part_with_the_reference_gets_the_report_whatever_its_recipient_and_date() {
    let mut phone = Phone::new();
    let timestamp = Timestamp { month: 15, ..date(0) };
    for (dialled, reported) in REWRITTEN.into_iter().chain([(FRIEND, "4321")]) {
        let id = sent(&mut phone, dialled, 1);
        phone.receive_report(SIM_1, &gsm::StatusReport { timestamp, ..report(1, reported, 0, 0) });
        assert_eq!(matched(&mut phone), [(id, Delivery::Delivered)]);
    }
}

#[test]
fn rewritten_recipients_still_choose_among_several_and_a_repeat_goes_to_no_other() {
    let mut phone = Phone::new();
    let ids = REWRITTEN.map(|(dialled, _)| sent(&mut phone, dialled, 1));
    for n in [2, 0, 3, 1] {
        for _ in 0..2 {
            phone.receive_report(SIM_1, &report(1, REWRITTEN[n].1, 0, 0));
        }
        assert_eq!(matched(&mut phone), [(ids[n], Delivery::Delivered)]);
    }
}

#[test]
fn an_early_report_is_not_given_to_an_old_part_with_its_reference() {
    for old_recipient in [STRANGER, FRIEND] {
        let mut phone = Phone::new();
        sent(&mut phone, old_recipient, 5);
        phone.wait(3600);
        let id = phone.send(reported(&["a"]));
        phone.receive_report(SIM_1, &report(5, FRIEND, 3600, 0));
        phone.succeed(5);
        assert_eq!(matched(&mut phone), [(id, Delivery::Delivered)]);
    }
}

#[test]
fn a_date_that_fits_no_part_does_not_choose_one_that_lost_its_report_long_ago() {
    let mut phone = Phone::new();
    sent(&mut phone, FRIEND, 5);
    phone.wait(3600);
    let id = sent(&mut phone, FRIEND, 5);
    phone.receive_report(SIM_1, &report(5, FRIEND, -400 * 24 * 3600, 0));
    assert_eq!(matched(&mut phone), [(id, Delivery::Delivered)]);
}
