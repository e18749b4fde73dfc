//! A client of the daemon. `smsctl` is written on it.
//!
//! This program sends a text, and waits for it to come back in:
//!
//! ```
//! use ismsd::client::{Client, Endpoint, Enqueued, NewMessage};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # use ismsd::platform::standalone::{Policy, Server};
//! # let directory = tempfile::tempdir_in("/tmp")?;
//! # let [socket, rild, state] = ["isms", "rild", "state"].map(|name| directory.path().join(name));
//! # let _modem = ismsd::simulator::Modem::start(&rild, Default::default())?;
//! # let limits = Default::default();
//! # let config = ismsd::daemon::Config { state, rild: vec![rild], limits, watchdog: None };
//! # let server = Server::open(config, &Endpoint::Socket(socket.clone()), Policy::default())?;
//! # let (handle, daemon) = (server.handle(), std::thread::spawn(|| server.run()));
//! let client = Client::connect(&Endpoint::Socket(socket))?;
//! let (notices, noticed) = std::sync::mpsc::channel();
//! client.follow(move |notice| _ = notices.send(notice))?;
//!
//! // The simulated modem's own number.
//! let queued = client.enqueue(&NewMessage::text("+15551234567", "Hello"))?;
//! assert!(matches!(queued, Enqueued::Queued { parts: 1, .. }));
//!
//! noticed.recv_timeout(std::time::Duration::from_secs(60))?;
//! assert_eq!(client.inbox()?[0].text.as_deref(), Some("Hello"));
//! # handle.stop();
//! # Ok(daemon.join().unwrap()?)
//! # }
//! ```
//!
//! To get each part's result and status reports as an Android app does, pass intents to
//! [`Client::send`].

#[doc(inline)]
pub use crate::service::binder::{Binder, DeathLink, Endpoint, Error, Exception, Result};
#[doc(inline)]
pub use crate::service::client::Client;
#[doc(inline)]
pub use crate::service::control::{Cancelled, Choice, Enqueued, InboxMessage, Mms, NewMessage};
#[doc(inline)]
pub use crate::service::control::{Notice, Prompt, QueueEntry, SentEntry, SentMessage};
#[doc(inline)]
pub use crate::service::control::{SendFailure, SimDescription, Topic};
#[doc(inline)]
pub use crate::service::intent::{extra, receiver, Firing, Value};
#[doc(inline)]
pub use crate::service::isms::{Draft, Intents, Method, Payload, SendCall};
