//! Giving up the name `isms` when no shim stands behind it.
//!
//! The stock SmsController takes that name only if it is free as the phone process starts, and the
//! service manager frees a name only when its process ends. So the daemon stops, and init starts
//! another, which has no name until a shim publishes it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use nix::sys::statvfs::{statvfs, FsFlags};

use crate::daemon::Handle;
use crate::service::lock;

/// How the daemon tells that no shim will take the place of one that has died.
pub(crate) struct ShimWatch {
    /// The shim's jar, which the phone process loads only from a read-only partition.
    pub jar: Option<PathBuf>,
    /// How long the next shim may take to attach.
    pub patience: Duration,
}

impl Default for ShimWatch {
    fn default() -> Self {
        Self { jar: None, patience: Duration::from_secs(30) }
    }
}

pub(super) struct IsmsName {
    handle: Handle,
    watch: ShimWatch,
    /// How many shims have been given the ISms binder.
    shims: Mutex<u64>,
}

impl IsmsName {
    pub fn new(handle: Handle, watch: ShimWatch) -> Arc<Self> {
        Arc::new(Self { handle, watch, shims: Mutex::new(0) })
    }

    pub fn on_given_to_shim(&self) {
        *lock(&self.shims) += 1;
    }

    /// Stays for the next shim if there can be one, since only this process holds the intents now.
    pub fn on_shim_died(self: &Arc<Self>) {
        let (name, shims) = (Arc::clone(self), *lock(&self.shims));
        let watch = move || {
            if let Some(why) = name.watch.jar.as_deref().and_then(why_it_cannot_load) {
                return name.give_up(&why);
            }
            thread::sleep(name.watch.patience);
            if *lock(&name.shims) == shims {
                name.give_up(
                    "no shim has come back (if the phone process is running without one, restart \
                     it, and it takes the name)",
                );
            }
        };
        if let Err(why) = thread::Builder::new().name("shim-watch".into()).spawn(watch) {
            log::error!("cannot watch for the next shim: {why}");
        }
    }

    /// Stops the daemon, if it may be registered as `isms`.
    pub fn give_up(&self, why: &str) {
        if *lock(&self.shims) == 0 {
            return;
        }
        log::warn!("stopping, to give up the name `isms`: {why}");
        let held = self.handle.status().map_or(0, |it| it.undelivered + it.incomplete_parts);
        if held > 0 {
            log::warn!("received texts and parts that stay stored until a shim runs: {held}");
        }
        self.handle.stop();
    }
}

/// What `TelephonyComponentFactory` would have against the jar.
fn why_it_cannot_load(jar: &Path) -> Option<String> {
    let fault = match statvfs(jar) {
        Ok(partition) if partition.flags().contains(FsFlags::ST_RDONLY) => return None,
        Ok(_) => "is on a writable partition, as after `adb remount`",
        Err(nix::Error::ENOENT) => "is missing",
        // Not being allowed to look says nothing about the jar.
        Err(_) => return None,
    };
    Some(format!("the phone process will not load {}, which {fault}", jar.display()))
}
