//! Holds the parts of long messages until they can be put together, or have waited long enough.
//!
//! Parts with the same SIM, sender, reference and count wait in one group. `fit.rs` picks a message
//! from a group. This file decides when, and what becomes of the parts that are left over.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use super::classify::{ConcatInfo, InboundPart};
use super::crowding::{Crowding, Sender};
use super::duplicates::stable_hash;
use super::fit::{self, Candidate, Choice, Doubt, Places, RETRY_SPAN};
use crate::dispatch::context::{note, Context};
use crate::dispatch::{Change, InboundSmsTracker, JoinedPart};
use crate::ids::ReceivedId;
use crate::time::Time;

/// How long a whole message with a part that fits badly waits for a better one. With the commit and
/// the hand-over, that is within ten seconds.
const WAIT_FOR_BETTER: Duration = Duration::from_millis(9500);

/// The same wait for a slight doubt. It lets the network bring the next part of a backlog.
const SHORT_WAIT: Duration = Duration::from_secs(1);

/// The same wait for a grave doubt. The device may sleep through it.
const LAST_RESORT: Duration = Duration::from_secs(10 * 60);

/// How many stand-ins are remembered.
const MAX_STAND_INS: usize = 64;

/// How long a part still waits once a newer message under its reference is whole, and how long any
/// part waits after the latest of its group.
const LINGER: Duration = Duration::from_secs(60);

/// After a start, the time that the network gets to bring what it has been holding.
const START_GRACE: Duration = Duration::from_secs(10 * 60);

/// An expiry that is noticed later than this fell while the device slept.
const OVERSLEPT: Duration = Duration::from_secs(1);

/// The time that such a part then gets, as the rest of its message may be what woke the device.
const WAKE_GRACE: Duration = Duration::from_secs(5);

/// How many candidates one part number may have. This bounds the work of choosing among them.
const MAX_CANDIDATES: usize = 32;

/// How many joined parts are remembered, and for how long. A reference that comes round in its turn
/// does so after 510 parts or more, and has been forgotten by then.
const MAX_JOINED_PARTS: usize = 500;
const JOINED_PART_MEMORY: Duration = Duration::from_secs(24 * 60 * 60);

/// What the parts of one group have in common.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct ConcatKey {
    sender: Sender,
    concat: ConcatInfo,
}

impl ConcatKey {
    fn hash(&self) -> i64 {
        let (slot, address) = &self.sender;
        stable_hash(&[&[slot.0], address.as_bytes(), &self.concat.to_bytes()])
    }
}

#[derive(Default)]
struct Group {
    places: Places,
    /// Set while the group has a whole message that waits for a better part.
    decide_at: Option<Time>,
}

/// A place in a joined message that was filled by a part dated before its predecessor. If the
/// message's own part comes after all, it must not go on to garble the next message.
struct StandIn {
    concat_key: i64,
    number: u8,
    /// The dates at which a part would have fitted better.
    better: std::ops::Range<i64>,
}

/// The parts of one message, in order.
pub(super) type Parts = Vec<InboundSmsTracker>;

#[derive(Default)]
pub(super) struct Reassembly {
    groups: BTreeMap<ConcatKey, Group>,
    /// Each waiting part's group, and its number.
    index: BTreeMap<ReceivedId, (ConcatKey, u8)>,
    by_expiry: BTreeSet<(Time, ReceivedId)>,
    undecided: BTreeSet<(Time, ConcatKey)>,
    crowding: Crowding,
    /// Oldest first.
    stand_ins: VecDeque<StandIn>,
    /// Until when a part that expired during sleep keeps the device awake.
    awake_until: Option<Time>,
    /// Messages that have been put together. They are handed over once the next commit has recorded
    /// which parts they have, so that a restart cannot choose otherwise.
    joined: Vec<Parts>,
}

impl Reassembly {
    /// Adds a part that has just been stored. Returns the messages that can be handed over at once:
    /// the part itself if it stands alone, and any that it crowds out.
    pub fn add(
        &mut self,
        cx: &mut Context,
        tracker: InboundSmsTracker,
        part: &InboundPart,
    ) -> Vec<Parts> {
        let Some((concat, number)) = part.concat else { return vec![vec![tracker]] };
        let key = self.insert(cx, tracker, part, (concat, number));
        self.decide(cx, &key, None);
        let mut crowded_out = Vec::new();
        while let Some(id) = self.crowded_out(cx, &key, number) {
            note!(cx, Warn, "there are too many incomplete messages, so {id} waits no longer");
            let Some((_, parts)) = self.take_incomplete(cx, id) else { continue };
            crowded_out.push(parts.into_iter().map(|part| part.tracker).collect());
        }
        crowded_out
    }

