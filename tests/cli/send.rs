//! `smsctl send`.

use std::fs::{self, File};
use std::io::Read;
use std::os::fd::OwnedFd;

use ismsd::ril::ImsMessage;
use ismsd::simulator::OWN_NUMBER;
use nix::sys::signal::Signal;
use serde_json::{json, Value};

use crate::support::{eventually, next, run, smsctl, Phone, Running, FRIEND};

fn long_text() -> String {
    "Grüße aus Köln 🇩🇪, привет, 你好! ".repeat(5)
}

fn of_kind<'a>(events: &'a [Value], kind: &str) -> Vec<&'a Value> {
    events.iter().filter(|event| event["event"] == kind).collect()
}

#[test]
fn a_simulated_long_text_is_sent_delivered_and_received_and_leaves_nothing() {
    let (temporary, text) = (tempfile::tempdir_in("/tmp").unwrap(), long_text());
    let mut command = smsctl(&["send", "--simulate", "--report", OWN_NUMBER, &text]);
    let ran = run(command.env("TMPDIR", temporary.path())).ok();
    for part in 1..=3 {
        assert!(ran.out.contains(&format!("{OWN_NUMBER} part {part}/3: sent\n")), "{ran:?}");
        assert!(ran.out.contains(&format!("{OWN_NUMBER} part {part}/3: delivered\n")), "{ran:?}");
    }
    assert!(ran.out.ends_with(&format!("3 parts\n    {text}\n")), "{ran:?}");
    assert_eq!(ran.err, "");
    assert_eq!(fs::read_dir(&temporary).unwrap().count(), 0);
}

#[test]
fn json_output_is_only_the_documented_objects() {
    let ran = run(&mut smsctl(&[
        "send",
        "--simulate",
        "--report",
        "--json",
        "--sim=2",
        OWN_NUMBER,
        "Hi",
    ]));
    let sent = json!({"event": "sent", "to": OWN_NUMBER, "part": 1, "parts": 1, "result": -1});
    let report = json!({"event": "report", "to": OWN_NUMBER, "part": 1, "parts": 1, "status": 0, "outcome": "delivered"});
    assert_eq!(ran.ended(0, "SIM 2\n    Hi").json(), [sent, report]);
}

#[test]
fn recipients_go_in_order_and_a_failure_stops_nobody() {
    let phone = Phone::start();
    phone.tell_modem("fail 53 1 1");
    let to = "+1 (555) 555-0100,＋１５５５５５５０１０１, +1.555.555.0102";
    let events = phone.run(&["send", "--json", to, "Hi"]).ended(1, "1 of 3 messages").json();
    let results: Vec<_> =
        events.iter().map(|e| (e["to"].as_str().unwrap(), e["result"].as_i64().unwrap())).collect();
    assert_eq!(results, [("+15555550100", -1), ("+15555550101", 102), ("+15555550102", -1)]);
}

#[test]
fn bad_usage_is_named_and_sends_nothing() {
    let phone = Phone::start();
    phone.run(&["send", "+15555550100,+1555555O101", "Hi"]).ended(2, "'O' (U+004F)");
    phone.run(&["send", "+15555550100,", "Hi"]).ended(2, "no digits");
    phone.run(&["send", "5555550100;5555550101", "Hi"]).ended(2, "put commas between recipients");
    phone.run(&["send", FRIEND, ""]).ended(2, "the text is empty");
    phone.run(&["send", FRIEND]).ended(2, "TEXT");
    phone.run(&["send", FRIEND, "Hi", "--smsc", "centre"]).ended(2, "'c' (U+0063)");
    phone.run(&["send", FRIEND, &"a".repeat(153 * 255 + 1)]).ended(2, "255");
    phone.run(&["send", FRIEND, &"a".repeat(134), "--port", "7"]).ended(2, "133");
    phone.run(&["send", FRIEND, "Hi", "--sim", "2"]).ended(1, "there is no SIM 2");
    assert_eq!(phone.submissions(1), []);
}

