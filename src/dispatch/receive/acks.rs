//! The acknowledgements that the network is owed.
//!
//! An acknowledgement does not say which message it is for, so each must go once, and in order.

use std::collections::{BTreeMap, VecDeque};

use crate::dispatch::context::Context;
use crate::dispatch::purpose::{AckId, Purpose};
use crate::dispatch::radio::Radio;
use crate::dispatch::InboundResult;
use crate::ids::Slot;
use crate::pdu::Format;
use crate::ril::Request;

/// A modem that does not wait for each acknowledgement must still not be sent more at once than
/// the connection holds.
const MAX_UNANSWERED: usize = 64;

#[derive(Default)]
pub(super) struct Acks {
    owed: BTreeMap<Slot, VecDeque<(AckId, Option<Request>)>>,
    issued: u64,
}

impl Acks {
    pub fn owe(&mut self, slot: Slot) -> AckId {
        self.issued += 1;
        self.owed.entry(slot).or_default().push_back((AckId(self.issued), None));
        AckId(self.issued)
    }

    pub fn give(&mut self, cx: &mut Context, radio: &mut Radio, id: AckId, request: Request) {
        let mut owed = self.owed.get_mut(&radio.sim.slot).into_iter().flatten();
        if let Some((_, place)) = owed.find(|(owed, _)| *owed == id) {
            *place = Some(request);
        }
        self.flush(cx, radio);
    }

    pub fn flush(&mut self, cx: &mut Context, radio: &mut Radio) {
        let Some(owed) = self.owed.get_mut(&radio.sim.slot) else { return };
        while radio.unanswered() < MAX_UNANSWERED {
            let Some(request) = owed.front_mut().and_then(|(_, request)| request.take()) else {
                break;
            };
            owed.pop_front();
            let purpose = match request {
                Request::AcknowledgeWithPdu { success, .. } => Purpose::AcknowledgeWithPdu(success),
                _ => Purpose::Acknowledge,
            };
            radio.request(cx, request, purpose);
        }
    }

    /// Drops what a lost connection was owed. A new one would apply it to other messages.
    pub fn forget(&mut self, slot: Slot) {
        self.owed.remove(&slot);
    }
}

/// The acknowledgement for a result: TP-FCS (TS 23.040 9.2.3.22) or a cause code (C.S0015 3.4.3.6).
pub(super) fn acknowledgement(format: Format, result: InboundResult) -> Request {
    let (gsm, cdma) = match result {
        InboundResult::Handled => (0, 0),
        InboundResult::OutOfMemory => (0xD3, 35),
        InboundResult::Unsupported => (0xFF, 4),
        InboundResult::GenericError => (0xFF, 39),
    };
    let success = result == InboundResult::Handled;
    match format {
        Format::Gsm => Request::SmsAcknowledge { success, cause: gsm },
        Format::Cdma => Request::CdmaSmsAcknowledge { success, cause: cdma },
    }
}
