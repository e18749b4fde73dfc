//! Picks the waiting part that must give way when there are too many.
//!
//! Every step takes logarithmic time, so a flood that fills the room costs no more for each part.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::dispatch::Limits;
use crate::ids::{ReceivedId, Slot};

/// Who sent a part, and to which SIM.
pub(super) type Sender = (Slot, Arc<str>);

/// Counts the parts of incomplete messages.
#[derive(Default)]
pub(super) struct Crowding {
    by_sender: BTreeMap<Sender, BTreeSet<ReceivedId>>,
    /// Each sender, under the number of its parts.
    by_weight: BTreeSet<(usize, Sender)>,
    /// All parts in two halves, so that the one of middle age is the first of `newer`.
    older: BTreeSet<ReceivedId>,
    newer: BTreeSet<ReceivedId>,
}

impl Crowding {
    pub fn parts(&self) -> usize {
        self.older.len() + self.newer.len()
    }

    pub fn add(&mut self, sender: &Sender, id: ReceivedId) {
        self.change(sender, |parts| parts.insert(id));
        match self.older.last().is_some_and(|last| id < *last) {
            true => self.older.insert(id),
            false => self.newer.insert(id),
        };
        self.balance();
    }

    pub fn remove(&mut self, sender: &Sender, id: ReceivedId) {
        self.change(sender, |parts| parts.remove(&id));
        self.older.remove(&id);
        self.newer.remove(&id);
        self.balance();
    }

    /// The part that must stop waiting, if one more from `sender` has passed a limit.
    pub fn crowded_out(&self, limits: &Limits, sender: &Sender) -> Option<ReceivedId> {
        let own = self.by_sender.get(sender);
        if let Some(own) = own.filter(|own| own.len() > limits.incomplete_parts_per_sender) {
            return own.first().copied();
        }
        if self.parts() <= limits.incomplete_parts {
            return None;
        }
        // A sender who holds more parts than any one message has is flooding, and gives way first.
        let flood = self.by_weight.last().filter(|(parts, _)| *parts > usize::from(u8::MAX));
        let oldest_of_flood = flood.and_then(|(_, sender)| self.by_sender.get(sender)?.first());
        // A flood under ever new names cannot be told from real senders. Ending the part of middle
        // age spares both the messages from before the flood and those that have only just begun.
        oldest_of_flood.or(self.newer.first()).copied()
    }

    fn change(&mut self, sender: &Sender, change: impl FnOnce(&mut BTreeSet<ReceivedId>) -> bool) {
        let parts = self.by_sender.entry(sender.clone()).or_default();
        self.by_weight.remove(&(parts.len(), sender.clone()));
        change(parts);
        match parts.len() {
            0 => _ = self.by_sender.remove(sender),
            weight => _ = self.by_weight.insert((weight, sender.clone())),
        }
    }

    fn balance(&mut self) {
        if self.older.len() > self.newer.len() {
            self.newer.extend(self.older.pop_last());
        } else if self.newer.len() > self.older.len() + 1 {
            self.older.extend(self.newer.pop_first());
        }
    }
}
