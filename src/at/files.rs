//! The PIN file, and the three small files that a modem has in the state directory.
//!
//! | File | Holds |
//! |---|---|
//! | `simN.rejected-pins` | One check byte for each PIN that was tried and not accepted |
//! | `simN.kept` | As JSON, the messages that the daemon has put on the SIM |
//! | `simN.unreadable` | PDUs that the daemon could not read, in hex, one a line |

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use super::command::Pin;
use super::session::KeptMessage;
use super::status::Problem;
use crate::ids::Slot;
use crate::pdu::hex;

/// A SIM blocks itself at the third wrong PIN. That attempt is left to the user.
const MAX_REJECTED_PINS: usize = 2;

/// At this size the file of unreadable PDUs is renamed to `.old`, in place of the last such file.
const MAX_UNREADABLE_BYTES: u64 = 1 << 20;

/// Reads a PIN from a file. No error quotes what the file holds.
pub(crate) fn read_pin(path: &Path) -> Result<Pin, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(64).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot read the PIN file {}: {error}", path.display()))?;
    Pin::parse(String::from_utf8_lossy(&bytes).trim()).ok_or_else(|| {
        format!("the PIN file {} must hold 4 to 8 digits and nothing else", path.display())
    })
}

pub(super) struct Files {
    directory: PathBuf,
    slot: Slot,
}

impl Files {
    pub fn new(directory: PathBuf, slot: Slot) -> Self {
        Self { directory, slot }
    }

    /// Reads the PIN, and records it as rejected before anyone tries it. A crash in the middle of
    /// the attempt therefore cannot lead to a second one.
    pub fn begin_pin_attempt(&self, pin_file: Option<&Path>) -> Result<Pin, Problem> {
        let pin = read_pin(pin_file.ok_or(Problem::PinRequired)?).map_err(Problem::PinUnusable)?;
        let path = self.path("rejected-pins");
        let name = path.display().to_string();
        let cannot_record = |error| Problem::PinUnusable(format!("cannot use {name}: {error}"));
        let rejected = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            rejected => rejected.map_err(cannot_record)?,
        };
        if rejected.len() >= MAX_REJECTED_PINS {
            return Err(Problem::LastPinAttempt(name));
        }
        if rejected.contains(&pin.check_byte()) {
            return Err(Problem::PinRejected(name));
        }
        self.append(&path, &[pin.check_byte()]).map_err(cannot_record)?;
        Ok(pin)
    }

    /// The SIM has accepted a PIN, which also gives it back all of its attempts.
    pub fn forget_rejected_pins(&self) -> io::Result<()> {
        match fs::remove_file(self.path("rejected-pins")) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => removed.and_then(|()| File::open(&self.directory)?.sync_all()),
        }
    }

    /// If the list is lost, its messages are moved to the inbox, so nothing else is.
    pub fn load_kept(&self) -> Vec<KeptMessage> {
        serde_json::from_slice(&fs::read(self.path("kept")).unwrap_or_default()).unwrap_or_default()
    }

    pub fn save_kept(&self, kept: &[KeptMessage]) -> io::Result<()> {
        let new = self.path("kept.new");
        let _ = fs::remove_file(&new);
        self.append(&new, &serde_json::to_vec(kept)?)?;
        fs::rename(new, self.path("kept"))
    }

    /// Saves a PDU, and returns the file's path.
    pub fn save_unreadable(&self, pdu: &[u8]) -> io::Result<PathBuf> {
        let path = self.path("unreadable");
        if path.metadata().is_ok_and(|file| file.len() >= MAX_UNREADABLE_BYTES) {
            fs::rename(&path, self.path("unreadable.old"))?;
        }
        self.append(&path, format!("{}\n", hex::encode(pdu)).as_bytes())?;
        Ok(path)
    }

    /// Returns once the bytes, and the file's name, are on disk.
    fn append(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut file = File::options().create(true).append(true).mode(0o600).open(path)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        File::open(&self.directory)?.sync_all()
    }

    fn path(&self, extension: &str) -> PathBuf {
        self.directory.join(format!("sim{}.{extension}", u16::from(self.slot.0) + 1))
    }
}
