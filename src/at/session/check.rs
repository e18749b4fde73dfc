//! The jobs that watch a modem: its settings, its SIM, its registration and its signal.

use std::time::Duration;

use super::setup::{name, says_radio_is_off, sim_state};
use super::{Session, SessionState};
use crate::at::command::AtCommand;
use crate::at::response::{from_ucs2, Answer, Fields};
use crate::at::status::SimState;
use crate::ril::{RadioTechnology, Registration, Unsolicited};
use crate::time::Time;

/// How often a modem is checked while its routing may yet improve.
const STARTING_INTERVAL: Duration = Duration::from_secs(2);
/// How often it is checked while it has no service, or may not tell us of messages.
const POLLING_INTERVAL: Duration = Duration::from_secs(5);

const MAX_INTERRUPTIONS: u8 = 2;

/// A modem can send SMS if it is registered in any of these. One made for LTE alone, or for NR,
/// may refuse the first.
const REGISTRATIONS: &[&str] = &["+CREG?", "+CEREG?", "+CGREG?", "+C5GREG?"];

/// What the modem has said of its network, and when to ask again.
pub(super) struct ServiceState {
    pub technology: RadioTechnology,
    pub is_denied: bool,
    /// Whether the modem has indicated a change since we asked.
    pub has_changed: bool,
    pub check_at: Option<Time>,
    pub in_service: bool,
    /// How often in a row such an indication has come while we were asking.
    interruptions: u8,
    /// Whether someone is waiting for the signal and the operator.
    details_wanted: bool,
}

impl Default for ServiceState {
    fn default() -> Self {
        Self {
            technology: RadioTechnology::GSM,
            is_denied: false,
            has_changed: false,
            check_at: None,
            in_service: false,
            interruptions: 0,
            details_wanted: false,
        }
    }
}

impl ServiceState {
    pub fn registration(&self) -> Registration {
        Registration::new(self.in_service, self.technology).with_waiting_sends()
    }
}

impl Session {
    /// Reads the signal and the operator afresh, which is never done unasked.
    pub fn refresh_status(&mut self, now: Time) {
        self.now = now;
        self.network.details_wanted = self.state == SessionState::Ready;
        self.settle();
    }

    /// Whether [`Session::refresh_status`] has yet to finish.
    pub fn is_refreshing_status(&self) -> bool {
        self.network.details_wanted
    }

    pub(super) fn check_within(&mut self, delay: Duration) {
        let due = self.now + delay;
        self.network.check_at = Some(self.network.check_at.map_or(due, |at| at.min(due)));
    }

    pub(super) fn plan_next_check(&mut self) {
        self.check_within(self.config.check_interval);
        if self.routes.may_improve() {
            self.check_within(STARTING_INTERVAL);
        } else if !self.network.in_service || !self.routes.is_reliable(self.now) {
            self.check_within(POLLING_INTERVAL);
        }
    }

    pub(super) fn start_checking(&mut self) -> bool {
        if self.network.check_at.is_some_and(|due| due <= self.now) {
            self.network.check_at = None;
            self.verify_settings(Self::check_sim);
        } else if self.network.has_changed {
            self.ask_registration(Self::plan_next_check);
        } else if self.network.details_wanted {
            self.ask_details(|s| s.network.details_wanted = false);
        } else {
            return false;
        }
        true
    }

    /// Runs `then`, unless the modem has lost its settings. It loses them when it resets, which it
    /// may do without a word, and it switches routing off when an acknowledgement is late.
    pub(super) fn verify_settings(&mut self, then: impl FnOnce(&mut Self) + Send + 'static) {
        self.ask(AtCommand::Fixed("+CMGF?"), |s, answer| {
            if answer.fields().number(0) == Some(1) {
                return s.restart("it has gone back to text mode");
            }
            let Some(expected) = s.routes.reported.clone() else { return then(s) };
            s.ask(AtCommand::Fixed("+CNMI?"), move |s, answer| match answer.text() {
                text if text.is_empty() || text == expected => then(s),
                _ => s.restart("it has lost its settings"),
            });
        });
    }

    fn check_sim(&mut self) {
        self.ask(AtCommand::Fixed("+CPIN?"), |s, answer| match sim_state(&answer) {
            SimState::Ready | SimState::Unknown | SimState::NotReady => {
                s.ask_registration(Self::check_power);
            }
            _ => s.restart("its SIM is no longer ready"),
        });
    }

