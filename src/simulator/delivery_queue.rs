//! The service centre's queue for the one phone: it lets go of a message only when the phone has
//! taken it.

use std::collections::VecDeque;

use crate::ril::{Family, Unsolicited};

#[derive(Default)]
pub(super) struct DeliveryQueue {
    waiting: VecDeque<Unsolicited>,
    /// Offered, and holding the others back until it is answered.
    offered: Option<Unsolicited>,
    /// Set aside until the phone has room, or is heard from afresh.
    refused: Vec<Unsolicited>,
}

/// The format of the acknowledgement that an indication awaits, if it awaits one.
pub(super) fn awaited_ack(indication: &Unsolicited) -> Option<Family> {
    match indication {
        Unsolicited::NewSms(_) | Unsolicited::NewSmsStatusReport(_) => Some(Family::Gsm),
        Unsolicited::CdmaNewSms(_) => Some(Family::Cdma),
        _ => None,
    }
}

impl DeliveryQueue {
    pub fn queue(&mut self, messages: impl IntoIterator<Item = Unsolicited>) {
        self.waiting.extend(messages);
    }

    /// The next message, unless one is still unanswered.
    pub fn offer(&mut self) -> Option<Unsolicited> {
        if self.offered.is_some() {
            return None;
        }
        self.offered = self.waiting.pop_front();
        self.offered.clone()
    }

    /// Takes the phone's answer, and gives the message that it is for.
    pub fn acknowledge(&mut self, family: Family, success: bool) -> Option<Unsolicited> {
        self.offered.as_ref().filter(|offered| awaited_ack(offered) == Some(family))?;
        let message = self.offered.take()?;
        if !success {
            self.refused.push(message.clone());
        }
        Some(message)
    }

    /// Puts refused messages first in line again.
    pub fn retry_refused(&mut self) {
        self.refused.drain(..).rev().for_each(|message| self.waiting.push_front(message));
    }

    /// The phone is out of reach, so no answer will come to what was offered.
    pub fn lose_contact(&mut self) {
        self.refused.extend(self.offered.take());
        self.retry_refused();
    }

    /// How many messages the phone has yet to take.
    pub fn len(&self) -> usize {
        self.waiting.len() + self.offered.iter().len() + self.refused.len()
    }
}
