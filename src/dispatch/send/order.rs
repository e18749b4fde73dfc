//! The order in which a SIM sends its messages.

use std::collections::VecDeque;

use crate::dispatch::Outgoing;
use crate::ids::{MessageId, Uid};

/// Each app's messages go in the order it sent them. Apps take turns, a message each, so a flood
/// from one does not hold up another. Emergency texts go before all.
#[derive(Default)]
pub(super) struct SendOrder {
    emergency: VecDeque<MessageId>,
    apps: VecDeque<(Uid, VecDeque<MessageId>)>,
}

impl SendOrder {
    pub fn push(&mut self, message: &Outgoing) {
        if message.terms.emergency {
            return self.emergency.push_back(message.id);
        }
        match self.apps.iter_mut().find(|(uid, _)| *uid == message.uid) {
            Some((_, messages)) => messages.push_back(message.id),
            None => self.apps.push_back((message.uid, [message.id].into())),
        }
    }

    pub fn emergencies(&self) -> impl Iterator<Item = MessageId> + '_ {
        self.emergency.iter().copied()
    }

    /// The other messages, beginning with the one whose turn it is.
    pub fn ordinary(&self) -> impl Iterator<Item = MessageId> + '_ {
        self.apps.iter().flat_map(|(_, messages)| messages).copied()
    }

    /// Takes a message out. If it was the first of its app's, that app has had its turn.
    pub fn remove(&mut self, message: &Outgoing) {
        self.emergency.retain(|id| *id != message.id);
        let Some(place) = self.apps.iter().position(|(uid, _)| *uid == message.uid) else { return };
        let messages = &mut self.apps[place].1;
        let Some(index) = messages.iter().position(|id| *id == message.id) else { return };
        messages.remove(index);
        if index == 0 {
            let rest = self.apps.remove(place).filter(|(_, messages)| !messages.is_empty());
            self.apps.extend(rest);
        }
    }
}
