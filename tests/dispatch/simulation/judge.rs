//! Watches the air and the apps, and holds what it sees against the promises.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use ismsd::dispatch::{Outgoing, Received, ResultCode};
use ismsd::ids::{MessageId, PartId, Slot};
use ismsd::ril::RadioError;
use ismsd::time::Time;

use super::inbox_judge::{InboxJudge, PartName};

/// What the schedules came to, so that one can see that they were not idle.
#[derive(Debug, Default)]
pub struct Tally {
    pub daemon_crashes: u64,
    pub phone_crashes: u64,
    pub reboots: u64,
    pub date_jumps: u64,
    pub suspends: u64,
    pub hang_ups: u64,
    pub failed_commits: u64,
    pub network_repeats: u64,
    pub parts_lost: u64,
    pub senders_retries: u64,
    pub alarms: u64,
    pub healthy_schedules: u64,
    cancellations: u64,
    parts_accepted: u64,
    parts_sent: u64,
    outcomes_unknown: u64,
    retries: u64,
    final_reports: u64,
    parts_acknowledged: u64,
    incomplete_messages: u64,
}

impl Tally {
    pub fn assert_everything_happened(&self) {
        let shown = format!("{self:?}");
        assert!(!shown.contains(": 0"), "{shown}");
    }
}

#[derive(Default)]
struct OutgoingPart {
    accepted: Option<Time>,
    written: bool,
    /// When the daemon heard that it had been sent.
    heard_sent: Option<Time>,
    /// When its app heard that it had waited too long.
    expired: Option<Time>,
    submits: u32,
    retries_asked: u32,
    refused_by_modem: bool,
    on_air: u32,
    results: Vec<(ResultCode, bool)>,
    final_status: Option<u16>,
    final_reports: u32,
}

pub struct Judge<'a> {
    pub tally: &'a mut Tally,
    pub now: Time,
    /// A crash while the disk was failing, or a power cut, voids promises 2 and 4 for what was
    /// then under way.
    pub memory_lost: bool,
    /// The SIMs that have been out of service.
    pub outages: BTreeSet<Slot>,
    /// How often a part may have been caught between the disk and the modem.
    pub interruptions: u32,
    /// Nothing is wrong with the modems in this schedule, so no part may fail.
    pub healthy: bool,
    pub inbox: InboxJudge,
    objections: Vec<String>,
    messages: BTreeMap<MessageId, Outgoing>,
    parts: BTreeMap<PartId, OutgoingPart>,
    without_intents: BTreeSet<MessageId>,
    cancelled: BTreeSet<MessageId>,
}

const LIFETIME: Duration = Duration::from_secs(300);
/// After a crash, the daemon may think that its SIM has been idle for this much longer.
const LAG: Duration = Duration::from_millis(100);

impl<'a> Judge<'a> {
    pub fn new(tally: &'a mut Tally, now: Time) -> Self {
        Self {
            tally,
            now,
            memory_lost: false,
            outages: BTreeSet::new(),
            interruptions: 0,
            objections: Vec::new(),
            messages: BTreeMap::new(),
            parts: BTreeMap::new(),
            without_intents: BTreeSet::new(),
            cancelled: BTreeSet::new(),
            healthy: false,
            inbox: InboxJudge::default(),
        }
    }

    pub fn object(&mut self, objection: String) {
        self.objections.push(objection);
    }

    pub fn called(&mut self, message: &Outgoing) {
        self.messages.insert(message.id, message.clone());
    }

    pub fn accepted(&mut self, id: MessageId) {
        for part in parts_of(&self.messages[&id]) {
            self.tally.parts_accepted += 1;
            self.parts.entry(part).or_default().accepted = Some(self.now);
        }
    }

    pub fn intents_lost(&mut self, id: MessageId) {
        self.without_intents.insert(id);
    }

