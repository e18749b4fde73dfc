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

/// A part that is dated this long before the one that it would follow is hardly of its message.
const REMOTE_DISORDER: i64 = 24 * 60 * 60;

/// Nor is one that arrived this long before or after it. Android would have deleted the older one.
const REMOTE_ARRIVAL: u64 = 7 * 24 * 60 * 60;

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
    /// It fits a message that has already been joined better than the part that stood in for it.
    pub is_latecomer: bool,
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
    /// When the last of them was added.
    pub completed: Time,
    /// The worst doubt about any of them.
    pub doubt: Doubt,
}

/// How likely it is that a better part is still to come.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    #[default]
    None,
    /// Two parts are dated in the wrong order, but by no more than a service centre's clocks differ.
    Slight,
    /// A part fits badly.
    Real,
    /// A part almost certainly belongs to another message, and is taken only as a last resort.
    Grave,
}

/// How well one part follows another.
#[derive(Clone, Copy, Default)]
struct Fit {
    cost: u64,
    doubt: Doubt,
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
        if other_card || self.is_cut_off_from(next) || next.is_cut_off_from(self) {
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
        let is_suspect = is_retry || is_too_early;
        let arrivals = self.tracker.at.unix_seconds().abs_diff(next.tracker.at.unix_seconds());
        let is_remote =
            gap < -REMOTE_DISORDER || arrivals > REMOTE_ARRIVAL && span > REMOTE_ARRIVAL;
        let doubt = if is_remote || next.is_latecomer && gap < 0 {
            Doubt::Grave
        } else if is_suspect || gap > USUAL_GAP {
            Doubt::Real
        } else if is_dated && gap < 0 {
            Doubt::Slight
        } else {
            Doubt::None
        };
        Some(Fit { cost, doubt, is_suspect, gap })
    }
}

impl Fit {
    /// Whether a part that fits so is plainly to be preferred to one that fits as `other` does.
    fn outclasses(self, other: Self) -> bool {
        other.doubt >= Doubt::Real && (self.doubt < Doubt::Real || 2 * self.cost < other.cost)
    }
}

/// How well each of `later` follows each of `earlier`, indexed in that order.
///
/// A pair that fits badly is ruled out if either part has a far better partner. So once B2 has come,
/// B1 is not continued with an old A2, however well A2 leads on to A3 and A4.
fn fits_between(
    earlier: &[&Candidate],
    later: &[&Candidate],
    disorder: i64,
) -> Vec<Vec<Option<Fit>>> {
    let row = |part: &&Candidate| later.iter().map(|next| part.fit(next, disorder)).collect();
    let fits: Vec<Vec<Option<Fit>>> = earlier.iter().map(row).collect();
    let is_outclassed = |from: usize, to: usize, fit: Fit| {
        let other_ends = later.iter().zip(&fits[from]).map(|(part, fit)| (part, later[to], *fit));
        let other_starts =
            earlier.iter().zip(&fits).map(|(part, row)| (part, earlier[from], row[to]));
        other_ends.chain(other_starts).any(|(rival, ours, rival_fit)| {
            rival.content != ours.content && rival_fit.is_some_and(|other| other.outclasses(fit))
        })
    };
    let kept = |from: usize, to: usize| fits[from][to].filter(|fit| !is_outclassed(from, to, *fit));
    (0..earlier.len()).map(|from| (0..later.len()).map(|to| kept(from, to)).collect()).collect()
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
    let mut messages = Vec::new();
    while let Some((parts, doubt)) = closest_parts(&spare, disorder) {
        for (candidates, chosen) in spare.iter_mut().zip(&parts) {
            candidates.retain(|part| part.tracker.id != chosen.tracker.id);
        }
        messages.push((parts, doubt));
    }
    let choice = |(parts, doubt): (Vec<&Candidate>, Doubt)| {
        Some(Choice {
            parts: parts.iter().map(|part| part.tracker.id).collect(),
            completed: parts.iter().map(|part| part.added).max()?,
            doubt: if is_interrupted(&spare, &parts) { doubt.max(Doubt::Real) } else { doubt },
        })
    };
    messages.into_iter().filter_map(choice).collect()
}

/// Picks a candidate for each part number, such that their dates lie closest together.
fn closest_parts<'a>(
    places: &[Vec<&'a Candidate>],
    disorder: i64,
) -> Option<(Vec<&'a Candidate>, Doubt)> {
    /// The cheapest run of parts, from part 1 on, that ends in one candidate.
    #[derive(Default)]
    struct Run {
        /// That candidate, as an index into its part number's.
        last: usize,
        /// The run that this one extends, as an index into the previous part number's runs.
        extends: usize,
        cost: u64,
        doubt: Doubt,
    }
    // The newest come first, and so win a tie, as they do on Android.
    let firsts = (0..places.first()?.len()).rev().map(|last| Run { last, ..Run::default() });
    let mut runs: Vec<Vec<Run>> = vec![firsts.collect()];
    for (earlier, later) in places.iter().zip(places.iter().skip(1)) {
        let (fits, so_far) = (fits_between(earlier, later, disorder), runs.last()?);
        let best_runs = (0..later.len()).rev().filter_map(|last| {
            let extended = so_far.iter().enumerate().filter_map(|(extends, run)| {
                let fit = fits[run.last][last]?;
                let (cost, doubt) = (run.cost.saturating_add(fit.cost), run.doubt.max(fit.doubt));
                Some(Run { last, extends, cost, doubt })
            });
            extended.min_by_key(|run| run.cost)
        });
        runs.push(best_runs.collect());
    }
    let (mut index, best) = runs.last()?.iter().enumerate().min_by_key(|(_, run)| run.cost)?;
    let mut parts = Vec::new();
    for (runs, candidates) in runs.iter().zip(places).rev() {
        let run = runs.get(index)?;
        parts.push(*candidates.get(run.last)?);
        index = run.extends;
    }
    parts.reverse();
    Some((parts, best.doubt))
}

/// Whether a spare part of another message is dated among `parts`. With A1, A2, B1 and B3 at hand,
/// A1 A2 B3 is in order and close together, but B1 shows that B2 may be on its way.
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