    fn check_power(&mut self) {
        if self.network.in_service && !self.setup.radio_is_off {
            return self.end_check();
        }
        self.ask(AtCommand::Fixed("+CFUN?"), |s, answer| {
            match answer.is_ok() && says_radio_is_off(&answer) != s.setup.radio_is_off {
                true => s.restart("its radio has been switched on or off"),
                false => s.end_check(),
            }
        });
    }

    fn end_check(&mut self) {
        self.routes.is_due |= self.routes.may_improve();
        self.plan_next_check();
        self.sweep();
    }

    pub(super) fn ask_registration(&mut self, then: fn(&mut Self)) {
        self.network.has_changed = false;
        self.ask_registrations(REGISTRATIONS, Vec::new(), then);
    }

    /// `states` holds the answers so far (TS 27.007 7.2).
    fn ask_registrations(
        &mut self,
        queries: &'static [&'static str],
        mut states: Vec<u16>,
        then: fn(&mut Self),
    ) {
        // At home or roaming, for everything, for SMS only, or with CSFB not preferred.
        let is_registered = states.iter().any(|state| matches!(state, 1 | 5 | 6 | 7 | 9 | 10));
        if let (false, Some((query, others))) = (is_registered, queries.split_first()) {
            return self.ask(AtCommand::Fixed(query), move |s, answer| {
                // A second line is an indication, which may be newer than the answer.
                s.network.has_changed |= answer.lines.len() > 1;
                states.extend(registration_state(&answer));
                s.ask_registrations(others, states, then);
            });
        }
        // Some modems indicate whenever they are asked, which must not keep us asking.
        let network = &mut self.network;
        network.has_changed &= network.interruptions < MAX_INTERRUPTIONS;
        network.interruptions = if network.has_changed { network.interruptions + 1 } else { 0 };
        // If the modem will not say, sending is tried.
        let in_service = is_registered || states.is_empty();
        self.network.is_denied = !in_service && states.contains(&3);
        let was_in_service = std::mem::replace(&mut self.network.in_service, in_service);
        if self.state == SessionState::Ready && in_service != was_in_service {
            self.tell_daemon(Unsolicited::VoiceNetworkStateChanged);
        }
        then(self);
    }

    /// Asks for the signal, the operator and the service centre.
    pub(super) fn ask_details(&mut self, then: fn(&mut Self)) {
        self.ask(AtCommand::Fixed("+CSQ"), move |s, answer| {
            // TS 27.007 8.5: 0 is -113 dBm or less, a step is 2 dB, and 99 is unknown.
            let rssi = answer.fields().number(0).filter(|rssi| *rssi <= 31);
            s.status.signal_dbm = rssi.map(|rssi| 2 * rssi as i16 - 113);
            s.ask(AtCommand::Fixed("+COPS?"), move |s, answer| {
                s.take_operator(&answer.fields());
                s.ask_smsc(move |s, _| then(s));
            });
        });
    }

    /// Reads the answer to `+COPS?`, whose technologies are not numbered as rild's (TS 27.007 7.3).
    fn take_operator(&mut self, fields: &Fields) {
        let operator = fields.text(2);
        self.status.operator = name(from_ucs2(operator).as_deref().unwrap_or(operator));
        (self.status.technology, self.network.technology) = match fields.number(3) {
            Some(0 | 1 | 3 | 8) => (Some("GSM"), RadioTechnology::GSM),
            Some(2 | 4..=6) => (Some("UMTS"), RadioTechnology::UMTS),
            Some(7 | 9 | 10) => (Some("LTE"), RadioTechnology::LTE),
            Some(11..=13) => (Some("NR"), RadioTechnology::NR),
            _ => (None, RadioTechnology::GSM),
        };
    }
}

/// The answer is `n,stat[,area...]`, and an indication of the same name is `stat[,area...]`.
fn registration_state(answer: &Answer) -> Option<u16> {
    let lines = answer.lines.iter().map(|line| Fields::of(&line.text));
    let mut answers = lines.filter(|fields| fields.raw(1).len() <= 2);
    answers.find_map(|fields| fields.number(1)).or_else(|| answer.fields().number(0))
}
