//! Keeps a sender's control characters away from the terminal.

/// `text` on one line, with whatever could move the cursor, start an escape sequence or reorder
/// the display written out, as in `\n` and `\u{1b}`.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unsafe(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// `value` as one line of JSON. JSON itself escapes only the C0 controls, and terminals also obey
/// DEL, the C1 controls and the direction overrides.
pub fn printable_json(value: &serde_json::Value) -> String {
    let mut shown = String::new();
    for character in value.to_string().chars() {
        if is_unsafe(character) {
            shown.push_str(&format!("\\u{:04x}", u32::from(character)));
        } else {
            shown.push(character);
        }
    }
    shown
}

fn is_unsafe(character: char) -> bool {
    // Line and paragraph separators, then direction embeddings, overrides and isolates.
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOSTILE: &str = "é\x1b[2J\r\n\u{9b}\u{202e}👩\u{200d}🚀";

    #[test]
    fn controls_are_written_out() {
        assert_eq!(printable(HOSTILE), "é\\u{1b}[2J\\r\\n\\u{9b}\\u{202e}👩\u{200d}🚀");
    }

    #[test]
    fn json_keeps_its_meaning() {
        let line = printable_json(&HOSTILE.into());
        assert!(!line.chars().any(is_unsafe));
        assert_eq!(serde_json::from_str::<String>(&line).unwrap(), HOSTILE);
    }
}
