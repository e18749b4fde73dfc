//! The real daemon with its date set, its sleep faked, and its machine rebooted.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::Command;
use std::time::SystemTime;

use ismsd::pdu::gsm::{Address, Deliver, Status, StatusReport, UserData};
use ismsd::pdu::{hex, Concat, Header, Timestamp, Width};
use ismsd::service::client::Client;
use nix::sys::signal::Signal;
use serde_json::Value;

use crate::support::{eventually, run, Phone, Process, Running, FRIEND};

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

/// A phone whose daemon has `fake_clocks.c` preloaded.
struct Faked {
    phone: Phone,
    file: File,
    /// The seconds added to the date and to the uptime, and whether `poll` oversleeps.
    shifts: [i64; 3],
}

impl Faked {
    fn new(date: i64, options: &[&str]) -> Self {
        let phone = Phone::stopped(1, options);
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reliability/fake_clocks.c");
        let mut cc = Command::new("cc");
        cc.args(["-shared", "-fPIC", "-Wall", "-Werror", source, "-ldl", "-o"]);
        run(cc.arg(phone.path("clocks.so"))).ok();
        let file = File::create(phone.path("clocks")).unwrap();
        let mut faked = Self { phone, file, shifts: [0; 3] };
        faked.shift(date, 0);
        faked
    }

    fn shift(&mut self, date: i64, uptime: i64) {
        self.shifts[0] += date;
        self.shifts[1] += uptime;
        self.file.write_all_at(&self.shifts.map(i64::to_ne_bytes).concat(), 0).unwrap();
    }

    fn set_date(&mut self, by: i64) {
        self.shift(by, 0);
    }

    fn sleep(&mut self, seconds: i64) {
        self.shift(seconds, seconds);
    }

    /// Starts the uptime again from ten seconds.
    fn reboot(&mut self, date_moves_by: i64) {
        let uptime = nix::time::clock_gettime(nix::time::ClockId::CLOCK_BOOTTIME).unwrap();
        self.shift(date_moves_by, 10 - uptime.tv_sec() - self.shifts[1]);
    }

    fn start(&mut self) {
        let phone = &mut self.phone;
        let mut ismsd = phone.ismsd();
        ismsd.env("LD_PRELOAD", phone.path("clocks.so")).env("FAKE_CLOCKS", phone.path("clocks"));
        let log = File::options().create(true).append(true).open(phone.path("log")).unwrap();
        phone.daemon = Some(Process(ismsd.stderr(log).spawn().unwrap()));
        let status = || Client::connect(&phone.endpoint()).and_then(|client| client.status());
        eventually("the daemon answers", || status().ok());
    }

    fn start_with_modem(&mut self) {
        self.phone.add_modem();
        self.start();
        self.phone.await_status("the modem connects", |status| sim(status)["connected"] == true);
    }

    fn receive(&self, deliver: &Deliver) {
        self.phone.tell_modem(&format!("pdu 00{}", hex::encode(&deliver.encode())));
        self.phone.settle();
    }

    fn inbox(&self) -> Vec<String> {
        self.phone.client().inbox().unwrap().into_iter().filter_map(|m| m.text).collect()
    }

    /// Leaves an awaited report, half a message, a fingerprint and a queued text, and no modem.
    fn fill(&mut self, date: Timestamp) {
        self.start_with_modem();
        self.phone.tell_modem("reports none");
        let _sender = Running::start(self.phone.smsctl(&["send", "--report", FRIEND, "sent"]));
        self.phone.await_status("a report is awaited", |status| status["awaited_reports"] == 1);
        self.receive(&text(date, None, "once"));
        self.receive(&text(date, Some(1), "two "));
        self.phone.modems.clear();
        self.phone.await_status("the modem goes", |status| sim(status)["connected"] == false);
        let _sender = Running::start(self.phone.smsctl(&["send", FRIEND, "queued"]));
        self.phone.await_status("a text is queued", |status| sim(status)["unsent_parts"] == 1);
        // A status may be answered before the text's commit; the next one cannot be.
        self.phone.client().status().unwrap();
    }

    /// Starts another daemon on what `fill` left. Gives the texts that it sends.
    fn carry_on(&mut self, date: Timestamp) -> Vec<String> {
        self.start_with_modem();
        self.receive(&text(date, None, "once"));
        self.receive(&text(date, Some(2), "halves"));
        assert_eq!(self.inbox(), ["once", "two halves"]);
        let status = self.phone.await_status("the queue empties", |s| sim(s)["unsent_parts"] == 0);
        assert_eq!(status["awaited_reports"], 1);
        self.phone.submitted_texts()
    }
}

fn sim(status: &Value) -> &Value {
    &status["sims"][0]
}

fn unix_now() -> i64 {
    SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap().as_secs() as i64
}

fn today() -> Timestamp {
    Timestamp::from_unix(unix_now(), 0)
}

/// A whole text, or one part of two.
fn text(date: Timestamp, part: Option<u8>, words: &str) -> Deliver {
    let concat = part.map(|seq| Concat { reference: 7, width: Width::Eight, total: 2, seq });
    let data = UserData::text(&Header { concat, ..Header::default() }, &words.into()).unwrap();
    Deliver::new(Address::parse(FRIEND).unwrap(), date, data)
}

