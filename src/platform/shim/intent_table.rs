//! The intents of the messages in flight.
//!
//! A PendingIntent is a live binder and cannot be stored, so the daemon and the shim each keep a
//! table of them, and whichever outlives the other gives its entries back. Both strike an intent
//! off once it is fired, so a task that is repeated after a crash does nothing.

use std::collections::BTreeMap;

use super::interface::Binders;
use super::wire::{HeldIntents, PartIntents};
use crate::service::binder::Binder;
use crate::service::isms::Intents;

struct Entry {
    /// Until this is set, the sender's call is still open. If the daemon dies then, the sender's
    /// own SmsManager fires the sent intents, so nobody else may.
    accepted: bool,
    parts: Vec<PartIntents>,
}

/// The intents of each message, by its `MessageId`.
#[derive(Default)]
pub struct IntentTable(BTreeMap<i64, Entry>);

impl IntentTable {
    /// Opens an entry for a message that is not yet accepted.
    pub fn open(&mut self, id: i64, intents: &Intents) {
        let at = |list: &[Option<Binder>], index| list.get(index).cloned().flatten();
        let parts = (0..intents.sent.len().max(intents.delivery.len())).map(|index| PartIntents {
            sent: at(&intents.sent, index),
            delivery: at(&intents.delivery, index),
            ..PartIntents::default()
        });
        self.0.insert(id, Entry { accepted: false, parts: parts.collect() });
    }

    /// Notes that the sender's call will return.
    pub fn accept(&mut self, id: i64) {
        if let Some(entry) = self.0.get_mut(&id) {
            entry.accepted = true;
        }
    }

    /// Whether the newest message's sender is still in its call.
    pub(super) fn awaits_acceptance(&self) -> bool {
        self.0.values().next_back().is_some_and(|entry| !entry.accepted)
    }

    /// Forgets the messages whose senders saw the daemon die, and names them.
    pub fn drop_unaccepted(&mut self) -> Vec<i64> {
        let dropped =
            self.0.iter().filter(|(_, entry)| !entry.accepted).map(|(id, _)| *id).collect();
        self.0.retain(|_, entry| entry.accepted);
        dropped
    }

    /// Forgets a message, and gives the sent intents that were never fired.
    pub fn release(&mut self, id: i64) -> Vec<Binder> {
        let parts = self.0.remove(&id).map(|entry| entry.parts).unwrap_or_default();
        parts.into_iter().filter_map(|part| part.sent).collect()
    }

    /// A part's record. A message that outlived both processes gets one with no intents.
    pub fn part(&mut self, id: i64, index: u8) -> &mut PartIntents {
        let entry = self.0.entry(id).or_insert(Entry { accepted: true, parts: Vec::new() });
        let index = usize::from(index);
        entry.parts.resize_with(entry.parts.len().max(index + 1), PartIntents::default);
        &mut entry.parts[index]
    }

    /// Every message, oldest first.
    pub fn ids(&self) -> Vec<i64> {
        self.0.keys().copied().collect()
    }

    /// A message's entry, for the other side.
    pub fn export(&self, id: i64) -> Option<(HeldIntents, Binders)> {
        let (entry, mut binders) = (self.0.get(&id)?, Binders::default());
        let parts = entry.parts.iter().map(|part| part.map(|intent| binders.add(intent))).collect();
        Some((HeldIntents { id, accepted: entry.accepted, parts }, binders))
    }

    /// Takes an entry from the other side, unless this side has its own. Says whether it did.
    pub fn import(&mut self, held: &HeldIntents, binders: &Binders) -> bool {
        let is_new = !self.0.contains_key(&held.id);
        let parts = held.parts.iter().map(|part| part.map(|index| binders.get(index.copied())));
        self.0
            .entry(held.id)
            .or_insert_with(|| Entry { accepted: held.accepted, parts: parts.collect() });
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::super::IShim;
    use super::*;
    use crate::service::binder::{Caller, Error, Parcel, Reader, Result, Service};

    struct Token;

    impl Service for Token {
        fn transact(&self, _: Caller, _: u32, _: &mut Reader<'_>) -> Result<Parcel> {
            Err(Error::UnknownMethod)
        }
    }

    fn token() -> Binder {
        Binder::serve::<IShim>(Token)
    }

    #[test]
    fn an_entry_given_to_the_other_side_keeps_what_was_fired() {
        let (first, second, delivery) = (token(), token(), token());
        let sent = vec![Some(first), Some(second.clone())];
        let mut ours = IntentTable::default();
        ours.open(7, &Intents { sent, delivery: vec![None, None, Some(delivery.clone())] });
        ours.part(7, 0).finish(Some("content://sms/1".into()));

        let (held, binders) = ours.export(7).unwrap();
        let mut theirs = IntentTable::default();
        assert!(theirs.import(&held, &binders));
        assert!(theirs.part(7, 0).done);
        assert_eq!(theirs.part(7, 0).row.as_deref(), Some("content://sms/1"));
        assert_eq!(theirs.part(7, 2).delivery, Some(delivery));
        assert_eq!(theirs.release(7), [second]);
    }

    #[test]
    fn a_stale_copy_does_not_bring_a_fired_intent_back() {
        let mut table = IntentTable::default();
        table.open(7, &Intents { sent: vec![Some(token())], delivery: Vec::new() });
        let (held, binders) = table.export(7).unwrap();
        table.part(7, 0).finish(None);
        assert!(!table.import(&held, &binders));
        assert_eq!(table.release(7), []);
    }

    #[test]
    fn only_accepted_messages_outlive_the_daemon() {
        let mut table = IntentTable::default();
        table.open(1, &Intents::default());
        table.open(2, &Intents::default());
        table.accept(2);
        assert_eq!(table.drop_unaccepted(), [1]);
        assert_eq!(table.ids(), [2]);
    }
}
