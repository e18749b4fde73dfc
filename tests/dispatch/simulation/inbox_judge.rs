//! Holds the messages that reach the apps against the texts that were sent to the phone.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use ismsd::dispatch::{Body, Received};
use ismsd::ids::ReceivedId;
use ismsd::time::Time;

/// What the alarm panel says, each time.
pub const ALARM: &str = "alarm";

const DAY: Duration = Duration::from_secs(24 * 3600);
/// A better part that comes within this time must be used.
const PATIENCE: Duration = Duration::from_secs(9);
/// A part that comes within this time of a wake-up is taken to have caused it.
const WAKING: Duration = Duration::from_secs(4);

/// Part `.1` of incoming text `.0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PartName(pub u16, pub u8);

impl PartName {
    pub fn text(self) -> String {
        format!("<{}.{}>", self.0, self.1)
    }
}

#[derive(Default)]
struct IncomingPart {
    /// How many PDUs its sender made of it.
    copies: usize,
    first_offered: Option<Time>,
    acknowledged: Option<Time>,
    /// How often it came while the phone's date made it look years old.
    offers_that_looked_old: usize,
}

struct Message {
    parts: Vec<PartName>,
    /// How many others the daemon had given to the platform before it.
    rank: usize,
    taken: bool,
}

#[derive(Default)]
pub struct InboxJudge {
    pub alarms_sent: usize,
    /// When the device fell asleep, and when it woke.
    pub sleeps: Vec<(Time, Time)>,
    /// Each text's count of parts, and whether it must be joined whatever else has come.
    texts: BTreeMap<u16, (u8, bool)>,
    parts: BTreeMap<PartName, IncomingPart>,
    messages: BTreeMap<ReceivedId, Message>,
    alarms_shown: BTreeSet<ReceivedId>,
    /// The names under which the apps were given two different messages.
    changed: Vec<ReceivedId>,
    objections: Vec<String>,
}

impl InboxJudge {
    pub fn composed(&mut self, text: u16, total: u8, must_be_joined: bool) {
        self.texts.insert(text, (total, must_be_joined));
    }

    pub fn submitted(&mut self, name: PartName) {
        self.parts.entry(name).or_default().copies += 1;
    }

    /// The daemon read this part from its modem.
    pub fn offered(&mut self, name: PartName, now: Time, looks_old: bool) {
        let part = self.parts.entry(name).or_default();
        part.first_offered.get_or_insert(now);
        part.offers_that_looked_old += usize::from(looks_old);
    }

    /// Says whether this is the part's first acknowledgement.
    pub fn acknowledged(&mut self, name: PartName, now: Time) -> bool {
        let part = self.parts.entry(name).or_default();
        let is_first = part.acknowledged.is_none();
        part.acknowledged.get_or_insert(now);
        is_first
    }

    /// The daemon gave the platform this message.
    pub fn given(&mut self, message: &Received) {
        let Body::Text(text) = &message.body else {
            return self.objections.push(format!("not a text: {message:?}"));
        };
        if text == ALARM {
            return;
        }
        let name = |word: &str| {
            let (text, seq) = word.split_once('>')?.0.split_once('.')?;
            Some(PartName(text.parse().ok()?, seq.parse().ok()?))
        };
        let parts: Vec<_> = text.split('<').filter_map(name).collect();
        let arrived = (1..=message.part_count() as u8).filter(|seq| !message.missing.contains(seq));
        if !parts.iter().map(|part| part.1).eq(arrived) {
            self.objections.push(format!("promise 1: parts are out of place: {text}"));
        }
        let new = Message { parts: parts.clone(), rank: self.messages.len(), taken: false };
        let known = self.messages.entry(message.id).or_insert(new);
        if std::mem::replace(&mut known.parts, parts) != known.parts && known.taken {
            self.changed.push(message.id);
        }
    }

