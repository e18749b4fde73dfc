//! Decides which of the parts under one reference belong to the same message.
//!
//! Usually there is one part for each number, and nothing to decide. But some senders never change
//! their reference, so a part left over from one message is a candidate for the next. The parts'
//! dates, and what the sender's last messages said, then choose between the candidates.

use std::collections::BTreeMap;

use crate::dispatch::InboundSmsTracker;
use crate::ids::ReceivedId;
use crate::pdu::Timestamp;
use crate::time::Time;

// All spans here are in seconds.

/// A sender's parts follow one another within this span.
const USUAL_GAP: i64 = 20;

/// By this much a part may be dated before the one that it follows, as a service centre has several
/// clocks. Once a sender is known to use a reference twice, there is no such allowance.
const USUAL_DISORDER: i64 = 3;

/// A part with the content of one that has been joined, and dated within this span of it, may be
/// its sender's retry.
pub(super) const RETRY_SPAN: u64 = 5 * 60;

/// Parts further apart than this are not handed over together, unless they make a whole message.
const LONGEST_GAP_IF_INCOMPLETE: i64 = 2 * 60 * 60;

/// When candidates are compared, a pair in the wrong order counts as twice as far apart, and this
/// much more. So a part 1 that its sender retried just after part 2 still beats another message's.
const DISORDER_COST: u64 = 15;

/// A pair of which one part looks like a retry counts as this much further apart.
const RETRY_COST: u64 = 60;

/// Besides, any part with the content of one just joined counts as this much further away.
const COPY_COST: u64 = 5;

/// A part that waits for the rest of its message.
pub(super) struct Candidate {
    pub tracker: InboundSmsTracker,
    pub dated: Option<PartDate>,
    /// A hash of its number and its user data.
    pub content: i64,
    /// If it may be a retry, how far its date is from the original's.
    pub from_original: Option<u64>,
    /// Its content has been in several of the sender's messages, as a signature would be.
    pub is_boilerplate: bool,
    /// When this daemon first had it.
    pub added: Time,
    pub expires: Time,
    /// Whether it has had its extra time for an expiry that fell while the device slept.
    pub reprieved: bool,
}

/// A service centre's date in seconds, as it stands and with its zone left out.
#[derive(Clone, Copy)]
pub(super) struct PartDate {
    utc: i64,
    local: i64,
}

impl From<Timestamp> for PartDate {
    fn from(date: Timestamp) -> Self {
        Self { utc: date.unix_seconds(), local: Timestamp { zone: None, ..date }.unix_seconds() }
    }
}

/// For each part number, the candidates for it in the order of their arrival.
pub(super) type Places = BTreeMap<u8, Vec<Candidate>>;

/// Candidates that make a whole message.
pub(super) struct Choice {
    pub parts: Vec<ReceivedId>,
    /// When the last of them was added, or a spare part that fits well beside one of them.
    pub completed: Time,
    /// Whether one of them fits so badly that a better one may still come.
    pub is_doubtful: bool,
}

/// How well one part follows another.
#[derive(Clone, Copy, Default)]
struct Fit {
    cost: u64,
    /// The later part is dated too early, or either looks like a retry.
    is_suspect: bool,
    /// How long after the earlier part the later one is dated.
    gap: i64,
}

impl Candidate {
    /// The service centre's date; for a part without one, the time of its arrival.
    pub fn date(&self) -> i64 {
        self.dated.map_or(self.tracker.at.unix_seconds(), |date| date.utc)
    }

    /// How long after this part `next` is dated. The parts of one message may pass through centres
    /// that disagree on the zone, so the local times count instead if they are closer.
    fn gap_to(&self, next: &Self) -> i64 {
        let (Some(ours), Some(theirs)) = (self.dated, next.dated) else {
            return next.tracker.at.unix_seconds().saturating_sub(self.tracker.at.unix_seconds());
        };
        let gaps = [theirs.utc - ours.utc, theirs.local - ours.local];
        gaps.into_iter().min_by_key(|gap| gap.abs()).unwrap_or(0)
    }

    /// Whether a whole message under this reference lies between this part and `other`.
    fn is_cut_off_from(&self, other: &Self) -> bool {
        self.tracker.reused_at.is_some_and(|reused| other.date() >= reused)
    }

