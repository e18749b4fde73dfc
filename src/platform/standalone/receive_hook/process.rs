//! Starting the program with a message on its standard input, and ending it.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::memfd::{memfd_create, MemFdCreateFlag};
use nix::sys::signal::{killpg, SigSet, Signal};
use nix::sys::wait::{waitid, Id, WaitPidFlag};
use nix::unistd::Pid;

use crate::service::binder::Endpoint;

/// The program to run for each received message.
#[derive(Clone, Debug)]
pub(crate) struct HookProgram {
    /// It is run directly, with no shell and no arguments.
    pub(crate) path: PathBuf,
    /// How long one run may take before it is killed.
    pub(crate) timeout: Duration,
    /// Where the daemon listens, so that the program can answer with `smsctl send`.
    pub(crate) endpoint: Endpoint,
}

impl HookProgram {
    /// Starts a run. `on_exit` is called, on another thread, once it can be reaped.
    pub(super) fn start(
        &self,
        json: &str,
        on_exit: impl FnOnce() + Send + 'static,
    ) -> io::Result<HookProcess> {
        // A file in memory, unlike a pipe, takes the longest message whether or not it is read.
        let mut input = File::from(memfd_create(c"message", MemFdCreateFlag::MFD_CLOEXEC)?);
        writeln!(input, "{json}").and_then(|()| input.rewind())?;

        let mut command = Command::new(&self.path);
        command.env("ISMSD_SOCKET", self.endpoint.to_string()).env_remove("NOTIFY_SOCKET");
        // Standard output would put texts into the daemon's log, for a program such as `tee`.
        command.stdin(input).stdout(Stdio::null()).process_group(0);
        // SAFETY: between fork and exec the closure makes only system calls, which take no lock
        // and allocate nothing.
        unsafe {
            command.pre_exec(|| {
                // The next daemon runs the program again, so this run must not outlive this one.
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
                // The daemon blocks SIGTERM and SIGINT, and a child would inherit that.
                Ok(SigSet::empty().thread_set_mask()?)
            });
        }
        let child = command.spawn()?;
        let pid = Pid::from_raw(child.id() as i32);
        let mut process = HookProcess { child, pid, kill_at: Some(Instant::now() + self.timeout) };

        // The process is left a zombie, so that its id cannot be another's when we kill by it.
        let exited = move || waitid(Id::Pid(pid), WaitPidFlag::WEXITED | WaitPidFlag::WNOWAIT);
        let waiter = std::thread::Builder::new().name("on-receive-wait".into()).spawn(move || {
            while exited() == Err(Errno::EINTR) {}
            on_exit();
        });
        if let Err(error) = waiter {
            process.kill();
            let _ = process.reap();
            return Err(error);
        }
        Ok(process)
    }
}

/// One run of the program. It leads a process group, which holds whatever it has started.
pub(super) struct HookProcess {
    child: Child,
    pid: Pid,
    /// Empty once it has been killed.
    kill_at: Option<Instant>,
}

impl HookProcess {
    /// Shortens the time that it has left.
    pub(super) fn kill_by(&mut self, deadline: Instant) {
        self.kill_at = self.kill_at.map(|at| at.min(deadline));
    }

    /// Kills it if its time is up. Otherwise says when that will be.
    pub(super) fn kill_if_due(&mut self, now: Instant) -> Option<Instant> {
        if self.kill_at.is_some_and(|at| at <= now) {
            self.kill();
        }
        self.kill_at
    }

    fn kill(&mut self) {
        self.kill_at = None;
        let _ = killpg(self.pid, Signal::SIGKILL);
        // It may have moved to another group.
        let _ = self.child.kill();
    }

    /// Collects its exit status. An error says what it did in place of succeeding.
    pub(super) fn reap(mut self) -> Result<(), String> {
        let status = self.child.wait().map_err(|error| format!("left no status ({error})"))?;
        match status.code() {
            Some(0) => Ok(()),
            Some(code) => Err(format!("exited with {code}")),
            None if self.kill_at.is_none() => Err("took too long and was killed".into()),
            None => Err(format!("died of signal {}", status.signal().unwrap_or_default())),
        }
    }
}
