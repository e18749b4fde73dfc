//! Destinations, as people type and paste them.

use std::fmt;
use std::str::FromStr;

use super::buffer::Buffer;

/// TP-DA holds ten octets of digits (TS 23.040 9.1.2.5).
const MAX_DIGITS: usize = 20;

/// The zeros of the scripts whose digits are accepted: ASCII, Arabic-Indic, Persian, full-width.
const ZEROS: [char; 4] = ['0', '\u{0660}', '\u{06F0}', '\u{FF10}'];

/// Anything shorter is a short code, which has no other form.
const MIN_NATIONAL_DIGITS: usize = 6;

/// A number that can be sent to: digits, `*` and `#`, with a `+` if it is international.
///
/// `Display` shows all of it; `Debug` shows [`Number::redacted`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Buffer<24>);

/// Why some text is not a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    /// Nothing but punctuation.
    #[error("the number has no digits")]
    Empty,
    /// A letter, or a sign that has no place in a number.
    #[error("{0:?} (U+{code:04X}) is not allowed in a phone number", code = u32::from(*.0))]
    Character(char),
    /// A second `+`, or one among the digits: most often two numbers run together.
    #[error("'+' is allowed only at the start of a phone number")]
    MisplacedPlus,
    /// More digits than a PDU can carry.
    #[error("the number has {0} digits; the limit is {MAX_DIGITS}")]
    TooLong(usize),
}

impl Number {
    /// Drops spaces, dashes, dots, brackets and invisible marks, and makes digits ASCII.
    #[inline]
    pub fn parse(typed: &str) -> Result<Number, NumberError> {
        let digits = typed.strip_prefix('+').unwrap_or(typed).as_bytes();
        if (1..=MAX_DIGITS).contains(&digits.len()) && all_digits(digits) {
            return Ok(Number(Buffer::holding(typed.as_bytes())));
        }
        Number::tidy(typed)
    }

    fn tidy(typed: &str) -> Result<Number, NumberError> {
        let mut number = String::new();
        for character in typed.chars() {
            match dialled(character) {
                // The caller-ID prefixes go before the `+` (TS 22.030 annex B).
                Some('+') if !matches!(number.as_str(), "" | "*31#" | "#31#") => {
                    return Err(NumberError::MisplacedPlus)
                }
                Some(key) => number.push(key),
                None if is_punctuation(character) => {}
                None => return Err(NumberError::Character(character)),
            }
        }
        match number.bytes().filter(|&key| key != b'+').count() {
            0 => Err(NumberError::Empty),
            1..=MAX_DIGITS => Ok(Number(Buffer::holding(number.as_bytes()))),
            digits => Err(NumberError::TooLong(digits)),
        }
    }

    /// The number without punctuation.
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(&self.0).unwrap_or_default()
    }

    /// The same, as ASCII.
    #[inline]
    pub(super) fn keys(&self) -> &[u8] {
        &self.0
    }

    /// A form fit for logs; see [`redact`].
    pub fn redacted(&self) -> String {
        redact(self.as_str())
    }

    /// Whether the network means this number by `reported`, in national or international form.
    pub fn matches(&self, reported: &str) -> bool {
        let Ok(reported) = Number::parse(reported) else { return false };
        let (ours, theirs) = (self.subscriber(), reported.subscriber());
        ours.trim_start_matches('+') == theirs.trim_start_matches('+')
            || abbreviates(ours, theirs)
            || abbreviates(theirs, ours)
    }

    /// The number without a caller-ID prefix.
    fn subscriber(&self) -> &str {
        let number = self.as_str();
        ["*31#", "#31#"].iter().find_map(|prefix| number.strip_prefix(prefix)).unwrap_or(number)
    }
}

/// Hides all of an address but its last two characters, and all of a short one.
pub fn redact(address: &str) -> String {
    let hidden = address.chars().count().saturating_sub(2).max(4);
    let shown = address.chars().skip(hidden).filter(char::is_ascii_digit);
    "***".chars().chain(shown).collect()
}

/// Whether `short` is `full` with a trunk prefix, or nothing, in place of its country code.
fn abbreviates(short: &str, full: &str) -> bool {
    let full = without_exit_code(full);
    let country_before = |national: Option<&str>| {
        full.strip_suffix(national.filter(|digits| digits.len() >= MIN_NATIONAL_DIGITS)?)
    };
    // Four digits, as Argentina and Mexico put one more after the country code for mobiles.
    let any_country = |national| country_before(national).is_some_and(|code| code.len() <= 4);
    without_exit_code(short) == full && full.len() >= MIN_NATIONAL_DIGITS
        || any_country(Some(short))
        || any_country(short.strip_prefix('0'))
        || matches!(country_before(short.strip_prefix('8')), Some("7" | "370" | "375"))
        || country_before(short.strip_prefix("06")) == Some("36")
}

