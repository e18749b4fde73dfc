//! Gathers the parts of long messages.
//!
//! A reference says little: it comes round again, and some senders never change it. So parts must
//! also be dated close together by the service centre, however late the network brings them.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::classify::{Concat, InboundPart};
use crate::dispatch::context::{note, Context};
use crate::dispatch::{Change, InboundSmsTracker};
use crate::ids::{ReceivedId, Slot};
use crate::time::Time;

/// The longest gap, in seconds, between the dates of a part and its nearest neighbour.
const MAX_GAP: u64 = 30 * 60;

/// The same part dated within this many seconds is its sender's retry, not a new message.
const RETRY_GAP: u64 = 2 * 60;

/// How long a set waits for stragglers once its reference has been used again.
const LINGER: Duration = Duration::from_secs(60);

/// After a start, the time that the network gets to bring what it has been holding.
const START_GRACE: Duration = Duration::from_secs(10 * 60);

/// Where a part belongs.
pub(super) enum Place {
    /// In the set that this part began, or will begin.
    Set(ReceivedId),
    /// Nowhere: its set has it already.
    Repeat,
}

type Sender = (Slot, String);

#[derive(Default)]
pub(super) struct Reassembly {
    /// Oldest first.
    sets: BTreeMap<ReceivedId, Set>,
    by_sender: BTreeMap<Sender, BTreeSet<ReceivedId>>,
    by_expiry: BTreeSet<(Time, ReceivedId)>,
    parts: usize,
}

struct Set {
    sender: Sender,
    concat: Concat,
    expires: Time,
    reused_at: Option<i64>,
    parts: BTreeMap<u8, Part>,
}

struct Part {
    arrival: InboundSmsTracker,
    dated: i64,
    content: i64,
}

impl Set {
    fn gap_to(&self, dated: i64) -> u64 {
        self.parts.values().map(|part| part.dated.abs_diff(dated)).min().unwrap_or(0)
    }

    fn first_date(&self) -> i64 {
        self.parts.values().map(|part| part.dated).min().unwrap_or(0)
    }
}

impl Reassembly {
    pub fn place(&self, arrival: &InboundSmsTracker, piece: &InboundPart) -> Place {
        let Some((_, sequence)) = piece.concat else { return Place::Set(arrival.id) };
        let dated = date(arrival, piece);
        let is_same =
            |part: &Part| part.content == piece.content && part.dated.abs_diff(dated) <= RETRY_GAP;
        if self
            .namesakes(arrival, piece)
            .any(|(_, set)| set.parts.get(&sequence).is_some_and(is_same))
        {
            return Place::Repeat;
        }
        let fits = |set: &Set| {
            !set.parts.contains_key(&sequence)
                && set.gap_to(dated) <= MAX_GAP
                && set.reused_at.map_or(true, |reused| dated < reused)
        };
        let newest_first = self.namesakes(arrival, piece).rev();
        let nearest =
            newest_first.filter(|(_, set)| fits(set)).min_by_key(|(_, set)| set.gap_to(dated));
        Place::Set(nearest.map_or(arrival.id, |(id, _)| id))
    }

    /// Adds a part to the set that it names. Returns the sets that this ends, whole or not.
    pub fn add(
        &mut self,
        cx: &mut Context,
        arrival: InboundSmsTracker,
        piece: &InboundPart,
    ) -> Vec<Vec<InboundSmsTracker>> {
        let Some((concat, sequence)) = piece.concat else { return vec![vec![arrival]] };
        let (id, dated) = (arrival.set, date(&arrival, piece));
        let sender = (arrival.sim.slot, piece.sender.clone());
        let mut reused_at = arrival.reused_at;
        let is_first = !self.sets.contains_key(&id);
        if is_first {
            reused_at = reused_at.or(self.supersede_namesakes(cx, &arrival, piece));
            let lifetime = cx.limits.reassembly_lifetime;
            let expires =
                (arrival.at.min(cx.now) + lifetime).max(cx.now + lifetime.min(START_GRACE));
            let set =
                Set { sender: sender.clone(), concat, expires, reused_at: None, parts: [].into() };
            self.sets.insert(id, set);
            self.by_sender.entry(sender.clone()).or_default().insert(id);
            self.by_expiry.insert((expires, id));
        }
        let Some(set) = self.sets.get_mut(&id) else { return Vec::new() };
        let arrival = InboundSmsTracker { reused_at: set.reused_at, ..arrival };
        // Only a store from a release that read the part differently could have two in one place.
        let displaced = set.parts.insert(sequence, Part { arrival, dated, content: piece.content });
        self.parts += usize::from(displaced.is_none());
        let mut ended: Vec<_> = displaced.into_iter().map(|part| vec![part.arrival]).collect();
        if set.parts.len() == usize::from(concat.total) {
            ended.extend(self.close(id));
            return ended;
        }
        if let Some(reused_at) = reused_at {
            self.supersede(cx, id, reused_at);
        }
        while let Some(id) = self.crowded_out(cx, &sender, id) {
            note!(cx, Warn, "too many incomplete messages; {id} waits no longer");
            ended.extend(self.close(id));
        }
        ended
    }

