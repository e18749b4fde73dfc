//! What the standalone platform shows when the system's date is set while it runs.

use std::fs;
use std::process::Command;
use std::time::SystemTime;

use ismsd::pdu::{hex, Timestamp};

use crate::inbox::deliver;
use crate::support::{eventually, has_programs, run, Phone, Process, FRIEND};

const DAY: i64 = 86_400;

#[test]
fn dates_follow_the_system_and_ages_do_not() {
    if !has_programs(&["faketime"]) {
        return;
    }
    let mut phone = Phone::stopped(1, &[]);
    let library = run(Command::new("faketime").args(["-m", "-f", "+0", "printenv", "LD_PRELOAD"]));
    let (date, draft) = (phone.path("date"), phone.path("draft"));
    let set_date = |days: i64| {
        fs::write(&draft, format!("{days:+}d")).and_then(|()| fs::rename(&draft, &date)).unwrap();
    };
    set_date(-400);
    let mut ismsd = phone.ismsd();
    ismsd.env("LD_PRELOAD", library.ok().out.trim()).env("FAKETIME_TIMESTAMP_FILE", &date);
    ismsd.env("FAKETIME_NO_CACHE", "1").env("FAKETIME_DONT_FAKE_MONOTONIC", "1");
    phone.daemon = Some(Process(ismsd.spawn().unwrap()));
    phone.run(&["status", "--wait=60"]).ok();
    phone.run(&["send", "--no-wait", FRIEND, "queued before the date was set"]).ok();

    set_date(0);
    assert!(phone.client().queue().unwrap()[0].age_seconds < DAY as u64);
    phone.add_modem();
    let client = phone.client();
    eventually("it is sent", || client.sent_after(0).unwrap().pop().filter(|row| !row.failed));

    for (days, text) in [(0, "a"), (900, "b"), (-900, "c")] {
        set_date(days);
        let mut undated = deliver(0, 0x08, &[], text);
        undated[12..19].fill(0);
        phone.tell_modem(&format!("pdu {}", hex::encode(&undated)));
        phone.settle();
        phone.run(&["send", "--no-wait", FRIEND, text]).ok();
        let is_ours = |row: &ismsd::service::control::SentMessage| row.text == text;
        let sent = eventually("it is sent", || client.sent_after(0).unwrap().pop().filter(is_ours));

        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs() as i64 + days * DAY;
        let around = |shift: i64| Timestamp::from_unix(now + shift, 0).to_string();
        for shown in [sent.timestamp, client.inbox().unwrap().pop().unwrap().timestamp] {
            assert!(around(-DAY) < shown && shown < around(DAY), "{shown} at {days:+} days");
        }
    }
}
