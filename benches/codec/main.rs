//! The 3GPP codec's speed, beside peers that are given as shell commands; see `scripts/bench-codec`.
//!
//! A peer reads a line for each case: the recipient, the text as UTF-16BE in hex, then the
//! SMS-DELIVER PDUs of that text. It answers with a line: nanoseconds to encode, the parts that it
//! made, nanoseconds to decode, and the UTF-16 units that it read.

use std::hint::black_box;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{bail, ensure, Context, Result};
use ismsd::pdu::gsm::{Address, Deliver, Pdu, Tpdu};
use ismsd::pdu::{
    self, hex, DecodedBody, Format, Languages, Number, SubmitContent, SubmitOptions, SubmitPdu,
};
use ismsd::pdu::{Text, Timestamp};

const TO: &str = "+15555550100";
const SMSC: &str = "+15555550199";

/// The same for the peers. A batch is short enough to fall between two preemptions.
const BATCH: Duration = Duration::from_micros(200);
const EFFORT: Duration = Duration::from_secs(2);

struct Case {
    name: &'static str,
    text: Text,
    pdus: Vec<Vec<u8>>,
}

impl Case {
    fn new(name: &'static str, sample: &str, units: usize) -> Result<Case> {
        let text = Text::from(sample.encode_utf16().cycle().take(units).collect::<Vec<_>>());
        let (sender, smsc) = (Address::parse(TO)?, Some(Address::parse(SMSC)?));
        let mut pdus = Vec::new();
        for submit in compose(&text)? {
            let SubmitPdu::Gsm(submit) = submit else { bail!("not 3GPP") };
            let time = Timestamp::from_unix(1_700_000_000, 4);
            let tpdu = Tpdu::Deliver(Deliver::new(sender.clone(), time, submit.user_data));
            pdus.push(Pdu { smsc: smsc.clone(), tpdu }.encode());
        }
        Ok(Case { name, text, pdus })
    }

    fn line(&self) -> String {
        let text: Vec<u8> = self.text.units().iter().flat_map(|unit| unit.to_be_bytes()).collect();
        let pdus: Vec<String> = self.pdus.iter().map(|pdu| hex::encode(pdu)).collect();
        format!("{TO} {} {}\n", hex::encode(&text), pdus.join(" "))
    }
}

#[inline]
fn compose(text: &Text) -> Result<Vec<SubmitPdu>> {
    let to = Number::parse(black_box(TO))?;
    let parts = pdu::split(text, Format::Gsm, black_box(Languages::NONE))?;
    let options =
        SubmitOptions { reference: (parts.len() > 1).then_some(7), ..SubmitOptions::default() };
    Ok(pdu::compose(Format::Gsm, &to, SubmitContent::Text(&parts), black_box(&options))?)
}

/// From a number and a text to TPDUs; counts them.
fn encode(text: &Text) -> Result<usize> {
    let submits = compose(text)?;
    for submit in &submits {
        let SubmitPdu::Gsm(submit) = submit else { bail!("not 3GPP") };
        black_box(submit.encode());
    }
    Ok(submits.len())
}

/// From PDUs to both addresses, the time and the text of each; counts the units.
fn decode(pdus: &[Vec<u8>]) -> Result<usize> {
    let mut units = 0;
    for pdu in pdus {
        let decoded = Pdu::decode(pdu);
        let Ok(Pdu { smsc: Some(smsc), tpdu: Tpdu::Deliver(deliver) }) = &decoded else {
            bail!("not a deliver")
        };
        black_box((smsc.text(), deliver.sender.text(), deliver.timestamp.unix_seconds()));
        let DecodedBody::Text(text) = deliver.user_data.body() else { bail!("not text") };
        units += black_box(text).len();
    }
    Ok(units)
}

/// Nanoseconds a call in the fastest batch, and the call's result.
fn measure(work: impl Fn() -> Result<usize>) -> Result<[f64; 2]> {
    let (start, mut calls, mut best) = (Instant::now(), 1u32, f64::MAX);
    while start.elapsed() < EFFORT {
        let batch = Instant::now();
        for _ in 0..calls {
            work()?;
        }
        let each = batch.elapsed().as_nanos() as f64 / f64::from(calls);
        best = best.min(each);
        calls = (BATCH.as_nanos() as f64 / best) as u32 + 1;
    }
    Ok([best, work()? as f64])
}

/// For each case, nanoseconds to encode and to decode. The work must have been done in full.
fn checked(name: &str, cases: &[Case], figures: &[f64]) -> Result<Vec<[f64; 2]>> {
    ensure!(figures.len() == cases.len() * 4, "{name} did not answer every case");
    let check = |(case, figures): (&Case, &[f64])| {
        let counts = [case.pdus.len() as f64, case.text.len() as f64];
        ensure!([figures[1], figures[3]] == counts, "{name} got {} wrong: {figures:?}", case.name);
        Ok([figures[0], figures[2]])
    };
    cases.iter().zip(figures.chunks(4)).map(check).collect()
}

fn ask(command: &str, cases: &[Case]) -> Result<Vec<f64>> {
    let mut shell = Command::new("sh");
    let mut peer =
        shell.args(["-c", command]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let input: String = cases.iter().map(Case::line).collect();
    peer.stdin.take().context("no pipe")?.write_all(input.as_bytes())?;
    let output = String::from_utf8(peer.wait_with_output()?.stdout)?;
    Ok(output.split_whitespace().map(str::parse).collect::<Result<_, _>>()?)
}

fn main() -> Result<()> {
    let latin = "See you at eight, by the old station. ";
    let cases = [
        Case::new("16 characters", latin, 16)?,
        Case::new("160 characters", latin, 160)?,
        Case::new("70 in UCS-2", "Увидимся в восемь у старого вокзала. ", 70)?,
        Case::new("ten parts", latin, 1530)?,
    ];
    let mut figures = Vec::new();
    for case in &cases {
        figures.extend(measure(|| encode(black_box(&case.text)))?);
        figures.extend(measure(|| decode(black_box(&case.pdus)))?);
    }
    let ours = checked("ismsd", &cases, &figures)?;
    let mut peers = Vec::new();
    for argument in std::env::args().skip(1) {
        if let Some((name, command)) = argument.split_once('=') {
            peers.push((name.to_owned(), checked(name, &cases, &ask(command, &cases)?)?));
        }
    }

    let mut out = std::io::stdout().lock();
    let names: String = peers.iter().map(|peer| format!(" {} (ns) |", peer.0)).collect();
    writeln!(out, "| Task | Text | ismsd (ns) |{names} Times the faster peer |")?;
    writeln!(out, "|---|---|{}", "--:|".repeat(peers.len() + 2))?;
    for (task, name) in ["Split and encode", "Decode"].iter().enumerate() {
        for (row, case) in cases.iter().enumerate() {
            let theirs = peers.iter().map(|peer| peer.1[row][task]);
            let columns: String = theirs.clone().map(|time| format!(" {time:.0} |")).collect();
            let ours = ours[row][task];
            let ratio =
                theirs.reduce(f64::min).map_or(String::new(), |it| format!("{:.1}", it / ours));
            writeln!(out, "| {name} | {} | {ours:.0} |{columns} {ratio} |", case.name)?;
        }
    }
    Ok(())
}
