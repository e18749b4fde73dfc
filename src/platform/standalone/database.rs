//! The standalone platform's database: what Android's SMS provider and settings would hold.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use rusqlite::types::Type;
use rusqlite::{params, Connection, OptionalExtension, Params, Row};

use super::policy::PremiumConsent;
use super::presentation::PresentedMessage;
use crate::dispatch::{Content, Outgoing, PartResult, Received};
use crate::ids::{MessageId, Slot};
use crate::pdu::{Text, Timestamp};
use crate::service::binder;
use crate::service::control::{InboxMessage, SendFailure, SentEntry, SentMessage};
use crate::service::lock;
use crate::store::{self, Error};

/// The file's name in the state directory.
const FILE: &str = "standalone.db";
const MIGRATIONS: &[&str] = &[include_str!("v1.sql"), include_str!("v2.sql")];

/// How many sent texts are kept; the oldest go first.
const SENT_ROWS: i64 = 1000;
/// How many MMS sizes are kept, as on Android.
const MMS_SIZES: i64 = 500;
/// A page ends once it holds this many bytes, or this many rows: well within one binder reply.
pub(super) const PAGE_BYTES: usize = 64 * 1024;
pub(super) const PAGE_ROWS: usize = 256;

type Result<T> = std::result::Result<T, Error>;

impl From<Error> for binder::Error {
    fn from(error: Error) -> Self {
        Self::illegal_state(error)
    }
}

/// A row of `hook_run`: one message that the `--on-receive` program has yet to succeed with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HookRunId(i64);

pub(super) struct Database {
    path: PathBuf,
    /// Empty after a full disk or damage, until the next use opens it again.
    connection: Mutex<Option<Connection>>,
}

impl Database {
    pub(super) fn open(state: &Path) -> Result<Self> {
        let database = Self { path: state.join(FILE), connection: Mutex::new(None) };
        match database.with(|_| Ok(())) {
            Err(error) if error.is_full() => log::warn!("{error}; starting without an inbox"),
            other => other?,
        }
        Ok(database)
    }

    /// Writes all that a received message changes, and returns once it is on disk.
    ///
    /// A message that the inbox already has adds nothing, to the inbox or for the hook.
    pub(super) fn add_received(
        &self,
        received: &Received,
        for_inbox: Option<&PresentedMessage>,
        for_hook: Option<&PresentedMessage>,
    ) -> Result<Option<HookRunId>> {
        if for_inbox.is_none() && for_hook.is_none() && received.voicemail.is_none() {
            return Ok(None);
        }
        let run = self.with(|db| {
            let db = db.transaction()?;
            if let Some(count) = received.voicemail {
                let sim = received.sim.slot.number();
                db.execute("REPLACE INTO voicemail VALUES (?, ?)", params![sim, count])?;
            }
            let id = for_inbox.map(|shown| add_to_inbox(&db, received, shown)).transpose()?;
            let is_repeat = id == Some(None);
            let mut run = None;
            if let Some(PresentedMessage { message, .. }) = for_hook.filter(|_| !is_repeat) {
                let message = InboxMessage { id: id.flatten(), ..message.clone() };
                let sql = "INSERT INTO hook_run (inbox_id, message) VALUES (?, ?)";
                db.prepare_cached(sql)?.execute(params![message.id, to_json(&message)?])?;
                run = Some(HookRunId(db.last_insert_rowid()));
            }
            db.commit().map(|()| run)
        })?;
        // It may have replaced an older text. It is kept whether or not the log can be emptied.
        if received.replace.is_some() {
            let _ = self.with(|db| empty_log(db));
        }
        Ok(run)
    }

    /// Every run that the hook owes, oldest first, and whether it has failed before.
    pub(super) fn hook_runs(&self) -> Result<Vec<(HookRunId, bool)>> {
        self.with(|db| {
            let mut query = db.prepare("SELECT id, has_failed FROM hook_run ORDER BY id")?;
            let runs = query.query_map([], |row| Ok((HookRunId(row.get(0)?), row.get(1)?)))?;
            runs.collect()
        })
    }

