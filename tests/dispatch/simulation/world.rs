//! One schedule: a spell of traffic and mishaps, then calm until everything has come to rest.
//!
//! One schedule in eight is healthy instead: its modems are slow and busy, but nothing breaks.

use std::time::Duration;

use fastrand::Rng;
use ismsd::dispatch::{
    CarrierAnswer, Event, Input, Outgoing, Output, Premium, Stored, Task, Ticket,
};
use ismsd::ids::{MessageId, PartId, Sim, Slot};
use ismsd::pdu::Number;
use ismsd::ril::{self, Request, Unsolicited};
use ismsd::time::Time;

use super::disk::Disk;
use super::judge::{Judge, Tally};
use super::machine::{Clocks, Process};
use super::network::{name, part_named, Held, Network};
use super::senders::Senders;
use super::shim::Shim;
use crate::messages::{from_app, text, SIM_1, SIM_2, START};

const STORMY_STEPS: usize = 400;
const HEALTHY_STEPS: usize = 40;
const HOUR: Duration = Duration::from_secs(3600);
const WRONG_DATE: i64 = 400 * 24 * 3600;

/// No long pause begins later than this, so that a schedule ends within the week for which repeats
/// and status reports are remembered.
const LAST_PAUSE: Duration = Duration::from_secs(3 * 24 * 3600);

pub struct World {
    rng: Rng,
    clocks: Clocks,
    daemon: Option<Process>,
    senders: Senders,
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
        let booted = Time(START.0 - 30_000_000);
        let clocks = Clocks { now: START, boot: 0, booted, date_error: date_error(&mut rng) };
        Self {
            crash_odds: [15, 60, 400][rng.usize(..3)],
            bad_hardware: rng.u8(..3) == 0,
            unkind: rng.u8(..8) > 0,
            rng,
            clocks,
            senders: Senders::new(),
            daemon: None,
            disk: Disk::default(),
            networks: [SIM_1, SIM_2].map(Network::new),
            shim: Shim::default(),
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
        let mut judge = Judge::new(tally, self.clocks.now);
        match self.unkind {
            true => self.storm(&mut judge),
            false => self.healthy_spell(&mut judge),
        }
        self.calm_down(&mut judge);
        judge.verdict()
    }

    fn storm(&mut self, judge: &mut Judge) {
        self.networks[1].latency = Duration::from_secs([0, 0, 2][self.rng.usize(..3)]);
        for _ in 0..STORMY_STEPS {
            match self.rng.u8(..100) {
                0..=2 => {
                    let message = self.any_message();
                    self.app_sends(judge, message);
                }
                3..=5 => self.someone_sends(judge),
                6..=8 => self.mishap(judge),
                9..=10 => {
                    let millis = [50, 2000, 2000, 61_000][self.rng.usize(..4)];
                    self.pass(judge, Duration::from_millis(millis));
                    self.drive(judge);
                }
                _ => _ = self.step(judge),
            }
        }
    }

    /// Time passes only when nobody has anything to do, and no timer is missed.
    fn healthy_spell(&mut self, judge: &mut Judge) {
        judge.healthy = true;
        judge.tally.healthy_schedules += 1;
        self.networks[0].latency = Duration::from_secs(self.rng.u64(5..50));
        while self.step(judge) {}
        for (pause, part) in self.senders.after_leftovers(&mut self.rng, judge) {
            self.pass(judge, pause);
            self.drive(judge);
            self.networks[0].held.push(part);
            while self.step(judge) {}
        }
        // A text to many people.
        for _ in 0..self.rng.u8(..20) {
            let message = self.new_message(SIM_1, true);
            self.app_sends(judge, message);
        }
        for _ in 0..HEALTHY_STEPS {
            match self.rng.u8(..20) {
                0 => {
                    let mut message = self.new_message(SIM_1, true);
                    message.terms.emergency = true;
                    let id = message.id;
                    self.app_sends(judge, message);
                    if self.networks[0].sending.len() < 6 {
                        judge.require_started(id, "an emergency text waited");
                    }
                }
                1 => self.disk_fails_briefly(judge),
                2 => self.set_date(judge),
                3..=9 => self.someone_sends(judge),
                _ => {}
            }
            while self.step(judge) {}
            self.pass(judge, self.next_timeout().unwrap_or(HOUR).min(HOUR / 60));
            self.drive(judge);
            while self.step(judge) {}
        }
    }

