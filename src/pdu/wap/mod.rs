//! WAP over SMS: the WSP push (WAP-230), the MMS notification inside it (OMA-TS-MMS-ENC), and the
//! WDP segments that carry a push over CDMA (WAP-259).
//!
//! This folder uses nothing else in the crate.
//!
//! ```
//! use ismsd::pdu::wap::{ContentType, MmsNotification, Push};
//!
//! let location = "http://mms.example/1".to_owned();
//! let data = MmsNotification { location, ..MmsNotification::default() }.to_push();
//!
//! // `data` is what the joined parts of a message to `PUSH_PORT` hold.
//! let push = Push::decode(&data)?;
//! assert!(push.content_type.is(ContentType::MMS));
//! assert_eq!(MmsNotification::decode(&data[push.body])?.location, "http://mms.example/1");
//! # Ok::<(), ismsd::pdu::wap::WapError>(())
//! ```

mod error;
mod mms;
mod numbers;
mod push;
mod wdp;
mod wsp;

pub use error::WapError;
pub use mms::{Expiry, MmsNotification};
pub use push::{ContentType, Push};
pub use wdp::{WdpPorts, WdpSegment};

/// The port to which connectionless pushes are addressed.
pub const PUSH_PORT: u16 = 2948;
