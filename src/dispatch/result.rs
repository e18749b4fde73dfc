//! SmsManager's result codes, and the one that each radio error becomes.

use std::fmt;

/// The code that a sent intent is fired with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ResultCode(pub i32);

macro_rules! result_codes {
    ($($name:ident = $code:literal, $meaning:literal;)*) => {
        impl ResultCode {
            $(#[doc = $meaning] pub const $name: Self = Self($code);)*

            /// What the code means, if it is one that ismsd knows.
            pub fn meaning(self) -> Option<&'static str> {
                match self.0 {
                    $($code => Some($meaning),)*
                    _ => None,
                }
            }
        }
    };
}

result_codes! {
    OK = -1, "sent";
    GENERIC_FAILURE = 1, "generic failure";
    RADIO_OFF = 2, "the radio is off";
    NULL_PDU = 3, "no PDU could be made";
    NO_SERVICE = 4, "no service";
    LIMIT_EXCEEDED = 5, "the sending limit was reached";
    FDN_CHECK_FAILURE = 6, "barred by fixed dialling";
    SHORT_CODE_NOT_ALLOWED = 7, "the premium short code was not allowed";
    SHORT_CODE_NEVER_ALLOWED = 8, "premium short codes are never allowed for this sender";
    INVALID_SMSC_ADDRESS = 19, "the service centre address is invalid";
    CANCELLED = 23, "cancelled before it was sent";
    BLOCKED_DURING_EMERGENCY = 29, "blocked in emergency callback mode";
    SEND_RETRY_FAILED = 30, "the text does not fit the network's new format";
    REMOTE_EXCEPTION = 31, "the SMS service went away";
    USER_NOT_ALLOWED = 33, "this user may not use that subscription";
    RIL_RADIO_NOT_AVAILABLE = 100, "the modem is not available";
    RIL_SMS_SEND_FAIL_RETRY = 101, "the modem still asked for a retry after the last one";
    RIL_NETWORK_REJECT = 102, "the network rejected it";
    RIL_INVALID_STATE = 103, "the modem did not expect the request";
    RIL_INVALID_ARGUMENTS = 104, "the modem found the request invalid";
    RIL_NO_MEMORY = 105, "the modem is out of memory";
    RIL_REQUEST_RATE_LIMITED = 106, "the modem had too many requests";
    RIL_INVALID_SMS_FORMAT = 107, "the modem found the PDU invalid";
    RIL_SYSTEM_ERR = 108, "system error in the radio";
    RIL_ENCODING_ERR = 109, "the modem found the encoding invalid";
    RIL_MODEM_ERR = 111, "modem error";
    RIL_NETWORK_ERR = 112, "network error";
    RIL_INTERNAL_ERR = 113, "internal error in the radio";
    RIL_REQUEST_NOT_SUPPORTED = 114, "the modem does not support the request";
    RIL_INVALID_MODEM_STATE = 115, "the modem is in the wrong state";
    RIL_NETWORK_NOT_READY = 116, "the network is not ready";
    RIL_OPERATION_NOT_ALLOWED = 117, "the modem does not allow it";
    RIL_NO_RESOURCES = 118, "the modem is out of resources";
    RIL_CANCELLED = 119, "the modem cancelled it";
    RIL_SIM_ABSENT = 120, "the SIM is absent";
    RIL_SIMULTANEOUS_SMS_AND_CALL_NOT_ALLOWED = 121, "not possible during a call";
    RIL_ACCESS_BARRED = 122, "access is barred";
    RIL_BLOCKED_DUE_TO_CALL = 123, "blocked by a call";
    RIL_GENERIC_ERROR = 124, "the modem failed without saying why";
    RIL_INVALID_RESPONSE = 125, "the modem's answer was invalid";
    RIL_SIM_PIN2 = 126, "the SIM wants PIN2";
    RIL_SIM_PUK2 = 127, "the SIM wants PUK2";
    RIL_SUBSCRIPTION_NOT_AVAILABLE = 128, "the subscription is not available";
    RIL_SIM_ERROR = 129, "SIM error";
    RIL_INVALID_SIM_STATE = 130, "the SIM is in the wrong state";
    RIL_NO_SMS_TO_ACK = 131, "there is no message to acknowledge";
    RIL_SIM_BUSY = 132, "the SIM is busy";
    RIL_SIM_FULL = 133, "the SIM is full";
    RIL_NO_SUBSCRIPTION = 134, "there is no subscription";
    RIL_NO_NETWORK_FOUND = 135, "no network was found";
    RIL_DEVICE_IN_USE = 136, "the device is in use";
    RIL_ABORTED = 137, "the modem aborted it";
}

