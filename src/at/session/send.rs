//! The job that sends a part.
//!
//! Ctrl-Z is the point of no return. Whatever goes wrong before it, the part is unsent, and the
//! dispatcher is told so. After it, only the modem's own answer says what happened.

use std::time::Duration;

use super::{Output, PendingRequest, Session};
use crate::at::command::{AtCommand, PromptedPdu};
use crate::at::response::{Answer, AtError};
use crate::ril::{GsmMessage, RadioError, Reply, Request, Response, SmsResult};
use crate::time::Time;

/// The dispatcher takes this error to mean that the part may have gone.
const OUTCOME_UNKNOWN: RadioError = RadioError::MALFORMED_REPLY;

/// The `+CMS ERROR` of a modem that has no network.
const NO_NETWORK_SERVICE: u16 = 331;

impl Session {
    pub(super) fn send(&mut self, message: &GsmMessage, expect_more: bool, arrived: Time) {
        let pdu = PromptedPdu::new(message.smsc.as_deref(), &message.tpdu);
        let deadline = arrived + self.config.send_timeout;
        let submit = move |s: &mut Self| {
            s.ask_until(deadline, AtCommand::Send(pdu), Self::submitted);
        };
        // A modem that has reset to text mode would send our hex as a text, to the wrong number.
        self.verify_settings(move |s| {
            if !expect_more || !s.keeps_link {
                return submit(s);
            }
            s.ask(AtCommand::Fixed("+CMMS=1"), |s, answer| {
                s.keeps_link = answer.is_ok();
                submit(s);
            });
        });
    }

    fn submitted(&mut self, answer: Answer) {
        if answer.result.err().and_then(AtError::cms) != Some(NO_NETWORK_SERVICE) {
            return self.send_ended(&answer);
        }
        // If the modem has indeed lost its network, the part waits for that as the others will.
        self.ask_registration(|s| {
            let (error, in_service) = (RadioError::NETWORK_NOT_READY, s.network.in_service);
            let result = SmsResult { error_code: NO_NETWORK_SERVICE.into(), ..SmsResult::new(-1) };
            s.finish_send(if in_service { error } else { RadioError::STILL_UNSENT }, result);
            s.plan_next_check();
        });
    }

    /// Gives back every part that has not reached its Ctrl-Z, and takes no more.
    pub fn stop_sending(&mut self, now: Time) {
        (self.now, self.sends_are_stopped) = (now, true);
        self.give_up_overdue_sends();
        self.settle();
    }

    pub(super) fn is_sending(&self) -> bool {
        self.serving.as_ref().is_some_and(is_send)
    }

    pub(super) fn send_ended(&mut self, answer: &Answer) {
        // The reference is the network's receipt, even if the OK after it is lost.
        let reference = answer.fields().raw(0).parse().ok().filter(|_| answer.pdu_written);
        let mut result = SmsResult::new(reference.unwrap_or(-1));
        let error = match answer.result {
            Err(error) if reference.is_none() => {
                result.error_code = error.cms().map_or(SmsResult::NO_ERROR_CODE, i32::from);
                // The cause may be one that `smsctl status` should name.
                self.setup.lacks_smsc |= error.cms() == Some(330);
                self.check_within(Duration::ZERO);
                radio_error(error, answer.pdu_written)
            }
            _ => RadioError::SUCCESS,
        };
        self.finish_send(error, result);
    }

    fn finish_send(&mut self, error: RadioError, result: SmsResult) {
        let Some(PendingRequest { serial, .. }) = self.serving.take() else { return };
        let reply = Some(Reply::Sms(result));
        self.outputs.push_back(Output::Respond(Response::Reply { serial, error, reply }));
    }

    /// When the first send that has not reached its Ctrl-Z is given up.
    pub(super) fn send_deadline(&self) -> Option<Time> {
        let serving = self.serving.iter().filter(|_| !self.channel.has_written_pdu());
        serving.chain(&self.requests).filter_map(|pending| self.give_up_at(pending)).min()
    }

    /// A part must not go out after the dispatcher has stopped waiting for it, so it gets half of
    /// the dispatcher's time to reach the modem. The other half is the network's.
    fn give_up_at(&self, pending: &PendingRequest) -> Option<Time> {
        let time =
            if self.sends_are_stopped { Duration::ZERO } else { self.config.send_timeout / 2 };
        is_send(pending).then(|| pending.arrived + time)
    }

    pub(super) fn give_up_overdue_sends(&mut self) {
        if !self.send_deadline().is_some_and(|due| due <= self.now) {
            return;
        }
        if !(self.is_sending() && self.channel.has_written_pdu()) {
            return self.restart("it has not taken a message in time");
        }
        // The modem is rightly busy with the part before, whose answer we still want.
        for pending in std::mem::take(&mut self.requests) {
            match self.give_up_at(&pending).is_some_and(|due| due <= self.now) {
                true => self.respond(pending.serial, Err(RadioError::STILL_UNSENT)),
                false => self.requests.push_back(pending),
            }
        }
    }
}

fn is_send(pending: &PendingRequest) -> bool {
    matches!(pending.request, Request::SendSms { .. })
}

/// What the dispatcher is told of a send that failed (TS 27.005 3.2.5).
fn radio_error(error: AtError, pdu_written: bool) -> RadioError {
    match error.cms() {
        Some(304 | 305) => RadioError::INVALID_SMS_FORMAT,
        Some(330) => RadioError::INVALID_SMSC_ADDRESS,
        // The modem is silent, busy or without its SIM, all of which may pass.
        Some(310 | 311 | 314 | 515) if !pdu_written => RadioError::STILL_UNSENT,
        None if !pdu_written && error == AtError::Timeout => RadioError::STILL_UNSENT,
        _ if !pdu_written || error.is_busy() => RadioError::SMS_SEND_FAIL_RETRY,
        // The network may have taken the part and failed to say so. TP-RD would not stop a second
        // copy, because the modem gives each attempt a new reference.
        Some(332) => OUTCOME_UNKNOWN,
        None if error == AtError::Timeout => OUTCOME_UNKNOWN,
        // The network has refused it for now (TS 24.011 table 8.4), or the service centre has
        // (TS 23.040 9.2.3.22).
        Some(27 | 38 | 41 | 42 | 47 | 0xC0 | 0xC2) => RadioError::SMS_SEND_FAIL_RETRY,
        Some(1..=255) => RadioError::NETWORK_REJECT,
        Some(302) => RadioError::OPERATION_NOT_ALLOWED,
        Some(310) => RadioError::SIM_ABSENT,
        Some(311 | 312 | 316..=318) => RadioError::INVALID_SIM_STATE,
        Some(313 | 315) => RadioError::SIM_ERR,
        Some(320..=322) => RadioError::NO_MEMORY,
        _ => RadioError::MODEM_ERR,
    }
}
