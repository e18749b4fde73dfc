//! `smsctl sim`: the messages and the service centre address on a SIM.

use std::io::{self, Write};

use anyhow::{ensure, Context, Result};
use clap::{Subcommand, ValueEnum};
use serde_json::json;

use super::exit::usage;
use super::options::connect;
use super::printable::{printable, printable_json};
use super::send::subscription_of;
use crate::pdu::gsm::SimRecord;
use crate::pdu::{hex, Number};
use crate::ril::SimIo;
use crate::service::binder::{Endpoint, Parcel, Reader};
use crate::service::client::Client;
use crate::service::isms::Method;

/// Work with the messages and the service centre address on a SIM
#[derive(clap::Args)]
pub(super) struct Args {
    /// Which SIM, from 1 [default: the preferred one]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    sim: Option<u8>,
    /// Print JSON objects, one a line
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Show each record in use: its index, its status, and its PDU for `smsctl decode`
    List,
    /// Show how many records there are
    Capacity,
    /// Write a message to a free record
    Write {
        /// The service centre address (00 for none), then the TPDU
        hex: String,
        /// What to mark it as
        #[arg(long, value_enum, default_value_t = Status::Read)]
        status: Status,
    },
    /// Free a record
    Delete {
        /// Its index, from 1
        #[arg(value_parser = clap::value_parser!(u8).range(1..))]
        index: u8,
    },
    /// Show the service centre address, or set it
    Smsc {
        /// The new address
        number: Option<Number>,
    },
}

/// The status of a record in use (TS 51.011 10.5.3).
#[derive(Clone, Copy, ValueEnum)]
enum Status {
    Read = 1,
    Unread = 3,
    Sent = 5,
    Unsent = 7,
}

pub(super) fn run(args: Args, socket: Option<Endpoint>) -> Result<()> {
    let client = connect(socket)?;
    let subscription = subscription_of(&client, args.sim)?.0;
    // Most methods start with the subscription and the caller's package.
    let usual = Parcel::new().with(|data| data.i32(subscription).string(client.calling_package()));
    let show = |object, line: String| {
        writeln!(io::stdout(), "{}", if args.json { printable_json(&object) } else { line })
    };
    match args.action {
        Action::List => {
            let records = client.call(Method::ReadSimMessages, &usual, |r| r.list(read_record))?;
            for (record, index) in records.context("the SIM could not be read")?.iter().zip(1..) {
                let Some(record @ [status, ..]) = record.as_deref() else { continue };
                let status = ["read", "unread", "sent", "unsent"][usize::from(status >> 1 & 3)];
                let pdu = hex::encode(&pdu_of(record));
                let line = format!("{index:<4}{status:<8}{pdu}");
                show(json!({"index": index, "status": status, "pdu": pdu}), line)?;
            }
        }
        Action::Capacity => {
            let data = Parcel::new().with(|data| data.i32(subscription));
            let capacity = client.call(Method::GetSimCapacity, &data, |reply| reply.i32())?;
            show(json!({"capacity": capacity}), capacity.to_string())?;
        }
        Action::Write { hex, status } => {
            let pdu = hex::decode(&hex).map_err(usage)?;
            let start = pdu.first().map(|length| usize::from(*length) + 1);
            let start = start.filter(|start| *start < pdu.len());
            let (smsc, tpdu) = pdu.split_at(
                start.ok_or_else(|| usage("no TPDU follows the service centre address"))?,
            );
            let data =
                usual.with(|data| data.i32(status as i32).bytes(Some(tpdu)).bytes(Some(smsc)));
            change(&client, Method::CopyMessageToSim, &data)?;
        }
        Action::Delete { index } => {
            let data = usual.with(|data| data.i32(index.into()).i32(0).bytes(None));
            change(&client, Method::UpdateSimMessage, &data)?;
        }
        Action::Smsc { number: None } => {
            let smsc = client.call(Method::GetSmsc, &usual, |reply| reply.string())?;
            let smsc = smsc.context("the modem gave no address")?;
            // Some modems answer as AT+CSCA does: "number",type.
            let smsc = smsc.split(',').next().unwrap_or_default().trim_matches('"');
            show(json!({"smsc": smsc}), printable(smsc))?;
        }
        Action::Smsc { number: Some(number) } => {
            let data = Parcel::new().with(|data| data.str(number.as_str()).append(&usual));
            change(&client, Method::SetSmsc, &data)?;
        }
    }
    Ok(())
}

fn change(client: &Client, method: Method, data: &Parcel) -> Result<()> {
    ensure!(client.call(method, data, |reply| reply.bool())?, "the SIM refused");
    Ok(())
}

/// An `SmsRawData`, or null for a free record.
fn read_record(reply: &mut Reader<'_>) -> crate::service::binder::Result<Option<Vec<u8>>> {
    match reply.bool()? {
        true => reply.i32().and_then(|_size| reply.bytes()),
        false => Ok(None),
    }
}

/// What `smsctl decode` takes: a 3GPP record's PDU, or else the whole record.
fn pdu_of(record: &[u8]) -> Vec<u8> {
    match SimRecord::decode(record) {
        Ok(Some(SimRecord { pdu, .. })) if record.len() == SimIo::SMS_RECORD_LEN => pdu,
        _ => record.into(),
    }
}
