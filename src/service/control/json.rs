//! JSON in a parcel, as one string.

use serde::de::DeserializeOwned;
use serde::Serialize;

use crate::service::binder::{Error, Parcel, Reader, Result};

pub(crate) fn with_json(parcel: Parcel, value: &impl Serialize) -> Result<Parcel> {
    let json = serde_json::to_string(value).map_err(Error::illegal_state)?;
    Ok(parcel.with(|parcel| parcel.str(&json)))
}

pub(crate) fn read_json<T: DeserializeOwned>(data: &mut Reader<'_>) -> Result<T> {
    let json = data.string()?.unwrap_or_default();
    serde_json::from_str(&json).map_err(|_| Error::Malformed("its JSON is not as expected"))
}