    /// The daemon wrote this part to a modem.
    pub fn written(&mut self, slot: Slot, part: PartId) {
        if slot != self.messages[&part.message].sim.slot {
            self.object(format!("{part} moved to {slot}"));
        }
        let state = self.parts.entry(part).or_default();
        state.written = true;
        let accepted = state.accepted.unwrap_or(self.now);
        if self.longest_idle(slot, accepted, self.now, |_| true) >= LIFETIME {
            self.object(format!("promise 4: sent late: {part}"));
        }
    }

    /// The daemon was told that this part has been sent.
    pub fn heard_sent(&mut self, part: PartId) {
        self.parts.entry(part).or_default().heard_sent = Some(self.now);
    }

    pub fn heard_sent_by_carrier(&mut self, id: MessageId) {
        parts_of(&self.messages[&id]).for_each(|part| self.heard_sent(part));
    }

    pub fn cancelled(&mut self, id: MessageId) {
        self.tally.cancellations += 1;
        self.cancelled.insert(id);
    }

    /// Objects, giving `why`, unless the message's first part has been written to a modem.
    pub fn require_started(&mut self, message: MessageId, why: &str) {
        if !self.parts.get(&PartId { message, index: 0 }).is_some_and(|part| part.written) {
            self.object(format!("{why}: {message}"));
        }
    }

    /// The longest stretch between two times in which a SIM sent none of the parts that `count`.
    fn longest_idle(
        &self,
        slot: Slot,
        from: Time,
        to: Time,
        count: fn(&OutgoingPart) -> bool,
    ) -> Duration {
        let on_sim =
            self.parts.iter().filter(|(id, _)| self.messages[&id.message].sim.slot == slot);
        let sent = on_sim.filter(|(_, part)| count(part)).filter_map(|(_, part)| part.heard_sent);
        let mut times: Vec<_> =
            sent.filter(|at| (from..to).contains(at)).chain([from, to]).collect();
        times.sort();
        times.windows(2).map(|pair| pair[1].since(pair[0])).max().unwrap_or_default()
    }

    /// A modem took this part from its socket.
    pub fn submitted(&mut self, part: PartId, answer: Option<RadioError>, sent: bool) {
        let later = self.parts.range(part..).skip_while(|(other, _)| **other == part);
        if later.take_while(|(other, _)| other.message == part.message).any(|(_, p)| p.submits > 0)
        {
            self.object(format!("{part} was overtaken"));
        }
        let state = self.parts.entry(part).or_default();
        state.submits += 1;
        state.on_air += u32::from(sent);
        let unasked = state.submits > 1 + state.retries_asked;
        state.retries_asked += u32::from(answer == Some(RadioError::SMS_SEND_FAIL_RETRY));
        state.refused_by_modem |= answer.is_some() && !sent;
        self.tally.retries += u64::from(state.submits > 1);
        if unasked {
            self.object(format!("promise 3: {part} was given to the modem again, unasked"));
        }
    }

    pub fn sent_by_carrier(&mut self, message: &Outgoing) {
        parts_of(message).for_each(|part| self.submitted(part, Some(RadioError::SUCCESS), true));
    }

    pub fn result(&mut self, part: PartId, code: ResultCode, unknown: bool) {
        let message = &self.messages[&part.message];
        let state = self.parts.entry(part).or_default();
        state.results.push((code, unknown));
        self.tally.parts_sent += u64::from(code == ResultCode::OK);
        self.tally.outcomes_unknown += u64::from(unknown);
        let excused = match code {
            ResultCode::OK => true,
            ResultCode::NO_SERVICE => self.outages.contains(&message.sim.slot),
            ResultCode::SHORT_CODE_NOT_ALLOWED | ResultCode::LIMIT_EXCEEDED => {
                !message.terms.default_app
            }
            ResultCode::GENERIC_FAILURE | ResultCode::RIL_RADIO_NOT_AVAILABLE => {
                // The verdict looks at how long its SIM was idle.
                state.expired = Some(self.now).filter(|_| !unknown);
                true
            }
            ResultCode::CANCELLED => self.cancelled.contains(&part.message),
            _ => state.refused_by_modem,
        };
        if self.healthy && code != ResultCode::OK {
            self.object(format!("failed on a healthy modem: {part}: {code}"));
        } else if !excused {
            self.object(format!("promise 4: failed for no reason: {part}: {code}"));
        }
    }

