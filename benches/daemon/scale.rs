//! Whether a message costs more after many. A seasoned daemon takes turns with a young one.

use std::time::{Duration, Instant};

use ismsd::dispatch::Limits;

use crate::rig::Rig;
use crate::support::Results;

/// The messages measured at each point, in turns of `TURN`.
const WINDOW: usize = 1000;
const TURN: usize = 50;

pub fn run() {
    heading("Cost of a message");
    after_exchanges(10_000);

    let reports = Results::new();
    let (mut awaiting, mut clear) = (Rig::daemon(), Rig::daemon());
    (0..10_000).for_each(|_| _ = awaiting.send_awaiting(Some(&reports)));
    compare("Send and report, with 10,000 reports awaited", [&mut awaiting, &mut clear], |rig| {
        rig.send_and_report(&reports);
    });
    assert_eq!(awaiting.client.status().unwrap()["awaited_reports"], 10_000);

    let limit = Limits::default().incomplete_parts;
    let (mut full, mut clear) = (Rig::daemon(), Rig::daemon());
    (0..limit - WINDOW).for_each(|_| full.receive_incomplete());
    let name = format!("Receive a part, with {} incomplete ones held", grouped(limit - WINDOW));
    compare(&name, [&mut full, &mut clear], Rig::receive_incomplete);
    // From here each new part has the oldest handed over, so its match is a whole text.
    let name = format!("Receive a part, at the limit of {} incomplete ones", grouped(limit));
    compare_each(
        &name,
        [(&mut full, &Rig::receive_incomplete), (&mut clear, &|rig| _ = rig.receive())],
    );
    assert_eq!(full.client.status().unwrap()["incomplete_parts"], limit);
}

/// The long run, which takes minutes by itself.
pub fn endurance() {
    heading("Cost in the long run");
    after_exchanges(100_000);
}

fn heading(title: &str) {
    println!("| {title} | Time | Ratio | Daemon's CPU | Ratio |\n|---|--:|--:|--:|--:|");
}

fn after_exchanges(count: usize) {
    let exchange = |rig: &mut Rig| _ = (rig.send(), rig.receive());
    let (mut seasoned, mut young) = (Rig::daemon(), Rig::daemon());
    (0..count).for_each(|_| exchange(&mut seasoned));
    (0..1000).for_each(|_| exchange(&mut young));
    let name = format!("Send and receive, after {} of each", grouped(count));
    compare(&name, [&mut seasoned, &mut young], exchange);
}

/// A count of thousands, with its comma.
fn grouped(count: usize) -> String {
    format!("{},{:03}", count / 1000, count % 1000)
}

fn compare(name: &str, [one, other]: [&mut Rig; 2], message: impl Fn(&mut Rig)) {
    compare_each(name, [(one, &message), (other, &message)]);
}

/// A daemon, and the message that it is given in each step.
type Contender<'a> = (&'a mut Rig, &'a dyn Fn(&mut Rig));

fn compare_each(name: &str, mut rigs: [Contender; 2]) {
    let cpu = |rig: &Rig| {
        Duration::from_nanos(
            rig.over_threads("schedstat", |line| line.split(' ').next().unwrap().parse().unwrap()),
        )
    };
    let mut costs = [[Duration::ZERO; 2]; 2];
    for _ in 0..WINDOW / TURN {
        for ((rig, message), [time, work]) in rigs.iter_mut().zip(&mut costs) {
            let (start, before) = (Instant::now(), cpu(rig));
            (0..TURN).for_each(|_| message(rig));
            *time += start.elapsed();
            *work += cpu(rig).saturating_sub(before);
        }
    }
    let cell = |kind: usize| {
        let (cost, base) = (costs[0][kind], costs[1][kind]);
        format!(
            "{} µs | {:.2}",
            (cost / WINDOW as u32).as_micros(),
            cost.as_secs_f64() / base.as_secs_f64()
        )
    };
    println!("| {name} | {} | {} |", cell(0), cell(1));
}
