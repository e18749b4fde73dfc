//! `send --no-wait` and `--validity`, `queue` and `cancel`.

use std::fs;

use ismsd::ril::ImsMessage;
use ismsd::service::binder::Exception;
use ismsd::service::client::Client;
use ismsd::service::control::{Enqueued, NewMessage};
use nix::sys::signal::Signal;
use serde_json::{json, Value};

use crate::support::{as_user, can_change_user, eventually, next, Phone, Running, FRIEND};

/// A daemon whose modem has not come, so that whatever is sent stays in the queue.
fn without_modem(options: &[&str]) -> Phone {
    let mut phone = Phone::stopped(1, options);
    phone.start_daemon();
    phone
}

/// Queues a text, and gives its id.
fn queue_text(phone: &Phone, text: &str) -> String {
    phone.run(&["send", "--no-wait", "--json", FRIEND, text]).ok().json()[0]["id"].to_string()
}

fn sent_rows(phone: &Phone, count: usize) -> Vec<Value> {
    let rows = || phone.run(&["sent", "--json"]).ok().json();
    eventually("every text has its record", || Some(rows()).filter(|rows| rows.len() == count))
}

#[test]
fn queued_and_cancelled_texts_stay_so_across_a_crash_and_each_gets_a_record() {
    let (mut phone, long) = (without_modem(&[]), "long ".repeat(40));
    let ids = [&long, "regretted", "last"].map(|text| queue_text(&phone, text));
    let mut first = phone.run(&["queue", "--json"]).ok().json().remove(0);
    assert!(first["age_seconds"].take().is_u64());
    let package = format!("uid:{}", nix::unistd::geteuid());
    assert_eq!(
        first,
        json!({"id": ids[0].parse::<i64>().unwrap(), "package": package, "sim": 1, "to": FRIEND, "state": "queued", "age_seconds": null, "parts": 2, "parts_sent": 0, "parts_unsent": 2, "text": long})
    );
    assert!(phone.run(&["queue"]).ok().out.contains("SIM 1  0 of 1 part sent\n    regretted\n"));

    assert_eq!(phone.run(&["cancel", &ids[1]]).ok().out, format!("{}: 1 part cancelled\n", ids[1]));
    phone.stop_daemon(Signal::SIGKILL);
    phone.add_modem();
    phone.start_daemon();
    let rows = sent_rows(&phone, 3);
    let failed = |id: &String| {
        let id: i64 = id.parse().unwrap();
        rows.iter().find(|row| row["queue_id"] == id).unwrap()["failed"].clone()
    };
    assert_eq!(ids.each_ref().map(failed), [false, true, false]);
    assert_eq!(phone.submitted_texts().concat(), long + "last");
    assert_eq!(phone.run(&["queue"]).ok().out, "");
    phone.run(&["cancel", &ids[0]]).ended(1, "has no message");
}

#[test]
fn a_waiting_sender_hears_of_the_cancellation_and_the_part_at_the_modem_is_too_late() {
    let phone = Phone::start();
    phone.tell_modem("stall");
    let sending = Running::start(phone.smsctl(&["send", "--json", FRIEND, &"a".repeat(400)]));
    eventually("the modem has a part", || phone.submissions(1).pop());
    queue_text(&phone, "behind it");
    assert_eq!(phone.run(&["queue", "--json"]).ok().json()[0]["state"], "sending");

    let done = phone.run(&["cancel", "--all", "--json"]).ended(1, "too late for 1 part").json();
    let counts = |done: &Value| json!([done["parts_cancelled"], done["parts_in_flight"]]);
    assert_eq!(done.iter().map(counts).collect::<Vec<_>>(), [json!([2, 1]), json!([1, 0])]);
    phone.tell_modem("disconnect");
    let results = sending.finish().ended(1, "").json();
    assert_eq!(results[0]["outcome_unknown"], true);
    assert_eq!([&results[1]["result"], &results[2]["result"]], [23, 23]);
    assert_eq!(phone.submissions(1).len(), 1);
}

#[test]
fn the_record_tells_an_unknown_outcome_from_a_failure() {
    let phone = Phone::start();
    phone.tell_modem("stall");
    queue_text(&phone, "unanswered");
    eventually("the modem has a part", || phone.submissions(1).pop());
    phone.run(&["cancel", &queue_text(&phone, "regretted")]).ok();
    sent_rows(&phone, 1);
    phone.tell_modem("disconnect");
    let failures: Vec<_> = sent_rows(&phone, 2).iter().map(|row| row["failure"].clone()).collect();
    let failure =
        |result, unknown| json!({"part": 1, "result": result, "outcome_unknown": unknown});
    assert_eq!(failures, [failure(23, false), failure(1, true)]);
    assert!(phone.run(&["sent"]).ok().out.contains("OUTCOME UNKNOWN"));
}

