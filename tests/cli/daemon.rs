//! How `ismsd` starts and stops, and the standalone platform's database.

use std::fs;
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::Duration;

use ismsd::service::binder::Parcel;
use ismsd::service::isms::Method;
use nix::sys::signal::Signal;

use crate::support::{eventually, run, smsctl, Phone, Process, Running, FRIEND};

const VERSION_1: &[u8] = include_bytes!("../data/standalone-v1.db");

fn with_database(bytes: &[u8], options: &[&str]) -> Phone {
    let phone = Phone::stopped(1, options);
    fs::create_dir(phone.path("state")).unwrap();
    fs::write(phone.path("state/standalone.db"), bytes).unwrap();
    phone
}

#[test]
fn sigterm_stops_it_cleanly_and_a_stale_socket_is_replaced() {
    let mut phone = Phone::start();
    phone.stop_daemon(Signal::SIGKILL);
    assert!(phone.path("isms").exists());
    phone.start_daemon();
    assert_eq!(phone.stop_daemon(Signal::SIGTERM).code(), Some(0));
    assert!(!phone.path("isms").exists());
}

#[test]
fn a_second_daemon_takes_neither_the_state_nor_the_socket() {
    let phone = Phone::start();
    let second = |state, socket| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ismsd"));
        run(command.current_dir(&phone.directory).args(["--rild=none", state, socket]))
    };
    fs::write(phone.path("notes"), "mine").unwrap();
    second("--state=state", "--listen=other").ended(1, "another ismsd is already using state");
    second("--state=other", "--listen=isms").ended(1, "another process is listening there");
    second("--state=other", "--listen=notes").ended(1, "not a socket");
    assert_eq!(fs::read_to_string(phone.path("notes")).unwrap(), "mine");
    phone.run(&["send", FRIEND, "Hi"]).ok();
}

#[test]
fn the_watchdog_ends_a_stuck_daemon_and_spares_an_idle_one() {
    let mut phone = Phone::stopped(1, &["--watchdog=5"]);
    let (log, _unread) = UnixStream::pair().unwrap();
    let stderr = OwnedFd::from(log.try_clone().unwrap());
    let mut daemon = Process(phone.ismsd().stderr(stderr).spawn().unwrap());
    eventually("it answers", || (phone.run(&["status"]).code == Some(0)).then_some(()));
    std::thread::sleep(Duration::from_secs(6));
    phone.run(&["status"]).ok();

    // With its log full, the loop sticks as it reports the modem.
    log.set_write_timeout(Some(Duration::from_millis(10))).unwrap();
    while (&log).write(&[0; 4096]).is_ok() {}
    log.set_write_timeout(None).unwrap();
    phone.add_modem();
    assert_eq!(daemon.wait().signal(), Some(Signal::SIGALRM as i32));
}

#[test]
fn bad_options_are_named() {
    run(&mut Phone::stopped(0, &[]).ismsd()).ended(2, "--rild");
    run(&mut Phone::stopped(1, &["--send-timeout=nan"]).ismsd()).ended(2, "number of seconds");
    run(&mut Phone::stopped(1, &["--language=klingon"]).ismsd()).ended(2, "turkish");
}

#[test]
fn both_programs_find_the_same_socket_in_the_environment() {
    let phone = Phone::stopped(1, &[]);
    let mut daemon = Command::new(env!("CARGO_BIN_EXE_ismsd"));
    daemon
        .current_dir(&phone.directory)
        .args(["--state=state", "--rild=none"])
        .env("ISMSD_SOCKET", "s");
    let _daemon = Running::start(daemon);
    let mut status = smsctl(&["status"]);
    status.env("ISMSD_SOCKET", phone.path("s"));
    let shown =
        eventually("it answers", || Some(run(&mut status)).filter(|ran| ran.code == Some(0)));
    assert!(shown.out.contains("SIM 1:    modem not connected"), "{shown:?}");
}

