//! CDMA messages, between rild's structure and the layouts of Android's framework.

use ismsd::pdu::cdma::{Layout, Message, TransportType};
use ismsd::ril::CdmaMessage;
use ismsd::service::binder::{Error, Result};

/// The fields from which Java rebuilds a message for the cell broadcast service.
pub struct Broadcast {
    pub broadcast: bool,
    pub teleservice: u32,
    pub category: u16,
    pub address: Vec<u8>,
    pub bearer_data: Vec<u8>,
}

/// Reads what `SmsMessage.getPdu` gives.
pub fn read(pdu: &[u8]) -> Option<CdmaMessage> {
    Message::decode(pdu, Layout::AndroidPdu).ok().map(CdmaMessage::from)
}

/// Writes what `CommandsInterface.sendCdmaSms` and the ImsService take.
pub fn write(message: CdmaMessage) -> Option<Vec<u8>> {
    Message::from(message).encode(Layout::AndroidSubmit).ok()
}

/// Takes a message for the cell broadcast service apart.
pub fn broadcast(pdu: &[u8]) -> Result<Broadcast> {
    let message = Message::decode(pdu, Layout::AndroidPdu).map_err(Error::illegal_argument)?;
    Ok(Broadcast {
        broadcast: message.kind == TransportType::Broadcast,
        teleservice: message.teleservice.0,
        category: message.category,
        address: message.address.text().into_bytes(),
        bearer_data: message.bearer,
    })
}
