//! SIGKILL at random moments, in mixed traffic. `ISMSD_KILLS` says how many.

use std::collections::BTreeMap;
use std::process::Stdio;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use ismsd::ids::SubscriptionId;
use ismsd::modem::{Command, Config, Modem, Seen};
use ismsd::ril::Unsolicited;
use ismsd::service::client::Client;
use ismsd::service::isms::{Payload, SendCall};

use crate::support::{
    as_user, can_change_user, eventually, Phone, Process, Results, FRIEND, PATIENCE,
};

/// The sender is not the default app, so each message's outcome is recorded, whoever is killed.
const APP: u32 = 10_123;

/// How far the network's queue may run ahead of the daemon.
const INCOMING_BACKLOG: usize = 8;

/// What the modem saw.
#[derive(Default)]
struct Air {
    /// How often each part's text was given to it.
    submitted: Mutex<BTreeMap<String, usize>>,
    acknowledged: AtomicUsize,
}

#[test]
fn nothing_is_lost_and_nothing_is_sent_twice() {
    if !can_change_user() {
        return;
    }
    let kills = std::env::var("ISMSD_KILLS").map_or(50, |count| count.parse().unwrap());
    let mut phone = Phone::stopped(1, &["--allow-uid", "10123", "--rate-parts", "1000000"]);
    let air = Arc::new(Air::default());
    let modem = start_modem(&phone, air.clone());
    let (stop, endpoint) = (AtomicBool::new(false), phone.endpoint());
    let mut outcomes = BTreeMap::new();

    let (accepted, incoming) = thread::scope(|scope| {
        let sender =
            scope.spawn(|| as_user(APP, || send_until(&stop, || Client::connect(&endpoint).ok())));
        let network = scope.spawn(|| deliver_until(&stop, &modem, &air));
        let killing = scope
            .spawn(|| (0..kills).for_each(|seed| live_and_die(&phone, &air, seed, &mut outcomes)));
        let killed = killing.join();
        stop.store(true, Relaxed);
        killed.unwrap();
        (sender.join().unwrap(), network.join().unwrap())
    });

    phone.start_daemon();
    let client = phone.client();
    eventually("every accepted message has its outcome", || {
        read_outcomes(&client, &mut outcomes);
        accepted.iter().all(|parts| outcomes.contains_key(&parts.concat())).then_some(())
    });
    assert!(modem.wait_until_drained(PATIENCE));
    let status = phone.await_status("all is handed over", |status| status["undelivered"] == 0);

    let mut inbox: Vec<_> = client.inbox().unwrap().into_iter().filter_map(|m| m.text).collect();
    inbox.sort();
    let lost = incoming.iter().filter(|text| inbox.binary_search(text).is_err()).count();
    assert_eq!((lost, inbox.len()), (0, incoming.len()), "promise 1: (lost, in the inbox)");
    assert_eq!(status["incomplete_parts"], 0);

    let submitted = air.submitted.lock().unwrap();
    let twice: Vec<_> = submitted.iter().filter(|(_, times)| **times > 1).collect();
    assert!(twice.is_empty(), "promise 3: sent twice: {twice:?}");
    // A kill can catch one part between the disk and the modem. Its sender must have been told.
    let (mut failed, mut unsent) = (0, 0);
    for parts in &accepted {
        let missing = parts.iter().filter(|part| !submitted.contains_key(*part)).count();
        let (_, has_failed) = outcomes[&parts.concat()];
        assert!(missing == 0 || has_failed, "promise 2: {parts:?} was said to be sent");
        (failed, unsent) = (failed + u64::from(has_failed), unsent + missing);
    }
    assert!(failed <= kills, "promise 4: {failed} messages failed in {kills} kills");
    assert!(failed > 0 && !incoming.is_empty(), "no kill came in the midst of traffic");
    println!(
        "{kills} kills. In: {} messages in {} parts, none lost, none twice. Out: {} messages in {} \
         parts, none twice; {failed} were told \"outcome unknown\" of a part, and {unsent} such \
         parts had not reached the modem.",
        incoming.len(),
        air.acknowledged.load(Relaxed),
        accepted.len(),
        accepted.iter().map(Vec::len).sum::<usize>(),
    );
}

