//! Destinations, as people type and paste them.

use std::fmt;
use std::str::FromStr;

use super::buffer::Buffer;
use super::dialling::Symbol;

/// TP-DA holds ten octets of digits (TS 23.040 9.1.2.5).
const MAX_DIGITS: usize = 20;

/// The URI schemes that may stand before a number.
const SCHEMES: [&str; 5] = ["tel", "sms", "smsto", "mms", "mmsto"];

/// The prefixes that show or hide the caller's number. They go before a `+` (TS 22.030 annex B).
const CALLER_ID_PREFIXES: [&str; 2] = ["*31#", "#31#"];

/// The usual ways to dial out of a country.
const EXIT_CODES: [&str; 3] = ["+", "00", "011"];

/// Australia's, Japan's and Russia's. National numbers begin so too, so these count only where a
/// `(0)` shows that a country code follows.
const RARER_EXIT_CODES: [&str; 3] = ["0011", "010", "810"];

/// The type of address that `AT+CSCA` gives an international number (TS 27.005 3.1).
const INTERNATIONAL_TYPE: &str = "145";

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
    /// Reads a number as a person, a link or a modem writes it.
    ///
    /// Separators are dropped, and the digits of any script become ASCII. A letter is an error,
    /// because dropping it, as Android does, could send the text to a stranger.
    ///
    /// ```
    /// use ismsd::pdu::Number;
    ///
    /// for (typed, number) in [
    ///     ("+1 (555) 555-0100", "+15555550100"),
    ///     ("tel:+15555550100;ext=12", "+15555550100"), // A pause or a wait ends the number.
    ///     ("+44 (0)7700 900123", "+447700900123"),     // That 0 is dialled only from within.
    ///     (r#""15555550199",145"#, "+15555550199"),    // A modem's form of its service centre.
    /// ] {
    ///     assert_eq!(Number::parse(typed)?.as_str(), number);
    /// }
    /// assert!(Number::parse("1-800-FLOWERS").is_err());
    /// # Ok::<(), ismsd::pdu::NumberError>(())
    /// ```
    #[inline]
    pub fn parse(typed: &str) -> Result<Number, NumberError> {
        let digits = typed.strip_prefix('+').unwrap_or(typed).as_bytes();
        if (1..=MAX_DIGITS).contains(&digits.len()) && all_digits(digits) {
            return Ok(Number(Buffer::holding(typed.as_bytes())));
        }
        Number::tidy(typed)
    }

    fn tidy(typed: &str) -> Result<Number, NumberError> {
        let symbols = without_scheme(typed)
            .chars()
            .map(|character| Symbol::of(character).ok_or(NumberError::Character(character)))
            .take_while(|symbol| *symbol != Ok(Symbol::PostDial))
            .filter(|symbol| *symbol != Ok(Symbol::Separator))
            .collect::<Result<Vec<_>, _>>()?;
        let mut number = keys_of(&symbols)?;
        if is_typed_international(typed) && number.starts_with(|key| matches!(key, '1'..='9')) {
            number.insert(0, '+');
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
        let (ours, theirs) =
            (without_caller_id(self.as_str()), without_caller_id(reported.as_str()));
        ours.trim_start_matches('+') == theirs.trim_start_matches('+')
            || abbreviates(ours, theirs)
            || abbreviates(theirs, ours)
    }
}

/// What follows `tel:` or the like, or all of `typed` if it has no such prefix.
fn without_scheme(typed: &str) -> &str {
    let is_scheme = |name: &str| {
        let name = name.trim_matches(|character| Symbol::of(character) == Some(Symbol::Separator));
        SCHEMES.iter().any(|scheme| scheme.eq_ignore_ascii_case(name))
    };
    typed.split_once(':').filter(|(name, _)| is_scheme(name)).map_or(typed, |(_, rest)| rest)
}

/// Whether `typed` is `"number",145`. Some modems leave the `+` out of that form.
fn is_typed_international(typed: &str) -> bool {
    typed.split_once(',').is_some_and(|(number, kind)| {
        number.trim_end().ends_with('"') && kind.trim() == INTERNATIONAL_TYPE
    })
}

