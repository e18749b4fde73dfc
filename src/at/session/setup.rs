//! The set-up job: from a modem in any state to one that is ready for SMS.
//!
//! The functions stand in the order in which they run. Only the SIM and PDU mode are essential;
//! a modem may refuse everything else.

use std::time::Duration;

use super::{Output, Session, SessionState};
use crate::at::command::{AtCommand, Pin};
use crate::at::response::{Answer, AtError};
use crate::at::status::{Problem, SimState};
use crate::ril::{server, RadioState};
use crate::time::Time;

/// The RIL version that we claim: the last without wake-lock acknowledgements.
const RIL_VERSION: i32 = 12;

/// How soon a modem that is only starting up is tried again, and how often before we complain.
const STARTING_PAUSE: Duration = Duration::from_millis(500);
const PATIENT_SETUPS: u32 = 30;
/// How soon a modem is tried again when the user has something to put right.
const PROBLEM_PAUSE: Duration = Duration::from_secs(2);

/// The longest name that we keep of a modem or a network.
const MAX_NAME: usize = 64;

/// What the set-up has found out about the SIM and the radio's power.
#[derive(Default)]
pub(super) struct SetupState {
    /// How often in a row the set-up has found the modem still starting.
    pub failed_setups: u32,
    pub radio_is_off: bool,
    pub lacks_smsc: bool,
    /// Whether `+CSCA` comes in UCS-2, and so must be given in it.
    pub smsc_in_ucs2: bool,
    pub has_changed: bool,
    imsi: Option<String>,
    /// The modem has said OK to the PIN, and has been neither ready nor reset since.
    pub pin_was_accepted: bool,
    /// The modem has not rejected the PIN, but has yet to say that the SIM is ready.
    pin_is_pending: bool,
}

impl Session {
    pub(super) fn set_up(&mut self) {
        (self.state, self.echo_is_off) = (SessionState::SettingUp, false);
        if self.status.problem == Some(Problem::Silent) {
            self.status.problem = None;
        }
        self.try_each(&["E0", "+CMEE=1"], Self::identify);
    }

    fn identify(&mut self) {
        self.ask(AtCommand::Fixed("+CGMI"), |s, answer| {
            s.echo_is_off = !answer.echoed && answer.result != Err(AtError::Timeout);
            s.status.manufacturer = first_name(&answer);
            s.ask(AtCommand::Fixed("+CGMM"), |s, answer| {
                s.status.model = first_name(&answer);
                s.try_each(s.vendor_commands(), Self::ask_power);
            });
        });
    }

