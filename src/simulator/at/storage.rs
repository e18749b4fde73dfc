//! The AT modem's three message stores.

use std::collections::BTreeMap;

/// The values of `<stat>` for a received message (TS 27.005 3.1).
pub(super) const UNREAD: u8 = 0;
pub(super) const READ: u8 = 1;

/// The stores' names: the SIM, the modem's own memory, and status reports.
pub(super) const STORES: [&str; 3] = ["SM", "ME", "SR"];

pub(super) struct StoredMessage {
    pub status: u8,
    /// The SMSC field and the TPDU.
    pub pdu: Vec<u8>,
}

pub(super) struct MessageStores {
    pub messages: BTreeMap<(&'static str, u16), StoredMessage>,
    pub indexes: std::ops::Range<u16>,
}

impl MessageStores {
    /// Puts a message at the first free index, if there is one.
    pub fn add(&mut self, store: &'static str, status: u8, pdu: &[u8]) -> Option<u16> {
        let index = self.indexes.clone().find(|&i| !self.messages.contains_key(&(store, i)))?;
        self.messages.insert((store, index), StoredMessage { status, pdu: pdu.into() });
        Some(index)
    }

    /// The indexes of a store that are in use.
    pub fn used(&self, store: &str) -> Vec<u16> {
        self.messages.keys().filter(|(name, _)| *name == store).map(|(_, index)| *index).collect()
    }

    /// `<used>,<total>`, as `+CPMS` gives them.
    pub fn usage(&self, store: &str) -> String {
        format!("{},{}", self.used(store).len(), self.indexes.len())
    }
}