/// The keys among `symbols`, which hold no separators.
fn keys_of(mut symbols: &[Symbol]) -> Result<String, NumberError> {
    use Symbol::{ClosingBracket, Key, OpeningBracket};
    let mut number = String::new();
    while let [symbol, rest @ ..] = symbols {
        symbols = rest;
        match (*symbol, rest) {
            (OpeningBracket, [Key('0'), ClosingBracket, national @ ..])
                if is_trunk_zero(&number, national) =>
            {
                symbols = national;
            }
            (Key('+'), _) if number == "+" => {}
            (Key('+'), _) if !without_caller_id(&number).is_empty() => {
                return Err(NumberError::MisplacedPlus)
            }
            (Key(key), _) => number.push(key),
            _ => {}
        }
    }
    Ok(number)
}

/// Whether a `(0)` between `before` and `national` is a trunk prefix after a country code.
fn is_trunk_zero(before: &str, national: &[Symbol]) -> bool {
    let before = without_caller_id(before);
    match RARER_EXIT_CODES.iter().chain(&EXIT_CODES).find_map(|code| before.strip_prefix(code)) {
        // Italy has no trunk prefix: its fixed lines start with 0, and its mobiles with 3.
        Some("39") => national.first() == Some(&Symbol::Key('3')),
        // In Côte d'Ivoire, Benin, Congo and San Marino, too, the 0 is part of the number.
        Some("225" | "229" | "242" | "378") | None => false,
        Some(country) => (1..=3).contains(&country.len()),
    }
}

fn without_caller_id(number: &str) -> &str {
    CALLER_ID_PREFIXES.iter().find_map(|prefix| number.strip_prefix(prefix)).unwrap_or(number)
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
    EXIT_CODES.iter().find_map(|code| number.strip_prefix(code)).unwrap_or(number)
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
            "+১৫৫৫৫৫৫০১০০",
            "+𞥑𞥕𞥕𞥕𞥕𞥕𞥕𞥐𞥑𞥐𞥐",
            "+1 555 / 555 01 00",
            "++1 555ー555・0100",
            "+15555550100;123",
            "+15555550100,,9#",
            "tel:+1-555-555-0100;ext=9",
            " SMS://+15555550100",
            "<smsto:+15555550100>",
            "\"+15555550100\",145",
            "\"+15555550100\",129",
            "\"15555550100\", 145\r\n",
        ] {
            assert_eq!(Number::parse(typed).unwrap().as_str(), "+15555550100", "{typed}");
        }
        assert_eq!(Number::parse("*100#").unwrap().as_str(), "*100#");
        assert_eq!(Number::parse("#31#+1555").unwrap().as_str(), "#31#+1555");
    }

    #[test]
    fn a_bracketed_zero_is_dropped_only_after_a_country_code() {
        for (typed, number) in [
            ("+44 (0)7700 900123", "+447700900123"),
            ("(+44) ( 0 ) 7700 900123", "+447700900123"),
            ("0044［０］7700 900123", "00447700900123"),
            ("0011 44 (0)7700 900123", "0011447700900123"),
            ("010 44 (0)7700 900123", "010447700900123"),
            ("#31#+353(0)85 5550100", "#31#+353855550100"),
            ("+39 (0)347 5550100", "+393475550100"),
            ("+39 (0)6 5550100", "+39065550100"),
            ("+225 (0)7 55 55 01 00", "+2250755550100"),
            ("(0)7700 900123", "07700900123"),
            ("+44 7700 9(0)0123", "+447700900123"),
            ("+39 (06) 5550100", "+39065550100"),
        ] {
            assert_eq!(Number::parse(typed).unwrap().as_str(), number, "{typed}");
        }
    }

    #[test]
    fn only_a_quoted_number_has_a_type() {
        assert_eq!(Number::parse("5555550100,145").unwrap().as_str(), "5555550100");
        assert_eq!(Number::parse("\"5555550100\",129").unwrap().as_str(), "5555550100");
    }

    #[test]
    fn refuses_what_could_reach_a_stranger() {
        for (typed, culprit) in [
            ("tel:%2B15555550100", '%'),
            ("5555550100 x12", 'x'),
            ("5555550100p12", 'p'),
            ("sms:5555550100?body=2", '?'),
            ("sip:5555550100", 's'),
            ("5555550100@5", '@'),
            ("5555550100，12", '，'),
            ("555555010²", '²'),
        ] {
            assert_eq!(Number::parse(typed), Err(NumberError::Character(culprit)), "{typed}");
        }
        assert_eq!(Number::parse(";5555550100"), Err(NumberError::Empty));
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
