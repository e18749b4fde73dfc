//! The calls that a program makes on the daemon. `crate::client` is their public face.

use std::fs::File;
use std::os::fd::OwnedFd;
use std::{io, thread};

use nix::fcntl::OFlag;

use super::binder::{Binder, Connection, DeathLink, Endpoint, Error, Parcel, Reader, Result};
use super::control::{
    self, read_json, with_json, Cancelled, Choice, Enqueued, IControl, IListener,
};
use super::control::{InboxMessage, NewMessage, Notice, NoticeReceiver, QueueEntry};
use super::control::{SentEntry, SentMessage, SimDescription};
use super::isms::{self, ISms, Method, SendCall};
use crate::ids::SubscriptionId;

/// The package of `adb shell`, which every Android build has.
const SHELL_PACKAGE: &str = "com.android.shell";

/// A connection to `isms`, and to the standalone platform if there is one.
///
/// Results come to intents, which [`receiver`](super::intent::receiver) makes.
pub struct Client {
    isms: Binder,
    control: Option<Binder>,
    _connection: Connection,
}

impl Client {
    /// Connects. It does not wait for a daemon that is not there.
    pub fn connect(endpoint: &Endpoint) -> Result<Self> {
        let connection = Connection::open(endpoint)?;
        let missing = || Error::Transport(format!("there is no service `{}`", isms::SERVICE_NAME));
        let isms = connection.service(isms::SERVICE_NAME)?.ok_or_else(missing)?;
        let control = connection.service(control::SERVICE_NAME)?;
        Ok(Self { isms, control, _connection: connection })
    }

    /// Runs `on_death` if the daemon goes away while the link is kept.
    pub fn link_to_death(&self, on_death: impl Fn() + Send + Sync + 'static) -> Result<DeathLink> {
        self.isms.link_to_death(on_death)
    }

    /// Calls any method of ISms.
    pub fn call<T>(
        &self,
        method: Method,
        data: &Parcel,
        read: impl FnOnce(&mut Reader<'_>) -> Result<T>,
    ) -> Result<T> {
        self.isms.call::<ISms, T>(method.code(), data, read)
    }

    /// Sends a message. It is on the daemon's disk, or has been refused, when this returns.
    pub fn send(&self, call: &SendCall) -> Result<()> {
        self.call(call.method, &call.to_parcel(), |_| Ok(()))
    }

    /// The default subscription for SMS.
    pub fn preferred_subscription(&self) -> Result<SubscriptionId> {
        self.call(Method::GetPreferredSubscription, &Parcel::new(), |r| r.i32().map(SubscriptionId))
    }

    /// Whether the daemon runs on the standalone platform. The methods below [`status`](Self::status)
    /// need that.
    pub fn is_standalone(&self) -> bool {
        self.control.is_some()
    }

    /// The package to name in a call, where Android cannot work it out from this process's uid.
    ///
    /// For a null package, SmsController takes the first package of the calling uid. Root has none,
    /// so it throws. Android lets root name any package that is installed, so root names the shell's.
    pub(crate) fn calling_package(&self) -> Option<&'static str> {
        (!self.is_standalone() && nix::unistd::geteuid().is_root()).then_some(SHELL_PACKAGE)
    }

    /// The daemon's status, as `smsctl status --json` prints it. On Android this needs DUMP.
    pub fn status(&self) -> Result<serde_json::Value> {
        if self.is_standalone() {
            return self.control(IControl::GET_STATUS, &Parcel::new(), read_json);
        }
        let dump = collect_dump(|out| self.isms.dump(out, &[isms::DUMP_JSON]))?;
        serde_json::from_str(&dump).map_err(|_| {
            let said = dump.lines().next().unwrap_or_default();
            Error::Transport(format!("`isms` is not ismsd's, or would not answer: {said}"))
        })
    }

    /// What a sender needs to know about a SIM.
    pub fn describe_sim(&self, subscription: SubscriptionId) -> Result<SimDescription> {
        let data = Parcel::new().with(|data| data.i32(subscription.0));
        self.control(IControl::DESCRIBE_SIM, &data, read_json)
    }

    /// Has the daemon split and send a message, and returns as soon as it is on disk or refused.
    pub fn enqueue(&self, message: &NewMessage) -> Result<Enqueued> {
        self.control(IControl::ENQUEUE, &with_json(Parcel::new(), message)?, read_json)
    }

    /// The messages that wait to be sent, oldest first. Only administrators get other users'.
    pub fn queue(&self) -> Result<Vec<QueueEntry>> {
        let mut all: Vec<QueueEntry> = Vec::new();
        loop {
            let after = Parcel::new().with(|data| data.i64(all.last().map_or(0, |last| last.id)));
            let page: Vec<_> = self.control(IControl::READ_QUEUE, &after, read_json)?;
            if page.is_empty() {
                return Ok(all);
            }
            all.extend(page);
        }
    }

    /// Withdraws a message's unsent parts. It gives `None` unless [`queue`](Self::queue) lists it.
    pub fn cancel(&self, id: i64) -> Result<Option<Cancelled>> {
        self.control(IControl::CANCEL, &Parcel::new().with(|data| data.i64(id)), read_json)
    }