    /// How well `next` follows this part; `None` if it is certainly from another message.
    fn fit(&self, next: &Self, disorder: i64) -> Option<Fit> {
        let gap = self.gap_to(next);
        let span = gap.unsigned_abs();
        let other_card = self.tracker.sim.subscription.differs_from(next.tracker.sim.subscription);
        // It was sent just after its original, and long before the part that it would follow.
        let is_surely_a_retry = self.from_original.is_none()
            && next.from_original.is_some_and(|distance| gap < -USUAL_GAP && distance < span);
        if other_card
            || is_surely_a_retry
            || self.is_cut_off_from(next)
            || next.is_cut_off_from(self)
        {
            return None;
        }
        let is_retry = match (self.from_original, next.from_original) {
            (None, Some(_)) => !next.is_boilerplate,
            // Many messages open with the same words, so that alone is no cause for doubt.
            (Some(distance), None) => distance <= span && !self.is_boilerplate,
            // The whole message has been sent again, or neither part is a retry.
            _ => false,
        };
        // Without dates, the order of arrival says little.
        let is_dated = self.dated.is_some() && next.dated.is_some();
        let is_too_early = gap < if is_dated { -disorder } else { -USUAL_DISORDER };
        let copies = [self, next].iter().filter(|part| part.from_original.is_some()).count();
        let cost = if is_too_early { 2 * span + DISORDER_COST } else { span }
            + if is_retry { RETRY_COST } else { 0 }
            + COPY_COST * copies as u64;
        Some(Fit { cost, is_suspect: is_retry || is_too_early, gap })
    }
}

impl Fit {
    fn is_good(self) -> bool {
        !self.is_suspect && self.gap <= USUAL_GAP
    }
}

/// The allowance for parts that are dated in the wrong order.
fn disorder(places: &Places, reference_is_reused: bool) -> i64 {
    match reference_is_reused || places.values().any(|candidates| candidates.len() > 1) {
        true => 0,
        false => USUAL_DISORDER,
    }
}

/// Makes as many whole messages of `total` parts as the candidates allow, the likeliest first.
pub(super) fn whole_messages(places: &Places, total: u8, reference_is_reused: bool) -> Vec<Choice> {
    if places.len() < total.into() {
        return Vec::new();
    }
    let disorder = disorder(places, reference_is_reused);
    let mut spare: Vec<Vec<&Candidate>> = places.values().map(|all| all.iter().collect()).collect();
    let mut messages: Vec<(Vec<&Candidate>, bool)> = Vec::new();
    while let Some((parts, fits_well)) = closest_parts(&spare, disorder) {
        for (candidates, chosen) in spare.iter_mut().zip(&parts) {
            candidates.retain(|part| part.tracker.id != chosen.tracker.id);
        }
        // It is judged again once the likelier message has been joined, and its retries are known.
        if !messages.iter().any(|(likelier, _)| has_retry_from(&parts, likelier)) {
            messages.push((parts, fits_well));
        }
    }
    let choice = |(parts, fits_well): (Vec<&Candidate>, bool)| {
        // With old parts 2 and 3 at hand, a new part 2 that follows part 1 shows that the sender is
        // still at work, so the wait for its part 3 begins anew.
        let followers = parts.iter().zip(spare.iter().skip(1)).flat_map(|(part, next)| {
            next.iter().filter(|next| part.fit(next, disorder).is_some_and(Fit::is_good))
        });
        Some(Choice {
            parts: parts.iter().map(|part| part.tracker.id).collect(),
            completed: parts.iter().chain(followers).map(|part| part.added).max()?,
            is_doubtful: !fits_well || is_interrupted(&spare, &parts),
        })
    };
    messages.into_iter().filter_map(choice).collect()
}

