//! `smsctl encode`: the PDUs that the daemon would send.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;

use super::exit::usage;
use crate::pdu::cdma::Layout;
use crate::pdu::{
    self, hex, EncodeError, Format, Language, Number, SubmitContent, SubmitOptions, SubmitPdu, Text,
};

const EXAMPLES: &str = "\
Examples:
  smsctl encode +15555550100 'Hello, world'
  smsctl encode --language turkish +15555550100 'Günaydın' | smsctl decode --no-smsc";

/// Print the PDUs that would send a text: one a line, in hex, with no SMSC field
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The recipient's number
    to: String,
    /// The text; a long one is split
    #[arg(allow_hyphen_values = true)]
    text: String,
    /// 3gpp gives SMS-SUBMIT TPDUs; 3gpp2 gives transport layer messages
    #[arg(long, default_value = "3gpp")]
    format: Format,
    /// Ask for a status report
    #[arg(long)]
    report: bool,
    /// Send the text's UTF-8 bytes as data to this port
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// National tables that may be used (3gpp), by name or number, such as turkish,spanish
    #[arg(long = "language", value_name = "NAME", value_delimiter = ',')]
    languages: Vec<Language>,
    /// How long the service centre should keep trying (3gpp)
    #[arg(long, value_name = "MINUTES", value_parser = clap::value_parser!(u32).range(5..=635_040))]
    validity: Option<u32>,
    /// The concatenation reference of a long text [default: a checksum of the text]
    #[arg(long, value_name = "N")]
    reference: Option<u8>,
}

/// Prints the PDUs.
pub(super) fn run(args: Args) -> Result<ExitCode> {
    if args.to.contains(',') {
        return Err(usage("a comma separates recipients, and encode takes only one"));
    }
    let to = Number::parse(&args.to).map_err(usage)?;
    let mut out = io::stdout().lock();
    for pdu in encode(&to, &args).map_err(usage)? {
        writeln!(out, "{}", hex::encode(&pdu))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn encode(to: &Number, args: &Args) -> Result<Vec<Vec<u8>>, EncodeError> {
    let languages = args.languages.iter().copied().collect();
    let text = Text::from(args.text.as_str());
    let parts;
    let (content, count) = match args.port {
        Some(port) => (SubmitContent::Data { port, bytes: args.text.as_bytes() }, 1),
        None => {
            parts = pdu::split(&text, args.format, languages)?;
            (SubmitContent::Text(&parts), parts.len())
        }
    };
    let checksum = || args.text.bytes().fold(0u8, |sum, byte| sum.wrapping_mul(31) ^ byte);
    let options = SubmitOptions {
        reference: (count > 1).then(|| args.reference.unwrap_or_else(checksum)),
        status_reports: &vec![args.report; count],
        validity_minutes: args.validity,
        languages,
        ..SubmitOptions::default()
    };
    let submits = pdu::compose(args.format, to, content, &options)?;
    (submits.into_iter().zip(1..))
        .map(|(submit, message_id)| match submit {
            SubmitPdu::Gsm(submit) => Ok(submit.encode()),
            SubmitPdu::Cdma(mut message) => {
                message.set_message_id(message_id);
                message.encode(Layout::Transport)
            }
        })
        .collect()
}
