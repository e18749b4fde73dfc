//! Whether there is room for incoming messages.

use crate::dispatch::context::Context;
use crate::dispatch::radio::Radio;

/// Gathers the reasons for which storage counts as full, as Android's class of this name does.
#[derive(Default)]
pub(in crate::dispatch) struct SmsStorageMonitor {
    /// The platform has said that storage is full.
    pub platform_full: bool,
    /// The file system that holds the store is nearly full.
    pub low_on_space: bool,
}

impl SmsStorageMonitor {
    /// Whether this radio's messages are taken, while `undelivered` parts wait for the platform.
    pub fn has_room(&self, cx: &Context, radio: &Radio, undelivered: usize) -> bool {
        undelivered < cx.limits.undelivered_parts
            && radio.room_override.unwrap_or(!self.platform_full && !self.low_on_space)
    }
}
