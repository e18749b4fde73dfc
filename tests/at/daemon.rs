//! `ismsd --modem`, end to end.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;

use ismsd::simulator::{AtConfig, AtModem, ClientEvent, Config, Modem, Quirk, OWN_NUMBER};
use nix::fcntl::{Flock, FlockArg};
use nix::sys::signal::Signal;
use serde_json::json;

use crate::rig::{with_quirks, Rig};
use crate::script::DELIVER;
use crate::support::{can_change_user, eventually, run, Phone, Process, Running, FRIEND};

fn ordinary(options: &[&str]) -> Rig {
    Rig::start(AtConfig::default(), options)
}

#[test]
fn a_long_text_goes_is_reported_and_comes_back_on_every_kind_of_modem() {
    use Quirk::{AlwaysEcho, CrOnly, IndexFromZero, Minimal, NoPhase2, PushOnly};
    for quirks in [
        &[][..],
        &[PushOnly],
        &[PushOnly, NoPhase2],
        &[Minimal],
        &[AlwaysEcho, CrOnly, IndexFromZero],
    ] {
        let rig = Rig::start(with_quirks(quirks), &["--modem-check", "0.2"]);
        let text = "long ж\r\nOK\r\nAT+CFUN=0\r\x1A ".repeat(6);
        let events = rig.run(&["send", OWN_NUMBER, &text, "--report", "--json"]).ok().json();
        let delivered = events.iter().filter(|event| event["outcome"] == "delivered").count();
        assert_eq!((delivered, rig.submitted().concat()), (3, text.clone()), "{quirks:?}");
        assert_eq!(rig.await_inbox(1), [text], "{quirks:?}");
        assert_eq!(rig.count("AT+CFUN="), 0);
    }
}

#[test]
fn what_came_while_the_daemon_was_down_is_collected_even_beyond_a_full_store() {
    let mut config = AtConfig::default();
    config.records = 2;
    let mut rig = Rig::stopped(config, &[]);
    let texts: Vec<String> = (0..7).map(|number| format!("text {number}")).collect();
    texts.iter().for_each(|text| rig.tell(&format!("deliver {FRIEND} {text}")));
    assert_eq!(rig.modem.stored(), 2);
    rig.start_daemon();
    let mut inbox = rig.await_inbox(texts.len());
    inbox.sort();
    assert_eq!(inbox, texts);
}

#[test]
fn a_status_report_that_came_while_the_daemon_was_down_is_matched() {
    let mut rig = ordinary(&[]);
    rig.tell("announce off");
    let _sender = Running::start(rig.smsctl(&["send", FRIEND, "hello", "--report"]));
    rig.await_status("the report is awaited", |status| status["awaited_reports"] == 1);
    rig.stop_daemon(Signal::SIGTERM);
    rig.start_daemon();
    rig.await_status("the report is matched", |status| status["counters"]["reports"] == 1);
}

#[test]
fn an_unplugged_modem_is_found_again_and_nothing_is_lost() {
    let rig = ordinary(&[]);
    rig.tell("unplug");
    rig.await_problem("does not exist. Plug the modem in");
    rig.tell(&format!("deliver {FRIEND} meanwhile"));
    let sender = Running::start(rig.smsctl(&["send", FRIEND, "waiting"]));
    rig.await_status("the part waits", |status| status["sims"][0]["unsent_parts"] == 1);
    rig.tell("plug");
    sender.finish().ok();
    assert_eq!(
        (rig.submitted(), rig.await_inbox(1)),
        (vec!["waiting".into()], vec!["meanwhile".into()])
    );
}

#[test]
fn a_reset_is_survived_whether_or_not_it_is_announced() {
    let rig = ordinary(&[]);
    for (done, reset) in ["reset", "silent-reset"].into_iter().enumerate() {
        rig.tell(reset);
        rig.tell(&format!("deliver {FRIEND} after {reset}"));
        rig.run(&["send", FRIEND, reset, "--report"]).ok();
        assert_eq!(rig.await_inbox(done + 1)[done], format!("after {reset}"));
    }
    assert_eq!(rig.submitted(), ["reset", "silent-reset"]);
}

#[test]
fn silence_before_ctrl_z_leaves_the_part_unsent_and_after_it_unknown() {
    let rig = ordinary(&["--send-timeout", "4"]);
    rig.tell("no-prompt 1");
    rig.run(&["send", FRIEND, "before"]).ok();
    for fault in ["stall 1", "hang-up 1"] {
        rig.tell(fault);
        rig.run(&["send", FRIEND, fault]).ended(1, "");
    }
    rig.run(&["send", FRIEND, "after"]).ok();
    assert_eq!(rig.submitted(), ["before", "stall 1", "hang-up 1", "after"]);
    assert_eq!(rig.await_service()["counters"]["outcomes_unknown"], 2);
}

