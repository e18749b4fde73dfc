//! What the state machines share: the time, the limits, and the way out for their effects.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::time::Duration;

use super::journal::Journal;
use super::{Bookkeeping, Counters, Limits, Output, Task};
use crate::ids::{MessageId, ReceivedId};
use crate::pdu::Timestamp;
use crate::time::Time;

/// How many events `dump` shows.
const RECENT_EVENTS: usize = 32;

/// How long the device stays awake for a task that the platform has not answered.
const TASK_WAKE_TIME: Duration = Duration::from_secs(10);

/// A stored time may lie this far ahead without the clock counting as set back.
const CLOCK_SLACK: Duration = Duration::from_secs(60);

pub(super) struct Context {
    pub now: Time,
    pub limits: Limits,
    pub journal: Journal,
    /// It goes to the store with each commit.
    pub bookkeeping: Bookkeeping,
    pub outputs: VecDeque<Output>,
    pub counters: Counters,
    /// Whether there is a platform to give tasks to.
    pub attached: bool,
    pub may_switch_radios_on: bool,
    /// The daemon is stopping, so no further part is given to a modem.
    pub stopping: bool,
    /// Until when an unanswered task keeps the device awake.
    pub awake_until: Time,
    /// For each message, how many results and status reports still need its intents.
    holds: BTreeMap<MessageId, usize>,
    recent: VecDeque<(Time, String)>,
    last_received: ReceivedId,
}

impl Context {
    pub fn new(
        now: Time,
        limits: Limits,
        bookkeeping: Bookkeeping,
        last_received: ReceivedId,
    ) -> Self {
        Self {
            now,
            limits,
            journal: Journal::default(),
            bookkeeping,
            stopping: false,
            outputs: VecDeque::new(),
            counters: Counters::default(),
            attached: false,
            may_switch_radios_on: false,
            awake_until: now,
            holds: BTreeMap::new(),
            recent: VecDeque::new(),
            last_received,
        }
    }

    /// The date at `time`, in seconds since 1970.
    pub fn date(&self, time: Time) -> i64 {
        self.bookkeeping.timeline.map_or(time.unix_seconds(), |timeline| timeline.date(time))
    }

    /// Whether there is no telling how long ago `time` was: the device has been switched off since,
    /// or the caller's clock has gone back.
    pub fn is_of_unknown_age(&self, time: Time) -> bool {
        let timeline = self.bookkeeping.timeline;
        time > self.now + CLOCK_SLACK || timeline.is_some_and(|line| line.is_before_gap(time))
    }

    pub fn output(&mut self, output: Output) {
        self.outputs.push_back(output);
    }

    /// Gives the platform a task, if it is there. Otherwise an open task is given when it attaches.
    pub fn task(&mut self, task: Task) {
        if !self.attached {
            return;
        }
        if matches!(task, Task::Result(_) | Task::Report(_) | Task::HandOver(_)) {
            self.awake_until = self.now + TASK_WAKE_TIME;
        }
        self.output(Output::Task(task));
    }

    /// Ids follow the time, so that a daemon with an emptied store does not use an old one again.
    pub fn new_received_id(&mut self) -> ReceivedId {
        self.last_received = ReceivedId(self.last_received.0.saturating_add(1).max(self.now.0));
        self.last_received
    }

    pub fn hold_intents(&mut self, message: MessageId) {
        *self.holds.entry(message).or_default() += 1;
    }

    pub fn release_intents(&mut self, message: MessageId) {
        match self.holds.get_mut(&message) {
            Some(count) if *count > 1 => *count -= 1,
            _ => {
                self.holds.remove(&message);
                self.task(Task::Release(message));
            }
        }
    }

    pub fn held_messages(&self) -> impl Iterator<Item = MessageId> + '_ {
        self.holds.keys().copied()
    }

    /// Records an event for the log and for `dump`. It must hold no text and no whole number.
    pub fn note(&mut self, level: log::Level, event: fmt::Arguments<'_>) {
        log::log!(level, "{event}");
        if self.recent.len() == RECENT_EVENTS {
            self.recent.pop_front();
        }
        self.recent.push_back((self.now, event.to_string()));
    }

    pub fn recent_events(&self) -> Vec<String> {
        let line = |(at, event): &(Time, String)| {
            format!("{} {event}", Timestamp::from_unix(self.date(*at), 0))
        };
        self.recent.iter().map(line).collect()
    }
}

/// `note!(cx, Warn, "...")`: see [`Context::note`].
macro_rules! note {
    ($cx:expr, $level:ident, $($event:tt)+) => {
        $cx.note(log::Level::$level, format_args!($($event)+))
    };
}
pub(super) use note;
