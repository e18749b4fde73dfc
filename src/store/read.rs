//! Turns rows back into records.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use rusqlite::types::Type;
use rusqlite::{Connection, Result, Row};

use super::column::unpack_content;
use crate::dispatch::{
    Accepted, AwaitedReport, Delivery, Fingerprint, ImsRetries, InboundSmsTracker, Options,
    Outgoing, PartState, References, ResultCode, Saved, SendResult, SmsTracker, StatusReport,
    Terms,
};
use crate::ids::{MessageId, PartId, ReceivedId, Sim, Slot};
use crate::pdu::Languages;

/// Reads every table.
pub(super) fn load(db: &Connection) -> Result<Saved> {
    Ok(Saved {
        messages: table(db, "outgoing", message)?,
        trackers: table(db, "tracker", tracker)?,
        waits: table(db, "wait", wait)?,
        reports: table(db, "report", report)?,
        arrivals: table(db, "incoming", arrival)?,
        seen: table(db, "seen", seen)?,
        references: table(db, "sim", references)?,
    })
}

/// Reads whichever incoming parts a damaged database still yields.
///
/// Nothing outgoing is taken: without its trackers a message would be sent again.
pub(super) fn salvage(db: &Connection) -> Saved {
    let arrivals = db.prepare("SELECT * FROM incoming").and_then(|mut select| {
        let rows = select.query_map([], |row| Ok(arrival(row).ok()))?;
        Ok(rows.map_while(Result::ok).flatten().collect())
    });
    Saved { arrivals: arrivals.unwrap_or_default(), ..Saved::default() }
}

fn table<K: Ord, V>(
    db: &Connection,
    name: &str,
    record: fn(&Row<'_>) -> Result<(K, V)>,
) -> Result<BTreeMap<K, V>> {
    db.prepare(&format!("SELECT * FROM {name}"))?.query_map([], record)?.collect()
}

fn message(row: &Row<'_>) -> Result<(MessageId, Accepted)> {
    let kind: String = row.get("kind")?;
    let content = unpack_content(&kind, row.get("port")?, row.get("content")?);
    let wants_report: Vec<u8> = row.get("wants_report")?;
    let message = Outgoing {
        id: row.get("id")?,
        sim: sim(row)?,
        uid: row.get("uid")?,
        package: row.get("package")?,
        destination: row.get("destination")?,
        smsc: row.get("smsc")?,
        content: content.ok_or_else(|| invalid("content", Type::Blob))?,
        wants_report: wants_report.into_iter().map(|octet| octet != 0).collect(),
        options: Options {
            priority: row.get("priority")?,
            validity_minutes: row.get("validity_minutes")?,
            expect_more: row.get("expect_more")?,
            app_message_id: row.get("app_message_id")?,
        },
        terms: Terms {
            default_app: row.get("default_app")?,
            legacy_results: row.get("legacy_results")?,
            emergency: row.get("emergency")?,
            emergency_over_ims: row.get("emergency_over_ims")?,
            emergency_callback_mode: row.get("emergency_callback_mode")?,
            premium: row.get("premium")?,
            carrier_service: row.get("carrier_service")?,
            record: row.get("record")?,
            languages: Languages::from_bits(row.get("languages")?),
            cdma_ascii: row.get("cdma_ascii")?,
            rate_parts: row.get("rate_parts")?,
            rate_window: row.get::<_, Option<u64>>("rate_window")?.map(Duration::from_millis),
            ims_retries: ims_retries(row)?,
        },
    };
    let accepted = Accepted {
        message: Arc::new(message),
        at: row.get("accepted")?,
        concat_reference: row.get("concat_reference")?,
        phase: row.get("phase")?,
    };
    Ok((accepted.message.id, accepted))
}

fn ims_retries(row: &Row<'_>) -> Result<Option<ImsRetries>> {
    let Some(most) = row.get("ims_retries")? else { return Ok(None) };
    let pause = Duration::from_millis(row.get("ims_retry_pause")?);
    Ok(Some(ImsRetries { most, over_ims: row.get("ims_retries_over_ims")?, pause }))
}

fn tracker(row: &Row<'_>) -> Result<(PartId, SmsTracker)> {
    let ending = || -> Result<SendResult> {
        Ok(SendResult {
            code: ResultCode(row.get("result")?),
            error_code: row.get("error_code")?,
            unknown: row.get("outcome_unknown")?,
        })
    };
    let stage = match row.get::<_, String>("stage")?.as_str() {
        "waiting" => PartState::Waiting,
        "given" => PartState::Given,
        "done" => PartState::Done(ending()?),
        "fired" => PartState::Fired(ending()?),
        _ => return Err(invalid("stage", Type::Text)),
    };
    let tracker = SmsTracker {
        stage,
        format: row.get("format")?,
        reference: row.get("reference")?,
        retries: row.get("retries")?,
        used_ims_service: row.get("used_ims_service")?,
        fell_back: row.get("fell_back")?,
    };
    Ok((part(row)?, tracker))
}

// The two tables that can be long are read by position: a look-up by name is a search, and
// start-up would feel it.
fn wait(row: &Row<'_>) -> Result<(PartId, AwaitedReport)> {
    let (message, index, subscription, format, reference, recipient, since) = row.try_into()?;
    let part = PartId { message, index };
    Ok((part, AwaitedReport { part, subscription, format, reference, recipient, since }))
}

fn seen(row: &Row<'_>) -> Result<(ReceivedId, Fingerprint)> {
    let (id, fingerprint, until) = row.try_into()?;
    Ok((id, Fingerprint { id, fingerprint, until }))
}

fn report(row: &Row<'_>) -> Result<(ReceivedId, StatusReport)> {
    let (id, format, status) = (row.get("id")?, row.get("format")?, row.get("status")?);
    let delivery = Delivery::of(format, status);
    Ok((id, StatusReport { id, part: part(row)?, format, pdu: row.get("pdu")?, status, delivery }))
}

fn arrival(row: &Row<'_>) -> Result<(ReceivedId, InboundSmsTracker)> {
    let arrival = InboundSmsTracker {
        id: row.get("id")?,
        set: row.get("first_of_set")?,
        sim: sim(row)?,
        at: row.get("arrived")?,
        format: row.get("format")?,
        pdu: row.get("pdu")?,
        reused_at: row.get("reused_at")?,
    };
    Ok((arrival.id, arrival))
}

fn references(row: &Row<'_>) -> Result<(Slot, References)> {
    let (slot, message, concat, cdma) = row.try_into()?;
    Ok((slot, References { message, concat, cdma }))
}

fn part(row: &Row<'_>) -> Result<PartId> {
    Ok(PartId { message: row.get("message")?, index: row.get("part")? })
}

fn sim(row: &Row<'_>) -> Result<Sim> {
    Ok(Sim { slot: row.get("slot")?, subscription: row.get("subscription")? })
}

fn invalid(column: &str, kind: Type) -> rusqlite::Error {
    rusqlite::Error::InvalidColumnType(0, column.to_owned(), kind)
}