    /// Adds a part that an earlier daemon left waiting. [`advance`](Self::advance) looks at it.
    pub fn restore(
        &mut self,
        cx: &mut Context,
        tracker: InboundSmsTracker,
        part: &InboundPart,
        place: (ConcatInfo, u8),
    ) {
        let key = self.insert(cx, tracker, part, place);
        self.set_decide_at(&key, Some(cx.now));
    }

    /// Ends the waits whose time has come.
    pub fn advance(&mut self, cx: &mut Context) {
        while let Some((_, key)) = self.undecided.first().filter(|(due, _)| *due <= cx.now) {
            self.decide(cx, &key.clone(), None);
        }
        while let Some(&(due, id)) = self.by_expiry.first().filter(|(due, _)| *due <= cx.now) {
            match self.extra_time(cx, id, due) {
                Some(until) => self.set_expiry(id, until),
                None => self.end(cx, id),
            }
        }
        self.awake_until = self.awake_until.filter(|until| *until > cx.now);
    }

    /// Ends every wait now.
    pub fn end_all(&mut self, cx: &mut Context) {
        while let Some(&(_, id)) = self.by_expiry.first() {
            self.end(cx, id);
        }
    }

    /// Takes the messages that waited for a commit.
    pub fn take_joined(&mut self) -> Vec<Parts> {
        std::mem::take(&mut self.joined)
    }

    pub fn deadline(&self) -> Option<Time> {
        let expiry = self.by_expiry.first().map(|(due, _)| *due);
        let decision = self.undecided.first().map(|(due, _)| *due);
        [expiry, decision, self.awake_until].into_iter().flatten().min()
    }

    /// Whether a message will be handed over within seconds, so that the device must stay awake.
    pub fn is_deciding(&self, cx: &Context) -> bool {
        let is_soon =
            self.undecided.first().is_some_and(|(due, _)| *due <= cx.now + WAIT_FOR_BETTER);
        !self.joined.is_empty() || is_soon || self.awake_until.is_some()
    }

    pub fn parts(&self) -> usize {
        self.crowding.parts() + self.joined.iter().map(Vec::len).sum::<usize>()
    }

    pub fn snapshot(&self, changes: &mut Vec<Change>) {
        let waiting = self.groups.values().flat_map(|group| group.places.values().flatten());
        let trackers = waiting.map(|part| &part.tracker).chain(self.joined.iter().flatten());
        changes.extend(trackers.cloned().map(Change::Arrival));
    }

    fn insert(
        &mut self,
        cx: &Context,
        tracker: InboundSmsTracker,
        part: &InboundPart,
        (concat, number): (ConcatInfo, u8),
    ) -> ConcatKey {
        let key = ConcatKey { sender: (tracker.sim.slot, part.sender.as_str().into()), concat };
        let lifetime = cx.limits.reassembly_lifetime;
        let expires = match tracker.reused_at {
            Some(_) => cx.now + lifetime.min(LINGER),
            None => (tracker.at.min(cx.now) + lifetime).max(cx.now + lifetime.min(START_GRACE)),
        };
        self.index.insert(tracker.id, (key.clone(), number));
        self.by_expiry.insert((expires, tracker.id));
        self.crowding.add(&key.sender, tracker.id);
        let mut candidate = Candidate {
            tracker,
            dated: part.timestamp.map(Into::into),
            content: stable_hash(&[&[number], &part.content.to_le_bytes()]),
            from_original: None,
            is_boilerplate: false,
            is_latecomer: false,
            added: cx.now,
            expires,
            reprieved: false,
        };
        let (hash, date) = (key.hash(), candidate.date());
        compare_with_joined(cx, hash, &mut candidate);
        candidate.is_latecomer = self.stand_ins.iter().any(|place| {
            (place.concat_key, place.number) == (hash, number) && place.better.contains(&date)
        });
        // Most part numbers never get a second candidate.
        let places = &mut self.groups.entry(key.clone()).or_default().places;
        places.entry(number).or_insert_with(|| Vec::with_capacity(1)).push(candidate);
        key
    }

    /// Joins each whole message of a group, unless it should wait for a better part. One that has
    /// the part `urgent` waits no longer.
    fn decide(&mut self, cx: &mut Context, key: &ConcatKey, urgent: Option<ReceivedId>) {
        let due = |choice: &Choice| match choice.doubt {
            Doubt::None => choice.completed,
            Doubt::Slight => choice.completed + SHORT_WAIT,
            Doubt::Real => choice.completed + WAIT_FOR_BETTER,
            Doubt::Grave => choice.completed + LAST_RESORT,
        };
        while let Some(group) = self.groups.get(key) {
            let hash = key.hash();
            let is_reused = cx.bookkeeping.joined_parts.iter().any(|part| part.concat_key == hash);
            let mut choices = fit::whole_messages(&group.places, key.concat.total, is_reused);
            choices.sort_by_key(|choice| choice.parts.iter().max().copied());
            let ready = choices.iter().find(|choice| {
                let is_urgent = urgent.is_some_and(|id| choice.parts.contains(&id));
                due(choice) <= cx.now || is_urgent && choice.doubt < Doubt::Grave
            });
            let Some(choice) = ready else {
                return self.set_decide_at(key, choices.iter().map(due).min());
            };
            let parts: Vec<_> = choice.parts.iter().filter_map(|id| self.remove(*id)).collect();
            self.retire_older_parts(cx, key, &parts, &choices);
            self.note_stand_ins(hash, &parts);
            self.join(cx, key, parts, choice.doubt != Doubt::None);
        }
    }

