//! PDUs that the modem pushes (`+CMT`, `+CDS`), and their acknowledgements (`+CNMA`).

use super::{Offer, PushedPdu, MAX_WAITING};
use crate::at::command::{AckSpelling, AtCommand};
use crate::at::response::AtError;
use crate::at::session::Session;

const ACK_SPELLINGS: [AckSpelling; 4] =
    [AckSpelling::Bare, AckSpelling::Numbered, AckSpelling::AsInTextMode, AckSpelling::WithPdu];

impl Session {
    /// Takes `+CMT` or `+CDS`.
    pub(in crate::at::session) fn pushed(&mut self, pdu: Option<Vec<u8>>) {
        let reception = &mut self.reception;
        // An acknowledgement names no message, so one for an earlier push would answer this one.
        reception.pushed.iter_mut().for_each(|earlier| earlier.awaits_ack = false);
        (reception.ack, reception.pushes) = (None, reception.pushes.wrapping_add(1));
        match pdu.filter(|_| reception.pushed.len() + reception.refused.len() < MAX_WAITING) {
            Some(pdu) => reception.pushed.push_back(PushedPdu { pdu, awaits_ack: true }),
            None => {
                let slot = self.config.slot;
                log::warn!("{slot}: refused a message that is garbled, or one too many");
                reception.ack = Some(false);
            }
        }
    }

    pub(in crate::at::session) fn offer_pushed(&mut self) {
        if let (None, Some(first)) = (&self.reception.offer, self.reception.pushed.front()) {
            self.offer(Offer::Pushed, first.pdu.clone());
        }
    }

    pub(in crate::at::session) fn start_acknowledging(&mut self) -> bool {
        let Some(success) = self.reception.ack.take().filter(|_| self.routes.needs_acks) else {
            return false;
        };
        self.acknowledge(success, 0);
        true
    }

    fn acknowledge(&mut self, success: bool, failures: usize) {
        let place = (self.reception.spelling + failures) % ACK_SPELLINGS.len();
        let command = AtCommand::Acknowledge { success, spelling: ACK_SPELLINGS[place] };
        let pushes = self.reception.pushes;
        self.ask(command, move |s, answer| {
            // After a newer push, another spelling would acknowledge that one.
            let may_retry = s.reception.pushes == pushes && failures + 1 < ACK_SPELLINGS.len();
            match answer.result {
                Ok(()) if success => (s.reception.spelling, s.routes.failed_acks) = (place, 0),
                Ok(()) => {}
                Err(error) if may_retry && error != AtError::Timeout => {
                    s.acknowledge(success, failures + 1);
                }
                // If we were too late, the modem has switched routing off (TS 27.005 3.4.4).
                Err(_) => {
                    s.routes.failed_acks = s.routes.failed_acks.saturating_add(1);
                    s.routes.is_due = true;
                }
            }
        });
    }
}
