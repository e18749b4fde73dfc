//! `send --batch` with tables as spreadsheets save them.

use std::fs;

use encoding_rs::{MACINTOSH, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use crate::support::{Phone, Ran, FRIEND};

fn send(phone: &Phone, file: impl AsRef<[u8]>, options: &[&str]) -> Ran {
    fs::write(phone.path("batch.csv"), file).unwrap();
    phone.run(&[&["send", "--json", "--batch", "batch.csv"], options].concat())
}

#[test]
fn every_saving_of_a_table_gives_the_same_messages() {
    let clean =
        "to|text\n+15555550100|\"Grüße, \"\"José\"\";\nbis bald\"\n015555550101|5\" für 3 €\n";
    let with = |separator| clean.replace('|', separator);
    let windows = with(";").replace('\n', "\r\n");
    let utf16 = format!("\u{FEFF}{}", with("\t").replace('\n', "\r\n"));
    let (header, rows) = clean.split_once('\n').unwrap();
    let files: Vec<Vec<u8>> = vec![
        clean.into(),
        with(",").trim_end().into(),
        with(",").replace('\n', "\r").into(),
        format!("\u{FEFF}{windows}").into(),
        format!("sep=;\r\n{windows}").into(),
        WINDOWS_1252.encode(&windows).0.into(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("Reminders, March|\n|\n\n{clean}|\n \n\"\"|\"\"\n").into(),
        format!(" Phone Number | MESSAGE \n{rows}").into(),
        format!("{header}\n{}", rows.replace("\n015", "\n\u{FEFF}to|text\n|\n'015")).into(),
        clean.replace("015555550101", "\"=\"\"015555550101\"\"\"").into(),
        "id,text,phone,to,\n1,\"Grüße, \"\"José\"\";\nbis bald\" ,x,+15555550100\n2, \"5\"\" für 3 €\",x,015555550101,,\n".into(),
    ];
    let phone = Phone::start();
    for (file, index) in files.iter().zip(0..) {
        send(&phone, file, &[]).ok();
        let sent = phone.submissions(1).into_iter().skip(2 * index);
        let sent: Vec<_> =
            sent.map(|part| [part.to.unwrap().to_string(), part.text.unwrap()]).collect();
        let right = [[FRIEND, "Grüße, \"José\";\nbis bald"], ["015555550101", "5\" für 3 €"]];
        assert_eq!(sent, right, "file {index}");
    }
}

#[test]
fn a_code_page_that_is_in_doubt_must_be_named() {
    let phone = Phone::start();
    let texts = [
        (WINDOWS_1252, "mañana"),
        (WINDOWS_1251, "Привет"),
        (MACINTOSH, "Grüße"),
        (SHIFT_JIS, "表ソ"),
    ];
    for (encoding, text) in texts {
        let file = encoding.encode(&format!("to,text\n{FRIEND},{text}\n")).0.into_owned();
        send(&phone, &file, &[]).ended(2, "line 2 is not UTF-8").ended(2, "--encoding");
        send(&phone, &file, &["--encoding", encoding.name()]).ok();
    }
    fs::write(phone.path("note"), b"ma\xF1ana").unwrap();
    phone.run(&["send", FRIEND, "--file=note"]).ended(2, "if it should read \"mañana\", add");
    phone.run(&["send", FRIEND, "--file=note", "--encoding=latin1"]).ok();
    phone.run(&["send", FRIEND, "--file=note", "--encoding=ansi"]).ended(2, "no encoding \"ansi\"");
    send(&phone, "to,text\n1,é\n", &["--encoding=latin1"]).ended(2, "it is UTF-8");
    assert_eq!(phone.submitted_texts(), ["mañana", "Привет", "Grüße", "表ソ", "mañana"]);
}

#[test]
fn a_bad_row_is_named_by_its_line_before_anything_is_sent() {
    let phone = Phone::start();
    for (row, said) in [
        ("1.55556E+10,Hi", "\"1.55556E+10\" is a number that a spreadsheet has rounded"),
        ("+15555550100.0,Hi", "decimal places"),
        ("\"15,555,550,100\",Hi", "commas between its thousands"),
        ("\"5550100\n5550101\",Hi", "several numbers"),
        ("+15555550100;+15555550101,Hi", "several numbers"),
        ("+15555550100,#NAME?", "the spreadsheet's error"),
        ("+15555550100,Hello, world", "more cells than the header"),
        ("+15555550100,\"never closed", "a quote is not closed"),
        ("+15555550100,\"Yes\" she said", "a quote is not closed"),
        ("+15555550100, \"Hello, world\"", "no space before the opening one"),
        (",Hi", "the number is empty"),
        ("+15555550100,", "the text is empty"),
    ] {
        let file =
            format!("to,text\r\n{FRIEND},\"two\r\nlines\"\r\n\r\n,\r\n{row}\r\n{FRIEND},fine\r\n");
        send(&phone, file, &[]).ended(2, "batch.csv: line 6: ").ended(2, said);
    }
    assert_eq!(phone.submissions(1), []);
}

#[test]
fn a_text_is_not_cut_at_a_comma_because_the_header_has_room() {
    let phone = Phone::start();
    send(&phone, format!("to,text,\n{FRIEND},Hello,world"), &[]).ended(2, "more cells than");
    send(&phone, format!("to,text,name\n{FRIEND},Hello, world"), &[]).ended(2, "seems to go on");
    send(&phone, format!("to, text, name\n{FRIEND}, Spaced, Zoë"), &[]).ok();
    assert_eq!(phone.submitted_texts(), ["Spaced"]);
}

#[test]
fn columns_are_found_by_their_headings_and_never_guessed() {
    let phone = Phone::start();
    let german = format!("Name;Nummer;Nachricht\n\nZoë;{FRIEND};Hallo\n");
    send(&phone, &german, &[]).ended(2, "starts with \"Name;Nummer;Nachricht\"");
    send(&phone, format!("{FRIEND},Hi\n"), &[]).ended(2, "Add a header");
    send(&phone, format!("{FRIEND},Hi\nto,text\n{FRIEND},Hi"), &[]).ended(2, "line 1 looks like");
    send(&phone, "phone,mobile,text\n1,2,Hi", &[]).ended(2, "\"phone\" and \"mobile\"");
    send(&phone, "to,text\n,\n", &[]).ended(2, "it holds no messages");
    send(&phone, b"PK\x03\x04", &[]).ended(2, "save the sheet as CSV");
    let events = send(&phone, &german, &["--to-column=nummer", "--text-column=Nachricht"]).ok();
    assert_eq!(events.json()[0]["line"], 3);
    assert_eq!(phone.submitted_texts(), ["Hallo"]);
}
