//! What one text costs the flash, from idle until the daemon is idle again.

use std::fs;
use std::time::Duration;

use crate::rig::Rig;
use crate::support::{eventually, Results};

const SAMPLES: usize = 5;

/// Enough for the commits that follow a message's result to be made.
const SETTLE: Duration = Duration::from_millis(200);

pub fn run() {
    println!("| One text from idle | Written | In whole blocks |\n|---|--:|--:|");
    let (mut rig, reports) = (Rig::daemon(), Results::new());
    row("Sent", &mut rig, |rig| _ = rig.send());
    row("Sent, with its status report", &mut rig, |rig| rig.send_and_report(&reports));
    row("Received, with its row in the inbox", &mut rig, |rig| _ = rig.receive());
}

fn row(name: &str, rig: &mut Rig, message: impl Fn(&mut Rig)) {
    let mut samples = [Vec::new(), Vec::new()];
    let mut before = counters_once_idle(rig);
    for _ in 0..SAMPLES {
        message(rig);
        let after = counters_once_idle(rig);
        (0..2).for_each(|kind| samples[kind].push(after[kind] - before[kind]));
        before = after;
    }
    let [written, blocks] = samples.map(|mut bytes| {
        bytes.sort();
        bytes[SAMPLES / 2] as f64 / 1024.0
    });
    println!("| {name} | {written:.1} KiB | {blocks:.0} KiB |");
}

/// The bytes that the daemon has passed to the kernel, and those of the blocks that it dirtied.
fn counters_once_idle(rig: &Rig) -> [u64; 2] {
    std::thread::sleep(SETTLE);
    let log = rig.directory.path().join("state/ismsd.db-wal");
    eventually("the log is emptied", || (fs::metadata(&log).unwrap().len() == 0).then_some(()));
    let counters = fs::read_to_string(format!("/proc/{}/io", rig.process.0.id())).unwrap();
    ["wchar: ", "write_bytes: "].map(|name| {
        counters.lines().find_map(|line| line.strip_prefix(name)).unwrap().parse().unwrap()
    })
}
