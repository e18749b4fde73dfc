//! The two private binder interfaces of `aidl/ismsd/shim`, and the packets that they carry.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::service::binder::{Binder, Caller, Error, Interface, Parcel, Reader, Result};

/// The name under which the daemon waits for the shim.
pub const SERVICE_NAME: &str = "ismsd";

/// Changes whenever a shim and a daemon of different builds could misread each other.
pub const VERSION: i32 = 2;

/// Android's user `radio`, which runs both the phone process and the daemon.
const RADIO_UID: u32 = 1001;

/// The daemon, as the shim calls it.
pub struct IDaemon;

impl IDaemon {
    /// The code of `attach`.
    pub const ATTACH: u32 = 1;
    /// The code of `attachRadio`.
    pub const ATTACH_RADIO: u32 = 2;
    /// The code of `tell`.
    pub const TELL: u32 = 3;
    /// The code of `retire`.
    pub const RETIRE: u32 = 4;
    /// The code of `countLeftovers`.
    pub const COUNT_LEFTOVERS: u32 = 5;
    /// The code of `attachForLeftovers`.
    pub const ATTACH_FOR_LEFTOVERS: u32 = 6;
}

impl Interface for IDaemon {
    const DESCRIPTOR: &'static str = "ismsd.shim.IDaemon";
}

/// The shim, as the daemon calls it.
pub struct IShim;

impl IShim {
    /// The code of `perform`.
    pub const PERFORM: u32 = 1;
}

impl Interface for IShim {
    const DESCRIPTOR: &'static str = "ismsd.shim.IShim";
}

/// Fails with a SecurityException for any user but `radio`.
pub fn require_radio(caller: Caller) -> Result<()> {
    match caller.uid {
        RADIO_UID => Ok(()),
        uid => Err(Error::security(format!("uid {uid} is not the phone's"))),
    }
}

/// Where a binder is in its packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BinderIndex(usize);

/// The binders that travel beside a packet's JSON.
#[derive(Clone, Debug, Default)]
pub struct Binders(pub Vec<Binder>);

impl Binders {
    /// Adds a binder, unless it is null.
    pub fn add(&mut self, binder: Option<&Binder>) -> Option<BinderIndex> {
        self.0.push(binder?.clone());
        Some(BinderIndex(self.0.len() - 1))
    }

    /// The binder at `index`.
    pub fn get(&self, index: Option<BinderIndex>) -> Option<Binder> {
        self.0.get(index?.0).cloned()
    }
}

/// A value as JSON, with the binders that it names. It is what crosses binder.
#[derive(Clone)]
pub struct Packet {
    /// A JSON object in UTF-8.
    pub json: Vec<u8>,
    /// What it names by index.
    pub binders: Binders,
}

impl Packet {
    /// Packs `value`.
    pub fn new(value: &impl Serialize, binders: Binders) -> Result<Self> {
        Ok(Self { json: serde_json::to_vec(value).map_err(Error::illegal_argument)?, binders })
    }

    /// Packs a value that names no binder.
    pub fn plain(value: &impl Serialize) -> Result<Self> {
        Self::new(value, Binders::default())
    }

    /// The answer that says nothing.
    pub fn empty() -> Self {
        Self { json: b"{}".to_vec(), binders: Binders::default() }
    }

    /// Unpacks the value.
    pub fn value<T: DeserializeOwned>(&self) -> Result<T> {
        // serde's own words would quote the packet, and with it a message.
        serde_json::from_slice(&self.json).map_err(|_| {
            Error::illegal_argument(format!("a packet is no {}", std::any::type_name::<T>()))
        })
    }

    /// Adds the packet to a call or a reply.
    pub fn write(&self, mut parcel: Parcel) -> Parcel {
        parcel.bytes(Some(&self.json)).list(&self.binders.0, |out, one| out.binder(Some(one)));
        parcel
    }

    /// Reads a packet from a call or a reply.
    pub fn read(data: &mut Reader<'_>) -> Result<Self> {
        let json = data.bytes()?.unwrap_or_default();
        // A call has two lists of intents, so there may be more than `Reader::list` takes.
        let binders = (0..data.i32()?)
            .map(|_| data.binder()?.ok_or(Error::Malformed("a packet has a null binder")));
        Ok(Self { json, binders: Binders(binders.collect::<Result<_>>()?) })
    }
}
