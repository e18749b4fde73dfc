//! The SIM that a run sends by, and how a text is cut for it.

use anyhow::{Context, Result};

use super::input::Job;
use super::Args;
use crate::dispatch::{SimStatus, Status};
use crate::ids::SubscriptionId;
use crate::pdu::{self, hex, Format, Languages, Text};
use crate::service::client::Client;
use crate::service::isms::Payload;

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

/// How things stand with a SIM just now.
pub(super) struct Link {
    pub(super) connected: bool,
    format: Format,
    languages: Languages,
}

impl Link {
    pub(super) fn of(client: &Client, subscription: SubscriptionId) -> Result<Self> {
        if client.is_standalone() {
            let sim = client.describe_sim(subscription)?;
            let (format, languages) = (sim.format.parse()?, Languages::from_bits(sim.languages));
            return Ok(Self { connected: sim.connected, format, languages });
        }
        // Without DUMP this is not known. Parts cut for the default 3GPP alphabet suit any tables.
        let sims = android_sims(client).unwrap_or_default();
        let sim = sims.iter().find(|sim| sim.subscription == subscription.0);
        Ok(Self {
            connected: sim.iter().all(|sim| sim.connected),
            format: sim.and_then(|sim| sim.format.parse().ok()).unwrap_or(Format::Gsm),
            languages: Languages::NONE,
        })
    }

    /// What to send for a job, and in how many parts.
    pub(super) fn payload(&self, args: &Args, job: &Job) -> Result<(Payload, usize)> {
        let text = &*job.text;
        if let Some(port) = args.port {
            let bytes = if args.hex { hex::decode(text)? } else { text.into() };
            // The codec knows how much fits in each format.
            let data = pdu::Content::Data { port, bytes: &bytes };
            pdu::compose(self.format, &job.to, data, &pdu::Options::default())?;
            return Ok((Payload::Data(port.into(), Some(bytes)), 1));
        }
        let mut parts = pdu::split(&Text::from(text), self.format, self.languages)?.into_owned();
        // As SmsManager does, one part goes by the method for a single text.
        Ok(match parts.len() {
            1 => (Payload::Text(parts.pop()), 1),
            count => (Payload::Parts(Some(parts.into_iter().map(Some).collect())), count),
        })
    }
}