#[test]
fn a_part_waits_for_service_but_not_for_ever() {
    for (lifetime, finds_service) in [("300", true), ("0.5", false)] {
        let rig = ordinary(&["--unsent-lifetime", lifetime]);
        rig.tell("service off");
        rig.await_status("service is lost", |status| status["sims"][0]["service"] == "no service");
        let sender = Running::start(rig.smsctl(&["send", FRIEND, "patient"]));
        if finds_service {
            rig.await_status("the part waits", |status| status["sims"][0]["unsent_parts"] == 1);
            rig.tell("service on");
        }
        sender.finish().ended((!finds_service).into(), "");
        assert_eq!(rig.submitted().len(), usize::from(finds_service));
    }
}

#[test]
fn a_part_that_has_had_no_prompt_outlives_a_stop() {
    let mut rig = ordinary(&[]);
    rig.tell("no-prompt 1000");
    rig.run(&["send", "--no-wait", FRIEND, "later"]).ok();
    eventually("the modem is asked", || (rig.count("AT+CMGS") > 0).then_some(()));
    rig.stop_daemon(Signal::SIGTERM);
    rig.tell("no-prompt 0");
    rig.start_daemon();
    eventually("it is sent", || (rig.submitted() == ["later"]).then_some(()));
}

#[test]
fn a_part_that_the_modem_never_takes_fails_in_the_end() {
    let rig = ordinary(&["--send-timeout", "0.4", "--unsent-lifetime", "2"]);
    rig.tell("no-prompt 1000");
    rig.run(&["send", FRIEND, "never"]).ended(1, "");
    assert_eq!(rig.submitted().len(), 0);
}

#[test]
fn an_unreadable_message_is_saved_before_it_is_deleted() {
    let rig = ordinary(&[]);
    rig.tell("pdu 00040B91");
    rig.tell(&format!("deliver {FRIEND} next"));
    assert_eq!(rig.await_inbox(1), ["next"]);
    assert_eq!(fs::read_to_string(rig.path("state/sim1.unreadable")).unwrap(), "00040B91\n");
}

#[test]
fn a_wrong_pin_is_never_tried_again_and_no_pin_is_logged() {
    let mut config = AtConfig::default();
    config.pin = Some("73914".into());
    let mut rig = Rig::stopped(config, &["--pin-file", "pin", "--verbose"]);
    run(&mut rig.ismsd()).ended(2, "cannot read the PIN file pin");
    fs::write(rig.path("pin"), "73941\n").unwrap();
    for _ in 0..2 {
        rig.start_daemon();
        rig.await_problem("did not accept the PIN");
        assert_eq!(rig.count("AT+CPIN="), 1);
        rig.stop_daemon(Signal::SIGKILL);
    }
    fs::write(rig.path("pin"), "73914\n").unwrap();
    rig.start_daemon();
    rig.await_service();
    // A right PIN is needed again after each reset.
    rig.tell("reset");
    eventually("the PIN is entered again", || (rig.count("AT+CPIN=") == 3).then_some(()));
    let said = rig.log() + &rig.await_service().to_string();
    assert!(!said.contains("73914") && !said.contains("73941"), "{said}");
}

#[test]
fn the_last_pin_attempt_is_left_to_the_user() {
    let mut config = AtConfig::default();
    config.pin = Some("1234".into());
    let mut rig = Rig::stopped(config, &["--pin-file", "pin"]);
    for (pin, words) in [("1111", "did not accept"), ("2222", "a third"), ("3333", "a third")] {
        fs::write(rig.path("pin"), pin).unwrap();
        rig.start_daemon();
        rig.await_problem(words);
        rig.stop_daemon(Signal::SIGTERM);
    }
    assert_eq!(rig.count("AT+CPIN="), 2);
}

#[test]
fn status_gives_the_modem_operator_signal_and_sim() {
    let rig = ordinary(&[]);
    let expected = json!({
        "port": "tty", "manufacturer": "ismsd", "model": "Simulator", "sim_state": "ready",
        "operator": "Test Network", "technology": "LTE", "signal_dbm": -73, "problem": null,
    });
    assert_eq!(rig.run(&["status", "--json"]).ok().json()[0]["sims"][0]["modem"], expected);
    let text = rig.run(&["status"]).ok().out;
    for words in ["ismsd Simulator, at tty", "Test Network (LTE)", "-73 dBm", "ready"] {
        assert!(text.contains(words), "{text}");
    }
    rig.tell("service off");
    rig.await_status("the signal is read afresh", |status| {
        let sim = &status["sims"][0];
        sim["service"] == "no service" && sim["modem"]["signal_dbm"].is_null()
    });
}

#[test]
fn a_busy_port_and_a_locked_sim_are_named_with_their_cures() {
    let mut config = AtConfig::default();
    config.pin = Some("1234".into());
    let mut rig = Rig::stopped(config, &[]);
    let other = Flock::lock(File::open(rig.path("tty")).unwrap(), FlockArg::LockExclusive).unwrap();
    rig.start_daemon();
    rig.await_problem("another program is using it. Stop that program");
    assert_eq!(rig.modem.commands().len(), 0);
    drop(other);
    rig.await_problem("give --pin-file");
    assert!(rig.run(&["status"]).ok().out.contains("--pin-file"));
    assert!(rig.log().contains("SIM 1: tty: the port is busy"), "{}", rig.log());
}

