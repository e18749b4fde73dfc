//! Those who send texts to the phone.

use std::time::Duration;

use fastrand::Rng;
use ismsd::pdu::gsm::Deliver;
use ismsd::pdu::Timestamp;
use ismsd::time::Time;

use super::inbox_judge::{PartName, ALARM};
use super::judge::Judge;
use super::network::{Held, Network};
use crate::messages::{date, part, pdu, plain, FRIEND, START, STRANGER};

const MINUTE: i64 = 60;

pub struct Senders {
    texts: u16,
    /// The friend's next reference. It soon wraps.
    reference: u8,
    /// The date of the gateway's last text, in seconds from the start.
    gateway_date: i64,
}

impl Senders {
    pub fn new() -> Self {
        Self { texts: 0, reference: 252, gateway_date: -MINUTE }
    }

    /// One of them gives the network a text.
    pub fn send(&mut self, rng: &mut Rng, judge: &mut Judge, network: &mut Network) {
        let second = judge.now.since(START).as_secs() as i64;
        match rng.u8(..10) {
            0 => alarm(rng, judge, network),
            1..=4 => {
                // A gateway that never changes its reference, nor its count. Its texts are dated far
                // enough apart for the dates to tell them from one another.
                self.gateway_date = second.max(self.gateway_date + rng.i64(90..5 * MINUTE));
                let total = 2 + network.slot.0;
                let text = Text { from: STRANGER, reference: 0, total, pace: rng.i64(0..3) };
                self.compose(rng, judge, network, text, self.gateway_date);
            }
            _ => {
                self.reference = self.reference.wrapping_add(1);
                let pace = [0, 1, 1, 30, 40 * MINUTE][rng.usize(..5)];
                let (reference, total) = (self.reference.into(), rng.u8(1..=3));
                let text = Text { from: FRIEND, reference, total, pace };
                self.compose(rng, judge, network, text, second - pace * i64::from(total));
            }
        }
    }

    /// What is left of an old text, and then two texts under the same reference, a part at a time.
    /// Returns each part with the pause before it. Both new texts must be joined.
    pub fn after_leftovers(&mut self, rng: &mut Rng, judge: &mut Judge) -> Vec<(Duration, Held)> {
        let (age, pace) =
            [(60 * MINUTE, 3), (60 * MINUTE, 9), (43_200 * MINUTE, 30)][rng.usize(..3)];
        let (total, mut second) = (rng.u8(2..=6), judge.now.since(START).as_secs() as i64);
        let mut parts = Vec::new();
        for (first, pace, age) in [(rng.u8(2..=total), 0, age), (1, pace, 0), (1, pace, 0)] {
            self.texts += 1;
            judge.inbox.composed(self.texts, total, first == 1);
            for seq in first..=total {
                second += pace;
                let name = PartName(self.texts, seq);
                let deliver = part(STRANGER, second - age, (1, seq, total), &name.text());
                judge.inbox.submitted(name);
                let pause = Duration::from_secs(pace as u64);
                parts.push((pause, Held::Part(name, pdu(deliver.encode()))));
            }
        }
        parts
    }

    fn compose(&mut self, rng: &mut Rng, judge: &mut Judge, to: &mut Network, text: Text, at: i64) {
        self.texts += 1;
        let Text { from, reference, total, pace } = text;
        judge.inbox.composed(self.texts, total, from == FRIEND);
        for seq in 1..=total {
            let (name, dated) = (PartName(self.texts, seq), at + pace * i64::from(seq));
            // Now and then a part never comes, or its sender tries again and it comes twice.
            let dates = match rng.u8(..20) {
                0 => vec![],
                1 | 2 if total > 1 => vec![dated, dated + rng.i64(3..15)],
                _ => vec![dated],
            };
            judge.tally.parts_lost += u64::from(dates.is_empty());
            judge.tally.senders_retries += u64::from(dates.len() > 1);
            for dated in dates {
                let mut deliver = match total {
                    1 => plain(from, dated, &name.text()),
                    _ => part(from, dated, (reference, seq, total), &name.text()),
                };
                if from == FRIEND && rng.u8(..10) == 0 {
                    deliver.timestamp.zone = Some(4);
                }
                judge.inbox.submitted(name);
                to.held.push(Held::Part(name, pdu(deliver.encode())));
            }
        }
    }
}

struct Text {
    from: &'static str,
    reference: u16,
    total: u8,
    /// The seconds between its parts' dates.
    pace: i64,
}

/// An alarm panel sends the very same PDU each time, with an impossible date or one of years ago.
fn alarm(rng: &mut Rng, judge: &mut Judge, network: &mut Network) {
    let is_quiet = network.last_alarm.map_or(true, |at| is_long_after(judge.now, at));
    if network.holds_alarm() || !is_quiet {
        return;
    }
    let timestamps = [Timestamp { month: 15, ..date(0) }, Timestamp { year: 2014, ..date(0) }];
    let deliver = Deliver { timestamp: timestamps[rng.usize(..2)], ..plain(FRIEND, 0, ALARM) };
    judge.inbox.alarms_sent += 1;
    judge.tally.alarms += 1;
    network.held.push(Held::Alarm(pdu(deliver.encode())));
}

fn is_long_after(now: Time, earlier: Time) -> bool {
    now.since(earlier) > Duration::from_secs(6 * 60)
}