    fn note_stand_ins(&mut self, concat_key: i64, message: &[Candidate]) {
        let pairs = message.iter().zip(message.iter().skip(1));
        for (number, (before, part)) in (2..=u8::MAX).zip(pairs) {
            let (date, disorder) = (before.date(), before.date() - part.date());
            if disorder > 0 {
                let better = date..date + disorder.min(LINGER.as_secs() as i64);
                self.stand_ins.drain(..self.stand_ins.len().saturating_sub(MAX_STAND_INS - 1));
                self.stand_ins.push_back(StandIn { concat_key, number, better });
            }
        }
    }

    /// Deals with the parts that were sent before `message`, which is whole, and are left over. A
    /// retry is dropped, unless one of the `choices` needs it.
    fn retire_older_parts(
        &mut self,
        cx: &mut Context,
        key: &ConcatKey,
        message: &[Candidate],
        choices: &[Choice],
    ) {
        let dates = message.iter().map(Candidate::date);
        let (Some(first), Some(last)) = (dates.clone().min(), dates.max()) else { return };
        let (mut retries, mut older) = (Vec::new(), Vec::new());
        let places =
            self.groups.get_mut(key).into_iter().flat_map(|group| group.places.values_mut());
        for part in places.flatten() {
            let may_be_needed = message.iter().any(|joined| joined.content == part.content)
                || choices.iter().any(|choice| choice.parts.contains(&part.tracker.id));
            if part.from_original.is_some() && !may_be_needed && part.date() <= last {
                retries.push(part.tracker.id);
            } else if part.date() < first && part.tracker.reused_at.map_or(true, |at| first < at) {
                // It may still meet the rest of its own message, but no later one.
                part.tracker.reused_at = Some(first);
                cx.journal.tidy(Change::Arrival(part.tracker.clone()));
                older.push((part.tracker.id, part.expires.min(cx.now + LINGER)));
            }
        }
        older.into_iter().for_each(|(id, expires)| self.set_expiry(id, expires));
        retries.into_iter().filter_map(|id| self.remove(id)).for_each(|part| drop_retry(cx, &part));
    }

    /// Records that `parts` are one message. A choice that a restart might not make again must be
    /// synced before the hand-over; any other needs no sync.
    fn join(&mut self, cx: &mut Context, key: &ConcatKey, parts: Vec<Candidate>, sync: bool) {
        let hash = key.hash();
        parts.iter().for_each(|part| remember(cx, hash, part));
        let places =
            self.groups.get_mut(key).into_iter().flat_map(|group| group.places.values_mut());
        for left in places.flatten() {
            if parts.iter().any(|joined| joined.content == left.content) {
                compare_with_joined(cx, hash, left);
            }
        }
        let set = cx.new_received_id();
        let trackers = parts.into_iter().map(|part| InboundSmsTracker { set, ..part.tracker });
        let trackers: Parts = trackers.collect();
        for change in trackers.iter().cloned().map(Change::Arrival) {
            match sync {
                true => cx.journal.write(change),
                false => cx.journal.tidy(change),
            }
        }
        self.joined.push(trackers);
    }

    /// The later expiry, if any, that a part gets when its own is `due`.
    fn extra_time(&mut self, cx: &Context, id: ReceivedId, due: Time) -> Option<Time> {
        let group = self.groups.get(&self.index.get(&id)?.0)?;
        let latest = group.places.values().flatten().map(|part| part.added).max()?;
        let lingers_until = latest + cx.limits.reassembly_lifetime.min(LINGER);
        let part = self.candidate(id)?;
        if part.tracker.reused_at.is_none() && cx.now < lingers_until {
            return Some(lingers_until);
        }
        if cx.now.since(due) <= OVERSLEPT || std::mem::replace(&mut part.reprieved, true) {
            return None;
        }
        self.awake_until = Some(cx.now + WAKE_GRACE);
        self.awake_until
    }

