//! What can go wrong: in the radio, and on the wire.

use std::fmt;

/// `RIL_Errno`, the outcome of a request. Any number may arrive: vendors add their own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RadioError(pub i32);

macro_rules! radio_errors {
    ($($(#[$doc:meta])* $name:ident = $code:literal,)*) => {
        impl RadioError {
            $(
                #[doc = concat!("Code ", stringify!($code), ".")]
                $(#[$doc])*
                pub const $name: Self = Self($code);
            )*

            /// The name of the constant, if the code has one.
            pub fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($code => Some(stringify!($name)),)*
                    _ => None,
                }
            }
        }
    };
}

radio_errors! {
    /// libril's own: the vendor's reply was malformed, so a message may well have gone out.
    MALFORMED_REPLY = -1,
    SUCCESS = 0,
    RADIO_NOT_AVAILABLE = 1,
    GENERIC_FAILURE = 2,
    REQUEST_NOT_SUPPORTED = 6,
    CANCELLED = 7,
    OP_NOT_ALLOWED_DURING_VOICE_CALL = 8,
    OP_NOT_ALLOWED_BEFORE_REG_TO_NW = 9,
    /// The only one that invites a retry.
    SMS_SEND_FAIL_RETRY = 10,
    SIM_ABSENT = 11,
    SUBSCRIPTION_NOT_AVAILABLE = 12,
    MODE_NOT_SUPPORTED = 13,
    FDN_CHECK_FAILURE = 14,
    ILLEGAL_SIM_OR_ME = 15,
    NO_MEMORY = 37,
    INTERNAL_ERR = 38,
    SYSTEM_ERR = 39,
    MODEM_ERR = 40,
    INVALID_STATE = 41,
    NO_RESOURCES = 42,
    SIM_ERR = 43,
    INVALID_ARGUMENTS = 44,
    INVALID_SIM_STATE = 45,
    INVALID_MODEM_STATE = 46,
    NO_SMS_TO_ACK = 48,
    NETWORK_ERR = 49,
    REQUEST_RATE_LIMITED = 50,
    SIM_BUSY = 51,
    SIM_FULL = 52,
    NETWORK_REJECT = 53,
    OPERATION_NOT_ALLOWED = 54,
    EMPTY_RECORD = 55,
    INVALID_SMS_FORMAT = 56,
    ENCODING_ERR = 57,
    INVALID_SMSC_ADDRESS = 58,
    NO_SUCH_ENTRY = 59,
    NETWORK_NOT_READY = 60,
    NOT_PROVISIONED = 61,
    NO_SUBSCRIPTION = 62,
    NO_NETWORK_FOUND = 63,
    DEVICE_IN_USE = 64,
    ABORTED = 65,
    INVALID_RESPONSE = 66,
    SIMULTANEOUS_SMS_AND_CALL_NOT_ALLOWED = 67,
    ACCESS_BARRED = 68,
    BLOCKED_DUE_TO_CALL = 69,
    RF_HARDWARE_ISSUE = 70,
    NO_RF_CALIBRATION_INFO = 71,
    /// The bridge's own: the ImsService asks that the modem send this part.
    IMS_FALLBACK = 0x20000,
    /// The AT bridge's own: the modem could not take this part, which is still unsent. It is to be
    /// offered again, and that does not count as a retry.
    STILL_UNSENT = 0x40000,
}

impl RadioError {
    const SMS_MANAGER_BASE: i32 = 0x10000;
    const IMS_RETRY_BASE: i32 = 0x30000;

    /// Whether the request succeeded.
    pub fn is_success(self) -> bool {
        self == Self::SUCCESS
    }

    /// The bridge's way to say that a send failed with this `SmsManager` result.
    pub fn from_sms_manager_result(result: u16) -> Self {
        Self(Self::SMS_MANAGER_BASE + i32::from(result))
    }

    /// The `SmsManager` result that the bridge passed on, if this is one.
    pub fn sms_manager_result(self) -> Option<u16> {
        u16::try_from(self.0.checked_sub(Self::SMS_MANAGER_BASE)?).ok()
    }

    /// The bridge's way to say that the ImsService asks for a retry, failing which it is `result`.
    pub fn from_ims_retry_result(result: u16) -> Self {
        Self(Self::IMS_RETRY_BASE + i32::from(result))
    }

    /// The result that came with the ImsService's request for a retry, if this is one.
    pub fn ims_retry_result(self) -> Option<u16> {
        u16::try_from(self.0.checked_sub(Self::IMS_RETRY_BASE)?).ok()
    }
}

impl fmt::Display for RadioError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.name(), self.sms_manager_result()) {
            (Some(name), _) => write!(f, "{name} ({})", self.0),
            (None, Some(result)) => write!(f, "SmsManager result {result}"),
            (None, None) => write!(f, "radio error {}", self.0),
        }
    }
}

impl fmt::Debug for RadioError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Why a frame could not be read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WireError {
    /// The frame is over the protocol's limit. If it was being read, the stream is lost.
    #[error("a frame of {0} bytes is over rild's limit of {max}", max = super::MAX_BODY)]
    Oversized(usize),
    /// The frame ends before its fields do.
    #[error("the frame is cut short")]
    Truncated,
    /// A PDU is null, or is not pairs of hex digits.
    #[error("a PDU is missing or is not hex")]
    NotHex,
    /// A field holds a value that it may not.
    #[error("{value} is not a valid {field}")]
    Invalid {
        /// The field's name.
        field: &'static str,
        /// What it holds.
        value: i64,
    },
    /// The request or indication has nothing to do with SMS.
    #[error("number {0} is not an SMS request or indication")]
    Unknown(i32),
}

impl WireError {
    pub(super) fn invalid(field: &'static str, value: i32) -> Self {
        Self::Invalid { field, value: value.into() }
    }
}
