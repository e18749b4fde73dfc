//! Reading text files as people save them: in any form of Unicode, or in a named code page.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{bail, ensure, Context, Result};

#[cfg(not(target_os = "android"))]
use super::code_page;

/// With fewer plain characters than this, UTF-16 without a mark cannot be told from anything else.
const ENOUGH_TO_TELL: usize = 4;
/// What DOS put at the end of a text file.
const END_OF_FILE: char = '\x1a';
const ADVICE: &str = "save the file as UTF-8";

/// Reads a file, or standard input for `-`.
pub(super) fn read(path: &Path, limit_mib: u64) -> Result<Vec<u8>> {
    let limit = limit_mib << 20;
    let too_large = || format!("it is larger than the limit of {limit_mib} MiB");
    let mut bytes = Vec::new();
    if path == Path::new("-") {
        io::stdin().take(limit + 1).read_to_end(&mut bytes)?;
    } else {
        let file = File::open(path)?;
        ensure!(file.metadata()?.len() <= limit, too_large());
        file.take(limit + 1).read_to_end(&mut bytes)?;
    }
    ensure!(bytes.len() as u64 <= limit, too_large());
    Ok(bytes)
}

/// The text of a file, with a plain newline for each line ending.
///
/// A byte-order mark decides the encoding. Without one, the `encoding` that the user names does.
pub(super) fn decode(bytes: &[u8], encoding: Option<&str>) -> Result<String> {
    let text = match (bytes, encoding) {
        ([0xFF, 0xFE, 0, 0, ..], _) => utf32(bytes, u32::from_le_bytes)?,
        ([0, 0, 0xFE, 0xFF, ..], _) => utf32(bytes, u32::from_be_bytes)?,
        ([0xFF, 0xFE, ..], _) => utf16(bytes, u16::from_le_bytes)?,
        ([0xFE, 0xFF, ..], _) => utf16(bytes, u16::from_be_bytes)?,
        ([0xEF, 0xBB, 0xBF, ..], _) => utf8(bytes)?,
        #[cfg(not(target_os = "android"))]
        (_, Some(name)) => code_page::decode(bytes, name)?,
        #[cfg(target_os = "android")]
        (_, Some(_)) => bail!("on Android, smsctl reads only Unicode; {ADVICE}"),
        _ if mostly_ascii(bytes, u16::from_le_bytes) => utf16(bytes, u16::from_le_bytes)?,
        _ if mostly_ascii(bytes, u16::from_be_bytes) => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8(bytes)?,
    };
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches(END_OF_FILE);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // Other encodings can pass for UTF-8, but then they are full of these.
    for (line, number) in text.lines().zip(1..) {
        if let Some(odd) = line.chars().find(|c| *c < ' ' && !matches!(c, '\t' | '\x0c')) {
            let odd = u32::from(odd);
            bail!("line {number} holds the control character U+{odd:04X}, so it is not text or its encoding cannot be told; {ADVICE}");
        }
    }
    Ok(text)
}

fn utf8(bytes: &[u8]) -> Result<String> {
    std::str::from_utf8(bytes).map(Into::into).or_else(|error| {
        let valid = bytes.iter().take(error.valid_up_to());
        let line = valid.filter(|byte| **byte == b'\n').count() + 1;
        #[cfg(not(target_os = "android"))]
        let suggestion = code_page::suggestion(bytes, error.valid_up_to());
        #[cfg(target_os = "android")]
        let suggestion = "";
        bail!("line {line} is not UTF-8, and its encoding cannot be told; {suggestion}{ADVICE}")
    })
}

fn units<'a, const N: usize, T: 'a>(
    bytes: &'a [u8],
    read: fn([u8; N]) -> T,
) -> impl Iterator<Item = T> + 'a {
    bytes.chunks_exact(N).filter_map(|unit| unit.try_into().ok()).map(read)
}

fn mostly_ascii(bytes: &[u8], read: fn([u8; 2]) -> u16) -> bool {
    let plain = units(bytes, read).filter(|unit| (1..0x80).contains(unit)).count();
    plain >= ENOUGH_TO_TELL && plain > bytes.len() / 4
}

fn utf16(bytes: &[u8], read: fn([u8; 2]) -> u16) -> Result<String> {
    let text: Option<String> = char::decode_utf16(units(bytes, read)).map(Result::ok).collect();
    text.filter(|_| bytes.chunks_exact(2).remainder().is_empty())
        .with_context(|| format!("it is UTF-16, but damaged or cut short; {ADVICE}"))
}

fn utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> Result<String> {
    let text: Option<String> = units(bytes, read).map(char::from_u32).collect();
    text.filter(|_| bytes.chunks_exact(4).remainder().is_empty())
        .with_context(|| format!("it is UTF-32, but damaged or cut short; {ADVICE}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn little_endian(text: &str) -> Vec<u8> {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }

    #[test]
    fn every_encoding_that_can_be_told_gives_the_same_text() {
        let text = "Grüße aus Köln 🌍\nbis bald";
        let marked = format!("\u{FEFF}{text}");
        for bytes in [
            marked.clone().into_bytes(),
            little_endian(&marked),
            little_endian(text),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            text.replace('\n', "\r").into_bytes(),
            format!("{text}\x1a").into_bytes(),
        ] {
            assert_eq!(decode(&bytes, None).unwrap(), text);
        }
    }

    #[test]
    fn an_encoding_that_cannot_be_told_is_refused() {
        for bytes in [
            b"Gr\xFC\xDFe".to_vec(),
            little_endian("привет"),
            little_endian("一"),
            b"\x1b$B$3$s\x1b(B".to_vec(),
            b"\xFF\xFEa\0b".to_vec(),
            b"\xFF\xFE\x3D\xD8".to_vec(),
        ] {
            assert!(decode(&bytes, None).unwrap_err().to_string().ends_with(ADVICE));
        }
    }
}
