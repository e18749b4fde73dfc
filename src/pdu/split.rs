//! Cutting a text into the fewest parts.

use std::borrow::Cow;

use unicode_segmentation::GraphemeCursor;

use super::alphabet::packing::septets_in;
use super::{cdma, Concat, EncodeError, Format, Header, Languages, Tables, Text, Width};
use super::{MAX_OCTETS, MAX_SEPTETS};

/// The concatenation header counts parts in one octet.
pub const MAX_PARTS: usize = 255;

/// A header that takes the room of the one that [`compose`](super::compose) gives each part.
const IN_SERIES: Header = Header {
    concat: Some(Concat { reference: 0, width: Width::Eight, total: 1, seq: 1 }),
    ports: None,
    tables: Tables::DEFAULT,
    voicemail: None,
};

/// Cuts `text` into the fewest parts that [`compose`](super::compose) can send.
///
/// No cut falls inside an escape or a surrogate pair, nor inside a grapheme that fits in a part.
/// Each 7-bit part may have its own tables among `languages`, which 3GPP2 does not use. A text that
/// fits in one part is not copied.
#[inline]
pub fn split(
    text: &Text,
    format: Format,
    languages: Languages,
) -> Result<Cow<'_, [Text]>, EncodeError> {
    let languages = if format == Format::Gsm { languages } else { Languages::NONE };
    match text.len() <= MAX_OCTETS / 2 || fits_in_septets(text.units(), format, languages) {
        true => Ok(Cow::Borrowed(std::slice::from_ref(text))),
        false => split_long(text.units(), languages).map(Cow::Owned),
    }
}

fn fits_in_septets(units: &[u16], format: Format, languages: Languages) -> bool {
    units.len() <= MAX_SEPTETS
        && (reach_in_septets(units, Header::default(), languages) == units.len()
            || format == Format::Cdma && cdma::is_ascii(units))
}

fn split_long(units: &[u16], languages: Languages) -> Result<Vec<Text>, EncodeError> {
    let room = (MAX_OCTETS - IN_SERIES.octets()) / 2;
    let in_ucs2 = || cut(units, |rest| rest.len().min(room));
    let parts = match cut(units, |rest| reach_in_septets(rest, IN_SERIES, languages)) {
        Some(parts) if parts.len() <= units.len().div_ceil(room) => Some(parts),
        // Scripts that take turns can force short 7-bit parts, since a part has one pair of tables.
        in_septets => [in_septets, in_ucs2()].into_iter().flatten().min_by_key(Vec::len),
    };
    parts.ok_or(EncodeError::TooManyParts)
}

/// How many of `units` fit in one 7-bit part, with the tables that suit them best.
fn reach_in_septets(units: &[u16], header: Header, languages: Languages) -> usize {
    let reach = |tables: Tables| {
        tables.fit(units, MAX_SEPTETS - septets_in(Header { tables, ..header }.octets())).0
    };
    Tables::allowed_by(languages).map(reach).max().unwrap_or(0)
}

/// Makes each part as long as it can be. That gives the fewest, since whatever lies within a part
/// that fits would fit too. `None` if a unit cannot be sent, or there would be too many parts.
fn cut(mut rest: &[u16], reach: impl Fn(&[u16]) -> usize) -> Option<Vec<Text>> {
    let mut parts = Vec::with_capacity(MAX_PARTS.min(rest.len() / 64 + 1));
    while !rest.is_empty() {
        let mut end = reach(rest);
        if end == 0 || parts.len() == MAX_PARTS {
            return None;
        }
        if rest.get(end - 1..=end).is_some_and(is_surrogate_pair) {
            end -= 1;
        }
        if let Some((start, len)) = grapheme_across(rest, end) {
            // One that is too long for any part is cut in any case, and so may as well start here.
            if start > 0 && reach(&rest[start..]) >= len {
                end = start;
            }
        }
        parts.push(Text::from(&rest[..end]));
        rest = &rest[end..];
    }
    Some(parts)
}

fn is_surrogate_pair(units: &[u16]) -> bool {
    matches!(units, [0xD800..=0xDBFF, 0xDC00..=0xDFFF])
}

/// The start and length of the grapheme that a cut before `units[at]` would break.
fn grapheme_across(units: &[u16], at: usize) -> Option<(usize, usize)> {
    // Below the combining marks, only CR LF holds together.
    match *units.get(at.checked_sub(1)?..=at)? {
        [0x0D, 0x0A] => return Some((at - 1, 2)),
        [0..=0x2FF, 0..=0x2FF] => return None,
        _ => {}
    }
    // A lone surrogate becomes U+FFFD, which is also one unit, so counts carry over.
    let mut window = String::from_utf16_lossy(&units[..at]);
    let cut = window.len();
    window += &String::from_utf16_lossy(&units[at..units.len().min(at + MAX_SEPTETS)]);
    let cursor = || GraphemeCursor::new(cut, window.len(), true);
    if cursor().is_boundary(&window, 0).ok()? {
        return None;
    }
    let start = cursor().prev_boundary(&window, 0).ok()??;
    let units_in = |text: &str| text.encode_utf16().count();
    let grapheme = unicode_segmentation::UnicodeSegmentation::graphemes(&window[start..], true);
    Some((units_in(&window[..start]), grapheme.map(units_in).next()?))
}
