//! The rild socket protocol of Android 2.3 to 7.1, in both directions.
//!
//! A client sends [`Request`]s and hears [`Response`]s. [`Client`] holds the rules of a session
//! and does no I/O; [`Connection`] puts it on a non-blocking socket. [`server`] is what the
//! simulator, the AT bridge and the shim's bridge need to play rild.
//!
//! PDUs are bytes in all of these types. They are hex only on the wire. This folder may use `pdu`
//! and nothing else of ours.

mod cdma;
mod cdma_convert;
mod client;
mod connection;
mod ef_sms;
mod error;
mod frame;
mod parcel;
mod reply;
mod request;
mod response;
pub mod server;
mod state;
mod unsolicited;

pub use cdma::CdmaMessage;
pub use client::{Client, Event, SendError};
pub use connection::Connection;
pub(crate) use ef_sms::{describe_ef_sms, ef_sms_size};
pub use error::{RadioError, WireError};
pub use frame::Deframer;
pub use reply::{Reply, SimIoResult, SmsResult};
pub use request::{
    BadRequest, BroadcastRange, GsmMessage, ImsMessage, Request, RequestKind, Serial, SimIo,
    SimStatus,
};
pub use response::Response;
pub use state::{Family, ImsRegistration, RadioState, RadioTechnology, Registration};
pub use unsolicited::Unsolicited;

/// The longest frame body that rild reads or writes.
pub const MAX_BODY: usize = 8192;
