//! `ismsd --on-receive`: a program that is run for each received message, at least once.
//!
//! The run is written to the database in the same transaction as the message, and is deleted only
//! when the program has exited with 0. `schedule` decides what starts when, `process` starts and
//! stops the program, and the thread in this file joins them to the database.
//!
//! This folder may use the standalone database, and nothing of the dispatcher.

mod process;
mod schedule;

use std::collections::BTreeMap;
use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::Arc;
use std::time::{Duration, Instant};

use process::HookProcess;
pub(crate) use process::HookProgram;
use schedule::Schedule;

use super::database::{Database, HookRunId};

/// How long a daemon that is stopping lets the program finish. What it kills is run again later.
const GRACE: Duration = Duration::from_secs(2);
/// The pause before a database that could not be read is tried again.
const DATABASE_PAUSE: Duration = Duration::from_secs(5);

enum HookEvent {
    Added(HookRunId),
    Exited(HookRunId),
    /// The sender is dropped once no program is running any more.
    Stop(Sender<()>),
}

/// The way to the thread that runs the program.
pub(super) struct ReceiveHook(Sender<HookEvent>);

impl ReceiveHook {
    /// Starts with the runs that an earlier daemon left.
    pub(super) fn start(program: HookProgram, database: Arc<Database>) -> io::Result<Self> {
        let (sender, events) = mpsc::channel();
        let runner = HookRunner {
            program,
            database,
            sender: sender.clone(),
            events,
            schedule: Schedule::default(),
            processes: BTreeMap::new(),
        };
        std::thread::Builder::new().name("on-receive".into()).spawn(move || runner.run())?;
        Ok(Self(sender))
    }

    /// Takes a run that has just been written to the database.
    pub(super) fn add(&self, run: HookRunId) {
        let _ = self.0.send(HookEvent::Added(run));
    }

    /// Starts no more runs, and returns when those in progress have ended or been killed.
    pub(super) fn stop(&self) {
        let (done, stopped) = mpsc::channel();
        let _ = self.0.send(HookEvent::Stop(done));
        // A process that is stuck in the kernel survives even SIGKILL.
        let _ = stopped.recv_timeout(2 * GRACE);
    }
}

struct HookRunner {
    program: HookProgram,
    database: Arc<Database>,
    sender: Sender<HookEvent>,
    events: Receiver<HookEvent>,
    schedule: Schedule<HookRunId>,
    /// Each with a name for its message, for the log.
    processes: BTreeMap<HookRunId, (HookProcess, String)>,
}

impl HookRunner {
    fn run(mut self) {
        let mut load_at = Some(Instant::now());
        let _done = loop {
            if load_at.is_some_and(|due| due <= Instant::now()) {
                load_at = (!self.load()).then(|| Instant::now() + DATABASE_PAUSE);
            }
            while let Some(run) = self.schedule.start_next(Instant::now()) {
                self.start(run);
            }
            let next_start = self.schedule.next_start(Instant::now());
            match self.next_event(load_at.into_iter().chain(next_start).min()) {
                Some(HookEvent::Added(run)) => self.schedule.add(run),
                Some(HookEvent::Exited(run)) => self.finish(run),
                Some(HookEvent::Stop(done)) => break done,
                None => {}
            }
        };
        let deadline = Instant::now() + GRACE;
        self.processes.values_mut().for_each(|(process, _)| process.kill_by(deadline));
        while !self.processes.is_empty() {
            if let Some(HookEvent::Exited(run)) = self.next_event(None) {
                self.finish(run);
            }
        }
    }

    /// Says whether the database could be read.
    fn load(&mut self) -> bool {
        let runs = self.database.hook_runs();
        for &(run, has_failed) in runs.iter().flatten() {
            match has_failed {
                true => self.schedule.add_retry(run, Instant::now()),
                false => self.schedule.add(run),
            }
        }
        runs.inspect_err(|error| log::warn!("cannot read the runs for --on-receive: {error}"))
            .is_ok()
    }

    /// Sleeps until there is an event or `wake_at`. It kills the programs whose time is up.
    fn next_event(&mut self, wake_at: Option<Instant>) -> Option<HookEvent> {
        let now = Instant::now();
        let kills = self.processes.values_mut().filter_map(|(process, _)| process.kill_if_due(now));
        let event = match kills.chain(wake_at).min() {
            Some(due) => self.events.recv_timeout(due.saturating_duration_since(now)),
            None => self.events.recv().map_err(RecvTimeoutError::from),
        };
        event.ok()
    }

    fn start(&mut self, run: HookRunId) {
        let (json, inbox_id) = match self.database.hook_input(run) {
            Ok(Some(input)) => input,
            // The database was damaged, and has been set aside.
            Ok(None) => return self.schedule.succeeded(run),
            Err(error) => return self.fail(run, "a message", &format!("had no input ({error})")),
        };
        let name = inbox_id.map_or("a class 0 message".into(), |id| format!("message #{id}"));
        let sender = self.sender.clone();
        let on_exit = move || _ = sender.send(HookEvent::Exited(run));
        match self.program.start(&json, on_exit) {
            Ok(process) => _ = self.processes.insert(run, (process, name)),
            Err(error) => self.fail(run, &name, &format!("could not be started ({error})")),
        }
    }

    fn finish(&mut self, run: HookRunId) {
        let Some((process, name)) = self.processes.remove(&run) else { return };
        if let Err(problem) = process.reap() {
            return self.fail(run, &name, &problem);
        }
        self.schedule.succeeded(run);
        if let Err(error) = self.database.delete_hook_run(run) {
            log::warn!(
                "the next daemon will run the --on-receive program for {name} again: {error}"
            );
        }
    }

    fn fail(&mut self, run: HookRunId, name: &str, problem: &str) {
        let pause = self.schedule.failed(run, Instant::now()).as_secs();
        log::warn!("the --on-receive program {problem} for {name}; trying again in {pause} s");
        // The mark only puts the run behind new ones after a restart, so it may be lost.
        let _ = self.database.mark_hook_run_failed(run);
    }
}
