//! Sending each message in turn, and waiting for what comes of it.

use std::collections::BTreeSet;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use anyhow::{anyhow, Result};

use super::console::{Console, Part};
use super::input::Job;
use super::link::Link;
use super::Args;
use crate::dispatch::{Delivery, ResultCode};
use crate::ids::SubscriptionId;
use crate::pdu::{cdma, gsm, Format};
use crate::service::binder::{self, Binder, DeathLink};
use crate::service::client::Client;
use crate::service::intent::{self, extra, Firing};
use crate::service::isms::SendCall;

/// The daemon gives every part a result within six minutes, unless its own limits were raised.
const RESULT_TIMEOUT: Duration = Duration::from_secs(10 * 60);
const REPORT_TIMEOUT: Duration = Duration::from_secs(2 * 60);
/// How long a result may take before the reason is looked into.
const PATIENCE: Duration = Duration::from_secs(1);

/// A part, by its job's place in the run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PartKey {
    job: usize,
    number: usize,
    count: usize,
}

enum News {
    Result(PartKey, Firing),
    Report(PartKey, Firing),
    DaemonDied,
}

pub(super) struct Session<'a> {
    args: &'a Args,
    jobs: &'a [Job],
    client: &'a Client,
    subscription: SubscriptionId,
    pub(super) console: Console,
    news: (Sender<News>, Receiver<News>),
    _death: DeathLink,
    /// How many jobs the daemon has been given.
    started: usize,
    awaited_results: BTreeSet<PartKey>,
    awaited_reports: BTreeSet<PartKey>,
    /// The jobs of which a part was not sent, or not delivered.
    failed: BTreeSet<usize>,
}

impl<'a> Session<'a> {
    pub(super) fn new(
        args: &'a Args,
        jobs: &'a [Job],
        client: &'a Client,
        subscription: SubscriptionId,
    ) -> Result<Self> {
        let news = mpsc::channel();
        let deaths = news.0.clone();
        Ok(Self {
            args,
            jobs,
            client,
            subscription,
            console: Console::new(args.json, jobs.len()),
            news,
            _death: client.link_to_death(move || _ = deaths.send(News::DaemonDied))?,
            started: 0,
            awaited_results: BTreeSet::new(),
            awaited_reports: BTreeSet::new(),
            failed: BTreeSet::new(),
        })
    }

    /// Sends every job, and says whether every part was sent and, if that was asked, delivered.
    pub(super) fn run(&mut self) -> Result<bool> {
        let ended = self.send_all();
        // What came before the daemon's death may still be unread.
        while let Ok(news) = self.news.1.try_recv() {
            let _ = self.hear(news);
        }
        for key in std::mem::take(&mut self.awaited_results) {
            self.awaited_reports.remove(&key);
            self.give_up(key, "outcome unknown: no result came, and it may yet be sent");
        }
        for key in std::mem::take(&mut self.awaited_reports) {
            self.give_up(key, "sent, but no final delivery report came");
        }
        let (total, failed) = (self.jobs.len(), self.failed.len());
        if let (1.., Some(job)) = (self.started, self.jobs.get(self.started)) {
            let first = job.line.map_or(job.to.as_str().into(), |line| format!("line {line}"));
            let left = total - self.started;
            self.console
                .remark(&format!("{left} of {total} messages were not tried, from {first} on"));
        } else if total > 1 && failed > 0 {
            self.console.remark(&format!("{failed} of {total} messages did not succeed"));
        }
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
        for index in 0..self.jobs.len() {
            self.submit(index)?;
            self.await_results(index)?;
        }
        let deadline = Instant::now() + self.args.timeout.unwrap_or(REPORT_TIMEOUT);
        self.wait(deadline, |this| this.awaited_reports.is_empty()).map(drop)
    }

    fn submit(&mut self, index: usize) -> Result<()> {
        let job = &self.jobs[index];
        // The format can change between one message and the next.
        let link = Link::of(self.client, self.subscription)?;
        let (payload, count) = link.payload(self.args, job)?;
        let keys = (1..=count).map(|number| PartKey { job: index, number, count });

        let mut call = SendCall::new(self.subscription, job.to.as_str(), payload);
        call.smsc = self.args.smsc.as_ref().map(|smsc| smsc.as_str().into());
        call.package = self.client.calling_package().map(Into::into);
        // The plain multipart method looks up the uid's package even when the call names one.
        if call.package.is_some() {
            call.use_method_with_options();
        }
        call.intents.sent = keys.clone().map(|key| self.intent(key, News::Result)).collect();
        if self.args.report {
            call.intents.delivery =
                keys.clone().map(|key| self.intent(key, News::Report)).collect();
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

    fn intent(&self, key: PartKey, kind: fn(PartKey, Firing) -> News) -> Option<Binder> {
        let news = self.news.0.clone();
        Some(intent::receiver(move |firing| _ = news.send(kind(key, firing))))
    }

    fn await_results(&mut self, index: usize) -> Result<()> {
        let done = |this: &Self| this.awaited_results.last().map(|key| key.job) != Some(index);
        let deadline = Instant::now() + self.args.timeout.unwrap_or(RESULT_TIMEOUT);
        let mut patience = PATIENCE;
        while !self.wait(deadline.min(Instant::now() + patience), done)? {
            if !Link::of(self.client, self.subscription)?.connected {
                self.console.remark("the SIM's modem is not connected; waiting for it");
                return self.wait(deadline, done).map(drop);
            }
            if Instant::now() >= deadline {
                break;
            }
            patience *= 2;
        }
        Ok(())
    }

    /// Takes news until `done` or the deadline, and says whether it was `done`.
    fn wait(&mut self, deadline: Instant, done: impl Fn(&Self) -> bool) -> Result<bool> {
        while !done(self) {
            self.show_progress();
            match self.news.1.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(news) => self.hear(news)?,
                Err(_) => return Ok(false),
            }
        }
        Ok(true)
    }

    fn hear(&mut self, news: News) -> Result<()> {
        match news {
            News::Result(key, firing) => {
                self.console.result(self.part(key), &firing);
                self.awaited_results.remove(&key);
                if firing.code != ResultCode::OK.0 {
                    self.awaited_reports.remove(&key);
                    self.failed.insert(key.job);
                }
            }
            News::Report(key, firing) => {
                let Some((status, delivery)) = read_report(&firing) else {
                    self.console.remark(&format!("{}: cannot read its report", self.part(key)));
                    return Ok(());
                };
                self.console.report(self.part(key), status, delivery);
                if delivery != Delivery::Pending {
                    self.awaited_reports.remove(&key);
                }
                if delivery == Delivery::Failed {
                    self.failed.insert(key.job);
                }
            }
            News::DaemonDied => return Err(binder::Error::Dead.into()),
        }
        Ok(())
    }

    fn give_up(&mut self, key: PartKey, why: &str) {
        self.console.remark(&format!("{}: {why}", self.part(key)));
        self.failed.insert(key.job);
    }

    fn part(&self, PartKey { job, number, count }: PartKey) -> Part<'a> {
        Part { job: &self.jobs[job], number, count }
    }

    fn show_progress(&mut self) {
        let (at, total, failed) = (self.started, self.jobs.len(), self.failed.len());
        let reports = self.awaited_reports.len();
        self.console.progress(|| match self.args.report {
            true => format!("Message {at} of {total}, {failed} failed, {reports} reports awaited"),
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
