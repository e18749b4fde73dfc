//! `smsctl send`.
//!
//! `input` turns the command line, a text file or a `batch` into requests, and checks them all.
//! Then `session` sends each through ISms and waits for its results, or `enqueue` only queues it.
//! `console` prints what comes of them.
//!
//! This folder may use the client and the codec. Only `--simulate` uses the daemon and the simulator.

mod args;
mod batch;
#[cfg(not(target_os = "android"))]
mod code_page;
mod console;
mod enqueue;
mod input;
mod request;
mod route;
mod session;
mod simulation;
mod text_file;

use std::process::ExitCode;

use anyhow::Result;

pub(super) use self::args::Args;
use self::console::Console;
pub(super) use self::route::subscription_of;
use self::route::SimRoute;
use self::session::SendSession;
use self::simulation::{show_echoes, Simulation};
use super::exit::usage;
use super::options::connect;
use crate::service::binder::Endpoint;

pub(super) fn run(args: Args, socket: Option<Endpoint>) -> Result<ExitCode> {
    let requests = input::requests(&args).map_err(usage)?;
    let simulation = args.simulate.then(|| Simulation::start(args.sim.unwrap_or(1))).transpose()?;
    let client = connect(simulation.as_ref().map(|own| own.endpoint.clone()).or(socket))?;

    let subscription = subscription_of(&client, args.sim)?;
    let route = SimRoute::of(&client, subscription)?;
    for request in &requests {
        route.payload(&args, request).map_err(|problem| match request.line {
            Some(line) => usage(problem.context(format!("line {line}"))),
            None => usage(problem),
        })?;
    }

    let mut console = Console::new(args.json, requests.len());
    let succeeded = match args.no_wait {
        true => enqueue::run(&args, &requests, &client, subscription, &mut console)?,
        false => SendSession::new(&args, &requests, &client, subscription, &mut console)?.run()?,
    };
    if succeeded && args.simulate {
        show_echoes(&client, &requests, &mut console)?;
    }
    Ok(if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
