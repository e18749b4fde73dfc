//! Android 15's own codec, on a JVM, as the judge. `docs/codec.md` lists where the two differ, and
//! each allowance here is one of those. `ISMSD_CODEC_CASES` sets how many cases each test tries.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use fastrand::Rng;
use ismsd::pdu::cdma::{self, Encoding, Layout, Message};
use ismsd::pdu::gsm::{self, Alphabet, Pdu, Tpdu};
use ismsd::pdu::{
    self, hex, Class, DecodedBody, Format, Header, Languages, Number, SubmitContent, SubmitOptions,
};
use ismsd::pdu::{Payload, SubmitPdu, Text};
use serde_json::{json, Value};

use crate::properties::{damaged, keeps_graphemes};
use crate::support::*;

/// What `tests/android/prepare` exits with when it lacks a tool.
const MISSING_TOOL: i32 = 77;
/// Cases for one run of the JVM, to bound the memory that they take.
const BATCH: u64 = 10_000;
const FIRST_INDIC: u8 = 4;

fn script(name: &str) -> Command {
    Command::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/android").join(name))
}

/// The judge's jar, unless there is no JVM to be had.
fn judge() -> Option<&'static Path> {
    static JAR: OnceLock<Option<PathBuf>> = OnceLock::new();
    let build = || {
        match script("prepare").status().unwrap().code() {
            Some(MISSING_TOOL) => return None,
            code => assert_eq!(code, Some(0)),
        }
        let jar = Path::new(env!("CARGO_TARGET_TMPDIR")).join("codec-judge.jar");
        let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/codec/java");
        assert!(script("compile").arg(&jar).arg(sources).status().unwrap().success());
        Some(jar)
    };
    JAR.get_or_init(build).as_deref()
}

/// Makes a case and a request from each seed, and checks the case against the judge's answer.
fn compare<C>(make: impl Fn(&mut Rng) -> (C, Value), check: impl FnMut(C, &Value)) {
    let count = std::env::var("ISMSD_CODEC_CASES").map_or(1000, |count| count.parse().unwrap());
    compare_so_many(count, make, check);
}

fn compare_so_many<C>(
    count: u64,
    make: impl Fn(&mut Rng) -> (C, Value),
    mut check: impl FnMut(C, &Value),
) {
    let Some(jar) = judge() else { return skip_without("a JVM with Android's framework") };
    for start in (0..count).step_by(BATCH as usize) {
        let seeds = start..count.min(start + BATCH);
        let (cases, requests): (Vec<C>, Vec<Value>) =
            seeds.clone().map(|seed| make(&mut Rng::with_seed(seed))).unzip();
        let input: Vec<String> = requests.iter().map(Value::to_string).collect();
        let mut jvm = script("jvm");
        jvm.env("ANDROID_LOG_TAGS", "*:s").arg(jar).arg("codec.Judge");
        let output = run(&mut jvm, input.join("\n").as_bytes());
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let answers: Vec<&str> = std::str::from_utf8(&output.stdout).unwrap().lines().collect();
        assert_eq!(answers.len(), cases.len());
        for (((seed, case), answer), request) in seeds.zip(cases).zip(answers).zip(&input) {
            let check = || check(case, &serde_json::from_str(answer).unwrap());
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(check));
            assert!(outcome.is_ok(), "seed {seed}\nasked {request}\ngot {answer}");
        }
    }
}

fn text_hex(text: &Text) -> String {
    hex::encode(&text.units().iter().flat_map(|unit| unit.to_be_bytes()).collect::<Vec<_>>())
}