#[test]
fn a_date_that_is_corrected_either_way_loses_nothing_across_a_kill() {
    for error in [-400 * DAY, 400 * DAY] {
        let (mut faked, date) = (Faked::new(error, &[]), today());
        faked.fill(date);
        faked.set_date(-error);
        faked.phone.stop_daemon(Signal::SIGKILL);
        assert_eq!(faked.carry_on(date), ["queued"]);
    }
}

#[test]
fn a_reboot_forgets_nothing_and_sends_a_text_only_if_the_date_shows_it_young() {
    for (downtime, sent) in [(60, 1), (3 * DAY, 0), (400 * DAY, 0), (-400 * DAY, 0)] {
        let (mut faked, date) = (Faked::new(0, &[]), today());
        faked.sleep(HOUR);
        faked.fill(date);
        faked.phone.stop_daemon(Signal::SIGKILL);
        faked.reboot(downtime);
        assert_eq!(faked.carry_on(date).len(), sent, "{downtime}");
    }
}

#[test]
fn an_undated_text_is_new_again_a_day_later_though_the_date_went_back() {
    let mut faked = Faked::new(0, &[]);
    let alarm = text(Timestamp { month: 15, ..today() }, None, "alarm");
    faked.start_with_modem();
    faked.receive(&alarm);
    faked.set_date(-400 * DAY);
    faked.phone.stop_daemon(Signal::SIGKILL);
    faked.start();
    faked.receive(&alarm);
    assert_eq!(faked.inbox(), ["alarm"]);
    faked.sleep(DAY);
    faked.receive(&alarm);
    assert_eq!(faked.inbox(), ["alarm", "alarm"]);
}

#[test]
fn the_part_that_wakes_the_phone_after_25_hours_is_joined() {
    let (mut faked, date) = (Faked::new(0, &[]), today());
    faked.start_with_modem();
    faked.receive(&text(date, Some(1), "two "));
    faked.sleep(25 * HOUR);
    faked.receive(&text(date, Some(2), "halves"));
    assert_eq!(faked.inbox(), ["two halves"]);
}

#[test]
fn a_deadline_is_met_though_the_timeout_of_poll_stands_still() {
    let mut faked = Faked::new(0, &["--unsent-lifetime", "3"]);
    faked.shifts[2] = 1;
    faked.sleep(0);
    // With a modem that is connected and silent, nothing else wakes the loop.
    faked.start_with_modem();
    faked.phone.tell_modem("stall");
    let _first = Running::start(faked.phone.smsctl(&["send", FRIEND, "unanswered"]));
    eventually("the modem has it", || faked.phone.submissions(1).pop());
    let second = Running::start(faked.phone.smsctl(&["send", "--json", FRIEND, "behind it"]));
    assert_eq!(second.finish().json()[0]["result"], 1);
    assert!(!faked.phone.log().contains("outcome unknown"), "it waited for the modem's timeout");
}

#[test]
fn events_in_the_status_take_the_corrected_date() {
    let mut faked = Faked::new(-400 * DAY, &[]);
    let earliest = Timestamp::from_unix(unix_now() - 2, 0).to_string();
    faked.start_with_modem();
    faked.set_date(400 * DAY);
    let status = faked.phone.client().status().unwrap();
    let (event, latest) = (status["recent"][0].as_str().unwrap(), unix_now() + 2);
    assert!(*earliest < *event && *event < *Timestamp::from_unix(latest, 0).to_string(), "{event}");
}

/// When `tests/data/killed-0.1.0` was killed.
const KILLED: i64 = 1_797_819_630;

#[test]
fn the_state_of_a_killed_release_0_1_0_carries_on_whole() {
    for (downtime, sent) in [(20, &["queued"][..]), (30 * DAY, &[])] {
        let mut faked = Faked::new(0, &[]);
        let state = faked.phone.path("state");
        fs::create_dir(&state).unwrap();
        let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/killed-0.1.0");
        for file in fs::read_dir(fixture).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), state.join(file.file_name())).unwrap();
        }
        faked.set_date(KILLED + downtime - unix_now());
        faked.start_with_modem();

        let phone = &faked.phone;
        let report = StatusReport::new(1, Address::parse(FRIEND).unwrap(), today(), Status(0));
        for pdu in [
            "00440B915155550571F700006221025100000013050003070201CC69F99C0E4287D9661608",
            "00440B915155550571F700006221025100000012050003070202E6E5F1DB4D06A1C36C33",
            &format!("00{}", hex::encode(&report.encode())),
        ] {
            phone.tell_modem(&format!("pdu {pdu}"));
        }
        phone.settle();
        let status = phone.await_status("the queue empties", |s| sim(s)["unsent_parts"] == 0);
        assert_eq!(phone.submitted_texts(), sent);
        assert_eq!(faked.inbox(), ["first half, second half"]);
        let counters = &status["counters"];
        assert_eq!((&counters["reports"], &counters["repeats_dropped"]), (&1.into(), &1.into()));
        assert!(!phone.log().contains("damaged"), "{}", phone.log());
    }
}
