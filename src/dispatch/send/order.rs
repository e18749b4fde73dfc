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
            Some((_, lane)) => lane.push_back(message.id),
            None => self.apps.push_back((message.uid, [message.id].into())),
        }
    }

    pub fn front(&self) -> Option<MessageId> {
        self.emergency.front().or_else(|| self.apps.front()?.1.front()).copied()
    }

    /// Takes a message out. If it was at the head of its lane, that was the app's turn.
    pub fn remove(&mut self, message: &Outgoing) {
        self.emergency.retain(|id| *id != message.id);
        let Some(place) = self.apps.iter().position(|(uid, _)| *uid == message.uid) else { return };
        let lane = &mut self.apps[place].1;
        let Some(index) = lane.iter().position(|id| *id == message.id) else { return };
        lane.remove(index);
        if index == 0 {
            let rest = self.apps.remove(place).filter(|(_, lane)| !lane.is_empty());
            self.apps.extend(rest);
        }
    }
}