    /// The JSON for a run, and the message's id in the inbox.
    pub(super) fn hook_input(&self, run: HookRunId) -> Result<Option<(String, Option<i64>)>> {
        let sql = "SELECT message, inbox_id FROM hook_run WHERE id = ?";
        self.with(|db| db.query_row(sql, [run.0], |row| row.try_into()).optional())
    }

    pub(super) fn mark_hook_run_failed(&self, run: HookRunId) -> Result<()> {
        let sql = "UPDATE hook_run SET has_failed = 1 WHERE id = ? AND NOT has_failed";
        self.with(|db| db.execute(sql, [run.0]).map(drop))
    }

    pub(super) fn delete_hook_run(&self, run: HookRunId) -> Result<()> {
        let sql = "SELECT 1 FROM hook_run JOIN inbox ON inbox.id = inbox_id WHERE hook_run.id = ?";
        self.with(|db| {
            let is_in_inbox = db.prepare_cached(sql)?.exists([run.0])?;
            db.execute("DELETE FROM hook_run WHERE id = ?", [run.0])?;
            if !is_in_inbox {
                empty_log(db)?;
            }
            Ok(())
        })
    }

    pub(super) fn inbox_after(&self, id: i64) -> Result<Vec<InboxMessage>> {
        self.page("SELECT id, message FROM inbox WHERE id > ? ORDER BY id", [id], |row| {
            let json: String = row.get(1)?;
            let message = serde_json::from_str(&json).map_err(|error| {
                rusqlite::Error::FromSqlConversionFailure(1, Type::Text, error.into())
            })?;
            Ok((InboxMessage { id: row.get(0)?, ..message }, json.len()))
        })
    }

    pub(super) fn delete_from_inbox(&self, first: i64, last: i64) -> Result<usize> {
        self.with(|db| {
            let deleted =
                db.execute("DELETE FROM inbox WHERE id BETWEEN ? AND ?", [first, last])?;
            empty_log(db).map(|()| deleted)
        })
    }

    /// Keeps a text whose last part has finished, and gives its row.
    pub(super) fn add_sent(&self, message: &Outgoing, failed: bool) -> Result<i64> {
        let body = match &message.content {
            Content::Text(text) => text.to_string(),
            Content::Parts(parts) => Text::concat(parts).to_string(),
            Content::Data { .. } => String::new(),
        };
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let (sim, to) = (message.sim.slot.number(), message.destination.as_str());
        self.with(|db| {
            let db = db.transaction()?;
            db.execute(
                "INSERT OR IGNORE INTO sent VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
                params![message.id.0, message.package, sim, to, now, body, failed],
            )?;
            let id: i64 =
                db.query_row("SELECT id FROM sent WHERE message = ?", [message.id.0], |row| {
                    row.get(0)
                })?;
            for forget in [
                "DELETE FROM send_failure WHERE message IN (SELECT message FROM sent WHERE id <= ?)",
                "DELETE FROM sent WHERE id <= ?",
            ] {
                db.execute(forget, [id.saturating_sub(SENT_ROWS)])?;
            }
            db.commit().map(|()| id)
        })
    }

    /// Records how `resent` ended, which is another attempt at the text in row `id`.
    pub(super) fn update_sent(&self, id: i64, resent: MessageId, failed: bool) -> Result<()> {
        self.with(|db| {
            let db = db.transaction()?;
            db.execute("UPDATE sent SET failed = ? WHERE id = ?", params![failed, id])?;
            db.execute(
                "UPDATE OR REPLACE send_failure SET message = sent.message FROM sent
                 WHERE sent.id = ? AND send_failure.message = ?",
                [id, resent.0],
            )?;
            db.commit()
        })
    }

    /// Notes a failed part. The first is the one that says why its message failed.
    pub(super) fn add_failure(&self, result: &PartResult) -> Result<()> {
        let sql = "INSERT OR IGNORE INTO send_failure VALUES (?, ?, ?, ?)";
        let (part, outcome) = (u16::from(result.index) + 1, result.outcome);
        let row = params![result.message.id.0, part, outcome.code.0, outcome.unknown];
        self.with(|db| db.execute(sql, row).map(drop))
    }

