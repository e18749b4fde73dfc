//! `smsctl modem --pty`: the options of the simulated AT modem.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{tell, Remote};
use crate::simulator::{AtConfig, AtControl, AtModem, ClientEvent, Quirk, OWN_NUMBER};

#[derive(Debug, clap::Args)]
#[group(id = "at")]
#[command(next_help_heading = "AT modem")]
pub(super) struct Args {
    /// Play an AT modem on a pty, and link to it here; give the same path to `ismsd --modem`
    #[arg(long, value_name = "PATH", group = "place")]
    #[arg(conflicts_with_all = ["ril_version", "reference_ril", "cdma", "ims"])]
    pub pty: Option<PathBuf>,
    /// Lock the simulated SIM with this PIN
    #[arg(long, value_name = "PIN", requires = "pty", conflicts_with = "socket")]
    sim_pin: Option<String>,
    /// Have this habit of real modems; may be repeated
    #[arg(long, value_enum, value_delimiter = ',', requires = "pty", conflicts_with = "socket")]
    quirk: Vec<Quirk>,
}

pub(super) fn start(
    args: &super::Args,
    link: &Path,
    observer: impl FnMut(&ClientEvent) + Send + 'static,
) -> Result<Remote> {
    let config = AtConfig {
        records: args.sim_records,
        pin: args.at.sim_pin.clone(),
        quirks: args.at.quirk.clone(),
        setup: args.setup().into_iter().map(AtControl::Common).chain(args.run()?).collect(),
        ..AtConfig::default()
    };
    let modem = AtModem::start(link, config, observer)?;
    tell(&format!("an AT modem is at {}; the SIM's number is {OWN_NUMBER}", link.display()));
    Ok(Box::new(move |line| modem.apply(line.parse()?)))
}
