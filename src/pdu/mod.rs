//! The SMS codecs: bytes in, types out.
//!
//! To send, [`split`] a text and [`compose`] the parts. To receive, decode with [`gsm`] or
//! [`cdma`], take each part's [`Segment`], and [`join`] their payloads.

mod alphabet;
mod buffer;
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
pub use compose::{compose, Content, Options, Submit};
pub use delivery::Delivery;
pub use error::{EncodeError, Error, Problem};
pub use format::{Format, UnknownFormat};
pub use header::{Concat, Header, Ports, Voicemail, Width};
pub use language::{Language, Languages, UnknownLanguage};
pub use number::{redact, Number, NumberError};
pub use payload::{join, Body, Payload};
pub use reader::Field;
pub use segment::{Class, Segment};
pub use split::{split, MAX_PARTS};
pub use text::Text;
pub use timestamp::Timestamp;

/// The user data of one PDU, header included, in octets and in septets.
const MAX_OCTETS: usize = 140;
const MAX_SEPTETS: usize = 160;
