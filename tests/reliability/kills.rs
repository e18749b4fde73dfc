//! SIGKILL at random moments, in mixed traffic. `ISMSD_KILLS` says how many.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use ismsd::ids::SubscriptionId;
use ismsd::ril::Unsolicited;
use ismsd::service::client::Client;
use ismsd::service::isms::{Payload, SendCall};
use ismsd::simulator::{AtConfig, AtControl, AtModem, ClientEvent, Command, Config, Modem, Quirk};

use crate::support::{
    as_user, can_change_user, eventually, Phone, Process, Results, FRIEND, PATIENCE,
};

/// The sender is not the default app, so each message's outcome is recorded, whoever is killed.
const APP: u32 = 10_123;

/// How far the network's queue may run ahead of the daemon.
const INCOMING_BACKLOG: usize = 8;

type Observer = Box<dyn FnMut(&ClientEvent) + Send>;

/// What the modem saw.
#[derive(Default)]
struct Traffic {
    /// How often each part's text was given to it.
    submitted: Mutex<BTreeMap<String, usize>>,
    acknowledged: AtomicUsize,
}

/// The two kinds of simulated modem, as far as this test needs them.
enum AnyModem {
    Rild(Modem),
    At(AtModem),
}

impl AnyModem {
    fn apply(&self, command: Command) {
        match self {
            Self::Rild(modem) => modem.apply(command).unwrap(),
            Self::At(modem) => modem.apply(AtControl::Common(command)).unwrap(),
        }
    }

    fn wait_until_drained(&self) {
        match self {
            Self::Rild(modem) => assert!(modem.wait_until_drained(PATIENCE)),
            Self::At(modem) => eventually("all is taken", || modem.is_drained().then_some(())),
        }
    }
}

#[test]
fn nothing_is_lost_and_nothing_is_sent_twice() {
    kill_and_check(&["--rild=port"], |port, observer| {
        AnyModem::Rild(Modem::start_observed(port, Config::default(), observer).unwrap())
    });
}

#[test]
fn nothing_is_lost_over_an_at_modem_that_stores() {
    kill_and_check(&["--modem=port"], |port, observer| {
        AnyModem::At(AtModem::start(port, AtConfig::default(), observer).unwrap())
    });
}

#[test]
fn nothing_is_lost_over_an_at_modem_that_pushes() {
    // After a kill, the modem waits out the acknowledgement and then switches routing off.
    let mut config = AtConfig::default();
    (config.quirks, config.ack_timeout) = (vec![Quirk::PushOnly], Duration::from_millis(200));
    kill_and_check(&["--modem=port", "--modem-check=0.1"], |port, observer| {
        AnyModem::At(AtModem::start(port, config, observer).unwrap())
    });
}

fn kill_and_check(options: &[&str], start_modem: impl FnOnce(PathBuf, Observer) -> AnyModem) {
    if !can_change_user() {
        return;
    }
    let kills = std::env::var("ISMSD_KILLS").map_or(50, |count| count.parse().unwrap());
    let policy = ["--allow-uid", "10123", "--rate-parts", "1000000", "--retry-delay", "0.01"];
    let mut phone = Phone::stopped(0, &[options, &policy].concat());
    let traffic = Arc::new(Traffic::default());
    let modem = start_modem(phone.path("port"), observer(traffic.clone()));
    let (stop, endpoint) = (AtomicBool::new(false), phone.endpoint());
    let mut outcomes = BTreeMap::new();

    let (accepted, incoming) = thread::scope(|scope| {
        let sender =
            scope.spawn(|| as_user(APP, || send_until(&stop, || Client::connect(&endpoint).ok())));
        let network = scope.spawn(|| deliver_until(&stop, &modem, &traffic));
        let killing = scope.spawn(|| {
            (0..kills).for_each(|seed| live_and_die(&phone, &traffic, seed, &mut outcomes))
        });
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
    modem.wait_until_drained();
    let status = phone.await_status("all is handed over", |status| status["undelivered"] == 0);

    let mut inbox: Vec<_> = client.inbox().unwrap().into_iter().filter_map(|m| m.text).collect();
    inbox.sort();
    let lost = incoming.iter().filter(|text| inbox.binary_search(text).is_err()).count();
    assert_eq!((lost, inbox.len()), (0, incoming.len()), "promise 1: (lost, in the inbox)");
    assert_eq!(status["incomplete_parts"], 0);

    let submitted = traffic.submitted.lock().unwrap();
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
        "{}, {kills} kills. In: {} messages in {} parts, none lost, none twice. Out: {} messages in {} \
         parts, none twice; {failed} were told \"outcome unknown\" of a part, and {unsent} such \
         parts had not reached the modem.",
        thread::current().name().unwrap_or_default(),
        incoming.len(),
        traffic.acknowledged.load(Relaxed),
        accepted.len(),
        accepted.iter().map(Vec::len).sum::<usize>(),
    );
}

fn observer(traffic: Arc<Traffic>) -> Observer {
    Box::new(move |seen: &ClientEvent| match seen {
        ClientEvent::Submit(part) => {
            *traffic.submitted.lock().unwrap().entry(part.text.clone().unwrap()).or_default() += 1;
        }
        ClientEvent::Ack(ack)
            if ack.success && matches!(ack.message, Some(Unsolicited::NewSms(_))) =>
        {
            traffic.acknowledged.fetch_add(1, Relaxed);
        }
        _ => {}
    })
}

/// One daemon's life: a few parts long, however busy the machine. One in ten is killed as it starts.
fn live_and_die(
    phone: &Phone,
    traffic: &Traffic,
    seed: u64,
    outcomes: &mut BTreeMap<String, (i64, bool)>,
) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut daemon = Process(phone.ismsd().stderr(Stdio::null()).spawn().unwrap());
    if seed % 10 != 0 {
        let client = eventually("the daemon answers", || Client::connect(&phone.endpoint()).ok());
        read_outcomes(&client, outcomes);
        let enough = traffic.acknowledged.load(Relaxed) + rng.usize(1..10);
        eventually("parts come in", || {
            (traffic.acknowledged.load(Relaxed) >= enough).then_some(())
        });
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
fn deliver_until(stop: &AtomicBool, modem: &AnyModem, traffic: &Traffic) -> Vec<String> {
    let (mut texts, mut parts) = (Vec::new(), 0);
    while !stop.load(Relaxed) {
        if parts > traffic.acknowledged.load(Relaxed) + INCOMING_BACKLOG {
            thread::sleep(Duration::from_millis(1));
            continue;
        }
        let (filler, count) = [("", 1), ("long ", 3), ("ж", 2)][texts.len() % 3];
        let text = format!("in {} {}.", texts.len(), filler.repeat(80));
        modem.apply(Command::Deliver { from: FRIEND.into(), text: text.clone() });
        texts.push(text);
        parts += count;
    }
    texts
}
