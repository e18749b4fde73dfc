//! Who may do what, and which numbers are special.

use std::str::FromStr;

use crate::pdu::{Languages, Number};
use crate::service::binder::{Audience, Caller, Error, Result};

/// The numbers that every phone takes for emergency numbers (TS 22.101 10.1.1).
const EMERGENCY_NUMBERS: [&str; 2] = ["112", "911"];
/// Android's rule where it knows no patterns: a number this short may be a premium code.
const LONGEST_SHORT_CODE: usize = 5;

/// The choices that a phone's settings and its carrier would make.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Policy {
    /// The user who, with root, counts as the default SMS app and has every permission.
    pub owner: u32,
    /// Further users who have the same rights as the owner. With it and root, they are the
    /// administrators.
    pub admins: Vec<u32>,
    /// The other users who may send. They are rate limited.
    pub allowed: Vec<u32>,
    /// Short codes that cost extra.
    pub premium_codes: Vec<CodePattern>,
    /// Short codes that are free, and so are not asked about.
    pub free_codes: Vec<CodePattern>,
    /// The national tables that may be used for sending.
    pub languages: Languages,
}

/// Only this process's user and root may send.
impl Default for Policy {
    fn default() -> Self {
        Self {
            owner: nix::unistd::geteuid().as_raw(),
            admins: Vec::new(),
            allowed: Vec::new(),
            premium_codes: Vec::new(),
            free_codes: Vec::new(),
            languages: Languages::NONE,
        }
    }
}

/// What a destination may cost, by the values of `SmsManager.SMS_CATEGORY_`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ShortCodeCategory {
    NotShortCode = 0,
    Free = 1,
    PossiblyPremium = 3,
    Premium = 4,
}

/// Whether the user lets a sender text premium codes, by the values of `PREMIUM_SMS_CONSENT_`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PremiumConsent {
    Unknown = 0,
    Ask = 1,
    Never = 2,
    Always = 3,
}

impl PremiumConsent {
    /// The consent that can be set with this value.
    pub(super) fn settable(value: i32) -> Option<Self> {
        [Self::Ask, Self::Never, Self::Always].into_iter().find(|consent| *consent as i32 == value)
    }
}

impl Policy {
    pub(super) fn audience(&self) -> Audience {
        match self.allowed.is_empty() && self.admins.is_empty() {
            true => Audience::Owner,
            false => Audience::Everyone,
        }
    }

    pub(super) fn is_admin(&self, caller: Caller) -> bool {
        caller.uid == self.owner || caller.uid == 0 || self.admins.contains(&caller.uid)
    }

    /// Lets only an administrator go on to do `what`.
    pub(super) fn require_admin(&self, caller: Caller, what: &str) -> Result<()> {
        let refusal = || {
            let uid = caller.uid;
            Error::security(format!(
                "uid {uid} may not {what}: only root, the daemon's user and users named by --admin may"
            ))
        };
        self.is_admin(caller).then_some(()).ok_or_else(refusal)
    }

    pub(super) fn require_sender(&self, caller: Caller) -> Result<()> {
        let uid = caller.uid;
        let refusal =
            || Error::security(format!("uid {uid} may not send: ismsd needs --allow-uid {uid}"));
        (self.is_admin(caller) || self.allowed.contains(&uid)).then_some(()).ok_or_else(refusal)
    }

    pub(super) fn category(&self, destination: &Number) -> ShortCodeCategory {
        let listed = |codes: &[CodePattern]| codes.iter().any(|code| code.matches(destination));
        if is_emergency(destination) {
            ShortCodeCategory::NotShortCode
        } else if listed(&self.free_codes) {
            ShortCodeCategory::Free
        } else if listed(&self.premium_codes) {
            ShortCodeCategory::Premium
        } else if dialled(destination).len() <= LONGEST_SHORT_CODE {
            ShortCodeCategory::PossiblyPremium
        } else {
            ShortCodeCategory::NotShortCode
        }
    }
}

pub(super) fn is_emergency(destination: &Number) -> bool {
    EMERGENCY_NUMBERS.contains(&destination.as_str())
}

/// There are no packages here, so each user stands for one.
pub(super) fn package_of(caller: Caller) -> String {
    format!("uid:{}", caller.uid)
}

/// A number's digits, without a caller-ID prefix or a `+` that could disguise a short code.
fn dialled(number: &Number) -> &str {
    let number = number.as_str();
    let number = number.strip_prefix("*31#").or(number.strip_prefix("#31#")).unwrap_or(number);
    number.trim_start_matches('+')
}

/// Digits, among which `x` stands for any one: `900xx`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodePattern(String);

/// A [`CodePattern`] held something else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a short code is made of digits, with x for any digit, as in 900xx")]
pub struct BadCodePattern;

impl FromStr for CodePattern {
    type Err = BadCodePattern;

    fn from_str(text: &str) -> std::result::Result<Self, BadCodePattern> {
        let pattern = text.to_ascii_lowercase();
        let valid = !text.is_empty() && pattern.bytes().all(|b| b.is_ascii_digit() || b == b'x');
        valid.then_some(Self(pattern)).ok_or(BadCodePattern)
    }
}

impl CodePattern {
    fn matches(&self, number: &Number) -> bool {
        let number = dialled(number);
        number.len() == self.0.len()
            && self.0.bytes().zip(number.bytes()).all(|(want, got)| want == b'x' || want == got)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn destinations_fall_into_androids_categories() {
        let policy = Policy {
            premium_codes: vec!["900xxx".parse().unwrap(), "9XX".parse().unwrap()],
            free_codes: vec!["900000".parse().unwrap()],
            ..Policy::default()
        };
        for (number, category) in [
            ("900123", ShortCodeCategory::Premium),
            ("+900 123", ShortCodeCategory::Premium),
            ("#31#900123", ShortCodeCategory::Premium),
            ("900000", ShortCodeCategory::Free),
            ("12345", ShortCodeCategory::PossiblyPremium),
            ("911", ShortCodeCategory::NotShortCode),
            ("9001234", ShortCodeCategory::NotShortCode),
        ] {
            assert_eq!(policy.category(&Number::parse(number).unwrap()), category, "{number}");
        }
        assert_eq!("900*".parse::<CodePattern>(), Err(BadCodePattern));
    }
}
