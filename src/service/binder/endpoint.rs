//! Where binder services are found.

use std::ffi::OsString;
use std::fmt;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;

/// What marks the kernel driver on a command line.
const KERNEL_PREFIX: &str = "binder:";

/// A Unix socket, or the kernel driver with its service manager.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Endpoint {
    /// Binder's socket protocol at this path. Android does not offer it.
    Socket(PathBuf),
    /// The kernel driver at this device, or at the usual one.
    Kernel(Option<PathBuf>),
}

/// Reads `binder:`, `binder:DEVICE` or the path of a socket.
impl From<OsString> for Endpoint {
    fn from(text: OsString) -> Self {
        match text.as_bytes().strip_prefix(KERNEL_PREFIX.as_bytes()) {
            Some([]) => Self::Kernel(None),
            Some(device) => Self::Kernel(Some(OsString::from_vec(device.to_vec()).into())),
            None => Self::Socket(text.into()),
        }
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Socket(path) => write!(f, "{}", path.display()),
            Self::Kernel(None) => f.write_str(KERNEL_PREFIX),
            Self::Kernel(Some(device)) => write!(f, "{KERNEL_PREFIX}{}", device.display()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_reads_and_prints_back() {
        for (text, endpoint) in [
            ("binder:", Endpoint::Kernel(None)),
            ("binder:/dev/binder", Endpoint::Kernel(Some("/dev/binder".into()))),
            ("./binder:", Endpoint::Socket("./binder:".into())),
            ("binder", Endpoint::Socket("binder".into())),
        ] {
            assert_eq!(Endpoint::from(OsString::from(text)), endpoint);
            assert_eq!(endpoint.to_string(), text);
        }
    }
}
