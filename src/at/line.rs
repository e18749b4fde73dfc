//! Cuts a modem's bytes into lines, in bounded memory.

/// The longest line that is read. The longest PDU is 352 hex digits.
pub(super) const MAX_LINE: usize = 1024;

/// The line that is arriving. CR, LF or both may end it.
#[derive(Default)]
pub(super) struct LineReader {
    line: Vec<u8>,
    /// The line has outgrown [`MAX_LINE`], so all of it is dropped.
    overlong: bool,
}

impl LineReader {
    /// Takes one byte, and returns the line that it ends, unless that is empty.
    ///
    /// Spaces and control characters are trimmed from both ends, and so are the bytes above 0x7F
    /// that a UART makes of a modem powering up.
    pub fn push(&mut self, byte: u8) -> Option<String> {
        match byte {
            b'\r' | b'\n' => {
                let line = std::mem::take(self).line;
                let last = line.iter().rposition(u8::is_ascii_graphic)?;
                return Some(String::from_utf8_lossy(&line[..=last]).into_owned());
            }
            _ if self.overlong || self.line.is_empty() && !byte.is_ascii_graphic() => {}
            _ if self.line.len() == MAX_LINE => *self = Self { line: Vec::new(), overlong: true },
            _ => self.line.push(byte),
        }
        None
    }

    /// Whether the next byte would be the first of a line.
    pub fn is_at_start(&self) -> bool {
        self.line.is_empty() && !self.overlong
    }
}
