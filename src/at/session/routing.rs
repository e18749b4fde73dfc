//! The job that tells the modem where to put what arrives: `+CSMS`, `+CPMS` and `+CNMI`.
//!
//! We want messages and status reports stored and announced, since what is in a store survives a
//! crash of ours. Modems list values that they then refuse, so we try each in turn.

use super::{Session, State};
use crate::at::command::{Command, Routing, Storage};
use crate::at::response::{Answer, AtError};
use crate::at::status::Problem;

/// Where to receive, best first. A modem's own memory is larger and faster than a SIM's.
const RECEIVING_STORES: &[Storage] = &[Storage::MODEM, Storage::SIM, Storage::ANY];

/// How often a poor routing is tried again, in case the modem was only slow to start.
const MAX_REROUTES: u8 = 10;

/// After this many refused acknowledgements in a row, the modem is left to acknowledge by itself.
const MAX_FAILED_ACKS: u8 = 3;

/// What the modem has agreed to.
#[derive(Default)]
pub(super) struct Routes {
    /// Whether the modem is in phase 2+, and so waits for `+CNMA` after it has pushed a message.
    pub needs_acks: bool,
    pub failed_acks: u8,
    pub receiving_store: Option<Storage>,
    /// The answer to `+CNMI?` after the set-up. Any other answer means that settings were lost.
    pub reported: Option<String>,
    /// Whether this job is to run again.
    pub is_due: bool,
    routing: Option<Routing>,
    reroutes: u8,
}

impl Routes {
    pub fn forget_settings(&mut self) {
        *self = Self { failed_acks: self.failed_acks, ..Self::default() };
    }

    pub fn is_refused(&self) -> bool {
        self.routing.is_none()
    }

    /// Whether the modem has agreed to tell us of new messages.
    pub fn announces(&self) -> bool {
        self.routing.is_some_and(|routing| routing.mt != 0)
    }

    /// Whether the modem refused something that matters, and is still worth asking again.
    pub fn may_improve(&self) -> bool {
        let has_reports = self.routing.is_some_and(|routing| routing.ds != 0);
        let is_complete = self.announces() && has_reports && self.receiving_store.is_some();
        !is_complete && self.reroutes < MAX_REROUTES
    }
}

impl Session {
    pub(super) fn start_rerouting(&mut self) -> bool {
        let is_due = std::mem::take(&mut self.routes.is_due);
        if is_due {
            self.routes.reroutes = self.routes.reroutes.saturating_add(1);
            self.route();
        }
        is_due
    }

    pub(super) fn route(&mut self) {
        let wants_acks = self.routes.failed_acks < MAX_FAILED_ACKS;
        let service = if wants_acks { "+CSMS=1" } else { "+CSMS=0" };
        self.ask(Command::Fixed(service), move |s, answer| {
            if !s.waits_while_busy(&answer) {
                // A modem that refuses stays as it was.
                s.routes.needs_acks = if answer.is_ok() { wants_acks } else { s.routes.needs_acks };
                s.choose_receiving_store(RECEIVING_STORES);
            }
        });
    }

    fn choose_receiving_store(&mut self, candidates: &'static [Storage]) {
        let Some((&store, others)) = candidates.split_first() else {
            self.routes.receiving_store = None;
            return self.choose_routing(self.routings().into_iter());
        };
        self.ask(Command::SelectForReceiving(store), move |s, answer| {
            let has_no_room = answer.fields().numbers().nth(1) == Some(0);
            if answer.is_ok() && !has_no_room {
                s.routes.receiving_store = Some(store);
                s.choose_routing(s.routings().into_iter());
            } else if !s.waits_while_busy(&answer) {
                s.choose_receiving_store(others);
            }
        });
    }

    /// The `+CNMI` values to try, best first.
    fn routings(&self) -> Vec<Routing> {
        if let Some(routing) = self.config.routing {
            return vec![routing];
        }
        // Quectel's modems announce stored status reports under the wrong store's name.
        let (best, next) = if self.is_made_by("quectel") { (1, 2) } else { (2, 1) };
        // A push that the modem acknowledges by itself is lost if we crash, so polling is better.
        let may_push = self.routes.needs_acks || self.routes.receiving_store.is_none();
        let routes =
            [(1, best), (1, next), (2, 1), (2, 2), (1, 0), (2, 0), (0, best), (0, next), (0, 0)];
        let bufferings = [(2, 0), (1, 0), (2, 1), (1, 1), (3, 0), (3, 1)];
        let routes = routes.into_iter().filter(|&(mt, _)| mt != 2 || may_push);
        routes
            .flat_map(|(mt, ds)| bufferings.map(|(mode, bfr)| Routing { mode, mt, bm: 0, ds, bfr }))
            .collect()
    }

    fn choose_routing(&mut self, mut candidates: std::vec::IntoIter<Routing>) {
        let Some(routing) = candidates.next() else { return self.routed(None) };
        self.ask(Command::Route(routing), move |s, answer| match answer.result {
            Ok(()) => s.routed(Some(routing)),
            Err(_) if s.waits_while_busy(&answer) => {}
            // Silence would take too long to hear for every candidate.
            Err(AtError::Timeout) => s.routed(None),
            Err(_) => s.choose_routing(candidates),
        });
    }

    fn routed(&mut self, routing: Option<Routing>) {
        self.routes.routing = routing;
        log::debug!("{routing:?}, receiving in {:?}", self.routes.receiving_store);
        self.ask(Command::Fixed("+CNMI?"), |s, answer| {
            s.routes.reported = answer.lines.into_iter().last().map(|line| line.text);
            match s.state {
                State::Ready => s.sweep(),
                _ => s.follow_network(),
            }
        });
    }

    /// If the modem is being set up and says that it is busy, waits for it, and says so.
    fn waits_while_busy(&mut self, answer: &Answer) -> bool {
        let waits = answer.is_busy() && self.state == State::SettingUp && self.is_patient();
        if waits {
            self.wait_for_start(Problem::NotReady);
        }
        waits
    }
}
