//! Memory, wake-ups, and the time to start.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;

use crate::rig::{connect, daemon_command, quantile, Rig, TEXT};
use crate::support::{self, Process, Results, FRIEND};

const BATCH: usize = 10_000;

pub fn run() {
    println!("| Footprint | |\n|---|---|");
    let mut rig = Rig::daemon();
    let _ = (rig.send(), rig.receive());
    std::thread::sleep(Duration::from_secs(2));
    memory("Resident, idle", rig.process.statistic("VmRSS"));
    let switches = || {
        rig.over_threads("status", |status| {
            let counts = status.lines().filter(|line| line.contains("ctxt_switches"));
            counts.map(|line| line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap()).sum()
        })
    };
    let before = switches();
    std::thread::sleep(Duration::from_secs(30));
    println!("| Wake-ups in 30 s idle | {} |", switches() - before);

    let line = format!("{}\n", serde_json::json!({ "to": FRIEND, "text": TEXT }));
    fs::write(rig.directory.path().join("batch"), line.repeat(BATCH)).unwrap();
    let mut batch = support::smsctl(&["--socket", "isms", "send", "--batch", "batch"]);
    support::run(batch.current_dir(&rig.directory)).ok();
    memory(&format!("Resident, at the peak of a batch of {BATCH}"), rig.process.statistic("VmHWM"));
    start_time("Start to serving", &mut rig);

    let (mut rig, reports) = (Rig::daemon(), Results::new());
    (0..BATCH).for_each(|_| _ = (rig.send_awaiting(Some(&reports)), rig.receive()));
    let loaded = format!("with {BATCH} reports awaited and {BATCH} texts in the inbox");
    memory(&format!("Resident, at the peak, {loaded}"), rig.process.statistic("VmHWM"));
    start_time(&format!("Start to serving, {loaded}"), &mut rig);
}

fn memory(name: &str, kibibytes: u64) {
    println!("| {name} | {:.1} MB |", kibibytes as f64 * 1024e-6);
}

fn start_time(name: &str, rig: &mut Rig) {
    rig.process.signal(Signal::SIGTERM);
    rig.process.wait();
    let mut samples: Vec<_> = (0..21).map(|_| start_once(rig.directory.path())).collect();
    println!("| {name} | {:.1} ms |", quantile(&mut samples, 0.5).as_secs_f64() * 1e3);
}

/// From `exec` to the answer to a call that needs the event loop.
fn start_once(directory: &Path) -> Duration {
    let start = Instant::now();
    let _daemon = Process(daemon_command().current_dir(directory).spawn().unwrap());
    connect(directory).status().unwrap();
    start.elapsed()
}