    /// Takes a set that has waited long enough.
    pub fn take_expired(&mut self, cx: &mut Context) -> Option<Vec<InboundSmsTracker>> {
        let &(_, id) = self.by_expiry.first().filter(|(expires, _)| *expires <= cx.now)?;
        note!(cx, Info, "{id} is still incomplete, and waits no longer");
        self.close(id)
    }

    /// Takes any set, however long it may still wait.
    pub fn take_any(&mut self) -> Option<Vec<InboundSmsTracker>> {
        self.close(*self.sets.keys().next()?)
    }

    pub fn deadline(&self) -> Option<Time> {
        self.by_expiry.first().map(|(expires, _)| *expires)
    }

    pub fn parts(&self) -> usize {
        self.parts
    }

    pub fn snapshot(&self, changes: &mut Vec<Change>) {
        let parts = self.sets.values().flat_map(|set| set.parts.values());
        changes.extend(parts.map(|part| Change::Arrival(part.arrival.clone())));
    }

    /// The sets with this part's SIM, sender, reference and count, oldest first.
    fn namesakes<'a>(
        &'a self,
        arrival: &'a InboundSmsTracker,
        piece: &'a InboundPart,
    ) -> impl DoubleEndedIterator<Item = (ReceivedId, &'a Set)> {
        let card = arrival.sim.subscription;
        self.sets_of(&(arrival.sim.slot, piece.sender.clone())).filter(move |(_, set)| {
            piece.concat.is_some_and(|(concat, _)| concat == set.concat)
                && !set.parts.values().any(|part| part.arrival.sim.subscription.differs_from(card))
        })
    }

    fn sets_of(&self, sender: &Sender) -> impl DoubleEndedIterator<Item = (ReceivedId, &Set)> {
        let ids = self.by_sender.get(sender).into_iter().flatten();
        ids.filter_map(|id| Some((*id, self.sets.get(id)?)))
    }

    /// A part begins a set under a reference that others have: marks those that are older. If one
    /// is newer, it is this part that is late, and the date of that one is returned.
    fn supersede_namesakes(
        &mut self,
        cx: &mut Context,
        arrival: &InboundSmsTracker,
        piece: &InboundPart,
    ) -> Option<i64> {
        let dated = date(arrival, piece);
        let (older, newer): (Vec<_>, Vec<_>) = self
            .namesakes(arrival, piece)
            .map(|(id, set)| (id, set.first_date()))
            .partition(|(_, first)| *first <= dated);
        older.into_iter().for_each(|(id, _)| self.supersede(cx, id, dated));
        newer.into_iter().map(|(_, first)| first).min()
    }

    fn supersede(&mut self, cx: &mut Context, id: ReceivedId, reused_at: i64) {
        let Some(set) = self.sets.get_mut(&id).filter(|set| set.reused_at.is_none()) else {
            return;
        };
        set.reused_at = Some(reused_at);
        for part in set.parts.values_mut() {
            part.arrival.reused_at = Some(reused_at);
            cx.journal.tidy(Change::Arrival(part.arrival.clone()));
        }
        self.by_expiry.remove(&(set.expires, id));
        set.expires = set.expires.min(cx.now + LINGER);
        self.by_expiry.insert((set.expires, id));
    }

    /// The set that must end because `growing` has grown past a limit.
    fn crowded_out(
        &self,
        cx: &Context,
        sender: &Sender,
        growing: ReceivedId,
    ) -> Option<ReceivedId> {
        let weight = |sender| self.sets_of(sender).map(|(_, set)| set.parts.len()).sum::<usize>();
        let oldest_of = |sender| self.sets_of(sender).map(|(id, _)| id).find(|id| *id != growing);
        if weight(sender) > cx.limits.incomplete_parts_per_sender {
            return oldest_of(sender);
        }
        if self.parts <= cx.limits.incomplete_parts {
            return None;
        }
        // Whoever holds more than any one message has is a flood, and pays first.
        let weights = self.by_sender.keys().map(|sender| (weight(sender), sender));
        let flood = weights.max().filter(|(parts, _)| *parts > usize::from(u8::MAX));
        // A flood under ever new names cannot be told from real senders. SendResult the set of middle
        // age spares both those from before it and those that have only just begun.
        let mut middle = self.sets.keys().copied().skip(self.sets.len() / 2);
        flood.and_then(|(_, sender)| oldest_of(sender)).or_else(|| middle.find(|id| *id != growing))
    }

    fn close(&mut self, id: ReceivedId) -> Option<Vec<InboundSmsTracker>> {
        let set = self.sets.remove(&id)?;
        self.by_expiry.remove(&(set.expires, id));
        self.parts -= set.parts.len();
        if self.by_sender.get_mut(&set.sender).is_some_and(|ids| ids.remove(&id) && ids.is_empty())
        {
            self.by_sender.remove(&set.sender);
        }
        Some(set.parts.into_values().map(|part| part.arrival).collect())
    }
}

fn date(arrival: &InboundSmsTracker, piece: &InboundPart) -> i64 {
    piece.dated.unwrap_or(arrival.at.unix_seconds())
}
