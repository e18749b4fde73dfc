//! The clients that stand in for a phone's screen: followers of the inbox, and the prompt.

use std::collections::BTreeMap;

use super::lanes::Lane;
use super::policy::Consent;
use super::Standalone;
use crate::dispatch::{Answer, Event, Outgoing, Question};
use crate::ids::MessageId;
use crate::service::binder::{Binder, Caller, DeathLink, Error, Result};
use crate::service::control::{Choice, Notice, Prompt, Topic};
use crate::service::lock;

/// How many followers there may be at once.
const MAX_FOLLOWERS: usize = 64;

#[derive(Default)]
pub(super) struct Listeners {
    followers: Vec<Listener>,
    prompt: Option<Listener>,
    /// The questions that the prompt has been asked and has not answered.
    pub(super) questions: BTreeMap<MessageId, Prompt>,
}

struct Listener {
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
    fn watch(&self, caller: Caller, binder: Binder) -> Result<Listener> {
        let (this, dead) = (self.this.clone(), binder.clone());
        let death = binder.link_to_death(move || {
            if let Some(this) = this.upgrade() {
                this.forget(&dead);
            }
        })?;
        Ok(Listener { caller, binder, _death: death })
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

    pub(super) fn tell_followers(&self, notice: &Notice) {
        // A stuck follower reads the inbox when it comes to; only class 0 messages pass it by.
        for follower in lock(&self.listeners).followers.iter().filter(|f| !self.is_stuck(f.caller))
        {
            self.tell(follower, notice.clone());
        }
    }

    fn tell(&self, listener: &Listener, notice: Notice) {
        let binder = listener.binder.clone();
        // A listener that has gone is forgotten when its death is noticed.
        self.lanes.post(Lane::Client(listener.caller), move || _ = notice.send(&binder));
    }

    pub(super) fn ask(&self, message: &Outgoing, question: Question) {
        let mut listeners = lock(&self.listeners);
        let Some(listener) = listeners.prompt.as_ref().filter(|l| !self.is_stuck(l.caller)) else {
            log::info!("denied {}: no `smsctl prompt` is there to ask ({question:?})", message.id);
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
        self.tell(listener, Notice::Question(prompt.clone()));
        listeners.questions.insert(message.id, prompt);
    }

    /// Passes on the user's word, and says whether the question was still open.
    pub(super) fn answer(&self, message: MessageId, choice: Choice) -> Result<bool> {
        let Some(prompt) = lock(&self.listeners).questions.remove(&message) else {
            return Ok(false);
        };
        let premium = prompt.question != Topic::RateLimit;
        let (answer, lasting) = match choice {
            Choice::Never if premium => (Answer::Never, Some(Consent::Never)),
            Choice::Always if premium => (Answer::Allow, Some(Consent::Always)),
            Choice::Deny | Choice::Never => (Answer::Deny, None),
            Choice::Allow | Choice::Always => (Answer::Allow, None),
        };
        let remembered = lasting.map(|consent| self.records.set_consent(&prompt.package, consent));
        self.handle.tell(Event::Answered(message, answer));
        Ok(remembered.transpose().map(|_| true)?)
    }
}
