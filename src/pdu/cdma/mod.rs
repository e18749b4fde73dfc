//! The 3GPP2 codec (C.S0015), for CDMA networks and some IMS ones.
//!
//! A [`Message`] is the transport layer, and holds the teleservice layer as [`BearerData`]. This
//! folder uses the parent module's shared types, [`gsm`](super::gsm) for the codings that 3GPP2
//! borrows, and [`wap`](super::wap) for WDP.
//!
//! ```
//! use ismsd::pdu::cdma::{BearerData, Incoming, Layout, Message, MessageType, UserData};
//! use ismsd::pdu::{DecodedBody, Header, Number};
//!
//! let bearer = BearerData {
//!     user_data: Some(UserData::ascii(&Header::default(), &"Hi".into())?),
//!     ..BearerData::new(MessageType::Deliver, 1)
//! };
//! let sender = Number::parse("555 555 0100")?;
//! let bytes = Message::new((&sender).into(), &bearer)?.encode(Layout::Transport)?;
//!
//! let incoming = Message::decode(&bytes, Layout::Transport)?.receive()?;
//! let Incoming::Segment(segment) = incoming else { panic!("not a text") };
//! assert_eq!(segment.sender, "5555550100");
//! assert_eq!(segment.payload.body(), DecodedBody::Text("Hi".into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod address;
mod android;
mod bearer;
mod bits;
mod message;
mod parameter;
mod transport;
mod user_data;
mod values;

pub use address::{Address, Subaddress};
pub use bearer::BearerData;
pub use message::{CauseCodes, Incoming, Layout, Message, Teleservice, TransportType};
pub(super) use user_data::is_ascii;
pub use user_data::{Encoding, UserData};
pub use values::{CategoryProgram, CategoryResult, MessageType, ReplyOption, Status};

// Names of release 0.1.0.
#[doc(hidden)]
pub use crate::aliases::pdu_cdma::*;
