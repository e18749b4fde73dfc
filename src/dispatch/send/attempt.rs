//! The decisions around one attempt at a part: which way it goes, and what its answer means.

use std::time::Duration;

use super::state::Attempt;
use crate::dispatch::context::Context;
use crate::dispatch::radio::{Radio, Response};
use crate::dispatch::tracker::MAX_RETRIES;
use crate::dispatch::{
    ImsRetries, Outgoing, RadioFailure, ResultCode, Route, SendResult, SmsTracker,
};
use crate::ids::SubscriptionId;
use crate::ril::{RadioError, Reply, SmsResult};
use crate::time::Time;

/// A restarted phone process switches the radio off and on, and reads the SIM again. Messages that
/// were waiting give that this long before they fail for want of service.
const RESTART_GRACE: Duration = Duration::from_secs(60);

/// The SIM's other messages wait during a retry's pause, so a carrier may ask for no more than this.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// What to do with a part whose turn has come.
pub(super) enum Plan {
    Send(Route),
    /// Wait until the radio's state changes, or at the latest until this time.
    Wait(Option<Time>),
    /// Fail the whole message, as its other parts would fail in the same way.
    Fail(ResultCode),
}

/// A message `is_survivor` if it was already waiting when the daemon or rild restarted.
pub(super) fn plan(
    cx: &Context,
    radio: &Radio,
    message: &Outgoing,
    tracker: &SmsTracker,
    is_survivor: bool,
) -> Plan {
    let card = radio.sim.subscription;
    if card.differs_from(message.sim.subscription) {
        return Plan::Fail(ResultCode::RIL_SIM_ABSENT);
    }
    let Some(connected) = radio.connected_since().filter(|_| radio.is_ready()) else {
        return Plan::Wait(None);
    };
    let route = route(radio, message, tracker);
    let obstacle = if card == SubscriptionId::INVALID && card != message.sim.subscription {
        Some(ResultCode::RIL_SIM_ABSENT)
    } else {
        radio.outage().filter(|_| !route.ims)
    };
    let grace = is_survivor.then(|| connected + RESTART_GRACE).max(radio.starting_until());
    match (obstacle, grace) {
        (None, _) => Plan::Send(route),
        (Some(ResultCode::NO_SERVICE), _) if radio.sends_wait() => Plan::Wait(None),
        (Some(_), Some(until)) if cx.now < until => Plan::Wait(grace),
        (Some(code), _) => Plan::Fail(code),
    }
}

fn route(radio: &Radio, message: &Outgoing, tracker: &SmsTracker) -> Route {
    let route = radio.route();
    // Where the modem's IMS has failed three times, the circuit is the better last chance.
    let ims_exhausted = tracker.on_last_attempt() && !route.ims_service && radio.outage().is_none();
    if tracker.fell_back || ims_exhausted {
        radio.circuit()
    } else if message.terms.emergency_over_ims && !route.ims_service {
        radio.emergency_ims()
    } else {
        route
    }
}

/// What follows an attempt.
pub(super) enum Next {
    Finish(SendResult),
    /// The part has certainly not gone, and goes again after this pause.
    Again(Duration),
}

/// Reads the modem's answer to an attempt into `tracker`, and says what follows.
pub(super) fn judge(
    cx: &Context,
    radio: &Radio,
    message: &Outgoing,
    Attempt { route, before }: Attempt,
    tracker: &mut SmsTracker,
    response: Response,
) -> Next {
    let mut error_code = None;
    if let Some(Reply::Sms(result)) = response.reply {
        tracker.take_reference(result.reference);
        error_code = Some(result.error_code).filter(|code| *code != SmsResult::NO_ERROR_CODE);
    }
    let error = match response.failure {
        None => return Next::Finish(ResultCode::OK.into()),
        Some(RadioFailure::NotConnected | RadioFailure::Error(RadioError::STILL_UNSENT)) => {
            *tracker = before;
            return Next::Again(cx.limits.retry_delay);
        }
        Some(RadioFailure::TimedOut | RadioFailure::HungUp)
        | Some(RadioFailure::Error(RadioError::MALFORMED_REPLY)) => {
            return Next::Finish(SendResult::UNKNOWN)
        }
        // This is how Android's RIL ends the requests of a modem that has died under them.
        Some(RadioFailure::Error(RadioError::RADIO_NOT_AVAILABLE)) => {
            let code = match radio.outage() {
                Some(ResultCode::RADIO_OFF) if !route.ims => ResultCode::RADIO_OFF,
                _ => ResultCode::RIL_RADIO_NOT_AVAILABLE,
            };
            return Next::Finish(SendResult { code, error_code, unknown: true });
        }
        Some(RadioFailure::Error(error)) => error,
    };
    if route.ims && matches!(error, RadioError::IMS_FALLBACK | RadioError::REQUEST_NOT_SUPPORTED) {
        tracker.fell_back = true;
        tracker.retry();
        return Next::Again(Duration::ZERO);
    }
    if let Some(result) = error.ims_retry_result() {
        let failure = SendResult { code: ResultCode(result.into()), error_code, unknown: false };
        return retry_over_ims(cx, message, tracker).map_or(Next::Finish(failure), Next::Again);
    }
    let outage = radio.outage().filter(|_| !route.ims_service);
    if let Some(code) = outage.filter(|_| !radio.route().ims) {
        return Next::Finish(code.into());
    }
    if error == RadioError::SMS_SEND_FAIL_RETRY && !tracker.on_last_attempt() && outage.is_none() {
        tracker.retry();
        return Next::Again(cx.limits.retry_delay);
    }
    let code = match error.sms_manager_result() {
        Some(code) => ResultCode(code.into()),
        None => ResultCode::of_radio_error(error.0, message.terms.legacy_results),
    };
    Next::Finish(SendResult { code, error_code, unknown: false })
}

/// The ImsService asks for a retry: gives the pause before it, unless the carrier allows no more.
fn retry_over_ims(cx: &Context, message: &Outgoing, tracker: &mut SmsTracker) -> Option<Duration> {
    let usual =
        ImsRetries { most: MAX_RETRIES, over_ims: MAX_RETRIES, pause: cx.limits.retry_delay };
    let rule = message.terms.ims_retries.unwrap_or(usual);
    if tracker.retries >= rule.most {
        return None;
    }
    tracker.fell_back = tracker.retries >= rule.over_ims;
    tracker.retry();
    Some(if tracker.fell_back { Duration::ZERO } else { rule.pause.min(LONGEST_PAUSE) })
}
