//! The JSON keys of a 3GPP PDU.

use serde_json::{json, Value};

use super::decoded::{extend, local, DecodedPdu};
use crate::pdu::gsm::{Address, Alphabet, Deliver, Pdu, Pid, StatusReport, Submit, Tpdu, UserData};
use crate::pdu::{gsm::Validity, Class, DecodeError, Field};

pub(super) fn explain(
    bytes: &[u8],
    has_smsc: bool,
    fields: &mut Vec<Field>,
) -> Result<DecodedPdu, DecodeError> {
    let pdu = Pdu::explain(bytes, has_smsc, fields)?;
    let (mut fields, address, pid, data) = match &pdu.tpdu {
        Tpdu::Deliver(it) => (deliver(it), &it.sender, Some(it.pid), Some(&it.user_data)),
        Tpdu::Submit(it) => (submit(it), &it.destination, Some(it.pid), Some(&it.user_data)),
        Tpdu::StatusReport(it) => (status_report(it), &it.recipient, it.pid, it.user_data.as_ref()),
    };
    let dcs = data.map(UserData::dcs);
    let header = data.map(UserData::header).unwrap_or_default();
    let common = json!({
        "format": "3gpp",
        "smsc": pdu.smsc.as_ref().map(Address::text),
        "pid": pid.map(|pid| pid.0),
        "replace": pid.and_then(Pid::replace_type).is_some(),
        "dcs": dcs.map(|dcs| dcs.0),
        "class": dcs.and_then(|dcs| dcs.class()).map(Class::number),
        "encoding": dcs.map(|dcs| match dcs.alphabet() {
            Alphabet::Gsm7 => "gsm7",
            Alphabet::Octets => "8bit",
            Alphabet::Ucs2 => "ucs2",
        }),
    });
    extend(&mut fields, common);
    Ok(DecodedPdu {
        fields,
        address: Some(address.text()),
        concat: header.concat,
        ports: header.ports,
        payload: data.map(UserData::payload),
    })
}

fn deliver(deliver: &Deliver) -> Value {
    let voicemail = deliver.voicemail();
    json!({
        "kind": "deliver",
        "timestamp": deliver.timestamp.to_string(),
        "timestamp_local": local(deliver.timestamp),
        "reply_path": deliver.reply_path,
        "mwi_active": voicemail.map(|it| it.count != Some(0)),
        "mwi_count": voicemail.and_then(|it| it.count),
        "mwi_discard": voicemail.map(|it| it.discard),
    })
}

fn submit(submit: &Submit) -> Value {
    let (relative, absolute) = match submit.validity {
        Some(Validity::Relative(step)) => (Some(step), None),
        Some(Validity::Absolute(time)) => (None, Some(time.to_string())),
        Some(Validity::Enhanced(_)) | None => (None, None),
    };
    json!({
        "kind": "submit",
        "message_ref": submit.message_ref,
        "reject_duplicates": submit.reject_duplicates,
        "status_report_request": submit.status_report_request,
        "reply_path": submit.reply_path,
        "validity_relative": relative,
        "validity_absolute": absolute,
        "validity_seconds": submit.validity.and_then(|validity| validity.seconds()),
    })
}

fn status_report(report: &StatusReport) -> Value {
    json!({
        "kind": "status_report",
        "message_ref": report.message_ref,
        "timestamp": report.timestamp.to_string(),
        "timestamp_local": local(report.timestamp),
        "discharge_time": report.discharge_time.to_string(),
        "discharge_time_local": local(report.discharge_time),
        "status": report.status.0,
        "outcome": report.status.outcome().name(),
    })
}
