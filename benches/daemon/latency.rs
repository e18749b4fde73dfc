//! The daemon and the floor take turns, a message each, so that both meet the same machine.

use std::time::Duration;

use crate::rig::{quantile, Rig};

type Operation = fn(&mut Rig) -> Duration;

/// Enough for the work that follows a message, such as the inbox's write, to end.
const BREATH: Duration = Duration::from_millis(2);

/// Enough for the daemon to go idle and empty its log.
const REST: Duration = Duration::from_millis(700);

pub fn run() {
    println!("| Latency | ismsd | Floor | Ratio |\n|---|--:|--:|--:|");
    let operations: [(&str, Operation); 2] =
        [("Call to sent intent", Rig::send), ("NEW_SMS to acknowledgement", Rig::receive)];
    for (name, operation) in operations {
        let mut rigs = [Rig::daemon(), Rig::floor()];
        sample(&mut rigs, operation, 200, BREATH);
        let mut steady = sample(&mut rigs, operation, 2000, BREATH);
        row(&format!("{name}, median"), &mut steady, 0.5);
        row(&format!("{name}, 99th percentile"), &mut steady, 0.99);
        row(
            &format!("{name}, from idle, median"),
            &mut sample(&mut rigs, operation, 21, REST),
            0.5,
        );
    }
}

fn sample(
    rigs: &mut [Rig; 2],
    operation: Operation,
    count: usize,
    pause: Duration,
) -> [Vec<Duration>; 2] {
    let mut samples = [Vec::new(), Vec::new()];
    for _ in 0..count {
        for (rig, samples) in rigs.iter_mut().zip(&mut samples) {
            std::thread::sleep(pause);
            samples.push(operation(rig));
        }
    }
    samples
}

fn row(name: &str, samples: &mut [Vec<Duration>; 2], share: f64) {
    let [ours, floor] = samples.each_mut().map(|samples| quantile(samples, share));
    let ratio = ours.as_secs_f64() / floor.as_secs_f64();
    println!("| {name} | {} µs | {} µs | {ratio:.2} |", ours.as_micros(), floor.as_micros());
}
