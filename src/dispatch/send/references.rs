//! One SIM's counters: TP-MR, the concatenation reference and the CDMA message id.

use crate::dispatch::context::Context;
use crate::dispatch::{Change, References};
use crate::ids::Slot;
use crate::pdu::Format;

/// Gives out references, and keeps the store told which come next.
pub(super) struct ReferenceCounters {
    slot: Slot,
    next: References,
}

impl ReferenceCounters {
    /// Goes on from `saved`. Without that, the first concatenation reference comes from the clock,
    /// so that it is unlikely to repeat one from before a factory reset.
    pub fn new(cx: &Context, slot: Slot, saved: Option<References>) -> Self {
        let fresh = References { message: 0, concat: cx.now.0.to_le_bytes()[1], cdma: 1 };
        Self { slot, next: saved.unwrap_or(fresh) }
    }

    pub fn take_concat_reference(&mut self, cx: &mut Context) -> u8 {
        let reference = self.next.concat;
        self.next.concat = reference.wrapping_add(1);
        cx.journal.tidy(self.snapshot());
        reference
    }

    pub fn take_message_reference(&mut self, cx: &mut Context, format: Format) -> u16 {
        let References { message, cdma, .. } = self.next;
        let reference = match format {
            Format::Gsm => {
                self.next.message = message.wrapping_add(1);
                message.into()
            }
            Format::Cdma => {
                self.next.cdma = cdma.checked_add(1).unwrap_or(1);
                cdma
            }
        };
        cx.journal.tidy(self.snapshot());
        reference
    }

    /// Most modems put in a TP-MR of their own. Our counter follows theirs, so that a part sent
    /// over IMS, where ours is used, does not repeat a recent one.
    pub fn follow(&mut self, cx: &mut Context, used: u16) {
        let next = used.to_le_bytes()[0].wrapping_add(1);
        if std::mem::replace(&mut self.next.message, next) != next {
            cx.journal.tidy(self.snapshot());
        }
    }

    pub fn snapshot(&self) -> Change {
        Change::References(self.slot, self.next)
    }
}
