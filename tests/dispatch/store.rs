//! The SQLite store.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ismsd::dispatch::*;
use ismsd::ids::{MessageId, PartId, ReceivedId, Sim, SubscriptionId};
use ismsd::pdu::{Format, Languages, Number, Text};
use ismsd::store::{self, Store, FILE_NAME};
use tempfile::TempDir;

use crate::messages::*;

/// What `tests/data/store-v1.db` holds: every kind of record, and every spelling of a column.
fn version_1() -> Commit {
    let part = |message, index| PartId { message: MessageId(message), index };
    let elaborate = Outgoing {
        sim: Sim::standalone(SIM_2),
        smsc: Some(Number::parse("+15555550100").unwrap()),
        content: Content::Parts(vec![
            Text::from(vec![0x41, 0xD83D]),
            "".into(),
            "c".into(),
            "d".into(),
        ]),
        wants_report: vec![true, false],
        options: Options {
            priority: Some(3),
            validity_minutes: Some(60),
            expect_more: true,
            app_message_id: -5,
        },
        terms: Terms {
            legacy_results: true,
            emergency_over_ims: true,
            carrier_service: true,
            record: Record::Update("content://sms/4".into()),
            languages: Languages::ALL,
            premium: Premium::Never,
            rate_parts: Some(100),
            rate_window: Some(Duration::from_secs(1800)),
            ims_retries: Some(ImsRetries {
                most: 5,
                over_ims: 1,
                pause: Duration::from_millis(250),
            }),
            ..Terms::default()
        },
        ..text(&[])
    };
    let asked = |premium| {
        let terms = Terms { premium, record: Record::Insert, ..Terms::default() };
        Outgoing { terms: Terms { emergency: true, cdma_ascii: true, ..terms }, ..text(&["text"]) }
    };
    let mut data =
        Outgoing { content: Content::Data { port: 5000, bytes: vec![0, 255] }, ..text(&[]) };
    data.terms.emergency_callback_mode = true;
    let messages = [
        (elaborate, Holder::Queued),
        (data, Holder::Offered),
        (asked(Premium::AskPossible), Holder::Asking(Question::PossiblyPremium)),
        (asked(Premium::AskCertain), Holder::Asking(Question::Premium)),
        (asked(Premium::Clear), Holder::Asking(Question::RateLimit)),
    ];
    let messages = messages.into_iter().zip(1..).map(|((message, phase), id)| {
        let message = Arc::new(Outgoing { id: MessageId(id), ..message });
        Change::Message(Accepted { message, at: START, concat_reference: 200, phase })
    });
    let failed = SendResult { code: ResultCode(1), error_code: Some(500), unknown: true };
    let stages = [
        PartState::Fired(ResultCode::OK.into()),
        PartState::Done(failed),
        PartState::Given,
        PartState::Waiting,
    ];
    let trackers = stages.into_iter().zip(0..).map(|(stage, index)| {
        let tracker = SmsTracker {
            stage,
            format: if index == 0 { Format::Cdma } else { Format::Gsm },
            reference: (index < 3).then_some(40_000),
            retries: index,
            used_ims_service: index == 1,
            fell_back: index == 2,
        };
        Change::Tracker(part(1, index), tracker)
    });
    let others = [
        Change::Wait(AwaitedReport {
            part: part(1, 0),
            subscription: SubscriptionId(2),
            format: Format::Cdma,
            reference: 40_000,
            recipient: Number::parse(FRIEND).unwrap(),
            since: START,
        }),
        Change::Report(StatusReport {
            id: ReceivedId(10),
            part: part(1, 0),
            format: Format::Gsm,
            pdu: pdu(report(1, FRIEND, 0, 0x21).encode()),
            status: 0x21,
            delivery: Delivery::Pending,
        }),
        Change::Arrival(arrival(11, "whole")),
        Change::Arrival(InboundSmsTracker {
            set: ReceivedId(9),
            reused_at: Some(5),
            ..arrival(12, "part")
        }),
        Change::Seen(Fingerprint { id: ReceivedId(11), fingerprint: i64::MIN, until: START }),
        Change::References(SIM_2, References { message: 255, concat: 201, cdma: 65_535 }),
    ];
    commit(messages.chain(trackers).chain(others))
}

fn arrival(id: i64, text: &str) -> InboundSmsTracker {
    let (id, sim, pdu) =
        (ReceivedId(id), Sim::standalone(SIM_1), pdu(plain(FRIEND, 0, text).encode()));
    InboundSmsTracker { id, set: id, sim, at: START, format: Format::Gsm, pdu, reused_at: None }
}

fn commit(changes: impl IntoIterator<Item = Change>) -> Commit {
    Commit { replace: false, sync: true, changes: changes.into_iter().collect() }
}

fn in_memory(commit: &Commit) -> Saved {
    let mut saved = Saved::default();
    saved.apply(commit);
    saved
}

/// A state directory that holds `version_1`, and the path of its database.
fn filled() -> (TempDir, PathBuf) {
    let state = TempDir::new().unwrap();
    assert_eq!(Store::open(state.path()).unwrap().0.commit(&version_1()), Stored::Yes);
    let path = state.path().join(FILE_NAME);
    (state, path)
}

