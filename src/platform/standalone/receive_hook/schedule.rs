//! Which run of the program starts when. It does no I/O, and takes the time as an argument.
//!
//! Runs go one at a time, in the order of their messages. A run that is slow keeps the next one
//! waiting only for [`HEAD_START`], and a run that has failed never keeps a new message waiting.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

/// How long a run may take before the next one starts beside it.
const HEAD_START: Duration = Duration::from_secs(2);
/// How many first runs may be in progress at once, and how many retries beside them.
const MOST_AT_ONCE: usize = 16;
/// The pause before the first retry. It doubles with each failure.
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(15 * 60);

pub(super) struct Schedule<Run> {
    /// The runs that have not been tried yet.
    untried: BTreeSet<Run>,
    /// The runs that wait for a retry, by when it is due.
    retries: BTreeSet<(Instant, Run)>,
    /// For each run that has failed, the pause that followed its last failure.
    pauses: BTreeMap<Run, Duration>,
    /// The runs in progress, and when each started.
    running: BTreeMap<Run, Instant>,
}

impl<Run> Default for Schedule<Run> {
    fn default() -> Self {
        let (untried, retries) = (BTreeSet::new(), BTreeSet::new());
        Self { untried, retries, pauses: BTreeMap::new(), running: BTreeMap::new() }
    }
}

impl<Run: Copy + Ord> Schedule<Run> {
    pub(super) fn add(&mut self, run: Run) {
        if !self.knows(run) {
            self.untried.insert(run);
        }
    }

    /// Adds a run that failed under an earlier daemon.
    pub(super) fn add_retry(&mut self, run: Run, now: Instant) {
        if !self.knows(run) {
            self.pauses.insert(run, Duration::ZERO);
            self.retries.insert((now, run));
        }
    }

    /// A run that may start now. From then on it counts as in progress.
    pub(super) fn start_next(&mut self, now: Instant) -> Option<Run> {
        let is_due = |at: Option<Instant>| at.is_some_and(|at| at <= now);
        let run = if is_due(self.next_first_run(now)) {
            self.untried.pop_first()?
        } else if is_due(self.next_retry()) {
            self.retries.pop_first()?.1
        } else {
            return None;
        };
        self.running.insert(run, now);
        Some(run)
    }

    /// When the next run may start, if none ends and none is added before then.
    pub(super) fn next_start(&self, now: Instant) -> Option<Instant> {
        self.next_first_run(now).into_iter().chain(self.next_retry()).min()
    }

    pub(super) fn succeeded(&mut self, run: Run) {
        self.running.remove(&run);
        self.pauses.remove(&run);
    }

    /// Gives the pause before the retry.
    pub(super) fn failed(&mut self, run: Run, now: Instant) -> Duration {
        self.running.remove(&run);
        let pause = self.pauses.entry(run).or_default();
        *pause = (*pause * 2).clamp(FIRST_PAUSE, LONGEST_PAUSE);
        self.retries.insert((now + *pause, run));
        *pause
    }

    fn knows(&self, run: Run) -> bool {
        self.untried.contains(&run)
            || self.running.contains_key(&run)
            || self.pauses.contains_key(&run)
    }

    fn next_first_run(&self, now: Instant) -> Option<Instant> {
        self.untried.first().and_then(|_| self.turn(false, now))
    }

    fn next_retry(&self) -> Option<Instant> {
        self.retries.first().and_then(|(due, _)| self.turn(true, *due))
    }

    /// When, at `earliest` or later, the runs in progress let another of their kind start.
    fn turn(&self, is_retry: bool, earliest: Instant) -> Option<Instant> {
        let alike =
            self.running.iter().filter(|(run, _)| self.pauses.contains_key(run) == is_retry);
        let head_starts = alike.clone().map(|(_, started)| *started + HEAD_START);
        (alike.count() < MOST_AT_ONCE).then(|| head_starts.fold(earliest, Instant::max))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_keep_their_order_until_one_is_slow() {
        let (mut schedule, now) = (Schedule::default(), Instant::now());
        [2, 1, 3, 1].into_iter().for_each(|run| schedule.add(run));
        assert_eq!([schedule.start_next(now), schedule.start_next(now)], [Some(1), None]);
        schedule.succeeded(1);
        assert_eq!(schedule.start_next(now), Some(2));
        assert_eq!(schedule.next_start(now), Some(now + HEAD_START));
        assert_eq!(schedule.start_next(now + HEAD_START), Some(3));
        assert_eq!(schedule.next_start(now), None);
    }

    #[test]
    fn the_pause_doubles_up_to_its_limit() {
        let (mut schedule, mut now) = (Schedule::default(), Instant::now());
        schedule.add(1);
        for seconds in [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 900, 900] {
            assert_eq!(schedule.start_next(now), Some(1));
            assert_eq!(schedule.failed(1, now).as_secs(), seconds);
            assert_eq!(schedule.start_next(now), None);
            now = schedule.next_start(now).unwrap();
        }
    }

    #[test]
    fn retries_that_hang_are_limited_and_hold_up_no_new_message() {
        let (mut schedule, mut now) = (Schedule::default(), Instant::now());
        (0..100).for_each(|run| schedule.add_retry(run, now));
        while let Some(due) = schedule.next_start(now) {
            now = due;
            schedule.start_next(now).unwrap();
        }
        assert_eq!(schedule.running.len(), MOST_AT_ONCE);
        schedule.add(100);
        assert_eq!(schedule.start_next(now), Some(100));
    }
}
