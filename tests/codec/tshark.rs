//! Wireshark's dissectors read back what we encode.

use std::process::Command;

use fastrand::Rng;
use ismsd::pdu::{
    self, cdma, gsm, Format, Header, Languages, SubmitContent, SubmitOptions, SubmitPdu, Timestamp,
};
use serde_json::Value;

use crate::support::*;

/// A PDU, whether it goes to the network, and the value that tshark should give for each field.
struct Case {
    bytes: Vec<u8>,
    outgoing: bool,
    fields: Vec<(&'static str, String)>,
}

macro_rules! fields {
    ($($name:literal: $value:expr),* $(,)?) => { vec![$(($name, $value.to_string())),*] };
}

fn check(dissector: &str, cases: &[Case]) {
    if Command::new("tshark").arg("--version").output().is_err() {
        return skip_without("tshark");
    }
    let line = |case: &Case| {
        let octets: Vec<_> = case.bytes.iter().map(|octet| format!("{octet:02x}")).collect();
        format!("{} 0000 {}\n", if case.outgoing { "I" } else { "O" }, octets.join(" "))
    };
    let dump: String = cases.iter().map(line).collect();
    let capture =
        run(Command::new("text2pcap").args("-q -D -l 147 - -".split(' ')), dump.as_bytes());

    let mut tshark = Command::new("tshark");
    tshark.args("-r - -T json -e _ws.malformed -o gsm_sms.reassemble:FALSE -o".split(' '));
    tshark.arg(format!(r#"uat:user_dlts:"User 0 (DLT=147)","{dissector}","0","","0","""#));
    let names: std::collections::BTreeSet<_> =
        cases.iter().flat_map(|case| &case.fields).map(|field| field.0).collect();
    tshark.args(names.iter().flat_map(|name| ["-e", name]));
    let output = run(&mut tshark, &capture.stdout);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let packets: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(packets.len(), cases.len());
    for (case, packet) in cases.iter().zip(&packets) {
        let (found, hex) = (&packet["_source"]["layers"], pdu::hex::encode(&case.bytes));
        assert_eq!(found.get("_ws.malformed"), None, "{hex}");
        for (name, expected) in &case.fields {
            assert_eq!(found[name][0].as_str().unwrap_or_default(), expected, "{name} of {hex}");
        }
    }
}

/// Each part of seeded texts: its text and submit, its number if any, and whether it wants a report.
fn parts(format: Format, mut each: impl FnMut(&pdu::Text, SubmitPdu, Option<usize>, bool)) {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let parts = pdu::split(&random_text(rng, Languages::NONE), format, Languages::NONE)
            .unwrap()
            .into_owned();
        let reports = vec![rng.bool(); parts.len()];
        let options = SubmitOptions {
            status_reports: &reports,
            cdma_ascii: rng.bool(),
            ..SubmitOptions::default()
        };
        for (index, submit) in submits(format, &parts, options).into_iter().enumerate() {
            each(&parts[index], submit, (parts.len() > 1).then_some(index + 1), reports[index]);
        }
    }
}

#[test]
fn tshark_reads_our_3gpp() {
    let mut cases = Vec::new();
    parts(Format::Gsm, |text, submit, seq, report| {
        let fields = fields! {
            "gsm_sms.tp-da": "15555550100",
            "gsm_sms.dis_field_addr.num_type": 1,
            "gsm_sms.tp-srr": u8::from(report),
            "gsm_sms.udh.mm.msg_part": seq.map_or(String::new(), |seq| seq.to_string()),
            "gsm_sms.sms_text": text,
        };
        cases.push(Case { bytes: on_air(&submit), outgoing: true, fields });
    });

    let options = SubmitOptions { validity_minutes: Some(1440), ..SubmitOptions::default() };
    let data = SubmitContent::Data { port: 16962, bytes: &[1, 2] };
    let bytes = on_air(&pdu::compose(Format::Gsm, &number(), data, &options).unwrap()[0]);
    let fields = fields! {
        "gsm_sms.destination_port": 16962, "gsm_sms.sms_body": "0102", "gsm_sms.vp.validity_period": 167,
    };
    cases.push(Case { bytes, outgoing: true, fields });

    let time = Timestamp::from_unix(1_700_000_000, -14);
    let data = gsm::UserData::text(&Header::default(), &"5 €".into()).unwrap();
    let bytes = gsm::Deliver::new(gsm::Address::parse("Example").unwrap(), time, data).encode();
    let fields = fields! {
        "gsm_sms.tp-oa": "Example", "gsm_sms.sms_text": "5 €", "gsm_sms.scts.year": 23,
        "gsm_sms.scts.hour": 18, "gsm_sms.scts.minutes": 43,
    };
    cases.push(Case { bytes, outgoing: false, fields });

    let bytes = gsm::StatusReport::new(42, (&number()).into(), time, gsm::Status(0x46)).encode();
    let fields = fields! {
        "gsm_sms.tp-mr": 42, "gsm_sms.tp-ra": "15555550100", "gsm_sms.dis_field.st_error": 2,
    };
    cases.push(Case { bytes, outgoing: false, fields });
    check("gsm_sms", &cases);
}

#[test]
fn tshark_reads_our_3gpp2() {
    let mut cases = Vec::new();
    parts(Format::Cdma, |text, submit, seq, report| {
        // This dissector takes Unicode for UCS-2, and prints surrogates as broken JSON.
        if text.units().iter().any(|unit| (0xD800..0xE000).contains(unit)) {
            return;
        }
        let fields = fields! {
            "ansi_637_trans.addr_param.number": "15555550100",
            "ansi_637_tele.reply_option.dak_req": if report { "1" } else { "" },
            "gsm_sms.udh.mm.msg_part": seq.map_or(String::new(), |seq| seq.to_string()),
            "ansi_637_tele.user_data.text": text,
        };
        cases.push(Case { bytes: on_air(&submit), outgoing: true, fields });
    });

    let address = cdma::Address::from(&"5555550100".parse().unwrap());
    let bearer = cdma::BearerData {
        user_data: Some(cdma::UserData::latin(&Header::default(), &"déjà".into()).unwrap()),
        timestamp: Some(Timestamp::from_unix(1_700_000_000, 0)),
        callback: Some(address.clone()),
        priority: Some(2),
        deposit_index: Some(0x1234),
        status: Some(cdma::Status(0xCA)),
        ..cdma::BearerData::new(cdma::MessageType::DeliveryAck, 4660)
    };
    let bytes = on_air(&SubmitPdu::Cdma(cdma::Message::new(address, &bearer).unwrap()));
    let fields = fields! {
        "ansi_637_trans.addr_param.number": "5555550100", "ansi_637_tele.cb_num.number": "5555550100",
        "ansi_637_tele.msg_type": 4, "ansi_637_tele.msg_id": 4660,
        "ansi_637_tele.user_data.text": "déjà", "ansi_637_tele.priority_indicator": 2,
        "ansi_637_tele.msg_deposit_idx": 4660, "ansi_637_tele.msg_status.error_class": 3,
        "ansi_637_tele.msg_status.code": 10,
    };
    cases.push(Case { bytes, outgoing: false, fields });
    check("ansi_637_trans", &cases);
}
