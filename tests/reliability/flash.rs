//! What the real daemon writes to flash, and how long a text stays there.

use std::fs;
use std::time::Duration;

use crate::support::{eventually, Phone, Results, FRIEND};

fn log_is_empty(phone: &Phone) -> Option<()> {
    (fs::metadata(phone.path("state/ismsd.db-wal")).unwrap().len() == 0).then_some(())
}

#[test]
fn a_text_from_idle_costs_under_32_kb_of_writes() {
    let (phone, results) = (Phone::start(), Results::new());
    let counters = format!("/proc/{}/io", phone.daemon.as_ref().unwrap().0.id());
    let written_once_idle = || -> u64 {
        eventually("the log is emptied", || log_is_empty(&phone));
        let counters = fs::read_to_string(&counters).unwrap();
        counters.lines().find_map(|line| line.strip_prefix("wchar: ")).unwrap().parse().unwrap()
    };
    let (client, before) = (phone.client(), written_once_idle());
    client.send(&results.text(FRIEND, "See you at eight.")).unwrap();
    assert_eq!(results.next().code, -1);
    let cost = written_once_idle() - before;
    assert!((1000..32_000).contains(&cost), "{cost} bytes");
}

#[test]
fn a_sent_text_leaves_the_files_while_traffic_goes_on() {
    const SECRET: &str = "the code is 314159";
    let (phone, results) = (Phone::start(), Results::new());
    let client = phone.client();
    let send = |text| {
        client.send(&results.text(FRIEND, text)).unwrap();
        assert_eq!(results.next().code, -1);
    };
    let needle: Vec<u8> = SECRET.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let is_kept = || {
        let read = |name| fs::read(phone.path(name)).unwrap();
        let files = ["state/ismsd.db-wal", "state/ismsd.db"].map(read);
        files.iter().any(|bytes| bytes.windows(needle.len()).any(|window| window == needle))
    };

    send(SECRET);
    // These texts are too close for the daemon to go idle, and too few to overwrite the log.
    // They take 12 s or more, where the bound is 5 s.
    for _ in 0..80 {
        std::thread::sleep(Duration::from_millis(150));
        send("more");
        if !is_kept() {
            return;
        }
    }
    panic!("the text is still in the store's files");
}