fn start_modem(phone: &Phone, air: Arc<Air>) -> Modem {
    let observe = move |seen: &Seen| match seen {
        Seen::Submit(part) => {
            *air.submitted.lock().unwrap().entry(part.text.clone().unwrap()).or_default() += 1;
        }
        Seen::Ack(ack) if ack.success && matches!(ack.message, Some(Unsolicited::NewSms(_))) => {
            air.acknowledged.fetch_add(1, Relaxed);
        }
        _ => {}
    };
    Modem::start_observed(phone.path("rild1"), Config::default(), observe).unwrap()
}

/// One daemon's life: a few parts long, however busy the machine. One in ten is killed as it starts.
fn live_and_die(phone: &Phone, air: &Air, seed: u64, outcomes: &mut BTreeMap<String, (i64, bool)>) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut daemon = Process(phone.ismsd().stderr(Stdio::null()).spawn().unwrap());
    if seed % 10 != 0 {
        let client = eventually("the daemon answers", || Client::connect(&phone.endpoint()).ok());
        read_outcomes(&client, outcomes);
        let enough = air.acknowledged.load(Relaxed) + rng.usize(1..10);
        eventually("parts come in", || (air.acknowledged.load(Relaxed) >= enough).then_some(()));
    }
    thread::sleep(Duration::from_micros(rng.u64(..10_000)));
    assert_eq!(daemon.0.try_wait().unwrap(), None, "the daemon ended by itself");
}

/// Notes each sent message's row, and whether it failed, by its text. Only so many rows are kept.
fn read_outcomes(client: &Client, outcomes: &mut BTreeMap<String, (i64, bool)>) {
    loop {
        let last = outcomes.values().map(|(row, _)| *row).max().unwrap_or(0);
        let rows = client.sent_after(last).unwrap();
        if rows.is_empty() {
            return;
        }
        for row in rows {
            let before = outcomes.insert(row.text, (row.id, row.failed));
            assert_eq!(before, None, "promise 2: a message has two outcomes");
        }
    }
}

/// Sends messages of one to four parts, a few at a time. Returns those that the daemon accepted.
fn send_until(stop: &AtomicBool, connect: impl Fn() -> Option<Client>) -> Vec<Vec<String>> {
    let (mut accepted, mut numbers) = (Vec::new(), 0_usize..);
    while !stop.load(Relaxed) {
        let Some(client) = connect() else {
            thread::sleep(Duration::from_millis(2));
            continue;
        };
        let (results, reports) = (Results::new(), Results::new());
        for (number, queued) in numbers.by_ref().zip(0..) {
            let parts: Vec<_> =
                (0..=number % 4).map(|part| format!("out {number}.{part} ")).collect();
            let payload =
                Payload::Parts(Some(parts.iter().map(|p| Some(p.as_str().into())).collect()));
            let mut call = SendCall::new(SubscriptionId(1), FRIEND, payload);
            call.intents.sent = vec![results.intent()];
            call.intents.delivery.extend((number % 3 == 0).then(|| reports.intent()));
            if client.send(&call).is_err() {
                break;
            }
            accepted.push(parts);
            if queued > 0 && results.1.recv_timeout(Duration::from_millis(100)).is_err() {
                break;
            }
        }
    }
    accepted
}

/// Has the network bring short, long and Unicode texts. Returns them.
fn deliver_until(stop: &AtomicBool, modem: &Modem, air: &Air) -> Vec<String> {
    let (mut texts, mut parts) = (Vec::new(), 0);
    while !stop.load(Relaxed) {
        if parts > air.acknowledged.load(Relaxed) + INCOMING_BACKLOG {
            thread::sleep(Duration::from_millis(1));
            continue;
        }
        let (filler, count) = [("", 1), ("long ", 3), ("ж", 2)][texts.len() % 3];
        let text = format!("in {} {}.", texts.len(), filler.repeat(80));
        modem.apply(Command::Deliver { from: FRIEND.into(), text: text.clone() }).unwrap();
        texts.push(text);
        parts += count;
    }
    texts
}
