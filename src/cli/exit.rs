//! How the programs end: the one place that turns errors into messages and exit codes.

use std::fmt;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use nix::sys::signal::{SigSet, Signal};

use super::printable::printable;

/// Marks an error as the fault of the arguments or of an input file, which is exit code 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Usage(String);

/// An error in what the user gave.
pub(super) fn usage(problem: impl fmt::Display) -> anyhow::Error {
    Usage(format!("{problem:#}")).into()
}

/// An error, and lines of our own that say what to do about it.
#[derive(Debug, thiserror::Error)]
#[error("{problem}")]
pub(super) struct Advised {
    pub(super) problem: String,
    pub(super) advice: &'static str,
}

/// Says what went wrong, if anything did, and gives the exit code.
pub(super) fn finish(program: &str, result: anyhow::Result<ExitCode>) -> ExitCode {
    let error = match result {
        Ok(code) => return code,
        Err(error) => error,
    };
    // The reader of our output has had all that it wants, as `head` does.
    if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    let _ = writeln!(io::stderr(), "{program}: {}", printable(&format!("{error:#}")));
    if let Some(Advised { advice, .. }) = error.downcast_ref() {
        let _ = writeln!(io::stderr(), "{advice}");
    }
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

/// Holds back the signals that ask a program to end, for this thread and those it starts.
pub(super) struct Termination(SigSet);

impl Termination {
    /// Call this before any thread is started.
    pub(super) fn hold() -> nix::Result<Self> {
        // A limit on file size must fail the write, as a full disk does, and not kill us.
        SigSet::from_iter([Signal::SIGXFSZ]).thread_block()?;
        let signals = SigSet::from_iter([Signal::SIGTERM, Signal::SIGINT]);
        signals.thread_block().map(|()| Self(signals))
    }

    /// Runs `then`, on a thread of its own, when one of them comes.
    pub(super) fn on_signal(self, then: impl FnOnce(Signal) + Send + 'static) -> io::Result<()> {
        let thread = std::thread::Builder::new().name("signals".into());
        thread.spawn(move || self.0.wait().map(then)).map(drop)
    }
}
