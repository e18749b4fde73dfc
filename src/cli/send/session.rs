//! Sending each message in turn, and waiting for what comes of it.

use std::collections::BTreeSet;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use anyhow::{anyhow, Result};

use super::args::Args;
use super::console::{Console, PartLabel};
use super::request::SendRequest;
use super::route::{call_for, modem_problem, SimRoute};
use crate::cli::wording::counted;
use crate::dispatch::{Delivery, ResultCode};
use crate::ids::SubscriptionId;
use crate::pdu::{cdma, gsm, Format};
use crate::service::binder::{self, Binder, DeathLink};
use crate::service::client::Client;
use crate::service::intent::{self, extra, Firing};

/// On a SIM that gets nothing out, the daemon gives every part a result within six minutes.
const RESULT_TIMEOUT: Duration = Duration::from_secs(10 * 60);
const REPORT_TIMEOUT: Duration = Duration::from_secs(2 * 60);
/// How long a result may take before the reason is looked into.
const PATIENCE: Duration = Duration::from_secs(1);

/// A part, by its request's place in the run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PartKey {
    request: usize,
    number: usize,
    count: usize,
}

enum SessionEvent {
    Result(PartKey, Firing),
    Report(PartKey, Firing),
    DaemonDied,
}

pub(super) struct SendSession<'a> {
    args: &'a Args,
    requests: &'a [SendRequest],
    client: &'a Client,
    subscription: SubscriptionId,
    console: &'a mut Console,
    events: (Sender<SessionEvent>, Receiver<SessionEvent>),
    _death: DeathLink,
    /// How many requests the daemon has been given.
    started: usize,
    awaited_results: BTreeSet<PartKey>,
    awaited_reports: BTreeSet<PartKey>,
    /// The requests of which a part was not sent, or not delivered.
    failed: BTreeSet<usize>,
}

impl<'a> SendSession<'a> {
    pub(super) fn new(
        args: &'a Args,
        requests: &'a [SendRequest],
        client: &'a Client,
        subscription: SubscriptionId,
        console: &'a mut Console,
    ) -> Result<Self> {
        let events = mpsc::channel();
        let deaths = events.0.clone();
        Ok(Self {
            args,
            requests,
            client,
            subscription,
            console,
            events,
            _death: client.link_to_death(move || _ = deaths.send(SessionEvent::DaemonDied))?,
            started: 0,
            awaited_results: BTreeSet::new(),
            awaited_reports: BTreeSet::new(),
            failed: BTreeSet::new(),
        })
    }

    /// Sends every request, and says whether every part was sent and, if that was asked, delivered.
    pub(super) fn run(&mut self) -> Result<bool> {
        let ended = self.send_all();
        // What came before the daemon's death may still be unread.
        while let Ok(event) = self.events.1.try_recv() {
            let _ = self.take(event);
        }
        for key in std::mem::take(&mut self.awaited_results) {
            self.awaited_reports.remove(&key);
            self.give_up(key, "outcome unknown: no result came, and it may yet be sent");
        }
        for key in std::mem::take(&mut self.awaited_reports) {
            self.give_up(key, "sent, but no final delivery report came");
        }
        let (total, failed) = (self.requests.len(), self.failed.len());
        self.console.summary(self.requests, self.started, failed);
        match ended {
            Err(error) if error.downcast_ref() == Some(&binder::Error::Dead) => {
                // With every answer in, it does not matter what became of the daemon.
                (self.started == total && failed == 0)
                    .then_some(true)
                    .ok_or(anyhow!("ismsd has gone"))
            }
            ended => ended.map(|()| failed == 0),
        }
    }

    fn send_all(&mut self) -> Result<()> {
        for index in 0..self.requests.len() {
            self.submit(index)?;
            self.await_results(index)?;
        }
        let deadline = Instant::now() + self.args.timeout.unwrap_or(REPORT_TIMEOUT);
        self.wait(deadline, |this| this.awaited_reports.is_empty()).map(drop)
    }

