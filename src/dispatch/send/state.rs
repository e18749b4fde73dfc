//! The states of a message being sent, and every transition between them.
//!
//! `docs/architecture.md` draws this machine, and marks where each sync falls.

use crate::dispatch::{Holder, Question, Route, SmsTracker};
use crate::ril::Request;
use crate::time::Time;

/// Where a message stands. Its parts go one at a time, so from `Queued` on the state is about the
/// first part that has no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum SendState {
    /// It will be offered to the carrier messaging service, once the commit has been made and the
    /// platform is there.
    ToBeOffered,
    /// The carrier messaging service has it, and may be sending it.
    WithCarrier,
    /// The user will be asked about it, once the commit has been made and the platform is there.
    ToBeConfirmed(Question),
    /// The user has been asked.
    AwaitingUser(Question),
    /// It waits for its turn on its SIM.
    Queued,
    /// The commit in hand marks the part as given to the modem. The request goes out after it.
    Committing(Attempt, Box<Request>),
    /// The modem has the part.
    AtModem(Attempt),
    /// The part has certainly not been sent, and will be tried again at this time.
    Pausing(Time),
    /// Every part has its result. The message is forgotten once the platform has fired them all.
    Finished,
}

/// One try at sending a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Attempt {
    pub route: Route,
    /// The part's tracker before this attempt, to go back to if the part never leaves.
    pub before: SmsTracker,
}

/// What moves a message from one state to the next.
#[derive(Debug)]
pub(super) enum SendEvent {
    /// The platform has been given the offer or the question.
    PlatformTold,
    /// Another platform has attached, which knows nothing of an open question.
    PlatformReplaced,
    /// The usage monitor wants the user's consent.
    NeedsConsent(Question),
    /// The usage monitor or the user lets the message go.
    Allowed,
    /// The part's turn has come.
    Started(Attempt, Box<Request>),
    /// The request has been written to the modem.
    Written,
    /// The commit failed, and a restart would send the part a second time.
    NotStored,
    /// The modem asked for a retry, or the request could not be written.
    RetryAt(Time),
    /// A part has its result, and another follows.
    PartEnded,
    /// The last part has its result, whether it was sent, failed or was cancelled.
    LastPartEnded,
}

impl SendState {
    /// The state that `event` leads to; `None` if the event cannot happen in this state.
    pub fn after(&self, event: SendEvent) -> Option<Self> {
        use SendEvent::*;
        use SendState::*;
        Some(match (self, event) {
            (ToBeOffered, PlatformTold) => WithCarrier,
            (WithCarrier, NeedsConsent(question)) => ToBeConfirmed(question),
            (ToBeConfirmed(question), PlatformTold) => AwaitingUser(*question),
            (AwaitingUser(question), PlatformReplaced) => ToBeConfirmed(*question),
            (WithCarrier | ToBeConfirmed(_) | AwaitingUser(_), Allowed) => Queued,
            (Queued | Pausing(_), Started(attempt, request)) => Committing(attempt, request),
            (Committing(attempt, _), Written) => AtModem(*attempt),
            (Committing(..), NotStored) => Queued,
            (AtModem(_), RetryAt(time)) => Pausing(time),
            (AtModem(_), PartEnded) => Queued,
            (Finished, _) => return None,
            (_, LastPartEnded) => Finished,
            // The carrier's answer, a failure of the whole message and a restart end parts in place.
            (state, PartEnded) => state.clone(),
            _ => return None,
        })
    }

    /// Who has the message, as the store records it; `None` once it has finished.
    pub fn holder(&self) -> Option<Holder> {
        match self {
            Self::ToBeOffered | Self::WithCarrier => Some(Holder::Offered),
            Self::ToBeConfirmed(asked) | Self::AwaitingUser(asked) => Some(Holder::Asking(*asked)),
            Self::Queued | Self::Committing(..) | Self::AtModem(_) | Self::Pausing(_) => {
                Some(Holder::Queued)
            }
            Self::Finished => None,
        }
    }

    /// Whether a part is with the modem, or on its way there.
    pub fn is_in_flight(&self) -> bool {
        matches!(self, Self::Committing(..) | Self::AtModem(_))
    }
}

impl From<Holder> for SendState {
    /// The first state of a message that `holder` is about to get.
    fn from(holder: Holder) -> Self {
        match holder {
            Holder::Offered => Self::ToBeOffered,
            Holder::Asking(question) => Self::ToBeConfirmed(question),
            Holder::Queued => Self::Queued,
        }
    }
}
