//! The dispatcher in a world that crashes, sleeps, hangs up, reorders, repeats and gets the date
//! wrong, drawn from a seed.
//!
//! `ISMSD_SCHEDULES` says how many seeds to run, and `ISMSD_FIRST_SEED` where to begin.

mod disk;
mod inbox_judge;
mod judge;
mod machine;
mod network;
mod senders;
mod shim;
mod world;

use judge::Tally;
use world::World;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

#[test]
fn the_promises_hold_in_every_schedule() {
    let (first, count) = (setting("ISMSD_FIRST_SEED", 0), setting("ISMSD_SCHEDULES", 300));
    let mut tally = Tally::default();
    let run = |seed| Some(format!("seed {seed}: {}", World::new(seed).run(&mut tally).err()?));
    let broken: Vec<String> = (first..first + count).filter_map(run).collect();
    assert!(broken.is_empty(), "{} schedules failed:\n{}", broken.len(), broken.join("\n"));
    println!("{count} schedules: {tally:#?}");
    if count >= 300 {
        tally.assert_everything_happened();
    }
}

/// The same, on SQLite: at each restart it must hold just what the model of a disk holds.
#[test]
fn sqlite_agrees_with_the_model() {
    for seed in 0..10 {
        World::new(seed).on_sqlite().run(&mut Tally::default()).unwrap();
    }
}

#[test]
fn a_daemon_that_does_not_wait_for_the_disk_is_caught() {
    let broken: Vec<String> = (0..60)
        .filter_map(|seed| World::new(seed).with_lagging_disk().run(&mut Tally::default()).err())
        .collect();
    for promise in ["promise 1", "promise 3"] {
        assert!(broken.iter().any(|why| why.contains(promise)), "{promise}: {broken:?}");
    }
}
