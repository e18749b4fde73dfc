//! Turns changes into statements.

use std::time::Duration;

use rusqlite::{params, Connection, Params};

use super::column::pack_content;
use crate::dispatch::{Accepted, Change, Commit, PartState, SmsTracker};
use crate::ids::PartId;

const EMPTY_ALL: &str = "DELETE FROM outgoing; DELETE FROM tracker; DELETE FROM wait;
    DELETE FROM report; DELETE FROM incoming; DELETE FROM seen; DELETE FROM sim;";

/// Makes all of the commit, and of what `also` writes, or none of it.
pub(super) fn commit(
    db: &Connection,
    commit: &Commit,
    also: impl Fn() -> rusqlite::Result<()>,
) -> rusqlite::Result<()> {
    // By hand, as rusqlite's `Transaction` compiles BEGIN and COMMIT anew each time.
    run(db, "BEGIN", [])?;
    let written = write_all(db, commit).and_then(|()| also()).and_then(|()| run(db, "COMMIT", []));
    if !db.is_autocommit() {
        run(db, "ROLLBACK", [])?;
    }
    written
}

fn write_all(db: &Connection, commit: &Commit) -> rusqlite::Result<()> {
    if commit.replace {
        db.execute_batch(EMPTY_ALL)?;
    }
    commit.changes.iter().try_for_each(|change| write(db, change))
}

fn write(db: &Connection, change: &Change) -> rusqlite::Result<()> {
    match change {
        Change::Message(accepted) => put_message(db, accepted),
        Change::Tracker(part, tracker) => put_tracker(db, *part, tracker),
        Change::DropMessage(id) => {
            run(db, "DELETE FROM tracker WHERE message = ?", [id])?;
            run(db, "DELETE FROM outgoing WHERE id = ?", [id])
        }
        Change::Wait(w) => run(
            db,
            "REPLACE INTO wait VALUES (?, ?, ?, ?, ?, ?, ?)",
            (
                w.part.message,
                w.part.index,
                w.subscription,
                w.format,
                w.reference,
                &w.recipient,
                w.since,
            ),
        ),
        Change::DropWait(part) => {
            run(db, "DELETE FROM wait WHERE message = ? AND part = ?", (part.message, part.index))
        }
        Change::Report(r) => run(
            db,
            "REPLACE INTO report VALUES (?, ?, ?, ?, ?, ?)",
            (r.id, r.part.message, r.part.index, r.format, r.status, &r.pdu),
        ),
        Change::DropReport(id) => run(db, "DELETE FROM report WHERE id = ?", [id]),
        Change::Arrival(a) => run(
            db,
            "REPLACE INTO incoming VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (a.id, a.set, a.sim.slot, a.sim.subscription, a.at, a.format, &a.pdu, a.reused_at),
        ),
        Change::DropArrival(id) => run(db, "DELETE FROM incoming WHERE id = ?", [id]),
        Change::Seen(seen) => {
            run(db, "REPLACE INTO seen VALUES (?, ?, ?)", (seen.id, seen.fingerprint, seen.until))
        }
        Change::DropSeenThrough(id) => run(db, "DELETE FROM seen WHERE id <= ?", [id]),
        Change::References(slot, next) => run(
            db,
            "REPLACE INTO sim VALUES (?, ?, ?, ?)",
            (slot, next.message, next.concat, next.cdma),
        ),
    }
}

fn put_message(db: &Connection, accepted: &Accepted) -> rusqlite::Result<()> {
    let message = &accepted.message;
    let (options, terms) = (&message.options, &message.terms);
    let (kind, port, content) = pack_content(&message.content);
    let wants_report: Vec<u8> = message.wants_report.iter().map(|&wants| wants.into()).collect();
    run(
        db,
        "REPLACE INTO outgoing VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?,
            ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        params![
            message.id,
            accepted.at,
            accepted.phase,
            accepted.concat_reference,
            message.sim.slot,
            message.sim.subscription,
            message.uid,
            message.package,
            message.destination,
            message.smsc,
            kind,
            port,
            content,
            wants_report,
            options.priority,
            options.validity_minutes,
            options.expect_more,
            options.app_message_id,
            terms.default_app,
            terms.legacy_results,
            terms.emergency,
            terms.emergency_over_ims,
            terms.emergency_callback_mode,
            terms.premium,
            terms.carrier_service,
            terms.record,
            terms.languages.bits(),
            terms.cdma_ascii,
            terms.rate_parts,
            terms.rate_window.map(millis),
            terms.ims_retries.map(|rule| rule.most),
            terms.ims_retries.map(|rule| rule.over_ims),
            terms.ims_retries.map(|rule| millis(rule.pause)),
        ],
    )
}

fn millis(duration: Duration) -> i64 {
    duration.as_millis().try_into().unwrap_or(i64::MAX)
}

fn put_tracker(db: &Connection, part: PartId, tracker: &SmsTracker) -> rusqlite::Result<()> {
    let (stage, ending) = match tracker.stage {
        PartState::Waiting => ("waiting", None),
        PartState::Given => ("given", None),
        PartState::Done(ending) => ("done", Some(ending)),
        PartState::Fired(ending) => ("fired", Some(ending)),
    };
    run(
        db,
        "REPLACE INTO tracker VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        params![
            part.message,
            part.index,
            stage,
            ending.map(|ending| ending.code.0),
            ending.and_then(|ending| ending.error_code),
            ending.is_some_and(|ending| ending.unknown),
            tracker.format,
            tracker.reference,
            tracker.retries,
            tracker.used_ims_service,
            tracker.fell_back,
        ],
    )
}

pub(super) fn run(db: &Connection, sql: &str, values: impl Params) -> rusqlite::Result<()> {
    db.prepare_cached(sql)?.execute(values).map(drop)
}
