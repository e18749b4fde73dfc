//! Taking received messages, as the Messaging app does on a phone.

use super::lanes::Lane;
use super::presentation::present;
use super::tokens::Claim;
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
        let Some((claim, firing)) = self.claim(&received) else {
            return self.later(Lane::Disk, move |this| this.keep(&received));
        };
        self.later(Lane::Client(claim.caller), move |this| match firing.send(&claim.intent) {
            Ok(()) => this.handle.tell(Event::HandedOver(received.id)),
            // The app has gone, so the text is the user's after all.
            Err(_) => this.later(Lane::Disk, move |this| this.keep(&received)),
        });
    }

    /// The app whose token a message holds, and what to tell it.
    fn claim(&self, received: &Received) -> Option<(Claim, Firing)> {
        let Body::Text(text) = &received.body else { return None };
        let with_status = |status| Firing::new(0).with(EXTRA_STATUS, Value::Int(status));
        let mut tokens = lock(&self.tokens);
        for claim in tokens.take_expired() {
            self.post(claim.caller, claim.intent, with_status(STATUS_TIMEOUT));
        }
        let claim = tokens.take_match(text)?;
        let firing = with_status(STATUS_SUCCESS)
            .with(EXTRA_MESSAGE, Value::Text(text.clone()))
            .with(EXTRA_SUBSCRIPTION, Value::Int(received.sim.subscription.0))
            .with(extra::FORMAT, Value::Text(received.format.name().into()));
        Some((claim, firing))
    }

    fn keep(&self, received: &Received) {
        let mut shown = present(received);
        // A message for a port is an app's, whatever its class.
        let is_flash = received.class == Some(0)
            && shown.as_ref().is_some_and(|shown| shown.message.port.is_none());
        let flash = if is_flash { shown.take() } else { None };

        if shown.is_some() || received.voicemail.is_some() {
            if let Err(error) = self.records.take(received, shown.as_ref()) {
                log::warn!("cannot keep {}: {error}", received.id);
                return self.handle.tell(Event::HandOverFailed(received.id));
            }
        }
        if let Some(flash) = flash {
            self.tell_followers(&Notice::Flash(Box::new(flash.message)));
        } else if shown.is_some() {
            self.tell_followers(&Notice::InboxChanged);
        }
        self.handle.tell(Event::HandedOver(received.id));
    }
}