fn files(directory: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let mut paths: Vec<_> =
        fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

#[test]
fn every_record_comes_back() {
    let (state, _) = filled();
    assert_eq!(Store::open(state.path()).unwrap().1, in_memory(&version_1()));
}

#[test]
fn the_released_version_1_opens_whole() {
    let state = TempDir::new().unwrap();
    fs::write(state.path().join(FILE_NAME), include_bytes!("../data/store-v1.db")).unwrap();
    assert_eq!(Store::open(state.path()).unwrap().1, in_memory(&version_1()));
}

#[test]
fn a_stored_fingerprint_means_the_same_in_every_release() {
    let mut phone = crate::phone::Phone::new();
    phone.receive(&plain(FRIEND, 0, "hello"));
    assert_eq!(phone.disk.seen.values().next().unwrap().fingerprint, -2_249_644_800_681_027_614);
}

#[test]
fn the_state_is_private_and_a_second_daemon_is_refused() {
    let parent = TempDir::new().unwrap();
    let state = parent.path().join("state");
    let (mut first, _) = Store::open(&state).unwrap();
    first.commit(&version_1());
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    assert_eq!(mode(&state), 0o700);
    assert_eq!(files(&state).iter().map(|(path, _)| mode(path)).collect::<Vec<_>>(), [0o600; 2]);
    assert!(matches!(Store::open(&state), Err(store::Error::InUse(_))));
    drop(first);
    assert!(Store::open(&state).is_ok());
}

#[test]
fn a_newer_database_is_left_untouched() {
    // Closed cleanly, and killed with the new version still in its log.
    for killed in [false, true] {
        let (state, path) = filled();
        let newer = rusqlite::Connection::open(path).unwrap();
        newer.execute_batch("PRAGMA locking_mode = EXCLUSIVE; PRAGMA user_version = 99").unwrap();
        newer
            .set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, killed)
            .unwrap();
        drop(newer);
        let before = files(state.path());
        let error = Store::open(state.path()).err().unwrap().to_string();
        assert!(error.contains("version 99, from a newer ismsd"), "{error}");
        assert!(files(state.path()) == before);
    }
}

#[test]
fn a_damaged_database_is_set_aside_and_a_new_one_works() {
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| *bytes = b"not a database at all".repeat(100),
        |bytes| bytes.truncate(5000),
        |bytes| bytes[4096..].fill(0xA5),
    ];
    let (state, path) = filled();
    for (damage, n) in damages.into_iter().zip(1..) {
        let mut bytes = fs::read(&path).unwrap();
        damage(&mut bytes);
        fs::write(&path, &bytes).unwrap();
        let (mut store, saved) = Store::open(state.path()).unwrap();
        assert_eq!((saved, store.commit(&version_1())), (Saved::default(), Stored::Yes));
        assert!(fs::read(state.path().join(format!("ismsd.db.damaged-{n}"))).unwrap() == bytes);
    }
}

#[test]
fn incoming_parts_are_saved_from_a_damaged_database_and_outgoing_ones_never() {
    let (state, path) = filled();
    rusqlite::Connection::open(path)
        .unwrap()
        .execute_batch("UPDATE tracker SET stage = '?'")
        .unwrap();
    let expected = Saved { arrivals: in_memory(&version_1()).arrivals, ..Saved::default() };
    for _ in 0..2 {
        assert_eq!(Store::open(state.path()).unwrap().1, expected);
    }
}

#[test]
fn what_is_deleted_leaves_no_trace_and_the_files_do_not_grow() {
    let state = TempDir::new().unwrap();
    let (mut store, _) = Store::open(state.path()).unwrap();
    let secret = b"the secret code".to_vec();
    let holds_secret = || {
        files(state.path())
            .iter()
            .any(|(_, bytes)| bytes.windows(secret.len()).any(|w| w == secret))
    };
    let size = || files(state.path()).iter().map(|(_, bytes)| bytes.len()).sum::<usize>();
    let mut sizes = Vec::new();
    for round in 0..3 {
        let ids = round * 1000..round * 1000 + 500;
        store.commit(&commit(ids.clone().map(|id| {
            Change::Arrival(InboundSmsTracker { pdu: secret.clone(), ..arrival(id, "") })
        })));
        assert!(holds_secret());
        store.commit(&commit(ids.map(|id| Change::DropArrival(ReceivedId(id)))));
        store.scrub();
        assert!(!holds_secret());
        sizes.push(size());
    }
    assert_eq!(sizes[1], sizes[2]);
}

#[test]
fn commits_in_an_emptied_log_outlive_a_kill() {
    let (state, copy) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let (mut store, _) = Store::open(state.path()).unwrap();
    store.scrub();
    assert_eq!(fs::metadata(state.path().join("ismsd.db-wal")).unwrap().len(), 0);
    store.commit(&version_1());
    for (path, bytes) in files(state.path()) {
        fs::write(copy.path().join(path.file_name().unwrap()), bytes).unwrap();
    }
    assert_eq!(Store::open(copy.path()).unwrap().1, in_memory(&version_1()));
}
