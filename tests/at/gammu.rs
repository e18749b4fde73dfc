//! Debian's gammu, a client that is not ours, as the judge of the simulated AT modem.

use std::io::Write;
use std::process::Command;

use serde_json::Value;

use crate::support::skip::skip_without;
use crate::support::{next, run, Phone, Running, FRIEND};

#[test]
fn gammu_sends_lists_reads_and_deletes() {
    if Command::new("gammu").arg("--version").output().is_err() {
        return skip_without("gammu");
    }
    let mut phone = Phone::stopped(0, &["--modem", "tty"]);
    let mut modem = Running::start(phone.smsctl(&["modem", "--pty", "tty", "--json"]));
    assert!(next(&modem.err).contains("an AT modem is at tty"));
    let config = format!("[gammu]\ndevice = {}\nconnection = at\n", phone.path("tty").display());
    std::fs::write(phone.path("gammurc"), config).unwrap();
    let gammu = |args: &[&str]| {
        let mut command = Command::new("gammu");
        command.env("LC_ALL", "C.UTF-8").arg("-c").arg(phone.path("gammurc")).args(args);
        run(&mut command).ok().out
    };

    let long = "A long text from gammu. ".repeat(8);
    gammu(&["sendsms", "TEXT", FRIEND, "-len", "400", "-text", &long]);
    let parts = [(); 2].map(|()| serde_json::from_str::<Value>(&next(&modem.out)).unwrap());
    assert_eq!(parts.each_ref().map(|part| part["text"].as_str().unwrap()).concat(), long);
    assert_eq!(parts[0]["to"], FRIEND);

    // The error shows that the lines before it have been carried out.
    writeln!(modem.input, "deliver {FRIEND} first\ndeliver {FRIEND} второй\nnonsense").unwrap();
    assert!(next(&modem.err).contains("line 3"));
    let listed = gammu(&["getallsms"]);
    assert!(["first", "второй", FRIEND].iter().all(|text| listed.contains(text)), "{listed}");
    assert!(gammu(&["getsms", "1", "2"]).contains("второй"));
    gammu(&["deletesms", "1", "1"]);
    let listed = gammu(&["getallsms"]);
    assert!(!listed.contains("first") && listed.contains("второй"), "{listed}");

    // Our daemon takes over the port as gammu left it, and finds what gammu did not delete.
    phone.start_daemon();
    phone.await_status("it is collected", |status| status["counters"]["handed_over"] == 1);
    assert_eq!(phone.run(&["inbox", "--json"]).ok().json()[0]["text"], "второй");
}
