//! `smsctl`: its commands.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use super::exit::finish;
use super::options::connect;
use super::{decode, encode, inbox, modem, prompt, send, sent, sim, status};
use crate::service::binder::Endpoint;

const EXAMPLE: &str = "\
To try it with no daemon or modem of your own:
  smsctl send --simulate --report +15551234567 'Hello, world'

Exit codes: 0 done; 1 failed; 2 bad usage or input, and nothing was sent.";

/// Sends and reads SMS through ismsd, and works with PDUs.
#[derive(Parser)]
#[command(name = "smsctl", version, after_help = EXAMPLE)]
struct Args {
    /// The daemon's socket, or `binder:` [default: $ISMSD_SOCKET, else ismsd's own default]
    #[arg(long, global = true, display_order = 100)]
    socket: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Send(send::Args),
    Inbox(inbox::Args),
    Status(status::Args),
    Sent(sent::Args),
    Prompt(prompt::Args),
    Sim(sim::Args),
    Decode(decode::Args),
    Encode(encode::Args),
    Modem(modem::Args),
}

/// Runs one command.
pub fn main() -> ExitCode {
    finish("smsctl", run(Args::parse()))
}

fn run(args: Args) -> Result<ExitCode> {
    let socket = args.socket.map(|socket| Endpoint::from(socket.into_os_string()));
    match args.command {
        Command::Send(args) => return send::run(args, socket),
        Command::Inbox(args) => inbox::run(&args, &connect(socket)?),
        Command::Status(args) => status::run(&args, &connect(socket)?),
        Command::Sent(args) => sent::run(&args, &connect(socket)?),
        Command::Prompt(args) => prompt::run(&args, &connect(socket)?),
        Command::Sim(args) => sim::run(args, socket),
        Command::Decode(args) => return decode::run(args),
        Command::Encode(args) => return encode::run(args),
        Command::Modem(args) => return modem::run(args),
    }
    .map(|()| ExitCode::SUCCESS)
}
