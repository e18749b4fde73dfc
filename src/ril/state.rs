//! What the radio says of itself and of the network.

/// `RIL_RadioState`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RadioState {
    /// Switched off, as in flight mode.
    Off,
    /// Resetting, or not there.
    Unavailable,
    /// Switched on.
    On,
}

impl RadioState {
    /// Reads rild's number. Until Android 4.0, 2 to 9 meant "on" and told the card's state too.
    pub fn from_code(code: i32) -> Self {
        match code {
            0 => Self::Off,
            2..=10 => Self::On,
            _ => Self::Unavailable,
        }
    }

    /// rild's number.
    pub fn code(self) -> i32 {
        match self {
            Self::Off => 0,
            Self::Unavailable => 1,
            Self::On => 10,
        }
    }
}

/// `RIL_RadioTechnologyFamily`, which decides the format of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    /// 3GPP: GSM, UMTS, LTE and NR.
    Gsm,
    /// 3GPP2.
    Cdma,
}

impl Family {
    pub(super) fn from_code(code: i32) -> Option<Self> {
        match code {
            1 => Some(Self::Gsm),
            2 => Some(Self::Cdma),
            _ => None,
        }
    }

    pub(super) fn code(self) -> i32 {
        match self {
            Self::Gsm => 1,
            Self::Cdma => 2,
        }
    }
}

/// `RIL_RadioTechnology`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RadioTechnology(pub i32);

impl RadioTechnology {
    /// The radio does not say.
    pub const UNKNOWN: Self = Self(0);
    /// UMTS.
    pub const UMTS: Self = Self(3);
    /// CDMA2000 1xRTT.
    pub const ONE_X_RTT: Self = Self(6);
    /// LTE.
    pub const LTE: Self = Self(14);
    /// GSM.
    pub const GSM: Self = Self(16);
    /// 5G New Radio.
    pub const NR: Self = Self(20);

    /// The family, as Android's `ServiceState.isGsm` and `isCdma` have it.
    pub fn family(self) -> Option<Family> {
        match self.0 {
            1..=3 | 9..=11 | 14..=20 => Some(Family::Gsm),
            4..=8 | 12 | 13 => Some(Family::Cdma),
            _ => None,
        }
    }
}

/// The answer to `VOICE_REGISTRATION_STATE`: the state, the area, the cell, the technology and
/// more. Their number varies, and any may be null.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Registration(pub Vec<Option<String>>);

impl Registration {
    const STATE: usize = 0;
    const TECHNOLOGY: usize = 3;
    /// A last field that no rild gives.
    const SENDS_WAIT: &'static str = "sends-wait";

    /// Registered at home, or else searching.
    pub fn new(in_service: bool, technology: RadioTechnology) -> Self {
        let state = if in_service { "1" } else { "2" };
        Self(vec![Some(state.into()), None, None, Some(technology.0.to_string())])
    }

    /// Whether the radio is registered, at home or roaming.
    pub fn in_service(&self) -> bool {
        matches!(self.number(Self::STATE), Some(1 | 5))
    }

    /// The AT bridge's extension: without service, a part is to wait for it, and not to fail.
    pub fn with_waiting_sends(mut self) -> Self {
        self.0.push(Some(Self::SENDS_WAIT.into()));
        self
    }

    /// Whether this came from [`with_waiting_sends`](Self::with_waiting_sends).
    pub fn sends_wait(&self) -> bool {
        self.0.last().and_then(Option::as_deref) == Some(Self::SENDS_WAIT)
    }

    /// The technology in use.
    pub fn technology(&self) -> RadioTechnology {
        self.number(Self::TECHNOLOGY).map_or(RadioTechnology::UNKNOWN, RadioTechnology)
    }

    fn number(&self, index: usize) -> Option<i32> {
        self.0.get(index)?.as_ref()?.trim().parse().ok()
    }
}

/// The answer to `IMS_REGISTRATION_STATE`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ImsRegistration {
    /// Whether SMS can go over IMS.
    pub registered: bool,
    /// The format that IMS wants, if it names one.
    pub family: Option<Family>,
    /// The bridge's extension: Android's ImsService, not the modem, serves `IMS_SEND_SMS`.
    pub through_ims_service: bool,
}
