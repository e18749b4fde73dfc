//! Reads the dispatcher's bookkeeping, and writes what has changed in it.

use std::collections::BTreeMap;

use rusqlite::{Connection, OptionalExtension, Result, Row};

use super::write::run;
use crate::dispatch::{Bookkeeping, JoinedPart};
use crate::ids::{ReceivedId, Slot};
use crate::time::{Gap, Time, Timeline};

/// What the database is known to hold. Most commits change none of it, and then write none of it.
#[derive(Default)]
pub(super) struct Written {
    timeline: Option<Timeline>,
    last_sent: BTreeMap<Slot, Time>,
    newest_joined_part: Option<ReceivedId>,
}

impl From<&Bookkeeping> for Written {
    fn from(books: &Bookkeeping) -> Self {
        let newest_joined_part = books.joined_parts.back().map(|part| part.id);
        Self { timeline: books.timeline, last_sent: books.last_sent.clone(), newest_joined_part }
    }
}

pub(super) fn load(db: &Connection) -> Result<Bookkeeping> {
    let mut last_sent = db.prepare("SELECT * FROM last_sent")?;
    let last_sent = last_sent.query_map([], |row| <(Slot, Time)>::try_from(row))?;
    let mut joined_parts = db.prepare("SELECT * FROM joined_part ORDER BY id")?;
    let joined_parts = joined_parts.query_map([], joined_part)?;
    Ok(Bookkeeping {
        timeline: db.query_row("SELECT * FROM timeline", [], timeline).optional()?,
        last_sent: last_sent.collect::<Result<_>>()?,
        joined_parts: joined_parts.collect::<Result<_>>()?,
    })
}

/// Writes whatever differs from `written`. Writing a row that is already there does no harm.
pub(super) fn write(db: &Connection, books: &Bookkeeping, written: &Written) -> Result<()> {
    if let Some(line) = books.timeline.filter(|_| books.timeline != written.timeline) {
        let (ended, offset) = line.gap.map(|gap| (gap.ended, gap.date_offset_before)).unzip();
        let row = (
            line.boot,
            line.booted,
            line.date_offset,
            line.measured,
            ended,
            offset,
            line.resumed_by_date,
        );
        run(db, "REPLACE INTO timeline VALUES (1, ?, ?, ?, ?, ?, ?, ?)", row)?;
    }
    for (slot, sent) in &books.last_sent {
        if written.last_sent.get(slot) != Some(sent) {
            run(db, "REPLACE INTO last_sent VALUES (?, ?)", (slot, sent))?;
        }
    }
    let parts = &books.joined_parts;
    let old = parts.partition_point(|part| Some(part.id) <= written.newest_joined_part);
    for part in parts.range(old..) {
        let row = (part.id, part.joined, part.concat_key, part.content, part.date);
        run(db, "REPLACE INTO joined_part VALUES (?, ?, ?, ?, ?)", row)?;
    }
    // The dispatcher forgets old parts only when it adds new ones.
    match parts.front().filter(|_| old < parts.len()) {
        Some(oldest) => run(db, "DELETE FROM joined_part WHERE id < ?", [oldest.id]),
        None => Ok(()),
    }
}

fn timeline(row: &Row<'_>) -> Result<Timeline> {
    let ended: Option<Time> = row.get("gap_ended")?;
    let gap = ended.zip(row.get("date_offset_before_gap")?);
    Ok(Timeline {
        boot: row.get("boot")?,
        booted: row.get("booted")?,
        date_offset: row.get("date_offset")?,
        measured: row.get("measured")?,
        resumed_by_date: row.get("resumed_by_date")?,
        gap: gap.map(|(ended, date_offset_before)| Gap { ended, date_offset_before }),
    })
}

fn joined_part(row: &Row<'_>) -> Result<JoinedPart> {
    let (id, joined, concat_key, content, date) = row.try_into()?;
    Ok(JoinedPart { id, joined, concat_key, content, date })
}
