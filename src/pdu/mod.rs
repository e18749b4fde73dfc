//! The SMS codecs: bytes in, types out.
//!
//! [`gsm`] and [`cdma`] read and write the two formats, and [`wap`] reads the pushes that they
//! carry. This module has what the formats share: numbers, alphabets, headers, and the splitting
//! and joining of long texts. It does no I/O, and uses nothing else in the crate.
//!
//! # Sending
//!
//! [`split`] cuts a text into parts, and [`compose`] makes a PDU of each.
//!
//! ```
//! use ismsd::pdu::{self, hex, Format, Languages, Number, Text};
//! use ismsd::pdu::{SubmitContent, SubmitOptions, SubmitPdu};
//!
//! let (to, text) = (Number::parse("+1 555 555 0100")?, Text::from("Hi"));
//! let parts = pdu::split(&text, Format::Gsm, Languages::NONE)?;
//! // The parts of a long text share a reference, by which the receiver joins them.
//! let options = SubmitOptions { reference: (parts.len() > 1).then_some(7), ..Default::default() };
//! let pdus = pdu::compose(Format::Gsm, &to, SubmitContent::Text(&parts), &options)?;
//!
//! let [SubmitPdu::Gsm(submit)] = &pdus[..] else { panic!("not one 3GPP part") };
//! assert_eq!(hex::encode(&submit.encode()), "01000B915155550501F0000002C834");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Receiving
//!
//! Each PDU gives a [`Segment`], whatever its format. [`join`] decodes the segments' payloads
//! together, because a sender may cut a character in two.
//!
//! ```
//! use ismsd::pdu::{self, gsm, hex, DecodedBody};
//!
//! let mut segments = Vec::new();
//! // Part 2 of 2 arrives first. Each part holds half of the emoji.
//! for tpdu in [
//!     "440B915155550501F0 0008 42211351030000 08 050003070202 DE00",
//!     "440B915155550501F0 0008 42211351030000 0C 050003070201 00480069D83D",
//! ] {
//!     segments.push(gsm::Deliver::decode(&hex::decode(tpdu)?)?.segment());
//! }
//! segments.sort_by_key(|segment| segment.concat.map(|concat| concat.seq));
//!
//! let body = pdu::join(segments.iter().map(|segment| Some(&segment.payload)));
//! assert_eq!(body, DecodedBody::Text("Hi😀".into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod alphabet;
mod buffer;
mod capacity;
pub mod cdma;
mod compose;
mod delivery;
mod dialling;
mod error;
mod format;
pub mod gsm;
mod header;
pub mod hex;
mod language;
mod number;
mod payload;
mod reader;
mod segment;
mod split;
mod text;
mod timestamp;
pub mod wap;

pub use alphabet::Tables;
use capacity::{MAX_OCTETS, MAX_SEPTETS};
pub use compose::{compose, SubmitContent, SubmitOptions, SubmitPdu};
pub use delivery::Delivery;
pub use error::{DecodeError, EncodeError, Problem};
pub use format::{Format, UnknownFormat};
pub use header::{Concat, Header, Ports, Voicemail, Width};
pub use language::{Language, Languages, UnknownLanguage};
pub use number::{redact, Number, NumberError};
pub use payload::{join, DecodedBody, Payload};
pub use reader::Field;
pub use segment::{Class, Segment};
pub use split::{split, MAX_PARTS};
pub use text::Text;
pub use timestamp::Timestamp;

// Names of release 0.1.0.
#[doc(hidden)]
pub use crate::aliases::pdu::*;
