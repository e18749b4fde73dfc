//! What can be wrong with WAP bytes.

/// Why bytes are not a push, a notification or a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WapError {
    /// A field is cut short or wrongly encoded.
    #[error("{field} at offset {offset} is malformed or cut short")]
    Malformed {
        /// The field's name.
        field: &'static str,
        /// Where it starts.
        offset: usize,
    },
    /// The WSP PDU is of another type.
    #[error("WSP PDU type {0:#04x} is not a push")]
    NotPush(u8),
    /// The MMS PDU is of another type, such as a delivery report.
    #[error("MMS message type {0:#04x} is not a notification")]
    NotNotification(u8),
    /// The notification lacks a header without which nothing can be fetched.
    #[error("the MMS notification has no {0}")]
    Missing(&'static str),
    /// The CDMA WAP message is of another type.
    #[error("WAP message type {0} is not WDP")]
    NotWdp(u8),
    /// The segment lies outside its datagram.
    #[error("WDP segment {index} does not exist in a datagram of {total}")]
    NoSuchSegment {
        /// Its index, from 0.
        index: u8,
        /// The number of segments.
        total: u8,
    },
}
