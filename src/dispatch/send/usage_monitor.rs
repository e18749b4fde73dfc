//! Whether an app may queue a message, and whether the user must be asked about it.

use std::collections::{BTreeMap, VecDeque};

use crate::dispatch::context::Context;
use crate::dispatch::{Holder, Outgoing, Premium, Question, Refusal, ResultCode, Route};
use crate::ids::Uid;
use crate::pdu::Format;
use crate::time::Time;

/// Android allows five open dialogs in all. We allow five for each app, so that one app cannot use
/// up the others' share.
const MAX_OPEN_QUESTIONS: usize = 5;

/// Applies the premium short code rules and the rate limit, as Android's class of this name does.
#[derive(Default)]
pub(super) struct SmsUsageMonitor {
    apps: BTreeMap<Uid, App>,
    queued_parts: usize,
}

#[derive(Default)]
struct App {
    queued_parts: usize,
    open_questions: usize,
    /// When each recent part passed the rate limit.
    recent: VecDeque<Time>,
}

impl SmsUsageMonitor {
    pub fn check_room(&self, cx: &Context, message: &Outgoing) -> Result<(), Refusal> {
        let (limits, parts) = (&cx.limits, message.part_count());
        let own = self.apps.get(&message.uid).map_or(0, |app| app.queued_parts);
        let reason = if own + parts > limits.queued_parts_per_app {
            format!("an app may have at most {} parts queued", limits.queued_parts_per_app)
        } else if self.queued_parts + parts > limits.queued_parts && !message.terms.default_app {
            format!("at most {} parts may be queued", limits.queued_parts)
        } else {
            return Ok(());
        };
        Err(Refusal { code: ResultCode::LIMIT_EXCEEDED, reason })
    }

    pub fn enter(&mut self, message: &Outgoing) {
        self.app(message).queued_parts += message.part_count();
        self.queued_parts += message.part_count();
    }

    pub fn leave(&mut self, message: &Outgoing) {
        self.app(message).queued_parts -= message.part_count();
        self.queued_parts -= message.part_count();
    }

    pub fn question_opened(&mut self, message: &Outgoing) {
        self.app(message).open_questions += 1;
    }

    pub fn question_closed(&mut self, message: &Outgoing) {
        self.app(message).open_questions -= 1;
    }

    /// Makes Android's checks in Android's order, and says who gets the message next. A message
    /// that passes them counts towards the rate limit.
    pub fn check(
        &mut self,
        cx: &Context,
        message: &Outgoing,
        route: Route,
    ) -> Result<Holder, ResultCode> {
        let terms = &message.terms;
        if terms.emergency_callback_mode && route.format == Format::Cdma && !route.ims {
            return Err(ResultCode::BLOCKED_DURING_EMERGENCY);
        }
        let app = self.app(message);
        let question = match if terms.emergency { Premium::Clear } else { terms.premium } {
            Premium::Never => return Err(ResultCode::SHORT_CODE_NEVER_ALLOWED),
            Premium::AskPossible => Question::PossiblyPremium,
            Premium::AskCertain => Question::Premium,
            Premium::Clear if terms.default_app || app.spend(cx, message) => {
                return Ok(Holder::Queued)
            }
            Premium::Clear => Question::RateLimit,
        };
        if app.open_questions >= MAX_OPEN_QUESTIONS {
            return Err(ResultCode::LIMIT_EXCEEDED);
        }
        Ok(Holder::Asking(question))
    }

    fn app(&mut self, message: &Outgoing) -> &mut App {
        self.apps.entry(message.uid).or_default()
    }
}

impl App {
    fn spend(&mut self, cx: &Context, message: &Outgoing) -> bool {
        let (terms, parts) = (&message.terms, message.part_count());
        let window = terms.rate_window.unwrap_or(cx.limits.rate_window);
        let most = terms.rate_parts.map_or(cx.limits.rate_parts, |parts| parts as usize);
        self.recent.retain(|at| cx.now.since(*at) < window);
        let allowed = self.recent.len() + parts <= most;
        if allowed {
            self.recent.resize(self.recent.len() + parts, cx.now);
        }
        allowed
    }
}
