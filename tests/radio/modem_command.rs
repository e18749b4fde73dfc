//! `smsctl modem`, as a program.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

use ismsd::ril::{Connection, Event, RadioError, Request, Serial, Unsolicited};
use nix::sys::signal::{kill, Signal};
use nix::unistd::Pid;
use serde_json::{json, Value};

use crate::support::{bytes, next_event, send_sms};

/// Does not outlive a failed test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn modem() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smsctl"));
    command.arg("modem").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn outcome(client: &mut Connection, serial: i32, request: &Request) -> RadioError {
    client.send(Serial(serial), request).unwrap();
    loop {
        if let Event::Reply { error, .. } = next_event(client) {
            return error;
        }
    }
}

#[test]
fn it_obeys_options_and_input_logs_json_and_tidies_up() {
    let dir = tempfile::tempdir().unwrap();
    let socket = dir.path().join("rild");
    let options = ["--json", "--ril-version", "13", "--fail", "10", "--times", "1", "--socket"];
    let mut running = Running(modem().args(options).arg(&socket).spawn().unwrap());
    let child = &mut running.0;
    // Input ends here, and the modem goes on.
    child.stdin.take().unwrap().write_all(b"explode\n\n\xFF\npdu 00 04\r\n").unwrap();

    let mut client = Connection::dial(&socket);
    assert_eq!(next_event(&mut client), Event::Connected { version: 13 });
    while next_event(&mut client) != Event::Unsolicited(Unsolicited::NewSms(Some(vec![0, 4]))) {}
    let tpdu = "01000B915155550521F3000005E8329BFD06";
    assert_eq!(
        [1, 2].map(|serial| outcome(&mut client, serial, &send_sms(&bytes(tpdu))).0),
        [10, 0]
    );
    outcome(&mut client, 3, &Request::SmsAcknowledge { success: false, cause: 0xD3 });

    kill(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(!socket.exists());

    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let log: Vec<Value> = lines.map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect();
    let submit = |outcome, reference: Option<u8>, error: Option<u8>| {
        json!({
            "event": "submit", "to": "+15555550123", "text": "hello", "format": "3gpp", "pdu": tpdu,
            "ims": false, "expect_more": false,
            "outcome": outcome, "reference": reference, "error": error,
        })
    };
    let expected = [
        json!({ "event": "connected" }),
        submit("failed", None, Some(10)),
        submit("sent", Some(2), None),
        json!({ "event": "ack", "of": "message", "success": false, "cause": 0xD3, "pdu": "0004" }),
    ];
    assert_eq!(log, expected);

    let mut complaints = String::new();
    child.stderr.take().unwrap().read_to_string(&mut complaints).unwrap();
    assert!(complaints.contains(r#"line 1: "explode" is not a command"#), "{complaints}");
    assert!(complaints.contains("line 3: not UTF-8"), "{complaints}");
}

#[test]
fn it_refuses_what_it_cannot_do_and_says_why() {
    let dir = tempfile::tempdir().unwrap();
    for (options, code, complaint) in [
        (&["--stall", "--hang-up"][..], 2, "cannot be used with"),
        (&["--times", "1"], 2, "--fail"),
        (&["--run", "radio sideways"], 2, "expected on, off or unavailable"),
        (&[], 1, "cannot listen on"),
    ] {
        let socket = dir.path().join("missing/rild");
        let output = modem().arg("--socket").arg(socket).args(options).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && said.contains(complaint), "{said}");
    }
}