    /// The platform gave the message to the apps. Says whether that is the first time.
    pub fn taken(&mut self, message: &Received) -> bool {
        match self.messages.get_mut(&message.id) {
            Some(known) => !std::mem::replace(&mut known.taken, true),
            None => self.alarms_shown.insert(message.id),
        }
    }

    /// `memory_lost` says that a crash may have undone a decision that the disk could not take.
    pub fn objections(mut self, memory_lost: bool) -> Vec<String> {
        let mut objections = std::mem::take(&mut self.objections);
        let changed = self.changed.iter().filter(|_| !memory_lost);
        objections.extend(changed.map(|id| format!("{id} changed")));
        self.messages.retain(|_, message| message.taken);
        for (name, part) in self.parts.iter().filter(|(_, part)| part.acknowledged.is_some()) {
            let shown = self.messages.values().filter(|m| m.parts.contains(name)).count();
            let may_be_rejoined = memory_lost && self.texts[&name.0].0 > 1;
            if shown == 0 {
                objections.push(format!("promise 1: {name:?} was acknowledged and lost"));
            }
            let allowed = part.copies + part.offers_that_looked_old.saturating_sub(1);
            if shown > allowed && !may_be_rejoined {
                objections.push(format!("promise 1: a repeat was shown: {name:?}"));
            }
        }
        if self.alarms_shown.len() < self.alarms_sent {
            objections.push("promise 1: a new alarm was dropped as a repeat".into());
        }
        for (&id, message) in &self.messages {
            if self.could_be_decided(id, message) && !memory_lost {
                objections.push(format!("two texts were mixed: {:?}", message.parts));
            }
        }
        for (&text, _) in self.texts.iter().filter(|(_, (_, must_be_joined))| *must_be_joined) {
            let names: Vec<_> = self.names(text).collect();
            if self.came_in_time(&names) && !self.messages.values().any(|m| m.parts == names) {
                objections.push(format!("a text was not joined: {text}"));
            }
        }
        objections
    }

    fn names(&self, text: u16) -> impl Iterator<Item = PartName> {
        (1..=self.texts[&text].0).map(move |seq| PartName(text, seq))
    }

    /// Whether a message mixes texts, though all of one of them was at hand, or came within seconds.
    fn could_be_decided(&self, id: ReceivedId, message: &Message) -> bool {
        let texts: BTreeSet<u16> = message.parts.iter().map(|part| part.0).collect();
        let completed =
            message.parts.iter().filter_map(|name| self.parts[name].first_offered).max();
        let is_used_up = |name: &PartName| {
            let mut earlier =
                self.messages.iter().filter(|(i, m)| **i < id || m.rank < message.rank);
            earlier.any(|(_, other)| other.parts.contains(name))
        };
        let was_at_hand = |name: PartName| {
            let acknowledged = self.parts.get(&name).and_then(|part| part.acknowledged);
            let in_time = acknowledged.zip(completed).is_some_and(|(at, end)| at <= end + PATIENCE);
            in_time && !is_used_up(&name)
        };
        // A text that came out whole as well has lent no more than its sender's retry.
        let is_whole = |text| self.messages.values().any(|m| self.names(text).eq(m.parts.clone()));
        texts.len() > 1 && texts.iter().any(|&t| self.names(t).all(was_at_hand) && !is_whole(t))
    }

    /// Whether all these parts came within a day, or the last ones as the phone woke from a sleep
    /// that began within the day.
    fn came_in_time(&self, names: &[PartName]) -> bool {
        let times = |name| self.parts.get(name).and_then(|p| p.first_offered.zip(p.acknowledged));
        let Some(times) = names.iter().map(times).collect::<Option<Vec<_>>>() else { return false };
        let first = times.iter().map(|(offered, _)| *offered).min().unwrap();
        let last = times.iter().map(|(_, acknowledged)| *acknowledged).max().unwrap();
        let woke_it = |&(slept, woke): &(Time, Time)| slept < first + DAY && last <= woke + WAKING;
        last < first + DAY || self.sleeps.iter().any(woke_it)
    }
}
