//! Whether a message costs more after many. A seasoned daemon takes turns with a young one.

use std::time::{Duration, Instant};

use crate::rig::Rig;
use crate::support::Results;

/// The messages measured at each point, in turns of `TURN`.
const WINDOW: usize = 1000;
const TURN: usize = 50;

pub fn run() {
    println!("| Cost of a message | Time | Ratio | Daemon's CPU | Ratio |\n|---|---|---|---|---|");
    let exchange = |rig: &mut Rig| _ = (rig.send(), rig.receive());
    let (mut seasoned, mut done) = (Rig::daemon(), 0);
    for count in [1000, 10_000, 100_000] {
        (done..count).for_each(|_| exchange(&mut seasoned));
        done = count + WINDOW;
        let mut young = Rig::daemon();
        (0..1000).for_each(|_| exchange(&mut young));
        compare(
            &format!("Send and receive, after {count} of each"),
            [&mut seasoned, &mut young],
            exchange,
        );
    }

    let reports = Results::new();
    let (mut awaiting, mut clear) = (Rig::daemon(), Rig::daemon());
    (0..10_000).for_each(|_| _ = awaiting.send_awaiting(Some(&reports)));
    compare("Send and report, with 10000 reports awaited", [&mut awaiting, &mut clear], |rig| {
        let (_, reference) = rig.send_awaiting(Some(&reports));
        rig.report(reference);
        reports.next();
    });
    assert_eq!(awaiting.client.status().unwrap()["awaited_reports"], 10_000);
}

fn compare(name: &str, mut rigs: [&mut Rig; 2], message: impl Fn(&mut Rig)) {
    let cpu = |rig: &Rig| {
        Duration::from_nanos(
            rig.over_threads("schedstat", |line| line.split(' ').next().unwrap().parse().unwrap()),
        )
    };
    let mut costs = [[Duration::ZERO; 2]; 2];
    for _ in 0..WINDOW / TURN {
        for (rig, [time, work]) in rigs.iter_mut().zip(&mut costs) {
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