impl ResultCode {
    /// The result of a send that the radio failed with `error`.
    ///
    /// A `legacy` app, one that targets an API level below 33, predates the codes from 125 up.
    pub(crate) fn of_radio_error(error: i32, legacy: bool) -> Self {
        let code = match error {
            1 => Self::RIL_RADIO_NOT_AVAILABLE,
            4 => Self::RIL_SIM_PIN2,
            5 => Self::RIL_SIM_PUK2,
            6 => Self::RIL_REQUEST_NOT_SUPPORTED,
            7 => Self::RIL_CANCELLED,
            10 => Self::RIL_SMS_SEND_FAIL_RETRY,
            11 => Self::RIL_SIM_ABSENT,
            12 => Self::RIL_SUBSCRIPTION_NOT_AVAILABLE,
            14 => Self::FDN_CHECK_FAILURE,
            37 => Self::RIL_NO_MEMORY,
            38 => Self::RIL_INTERNAL_ERR,
            39 => Self::RIL_SYSTEM_ERR,
            40 => Self::RIL_MODEM_ERR,
            41 => Self::RIL_INVALID_STATE,
            42 => Self::RIL_NO_RESOURCES,
            43 => Self::RIL_SIM_ERROR,
            44 => Self::RIL_INVALID_ARGUMENTS,
            45 => Self::RIL_INVALID_SIM_STATE,
            46 => Self::RIL_INVALID_MODEM_STATE,
            48 => Self::RIL_NO_SMS_TO_ACK,
            49 => Self::RIL_NETWORK_ERR,
            50 => Self::RIL_REQUEST_RATE_LIMITED,
            51 => Self::RIL_SIM_BUSY,
            52 => Self::RIL_SIM_FULL,
            53 => Self::RIL_NETWORK_REJECT,
            54 => Self::RIL_OPERATION_NOT_ALLOWED,
            56 => Self::RIL_INVALID_SMS_FORMAT,
            57 => Self::RIL_ENCODING_ERR,
            58 => Self::INVALID_SMSC_ADDRESS,
            60 => Self::RIL_NETWORK_NOT_READY,
            62 => Self::RIL_NO_SUBSCRIPTION,
            63 => Self::RIL_NO_NETWORK_FOUND,
            64 => Self::RIL_DEVICE_IN_USE,
            65 => Self::RIL_ABORTED,
            66 => Self::RIL_INVALID_RESPONSE,
            67 => Self::RIL_SIMULTANEOUS_SMS_AND_CALL_NOT_ALLOWED,
            68 => Self::RIL_ACCESS_BARRED,
            69 => Self::RIL_BLOCKED_DUE_TO_CALL,
            _ => Self::RIL_GENERIC_ERROR,
        };
        if legacy && code >= Self::RIL_INVALID_RESPONSE {
            Self::GENERIC_FAILURE
        } else {
            code
        }
    }
}

impl fmt::Display for ResultCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (result {})", self.meaning().unwrap_or("failed"), self.0)
    }
}

/// Why the dispatcher would not take a message. Nothing of it was sent or stored.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
pub struct Refusal {
    /// The code for each of its sent intents.
    pub code: ResultCode,
    /// The cause, for people. It holds no text and no number.
    pub reason: String,
}
