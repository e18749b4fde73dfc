//! `ismsd --modem`: its options, its bridges, and its lines in `smsctl status`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::ArgMatches;
use serde_json::Value;

use super::exit::usage;
use super::options::seconds;
use super::printable::printable;
use crate::at::{read_pin, Bridge, BridgeConfig, Routing, SessionConfig};
use crate::daemon::{Config, Handle};
use crate::ids::Slot;

const DEFAULT_BAUD: u32 = 115_200;

#[derive(clap::Args)]
#[group(id = "at")]
#[command(next_help_heading = "AT modems")]
pub(super) struct Args {
    /// An AT modem's serial port. Give one --modem or --rild for each SIM, in order from SIM 1
    #[arg(long, value_name = "TTY")]
    modem: Vec<PathBuf>,
    /// A file with the PIN for the --modem before it. A PIN that fails is never tried again
    #[arg(long, value_name = "FILE", requires = "modem")]
    pin_file: Vec<PathBuf>,
    /// The speed of the --modem before it; USB modems ignore it [default: 115200]
    #[arg(long, value_name = "N", requires = "modem")]
    #[arg(value_parser = clap::value_parser!(u32).range(300..))]
    baud: Vec<u32>,
    /// The five values of AT+CNMI for the --modem before it [default: the best that it takes]
    #[arg(long, value_name = "VALUES", requires = "modem")]
    cnmi: Vec<Routing>,
    /// How often idle modems are checked for a silent reset or an unannounced message [default: 30]
    #[arg(long, value_name = "SECONDS", requires = "modem", value_parser = seconds)]
    modem_check: Option<Duration>,
}

impl Args {
    /// Numbers the SIMs in the order of `--rild` and `--modem`. Each modem gets an empty path in
    /// `config.rild`, which keeps its place until its bridge attaches a socket.
    pub(super) fn plan(
        self,
        matches: &ArgMatches,
        config: &mut Config,
        switch_radio_on: bool,
    ) -> Result<Plan> {
        let (rilds, modems) = (positions(matches, "rild"), positions(matches, "modem"));
        let mut pin_files = by_modem(matches, "pin_file", self.pin_file)?;
        let bauds = by_modem(matches, "baud", self.baud)?;
        let routings = by_modem(matches, "cnmi", self.cnmi)?;
        let mut bridges: Vec<BridgeConfig> = Vec::new();
        for (nth, (port, position)) in self.modem.into_iter().zip(modems).enumerate() {
            if bridges.iter().any(|bridge| bridge.port == port) {
                return Err(usage(format!("--modem {} is given twice", port.display())));
            }
            let pin_file = pin_files[nth].take();
            pin_file.as_deref().map(read_pin).transpose().map_err(usage)?;
            let place = nth + rilds.iter().filter(|rild| **rild < position).count();
            config.rild.insert(place, PathBuf::new());
            let usual = SessionConfig::default();
            bridges.push(BridgeConfig {
                port,
                baud: bauds[nth].unwrap_or(DEFAULT_BAUD),
                pin_file,
                state: config.state.clone(),
                session: SessionConfig {
                    slot: Slot(place.try_into().map_err(|_| usage("give at most 256 SIMs"))?),
                    send_timeout: config.limits.send_timeout,
                    check_interval: self.modem_check.unwrap_or(usual.check_interval),
                    switch_radio_on,
                    routing: routings[nth],
                },
            });
        }
        Ok(Plan(bridges))
    }
}

/// Where on the command line an option stands, each time that it is given.
fn positions(matches: &ArgMatches, option: &str) -> Vec<usize> {
    matches.indices_of(option).into_iter().flatten().collect()
}

/// Gives each value of an option to the `--modem` before it, or to the only one.
fn by_modem<T>(matches: &ArgMatches, option: &str, values: Vec<T>) -> Result<Vec<Option<T>>> {
    let modems = positions(matches, "modem");
    let mut given: Vec<Option<T>> = modems.iter().map(|_| None).collect();
    for (value, position) in values.into_iter().zip(positions(matches, option)) {
        let before = modems.iter().rposition(|modem| *modem < position);
        match before.or((modems.len() == 1).then_some(0)).map(|nth| &mut given[nth]) {
            Some(place @ None) => *place = Some(value),
            _ => {
                let option = option.replace('_', "-");
                return Err(usage(format!(
                    "give --{option} once, after the --modem that it is for"
                )));
            }
        }
    }
    Ok(given)
}

/// The bridges that are to be started.
pub(super) struct Plan(Vec<BridgeConfig>);

impl Plan {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Opens the ports. Call it once the daemon has locked its state, so that a second daemon
    /// disturbs no modem.
    pub(super) fn start(self, handle: &Handle) -> Result<Arc<Modems>> {
        let start = |config: BridgeConfig| {
            let (slot, port, handle) = (config.session.slot, config.port.clone(), handle.clone());
            let bridge = Bridge::start(config, move |socket| handle.attach_radio(slot, socket));
            Ok((slot, port, bridge.with_context(|| format!("cannot serve the modem of {slot}"))?))
        };
        Ok(Arc::new(Modems(self.0.into_iter().map(start).collect::<Result<_>>()?)))
    }
}

/// The running bridges. Dropping this stops them.
pub(super) struct Modems(Vec<(Slot, PathBuf, Bridge)>);

impl Modems {
    /// The daemon is stopping: each part that has not reached its Ctrl-Z is given back to it.
    pub(super) fn stop_sending(&self) {
        self.0.iter().for_each(|(.., bridge)| bridge.stop_sending());
    }

    /// The `modem` object of a SIM in `smsctl status --json`, if the SIM is in an AT modem.
    pub(super) fn describe(&self, slot: Slot) -> Option<Value> {
        let (_, port, bridge) = self.0.iter().find(|(served, ..)| *served == slot)?;
        let mut status = serde_json::to_value(bridge.status()).ok()?;
        status["port"] = port.to_string_lossy().into();
        Some(status)
    }
}

/// What `smsctl status` prints under a SIM, given that SIM's JSON object.
pub(super) fn status_lines(sim: &Value) -> Vec<String> {
    let modem = &sim["modem"];
    let text = |key: &str| modem[key].as_str();
    let Some(port) = text("port") else { return Vec::new() };
    let name: Vec<&str> = ["manufacturer", "model"].into_iter().filter_map(text).collect();
    let name = if name.is_empty() { "unknown".into() } else { name.join(" ") };
    let technology = text("technology").map(|name| format!(" ({name})")).unwrap_or_default();
    let lines = [
        Some(format!("Modem:    {name}, at {port}")),
        text("sim_state").map(|state| format!("SIM:      {}", sim_state_words(state))),
        text("operator").map(|operator| format!("Operator: {operator}{technology}")),
        modem["signal_dbm"].as_i64().map(|dbm| format!("Signal:   {dbm} dBm")),
        text("problem").map(|problem| format!("Problem:  {problem}")),
    ];
    lines.into_iter().flatten().map(|line| format!("  {}", printable(&line))).collect()
}

fn sim_state_words(state: &str) -> String {
    match state {
        "pin_required" => "locked, PIN required".into(),
        "puk_required" => "blocked, PUK required".into(),
        "card_io_error" => "unreadable".into(),
        state => state.replace('_', " "),
    }
}