    fn submit(&mut self, index: usize) -> Result<()> {
        let request = &self.requests[index];
        let (mut call, count) = call_for(self.client, self.subscription, self.args, request)?;
        let keys = (1..=count).map(|number| PartKey { request: index, number, count });
        call.intents.sent =
            keys.clone().map(|key| self.intent(key, SessionEvent::Result)).collect();
        if self.args.report {
            call.intents.delivery =
                keys.clone().map(|key| self.intent(key, SessionEvent::Report)).collect();
        }
        let sent = self.client.send(&call);
        // An exception means that the message was not taken. After any other failure it may have been.
        if !sent.as_ref().is_err_and(|error| error.exception().is_some()) {
            self.started += 1;
            self.awaited_results.extend(keys.clone());
            self.awaited_reports.extend(keys.filter(|_| self.args.report));
        }
        Ok(sent?)
    }

    fn intent(&self, key: PartKey, kind: fn(PartKey, Firing) -> SessionEvent) -> Option<Binder> {
        let events = self.events.0.clone();
        Some(intent::receiver(move |firing| _ = events.send(kind(key, firing))))
    }

    fn await_results(&mut self, index: usize) -> Result<()> {
        let done = |this: &Self| this.awaited_results.last().map(|key| key.request) != Some(index);
        let deadline = Instant::now() + self.args.timeout.unwrap_or(RESULT_TIMEOUT);
        let mut patience = PATIENCE;
        while !self.wait(deadline.min(Instant::now() + patience), done)? {
            if !SimRoute::of(self.client, self.subscription)?.connected {
                self.console.remark("the SIM's modem is not connected; waiting for it");
                if let Some(problem) = modem_problem(self.client, self.subscription) {
                    self.console.remark(&problem);
                }
                return self.wait(deadline, done).map(drop);
            }
            if Instant::now() >= deadline {
                break;
            }
            patience *= 2;
        }
        Ok(())
    }

    /// Takes events until `done` or the deadline, and says whether it was `done`.
    fn wait(&mut self, deadline: Instant, done: impl Fn(&Self) -> bool) -> Result<bool> {
        while !done(self) {
            self.show_progress();
            match self.events.1.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(event) => self.take(event)?,
                Err(_) => return Ok(false),
            }
        }
        Ok(true)
    }

    fn take(&mut self, event: SessionEvent) -> Result<()> {
        match event {
            SessionEvent::Result(key, firing) => {
                self.console.result(self.part(key), &firing);
                self.awaited_results.remove(&key);
                if firing.code != ResultCode::OK.0 {
                    self.awaited_reports.remove(&key);
                    self.failed.insert(key.request);
                }
            }
            SessionEvent::Report(key, firing) => {
                let Some((status, delivery)) = read_report(&firing) else {
                    self.console.remark(&format!("{}: cannot read its report", self.part(key)));
                    return Ok(());
                };
                self.console.report(self.part(key), status, delivery);
                if delivery != Delivery::Pending {
                    self.awaited_reports.remove(&key);
                }
                if delivery == Delivery::Failed {
                    self.failed.insert(key.request);
                }
            }
            SessionEvent::DaemonDied => return Err(binder::Error::Dead.into()),
        }
        Ok(())
    }

    fn give_up(&mut self, key: PartKey, why: &str) {
        self.console.remark(&format!("{}: {why}", self.part(key)));
        self.failed.insert(key.request);
    }

    fn part(&self, PartKey { request, number, count }: PartKey) -> PartLabel<'a> {
        PartLabel { request: &self.requests[request], number, count }
    }

    fn show_progress(&mut self) {
        let (at, total, failed) = (self.started, self.requests.len(), self.failed.len());
        let (wants_reports, reports) = (self.args.report, self.awaited_reports.len());
        self.console.progress(|| match wants_reports {
            true => format!(
                "Message {at} of {total}, {failed} failed, {} awaited",
                counted(reports, "report")
            ),
            false => format!("Message {at} of {total}, {failed} failed"),
        });
    }
}

/// The status in a delivery intent's PDU, and what it means.
fn read_report(firing: &Firing) -> Option<(u16, Delivery)> {
    let format = firing.text(extra::FORMAT)?.parse().ok()?;
    let pdu = firing.bytes(extra::PDU)?;
    let status = match format {
        Format::Gsm => {
            gsm::StatusReport::decode(gsm::split_smsc(pdu).ok()?.1).ok()?.status.0.into()
        }
        Format::Cdma => {
            let message = cdma::Message::decode(pdu, cdma::Layout::AndroidPdu).ok()?;
            message.bearer_data().ok()?.delivery_status()?.code()
        }
    };
    Some((status, Delivery::of(format, status)))
}