    /// The next received messages after this id, oldest first; none at the end.
    pub fn inbox_after(&self, id: i64) -> Result<Vec<InboxMessage>> {
        self.control(IControl::READ_INBOX, &Parcel::new().with(|data| data.i64(id)), read_json)
    }

    /// Every received message, oldest first.
    pub fn inbox(&self) -> Result<Vec<InboxMessage>> {
        let mut all: Vec<InboxMessage> = Vec::new();
        loop {
            let page = self.inbox_after(all.last().and_then(|last| last.id).unwrap_or(0))?;
            if page.is_empty() {
                return Ok(all);
            }
            all.extend(page);
        }
    }

    /// Deletes the received messages with ids from `first` to `last`, and counts them.
    pub fn delete_from_inbox(&self, first: i64, last: i64) -> Result<i32> {
        let data = Parcel::new().with(|data| data.i64(first).i64(last));
        self.control(IControl::DELETE_FROM_INBOX, &data, |reply| reply.i32())
    }

    /// The next records of sent texts after this id; none at the end. Only administrators may ask.
    pub fn sent_after(&self, id: i64) -> Result<Vec<SentMessage>> {
        self.control(IControl::READ_SENT, &Parcel::new().with(|data| data.i64(id)), read_json)
    }

    /// As [`sent_after`](Self::sent_after), but any sender may ask, and gets its own records.
    pub fn own_sent_after(&self, id: i64) -> Result<Vec<SentEntry>> {
        self.control(IControl::READ_OWN_SENT, &Parcel::new().with(|data| data.i64(id)), read_json)
    }

    /// Calls `on_notice`, on a binder thread, for each message that is received from now on.
    pub fn follow(&self, on_notice: impl Fn(Notice) + Send + Sync + 'static) -> Result<()> {
        self.listen(IControl::FOLLOW, taking_all(on_notice))
    }

    /// As [`follow`](Self::follow). If `take` says that it could not show a class 0 message, the
    /// daemon keeps the message in the inbox.
    pub(crate) fn follow_with(
        &self,
        take: impl Fn(Notice) -> bool + Send + Sync + 'static,
    ) -> Result<()> {
        self.listen(IControl::FOLLOW, take)
    }

    /// Takes the daemon's questions from now on, on a binder thread.
    pub fn attach_prompt(&self, on_notice: impl Fn(Notice) + Send + Sync + 'static) -> Result<()> {
        self.listen(IControl::ATTACH_PROMPT, taking_all(on_notice))
    }

    /// Answers a question, and says whether it was still open.
    pub fn answer(&self, question: i64, choice: Choice) -> Result<bool> {
        let data = Parcel::new().with(|data| data.i64(question).i32(choice as i32));
        self.control(IControl::ANSWER, &data, |reply| reply.bool())
    }

    fn listen(
        &self,
        code: u32,
        take: impl Fn(Notice) -> bool + Send + Sync + 'static,
    ) -> Result<()> {
        let listener = Binder::serve::<IListener>(NoticeReceiver(take));
        self.control(code, &Parcel::new().with(|data| data.binder(Some(&listener))), |_| Ok(()))
    }

    fn control<T>(
        &self,
        code: u32,
        data: &Parcel,
        read: impl FnOnce(&mut Reader<'_>) -> Result<T>,
    ) -> Result<T> {
        let missing = || Error::unsupported("on Android that is the Messaging app's job");
        self.control.as_ref().ok_or_else(missing)?.call::<IControl, T>(code, data, read)
    }
}

fn taking_all(on_notice: impl Fn(Notice)) -> impl Fn(Notice) -> bool {
    move |notice| {
        on_notice(notice);
        true
    }
}

/// Returns what `dump` writes to the descriptor that it is given.
///
/// That is a pipe, as with `dumpsys`: Android's policy lets the daemon write to the shell's pipes,
/// but not to its sockets. A second thread reads, so that a long dump cannot fill the pipe.
fn collect_dump(dump: impl FnOnce(OwnedFd) -> Result<()>) -> Result<String> {
    let failed = |error: io::Error| Error::Transport(error.to_string());
    let (ours, theirs) = nix::unistd::pipe2(OFlag::O_CLOEXEC).map_err(|e| failed(e.into()))?;
    let reader = thread::Builder::new().spawn(|| io::read_to_string(File::from(ours)));
    let reader = reader.map_err(failed)?;
    dump(theirs)?;
    reader.join().unwrap_or_else(|_| Err(io::Error::other("the reader panicked"))).map_err(failed)
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::os::unix::fs::FileTypeExt;

    use super::*;

    #[test]
    fn a_dump_of_any_length_comes_through_a_pipe() {
        let long = "x".repeat(1 << 20);
        let dump = collect_dump(|out| {
            let mut out = File::from(out);
            assert!(out.metadata().unwrap().file_type().is_fifo());
            out.write_all(long.as_bytes()).unwrap();
            Ok(())
        });
        assert_eq!(dump.unwrap().len(), long.len());
    }
}