    /// Hands a part over with whatever else has come of its message.
    fn end(&mut self, cx: &mut Context, id: ReceivedId) {
        if let Some((key, parts)) = self.take_incomplete(cx, id) {
            note!(cx, Info, "{id} is still incomplete, and waits no longer");
            self.join(cx, &key, parts, true);
        }
    }

    /// Ends a part's wait. If it is in a whole message, joins that and returns nothing. Otherwise
    /// takes it out with the other parts of its message, or drops them if they are all retries.
    fn take_incomplete(
        &mut self,
        cx: &mut Context,
        id: ReceivedId,
    ) -> Option<(ConcatKey, Vec<Candidate>)> {
        let (key, _) = self.index.get(&id)?.clone();
        if self.groups.get(&key)?.decide_at.is_some() {
            self.decide(cx, &key, Some(id));
        }
        let (_, number) = *self.index.get(&id)?;
        let places = &self.groups.get(&key)?.places;
        let part = places.get(&number)?.iter().find(|part| part.tracker.id == id)?;
        let ids = fit::best_incomplete(places, number, part);
        let parts: Vec<_> = ids.into_iter().filter_map(|id| self.remove(id)).collect();
        if parts.iter().all(|part| part.from_original.is_some()) {
            parts.iter().for_each(|part| drop_retry(cx, part));
            return None;
        }
        Some((key, parts))
    }

    /// The part that must stop waiting, if the one just added as `number` has passed a limit.
    fn crowded_out(&self, cx: &Context, key: &ConcatKey, number: u8) -> Option<ReceivedId> {
        let rivals = self.groups.get(key).and_then(|group| group.places.get(&number));
        let oldest = rivals.filter(|rivals| rivals.len() > MAX_CANDIDATES).and_then(|r| r.first());
        oldest
            .map(|part| part.tracker.id)
            .or_else(|| self.crowding.crowded_out(&cx.limits, &key.sender))
    }

    fn candidate(&mut self, id: ReceivedId) -> Option<&mut Candidate> {
        let (key, number) = self.index.get(&id)?;
        let candidates = self.groups.get_mut(key)?.places.get_mut(number)?;
        candidates.iter_mut().find(|part| part.tracker.id == id)
    }

    fn set_expiry(&mut self, id: ReceivedId, expires: Time) {
        let Some(part) = self.candidate(id) else { return };
        let before = std::mem::replace(&mut part.expires, expires);
        self.by_expiry.remove(&(before, id));
        self.by_expiry.insert((expires, id));
    }

    fn set_decide_at(&mut self, key: &ConcatKey, time: Option<Time>) {
        let Some(group) = self.groups.get_mut(key) else { return };
        if let Some(before) = std::mem::replace(&mut group.decide_at, time) {
            self.undecided.remove(&(before, key.clone()));
        }
        self.undecided.extend(time.map(|time| (time, key.clone())));
    }

    fn remove(&mut self, id: ReceivedId) -> Option<Candidate> {
        let (key, number) = self.index.remove(&id)?;
        let places = &mut self.groups.get_mut(&key)?.places;
        let candidates = places.get_mut(&number)?;
        let part = candidates.remove(candidates.iter().position(|part| part.tracker.id == id)?);
        if candidates.is_empty() {
            places.remove(&number);
        }
        if places.is_empty() {
            self.set_decide_at(&key, None);
            self.groups.remove(&key);
        }
        self.by_expiry.remove(&(part.expires, id));
        self.crowding.remove(&key.sender, id);
        Some(part)
    }
}

/// Finds out whether `part` has the content of parts that have been joined under its reference.
fn compare_with_joined(cx: &Context, concat_key: i64, part: &mut Candidate) {
    let joined = cx.bookkeeping.joined_parts.iter();
    let same = joined.filter(|old| old.content == part.content && old.concat_key == concat_key);
    let spans: Vec<_> = same.map(|old| old.date.abs_diff(part.date())).collect();
    part.is_boilerplate = spans.len() > 1;
    part.from_original = spans.into_iter().min().filter(|span| *span <= RETRY_SPAN);
}

fn remember(cx: &mut Context, concat_key: i64, part: &Candidate) {
    let (id, now) = (cx.new_received_id(), cx.now);
    let joined = &mut cx.bookkeeping.joined_parts;
    while joined.len() >= MAX_JOINED_PARTS
        || joined.front().is_some_and(|old| old.joined + JOINED_PART_MEMORY <= now)
    {
        joined.pop_front();
    }
    let (content, date) = (part.content, part.date());
    joined.push_back(JoinedPart { id, joined: now, concat_key, content, date });
}

fn drop_retry(cx: &mut Context, part: &Candidate) {
    cx.counters.repeats_dropped += 1;
    note!(cx, Info, "{}: dropped a sender's retry of a part", part.tracker.sim.slot);
    cx.journal.tidy(Change::DropArrival(part.tracker.id));
}
