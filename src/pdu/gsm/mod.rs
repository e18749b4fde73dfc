//! The 3GPP codec (TS 23.040 and TS 23.038), for GSM, UMTS, LTE and NR.
//!
//! Each kind of TPDU and each field with a structure has a file here. They use only the types that
//! both formats share, from the parent module.
//!
//! ```
//! use ismsd::pdu::gsm::{Pdu, Tpdu};
//! use ismsd::pdu::{hex, DecodedBody};
//!
//! // As a modem gives it: an empty SMSC field, and then an SMS-DELIVER.
//! let bytes = hex::decode("00 040B915155550501F0 0000 42211351030000 02C834")?;
//! let Tpdu::Deliver(deliver) = Pdu::decode(&bytes)?.tpdu else { panic!("another kind") };
//! assert_eq!(deliver.sender.text(), "+15555550100");
//! assert_eq!(deliver.timestamp.to_string(), "2024-12-31T15:30:00+00:00");
//! assert_eq!(deliver.user_data.body(), DecodedBody::Text("Hi".into()));
//!
//! // An error names the field and its place.
//! let error = Pdu::decode(&bytes[..14]).unwrap_err();
//! assert_eq!((error.field, error.offset), ("TP-SCTS", 12));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod address;
mod dcs;
mod deliver;
mod first_octet;
mod pdu;
mod pid;
mod sim;
mod status_report;
mod submit;
mod time;
mod user_data;

pub use address::{Address, NumberType};
pub use dcs::{Alphabet, Dcs};
pub use deliver::Deliver;
pub use pdu::{smsc_field, split_smsc, Pdu, Tpdu};
pub use pid::Pid;
pub use sim::{deliver_report, download_envelope, SimRecord, SimStatus};
pub use status_report::{Status, StatusReport};
pub use submit::Submit;
pub use time::Validity;
pub(super) use time::{from_digits, to_digits};
pub use user_data::UserData;
