//! What spreadsheets do to phone numbers and texts, and how it is recognised.
//!
//! A spreadsheet takes a phone number for a quantity. Once it has rounded it, the digits are gone,
//! and what is left could still be dialled. Such a cell is refused, unless every digit is there.

use anyhow::{bail, ensure, Result};

use crate::cli::send::request::quoted;

const CURE: &str = "format the column as Text, enter the numbers again, and save";
/// What a spreadsheet shows for a formula that it cannot work out. It takes a text that starts with
/// `=`, `+` or `-` for a formula.
const FORMULA_ERRORS: [&str; 9] =
    ["#NAME?", "#VALUE!", "#REF!", "#N/A", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!"];

/// How many digits of a quantity a spreadsheet keeps.
const EXACT_DIGITS: usize = 15;
/// More digits than this before a dot are a whole number, and not the first group of one.
const LONGEST_GROUP: usize = 6;

/// The list of recipients in a cell.
pub(super) fn recipients(cell: &str) -> Result<String> {
    // The two ways to make a spreadsheet leave a number alone, which some exports keep.
    let formula = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let list = formula.or(cell.strip_prefix('\'')).unwrap_or(cell);
    ensure!(!list.is_empty(), "the number is empty");
    if let Some(digits) = exact_quantity(list) {
        return Ok(digits);
    }
    let damage = if is_scientific(list) {
        "rounded to scientific notation"
    } else if has_fraction(list) {
        "given decimal places"
    } else if has_thousands_commas(list) {
        "written with commas between its thousands"
    } else if list.strip_prefix('-').is_some_and(is_digits) {
        // +1-555-555-0100 comes to -1209, which is a short code.
        "worked out as a subtraction"
    } else if list.bytes().all(|byte| byte == b'#') || FORMULA_ERRORS.contains(&list) {
        "replaced with an error"
    } else {
        return Ok(list.into());
    };
    bail!("{} is a number that a spreadsheet has {damage}; {CURE}", quoted(list))
}

/// The text in a cell.
pub(super) fn text(cell: &str) -> Result<&str> {
    ensure!(!FORMULA_ERRORS.contains(&cell), "the text is the spreadsheet's error {cell}");
    Ok(cell)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a quantity that has lost none: `15555550100.0` or `1.5555550100E+10`.
fn exact_quantity(cell: &str) -> Option<String> {
    let (whole, rest) = cell.split_once(['.', ','])?;
    let digits = match rest.split_once(['E', 'e']) {
        None if rest == "0" || rest == "00" && whole.len() > LONGEST_GROUP => whole.into(),
        Some((fraction, exponent)) if exponent.parse() == Ok(fraction.len()) => {
            [whole, fraction].concat()
        }
        _ => return None,
    };
    (is_digits(&digits) && !digits.starts_with('0') && digits.len() <= EXACT_DIGITS)
        .then_some(digits)
}

/// `1.55556E+10`, `1,55556E+10` or `2e10`.
fn is_scientific(cell: &str) -> bool {
    cell.split_once(['E', 'e']).is_some_and(|(mantissa, exponent)| {
        is_digits(&mantissa.replace(['+', '.', ','], ""))
            && is_digits(exponent.trim_start_matches('+'))
    })
}

/// `+15555550100.0` or `15.555.550.100,00`, but not the French `06.12.34.56.00`.
fn has_fraction(cell: &str) -> bool {
    let Some(at) = cell.rfind(['.', ',']) else { return false };
    let (whole, fraction) = cell.split_at(at);
    let (point, fraction) = fraction.split_at(1);
    !whole.contains(point)
        && is_digits(fraction)
        && match point {
            "," => fraction.len() <= 2,
            // `555.0100` is a local number, and `+1.5555550100` is how WHOIS writes one.
            _ => {
                fraction.bytes().all(|digit| digit == b'0')
                    && (fraction.len() <= 2 || whole.len() > LONGEST_GROUP)
            }
        }
}

/// `15,555,550,100`, or India's `15,55,55,50,100`. Split at its commas, it would be short codes.
fn has_thousands_commas(cell: &str) -> bool {
    let is_group = |group: &str| is_digits(group) && group.len() <= 3;
    cell.contains(',') && cell.trim_start_matches('+').split(',').all(is_group)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_that_a_spreadsheet_has_damaged_are_refused() {
        for cell in [
            "1.55556E+10",
            "1,55556E+10",
            "2e10",
            "+15555550100.0",
            "15555550100,5",
            "1.555555010E+10",
            "12345.00",
            "15,555,550,100.00",
            "15.555.550.100,00",
            "15,555,550,100",
            "12,345",
            "-1209",
            "#####",
            "15555550100.000000",
            "#N/A",
        ] {
            assert!(recipients(cell).unwrap_err().to_string().ends_with(CURE), "{cell}");
        }
    }

    #[test]
    fn numbers_as_people_write_them_are_left_alone() {
        for cell in
            ["06.12.34.56.00", "555.0000", "+1.5555550100", "12345,67890", "+1555,+1556", "*100#"]
        {
            assert_eq!(recipients(cell).unwrap(), cell);
        }
        for cell in ["15555550100.0", "15555550100,00", "1.5555550100E+10"] {
            assert_eq!(recipients(cell).unwrap(), "15555550100");
        }
        assert_eq!(recipients("'+1555").unwrap(), "+1555");
        assert_eq!(recipients("=\"0155\"").unwrap(), "0155");
    }
}
