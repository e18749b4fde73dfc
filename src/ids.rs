//! The identifiers that every layer shares.

use std::fmt;

/// The place of a SIM and its modem, counted from 0 as Android does. People count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot(pub u8);

impl Slot {
    /// The slot that people call SIM `number`.
    pub fn from_number(number: i64) -> Option<Self> {
        u8::try_from(number.checked_sub(1)?).ok().map(Self)
    }

    /// The number that people know the slot by.
    pub fn number(self) -> u16 {
        u16::from(self.0) + 1
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SIM {}", self.number())
    }
}

/// Android's name for one SIM card, whichever slot it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SubscriptionId(pub i32);

impl SubscriptionId {
    /// No card, or one that has not been read yet.
    pub const INVALID: Self = Self(-1);

    /// Whether the two are known to be different cards.
    pub fn differs_from(self, other: Self) -> bool {
        self != other && self != Self::INVALID && other != Self::INVALID
    }
}

/// A card in a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sim {
    /// Where it is.
    pub slot: Slot,
    /// Which it is.
    pub subscription: SubscriptionId,
}

impl Sim {
    /// The card in `slot` where no platform names cards: SIM N is subscription N.
    pub fn standalone(slot: Slot) -> Self {
        Self { slot, subscription: SubscriptionId(slot.number().into()) }
    }
}

/// A Linux user id, as binder reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uid(pub u32);

/// Names a message being sent. It is positive and is not used again after a restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageId(pub i64);

impl fmt::Display for MessageId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "message {:x}", self.0)
    }
}

/// One part of a message being sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartId {
    /// The message.
    pub message: MessageId,
    /// The part's place in it, from 0.
    pub index: u8,
}

impl fmt::Display for PartId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} part {}", self.message, u16::from(self.index) + 1)
    }
}

/// Names something that arrived. It is positive, and the same if a crash repeats the hand-over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ReceivedId(pub i64);

impl fmt::Display for ReceivedId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "arrival {:x}", self.0)
    }
}
