//! WDP over CDMA SMS (WAP-259 6.5): the user data of teleservice 0x1004.

use super::wsp::WspReader;
use super::{ContentType, Push, WapError};

const WDP: u8 = 0;
const PORTS_LEN: usize = 4;

/// The ends of a datagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WdpPorts {
    /// The sender's port.
    pub source: u16,
    /// The receiver's port.
    pub destination: u16,
}

/// One segment of a datagram. Those of one datagram share their message identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WdpSegment<'a> {
    /// How many segments there are.
    pub total: u8,
    /// Which this is, from 0.
    pub index: u8,
    /// Only the first segment has them.
    pub ports: Option<WdpPorts>,
    /// This segment's share of the datagram.
    pub data: &'a [u8],
}

impl<'a> WdpSegment<'a> {
    /// Reads a message's user data.
    ///
    /// Some carriers repeat the ports in front of an OMA DM notification. The repeat is dropped
    /// where the data is a push only without it.
    pub fn decode(user_data: &'a [u8]) -> Result<Self, WapError> {
        let mut input = WspReader::new(user_data);
        match input.field("WAP message type", WspReader::octet)? {
            WDP => {}
            other => return Err(WapError::NotWdp(other)),
        }
        let total = input.field("segment count", WspReader::octet)?;
        let index = input.field("segment number", WspReader::octet)?;
        if index >= total {
            return Err(WapError::NoSuchSegment { index, total });
        }
        let ports = (index == 0).then(|| input.field("ports", WdpPorts::read)).transpose()?;
        let data = match input.rest().get(PORTS_LEN..) {
            Some(rest) if index == 0 && is_dm_push(rest) && Push::decode(input.rest()).is_err() => {
                rest
            }
            _ => input.rest(),
        };
        Ok(Self { total, index, ports, data })
    }

    /// The user data.
    pub fn encode(&self) -> Vec<u8> {
        let ports = self.ports.iter().flat_map(|ports| [ports.source, ports.destination]);
        let mut out = vec![WDP, self.total, self.index];
        out.extend(ports.flat_map(u16::to_be_bytes));
        out.extend(self.data);
        out
    }
}

impl WdpPorts {
    fn read(input: &mut WspReader) -> Option<Self> {
        let mut port = || Some(u16::from_be_bytes([input.octet()?, input.octet()?]));
        Some(Self { source: port()?, destination: port()? })
    }
}

fn is_dm_push(pdu: &[u8]) -> bool {
    Push::decode(pdu).is_ok_and(|push| push.content_type.is(ContentType::SYNCML_NOTIFICATION))
}
