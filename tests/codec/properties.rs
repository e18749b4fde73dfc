//! What holds for every input, tried on seeded ones.

use fastrand::Rng;
use ismsd::pdu::cdma::{self, BearerData, Layout, Message};
use ismsd::pdu::gsm::{self, Pdu, Tpdu, Validity};
use ismsd::pdu::{
    self, Field, Format, Language, Languages, SubmitContent, SubmitOptions, Tables, Text,
};
use unicode_segmentation::UnicodeSegmentation;

use crate::support::*;

const LAYOUTS: [Layout; 4] =
    [Layout::Transport, Layout::RuimRecord, Layout::AndroidSubmit, Layout::AndroidPdu];

/// Runs `check` once for each seed, and names the seed that fails.
fn for_seeds(count: u64, check: impl Fn(&mut Rng) + std::panic::RefUnwindSafe) {
    for seed in 0..count {
        let outcome = std::panic::catch_unwind(|| check(&mut Rng::with_seed(seed)));
        assert!(outcome.is_ok(), "seed {seed}");
    }
}

fn random_format(rng: &mut Rng) -> Format {
    [Format::Gsm, Format::Cdma][rng.usize(..2)]
}

fn random_pdu(rng: &mut Rng) -> Pdu {
    let tpdu = match rng.u8(..3) {
        0 => Tpdu::Deliver(random_deliver(rng)),
        1 => Tpdu::StatusReport(random_report(rng)),
        _ => Tpdu::Submit(gsm::Submit {
            reject_duplicates: rng.bool(),
            status_report_request: rng.bool(),
            reply_path: rng.bool(),
            message_ref: rng.u8(..),
            validity: match rng.u8(..4) {
                0 => Some(Validity::Relative(rng.u8(..))),
                1 => Some(Validity::Absolute(random_time(rng))),
                2 => Some(Validity::Enhanced([(); 7].map(|()| rng.u8(..)))),
                _ => None,
            },
            ..gsm::Submit::new(random_address(rng), random_user_data(rng))
        }),
    };
    Pdu { smsc: rng.bool().then(|| (&random_number(rng)).into()), tpdu }
}

pub fn damaged(rng: &mut Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..bytes.len()).min(rng.usize(..bytes.len()));
        match rng.u8(..8) {
            0 => bytes.truncate(at + 1),
            1 => bytes.extend(random_bytes(rng, 260)),
            2 => bytes[at] = [0, 1, 0x7F, 0xFF][rng.usize(..4)],
            _ => bytes[at] = rng.u8(..),
        }
    }
    bytes
}

/// Fields must follow one another from the start, and reach the end if the PDU was good.
fn assert_tiled(fields: &[Field], length: usize, is_good: bool) {
    let end = fields.iter().fold(0, |end, field| {
        assert_eq!(field.octets.start, end, "{}", field.name);
        field.octets.end
    });
    assert!(end == length || !is_good && end < length);
}

#[test]
fn every_character_of_every_table_goes_both_ways() {
    for language in Language::all() {
        let tables = Tables { locking: language, single: language };
        let header = pdu::Header { tables, ..Default::default() };
        for units in repertoire(tables).chunks(70) {
            let data = gsm::UserData::septets(&header, &units.into()).unwrap();
            assert_eq!(text_of(data.body()).units(), units, "{}", language.name());
        }
    }
}

#[test]
fn a_3gpp_pdu_survives_the_round_trip() {
    for_seeds(5000, |rng| {
        let pdu = random_pdu(rng);
        assert_eq!(Pdu::decode(&pdu.encode()), Ok(pdu));
        let data = random_user_data(rng);
        assert_eq!(data.body(), data.payload().body());
    });
}

#[test]
fn a_3gpp2_message_survives_the_round_trip_in_every_layout() {
    for_seeds(2000, |rng| {
        let bearer = random_bearer(rng);
        let mut message = Message::new((&random_number(rng)).into(), &bearer).unwrap();
        assert_eq!(message.bearer_data().as_ref(), Ok(&bearer));
        let message_id = rng.u16(..);
        message.set_message_id(message_id);
        assert_eq!(message.bearer_data(), Ok(BearerData { message_id, ..bearer }));
        for layout in LAYOUTS {
            message.outgoing = layout == Layout::AndroidSubmit;
            message.subaddress = (layout != Layout::AndroidPdu && rng.bool())
                .then(|| cdma::Subaddress { kind: 1, odd: rng.bool(), octets: vec![rng.u8(..)] });
            let decoded = Message::decode(&message.encode(layout).unwrap(), layout);
            assert_eq!(decoded.as_ref(), Ok(&message));
        }
    });
}

#[test]
fn the_parts_joined_equal_the_text() {
    for_seeds(3000, |rng| {
        let (format, languages) = (random_format(rng), random_languages(rng));
        let mut units: Vec<u16> = random_text(rng, languages).into();
        if rng.u8(..8) == 0 {
            units.insert(rng.usize(..=units.len()), rng.u16(0xD800..0xE000));
        }
        let parts = pdu::split(&units.as_slice().into(), format, languages).unwrap().into_owned();
        let options =
            SubmitOptions { languages, cdma_ascii: rng.bool(), ..SubmitOptions::default() };
        let submits = submits(format, &parts, options);
        let payloads: Vec<_> = submits.iter().map(|it| payload(format, &on_air(it))).collect();
        assert_eq!(text_of(pdu::join(payloads.iter().map(Some))).units(), units);
    });
}

