//! What the two programs' command lines share: where the daemon is, and how seconds are read.

use std::io::ErrorKind;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::time::Duration;

use super::exit::Advised;
use crate::service::binder::Endpoint;
use crate::service::client::Client;

/// Where a daemon that root has started listens.
const ROOT_SOCKET: &str = "/run/ismsd.sock";
/// Where the daemon of `dist/ismsd.service` listens. Its user cannot write to `/run` itself.
const SERVICE_SOCKET: &str = "/run/ismsd/ismsd.sock";
/// A year: above any real use, and far below what a clock can hold.
const LONGEST_SECONDS: f64 = 365.0 * 86_400.0;

const HOW_TO_START: &str = "\
No daemon is running there. To start one:
  sudo systemctl start ismsd                      if the service is installed
  ismsd --state ~/.ismsd --modem /dev/ttyUSB2 &   as yourself, with your modem's AT port
To try smsctl with no daemon and no modem:
  smsctl send --simulate +15551234567 Hello";

const HOW_TO_GET_IN: &str = "\
The socket is closed to this user. Run smsctl with sudo, or start ismsd with --admin USER or
--allow-uid UID. The service takes its options from /etc/default/ismsd.";

const HOW_TO_START_ON_ANDROID: &str = "\
The phone process publishes `isms` when it starts. As root, `start ismsd` starts the daemon, and
`logcat -s ismsd` shows its log.";

fn variable(name: &str) -> Option<std::ffi::OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

/// Where a daemon listens unless it is told.
pub(super) fn default_endpoint() -> Endpoint {
    variable("ISMSD_SOCKET").map_or_else(usual_endpoint, Endpoint::from)
}

/// The socket is never in a directory that others can write to, where they could pose as the daemon.
fn usual_endpoint() -> Endpoint {
    if cfg!(target_os = "android") {
        return Endpoint::Kernel(None);
    }
    let under = |directory, file| variable(directory).map(|path| PathBuf::from(path).join(file));
    let own = under("XDG_RUNTIME_DIR", "ismsd.sock").or_else(|| under("HOME", ".ismsd.sock"));
    let own = own.filter(|_| !nix::unistd::geteuid().is_root());
    Endpoint::Socket(own.unwrap_or_else(|| ROOT_SOCKET.into()))
}

/// Connects to the daemon that is named. If none is, it tries this user's, root's and the service's.
pub(super) fn connect(named: Option<Endpoint>) -> anyhow::Result<Client> {
    let named = named.or_else(|| variable("ISMSD_SOCKET").map(Endpoint::from));
    let first = named.clone().unwrap_or_else(usual_endpoint);
    let mut connected = connect_at(&first);
    if named.is_none() && matches!(first, Endpoint::Socket(_)) {
        // A daemon that was killed leaves its socket behind, which must not hide a living one.
        for path in [ROOT_SOCKET, SERVICE_SOCKET].map(PathBuf::from) {
            if connected.is_err() && path.exists() {
                connected = connect_at(&Endpoint::Socket(path));
            }
        }
    }
    connected
}

fn connect_at(endpoint: &Endpoint) -> anyhow::Result<Client> {
    Client::connect(endpoint).map_err(|cause| {
        let problem = format!("cannot reach ismsd at {endpoint}: {cause}");
        let advice = match endpoint {
            _ if cfg!(target_os = "android") => HOW_TO_START_ON_ANDROID,
            Endpoint::Socket(path) => match UnixStream::connect(path).map_err(|why| why.kind()) {
                Err(ErrorKind::NotFound | ErrorKind::ConnectionRefused) => HOW_TO_START,
                Err(ErrorKind::PermissionDenied) => HOW_TO_GET_IN,
                _ => return anyhow::Error::msg(problem),
            },
            Endpoint::Kernel(_) => return anyhow::Error::msg(problem),
        };
        Advised { problem, advice }.into()
    })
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