fn without_exit_code(number: &str) -> &str {
    ["+", "00", "011"].iter().find_map(|code| number.strip_prefix(code)).unwrap_or(number)
}

/// Eight at a time, which spares a branch for each.
#[inline]
fn all_digits(keys: &[u8]) -> bool {
    let all = |keys: &[u8; 8]| keys.iter().fold(true, |all, key| all & key.is_ascii_digit());
    match (keys.first_chunk(), keys.last_chunk()) {
        (Some(first), Some(last)) if keys.len() <= 16 => all(first) & all(last),
        _ => keys.iter().all(u8::is_ascii_digit),
    }
}

/// The key that a character stands for.
fn dialled(character: char) -> Option<char> {
    match character {
        '+' | '\u{FF0B}' => Some('+'),
        '*' | '\u{FF0A}' => Some('*'),
        '#' | '\u{FF03}' => Some('#'),
        _ => ZEROS.iter().find_map(|&zero| {
            char::from_digit(u32::from(character).checked_sub(u32::from(zero))?, 10)
        }),
    }
}

fn is_punctuation(character: char) -> bool {
    character.is_whitespace()
        || matches!(character,
            '-' | '.' | '(' | ')' | '[' | ']'
            // Dashes and the minus sign
            | '\u{00AD}' | '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{FE58}' | '\u{FE63}'
            // Full-width brackets, dash and dot
            | '\u{FF08}' | '\u{FF09}' | '\u{FF0D}' | '\u{FF0E}' | '\u{FF3B}' | '\u{FF3D}'
            // Zero-width characters and direction marks
            | '\u{061C}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'
            | '\u{2066}'..='\u{2069}' | '\u{FEFF}')
}

impl FromStr for Number {
    type Err = NumberError;

    fn from_str(typed: &str) -> Result<Number, NumberError> {
        Number::parse(typed)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.redacted())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_numbers_as_pasted() {
        for typed in [
            "+1 (555) 555-0100",
            "(+1) 555.555.0100\n",
            "\u{202A}+1\u{A0}555\u{2011}555\u{2013}0100\u{202C}",
            "＋１（５５５）５５５－０１００",
            "\u{200F}+١٥٥٥٥٥٥٠١٠٠",
            "+۱۵۵۵۵۵۵۰۱۰۰",
        ] {
            assert_eq!(Number::parse(typed).unwrap().as_str(), "+15555550100", "{typed}");
        }
        assert_eq!(Number::parse("*100#").unwrap().as_str(), "*100#");
        assert_eq!(Number::parse("#31#+1555").unwrap().as_str(), "#31#+1555");
    }

    #[test]
    fn names_what_is_wrong() {
        let error = Number::parse("555-O100").unwrap_err();
        assert_eq!(error.to_string(), "'O' (U+004F) is not allowed in a phone number");
        assert_eq!(Number::parse("+ ()"), Err(NumberError::Empty));
        assert_eq!(Number::parse("+1555 +1556"), Err(NumberError::MisplacedPlus));
        assert_eq!(Number::parse(&"1".repeat(21)), Err(NumberError::TooLong(21)));
    }

    #[test]
    fn a_letter_is_found_wherever_it_stands() {
        for length in 1..=MAX_DIGITS {
            for at in 0..length {
                let typed = format!("{}x{}", "1".repeat(at), "1".repeat(length - at - 1));
                assert_eq!(Number::parse(&typed), Err(NumberError::Character('x')), "{typed}");
            }
        }
    }

    #[test]
    fn national_and_international_forms_are_equal() {
        for (a, b, same) in [
            ("+15555550100", "5555550100", true),
            ("+15555550100", "15555550100", true),
            ("+15555550100", "01115555550100", true),
            ("+447700900123", "07700900123", true),
            ("00447700900123", "07700900123", true),
            ("+75555550100", "85555550100", true),
            ("#31#+15555550100", "5555550100", true),
            ("12345", "+12345", true),
            ("12345", "912345", false),
            ("+15555550100", "+15555550101", false),
            ("+15555550100", "+445555550100", false),
            ("+15555550100", "8555550100", false),
        ] {
            assert_eq!(Number::parse(a).unwrap().matches(b), same, "{a} {b}");
            assert_eq!(Number::parse(b).unwrap().matches(a), same, "{b} {a}");
        }
    }

    #[test]
    fn logs_never_get_a_whole_number() {
        assert_eq!(format!("{:?}", Number::parse("+15555550142").unwrap()), "***42");
        assert_eq!(redact("911"), "***");
    }
}
