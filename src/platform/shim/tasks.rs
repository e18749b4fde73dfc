//! The dispatcher's tasks, put as the shim needs them.

use super::wire::{self, Body, ShimTask};
use crate::dispatch::{self, Delivery, Outgoing, Question, Record, ResultCode};
use crate::pdu::Format;

/// `Telephony.Sms.STATUS_COMPLETE` and `STATUS_FAILED`.
const ROW_COMPLETE: u16 = 0;
const ROW_FAILED: u16 = 64;

pub(super) fn result(result: &dispatch::PartResult) -> ShimTask {
    let (message, outcome) = (&result.message, result.outcome);
    // Android writes no row for a call that died.
    let withdrawn = outcome.code == ResultCode::REMOTE_EXCEPTION && !outcome.ims;
    let finish = result.finish.filter(|_| message.terms.record != Record::None && !withdrawn);
    ShimTask::FireResult(wire::PartResult {
        id: message.id.0,
        index: result.index,
        intent: None,
        slot: message.sim.slot.0,
        code: outcome.code.0,
        format: outcome.format.name().into(),
        ims: outcome.ims,
        unknown: outcome.unknown,
        error_code: outcome.error_code,
        send_next: result.send_next(),
        app_message_id: result.app_message_id(),
        sent_to: (outcome.code == ResultCode::OK).then(|| message.destination.as_str().into()),
        row: match &message.terms.record {
            Record::Update(uri) => Some(uri.clone()),
            Record::None | Record::Insert => None,
        },
        write: finish.map(|finish| wire::Row {
            failed: finish.any_part_failed,
            error_code: outcome.error_code,
            subscription: message.sim.subscription.0,
            address: message.destination.as_str().into(),
            texts: Body::from(&message.content).texts,
            creator: message.package.clone(),
            awaits_report: message.reports_on(result.index),
        }),
    })
}

pub(super) fn report(report: &dispatch::StatusReport) -> ShimTask {
    ShimTask::FireReport(wire::Report {
        id: report.part.message.0,
        index: report.part.index,
        report: report.id.0,
        intent: None,
        row: None,
        row_status: match (report.delivery, report.format) {
            (Delivery::Pending, _) => None,
            (_, Format::Gsm) => Some(report.status),
            (Delivery::Delivered, Format::Cdma) => Some(ROW_COMPLETE),
            (Delivery::Failed, Format::Cdma) => Some(ROW_FAILED),
        },
        format: report.format.name().into(),
        pdu: report.pdu.clone(),
    })
}

pub(super) fn confirm(message: &Outgoing, question: Question) -> ShimTask {
    let reason = match question {
        Question::PossiblyPremium => wire::Reason::PossiblyPremium,
        Question::Premium => wire::Reason::Premium,
        Question::RateLimit => wire::Reason::RateLimit,
    };
    ShimTask::Confirm(wire::Question {
        id: message.id.0,
        slot: message.sim.slot.0,
        reason,
        uid: message.uid.0,
        package: message.package.clone(),
        destination: message.destination.as_str().into(),
    })
}

pub(super) fn offer(message: &Outgoing) -> ShimTask {
    ShimTask::Offer(wire::Offer {
        id: message.id.0,
        slot: message.sim.slot.0,
        subscription: message.sim.subscription.0,
        destination: message.destination.as_str().into(),
        report: message.wants_report.contains(&true),
        body: Body::from(&message.content),
    })
}

pub(super) fn hand_over(message: dispatch::Received) -> ShimTask {
    use dispatch::Body::{Data, TypeZero, VoicemailOnly, WapPush};
    ShimTask::HandOver(wire::Received {
        id: message.id.0,
        slot: message.sim.slot.0,
        subscription: message.sim.subscription.0,
        format: message.format.name().into(),
        pdus: message.pdus,
        missing: message.missing,
        from: message.from,
        timestamp: message.timestamp.unix_seconds().saturating_mul(1000),
        class_zero: message.class == Some(0),
        type_zero: message.body == TypeZero,
        for_apps: !matches!(message.body, TypeZero | VoicemailOnly),
        voicemail: message.voicemail,
        port: if let Data { port, .. } = message.body { port } else { None },
        wap_push: if let WapPush(pdu) = message.body { Some(pdu) } else { None },
    })
}
