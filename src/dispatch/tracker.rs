//! The life of one outgoing part.

use super::{ResultCode, Route, SentIntent};
use crate::pdu::Format;

/// As on Android, a part gets four attempts in all.
pub(super) const MAX_RETRIES: u8 = 3;

/// Follows one part from acceptance until its sent intent has been fired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SmsTracker {
    /// How far it has come.
    pub stage: PartState,
    /// The format of the latest attempt.
    pub format: Format,
    /// The TP-MR or CDMA message id of the latest attempt. If the modem names one, it is that one.
    pub reference: Option<u16>,
    /// How often it has been repeated.
    pub retries: u8,
    /// The ImsService was tried.
    pub used_ims_service: bool,
    /// IMS has asked for a fallback, so every further attempt goes over the circuit.
    pub fell_back: bool,
}

/// How far a part has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartState {
    /// It has not been sent, and may be.
    Waiting,
    /// It has been given to the modem. A daemon that finds it so after a crash must not send it again.
    Given,
    /// It has its result, which the platform has yet to fire.
    Done(SendResult),
    /// The platform has fired its result.
    Fired(SendResult),
}

/// How the sending of a part ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SendResult {
    /// The result code.
    pub code: ResultCode,
    /// The network's cause.
    pub error_code: Option<i32>,
    /// It may have been sent all the same.
    pub unknown: bool,
}

impl SendResult {
    /// The result of a part that the modem had and never answered for. It is not `NO_SERVICE`, on
    /// which Messaging would send the part again.
    pub(super) const UNKNOWN: Self =
        Self { code: ResultCode::GENERIC_FAILURE, error_code: None, unknown: true };
}

impl From<ResultCode> for SendResult {
    fn from(code: ResultCode) -> Self {
        Self { code, error_code: None, unknown: false }
    }
}

impl SmsTracker {
    pub(super) fn new(format: Format) -> Self {
        Self {
            stage: PartState::Waiting,
            format,
            reference: None,
            retries: 0,
            used_ims_service: false,
            fell_back: false,
        }
    }

    pub(super) fn result(&self) -> Option<SendResult> {
        match self.stage {
            PartState::Waiting | PartState::Given => None,
            PartState::Done(result) | PartState::Fired(result) => Some(result),
        }
    }

    /// The result, while it has yet to be fired.
    pub(super) fn unfired(&self) -> Option<SentIntent> {
        let PartState::Done(SendResult { code, error_code, unknown }) = self.stage else {
            return None;
        };
        Some(SentIntent {
            code,
            format: self.format,
            ims: self.used_ims_service,
            error_code,
            unknown,
        })
    }

    /// The reference to repeat in a retry (TS 23.040 9.2.3.6). One of another format is no use.
    pub(super) fn reference_in(&self, format: Format) -> Option<u16> {
        self.reference.filter(|_| self.format == format)
    }

    pub(super) fn give(&mut self, route: Route, reference: u16) {
        self.stage = PartState::Given;
        self.format = route.format;
        self.reference = Some(reference);
        self.used_ims_service |= route.ims_service;
    }

    /// Takes the reference from the modem's reply, unless the value means that there is none.
    pub(super) fn take_reference(&mut self, reported: i32) {
        let reference = match self.format {
            // Cuttlefish's modem counts past 255, but a status report has one octet.
            Format::Gsm => (reported >= 0).then_some((reported & 0xFF) as u16),
            Format::Cdma => u16::try_from(reported).ok().filter(|id| *id != 0),
        };
        self.reference = reference.or(self.reference);
    }

    pub(super) fn on_last_attempt(&self) -> bool {
        self.retries >= MAX_RETRIES
    }

    pub(super) fn retry(&mut self) {
        self.stage = PartState::Waiting;
        self.retries = self.retries.saturating_add(1);
    }
}
