//! `ismsd --on-receive`: the program that is run for each received message.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use ismsd::pdu::hex;
use nix::sys::signal::Signal;
use serde_json::{json, Value};

use crate::inbox::deliver;
use crate::support::{eventually, next, run, Phone, Running, FRIEND};

/// A phone whose program reads its message into `$message`, and then does what `script` says.
fn with_program(script: &str, options: &[&str]) -> Phone {
    let mut phone = Phone::stopped(1, &[&["--on-receive=./on receive"], options].concat());
    // A child writes the file. If we did, another test's fork could hold it open and so bar its exec.
    let mut writer = Command::new("sh");
    writer.args(["-c", r#"cat >"$0" && chmod +x "$0""#]).arg(phone.path("on receive"));
    let mut writer = writer.stdin(Stdio::piped()).spawn().unwrap();
    let prologue = r#"message=$(cat); take() { printf '%s\n' "$message" >>taken; }"#;
    writeln!(writer.stdin.take().unwrap(), "#!/bin/sh\n{prologue}\n{script}").unwrap();
    assert!(writer.wait().unwrap().success());
    phone.add_modem();
    phone.start_daemon();
    phone
}

fn receive(phone: &Phone, text: &str) {
    phone.tell_modem(&format!("deliver {FRIEND} {text}"));
    phone.settle();
}

/// The whole lines in one of the program's files, once there are at least `count`.
fn lines_in(phone: &Phone, name: &str, count: usize) -> Vec<String> {
    eventually("the program has written", || {
        let file = fs::read_to_string(phone.path(name)).ok().filter(|file| file.ends_with('\n'))?;
        Some(file.lines().map(Into::into).collect::<Vec<_>>()).filter(|lines| lines.len() >= count)
    })
}

fn taken(phone: &Phone, count: usize) -> Vec<Value> {
    lines_in(phone, "taken", count).iter().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn await_backlog(phone: &Phone, waiting: usize, failed: usize) {
    let backlog = json!({"enabled": true, "waiting": waiting, "failed": failed});
    phone.await_status("the backlog is as expected", |status| status["on_receive"] == backlog);
}

fn await_death(pid: &str) {
    eventually("the process ends", || {
        let stat = fs::read_to_string(Path::new("/proc").join(pid).join("stat"));
        stat.map_or(true, |stat| stat.contains(") Z ")).then_some(())
    });
}

#[test]
fn the_program_gets_each_message_as_the_inbox_shows_it_and_only_once_if_it_succeeds() {
    let mut phone = with_program(r#"take; echo "$message""#, &[]);
    receive(&phone, "It's $HOME; `date` \"é\"");
    await_backlog(&phone, 0, 0);
    phone.stop_daemon(Signal::SIGTERM);
    phone.start_daemon();
    // As JSON this is more than a pipe holds.
    receive(&phone, &"Ωé".repeat(17_000));
    assert_eq!(taken(&phone, 2), phone.run(&["inbox", "--json"]).ok().json());
    assert!(!phone.log().contains("HOME"));
}

#[test]
fn the_program_can_answer_and_delete_and_can_be_sent_signals() {
    let smsctl = env!("CARGO_BIN_EXE_smsctl");
    let script = format!(
        "grep SigBlk /proc/self/status >mask; '{smsctl}' send {FRIEND} pong && '{smsctl}' inbox --clear"
    );
    let phone = with_program(&script, &[]);
    receive(&phone, "a secret");
    await_backlog(&phone, 0, 0);
    assert_eq!(phone.submitted_texts(), ["pong"]);
    assert_eq!(lines_in(&phone, "mask", 1), ["SigBlk:\t0000000000000000"]);
    for name in ["state/standalone.db", "state/standalone.db-wal"] {
        assert!(!String::from_utf8_lossy(&fs::read(phone.path(name)).unwrap()).contains("a secret"));
    }
}

#[test]
fn a_failing_run_is_repeated_across_a_crash_and_an_emptied_inbox_and_holds_up_no_other() {
    let mut phone =
        with_program("case $message in *poison*) [ -e cured ] || exit 3; esac; take", &[]);
    ["poison", "fine"].iter().for_each(|text| receive(&phone, text));
    assert_eq!(taken(&phone, 1)[0]["text"], "fine");
    await_backlog(&phone, 1, 1);
    assert!(phone.log().contains("program exited with 3 for message #1; trying again in 1 s"));
    assert!(phone.run(&["status"]).ok().out.contains("yet to take 1 message; it has failed for 1"));

    phone.run(&["inbox", "--clear"]).ok();
    phone.stop_daemon(Signal::SIGKILL);
    File::create(phone.path("cured")).unwrap();
    phone.start_daemon();
    assert_eq!(taken(&phone, 2)[1]["text"], "poison");
    await_backlog(&phone, 0, 0);
}

#[test]
fn a_hanging_run_holds_up_nothing_and_is_repeated_after_a_stop_or_a_crash() {
    let script =
        "case $message in *hang*) [ -e cured ] || { echo $$ >>hung; exec sleep 600; }; esac; take";
    let mut phone = with_program(script, &["--on-receive-timeout=600"]);
    ["hang", "fine"].iter().for_each(|text| receive(&phone, text));
    assert_eq!(taken(&phone, 1)[0]["text"], "fine");
    phone.run(&["send", FRIEND, "Hi"]).ok();
    await_backlog(&phone, 1, 0);

    assert!(phone.stop_daemon(Signal::SIGTERM).success());
    phone.start_daemon();
    let hung = lines_in(&phone, "hung", 2);
    phone.stop_daemon(Signal::SIGKILL);
    hung.iter().for_each(|pid| await_death(pid));
    File::create(phone.path("cured")).unwrap();
    phone.start_daemon();
    assert_eq!(taken(&phone, 2)[1]["text"], "hang");
}

#[test]
fn a_run_that_takes_too_long_is_killed_with_its_children_and_repeated() {
    let script = "[ -s child ] || { sleep 600 & echo $! >child; wait; }; take";
    let phone = with_program(script, &["--on-receive-timeout=2"]);
    receive(&phone, "slow");
    assert_eq!(taken(&phone, 1)[0]["text"], "slow");
    await_death(&lines_in(&phone, "child", 1)[0]);
    assert!(phone.log().contains("took too long and was killed"));
}

#[test]
fn a_class_0_text_that_a_follower_took_still_reaches_the_program() {
    let phone = with_program("take", &[]);
    receive(&phone, "first");
    let follower = Running::start(phone.smsctl(&["inbox", "--follow", "--json"]));
    next(&follower.out);
    await_backlog(&phone, 0, 0);
    phone.tell_modem(&format!("pdu {}", hex::encode(&deliver(0, 0x18, &[], "flash"))));
    assert_eq!(taken(&phone, 2)[1], serde_json::from_str::<Value>(&next(&follower.out)).unwrap());
}

#[test]
fn a_program_that_cannot_be_run_is_named_at_the_start() {
    for option in ["--on-receive=./absent", "--on-receive=tee -a file", "--on-receive=/"] {
        run(&mut Phone::stopped(1, &[option]).ismsd()).ended(2, "one executable file");
    }
}