    pub(super) fn sent(&self, id: i64) -> Result<Option<SentMessage>> {
        let sql = "SELECT * FROM sent WHERE id = ?";
        self.with(|db| db.query_row(sql, [id], read_sent).optional())
    }

    /// The next sent texts: those of `package`, or else everyone's.
    pub(super) fn sent_after(&self, id: i64, package: Option<&str>) -> Result<Vec<SentEntry>> {
        let sql = "SELECT * FROM sent LEFT JOIN send_failure USING (message)
                   WHERE id > ? AND package = coalesce(?, package) ORDER BY id";
        self.page(sql, params![id, package], |row| {
            let message = read_sent(row)?;
            // JSON may take six bytes for one.
            let size = message.text.len() * 6;
            let failure = match row.get("part")? {
                Some(part) if message.failed => Some(SendFailure {
                    part,
                    result: row.get("result")?,
                    outcome_unknown: row.get("outcome_unknown")?,
                }),
                _ => None,
            };
            Ok((SentEntry { message, queue_id: row.get("message")?, failure }, size))
        })
    }

    pub(super) fn voicemail(&self, slot: Slot) -> Result<i32> {
        let sql = "SELECT count FROM voicemail WHERE sim = ?";
        let count = self.with(|db| db.query_row(sql, [slot.number()], |row| row.get(0)).optional());
        Ok(count?.unwrap_or(0))
    }

    pub(super) fn consent(&self, package: &str) -> Result<PremiumConsent> {
        let sql = "SELECT consent FROM premium_consent WHERE package = ?";
        let value = self.with(|db| db.query_row(sql, [package], |row| row.get(0)).optional())?;
        Ok(value.and_then(PremiumConsent::settable).unwrap_or(PremiumConsent::Unknown))
    }

    pub(super) fn set_consent(&self, package: &str, consent: PremiumConsent) -> Result<()> {
        let sql = "REPLACE INTO premium_consent VALUES (?, ?)";
        self.with(|db| db.execute(sql, params![package, consent as i32]).map(drop))
    }

    /// Some carriers' apps add the transaction id to the location, so either form is found.
    pub(super) fn mms_size(&self, location: &str) -> Result<Option<i64>> {
        let sql = "SELECT size FROM mms_size WHERE ? IN (location, location || transaction_id)
                   ORDER BY id DESC";
        self.with(|db| db.query_row(sql, [location], |row| row.get(0)).optional())
    }

    fn page<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl Fn(&Row<'_>) -> rusqlite::Result<(T, usize)>,
    ) -> Result<Vec<T>> {
        self.with(|db| {
            let (mut page, mut bytes) = (Vec::new(), 0);
            for row in db.prepare_cached(sql)?.query_map(values, &read)?.take(PAGE_ROWS) {
                let (item, size) = row?;
                page.push(item);
                bytes += size;
                if bytes >= PAGE_BYTES {
                    break;
                }
            }
            Ok(page)
        })
    }

    /// Runs `work`. If it finds damage, the file is set aside and the next use starts a new one.
    fn with<T>(&self, work: impl FnOnce(&mut Connection) -> rusqlite::Result<T>) -> Result<T> {
        let mut slot = lock(&self.connection);
        let mut db = slot.take().map_or_else(|| store::open(&self.path, MIGRATIONS), Ok)?;
        let result = work(&mut db);
        match &result {
            Err(cause) if store::is_damage(cause) => store::set_aside(&self.path, Some(db), cause)?,
            _ => *slot = Some(db),
        }
        result.map_err(|cause| Error::Sqlite { path: self.path.clone(), cause })
    }
}