    /// The disk fails under one stored message of the fast SIM, and another is sent meanwhile.
    fn disk_fails_briefly(&mut self, judge: &mut Judge) {
        for failing in [None, Some(Stored::No)] {
            self.disk.failing = failing;
            let message = self.new_message(SIM_2, true);
            self.app_sends(judge, message);
        }
        while self.step(judge) {}
        judge.require_started(MessageId(self.messages.into()), "it waited for another's disk");
        self.disk.failing = None;
        self.pass(judge, Duration::from_secs(5));
        self.drive(judge);
    }

    /// How long until the daemon's next timer, or a modem's next answer.
    fn next_timeout(&self) -> Option<Duration> {
        let answers = self.networks.iter().flat_map(|network| &network.sending);
        let timer = self.daemon.as_ref().and_then(|daemon| daemon.timeout(&self.clocks));
        answers.map(|(at, _)| at.since(self.clocks.now)).chain(timer).min()
    }

    fn calm_down(&mut self, judge: &mut Judge) {
        (self.unkind, self.disk.failing) = (false, None);
        for _ in 0..10_000 {
            if self.step(judge) {
                continue;
            }
            let Some(timeout) = self.next_timeout() else {
                let (left, _) = self.disk.contents();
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
            self.pass(judge, timeout);
            self.drive(judge);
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
                let (saved, bookkeeping) = self.disk.open();
                self.daemon = Some(Process::start(&self.clocks, saved, bookkeeping));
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
        self.show_judge(judge, &input);
        self.tell(input);
        self.drive(judge);
        true
    }

    /// Tells the judge what the daemon is about to hear.
    fn show_judge(&mut self, judge: &mut Judge, input: &Input) {
        match input {
            Input::Platform(Event::Carrier(id, CarrierAnswer::Sent(_))) => {
                judge.heard_sent_by_carrier(*id);
            }
            Input::Radio(slot, event) => {
                let network = &mut self.networks[usize::from(slot.0)];
                let is_new_sms = matches!(event, ril::Event::Unsolicited(Unsolicited::NewSms(_)));
                match (event, &network.offered) {
                    (ril::Event::Reply { serial, .. }, _) => {
                        network
                            .succeeded
                            .remove(serial)
                            .into_iter()
                            .for_each(|p| judge.heard_sent(p));
                    }
                    (_, Some(Held::Part(name, _))) if is_new_sms => {
                        judge.inbox.offered(*name, judge.now, self.clocks.date_error > 0);
                    }
                    (_, Some(Held::Alarm(_))) if is_new_sms => network.last_alarm = Some(judge.now),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn new_message(&mut self, slot: Slot, from_default_app: bool) -> Outgoing {
        self.messages += 1;
        let id = MessageId(self.messages.into());
        let names: Vec<_> =
            (0..self.rng.u8(1..=3)).map(|index| name(PartId { message: id, index })).collect();
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        Outgoing {
            id,
            sim: Sim::standalone(slot),
            destination: Number::parse(&format!("+1555555010{}", self.rng.u8(..3))).unwrap(),
            wants_report: names.iter().map(|_| self.rng.bool()).collect(),
            ..if from_default_app { text(&names) } else { from_app(10_200, &names) }
        }
    }

    fn any_message(&mut self) -> Outgoing {
        let (slot, from_default_app) = (Slot(self.rng.u8(..2)), self.rng.u8(..4) > 0);
        let mut message = self.new_message(slot, from_default_app);
        message.terms.carrier_service = self.rng.u8(..8) == 0;
        message.terms.emergency = self.rng.u8(..16) == 0;
        if !from_default_app && self.rng.bool() {
            message.terms.premium = Premium::AskCertain;
        }
        message
    }

    fn app_sends(&mut self, judge: &mut Judge, message: Outgoing) {
        if !self.shim.attached {
            return;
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

    fn someone_sends(&mut self, judge: &mut Judge) {
        let network = &mut self.networks[self.rng.usize(..2)];
        self.senders.send(&mut self.rng, judge, network);
    }

    fn mishap(&mut self, judge: &mut Judge) {
        let slot = Slot(self.rng.u8(..2));
        let network = &mut self.networks[usize::from(slot.0)];
        let may_pause = self.clocks.now.since(START) < LAST_PAUSE;
        match self.rng.u8(..13) {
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
            8 if self.bad_hardware && may_pause => self.reboot(judge),
            9 | 10 => self.set_date(judge),
            11 if may_pause && self.rng.bool() => {
                judge.tally.suspends += 1;
                let slept = judge.now;
                let hours = [1, 25][self.rng.usize(..2)];
                self.pass(judge, HOUR * hours);
                judge.inbox.sleeps.push((slept, judge.now));
                // What woke the device may be heard before its timers are.
                if self.rng.bool() {
                    self.step(judge);
                }
            }
            12 => {
                let id = MessageId(self.messages.into());
                if self.daemon.as_mut().is_some_and(|daemon| daemon.cancel(&self.clocks, id)) {
                    judge.cancelled(id);
                }
            }
            _ => {}
        }
        self.drive(judge);
    }

    fn set_date(&mut self, judge: &mut Judge) {
        let error = date_error(&mut self.rng);
        judge.tally.date_jumps += u64::from(error != self.clocks.date_error);
        self.clocks.date_error = error;
    }

    /// Cuts the power. It comes back soon or days later, perhaps with the wrong date.
    fn reboot(&mut self, judge: &mut Judge) {
        judge.tally.reboots += 1;
        self.kill_daemon(judge);
        self.kill_phone(judge);
        self.disk.cut_power();
        let downtime = [HOUR / 360, HOUR / 360, HOUR * 48][self.rng.usize(..3)];
        self.pass(judge, downtime);
        (self.clocks.boot, self.clocks.booted) = (self.clocks.boot + 1, self.clocks.now);
        self.pass(judge, Duration::from_secs(30));
        self.set_date(judge);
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

    fn pass(&mut self, judge: &mut Judge, time: Duration) {
        self.clocks.now = self.clocks.now + time;
        judge.now = self.clocks.now;
        self.networks.iter_mut().for_each(|network| network.finish_sends(judge.now));
    }

    fn tell(&mut self, input: Input) {
        if let Some(daemon) = &mut self.daemon {
            let now = daemon.wake(&self.clocks);
            daemon.dispatcher.handle(now, input);
        }
    }

    fn drive(&mut self, judge: &mut Judge) {
        if self.try_drive(judge).is_none() {
            self.kill_daemon(judge);
        }
    }

    /// The event loop's turn. `None` if the daemon dies in it: before or after any commit or output.
    fn try_drive(&mut self, judge: &mut Judge) -> Option<()> {
        let now = self.daemon.as_mut()?.wake(&self.clocks);
        loop {
            let commit = self.daemon.as_mut()?.dispatcher.poll_commit(now);
            let mut news = self.perform(judge)?;
            if let Some(commit) = commit {
                self.survive()?;
                let bookkeeping = self.daemon.as_ref()?.dispatcher.bookkeeping().clone();
                let stored = self.disk.commit((commit, bookkeeping));
                self.disk_behind = stored != Stored::Yes;
                judge.tally.failed_commits += u64::from(self.disk_behind);
                self.survive()?;
                self.daemon.as_mut()?.dispatcher.stored(now, stored);
                news.extend(self.perform(judge)?);
            } else if news.is_empty() {
                return Some(());
            }
            news.into_iter().for_each(|input| self.tell(input));
        }
    }

    fn perform(&mut self, judge: &mut Judge) -> Option<Vec<Input>> {
        let mut news = Vec::new();
        while let Some(output) = self.daemon.as_mut()?.dispatcher.poll_output() {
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
                Output::Task(task) if self.shim.attached => {
                    if let Task::HandOver(message) = &task {
                        judge.inbox.given(message);
                    }
                    self.shim.tasks.push_back(task);
                }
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

/// The device's date is right half of the time.
fn date_error(rng: &mut Rng) -> i64 {
    [0, 0, -WRONG_DATE, WRONG_DATE][rng.usize(..4)]
}

fn take_any<T>(rng: &mut Rng, items: &mut Vec<T>) -> Option<T> {
    (!items.is_empty()).then(|| items.swap_remove(rng.usize(..items.len())))
}
