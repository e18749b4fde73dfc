//! One schedule: a spell of traffic and mishaps, then calm until everything has come to rest.

use std::time::Duration;

use fastrand::Rng;
use ismsd::dispatch::{
    Dispatcher, Event, Input, Limits, Outgoing, Output, Premium, Stored, Ticket,
};
use ismsd::ids::{MessageId, PartId, Sim, Slot};
use ismsd::ril::{self, Request, Unsolicited};
use ismsd::time::Time;

use super::disk::Disk;
use super::judge::{Judge, Piece, Tally};
use super::network::{name, part_named, Held, Network};
use super::shim::Shim;
use crate::messages::{from_app, part, pdu, plain, text, FRIEND, SIM_1, SIM_2, START};

const STORMY_STEPS: usize = 400;

pub struct World {
    rng: Rng,
    now: Time,
    daemon: Option<Dispatcher>,
    disk: Disk,
    networks: [Network; 2],
    shim: Shim,
    /// Whether things may go wrong.
    unkind: bool,
    /// The daemon dies at one in so many of its steps.
    crash_odds: u32,
    /// Whether this schedule has a failing disk and power cuts as well.
    bad_hardware: bool,
    /// Whether the daemon knows something that the disk could not be told.
    disk_behind: bool,
    messages: u16,
}

