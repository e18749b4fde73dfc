//! How other threads reach the event loop.

use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::Arc;

use nix::sys::eventfd::EventFd;

use crate::dispatch::{
    Cancellation, Event, InboundResult, NotQueued, Outgoing, QueuedMessage, RadioFailure, Refusal,
    Route, Status,
};
use crate::ids::{MessageId, Sim, Slot, Uid};
use crate::pdu::Format;
use crate::ril::{Reply, Request};

/// The event loop has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the daemon is stopping")]
pub struct Stopped;

/// A request to the event loop, with the way back for its answer.
pub(super) enum Command {
    Send(Box<Outgoing>, SyncSender<Result<(), Refusal>>),
    Event(Event),
    Inject(Sim, Format, Vec<u8>, SyncSender<InboundResult>),
    AskRadio(Slot, Request, SyncSender<Result<Option<Reply>, RadioFailure>>),
    AttachRadio(Slot, UnixStream),
    Route(Slot, SyncSender<Route>),
    Status(SyncSender<Status>),
    Queue(SyncSender<Vec<QueuedMessage>>),
    Cancel(MessageId, Option<Uid>, SyncSender<Result<Cancellation, NotQueued>>),
    EndIncompleteMessages,
    SwitchRadiosOn(bool),
    Stop,
}

/// The way in to a running daemon. Clones share it.
///
/// Methods that return something wait for the loop, so the platform must not call them while it
/// is being given a task.
#[derive(Clone)]
pub struct Handle {
    commands: Sender<Command>,
    waker: Arc<EventFd>,
    next_id: Arc<AtomicI64>,
}

impl Handle {
    pub(super) fn new(waker: Arc<EventFd>, first_id: MessageId) -> (Self, Receiver<Command>) {
        let (commands, receiver) = mpsc::channel();
        (Self { commands, waker, next_id: Arc::new(AtomicI64::new(first_id.0)) }, receiver)
    }

    /// A name for a message about to be sent, under which to hold its intents.
    pub fn new_message_id(&self) -> MessageId {
        MessageId(self.next_id.fetch_add(1, Ordering::Relaxed))
    }

    /// Queues a message and returns once it is on disk. Each part then gets one `Task::Result`.
    ///
    /// After a refusal no task names the message: firing its sent intents is the caller's job.
    pub fn send(&self, message: Outgoing) -> Result<Result<(), Refusal>, Stopped> {
        self.call(|answer| Command::Send(Box::new(message), answer))
    }

    /// Passes on news from the platform, without waiting.
    pub fn tell(&self, event: Event) {
        self.post(Command::Event(event));
    }

    /// Takes a class 1 PDU, laid out as in the `pdus` extra, as if it had come from the network.
    pub fn inject(&self, sim: Sim, format: Format, pdu: Vec<u8>) -> Result<InboundResult, Stopped> {
        self.call(|answer| Command::Inject(sim, format, pdu, answer))
    }

    /// Makes a request of a modem and waits for its reply or its timeout.
    pub fn ask_radio(
        &self,
        slot: Slot,
        request: Request,
    ) -> Result<Result<Option<Reply>, RadioFailure>, Stopped> {
        self.call(|answer| Command::AskRadio(slot, request, answer))
    }

    /// Makes `socket` the slot's rild connection, in place of any other.
    pub fn attach_radio(&self, slot: Slot, socket: UnixStream) {
        self.post(Command::AttachRadio(slot, socket));
    }

    /// The way that a message would go now.
    pub fn route(&self, slot: Slot) -> Result<Route, Stopped> {
        self.call(|answer| Command::Route(slot, answer))
    }

    /// Queues, counters and recent events.
    pub fn status(&self) -> Result<Status, Stopped> {
        self.call(Command::Status)
    }

    /// Every user's messages that have a part without a result, oldest first.
    pub fn queue(&self) -> Result<Vec<QueuedMessage>, Stopped> {
        self.call(Command::Queue)
    }

    /// Withdraws a message's unsent parts, and returns once that is on disk. Each of them then gets
    /// its `Task::Result`. If an `owner` is given, the message must be that user's.
    pub fn cancel(
        &self,
        message: MessageId,
        owner: Option<Uid>,
    ) -> Result<Result<Cancellation, NotQueued>, Stopped> {
        self.call(|answer| Command::Cancel(message, owner, answer))
    }

    /// Stops waiting for missing parts, and hands each incomplete message over as it is. Messages
    /// that the platform turned down are offered again too. This does not wait.
    pub fn end_incomplete_messages(&self) {
        self.post(Command::EndIncompleteMessages);
    }

    /// Says whether the daemon may switch on a radio that it finds off. At first it may not. Call
    /// this before [`Daemon::run`](super::Daemon::run), and never where Android owns the radio.
    pub fn switch_radios_on(&self, allowed: bool) {
        self.post(Command::SwitchRadiosOn(allowed));
    }

    /// Ends the event loop. If a modem has a part, the loop first waits up to five seconds for the
    /// answer, and for the platform to fire the result. Other parts stay queued for the next start.
    pub fn stop(&self) {
        self.post(Command::Stop);
    }

    fn call<T>(&self, command: impl FnOnce(SyncSender<T>) -> Command) -> Result<T, Stopped> {
        let (answer, answered) = mpsc::sync_channel(1);
        self.post(command(answer));
        answered.recv().map_err(|_| Stopped)
    }

    fn post(&self, command: Command) {
        // A loop that has ended drops the command, which `call` then sees.
        if self.commands.send(command).is_ok() {
            // This fails only on a full counter, and that wakes the loop as well.
            let _ = self.waker.write(1);
        }
    }
}
