//! What the two programs' command lines share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Context;

use crate::service::binder::Endpoint;
use crate::service::client::Client;

/// Where a daemon that root has started listens.
const SYSTEM_SOCKET: &str = "/run/ismsd.sock";
/// A year: above any real use, and far below what a clock can hold.
const LONGEST_SECONDS: f64 = 365.0 * 86_400.0;

fn variable(name: &str) -> Option<std::ffi::OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

/// Where a daemon listens unless it is told.
pub(super) fn default_endpoint() -> Endpoint {
    variable("ISMSD_SOCKET").map_or_else(usual_endpoint, Endpoint::from)
}

/// Never in a directory that others can write to, where they could pose as the daemon.
fn usual_endpoint() -> Endpoint {
    if cfg!(target_os = "android") {
        return Endpoint::Kernel(None);
    }
    let under = |directory, file| variable(directory).map(|path| PathBuf::from(path).join(file));
    let own = under("XDG_RUNTIME_DIR", "ismsd.sock").or_else(|| under("HOME", ".ismsd.sock"));
    let own = own.filter(|_| !nix::unistd::geteuid().is_root());
    Endpoint::Socket(own.unwrap_or_else(|| SYSTEM_SOCKET.into()))
}

/// Connects to the daemon that is named, else to this user's, else to root's.
pub(super) fn connect(named: Option<Endpoint>) -> anyhow::Result<Client> {
    let named = named.or_else(|| variable("ISMSD_SOCKET").map(Endpoint::from));
    let endpoint = named.unwrap_or_else(|| match usual_endpoint() {
        Endpoint::Socket(own) if !own.exists() && Path::new(SYSTEM_SOCKET).exists() => {
            Endpoint::Socket(SYSTEM_SOCKET.into())
        }
        usual => usual,
    });
    Client::connect(&endpoint).with_context(|| format!("cannot reach ismsd at {endpoint}"))
}

/// Reads a number of seconds, which may have a fraction.
pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 && seconds <= LONGEST_SECONDS => {
            Ok(Duration::from_secs_f64(seconds))
        }
        _ => Err("give a number of seconds above 0 and up to a year, such as 30 or 0.5".into()),
    }
}
