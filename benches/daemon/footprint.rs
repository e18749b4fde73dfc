//! Memory, wake-ups, and the time to start.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;

use crate::rig::{connect, daemon_command, quantile, Rig, TEXT};
use crate::support::{self, Process, Results, FRIEND};

const BATCH: usize = 10_000;

pub fn run() {
    println!("| Footprint | Measured | Target |\n|---|--:|--:|");
    let mut rig = Rig::daemon();
    let _ = (rig.send(), rig.receive());
    std::thread::sleep(Duration::from_secs(2));
    memory("Resident, idle after a message each way", rig.process.statistic("VmRSS"), "6 MB");
    let switches = || {
        rig.over_threads("status", |status| {
            let counts = status.lines().filter(|line| line.contains("ctxt_switches"));
            counts.map(|line| line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap()).sum()
        })
    };
    let before = switches();
    std::thread::sleep(Duration::from_secs(15));
    println!("| Wake-ups in 15 s idle | {} | 0 |", switches() - before);

    let line = format!("{}\n", serde_json::json!({ "to": FRIEND, "text": TEXT }));
    fs::write(rig.directory.path().join("batch"), line.repeat(BATCH)).unwrap();
    let mut batch = support::smsctl(&["--socket", "isms", "send", "--batch", "batch"]);
    support::run(batch.current_dir(&rig.directory)).ok();
    memory("Resident, at the peak of a batch of 10,000", rig.process.statistic("VmHWM"), "16 MB");
    start_time("From `exec` to the first answer", &mut rig, "20 ms");

    let (mut rig, reports) = (Rig::daemon(), Results::new());
    (0..BATCH).for_each(|_| _ = (rig.send_awaiting(Some(&reports)), rig.receive()));
    memory("Resident, at the peak, when loaded", rig.process.statistic("VmHWM"), "None");
    start_time("From `exec` to the first answer, when loaded", &mut rig, "None");
}

fn memory(name: &str, kibibytes: u64, target: &str) {
    println!("| {name} | {:.1} MB | {target} |", kibibytes as f64 * 1024e-6);
}

fn start_time(name: &str, rig: &mut Rig, target: &str) {
    rig.process.signal(Signal::SIGTERM);
    rig.process.wait();
    let mut samples: Vec<_> = (0..21).map(|_| start_once(rig.directory.path())).collect();
    println!("| {name} | {:.1} ms | {target} |", quantile(&mut samples, 0.5).as_secs_f64() * 1e3);
}

/// From `exec` to the answer to a call that needs the event loop.
fn start_once(directory: &Path) -> Duration {
    let start = Instant::now();
    let _daemon = Process(daemon_command().current_dir(directory).spawn().unwrap());
    connect(directory).status().unwrap();
    start.elapsed()
}
