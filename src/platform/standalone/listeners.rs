//! The clients that stand in for a phone's screen: followers of the inbox, and the prompt.

use std::collections::{BTreeMap, VecDeque};

use super::policy::PremiumConsent;
use super::workers::WorkQueue;
use super::Standalone;
use crate::dispatch::{Answer, Event, Outgoing, Question};
use crate::ids::MessageId;
use crate::service::binder::{Binder, Caller, DeathLink, Error, Result};
use crate::service::control::{Choice, Notice, Prompt, Topic};
use crate::service::lock;

/// How many followers there may be at once.
const MAX_FOLLOWERS: usize = 64;
/// How many denials are remembered. Each is looked for within moments, if at all.
const REMEMBERED_DENIALS: usize = 256;

#[derive(Default)]
pub(super) struct Listeners {
    followers: Vec<AttachedClient>,
    prompt: Option<AttachedClient>,
    /// The questions that the prompt has been asked and has not answered.
    pub(super) questions: BTreeMap<MessageId, Prompt>,
    /// The latest messages that were denied because no prompt was there to ask.
    pub(super) denied: VecDeque<(MessageId, Question)>,
}

struct AttachedClient {
    caller: Caller,
    binder: Binder,
    _death: DeathLink,
}

impl Standalone {
    pub(super) fn follow(&self, caller: Caller, binder: Binder) -> Result<()> {
        let mut listeners = lock(&self.listeners);
        if listeners.followers.len() >= MAX_FOLLOWERS {
            return Err(Error::illegal_state(format!("the inbox has {MAX_FOLLOWERS} followers")));
        }
        listeners.followers.push(self.watch(caller, binder)?);
        Ok(())
    }

    pub(super) fn attach_prompt(&self, caller: Caller, binder: Binder) -> Result<()> {
        let mut listeners = lock(&self.listeners);
        if listeners.prompt.is_some() {
            return Err(Error::illegal_state("another prompt is already attached"));
        }
        listeners.prompt = Some(self.watch(caller, binder)?);
        Ok(())
    }

    /// Called with the listeners locked, so that a death cannot be noticed before the listener is.
    fn watch(&self, caller: Caller, binder: Binder) -> Result<AttachedClient> {
        let (this, dead) = (self.this.clone(), binder.clone());
        let death = binder.link_to_death(move || {
            if let Some(this) = this.upgrade() {
                this.forget(&dead);
            }
        })?;
        Ok(AttachedClient { caller, binder, _death: death })
    }

    fn forget(&self, dead: &Binder) {
        let mut listeners = lock(&self.listeners);
        listeners.followers.retain(|follower| follower.binder != *dead);
        if listeners.prompt.as_ref().is_some_and(|prompt| prompt.binder == *dead) {
            listeners.prompt = None;
            for message in std::mem::take(&mut listeners.questions).into_keys() {
                self.handle.tell(Event::Answered(message, Answer::Deny));
            }
        }
    }

    /// The followers that are taking their callbacks. A stuck one reads the inbox when it recovers.
    pub(super) fn ready_followers(&self) -> Vec<(Caller, Binder)> {
        let listeners = lock(&self.listeners);
        let ready = listeners.followers.iter().filter(|follower| !self.is_stuck(follower.caller));
        ready.map(|follower| (follower.caller, follower.binder.clone())).collect()
    }

    pub(super) fn tell_followers(&self, notice: &Notice) {
        for (caller, follower) in self.ready_followers() {
            self.tell(caller, follower, notice.clone());
        }
    }

    fn tell(&self, caller: Caller, listener: Binder, notice: Notice) {
        // A listener that has gone is forgotten when its death is noticed.
        self.workers.post(WorkQueue::Client(caller), move || _ = notice.send(&listener));
    }

    pub(super) fn ask(&self, message: &Outgoing, question: Question) {
        let mut listeners = lock(&self.listeners);
        let Some(listener) = listeners.prompt.as_ref().filter(|l| !self.is_stuck(l.caller)) else {
            log::info!("denied {}: no `smsctl prompt` is there to ask ({question:?})", message.id);
            listeners.denied.truncate(REMEMBERED_DENIALS - 1);
            listeners.denied.push_front((message.id, question));
            return self.handle.tell(Event::Answered(message.id, Answer::Deny));
        };
        let prompt = Prompt {
            id: message.id.0,
            question: match question {
                Question::PossiblyPremium => Topic::PossiblyPremium,
                Question::Premium => Topic::Premium,
                Question::RateLimit => Topic::RateLimit,
            },
            package: message.package.clone(),
            to: message.destination.as_str().into(),
            parts: message.part_count(),
        };
        self.tell(listener.caller, listener.binder.clone(), Notice::Question(prompt.clone()));
        listeners.questions.insert(message.id, prompt);
    }

    /// Passes on the user's answer, and says whether the question was still open.
    pub(super) fn answer(&self, message: MessageId, choice: Choice) -> Result<bool> {
        let Some(prompt) = lock(&self.listeners).questions.remove(&message) else {
            return Ok(false);
        };
        let premium = prompt.question != Topic::RateLimit;
        let (answer, lasting) = match choice {
            Choice::Never if premium => (Answer::Never, Some(PremiumConsent::Never)),
            Choice::Always if premium => (Answer::Allow, Some(PremiumConsent::Always)),
            Choice::Deny | Choice::Never => (Answer::Deny, None),
            Choice::Allow | Choice::Always => (Answer::Allow, None),
        };
        let remembered = lasting.map(|consent| self.database.set_consent(&prompt.package, consent));
        self.handle.tell(Event::Answered(message, answer));
        Ok(remembered.transpose().map(|_| true)?)
    }
}
