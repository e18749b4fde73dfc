//! The SIM that sends, how a text is split for it, and the ISms call that results.

use anyhow::{Context, Result};

use super::args::Args;
use super::request::SendRequest;
use crate::dispatch::{SimStatus, Status};
use crate::ids::SubscriptionId;
use crate::pdu::{self, Format, Languages, Text};
use crate::service::client::Client;
use crate::service::isms::{Payload, SendCall};

/// The subscription of the SIM with this number, or else the preferred one.
pub(in crate::cli) fn subscription_of(client: &Client, sim: Option<u8>) -> Result<SubscriptionId> {
    match sim {
        None => Ok(client.preferred_subscription()?),
        Some(sim) if client.is_standalone() => Ok(SubscriptionId(sim.into())),
        Some(sim) => {
            let found = android_sims(client)?.into_iter().find(|s| s.sim == u16::from(sim));
            Ok(SubscriptionId(
                found.with_context(|| format!("there is no SIM {sim}"))?.subscription,
            ))
        }
    }
}

fn android_sims(client: &Client) -> Result<Vec<SimStatus>> {
    Ok(serde_json::from_value::<Status>(client.status()?)?.sims)
}

/// The way that a SIM would send a message just now.
pub(super) struct SimRoute {
    pub(super) connected: bool,
    format: Format,
    languages: Languages,
}

impl SimRoute {
    pub(super) fn of(client: &Client, subscription: SubscriptionId) -> Result<Self> {
        if client.is_standalone() {
            let sim = client.describe_sim(subscription)?;
            let (format, languages) = (sim.format.parse()?, Languages::from_bits(sim.languages));
            return Ok(Self { connected: sim.connected, format, languages });
        }
        // Android shows the status only to callers with DUMP. Without it, split for the default
        // 3GPP alphabet: such parts fit whichever national tables the phone uses.
        let sims = android_sims(client).unwrap_or_default();
        let sim = sims.iter().find(|sim| sim.subscription == subscription.0);
        Ok(Self {
            connected: sim.iter().all(|sim| sim.connected),
            format: sim.and_then(|sim| sim.format.parse().ok()).unwrap_or(Format::Gsm),
            languages: Languages::NONE,
        })
    }

    /// What to send for a request, and in how many parts.
    pub(super) fn payload(&self, args: &Args, request: &SendRequest) -> Result<(Payload, usize)> {
        let text = &*request.text;
        if let Some(port) = args.port {
            let bytes = request.octets(args.hex)?;
            // The codec knows how much fits in each format.
            let data = pdu::SubmitContent::Data { port, bytes: &bytes };
            pdu::compose(self.format, &request.to, data, &pdu::SubmitOptions::default())?;
            return Ok((Payload::Data(port.into(), Some(bytes)), 1));
        }
        let parts = pdu::split(&Text::from(text), self.format, self.languages)?.into_owned();
        let count = parts.len();
        Ok((Payload::of_parts(parts), count))
    }
}

/// The ISms call for a request, still without intents, and how many parts it has.
pub(super) fn call_for(
    client: &Client,
    subscription: SubscriptionId,
    args: &Args,
    request: &SendRequest,
) -> Result<(SendCall, usize)> {
    // The format can change between one message and the next.
    let (payload, parts) = SimRoute::of(client, subscription)?.payload(args, request)?;
    let mut call = SendCall::new(subscription, request.to.as_str(), payload);
    call.smsc = args.smsc.as_ref().map(|smsc| smsc.as_str().into());
    call.options.validity_minutes = args.validity;
    call.package = client.calling_package().map(Into::into);
    // Android's plain multipart method looks up the uid's package even when the call names one.
    if call.package.is_some() || args.validity.is_some() {
        call.use_method_with_options();
    }
    Ok((call, parts))
}

/// What is wrong with a SIM's modem, if the daemon knows and this user may ask.
pub(super) fn modem_problem(client: &Client, subscription: SubscriptionId) -> Option<String> {
    let status = client.status().ok()?;
    let sim =
        status["sims"].as_array()?.iter().find(|sim| sim["subscription"] == subscription.0)?;
    sim["modem"]["problem"].as_str().map(Into::into)
}
