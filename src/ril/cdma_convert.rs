//! Between rild's form of a CDMA message and the codec's.

use super::CdmaMessage;
use crate::pdu::cdma::{Address, Message, Subaddress, Teleservice, TransportType};

impl From<CdmaMessage> for Message {
    /// rild does not say which way a message goes, so it is taken to be incoming.
    fn from(wire: CdmaMessage) -> Message {
        let kind = match (wire.service_present, wire.teleservice) {
            (true, _) => TransportType::Broadcast,
            (false, 0) => TransportType::Acknowledge,
            (false, _) => TransportType::PointToPoint,
        };
        let subaddress = Subaddress {
            kind: wire.subaddress_type,
            odd: wire.subaddress_odd,
            octets: wire.subaddress,
        };
        Message {
            kind,
            teleservice: Teleservice(wire.teleservice as u32),
            category: wire.service_category as u16,
            address: Address {
                eight_bit: wire.digit_mode != 0,
                data_network: wire.number_mode != 0,
                number_type: wire.number_type,
                number_plan: wire.number_plan,
                digits: wire.digits,
            },
            subaddress: Some(subaddress).filter(|subaddress| !subaddress.octets.is_empty()),
            bearer: wire.bearer_data,
            ..Message::default()
        }
    }
}

impl From<Message> for CdmaMessage {
    fn from(message: Message) -> CdmaMessage {
        let subaddress = message.subaddress.unwrap_or_default();
        CdmaMessage {
            teleservice: message.teleservice.0 as i32,
            service_present: message.kind == TransportType::Broadcast,
            service_category: message.category.into(),
            digit_mode: message.address.eight_bit.into(),
            number_mode: message.address.data_network.into(),
            number_type: message.address.number_type,
            number_plan: message.address.number_plan,
            digits: message.address.digits,
            subaddress_type: subaddress.kind,
            subaddress_odd: subaddress.odd,
            subaddress: subaddress.octets,
            bearer_data: message.bearer,
        }
    }
}