#[test]
fn the_longest_message_goes_out_and_comes_back() {
    let (phone, text) = (Phone::start(), "0123456789abcdefg".repeat(9 * 255));
    assert_eq!(phone.run(&["send", "--json", OWN_NUMBER, &text]).ok().json().len(), 255);
    phone.settle();
    assert_eq!(phone.client().inbox().unwrap()[0].text, Some(text));
}

#[test]
fn the_exit_code_follows_the_final_report() {
    let phone = Phone::start();
    let outcomes = |reports: &str, more: &[&str], code, said| {
        phone.tell_modem(&format!("reports {reports}"));
        let args = [&["send", "--report", "--json", FRIEND, "Hi"], more].concat();
        let events = phone.run(&args).ended(code, said).json();
        of_kind(&events, "report").iter().map(|event| event["outcome"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(outcomes("pending", &[], 0, ""), ["pending", "delivered"]);
    assert_eq!(outcomes("failed", &[], 1, ""), ["failed"]);
    assert_eq!(outcomes("none", &["--timeout=2"], 1, "part 1/1").len(), 0);
}

#[test]
fn a_modem_that_never_answers_gives_outcome_unknown() {
    let phone = Phone::with(1, &["--send-timeout=0.2"]);
    phone.tell_modem("stall");
    let ran = phone.run(&["send", FRIEND, "Hi"]).ended(1, "");
    assert!(ran.out.contains("part 1/1: outcome unknown"), "{ran:?}");
    eventually("the modem has read the part", || phone.submissions(1).pop());
    assert_eq!(phone.submissions(1).len(), 1);
}

#[test]
fn the_death_of_the_daemon_is_noticed_and_accounted_for() {
    let mut phone = Phone::start();
    phone.tell_modem("stall");
    let sending = Running::start(phone.smsctl(&["send", "+15555550100,+15555550101", "Hi"]));
    eventually("the modem has the part", || phone.submissions(1).pop());
    phone.stop_daemon(Signal::SIGKILL);
    sending
        .finish()
        .ended(1, "+15555550100 part 1/1: outcome unknown")
        .ended(1, "1 of 2 messages were not tried, from +15555550101 on")
        .ended(1, "ismsd has gone");
}

#[test]
fn a_missing_modem_is_mentioned_and_waited_for() {
    let mut phone = Phone::stopped(1, &[]);
    phone.start_daemon();
    assert_eq!(phone.run(&["status", "--json"]).ok().json()[0]["sims"][0]["connected"], false);
    let sending = Running::start(phone.smsctl(&["send", FRIEND, "Hi"]));
    assert!(next(&sending.err).contains("modem is not connected; waiting"));
    phone.add_modem();
    sending.finish().ok();
}

#[test]
fn a_missing_daemon_is_named_with_the_way_to_start_one() {
    let phone = Phone::stopped(1, &[]);
    phone
        .run(&["send", FRIEND, "Hi"])
        .ended(1, "/isms: No such file")
        .ended(1, "systemctl start ismsd");
    assert_eq!(phone.run(&["status", "--json", "--wait=0.1"]).ended(1, "ismsd --state").out, "");
    phone.run(&["status", "--socket", "there"]).ended(1, "cannot reach ismsd at there");
    phone.run(&["--socket", "elsewhere", "status"]).ended(1, "cannot reach ismsd at elsewhere");
}

#[test]
fn each_sim_sends_its_own_and_a_stalled_one_holds_up_no_other() {
    let phone = Phone::with(2, &[]);
    phone.tell_modem("stall");
    let _stalled = Running::start(phone.smsctl(&["send", FRIEND, "first"]));
    eventually("SIM 1 has its part", || phone.submissions(1).pop());
    phone.run(&["send", "--sim", "2", OWN_NUMBER, "second"]).ok();
    assert_eq!(phone.submitted_texts(), ["first"]);
    let received = eventually("it comes back", || phone.client().inbox().unwrap().pop());
    assert_eq!((received.sim, received.text.as_deref()), (2, Some("second")));
}

#[test]
fn long_texts_go_and_come_by_cdma_and_by_ims() {
    for (cdma, ims) in [(true, false), (false, true), (true, true)] {
        let (phone, text) = (Phone::start(), long_text());
        phone.tell_modem(if cdma { "technology cdma" } else { "technology gsm" });
        phone.tell_modem(if ims { "ims on" } else { "ims off" });
        let format = if cdma { "3gpp2" } else { "3gpp" };
        phone.await_status("the route changes", |s| {
            s["sims"][0]["format"] == format && s["sims"][0]["ims"] == ims
        });

        let events = phone.run(&["send", "--report", "--json", OWN_NUMBER, &text]).ok().json();
        assert_eq!((of_kind(&events, "sent").len(), of_kind(&events, "report").len()), (3, 3));
        for part in phone.submissions(1) {
            assert_eq!((matches!(part.message, ImsMessage::Cdma(_)), part.over_ims), (cdma, ims));
        }
        phone.settle();
        assert_eq!(phone.client().inbox().unwrap()[0].text, Some(text));
    }
}

#[test]
fn national_tables_are_used_only_when_enabled() {
    let text = "Şişli'de ığdır ".repeat(9);
    let parts =
        |options| Phone::with(1, options).run(&["send", "--json", FRIEND, &text]).ok().json().len();
    assert_eq!((parts(&[]), parts(&["--language", "turkish"])), (3, 1));
}

#[test]
fn data_and_a_service_centre_reach_the_modem() {
    let phone = Phone::start();
    phone
        .run(&["send", OWN_NUMBER, "--port", "9200", "--hex", "00 ff 1b", "--smsc", "+15555550199"])
        .ok();
    let ImsMessage::Gsm(message) = &phone.submissions(1)[0].message else { panic!("not GSM") };
    assert_eq!(message.smsc.as_deref(), Some(&[7, 0x91, 0x51, 0x55, 0x55, 0x05, 0x91, 0xF9][..]));
    phone.settle();
    let received = &phone.run(&["inbox", "--json"]).ok().json()[0];
    assert_eq!((&received["port"], &received["data_hex"]), (&json!(9200), &json!("00FF1B")));
    assert_eq!(received.get("text"), None);
}

#[test]
fn sending_goes_on_when_nobody_reads_the_results() {
    let phone = Phone::start();
    let (reader, writer) = nix::unistd::pipe2(nix::fcntl::OFlag::O_CLOEXEC).unwrap();
    drop(reader);
    run(phone.smsctl(&["send", "+15555550100,+15555550101", "Hi"]).stdout(writer)).ok();
    assert_eq!(phone.submissions(1).len(), 2);
}

#[test]
fn progress_is_shown_on_a_terminal_and_only_there() {
    let (phone, args) = (Phone::start(), ["send", "--json", "+15555550100,+15555550101", "Hi"]);
    assert_eq!(phone.run(&args).ok().err, "");

    let terminal = nix::pty::openpty(None, None).unwrap();
    let screen: OwnedFd = terminal.slave.try_clone().unwrap();
    assert_eq!(run(phone.smsctl(&args).stderr(screen)).ok().json().len(), 2);
    nix::unistd::write(&terminal.slave, b"$").unwrap();
    let bytes = std::io::BufReader::new(File::from(terminal.master)).bytes().map(Result::unwrap);
    let shown = String::from_utf8(bytes.take_while(|byte| *byte != b'$').collect()).unwrap();
    assert!(shown.contains("Message 2 of 2, 0 failed") && shown.ends_with("\r\x1b[K"), "{shown:?}");
}

#[test]
fn a_comma_separates_recipients_but_not_a_service_centre_from_its_type() {
    let phone = Phone::start();
    let to = "tel:+15555550100,+1 555 / 555 01 01;123";
    phone.run(&["send", to, "Hi", "--smsc", "\"+1555\",145"]).ok();
    let sent = phone.submissions(1).into_iter().map(|part| {
        let ImsMessage::Gsm(message) = part.message else { panic!("not GSM") };
        assert_eq!(message.smsc.as_deref(), Some(&[3, 0x91, 0x51, 0x55][..]));
        part.to.unwrap().to_string()
    });
    assert_eq!(sent.collect::<Vec<_>>(), [FRIEND, "+15555550101"]);
}
