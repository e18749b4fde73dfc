//! A real file system that fills up, and writes that fail.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::Command;

use ismsd::pdu::gsm::{Address, Deliver, UserData};
use ismsd::pdu::{hex, Class, Header, Timestamp};
use ismsd::ril::Request;
use ismsd::service::control::Notice;
use ismsd::simulator::ClientEvent;
use ismsd::store::{Store, FILE_NAME};
use nix::sys::signal::Signal;

use crate::support::{can_change_user, eventually, next, run, Phone, Results, FRIEND, PATIENCE};

/// A phone whose state is on a 4 MB file system that only this thread and its children see.
fn on_small_disk() -> Option<Phone> {
    if !can_change_user() {
        return None;
    }
    // SAFETY: the call takes no pointers.
    assert_eq!(unsafe { libc::unshare(libc::CLONE_NEWNS) }, 0, "cannot make a mount namespace");
    let mut phone = Phone::stopped(1, &[]);
    fs::create_dir(phone.path("state")).unwrap();
    run(Command::new("mount").args(["--make-rprivate", "/"])).ok();
    run(Command::new("mount")
        .args(["-t", "tmpfs", "-o", "size=4m", "small"])
        .arg(phone.path("state")))
    .ok();
    phone.add_modem();
    Some(phone)
}

fn unmount(mut phone: Phone) {
    phone.stop_daemon(Signal::SIGTERM);
    run(Command::new("umount").arg(phone.path("state"))).ok();
}

/// Fills the file system, then frees so many bytes.
fn fill(path: &Path, leaving: u64) {
    let mut file = File::create(path).unwrap();
    while file.write_all(&[0; 4096]).is_ok() {}
    file.set_len(file.metadata().unwrap().len() - leaving).unwrap();
}

fn await_refusal(phone: &Phone) {
    let refusal = |seen: &ClientEvent| matches!(seen, ClientEvent::Ack(ack) if !ack.success && ack.cause == 0xD3);
    assert!(phone.modems[0].wait_until(PATIENCE, |seen| seen.iter().any(refusal)));
}

fn assert_recovers(phone: &Phone) {
    phone.settle();
    let texts: Vec<_> =
        phone.client().inbox().unwrap().into_iter().filter_map(|m| m.text).collect();
    assert_eq!(texts, ["held back"]);
    let room = |seen| match seen {
        ClientEvent::Request(Request::ReportSmsMemoryStatus(room)) => Some(room),
        _ => None,
    };
    let told: Vec<bool> = phone.modems[0].seen().into_iter().filter_map(room).collect();
    assert!(told.ends_with(&[false, true]), "{told:?}");
}

fn class_0(text: &str) -> String {
    let data = UserData::text(&Header::default(), &text.into()).unwrap().with_class(Class::Flash);
    let deliver =
        Deliver::new(Address::parse(FRIEND).unwrap(), Timestamp::from_unix(1 << 30, 0), data);
    format!("pdu 00{}", hex::encode(&deliver.encode()))
}

#[test]
fn a_full_disk_refuses_texts_until_there_is_room_and_stops_neither_class_0_nor_sending() {
    // Nearly full; full to the last byte; and full before the daemon has ever run.
    for (leaving, started) in [(900 * 1024, true), (0, true), (0, false)] {
        let Some(mut phone) = on_small_disk() else { return };
        if started {
            phone.start_daemon();
            phone.stop_daemon(Signal::SIGTERM);
        }
        fill(&phone.path("state/filler"), leaving);
        phone.start_daemon();

        let (client, (notice, notices)) = (phone.client(), std::sync::mpsc::channel());
        client.follow(move |heard| _ = notice.send(heard)).unwrap();
        phone.tell_modem(&class_0("flash"));
        assert!(matches!(next(&notices), Notice::Flash(m) if m.text.as_deref() == Some("flash")));
        phone.run(&["send", "--report", FRIEND, &"long ".repeat(40)]).ok();
        phone.tell_modem(&format!("deliver {FRIEND} held back"));
        await_refusal(&phone);
        assert_eq!(client.status().unwrap()["storage_full"], true);

        fs::remove_file(phone.path("state/filler")).unwrap();
        assert_recovers(&phone);
        assert_eq!(phone.submissions(1).len(), 2);
        unmount(phone);
    }
}

#[test]
fn a_text_sent_after_the_disk_has_filled_is_still_stored() {
    let Some(mut phone) = on_small_disk() else { return };
    phone.start_daemon();
    fill(&phone.path("state/filler"), 0);
    phone.tell_modem("stall 1");
    let (client, results) = (phone.client(), Results::new());
    for text in ["in flight", "queued"] {
        client.send(&results.text(FRIEND, text)).unwrap();
    }
    eventually("the modem has the first", || phone.submissions(1).pop());
    phone.stop_daemon(Signal::SIGKILL);
    phone.start_daemon();
    eventually("the second is sent", || (phone.submissions(1).len() > 1).then_some(()));
    assert_eq!(phone.submitted_texts(), ["in flight", "queued"]);
    unmount(phone);
}

#[test]
fn an_older_database_is_read_whole_when_there_is_no_room_to_migrate_it() {
    let Some(phone) = on_small_disk() else { return };
    let (state, roomy) = (phone.path("state"), tempfile::tempdir().unwrap());
    for directory in [&state, roomy.path()] {
        fs::write(directory.join(FILE_NAME), include_bytes!("../data/store-v1.db")).unwrap();
    }
    let expected = Store::open(roomy.path()).unwrap().1;
    assert!(!expected.messages.is_empty());
    fill(&state.join("filler"), 0);
    assert_eq!(Store::open(&state).unwrap().1, expected);
    fs::remove_file(state.join("filler")).unwrap();
    assert_eq!(Store::open(&state).unwrap().1, expected);
    run(Command::new("umount").arg(state)).ok();
}

#[test]
fn a_write_that_fails_counts_as_full() {
    let phone = Phone::start();
    let pid = phone.daemon.as_ref().unwrap().0.id().to_string();
    let limit = |size: &str| run(Command::new("prlimit").args(["--pid", &pid, size])).ok();
    limit("--fsize=1:");
    phone.tell_modem(&format!("deliver {FRIEND} held back"));
    await_refusal(&phone);
    limit("--fsize=unlimited:");
    assert_recovers(&phone);
}