impl World {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self {
            crash_odds: [15, 60, 400][rng.usize(..3)],
            bad_hardware: rng.u8(..3) == 0,
            rng,
            now: START,
            daemon: None,
            disk: Disk::default(),
            networks: Default::default(),
            shim: Shim::default(),
            unkind: true,
            disk_behind: false,
            messages: 0,
        }
    }

    pub fn on_sqlite(mut self) -> Self {
        self.disk.use_sqlite();
        self
    }

    pub fn with_lagging_disk(mut self) -> Self {
        self.disk.lagging = Some(None);
        self
    }

    pub fn run(mut self, tally: &mut Tally) -> Result<(), String> {
        let mut judge = Judge::new(tally, self.now);
        for _ in 0..STORMY_STEPS {
            match self.rng.u8(..100) {
                0..=2 => self.app_sends(&mut judge),
                3..=5 => self.friend_sends(),
                6..=7 => self.mishap(&mut judge),
                8..=9 => {
                    let millis = [50, 2000, 2000, 61_000][self.rng.usize(..4)];
                    self.sleep_until(&mut judge, self.now + Duration::from_millis(millis));
                }
                _ => _ = self.step(&mut judge),
            }
        }
        self.calm_down(&mut judge);
        judge.verdict()
    }

    fn calm_down(&mut self, judge: &mut Judge) {
        (self.unkind, self.disk.failing) = (false, None);
        for _ in 0..10_000 {
            if self.step(judge) {
                continue;
            }
            let Some(due) = self.daemon.as_ref().and_then(Dispatcher::poll_timeout) else {
                let left = self.disk.contents();
                let rows = left.messages.len() + left.trackers.len() + left.waits.len();
                if rows + left.reports.len() + left.arrivals.len() > 0 {
                    judge.object(format!("left in the store: {left:?}"));
                }
                if self.shim.wake_lock || !self.shim.holds_nothing() {
                    judge.object("the platform still holds a wake lock or an intent".into());
                }
                if self.networks.iter().any(|network| !network.held.is_empty()) {
                    judge.object("the network was never told that there is room".into());
                }
                return;
            };
            self.sleep_until(judge, due);
        }
        judge.object("it never came to rest".into());
    }

    /// Lets one of those who can, chosen at random, take a step. Says whether anyone could.
    fn step(&mut self, judge: &mut Judge) -> bool {
        let mut actors: [u8; 13] = std::array::from_fn(|actor| actor as u8);
        self.rng.shuffle(&mut actors);
        actors.into_iter().any(|actor| self.act(judge, actor))
    }

    fn act(&mut self, judge: &mut Judge, actor: u8) -> bool {
        let slot = Slot(actor % 2);
        let network = &mut self.networks[usize::from(slot.0)];
        let input = match actor {
            0 | 1 => return network.serve(&mut self.rng, judge, self.unkind),
            2 | 3 => return network.offer(&mut self.rng),
            4 | 5 => network.indications.pop_front().map(|event| Input::Radio(slot, event)),
            6 | 7 => {
                take_any(&mut self.rng, &mut network.replies).map(|event| Input::Radio(slot, event))
            }
            8 | 9 if self.daemon.is_some() && self.shim.attached && !network.connected => {
                network.connect();
                return true;
            }
            10 => return self.shim.work(&mut self.rng, judge, self.unkind),
            11 => take_any(&mut self.rng, &mut self.shim.events).map(Input::Platform),
            12 if self.daemon.is_none() => {
                self.daemon = Some(Dispatcher::new(self.now, Limits::default(), self.disk.open()));
                Some(Input::LowOnSpace(false))
            }
            12 if !self.shim.attached => {
                self.shim.attach();
                for slot in [SIM_1, SIM_2] {
                    self.tell(Input::Platform(Event::Subscription(Sim::standalone(slot))));
                }
                Some(Input::Platform(Event::Attached))
            }
            _ => None,
        };
        let Some(input) = input else { return false };
        self.tell(input);
        self.drive(judge);
        true
    }

    fn app_sends(&mut self, judge: &mut Judge) {
        if !self.shim.attached {
            return;
        }
        self.messages += 1;
        let id = MessageId(self.messages.into());
        let names: Vec<_> =
            (0..self.rng.u8(1..=3)).map(|index| name(PartId { message: id, index })).collect();
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let mut message = Outgoing {
            id,
            sim: Sim::standalone(Slot(self.rng.u8(..2))),
            wants_report: names.iter().map(|_| self.rng.bool()).collect(),
            ..if self.rng.u8(..4) == 0 { from_app(10_200, &names) } else { text(&names) }
        };
        message.terms.carrier_service = self.rng.u8(..8) == 0;
        if !message.terms.default_app && self.rng.bool() {
            message.terms.premium = Premium::AskCertain;
        }
        judge.called(&message);
        self.shim.hold(&message);
        self.tell(Input::Send(Ticket(self.messages.into()), Box::new(message)));
        // Sometimes it shares a commit with whatever comes next.
        if self.rng.bool() {
            self.step(judge);
        }
        self.drive(judge);
    }

    fn friend_sends(&mut self) {
        self.messages += 1;
        let (number, total) = (self.messages, self.rng.u8(1..=3));
        let network = &mut self.networks[self.rng.usize(..2)];
        // Now and then a part never comes.
        for seq in (1..=total).filter(|_| self.rng.u8(..20) > 0) {
            let (piece, second) = (Piece(number, seq), self.now.since(START).as_secs() as i64);
            let deliver = match total {
                1 => plain(FRIEND, second, &piece.text()),
                _ => part(FRIEND, second, (number, seq, total), &piece.text()),
            };
            network.held.push(Held::Part(piece, pdu(deliver.encode())));
        }
    }

    fn mishap(&mut self, judge: &mut Judge) {
        let slot = Slot(self.rng.u8(..2));
        let network = &mut self.networks[usize::from(slot.0)];
        match self.rng.u8(..9) {
            0 => self.kill_daemon(judge),
            1 | 2 => self.kill_phone(judge),
            3 => {
                judge.tally.hang_ups += 1;
                self.hang_up(judge, slot);
            }
            4 => {
                network.out_of_service ^= true;
                network.indicate(Unsolicited::VoiceNetworkStateChanged);
                judge.outages.insert(slot);
            }
            5 => {
                network.ims ^= true;
                network.indicate(Unsolicited::ImsNetworkStateChanged);
            }
            6 | 7 if self.bad_hardware => {
                self.disk.failing =
                    [None, None, Some(Stored::No), Some(Stored::InDoubt)][self.rng.usize(..4)];
            }
            8 if self.bad_hardware => {
                judge.tally.power_cuts += 1;
                self.kill_daemon(judge);
                self.kill_phone(judge);
                self.disk.cut_power();
            }
            _ => {}
        }
        self.drive(judge);
    }

    fn kill_daemon(&mut self, judge: &mut Judge) {
        if self.daemon.take().is_some() {
            judge.tally.daemon_crashes += 1;
            judge.memory_lost |= std::mem::take(&mut self.disk_behind);
            self.shim.daemon_died(judge);
            self.hang_up(judge, SIM_1);
            self.hang_up(judge, SIM_2);
        }
    }

    fn kill_phone(&mut self, judge: &mut Judge) {
        judge.tally.phone_crashes += 1;
        self.shim.phone_died(judge);
        self.tell(Input::Platform(Event::Detached));
        self.hang_up(judge, SIM_1);
        self.hang_up(judge, SIM_2);
    }

    fn hang_up(&mut self, judge: &mut Judge, slot: Slot) {
        let network = &mut self.networks[usize::from(slot.0)];
        let greeting_unread =
            matches!(network.indications.front(), Some(ril::Event::Connected { .. }));
        let greeted = network.connected && !greeting_unread;
        judge.interruptions += u32::from(greeted);
        network.hang_up(&mut self.rng, judge);
        if greeted {
            self.tell(Input::Radio(slot, ril::Event::Disconnected));
        }
    }

    fn sleep_until(&mut self, judge: &mut Judge, time: Time) {
        self.now = self.now.max(time);
        judge.now = self.now;
        self.drive(judge);
    }

    fn tell(&mut self, input: Input) {
        if let Some(daemon) = &mut self.daemon {
            daemon.handle(self.now, input);
        }
    }

    fn drive(&mut self, judge: &mut Judge) {
        if self.try_drive(judge).is_none() {
            self.kill_daemon(judge);
        }
    }

    /// The event loop's turn. `None` if the daemon dies in it: before or after any commit or output.
    fn try_drive(&mut self, judge: &mut Judge) -> Option<()> {
        loop {
            let commit = self.daemon.as_mut()?.poll_commit(self.now);
            let mut news = self.perform(judge)?;
            if let Some(commit) = commit {
                self.survive()?;
                let stored = self.disk.commit(commit);
                self.disk_behind = stored != Stored::Yes;
                judge.tally.failed_commits += u64::from(self.disk_behind);
                self.survive()?;
                self.daemon.as_mut()?.stored(self.now, stored);
                news.extend(self.perform(judge)?);
            } else if news.is_empty() {
                return Some(());
            }
            news.into_iter().for_each(|input| self.tell(input));
        }
    }

    fn perform(&mut self, judge: &mut Judge) -> Option<Vec<Input>> {
        let mut news = Vec::new();
        while let Some(output) = self.daemon.as_mut()?.poll_output() {
            self.survive()?;
            match output {
                Output::Radio(slot, serial, request) => {
                    let network = &mut self.networks[usize::from(slot.0)];
                    if matches!(request, Request::SendSms { .. } | Request::ImsSendSms { .. }) {
                        judge.written(slot, part_named(&request));
                    }
                    match network.connected {
                        true => network.requests.push_back((serial, request)),
                        false => news.push(Input::NotWritten(slot, serial)),
                    }
                }
                Output::Task(task) if self.shim.attached => self.shim.tasks.push_back(task),
                Output::Accepted(ticket, result) => {
                    result.unwrap();
                    judge.accepted(MessageId(ticket.0 as i64));
                }
                _ => {}
            }
        }
        Some(news)
    }

    fn survive(&mut self) -> Option<()> {
        (!self.unkind || self.rng.u32(..self.crash_odds) > 0).then_some(())
    }
}

fn take_any<T>(rng: &mut Rng, items: &mut Vec<T>) -> Option<T> {
    (!items.is_empty()).then(|| items.swap_remove(rng.usize(..items.len())))
}