#[test]
fn the_state_is_private_and_the_log_and_status_hold_no_text_or_number() {
    let phone = Phone::with(1, &["--verbose"]);
    phone.run(&["send", "--report", "+15551234567", "confidential"]).ok();
    phone.tell_modem("fail 2");
    phone.run(&["send", "+15551234567", "confidential"]).ended(1, "");
    phone.settle();
    let told = phone.log() + &phone.run(&["status"]).ok().out;
    assert!(
        told.contains("1 failed") && !told.contains("confidential") && !told.contains("1234567"),
        "{told}"
    );
    for name in ["isms", "state", "state/standalone.db"] {
        assert_eq!(
            fs::metadata(phone.path(name)).unwrap().permissions().mode() & 0o077,
            0,
            "{name}"
        );
    }
}

#[test]
fn a_version_1_database_is_read() {
    let mut phone = with_database(VERSION_1, &[]);
    phone.start_daemon();
    let (client, inbox) = (phone.client(), phone.client().inbox().unwrap());
    assert_eq!((inbox[0].from.as_str(), inbox[0].text.as_deref()), (FRIEND, Some("Grüße 🌍")));
    assert_eq!(inbox[1].mms.as_ref().unwrap().size, Some(2048));
    let sent = &client.sent_after(0).unwrap()[0];
    assert_eq!(
        (sent.package.as_str(), sent.text.as_str(), sent.failed),
        ("uid:10123", "Hello", true)
    );
    assert_eq!(client.status().unwrap()["sims"][0]["voicemail"], 2);
    let ask = |text| Parcel::new().with(|data| data.str(text));
    assert_eq!(client.call(Method::GetPremiumPermission, &ask("uid:10123"), |r| r.i32()), Ok(3));
    assert_eq!(
        client.call(Method::GetWapMessageSize, &ask("http://mms.example/1T1"), |r| r.i64()),
        Ok(2048)
    );
}

#[test]
fn a_version_1_database_takes_new_messages_and_only_those_go_to_the_program() {
    let mut phone = with_database(VERSION_1, &["--on-receive=false"]);
    phone.add_modem();
    phone.start_daemon();
    let before = phone.client().inbox().unwrap();
    phone.tell_modem(&format!("deliver {FRIEND} new"));
    phone.settle();
    assert_eq!(phone.client().status().unwrap()["on_receive"]["waiting"], 1);
    assert_eq!(phone.client().inbox().unwrap().split_last().unwrap().1, before);
}

#[test]
fn a_radio_that_is_off_is_switched_on_unless_that_is_forbidden() {
    for (options, code) in [(&[][..], 0), (&["--no-radio-power"], 1)] {
        let mut phone = Phone::stopped(1, options);
        phone.add_modem();
        phone.tell_modem("radio off");
        phone.start_daemon();
        phone.run(&["send", FRIEND, "Hi"]).ended(code, "");
    }
}

#[test]
fn a_newer_database_is_refused_and_untouched() {
    let mut newer = VERSION_1.to_vec();
    // The last byte of the header's user version.
    newer[63] = 99;
    let phone = with_database(&newer, &[]);
    run(&mut phone.ismsd()).ended(1, "standalone.db has format version 99, from a newer ismsd");
    assert_eq!(fs::read(phone.path("state/standalone.db")).unwrap(), newer);
}

#[test]
fn a_damaged_database_is_set_aside_and_sms_goes_on() {
    // In the header, which opening finds; and in the tables, which only using them does.
    for damage in [0..100, 4096..VERSION_1.len()] {
        let mut damaged = VERSION_1.to_vec();
        damaged[damage].fill(0x55);
        let mut phone = with_database(&damaged, &[]);
        phone.add_modem();
        phone.start_daemon();
        phone.tell_modem(&format!("deliver {FRIEND} still here"));
        let message = eventually("it is kept", || phone.client().inbox().ok()?.pop());
        assert_eq!(message.text.as_deref(), Some("still here"));
        assert_eq!(fs::read(phone.path("state/standalone.db.damaged-1")).unwrap(), damaged);
    }
}
