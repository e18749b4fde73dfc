//! `--no-wait`: giving the daemon each message, without waiting for its results.

use std::time::{Duration, Instant};

use anyhow::{bail, Result};

use super::args::Args;
use super::console::Console;
use super::request::SendRequest;
use super::route::{call_for, SimRoute};
use crate::ids::SubscriptionId;
use crate::pdu::hex;
use crate::service::client::Client;
use crate::service::control::{Enqueued, NewMessage};

/// How long one message waits for room in a full queue, unless `--timeout` says otherwise.
const ROOM_TIMEOUT: Duration = Duration::from_secs(10 * 60);
/// The pause before a message is offered to a full queue again. A real modem takes longer to send.
const ROOM_PAUSE: Duration = Duration::from_secs(1);

/// Queues every request, and says whether the daemon took them all.
pub(super) fn run(
    args: &Args,
    requests: &[SendRequest],
    client: &Client,
    subscription: SubscriptionId,
    console: &mut Console,
) -> Result<bool> {
    if !SimRoute::of(client, subscription)?.connected {
        console
            .remark("the SIM's modem is not connected; what is queued fails unless it comes soon");
    }
    let mut enqueuer = Enqueuer { args, client, console, has_waited: false };
    let (mut tried, mut failed) = (0, 0);
    let ended = requests.iter().try_for_each(|request| {
        let is_queued = match client.is_standalone() {
            true => enqueuer.enqueue(request)?,
            false => enqueuer.send_without_intents(request, subscription).map(|()| true)?,
        };
        (tried, failed) = (tried + 1, failed + usize::from(!is_queued));
        enqueuer
            .console
            .progress(|| format!("Message {tried} of {}, {failed} failed", requests.len()));
        Ok(())
    });
    console.summary(requests, tried, failed);
    ended.map(|()| failed == 0)
}

struct Enqueuer<'a> {
    args: &'a Args,
    client: &'a Client,
    console: &'a mut Console,
    /// Whether the user has been told that the queue is full.
    has_waited: bool,
}

impl Enqueuer<'_> {
    /// Says whether the daemon took the message.
    fn enqueue(&mut self, request: &SendRequest) -> Result<bool> {
        let message = self.message_for(request)?;
        let deadline = Instant::now() + self.args.timeout.unwrap_or(ROOM_TIMEOUT);
        loop {
            let answer = self.client.enqueue(&message).inspect_err(|error| {
                // An exception means that the message was not taken. Otherwise it may have been.
                if error.exception().is_none() {
                    self.console.remark(&format!("{request}: outcome unknown: it may be queued"));
                }
            });
            match answer? {
                Enqueued::Queued { id, parts } => {
                    self.console.queued(request, Some(id), parts);
                    return Ok(true);
                }
                Enqueued::Refused { result, reason, queue_full: false } => {
                    self.console.refused(request, result, &reason);
                    return Ok(false);
                }
                Enqueued::Refused { .. } if Instant::now() >= deadline => {
                    bail!("the daemon's queue stayed full")
                }
                Enqueued::Refused { .. } => {
                    if !std::mem::replace(&mut self.has_waited, true) {
                        self.console.remark("the daemon's queue is full; waiting for room");
                    }
                    std::thread::sleep(ROOM_PAUSE);
                }
            }
        }
    }

    fn message_for(&self, request: &SendRequest) -> Result<NewMessage> {
        let Args { sim, port, hex: is_hex, smsc, validity, .. } = self.args;
        let octets = port.map(|_| request.octets(*is_hex)).transpose()?;
        Ok(NewMessage {
            to: request.to.as_str().into(),
            text: port.is_none().then(|| request.text.to_string()),
            port: *port,
            data_hex: octets.map(|octets| hex::encode(&octets)),
            sim: *sim,
            smsc: smsc.as_ref().map(|smsc| smsc.as_str().into()),
            validity_minutes: *validity,
        })
    }

    /// Android has only ISms, where nothing but a sent intent could tell of a refusal.
    fn send_without_intents(
        &mut self,
        request: &SendRequest,
        subscription: SubscriptionId,
    ) -> Result<()> {
        let (call, parts) = call_for(self.client, subscription, self.args, request)?;
        self.client.send(&call)?;
        self.console.queued(request, None, parts);
        Ok(())
    }
}
