//! What an AT modem can be told to do besides the simulator's common commands.

use std::str::FromStr;

use crate::simulator::command::Words;
use crate::simulator::{Command, CommandError};

/// The further commands that [`AtControl::from_str`] reads, one a line.
pub const AT_CONTROLS: &str = "  \
  unplug                     The port disappears, and the modem loses its settings
  plug                       The port comes back, as another pty under the same path
  reset                      The modem loses its settings, and says RDY
  silent-reset               The same, without a word
  mute on|off                The modem ignores all that it is sent
  announce on|off            Whether +CMTI and +CDSI get through
  no-prompt TIMES            AT+CMGS is not answered, not even with the prompt
  noise BYTES                The modem writes this much rubbish, with no line ending
  say LINE                   The modem writes this line";

/// Something that happens to an AT modem.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AtControl {
    /// A command that the simulated rild has too. The number of `fail` is that of `+CMS ERROR`,
    /// and to hang up or disconnect is to be unplugged and plugged in again.
    Common(Command),
    /// The port appears or disappears.
    Plugged(bool),
    /// The modem loses its settings.
    Reset {
        /// Whether it leaves out `RDY`.
        silent: bool,
    },
    /// The modem ignores all that it is sent, or stops doing so.
    Mute(bool),
    /// Announcements get through, or are lost.
    Announce(bool),
    /// So many sends get no prompt.
    NoPrompt(u32),
    /// The modem writes so many bytes with no line ending.
    Noise(u32),
    /// The modem writes a line.
    Say(String),
}

impl FromStr for AtControl {
    type Err = CommandError;

    fn from_str(line: &str) -> Result<Self, CommandError> {
        let mut words = Words(line);
        let control = match words.next() {
            "unplug" => Self::Plugged(false),
            "plug" => Self::Plugged(true),
            "reset" => Self::Reset { silent: false },
            "silent-reset" => Self::Reset { silent: true },
            "mute" => Self::Mute(words.switch()?),
            "announce" => Self::Announce(words.switch()?),
            "no-prompt" => Self::NoPrompt(words.parse("a count")?),
            "noise" => Self::Noise(words.parse("a count")?),
            "say" => Self::Say(words.rest().into()),
            _ => return line.parse().map(Self::Common),
        };
        words.end().map(|()| control)
    }
}
