//! What each character of a typed or pasted number stands for.

/// The zero of each run of ten decimal digits in Unicode 17 (general category Nd), in order.
const ZEROS: [u32; 77] = [
    0x30, 0x660, 0x6F0, 0x7C0, 0x966, 0x9E6, 0xA66, 0xAE6, 0xB66, 0xBE6, 0xC66, 0xCE6, 0xD66,
    0xDE6, 0xE50, 0xED0, 0xF20, 0x1040, 0x1090, 0x17E0, 0x1810, 0x1946, 0x19D0, 0x1A80, 0x1A90,
    0x1B50, 0x1BB0, 0x1C40, 0x1C50, 0xA620, 0xA8D0, 0xA900, 0xA9D0, 0xA9F0, 0xAA50, 0xABF0, 0xFF10,
    0x104A0, 0x10D30, 0x10D40, 0x11066, 0x110F0, 0x11136, 0x111D0, 0x112F0, 0x11450, 0x114D0,
    0x11650, 0x116C0, 0x116D0, 0x116DA, 0x11730, 0x118E0, 0x11950, 0x11BF0, 0x11C50, 0x11D50,
    0x11DA0, 0x11DE0, 0x11F50, 0x16130, 0x16A60, 0x16AC0, 0x16B50, 0x16D70, 0x1CCF0, 0x1D7CE,
    0x1D7D8, 0x1D7E2, 0x1D7EC, 0x1D7F6, 0x1E140, 0x1E2F0, 0x1E4F0, 0x1E5F1, 0x1E950, 0x1FBF0,
];

/// The part that a character plays in a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Symbol {
    /// A digit, `*`, `#` or `+`, in ASCII.
    Key(char),
    OpeningBracket,
    ClosingBracket,
    /// Punctuation or an invisible mark, which is there only for the reader.
    Separator,
    /// A pause (`,`) or a wait (`;`). What follows is dialled during a call, and is no address.
    PostDial,
}

impl Symbol {
    /// `None` for a letter, or a sign that might change which number is meant.
    pub fn of(character: char) -> Option<Symbol> {
        Some(match character {
            '+' | '＋' => Symbol::Key('+'),
            '*' | '＊' => Symbol::Key('*'),
            '#' | '＃' => Symbol::Key('#'),
            '(' | '[' | '（' | '［' => Symbol::OpeningBracket,
            ')' | ']' | '）' | '］' => Symbol::ClosingBracket,
            ',' | ';' => Symbol::PostDial,
            _ if is_separator(character) => Symbol::Separator,
            _ => Symbol::Key(ascii_digit(character)?),
        })
    }
}

fn ascii_digit(character: char) -> Option<char> {
    let code = u32::from(character);
    let zero = ZEROS.get(ZEROS.partition_point(|&zero| zero <= code).checked_sub(1)?)?;
    char::from_digit(code - zero, 10)
}

fn is_separator(character: char) -> bool {
    character.is_whitespace()
        || matches!(character,
            '-' | '.' | '/' | '\\' | '_' | '~' | '<' | '>'
            // Quotation marks
            | '"' | '\'' | '\u{2018}' | '\u{2019}' | '\u{201C}' | '\u{201D}'
            // Dashes, the minus sign, and the long vowel mark that Japanese keyboards give for one
            | '\u{00AD}' | '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{FE58}' | '\u{FE63}'
            | '\u{30FC}' | '\u{FF70}'
            // Raised dots
            | '\u{00B7}' | '\u{2022}' | '\u{30FB}'
            // Full-width dash, dot and slash
            | '\u{FF0D}'..='\u{FF0F}'
            // Zero-width characters and direction marks
            | '\u{061C}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'
            | '\u{2066}'..='\u{2069}' | '\u{FEFF}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_runs_of_digits_are_in_order_and_hold_only_numerals() {
        assert!(ZEROS.windows(2).all(|pair| pair[0] + 10 <= pair[1]));
        let digits = ('\0'..=char::MAX).filter(|&character| ascii_digit(character).is_some());
        // An older compiler does not know the newest scripts.
        let known = if char::UNICODE_VERSION.0 >= 17 { ZEROS.len() } else { 68 };
        assert!(digits.filter(|digit| digit.is_numeric()).count() >= known * 10);
    }
}
