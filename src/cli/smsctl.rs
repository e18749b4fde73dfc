//! `smsctl`: its commands.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use super::exit::finish;
#[cfg(not(target_os = "android"))]
use super::generate;
use super::options::connect;
use super::{cancel, decode, encode, inbox, modem, prompt, queue, send, sent, sim, status};
use crate::service::binder::Endpoint;

const EXAMPLE: &str = "\
To try it with no daemon or modem of your own:
  smsctl send --simulate --report +15551234567 'Hello, world'

Exit codes: 0 done; 1 failed; 2 bad usage or input, and nothing was sent.";

/// Send and read SMS through ismsd, and work with PDUs
#[derive(Parser)]
#[command(name = "smsctl", version, after_help = EXAMPLE)]
struct Args {
    /// The daemon's socket, or `binder:` [default: $ISMSD_SOCKET, else that of your own daemon,
    /// root's or the service's]
    #[arg(long, verbatim_doc_comment, global = true, display_order = 100)]
    socket: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Send(send::Args),
    Inbox(inbox::Args),
    Status(status::Args),
    Queue(queue::Args),
    Cancel(cancel::Args),
    Sent(sent::Args),
    Prompt(prompt::Args),
    Sim(sim::Args),
    Decode(decode::Args),
    Encode(encode::Args),
    Modem(modem::Args),
    #[cfg(not(target_os = "android"))]
    Completions(generate::CompletionsArgs),
    #[cfg(not(target_os = "android"))]
    Man(generate::ManArgs),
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
        Command::Status(args) => status::run(&args, socket),
        Command::Queue(args) => queue::run(&args, &connect(socket)?),
        Command::Cancel(args) => cancel::run(&args, &connect(socket)?),
        Command::Sent(args) => sent::run(&args, &connect(socket)?),
        Command::Prompt(args) => prompt::run(&args, &connect(socket)?),
        Command::Sim(args) => sim::run(args, socket),
        Command::Decode(args) => return decode::run(args),
        Command::Encode(args) => return encode::run(args),
        Command::Modem(args) => return modem::run(args),
        #[cfg(not(target_os = "android"))]
        Command::Completions(args) => generate::completions(&args, definitions()),
        #[cfg(not(target_os = "android"))]
        Command::Man(args) => generate::man(&args, definitions()),
    }
    .map(|()| ExitCode::SUCCESS)
}

#[cfg(not(target_os = "android"))]
fn definitions() -> generate::Definitions {
    use clap::CommandFactory;

    generate::Definitions { smsctl: Args::command(), ismsd: super::daemon::Args::command() }
}
