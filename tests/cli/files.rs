//! `send --file` and `--batch`, with files as people save them.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;

use nix::sys::resource::{setrlimit, Resource};

use crate::support::{run, Phone, FRIEND};

/// Every way of saving `clean` that must mean the same.
fn as_saved(clean: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{FEFF}{}", clean.replace('\n', "\r\n"));
    vec![
        clean.into(),
        clean.trim_end().into(),
        format!("\n \n{clean}\n\t\n").into(),
        windows.clone().into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ]
}

#[test]
fn every_saving_of_a_text_gives_the_same_message() {
    let (phone, files) = (Phone::start(), as_saved("Dear Zoë,\n\n  see you 🌍\n"));
    for file in &files {
        fs::write(phone.path("note"), file).unwrap();
        phone.run(&["send", FRIEND, "--file", "note"]).ok();
    }
    run(phone
        .smsctl(&["send", FRIEND, "--file", "-"])
        .stdin(File::open(phone.path("note")).unwrap()))
    .ok();
    assert_eq!(phone.submitted_texts(), vec!["Dear Zoë,\n\n  see you 🌍"; files.len() + 1]);
}

#[test]
fn every_saving_of_a_batch_gives_the_same_messages() {
    let clean = "{\"to\": \"+15555550100\", \"text\": \"Zoë\\r\\n🌍\"}\n\n{\"text\": \"two\", \"to\": \"+15555550101\"}\n";
    let (phone, files) = (Phone::start(), as_saved(clean));
    for file in &files {
        fs::write(phone.path("batch"), file).unwrap();
        phone.run(&["send", "--batch", "batch"]).ok();
    }
    let sent: Vec<_> = phone
        .submissions(1)
        .iter()
        .map(|s| format!("{} {}", s.to.as_ref().unwrap(), s.text.as_ref().unwrap()))
        .collect();
    assert_eq!(sent, ["+15555550100 Zoë\r\n🌍", "+15555550101 two"].repeat(files.len()));
}

#[test]
fn a_bad_line_is_named_before_anything_is_sent() {
    let (phone, too_long) =
        (Phone::start(), format!(r#"{{"to": "1", "text": "{}"}}"#, "я".repeat(20_000)));
    for (line, said) in [
        (&b"{\"to\": \"+15555550100\""[..], "EOF"),
        (br#"{"to": "+15555550100"}"#, "missing field `text`"),
        (br#"{"to": 15555550100, "text": "x"}"#, "expected a string"),
        (br#"{"to": "call me", "text": "x"}"#, "'c' (U+0063)"),
        (br#"{"to": "1", "text": ""}"#, "the text is empty"),
        (br#"["1", "x"]"#, "expected an object"),
        (b"{\"to\": \"1\", \"text\": \"Zo\xEB\"}", "its encoding cannot be told"),
        (too_long.as_bytes(), "255"),
    ] {
        let good = br#"{"to": "+15555550100", "text": "fine"}"#;
        fs::write(phone.path("batch"), [&good[..], b"", line, good].join(&b'\n')).unwrap();
        phone.run(&["send", "--batch", "batch"]).ended(2, "line 3").ended(2, said);
    }
    phone.run(&["send", "--batch", "absent"]).ended(2, "absent: No such file");
    assert_eq!(phone.submissions(1), []);
}

#[test]
fn an_endless_file_is_refused_under_a_memory_cap() {
    const CAP: u64 = 256 << 20;
    let phone = Phone::stopped(1, &[]);
    for args in [&["send", FRIEND, "--file", "/dev/zero"][..], &["send", "--batch", "/dev/zero"]] {
        let mut command = phone.smsctl(args);
        // SAFETY: the closure makes one system call, and neither allocates nor locks.
        unsafe { command.pre_exec(|| Ok(setrlimit(Resource::RLIMIT_AS, CAP, CAP)?)) };
        run(&mut command).ended(2, "larger than the limit");
    }
}