    /// The shim failed a part that the daemon did not know.
    pub fn orphaned(&mut self, part: PartId) {
        let state = self.parts.entry(part).or_default();
        state.results.push((ResultCode::GENERIC_FAILURE, true));
        if state.accepted.is_some() && !self.memory_lost {
            self.object(format!("promise 4: {part} did not outlive a crash"));
        }
    }

    /// The network had a status report acknowledged.
    pub fn reported(&mut self, part: PartId, status: u8) {
        if status != 0x20 {
            self.parts.entry(part).or_default().final_status = Some(status.into());
        }
    }

    pub fn final_report(&mut self, part: PartId, status: u16) {
        self.tally.final_reports += 1;
        let state = self.parts.entry(part).or_default();
        state.final_reports += 1;
        if state.on_air == 0 || state.final_status.is_some_and(|told| told != status) {
            self.object(format!("{part} got another's report"));
        }
    }

    pub fn acknowledged(&mut self, name: PartName) {
        self.tally.parts_acknowledged += u64::from(self.inbox.acknowledged(name, self.now));
    }

    pub fn handed_over(&mut self, message: &Received) {
        let is_new = self.inbox.taken(message);
        self.tally.incomplete_messages += u64::from(is_new && !message.missing.is_empty());
    }

    /// The verdict, once the world has come to rest: every objection, a line each.
    pub fn verdict(mut self) -> Result<(), String> {
        self.objections.extend(std::mem::take(&mut self.inbox).objections(self.memory_lost));
        for (part, state) in self.parts.iter().filter(|_| !self.memory_lost) {
            let Some((from, to)) = state.accepted.zip(state.expired) else { continue };
            let surely_sent = |part: &OutgoingPart| part.results == [(ResultCode::OK, false)];
            let slot = self.messages[&part.message].sim.slot;
            if self.longest_idle(slot, from, to, surely_sent) + LAG < LIFETIME {
                self.objections.push(format!("promise 4: failed before its time: {part}"));
            }
        }
        let mut never_given = 0;
        for (part, state) in &self.parts {
            let mut object = |why: &str| self.objections.push(format!("{why}: {part}"));
            let heard = state.accepted.is_some() && !self.without_intents.contains(&part.message);
            let report_lost = state.final_reports != u32::from(state.final_status.is_some());
            match state.results[..] {
                _ if state.on_air > 1 => object("promise 3: sent twice"),
                [] if heard => object("promise 2: no result"),
                [_, _, ..] => object("promise 2: two results"),
                [(ResultCode::OK, _)] if state.on_air == 0 => {
                    object("said to be sent, and was not")
                }
                [(ResultCode::OK, _)] if heard && report_lost && !self.memory_lost => {
                    object("promise 4: its report was lost");
                }
                [(code, false)]
                    if code != ResultCode::OK && state.on_air > 0 && !self.memory_lost =>
                {
                    object("promise 3: said to have failed, and was sent");
                }
                [(_, true)] if heard && !self.messages[&part.message].terms.carrier_service => {
                    never_given += u32::from(!state.written);
                }
                _ => {}
            }
        }
        // Each emergency text may be one more part in flight.
        let emergencies = self.messages.values().filter(|message| message.terms.emergency).count();
        if never_given > self.interruptions * (1 + emergencies as u32) && !self.memory_lost {
            self.objections.push("promise 4: parts that no modem had were given up".into());
        }
        // Sorted, so that the promises come before their side effects.
        self.objections.sort_by_key(|objection| !objection.starts_with("promise"));
        self.objections.is_empty().then_some(()).ok_or_else(|| self.objections.join("\n"))
    }
}

fn parts_of(message: &Outgoing) -> impl Iterator<Item = PartId> {
    let (message, count) = (message.id, message.part_count() as u8);
    (0..count).map(move |index| PartId { message, index })
}
