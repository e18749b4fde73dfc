//! Taking received messages, as the Messaging app does on a phone.

use std::sync::{Arc, Mutex, Weak};

use super::presentation::present;
use super::tokens::TokenRequest;
use super::workers::WorkQueue;
use super::Standalone;
use crate::dispatch::{Body, Event, Received};
use crate::service::control::Notice;
use crate::service::intent::{extra, Firing, Value};
use crate::service::lock;

/// `SmsManager.EXTRA_STATUS`, then its two values.
const EXTRA_STATUS: &str = "android.telephony.extra.STATUS";
const STATUS_SUCCESS: i32 = 0;
const STATUS_TIMEOUT: i32 = 1;
/// `SmsManager.EXTRA_SMS_MESSAGE`.
const EXTRA_MESSAGE: &str = "android.telephony.extra.SMS_MESSAGE";
/// `SmsManager.EXTRA_SIM_SUBSCRIPTION_ID`.
const EXTRA_SUBSCRIPTION: &str = "android.telephony.extra.SIM_SUBSCRIPTION_ID";

impl Standalone {
    pub(super) fn hand_over(&self, received: Received) {
        let Some((request, firing)) = self.token_request(&received) else {
            return self.later(WorkQueue::Disk, move |this| this.show_or_keep(received));
        };
        self.later(WorkQueue::Client(request.caller), move |this| {
            match firing.send(&request.intent) {
                Ok(()) => this.handle.tell(Event::HandedOver(received.id)),
                // The app has gone, so the text goes to the inbox after all.
                Err(_) => this.later(WorkQueue::Disk, move |this| this.show_or_keep(received)),
            }
        });
    }

    /// The app whose token a message holds, and what to tell it.
    fn token_request(&self, received: &Received) -> Option<(TokenRequest, Firing)> {
        let Body::Text(text) = &received.body else { return None };
        let with_status = |status| Firing::new(0).with(EXTRA_STATUS, Value::Int(status));
        let mut tokens = lock(&self.tokens);
        for request in tokens.take_expired() {
            self.post(request.caller, request.intent, with_status(STATUS_TIMEOUT));
        }
        let request = tokens.take_match(text)?;
        let firing = with_status(STATUS_SUCCESS)
            .with(EXTRA_MESSAGE, Value::Text(text.clone()))
            .with(EXTRA_SUBSCRIPTION, Value::Int(received.sim.subscription.0))
            .with(extra::FORMAT, Value::Text(received.format.name().into()));
        Some((request, firing))
    }

    /// A class 0 message is for display only (TS 23.038 4), so it goes to the followers if there
    /// are any. Every other message is kept in the inbox.
    fn show_or_keep(&self, received: Received) {
        // A message to a port is meant for an app and not for display, whatever its class.
        let flash = (received.class == Some(0)).then(|| present(&received)).flatten();
        let flash = flash.map(|shown| shown.message).filter(|message| message.port.is_none());
        let followers = if flash.is_some() { self.ready_followers() } else { Vec::new() };
        let (Some(message), false) = (flash, followers.is_empty()) else {
            return self.keep(&received, Shown::InInbox);
        };
        let notice = Notice::Flash(Box::new(message));
        let flash =
            Arc::new(Flash { platform: self.this.clone(), received: Some(received).into() });
        for (caller, follower) in followers {
            let (flash, notice) = (flash.clone(), notice.clone());
            self.workers.post(WorkQueue::Client(caller), move || {
                if notice.send(&follower).is_ok() {
                    flash.finish(Shown::ToFollower);
                }
            });
        }
    }

    /// Writes what a message changes to disk, and only then lets the dispatcher forget it.
    fn keep(&self, received: &Received, shown: Shown) {
        let presented = present(received);
        let for_inbox = presented.as_ref().filter(|_| shown == Shown::InInbox);
        let for_hook = presented.as_ref().filter(|_| self.receive_hook.is_some());
        match self.database.add_received(received, for_inbox, for_hook) {
            Ok(run) => self.receive_hook.iter().zip(run).for_each(|(hook, run)| hook.add(run)),
            Err(error) => {
                log::warn!("cannot keep {}: {error}", received.id);
                return self.handle.tell(Event::HandOverFailed(received.id));
            }
        }
        if for_inbox.is_some() {
            self.tell_followers(&Notice::InboxChanged);
        }
        self.handle.tell(Event::HandedOver(received.id));
    }
}

/// Where the user sees a message.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shown {
    InInbox,
    ToFollower,
}

/// A class 0 message on its way to the followers. If none takes it, it goes to the inbox after all.
struct Flash {
    platform: Weak<Standalone>,
    /// Empty once the message has been dealt with.
    received: Mutex<Option<Received>>,
}

impl Flash {
    fn finish(&self, shown: Shown) {
        if let (Some(platform), Some(received)) =
            (self.platform.upgrade(), lock(&self.received).take())
        {
            platform.later(WorkQueue::Disk, move |this| this.keep(&received, shown));
        }
    }
}

impl Drop for Flash {
    fn drop(&mut self) {
        self.finish(Shown::InInbox);
    }
}