/// The fewest parts by a search of every way to cut between graphemes, with `compose` the judge
/// of what fits.
fn fewest_parts(text: &Text, languages: Languages) -> usize {
    let fits = |parts: &[Text], reference| {
        let options = SubmitOptions { reference, languages, ..SubmitOptions::default() };
        let submits =
            pdu::compose(Format::Gsm, &number(), SubmitContent::Text(parts), &options).ok()?;
        let pdu::SubmitPdu::Gsm(submit) = &submits[0] else { return None };
        Some(submit.user_data.dcs())
    };
    if fits(std::slice::from_ref(text), None).is_some() {
        return 1;
    }
    let cuts = grapheme_boundaries(text);
    let fewest = |fits: &dyn Fn(&[u16]) -> bool| {
        let mut best = vec![Some(0)];
        for end in 1..cuts.len() {
            let starts = (0..end).rev().take_while(|&at| fits(&text.units()[cuts[at]..cuts[end]]));
            best.push(starts.filter_map(|at| best[at]).min().map(|parts: usize| parts + 1));
        }
        best[cuts.len() - 1]
    };
    let in_septets = fewest(&|part| fits(&[part.into()], Some(1)) == Some(gsm::Dcs::GSM7));
    in_septets.into_iter().chain(fewest(&|part| part.len() <= 67)).min().unwrap()
}

/// Offsets in units, the two ends among them.
pub fn grapheme_boundaries(text: &Text) -> Vec<usize> {
    let mut cuts = vec![0];
    for grapheme in text.to_string().graphemes(true) {
        cuts.push(cuts[cuts.len() - 1] + grapheme.encode_utf16().count());
    }
    cuts
}

/// Whether every part ends between two graphemes.
pub fn keeps_graphemes(parts: &[Text]) -> bool {
    let (cuts, mut end) = (grapheme_boundaries(&Text::concat(parts)), 0);
    parts.iter().all(|part| {
        end += part.len();
        cuts.binary_search(&end).is_ok()
    })
}

#[test]
fn graphemes_are_kept_whole() {
    for_seeds(2000, |rng| {
        let languages = random_languages(rng);
        let parts =
            pdu::split(&random_text(rng, languages), random_format(rng), languages).map(Vec::from);
        assert!(keeps_graphemes(&parts.unwrap()));
    });
}

#[test]
fn no_other_cuts_give_fewer_parts() {
    for_seeds(40, |rng| {
        let languages = Languages::NONE.with_single(random_language(rng));
        let languages = languages.with_locking(random_language(rng));
        let text = random_text(rng, languages);
        let parts = pdu::split(&text, Format::Gsm, languages).unwrap();
        assert_eq!(parts.len(), fewest_parts(&text, languages));
    });
}

#[test]
fn no_damage_to_a_3gpp_pdu_panics() {
    for_seeds(20_000, |rng| {
        let good = random_pdu(rng).encode();
        let (bytes, mut fields) = (damaged(rng, good), Vec::new());
        let explained = Pdu::explain(&bytes, true, &mut fields);
        assert_eq!(Pdu::decode(&bytes), explained);
        assert_tiled(&fields, bytes.len(), explained.is_ok());
        drop((gsm::SimRecord::decode(&bytes), gsm::download_envelope(&bytes)));
        let Ok(pdu) = explained else { return };
        assert_eq!(Tpdu::decode(&pdu.tpdu.encode()).as_ref(), Ok(&pdu.tpdu));
        if let Tpdu::Deliver(deliver) = pdu.tpdu {
            assert_eq!(deliver.segment().payload.body(), deliver.user_data.body());
            let _ = (deliver.voicemail(), deliver.timestamp.unix_seconds());
        }
    });
}

#[test]
fn no_damage_to_a_3gpp2_message_panics() {
    for_seeds(10_000, |rng| {
        let mut message = Message::new((&random_number(rng)).into(), &random_bearer(rng)).unwrap();
        let layout = LAYOUTS[rng.usize(..4)];
        let good = message.encode(layout).unwrap();
        let (bytes, mut fields) = (damaged(rng, good), Vec::new());
        let explained = Message::explain(&bytes, layout, &mut fields);
        assert_tiled(&fields, bytes.len(), explained.is_ok());

        message.bearer = damaged(rng, message.bearer);
        message.teleservice.0 = [0x1002, 0x1003, 0x1004, 0xFDEA, 0x40000][rng.usize(..5)];
        message.set_message_id(1);
        if let Ok(cdma::Incoming::Segment(segment)) = message.receive() {
            segment.payload.body();
        }
        if let Ok(bearer) = message.bearer_data() {
            drop((bearer.callback_number(), bearer.encode(), message.encode(layout)));
        }
    });
}
