//! The encodings from before Unicode, in which Excel still saves its plain "CSV".
//!
//! A file does not say which code page it is in, and a text that has been sent garbled cannot be
//! called back. So the user has to name it, except where the usual ones all read the file alike.

use anyhow::{ensure, Context, Result};
use encoding_rs::{Encoding, WINDOWS_1252};

/// The letters whose bytes mean the same in the Western, Central European and Turkish code
/// pages, and `à` and `å`, whose bytes are otherwise two rare letters of Slovak.
const SHARED_LETTERS: &str = "àáâäåçéëíîóôöúüßÀÁÄÅÇÉÍÓÖÚÜ";
/// The signs whose bytes mean the same in all of them.
const SHARED_SIGNS: &str = "€‘’“”–—…«»°\u{A0}";
/// How many bytes on each side of the first odd one a suggestion shows.
const CONTEXT: usize = 20;

/// Reads `bytes` in the encoding of this name.
pub(super) fn decode(bytes: &[u8], name: &str) -> Result<String> {
    let encoding = Encoding::for_label_no_replacement(name.as_bytes()).with_context(|| {
        format!("there is no encoding {name:?}; try windows-1250 to windows-1258, iso-8859-N, macintosh, shift_jis, gbk, big5 or euc-kr")
    })?;
    let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
    let is_odd = |c| matches!(c, '\u{80}'..='\u{9F}') || is_damaged && c == '\u{FFFD}';
    let odd_line = text.lines().position(|line| line.contains(is_odd)).map_or(0, |at| at + 1);
    ensure!(odd_line == 0, "line {odd_line} is not {}", encoding.name());
    // Almost nothing in a code page passes for UTF-8 by chance.
    let is_utf8 =
        encoding.is_single_byte() && !bytes.is_ascii() && std::str::from_utf8(bytes).is_ok();
    ensure!(!is_utf8, "it is UTF-8, not {}; leave out --encoding", encoding.name());
    Ok(text.into())
}

/// The name of the code page that `bytes` are in, where there is next to no doubt.
pub(super) fn evident(bytes: &[u8]) -> Option<&'static str> {
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    let mut words = text.split(|c: char| c == '\u{A0}' || c.is_ascii() && !c.is_ascii_alphabetic());
    words.all(is_western_word).then_some(WINDOWS_1252.name())
}

/// Other scripts give whole words of odd bytes. DOS and the old Mac give signs inside words.
fn is_western_word(word: &str) -> bool {
    let letters = word.trim_matches(|c| SHARED_SIGNS.contains(c));
    let is_shared = |c: char| c.is_ascii() || c == '’' || SHARED_LETTERS.contains(c);
    letters.chars().all(is_shared)
        && (matches!(letters, "" | "à" | "À" | "é") || letters.contains(|c: char| c.is_ascii()))
}

/// Shows how the bytes around `at` read in the commonest code page, and how to choose one.
pub(super) fn suggestion(bytes: &[u8], at: usize) -> String {
    let (before, after) = bytes.split_at(at.min(bytes.len()));
    let in_line = |byte: &&u8| !matches!(**byte, b'\n' | b'\r');
    let start = before.len() - before.iter().rev().take(CONTEXT).take_while(in_line).count();
    let end = before.len() + after.iter().take(CONTEXT).take_while(in_line).count();
    let (sample, _) = WINDOWS_1252.decode_without_bom_handling(&bytes[start..end]);
    format!("if it should read \"{sample}\", add --encoding windows-1252; otherwise name its code page, or ")
}

#[cfg(test)]
mod tests {
    use encoding_rs::*;

    use super::evident;

    #[test]
    fn only_what_the_latin_code_pages_agree_on_is_evident() {
        for (encoding, text, is_evident) in [
            (WINDOWS_1252, "Grüße, José – “l’été” à 20°C für 5\u{A0}€…", true),
            (WINDOWS_1250, "Köszönöm, szép nap", true),
            (WINDOWS_1252, "mañana", false),
            (WINDOWS_1250, "Dobrý večer", false),
            (WINDOWS_1250, "Dziękuję", false),
            (WINDOWS_1254, "Teşekkürler", false),
            (WINDOWS_1257, "Ačiū", false),
            (WINDOWS_1251, "на вал", false),
            (WINDOWS_1253, "ναι", false),
            (MACINTOSH, "mañana", false),
            (MACINTOSH, "Grüße", false),
            (SHIFT_JIS, "こんにちは", false),
            (GBK, "你好", false),
        ] {
            assert_eq!(evident(&encoding.encode(text).0).is_some(), is_evident, "{text}");
        }
    }
}
