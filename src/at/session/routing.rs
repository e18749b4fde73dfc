//! The job that tells the modem where to put what arrives: `+CSMS`, `+CPMS` and `+CNMI`.
//!
//! We want messages and status reports stored and announced, since what is in a store survives a
//! crash of ours. Modems list values that they then refuse, so we try each in turn.

use std::time::Duration;

use super::{Session, SessionState};
use crate::at::command::{AtCommand, Routing, Storage};
use crate::at::response::{Answer, AtError};
use crate::at::status::Problem;
use crate::time::Time;

/// Where to receive, best first. A modem's own memory is larger and faster than a SIM's.
const RECEIVING_STORES: &[Storage] = &[Storage::MODEM, Storage::SIM, Storage::ANY];

/// How often a poor routing is tried again, in case the modem was only slow to start.
const MAX_REROUTES: u8 = 10;

/// After this many refused acknowledgements in a row, the modem is left to acknowledge by itself.
const MAX_FAILED_ACKS: u8 = 3;

/// How long a modem waits for `+CNMA`: TR2M is at most 20 seconds (TS 24.011 10).
const ACK_WINDOW: Duration = Duration::from_secs(20);

/// What the modem has agreed to.
#[derive(Default)]
pub(super) struct RoutingState {
    /// Whether the modem is in phase 2+, and so waits for `+CNMA` after it has pushed a message.
    pub needs_acks: bool,
    pub failed_acks: u8,
    pub receiving_store: Option<Storage>,
    /// The answer to `+CNMI?` after the set-up. Any other answer means that settings were lost.
    pub reported: Option<String>,
    /// Whether this job is to run again.
    pub is_due: bool,
    routing: Option<Routing>,
    routed_at: Option<Time>,
    reroutes: u8,
}

impl RoutingState {
    pub fn forget_settings(&mut self) {
        *self = Self { failed_acks: self.failed_acks, ..Self::default() };
    }

    pub fn is_refused(&self) -> bool {
        self.routing.is_none()
    }

    /// Whether the modem has agreed to tell us of new messages.
    fn announces(&self) -> bool {
        self.routing.is_some_and(|routing| routing.mt != 0)
    }

    /// Whether the modem can be relied on to do so. It cannot while it may be waiting for an
    /// earlier daemon's `+CNMA`, since it switches routing off when that wait ends.
    pub fn is_reliable(&self, now: Time) -> bool {
        let pushes = self.routing.is_some_and(|routing| routing.mt >= 2 || routing.ds == 1);
        let is_recent = self.routed_at.is_some_and(|at| now < at + ACK_WINDOW);
        self.announces() && !(self.needs_acks && pushes && is_recent)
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
        self.ask(AtCommand::Fixed(service), move |s, answer| {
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
        self.ask(AtCommand::SelectForReceiving(store), move |s, answer| {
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
        self.ask(AtCommand::Route(routing), move |s, answer| match answer.result {
            Ok(()) => s.routed(Some(routing)),
            Err(_) if s.waits_while_busy(&answer) => {}
            // Silence would take too long to hear for every candidate.
            Err(AtError::Timeout) => s.routed(None),
            Err(_) => s.choose_routing(candidates),
        });
    }

    fn routed(&mut self, routing: Option<Routing>) {
        (self.routes.routing, self.routes.routed_at) = (routing, Some(self.now));
        log::debug!("{}: the modem has taken {routing:?}", self.config.slot);
        self.ask(AtCommand::Fixed("+CNMI?"), |s, answer| {
            s.routes.reported = answer.lines.into_iter().last().map(|line| line.text);
            match s.state {
                SessionState::Ready => s.sweep(),
                _ => s.follow_network(),
            }
        });
    }

    /// If the modem is being set up and says that it is busy, waits for it, and says so.
    fn waits_while_busy(&mut self, answer: &Answer) -> bool {
        let waits = answer.is_busy() && self.state == SessionState::SettingUp && self.is_patient();
        if waits {
            self.wait_for_start(Problem::NotReady);
        }
        waits
    }
}