    /// What one manufacturer's modems need besides the standard's commands.
    fn vendor_commands(&self) -> &'static [&'static str] {
        if self.is_made_by("huawei") {
            // Stops its signal and traffic reports, each of which would wake us.
            &["^CURC=0"]
        } else if self.is_made_by("quectel") {
            // Its indications go to one port only, which may not be ours.
            &["+QURCCFG=\"urcport\",\"all\""]
        } else {
            &[]
        }
    }

    pub(super) fn is_made_by(&self, manufacturer: &str) -> bool {
        let name = self.status.manufacturer.as_deref().unwrap_or_default();
        name.to_ascii_lowercase().contains(manufacturer)
    }

    fn ask_power(&mut self) {
        self.ask(AtCommand::Fixed("+CFUN?"), |s, answer| {
            s.setup.radio_is_off = says_radio_is_off(&answer);
            if !s.setup.radio_is_off || !s.config.switch_radio_on {
                return s.ask_sim_state();
            }
            s.ask(AtCommand::Fixed("+CFUN=1"), |s, answer| {
                s.setup.radio_is_off = !answer.is_ok();
                match answer.is_ok() {
                    true => s.ask_sim_state(),
                    false => s.wait_for_start(Problem::RadioStaysOff),
                }
            });
        });
    }

    pub(super) fn radio_problem(&self) -> Problem {
        match self.config.switch_radio_on {
            true => Problem::RadioStaysOff,
            false => Problem::RadioOff,
        }
    }

    fn ask_sim_state(&mut self) {
        self.ask(AtCommand::Fixed("+CPIN?"), |s, answer| {
            s.status.sim_state = sim_state(&answer);
            match s.status.sim_state {
                SimState::Ready | SimState::Unknown => s.identify_card(),
                // With the radio off, many modems cut the SIM's power too.
                _ if s.setup.radio_is_off => s.wait_for_user(s.radio_problem()),
                SimState::NotReady => s.wait_for_start(Problem::NotReady),
                SimState::PinRequired if s.setup.pin_was_accepted => {
                    s.wait_for_start(Problem::NotReady);
                }
                SimState::PinRequired if s.setup.pin_is_pending && s.is_patient() => {
                    s.wait_for_start(Problem::NotReady);
                }
                SimState::PinRequired => {
                    s.setup.pin_is_pending = false;
                    s.outputs.push_back(Output::FindPin);
                }
                SimState::PukRequired => s.wait_for_user(Problem::PukRequired),
                SimState::NetworkLocked => s.wait_for_user(Problem::NetworkLocked),
                SimState::Absent => s.wait_for_user(Problem::SimAbsent),
                SimState::CardIoError => s.wait_for_user(Problem::SimFailed),
            }
        });
    }

    /// Answers [`Output::FindPin`]. The caller must have recorded, on disk, that the PIN is being
    /// tried, and must not give the same one again before [`Output::PinAccepted`].
    pub fn enter_pin(&mut self, now: Time, pin: Result<Pin, Problem>) {
        self.now = now;
        match pin {
            _ if !self.wants_pin() => {}
            Ok(pin) => {
                (self.setup.pin_is_pending, self.setup.failed_setups) = (true, 0);
                self.ask(AtCommand::EnterPin(pin), |s, answer| {
                    s.setup.pin_is_pending =
                        matches!(answer.result, Ok(()) | Err(AtError::Timeout));
                    s.setup.pin_was_accepted = answer.is_ok();
                    if answer.is_ok() {
                        s.outputs.push_back(Output::PinAccepted);
                    }
                    s.ask_sim_state();
                });
            }
            Err(problem) => self.wait_for_user(problem),
        }
        self.settle();
    }

    /// Whether [`Output::FindPin`] still awaits its answer. A reset since then has made it void.
    pub fn wants_pin(&self) -> bool {
        self.state == SessionState::SettingUp && self.then.is_none()
    }

    fn identify_card(&mut self) {
        if self.status.sim_state == SimState::Ready {
            // A PIN that got no answer was right after all.
            if self.setup.pin_is_pending && !self.setup.pin_was_accepted {
                self.outputs.push_back(Output::PinAccepted);
            }
            (self.setup.pin_is_pending, self.setup.pin_was_accepted) = (false, false);
        }
        self.ask(AtCommand::Fixed("+CIMI"), |s, answer| {
            let mut lines = answer.lines.iter().map(|line| line.text.trim_matches('"'));
            if let Some(imsi) = lines.find(|text| text.parse::<u64>().is_ok()) {
                let before = s.setup.imsi.replace(imsi.into());
                s.setup.has_changed |= before.is_some_and(|before| before != imsi);
            }
            s.enter_pdu_mode();
        });
    }

    fn enter_pdu_mode(&mut self) {
        self.ask(AtCommand::Fixed("+CMGF=0"), |s, answer| match answer.result {
            Ok(()) => s.choose_character_set(),
            // For some seconds after the SIM is ready, SMS commands fail, with any error.
            Err(error) if error.is_busy() || s.is_patient() && error.cms() != Some(303) => {
                s.wait_for_start(Problem::NotReady);
            }
            // A modem that lacks the command has only PDU mode, which is the standard's default.
            Err(_) => {
                s.ask(AtCommand::Fixed("+CMGF?"), |s, answer| match answer.fields().number(0) {
                    Some(1) => s.wait_for_user(Problem::NoPduMode),
                    _ => s.choose_character_set(),
                })
            }
        });
    }

    fn choose_character_set(&mut self) {
        self.ask(AtCommand::Fixed("+CSCS=\"IRA\""), |s, answer| match answer.is_ok() {
            true => s.route(),
            false => s.try_each(&["+CSCS=\"GSM\""], Self::route),
        });
    }

    /// The set-up goes on here when `routing.rs` has done its part.
    pub(super) fn follow_network(&mut self) {
        self.try_each(&["+CREG=1", "+CEREG=1", "+CGREG=1", "+COPS=3,0"], |s| {
            s.ask_registration(|s| s.ask_details(Self::connect));
        });
    }

    fn connect(&mut self) {
        (self.state, self.status.problem, self.keeps_link) = (SessionState::Ready, None, true);
        self.outputs.push_back(Output::Connect);
        let power = if self.setup.radio_is_off { RadioState::Off } else { RadioState::On };
        self.outputs.extend(server::greeting(RIL_VERSION, power).map(Output::Respond));
        self.plan_next_check();
        self.sweep();
    }

    /// Whether the modem has had less time than one may need to start.
    pub(super) fn is_patient(&self) -> bool {
        self.setup.failed_setups < PATIENT_SETUPS
    }

    /// Tries again soon. It is a `problem` only if it lasts.
    pub(super) fn wait_for_start(&mut self, problem: Problem) {
        if !self.is_patient() {
            return self.wait_for_user(problem);
        }
        self.setup.failed_setups += 1;
        (self.state, self.status.problem) =
            (SessionState::Waiting(self.now + STARTING_PAUSE), None);
    }

    fn wait_for_user(&mut self, problem: Problem) {
        self.state = SessionState::Waiting(self.now + PROBLEM_PAUSE);
        self.status.problem = Some(problem);
    }
}

/// Reads the answer to `+CFUN?`: 0 is minimum functionality, and 4 is flight mode.
pub(super) fn says_radio_is_off(answer: &Answer) -> bool {
    matches!(answer.fields().number(0), Some(0 | 4))
}

/// Reads the answer to `+CPIN?` (TS 27.007 8.3).
pub(super) fn sim_state(answer: &Answer) -> SimState {
    match (answer.fields().text(0), answer.result.err().and_then(AtError::cms)) {
        // PIN2 guards only things that we do not use.
        ("READY" | "SIM PIN2" | "SIM PUK2", _) => SimState::Ready,
        ("SIM PIN", _) | (_, Some(311)) => SimState::PinRequired,
        ("SIM PUK", _) | (_, Some(316)) => SimState::PukRequired,
        ("NOT INSERTED" | "SIM REMOVED", _) | (_, Some(310)) => SimState::Absent,
        ("NOT READY", _) | (_, Some(314 | 515)) => SimState::NotReady,
        (_, Some(313 | 315)) => SimState::CardIoError,
        (code, _) if code.starts_with("PH-") => SimState::NetworkLocked,
        _ => SimState::Unknown,
    }
}

fn first_name(answer: &Answer) -> Option<String> {
    name(&answer.lines.first()?.text)
}

/// A modem's or a network's name, made safe to print.
pub(super) fn name(text: &str) -> Option<String> {
    let shown = text.chars().filter(|c| !c.is_control() && *c != '"').take(MAX_NAME);
    Some(shown.collect::<String>()).filter(|name| !name.is_empty())
}