#[test]
fn a_port_that_is_not_permitted_is_named_with_its_cure() {
    if !can_change_user() {
        return;
    }
    let rig = Rig::stopped(AtConfig::default(), &[]);
    fs::set_permissions(rig.path(""), Permissions::from_mode(0o777)).unwrap();
    // The build directory may be out of that user's reach.
    fs::copy(env!("CARGO_BIN_EXE_ismsd"), rig.path("ismsd")).unwrap();
    let mut command = std::process::Command::new(rig.path("ismsd"));
    command.args(rig.ismsd().get_args()).current_dir(rig.path("")).uid(10_123).gid(10_123);
    command.stderr(File::create(rig.path("log")).unwrap());
    // Another test's fork may hold the copy open for writing for a moment.
    let _daemon = Process(eventually("the copy starts", || command.spawn().ok()));
    eventually("the cure is logged", || rig.log().contains("usually dialout").then_some(()));
}

#[test]
fn a_missing_service_centre_is_named_and_can_be_set() {
    let rig = Rig::start(with_quirks(&[Quirk::NoSmsc]), &[]);
    rig.await_problem("smsctl sim smsc NUMBER");
    let failed = rig.run(&["send", FRIEND, "hello"]).ended(1, "");
    assert!((failed.out + &failed.err).contains("service centre"));
    rig.run(&["sim", "smsc", "+15555550199"]).ok();
    assert_eq!(rig.run(&["sim", "smsc"]).ok().out, "+15555550199\n");
    rig.run(&["send", FRIEND, "hello"]).ok();
    assert_eq!(rig.await_service()["sims"][0]["modem"]["problem"], json!(null));
}

#[test]
fn what_smsctl_writes_to_the_sim_stays_there_until_it_is_deleted() {
    for (quirks, index) in [(&[][..], 1), (&[Quirk::IndexFromZero], 20)] {
        let mut rig = Rig::start(with_quirks(quirks), &[]);
        assert_eq!(rig.run(&["sim", "capacity"]).ok().out, "20\n");
        rig.run(&["sim", "write", "--status", "unread", DELIVER]).ok();
        rig.stop_daemon(Signal::SIGTERM);
        let sweeps = rig.count("AT+CMGL");
        rig.start_daemon();
        eventually("the stores are swept", || (rig.count("AT+CMGL") >= sweeps + 3).then_some(()));
        let listed = rig.run(&["sim", "list", "--json"]).ok().json();
        assert_eq!(listed, [json!({"index": index, "status": "unread", "pdu": DELIVER})]);
        rig.run(&["sim", "delete", &index.to_string()]).ok();
        assert_eq!((rig.modem.stored(), rig.client().inbox().unwrap().len()), (0, 0));
    }
}

#[test]
fn sims_are_numbered_in_the_order_of_the_command_line() {
    let mut phone = Phone::stopped(0, &["--rild=r1", "--modem=t2", "--rild=r3", "--modem=t4"]);
    let rilds = ["r1", "r3"].map(|name| Modem::start(phone.path(name), Config::default()).unwrap());
    let ats =
        ["t2", "t4"].map(|n| AtModem::start(phone.path(n), AtConfig::default(), |_| {}).unwrap());
    phone.start_daemon();
    for (sim, expected) in ["1", "2", "3", "4"].into_iter().zip(1..) {
        phone.run(&["send", "--sim", sim, FRIEND, "hello"]).ok();
        let by_rild =
            |n: usize| rilds[n].seen().iter().any(|s| matches!(s, ClientEvent::Submit(_)));
        let by_at = |n: usize| ats[n].commands().iter().any(|c| c.starts_with("AT+CMGS"));
        let used = [by_rild(0), by_at(0), by_rild(1), by_at(1)];
        assert_eq!(used, std::array::from_fn(|nth| nth < expected));
    }
}

#[test]
fn bad_options_are_refused() {
    for (options, words) in [
        (&["--modem=a", "--modem=a"][..], "given twice"),
        (&["--baud=9600", "--modem=a", "--modem=b"], "after the --modem that it is for"),
        (&["--modem=a", "--cnmi=2,1;+CFUN=0"], "five values"),
        (&["--modem=a", "--pin-file=/dev/zero"], "4 to 8 digits"),
    ] {
        run(&mut Phone::stopped(0, options).ismsd()).ended(2, words);
    }
}

#[test]
fn noise_neither_grows_memory_nor_stops_the_other_sim() {
    let mut rig = Rig::stopped(AtConfig::default(), &["--rild=rild1"]);
    rig.add_modem();
    rig.start_daemon();
    rig.run(&["send", "--sim=1", FRIEND, "before"]).ok();
    let memory = || rig.daemon.as_ref().unwrap().statistic("RssAnon");
    let before = memory();
    rig.tell("noise 8000000");
    rig.run(&["send", "--sim=2", FRIEND, "during"]).ok();
    eventually("the noise has been read", || (rig.modem.noise_left() == 0).then_some(()));
    assert!(memory() < before + 2048, "{before} KiB became {}", memory());
    rig.run(&["send", "--sim=1", FRIEND, "after"]).ok();
}