/// Gives the message's id in the inbox, or `None` if the inbox already had it.
fn add_to_inbox(
    db: &Connection,
    received: &Received,
    PresentedMessage { message, notification }: &PresentedMessage,
) -> rusqlite::Result<Option<i64>> {
    // TS 23.040 9.2.3.9: the same type from the same sender takes the older one's place.
    let replaces = received.replace.map(|kind| format!("{}/{kind}/{}", message.sim, received.from));
    // The text is compared too, because ids start afresh if the dispatcher's store is lost.
    let sql = "REPLACE INTO inbox (arrival, replaces, message) SELECT ?1, ?2, ?3
               WHERE NOT EXISTS (SELECT 1 FROM inbox WHERE arrival = ?1 AND message = ?3)";
    if db.prepare_cached(sql)?.execute(params![received.id.0, replaces, to_json(message)?])? == 0 {
        return Ok(None);
    }
    let id = db.last_insert_rowid();
    if let Some(mms) = notification {
        let size = mms.size.and_then(|size| i64::try_from(size).ok()).unwrap_or(0);
        let row = params![mms.location, mms.transaction_id, size];
        db.execute("INSERT INTO mms_size VALUES (NULL, ?, ?, ?)", row)?;
        db.execute("DELETE FROM mms_size WHERE id <= ?", [db.last_insert_rowid() - MMS_SIZES])?;
    }
    Ok(Some(id))
}

fn to_json(message: &InboxMessage) -> rusqlite::Result<String> {
    serde_json::to_string(message)
        .map_err(|why| rusqlite::Error::ToSqlConversionFailure(why.into()))
}

/// SQLite's write-ahead log would otherwise keep deleted texts for a while.
fn empty_log(db: &Connection) -> rusqlite::Result<()> {
    db.pragma_update(None, "wal_checkpoint", "TRUNCATE")
}

fn read_sent(row: &Row<'_>) -> rusqlite::Result<SentMessage> {
    Ok(SentMessage {
        id: row.get("id")?,
        package: row.get("package")?,
        sim: row.get("sim")?,
        to: row.get("destination")?,
        timestamp: Timestamp::from_unix(row.get("finished")?, 0).to_string(),
        text: row.get("body")?,
        failed: row.get("failed")?,
    })
}

#[cfg(test)]
mod tests {
    use super::super::presentation::present;
    use super::*;
    use crate::dispatch::Body;
    use crate::ids::{ReceivedId, Sim};
    use crate::pdu::Format;

    fn take(database: &Database, id: i64, from: &str, replace: Option<u8>, text: &str) {
        let received = Received {
            id: ReceivedId(id),
            sim: Sim::standalone(Slot(0)),
            format: Format::Gsm,
            pdus: vec![Vec::new()],
            missing: Vec::new(),
            from: from.into(),
            timestamp: Timestamp::from_unix(1_700_000_000, 4),
            class: None,
            replace,
            voicemail: None,
            body: Body::Text(text.into()),
        };
        let shown = present(&received);
        database.add_received(&received, shown.as_ref(), shown.as_ref()).unwrap();
    }

    fn texts(database: &Database) -> Vec<String> {
        database.inbox_after(0).unwrap().into_iter().filter_map(|message| message.text).collect()
    }

    #[test]
    fn a_repeated_hand_over_adds_nothing_but_a_reused_name_loses_nothing() {
        let state = tempfile::tempdir().unwrap();
        take(&Database::open(state.path()).unwrap(), 1, "a", None, "one");
        let database = Database::open(state.path()).unwrap();
        take(&database, 1, "a", None, "one");
        take(&database, 2, "a", None, "one");
        take(&database, 1, "a", None, "two");
        assert_eq!(texts(&database), ["one", "one", "two"]);
        assert_eq!(database.hook_runs().unwrap().len(), 3);
    }

    #[test]
    fn only_the_same_type_from_the_same_sender_is_replaced() {
        let state = tempfile::tempdir().unwrap();
        let database = Database::open(state.path()).unwrap();
        take(&database, 1, "a", Some(1), "old");
        take(&database, 2, "b", Some(1), "other sender");
        take(&database, 3, "a", Some(2), "other type");
        take(&database, 4, "a", Some(1), "new");
        assert_eq!(texts(&database), ["other sender", "other type", "new"]);
        assert_eq!(database.hook_runs().unwrap().len(), 4);
    }
}