/// Picks a candidate for each part number, such that their dates lie closest together. Also says
/// whether each follows the one before it well.
fn closest_parts<'a>(
    places: &[Vec<&'a Candidate>],
    disorder: i64,
) -> Option<(Vec<&'a Candidate>, bool)> {
    /// The cheapest run of parts, from part 1 on, that ends in one candidate.
    struct Run<'a> {
        last: &'a Candidate,
        /// The run that this one extends, as an index into the previous part number's runs.
        extends: usize,
        cost: u64,
        fits_well: bool,
    }
    let mut runs: Vec<Vec<Run<'a>>> = Vec::new();
    for candidates in places {
        // The newest come first, and so win a tie, as they do on Android.
        let best_runs = candidates.iter().rev().filter_map(|&last| {
            let Some(earlier) = runs.last() else {
                return Some(Run { last, extends: 0, cost: 0, fits_well: true });
            };
            let extended = earlier.iter().enumerate().filter_map(|(extends, run)| {
                let fit = run.last.fit(last, disorder)?;
                let fits_well = run.fits_well && fit.is_good();
                Some(Run { last, extends, cost: run.cost.saturating_add(fit.cost), fits_well })
            });
            extended.min_by_key(|run| run.cost)
        });
        runs.push(best_runs.collect());
    }
    let best = runs.pop()?.into_iter().min_by_key(|run| run.cost)?;
    let (mut parts, mut index) = (vec![best.last], best.extends);
    for earlier in runs.iter().rev() {
        let run = earlier.get(index)?;
        parts.push(run.last);
        index = run.extends;
    }
    parts.reverse();
    Some((parts, best.fits_well))
}

/// Whether one of `parts` has the content of its counterpart in `other`, and is dated well before
/// the part that it would follow.
fn has_retry_from(parts: &[&Candidate], other: &[&Candidate]) -> bool {
    let mut pairs = parts.iter().zip(parts.iter().zip(other).skip(1));
    pairs.any(|(before, (part, counterpart))| {
        part.content == counterpart.content && before.gap_to(part) < -USUAL_GAP
    })
}

/// Whether a spare part of another message is dated among `parts`. With A1 A2, B1 and B3 at hand, A1 A2 B3
/// is in order and close together, but B1 shows that B2 may be on its way.
fn is_interrupted(spare: &[Vec<&Candidate>], parts: &[&Candidate]) -> bool {
    let (Some(first), Some(last)) = (parts.first(), parts.last()) else { return false };
    spare.iter().zip(parts).any(|(candidates, chosen)| {
        let mut rivals = candidates.iter().filter(|rival| rival.content != chosen.content);
        rivals.any(|rival| {
            rival.from_original.is_none()
                && first.date() < rival.date()
                && rival.date() < last.date()
        })
    })
}

/// The parts to hand over with `part`, which has this `number` and will wait no longer. They are in
/// order, and include `part`.
pub(super) fn best_incomplete(places: &Places, number: u8, part: &Candidate) -> Vec<ReceivedId> {
    let disorder = disorder(places, false);
    let mut chosen = BTreeMap::from([(number, part.tracker.id)]);
    let later: Vec<_> = places.iter().filter(|(n, _)| **n > number).collect();
    let earlier: Vec<_> = places.iter().rev().filter(|(n, _)| **n < number).collect();
    for (side, is_later) in [(later, true), (earlier, false)] {
        let cost = |inner: &Candidate, outer: &Candidate| {
            let fit =
                if is_later { inner.fit(outer, disorder) } else { outer.fit(inner, disorder) }?;
            (!fit.is_suspect && fit.gap <= LONGEST_GAP_IF_INCOMPLETE).then_some(fit.cost)
        };
        let (mut inner_number, mut inner) = (number, part);
        for (&outer_number, candidates) in side {
            let rivals = places.get(&inner_number).into_iter().flatten();
            let rivals = rivals.filter(|rival| rival.content != inner.content);
            let nearest = candidates.iter().filter_map(|outer| Some((cost(inner, outer)?, outer)));
            // A candidate that is nearer to another message's part is left for that message.
            let nearest = nearest.min_by_key(|(ours, _)| *ours).filter(|(ours, outer)| {
                rivals.filter_map(|rival| cost(rival, outer)).all(|theirs| theirs >= *ours)
            });
            if let Some((_, outer)) = nearest {
                chosen.insert(outer_number, outer.tracker.id);
                (inner_number, inner) = (outer_number, outer);
            }
        }
    }
    chosen.into_values().collect()
}
