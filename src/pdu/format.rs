//! The two families of SMS.

use std::fmt;

/// Which standard a PDU follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Format {
    /// 3GPP TS 23.040: GSM, UMTS, LTE and NR.
    Gsm,
    /// 3GPP2 C.S0015.
    Cdma,
}

impl Format {
    /// The name in Android's `format` extra.
    pub fn name(self) -> &'static str {
        match self {
            Format::Gsm => "3gpp",
            Format::Cdma => "3gpp2",
        }
    }
}

/// A name that is neither `3gpp` nor `3gpp2`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the format {0:?} is neither 3gpp nor 3gpp2")]
pub struct UnknownFormat(String);

impl std::str::FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Format, UnknownFormat> {
        [Format::Gsm, Format::Cdma]
            .into_iter()
            .find(|format| format.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| UnknownFormat(name.to_owned()))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