fn hex_text(value: &Value) -> Text {
    text_of(Payload::Ucs2(bytes(value.as_str().unwrap())).body())
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

struct Sending {
    format: Format,
    to: Number,
    text: Text,
    languages: Languages,
    report: bool,
    validity: u32,
    priority: u8,
}

impl Sending {
    fn random(rng: &mut Rng, format: Format) -> (Sending, Value) {
        let languages = if format == Format::Gsm { random_languages(rng) } else { Languages::NONE };
        let scale = [10, 1500, 700_000][rng.usize(..3)];
        let case = Sending {
            format,
            to: random_number(rng),
            text: random_text(rng, languages),
            languages,
            report: rng.bool(),
            validity: rng.u32(..scale),
            priority: rng.u8(..6),
        };
        let for_apps = |submit: SubmitPdu| match submit {
            SubmitPdu::Gsm(submit) => format!("00{}", hex::encode(&submit.encode())),
            SubmitPdu::Cdma(message) => hex::encode(&message.encode(Layout::AndroidPdu).unwrap()),
        };
        let request = json!({
            "format": format.name(), "to": case.to.as_str(), "text": text_hex(&case.text),
            "languages": languages.bits(), "report": case.report, "validity": case.validity,
            "priority": case.priority,
            "read": case.compose(&case.split()).unwrap().into_iter().map(for_apps).collect::<Vec<_>>(),
        });
        (case, request)
    }

    fn split(&self) -> Vec<Text> {
        pdu::split(&self.text, self.format, self.languages).unwrap().into_owned()
    }

    fn compose(&self, parts: &[Text]) -> Result<Vec<SubmitPdu>, pdu::EncodeError> {
        let options = SubmitOptions {
            reference: (parts.len() > 1).then_some(7),
            status_reports: &[self.report; 255],
            validity_minutes: Some(self.validity),
            priority: Some(self.priority),
            languages: self.languages,
            cdma_ascii: false,
        };
        pdu::compose(self.format, &self.to, SubmitContent::Text(parts), &options)
    }

    /// Android reads our parts, and we need no more than it does. Gives Android's parts with its PDUs.
    fn check(&self, answer: &Value) -> (Vec<Text>, Vec<Option<Vec<u8>>>) {
        let ours = self.split();
        for ((part, seen), seq) in ours.iter().zip(list(&answer["readings"])).zip(1..) {
            assert_eq!(seen["text"], text_hex(part));
            assert_eq!(seen["concat"], json!((ours.len() > 1).then_some([7, ours.len(), seq])));
            assert_eq!(seen["address"], self.to.as_str());
        }
        let theirs: Vec<Text> = list(&answer["parts"]).iter().map(hex_text).collect();
        let pdus = list(&answer["pdus"]).iter().map(|pdu| pdu.as_str().map(bytes));
        assert!(ours.len() <= theirs.len() || !keeps_graphemes(&theirs));
        (theirs, pdus.collect())
    }
}

#[test]
fn texts_in_3gpp() {
    compare(
        |rng| Sending::random(rng, Format::Gsm),
        |case, answer| {
            let (parts, pdus) = case.check(answer);
            for ((part, theirs), ours) in parts.iter().zip(pdus).zip(case.compose(&parts).unwrap())
            {
                // Android picks a part's tables afresh, and may pick some that it does not fit in.
                let Some(theirs) = theirs else {
                    assert_ne!(case.languages, Languages::NONE);
                    continue;
                };
                assert_eq!(
                    text_hex(&text_of(payload(Format::Gsm, &theirs).body())),
                    text_hex(part)
                );
                let ours = on_air(&ours);
                // In a locking table with gaps, Android sends the last gap for a space.
                let locking = gsm::Submit::decode(&ours).unwrap().user_data.header().tables.locking;
                if locking.id() >= FIRST_INDIC && part.units().contains(&0x20) {
                    assert_eq!(ours.len(), theirs.len());
                } else {
                    assert_eq!(hex::encode(&ours), hex::encode(&theirs));
                }
            }
        },
    );
}

#[test]
fn texts_in_3gpp2() {
    compare(
        |rng| Sending::random(rng, Format::Cdma),
        |case, answer| {
            let (mut parts, pdus) = case.check(answer);
            let pdus: Vec<_> = pdus.into_iter().map(Option::unwrap).collect();
            // Android measures a long text as ASCII, then sends it in an alphabet that has no `.
            let first = Message::decode(&pdus[0], Layout::AndroidSubmit).unwrap();
            if first.bearer_data().unwrap().user_data.unwrap().encoding() == Encoding::Gsm7 {
                for part in &mut parts {
                    *part = part.to_string().replace('`', " ").as_str().into();
                }
            }
            for ((part, theirs), ours) in parts.iter().zip(pdus).zip(case.compose(&parts).unwrap())
            {
                let SubmitPdu::Cdma(mut ours) = ours else { panic!("not 3GPP2") };
                let theirs = Message::decode(&theirs, Layout::AndroidSubmit).unwrap();
                let bearer = theirs.bearer_data().unwrap();
                let read = text_of(theirs.segment(&bearer).payload.body()).to_string();
                let encoding = bearer.user_data.as_ref().unwrap().encoding();

                assert_eq!(read, part.to_string());
                ours.set_message_id(bearer.message_id);
                assert_eq!(ours.bearer_data().as_ref(), Ok(&bearer));
                // Android pads ASCII to an octet twice over.
                if encoding != Encoding::Ascii {
                    assert_eq!(hex::encode(&ours.bearer), hex::encode(&theirs.bearer));
                }
                assert_eq!((ours.teleservice, ours.address), (theirs.teleservice, theirs.address));
            }
        },
    );
}

fn check_header(header: Header, seen: &Value) {
    assert_eq!(seen["concat"], json!(header.concat.map(|it| (it.reference, it.total, it.seq))));
    assert_eq!(seen["ports"], json!(header.ports.map(|it| (it.destination, it.source))));
}

fn check_deliver(deliver: &gsm::Deliver, seen: &Value) {
    assert_eq!(seen["address"], deliver.sender.text());
    assert_eq!(seen["seconds"], deliver.timestamp.unix_seconds());
    assert_eq!(seen["class"], json!(deliver.class().map(Class::number)));
    let replaces = deliver.pid.replace_type().is_some();
    assert_eq!(seen["special"], json!([deliver.is_type_zero(), replaces]));
    let voicemail = deliver.voicemail().map(|it| (it.count.map_or(-1, i32::from), it.discard));
    assert_eq!(seen["voicemail"], json!(voicemail));
    check_header(deliver.user_data.header(), seen);
    match deliver.user_data.body() {
        DecodedBody::Text(text) => assert_eq!(seen["text"], text_hex(&text)),
        DecodedBody::Data(data) => assert_eq!(seen["data"], hex::encode(&data)),
    }
}

#[test]
fn received_pdus_in_3gpp() {
    // Android takes reserved coding schemes for octets, and so reads past the end.
    let is_reserved = |data: &gsm::UserData| {
        let dcs = data.dcs();
        dcs.alphabet() == Alphabet::Gsm7 && (dcs.0 & 0x8C == 0x0C || dcs.0 & 0xC0 == 0x80)
    };
    let make = |rng: &mut Rng| loop {
        let (deliver, report) = (random_deliver(rng), random_report(rng));
        if !is_reserved(&deliver.user_data) && !report.user_data.as_ref().is_some_and(is_reserved) {
            let smsc = Some(gsm::Address::from(&random_number(rng)));
            let tpdus = [Tpdu::Deliver(deliver), Tpdu::StatusReport(report)];
            let pdus = tpdus.map(|tpdu| hex::encode(&Pdu { smsc: smsc.clone(), tpdu }.encode()));
            break (pdus.clone(), json!({"format": "3gpp", "read": pdus}));
        }
    };
    compare(make, |pdus, answer| {
        for (pdu, seen) in pdus.iter().zip(list(&answer["readings"])) {
            let pdu = Pdu::decode(&bytes(pdu)).unwrap();
            assert_eq!(seen["smsc"], pdu.smsc.unwrap().text());
            match pdu.tpdu {
                Tpdu::Deliver(deliver) => check_deliver(&deliver, seen),
                Tpdu::StatusReport(report) => {
                    assert_eq!(seen["report"], json!([report.message_ref, report.status.0]));
                    assert_eq!(seen["address"], report.recipient.text());
                }
                Tpdu::Submit(_) => panic!("a submit"),
            }
        }
    });
}

#[test]
fn byte_order_marks() {
    let make = |rng: &mut Rng| {
        let text = format!("\u{FEFF}{}", random_text(rng, Languages::NONE));
        let text: String = text.chars().take(30).collect();
        let order = if rng.bool() { u16::swap_bytes } else { std::convert::identity };
        let units: Vec<u16> = text.encode_utf16().map(order).collect();
        let data = gsm::UserData::ucs2(&random_header(rng), &units.into()).unwrap();
        let deliver = gsm::Deliver::new(random_address(rng), random_time(rng), data);
        let request =
            json!({"format": "3gpp", "read": [format!("00{}", hex::encode(&deliver.encode()))]});
        (deliver, request)
    };
    compare(make, |deliver, answer| check_deliver(&deliver, &answer["readings"][0]));
}

/// A number as it may be pasted, with none of what we deliberately read otherwise.
fn random_spelling(rng: &mut Rng) -> String {
    const SEPARATORS: [&str; 10] =
        [" ", "-", ".", "/", " / ", "(", "\u{A0}", "–", "\u{200E}", "ー"];
    const ZEROS: [u32; 8] = [0x30, 0x30, 0x660, 0x966, 0x9E6, 0xE50, 0x1040, 0xFF10];
    let pick = |rng: &mut Rng, choices: &[&'static str]| choices[rng.usize(..choices.len())];
    let mut typed = pick(rng, &["", "", "", "tel:", "sms:", "smsto:", "TEL:", "\""]).to_owned();
    typed += pick(rng, &["", "", "+", "+", "++", "*", "#31#+"]);
    let zero = ZEROS[rng.usize(..ZEROS.len())];
    for _ in 0..rng.usize(3..=15) {
        typed.extend(char::from_u32(zero + rng.u32(..10)));
        typed += if rng.u8(..4) == 0 { pick(rng, &SEPARATORS) } else { "" };
    }
    typed + pick(rng, &["", "", " ", ",", ";", ",,12#", ";ext=12", ";+1555", "\",129"])
}

#[test]
fn numbers_as_pasted_go_where_android_sends_them() {
    let make = |rng: &mut Rng| {
        let typed = random_spelling(rng);
        let request = json!({"format": "3gpp", "read": [], "numbers": [typed]});
        (typed, request)
    };
    compare(make, |typed, answer| {
        let number = Number::parse(&typed).unwrap();
        let field = hex::encode(&gsm::smsc_field(Some(&(&number).into())));
        assert_eq!(answer["numbers"][0], json!([number.as_str(), field]));
    });
}

#[test]
fn no_character_in_a_number_is_read_otherwise_than_by_android() {
    // Each case takes the next block of the Basic Multilingual Plane, to which Android is limited.
    let blocks = std::cell::RefCell::new((0..=0xFF_u32).cycle());
    let make = |_: &mut Rng| {
        let block = blocks.borrow_mut().next().unwrap() << 8;
        let characters: Vec<char> = (block..block + 0x100).filter_map(char::from_u32).collect();
        let typed: Vec<String> = characters.iter().map(|it| format!("12{it}34")).collect();
        let request = json!({"format": "3gpp", "read": [], "numbers": typed});
        (characters.into_iter().zip(typed), request)
    };
    compare_so_many(0x100, make, |cases, answer| {
        for ((character, typed), theirs) in cases.zip(list(&answer["numbers"])) {
            let theirs = theirs[0].as_str().unwrap();
            match Number::parse(&typed) {
                Ok(_) if matches!(character, '＊' | '＃') => {}
                Ok(ours) => assert_eq!(ours.as_str(), theirs, "{character:?}"),
                // We refuse only what Android drops, and its wild card.
                Err(_) => assert!(matches!(theirs, "1234" | "12N34"), "{character:?}"),
            }
        }
    });
}

#[test]
fn received_pdus_in_3gpp2() {
    let make = |rng: &mut Rng| {
        let mut bearer = random_bearer(rng);
        if rng.u8(..4) == 0 {
            bearer.message_type = cdma::MessageType::DeliveryAck;
        }
        let message = Message::new((&random_number(rng)).into(), &bearer).unwrap();
        let pdu = message.encode(Layout::AndroidPdu).unwrap();
        let request = json!({"format": "3gpp2", "read": [hex::encode(&pdu)]});
        (pdu, request)
    };
    compare(make, |pdu, answer| {
        let seen = &answer["readings"][0];
        let message = Message::decode(&pdu, Layout::AndroidPdu).unwrap();
        let data = message.bearer_data().unwrap().user_data.unwrap();
        assert_eq!(seen["address"], message.address.text());
        check_header(data.header(), seen);
        match message.receive().unwrap() {
            cdma::Incoming::Segment(segment) => {
                assert_eq!(seen["seconds"], segment.timestamp.map_or(0, |it| it.unix_seconds()));
                assert_eq!(seen["class"], json!(segment.class.map(Class::number)));
                // Android does not step over the fill octet after a header of odd length.
                let has_fill =
                    data.encoding() == Encoding::Unicode && data.after_header().len() % 2 == 1;
                let mut text = text_hex(&text_of(segment.payload.body()));
                // Android takes a Latin text's count to leave the header out, and reads the padding.
                if data.encoding() == Encoding::Latin && data.header() != Header::default() {
                    text += "0000";
                }
                assert!(has_fill || seen["text"] == text);
            }
            cdma::Incoming::DeliveryAck { message_id, status } => {
                let code = u32::from(status.error_class()) << 24 | u32::from(status.0 & 0x3F) << 16;
                assert_eq!(seen["report"], json!([message_id, code]));
            }
            other => panic!("{other:?}"),
        }
    });
}

#[test]
fn damaged_pdus_that_android_reads_are_read() {
    let make = |rng: &mut Rng| {
        let good = Pdu { smsc: None, tpdu: Tpdu::Deliver(random_deliver(rng)) }.encode();
        let pdu = damaged(rng, good);
        let request = json!({"format": "3gpp", "read": [hex::encode(&pdu)]});
        (pdu, request)
    };
    compare(make, |pdu, answer| {
        let Err(error) = Pdu::decode(&pdu) else { return };
        let seen = &answer["readings"][0];
        let has_content =
            ["text", "data"].iter().any(|key| seen[key].as_str().is_some_and(|it| !it.is_empty()));
        // We refuse addresses of over 64 digits, and user data that is shorter than it claims.
        let is_listed =
            matches!(error.problem, pdu::Problem::TooLong { .. }) || error.field == "TP-UD";
        assert!(!has_content || is_listed, "{error}");
    });
}