#[test]
fn a_user_sees_and_cancels_only_their_own_and_an_administrator_everyones() {
    if !can_change_user() {
        return;
    }
    let phone = without_modem(&["--allow-uid=10123,10124", "--admin=10125", "--rate-parts=1"]);
    let endpoint = phone.endpoint();
    let [one, other, admin, stranger] = [10123, 10124, 10125, 10999]
        .map(|uid| as_user(uid, || Client::connect(&endpoint)).unwrap());
    let hi = NewMessage::text(FRIEND, "Hi");
    let [id, others_id] = [&one, &other].map(|user| match user.enqueue(&hi).unwrap() {
        Enqueued::Queued { id, .. } => id,
        refused => panic!("{refused:?}"),
    });
    let over_the_limit = one.enqueue(&hi).unwrap();
    assert!(matches!(over_the_limit, Enqueued::Refused { result: 5, queue_full: false, .. }));
    let ids = |user: &Client| user.queue().unwrap().iter().map(|m| m.id).collect::<Vec<_>>();
    eventually("the denied text has left", || (ids(&admin) == [id, others_id]).then_some(()));
    assert_eq!((ids(&one), ids(&other)), (vec![id], vec![others_id]));

    for refusal in
        [stranger.enqueue(&hi).map(drop), stranger.queue().map(drop), stranger.cancel(id).map(drop)]
    {
        assert_eq!(refusal.unwrap_err().exception(), Some(Exception::SECURITY));
    }
    assert_eq!(other.cancel(id).unwrap(), None);
    assert_eq!(one.cancel(id).unwrap().unwrap().parts_cancelled, 1);
    assert_eq!(admin.cancel(others_id).unwrap().unwrap().parts_cancelled, 1);
    sent_rows(&phone, 3);
    assert_eq!([&one, &other, &admin].map(|user| user.own_sent_after(0).unwrap().len()), [2, 1, 3]);
    assert_eq!(admin.inbox().unwrap(), []);
}

#[test]
fn a_batch_larger_than_the_queue_waits_for_room() {
    let phone = without_modem(&[]);
    let row = format!("{FRIEND},{}\n", "a".repeat(153 * 255));
    fs::write(phone.path("batch"), format!("to,text\n{}", row.repeat(9))).unwrap();
    let sending = Running::start(phone.smsctl(&["send", "--no-wait", "--batch", "batch"]));
    while !next(&sending.err).contains("the daemon's queue is full; waiting for room") {}
    let queue = phone.client().queue().unwrap();
    assert_eq!(queue.len(), 8);
    let impatient = ["send", "--no-wait", "--timeout=0.01", FRIEND, &"a".repeat(2000)];
    phone.run(&impatient).ended(1, "the daemon's queue stayed full");
    phone.run(&["cancel", &queue[0].id.to_string()]).ok();
    assert_eq!(sending.finish().ok().out.matches(", 255 parts\n").count(), 9);
}

#[test]
fn the_options_of_a_send_reach_the_modem_with_and_without_waiting() {
    let phone = Phone::start();
    // TP-VP 11 is an hour, 143 is twelve hours, and 169 is three days (TS 23.040 9.2.3.12.1).
    let sends = [
        (&["--validity=60"][..], 11),
        (&["--validity=12h"], 143),
        (&["--validity=3d", "--no-wait"], 169),
    ];
    for (at, (options, period)) in sends.into_iter().enumerate() {
        phone.run(&[&["send", FRIEND, "6", "--smsc=+1555"], options].concat()).ok();
        let part = eventually("the modem has it", || phone.submissions(1).into_iter().nth(at));
        let ImsMessage::Gsm(message) = part.message else { panic!("not GSM") };
        assert!(message.tpdu.ends_with(&[period, 1, b'6']), "{message:?}");
        assert_eq!(message.smsc.as_deref(), Some(&[3, 0x91, 0x51, 0x55][..]));
    }
    phone.run(&["send", "--no-wait", FRIEND, "--port=7", "--hex", "00FF"]).ok();
    let part = eventually("the modem has it", || phone.submissions(1).into_iter().nth(3));
    assert!(matches!(part.message, ImsMessage::Gsm(message) if message.tpdu.ends_with(&[0, 0xFF])));

    for validity in ["4", "64w", "1y", "1.5h", "", "99999999999d"] {
        phone
            .run(&["send", FRIEND, "Hi", "--validity", validity])
            .ended(2, "5 minutes to 63 weeks");
    }
    phone.run(&["send", FRIEND, "Hi", "--no-wait", "--report"]).ended(2, "cannot be used with");
    phone.run(&["send", FRIEND, "Hi", "--no-wait", "--sim=2"]).ended(1, "there is no SIM 2");
    assert_eq!(phone.submissions(1).len(), 4);
}
