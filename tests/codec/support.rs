//! What the tests of this directory share.

use std::io::Write;
use std::process::{Command, Output, Stdio};

use fastrand::Rng;
use ismsd::pdu::gsm::{self, Dcs, Pid};
use ismsd::pdu::{
    self, cdma, hex, Concat, DecodedBody, Format, Header, Language, Languages, SubmitContent,
};
use ismsd::pdu::{
    Number, Payload, Ports, SubmitOptions, SubmitPdu, Tables, Text, Timestamp, Voicemail, Width,
};

pub use crate::skip::{skip, skip_without};

pub fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text).unwrap()
}

pub fn number() -> Number {
    Number::parse("+15555550100").unwrap()
}

pub fn language(name: &str) -> Language {
    name.parse().unwrap()
}

/// Runs a command with `input` on its standard input.
pub fn run(command: &mut Command, input: &[u8]) -> Output {
    let command = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // A command may end without reading it all.
        scope.spawn(move || stdin.write_all(input).is_ok());
        child.wait_with_output().unwrap()
    })
}

/// The exit code, standard output and standard error of `smsctl`.
pub fn smsctl(args: &[&str], input: &str) -> (i32, String, String) {
    let output = run(Command::new(env!("CARGO_BIN_EXE_smsctl")).args(args), input.as_bytes());
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// Composes parts as the dispatcher does: with a reference if there are several.
pub fn submits(format: Format, parts: &[Text], options: SubmitOptions) -> Vec<SubmitPdu> {
    let options = SubmitOptions { reference: (parts.len() > 1).then_some(7), ..options };
    pdu::compose(format, &number(), SubmitContent::Text(parts), &options).unwrap()
}

/// A TPDU, or a transport layer message.
pub fn on_air(submit: &SubmitPdu) -> Vec<u8> {
    match submit {
        SubmitPdu::Gsm(submit) => submit.encode(),
        SubmitPdu::Cdma(message) => message.encode(cdma::Layout::Transport).unwrap(),
    }
}

/// The payload of what [`on_air`] gives.
pub fn payload(format: Format, bytes: &[u8]) -> Payload {
    match format {
        Format::Gsm => gsm::Submit::decode(bytes).unwrap().user_data.payload(),
        Format::Cdma => {
            let message = cdma::Message::decode(bytes, cdma::Layout::Transport).unwrap();
            message.segment(&message.bearer_data().unwrap()).payload
        }
    }
}

pub fn text_of(body: DecodedBody) -> Text {
    match body {
        DecodedBody::Text(text) => text,
        DecodedBody::Data(_) => panic!("data, not text"),
    }
}

/// Every character that a pair of tables has, found by decoding each septet with it.
pub fn repertoire(tables: Tables) -> Vec<u16> {
    let septets = (0..128).filter(|&septet| septet != 0x1B).flat_map(|it| [it, 0x1B, it]);
    text_of(Payload::Septets(septets.collect(), tables).body()).into()
}

pub fn random_language(rng: &mut Rng) -> Language {
    Language::from_id(rng.u8(..14)).unwrap()
}

pub fn random_languages(rng: &mut Rng) -> Languages {
    match rng.u8(..8) {
        0 => Languages::ALL,
        1 => Languages::from_bits(rng.u32(..) & rng.u32(..)),
        2 | 3 => [random_language(rng)].into_iter().collect(),
        _ => Languages::NONE,
    }
}

/// Well-formed text in one or two scripts, often of a length near the limit of a part.
pub fn random_text(rng: &mut Rng, languages: Languages) -> Text {
    const WIDE: [&str; 12] =
        ["ж", "中", "😀", "🇧🇷", "e\u{301}", "👩‍👩‍👧", "👍🏽", "\r\n", "a", " ", "`", "\u{1100}\u{1161}"];
    let enabled: Vec<_> =
        Language::all().filter(|it| (languages.bits() | 1) >> it.id() & 1 == 1).collect();
    let length = match rng.u8(..4) {
        0 => rng.usize(..30),
        1 => [67, 70, 134, 153, 160, 306][rng.usize(..6)] + rng.usize(..7) - 3,
        _ => rng.usize(..500),
    };
    let mut units = Vec::new();
    for end in [if rng.u8(..4) == 0 { rng.usize(..=length) } else { 0 }, length] {
        let language = enabled[rng.usize(..enabled.len())];
        let known = repertoire(Tables { locking: language, single: language });
        let style = rng.u8(..5);
        while units.len() < end {
            match style {
                0 => units.push(rng.alphanumeric() as u16),
                1 => units.push(rng.u16(0x20..0x7F)),
                2 => units.extend(WIDE[rng.usize(..WIDE.len())].encode_utf16()),
                _ => units.push(known[rng.usize(..known.len())]),
            }
        }
    }
    units.into()
}

pub fn random_number(rng: &mut Rng) -> Number {
    let prefix = ["", "", "+", "+", "*", "#"][rng.usize(..6)];
    let digits: String = (0..rng.usize(3..=19)).map(|_| rng.digit(10)).collect();
    Number::parse(&format!("{prefix}{digits}")).unwrap()
}

pub fn random_time(rng: &mut Rng) -> Timestamp {
    Timestamp::from_unix(rng.i64(900_000_000..3_700_000_000), rng.i8(-48..=56))
}

pub fn random_bytes(rng: &mut Rng, limit: usize) -> Vec<u8> {
    (0..rng.usize(..=limit)).map(|_| rng.u8(..)).collect()
}

/// A header without tables.
pub fn random_header(rng: &mut Rng) -> Header {
    let mut sized = || match rng.u8(..6) {
        0 => Some((Width::Eight, rng.u16(..256), rng.u16(..256))),
        1 => Some((Width::Sixteen, rng.u16(..), rng.u16(..))),
        _ => None,
    };
    let (concat, ports, total) = (sized(), sized(), rng.u8(1..));
    let seq = rng.u8(1..=total);
    Header {
        concat: concat.map(|(width, reference, _)| Concat { reference, width, total, seq }),
        ports: ports.map(|(width, destination, source)| Ports { destination, source, width }),
        voicemail: (rng.u8(..8) == 0)
            .then(|| Voicemail { count: Some(rng.u8(..4)), discard: rng.bool() }),
        tables: Tables::DEFAULT,
    }
}

/// Any header, under any coding scheme.
pub fn random_user_data(rng: &mut Rng) -> gsm::UserData {
    let dcs = Dcs(if rng.bool() { rng.u8(..) } else { rng.u8(..3) * 4 });
    let mut header = random_header(rng);
    let data = match dcs.alphabet() {
        gsm::Alphabet::Gsm7 => {
            if rng.u8(..3) == 0 {
                header.tables =
                    Tables { locking: random_language(rng), single: random_language(rng) };
            }
            let known = repertoire(header.tables);
            let units: Vec<_> =
                (0..rng.usize(..66)).map(|_| known[rng.usize(..known.len())]).collect();
            gsm::UserData::septets(&header, &units.into())
        }
        gsm::Alphabet::Ucs2 => {
            let text: String =
                (0..rng.usize(..30)).map(|_| rng.char('\u{20}'..'\u{1FFFF}')).collect();
            gsm::UserData::ucs2(&header, &text.as_str().into())
        }
        gsm::Alphabet::Octets => gsm::UserData::octets(&header, &random_bytes(rng, 120)),
    };
    data.unwrap().with_dcs(dcs).unwrap()
}

pub fn random_address(rng: &mut Rng) -> gsm::Address {
    if rng.u8(..4) > 0 {
        return (&random_number(rng)).into();
    }
    let name: String = (0..rng.usize(1..=11)).map(|_| rng.alphabetic()).collect();
    gsm::Address::alphanumeric(&name).unwrap()
}

pub fn random_deliver(rng: &mut Rng) -> gsm::Deliver {
    gsm::Deliver {
        more_messages: rng.bool(),
        loop_prevention: rng.bool(),
        status_report_indication: rng.bool(),
        reply_path: rng.bool(),
        sender: random_address(rng),
        pid: Pid(if rng.bool() { rng.u8(..) } else { 0 }),
        timestamp: random_time(rng),
        user_data: random_user_data(rng),
    }
}

pub fn random_report(rng: &mut Rng) -> gsm::StatusReport {
    gsm::StatusReport {
        more_messages: rng.bool(),
        loop_prevention: rng.bool(),
        answers_command: rng.bool(),
        message_ref: rng.u8(..),
        recipient: (&random_number(rng)).into(),
        timestamp: random_time(rng),
        discharge_time: random_time(rng),
        status: gsm::Status(rng.u8(..)),
        pid: rng.bool().then(|| Pid(rng.u8(..))),
        user_data: rng.bool().then(|| random_user_data(rng)),
    }
}

/// Text in any encoding that can be written, under `header`.
pub fn random_cdma_data(rng: &mut Rng, header: &Header) -> cdma::UserData {
    use cdma::UserData as Data;
    let which = rng.usize(..5);
    let encode = [Data::ascii, Data::ia5, Data::septets, Data::latin, Data::unicode][which];
    let range = [' '..='~', ' '..='~', 'a'..='z', ' '..='ÿ', ' '..='\u{D7FF}'][which].clone();
    let text: String = (0..rng.usize(..60)).map(|_| rng.char(range.clone())).collect();
    encode(header, &text.as_str().into()).unwrap()
}

/// An incoming message with any of the subparameters that hold one value.
pub fn random_bearer(rng: &mut Rng) -> cdma::BearerData {
    let header = Header { voicemail: None, ..random_header(rng) };
    let mut below = |limit: u16| rng.bool().then(|| rng.u16(..limit) as u8);
    let fields = cdma::BearerData {
        response_code: below(256),
        validity_relative: below(256),
        deferred_relative: below(256),
        priority: below(4),
        privacy: below(4),
        message_count: below(100),
        alert: below(4),
        language: below(256),
        display_mode: below(3),
        failure_cause: below(256),
        status: below(256).map(cdma::Status),
        reply_option: below(16).map(|bits| cdma::ReplyOption {
            user_ack: bits & 1 != 0,
            delivery_ack: bits & 2 != 0,
            read_ack: bits & 4 != 0,
            report: bits & 8 != 0,
        }),
        ..cdma::BearerData::new(cdma::MessageType::Deliver, rng.u16(..))
    };
    let mut time = || rng.bool().then(|| Timestamp { zone: None, ..random_time(rng) });
    cdma::BearerData {
        timestamp: time(),
        validity_absolute: time(),
        deferred_absolute: time(),
        callback: rng.bool().then(|| (&random_number(rng)).into()),
        deposit_index: rng.bool().then(|| rng.u16(..)),
        user_data: Some(random_cdma_data(rng, &header)),
        ..fields
    }
}
